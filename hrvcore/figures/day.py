"""A long recording by the clock, and its five-minute spectra."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hrvcore.catalog.index import Index
from hrvcore.core.arrays import true_runs
from hrvcore.core.errors import Undefined
from hrvcore.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    SKY,
    new_figure,
    styled,
    tint,
)
from hrvcore.measures.frequency import band_edges_hz
from hrvcore.settings.linear import Spectrum
from hrvcore.stats.day.night import Night
from hrvcore.stats.day.windows import ECTOPIC_KINDS, GAPS, HOUR_S, OTHER_RHYTHM, POOR, WINDOW_S, Day

_LEFT_OUT = {OTHER_RHYTHM: (RED, "diamond"), POOR: (ORANGE, "x"), GAPS: (GREY, "circle-open")}
_LEAST_RECORDED_S = 60
_FEWEST_SPECTRA = 6


def day_figure(day: Day, index: Index, night: Night | None) -> go.Figure:
    """Draw heart rate, one index and the ectopic beats. Windows without HRV are marked."""
    windows, hours = day.windows, (day.times_s + WINDOW_S / 2) / HOUR_S
    names = [day.name_time(time_s) for time_s in day.times_s]
    titles = ["Heart rate (bpm)", index.title, "Ectopic<br>beats"]
    if has_af := bool(windows["af_s"].any()):
        titles.append("AF (%)")
    heights = [0.36, 0.36, 0.14, 0.14][: len(titles)]
    figure = make_subplots(
        len(titles), 1, shared_xaxes=True, row_heights=heights, vertical_spacing=0.035
    )
    hover = {"text": names, "hovertemplate": "%{text}: %{y:.3g}"}
    for row, (key, colour) in enumerate((("mean_hr_bpm", BLUE), (index.key, GREEN)), 1):
        line = go.Scatter(x=hours, y=windows[key], mode="lines+markers", name="", **hover)
        figure.add_trace(line.update(line_color=colour, marker_size=3, showlegend=False), row, 1)
    recorded_s = windows["recorded_s"].where(windows["recorded_s"] >= _LEAST_RECORDED_S)
    rough_bpm = windows["mean_hr_bpm"].fillna(60 * windows["n_intervals"] / recorded_s)
    for reason, (colour, symbol) in _LEFT_OUT.items():
        if not (is_out := (windows["left_out"] == reason).to_numpy()).any():
            continue
        marker = {"color": colour, "symbol": symbol, "size": 6}
        dots = go.Scatter(x=hours, y=rough_bpm.where(is_out), mode="markers", **hover)
        figure.add_trace(dots.update(marker=marker, name=f"No HRV: {reason.lower()}"), 1, 1)
        figure.add_trace(_stripes(day, is_out, tint(colour, 0.25), "x2", "y6"))
    counts = {kind.capitalize(): windows[kind] for kind in ECTOPIC_KINDS}
    if day.kinds_are_guessed:
        counts = {"Early, by timing alone": sum(counts.values())}
    for (name, n_beats), colour in zip(counts.items(), (PINK, SKY), strict=False):
        bars = go.Bar(x=hours, y=n_beats, name=name, textposition="none", **hover)
        figure.add_trace(bars.update(marker={"color": colour, "line_width": 0}), 3, 1)
    if has_af:
        af_pct = 100 * windows["af_s"] / WINDOW_S
        af = go.Bar(x=hours, y=af_pct, name="", textposition="none", **hover)
        figure.add_trace(af.update(marker={"color": RED, "line_width": 0}, showlegend=False), 4, 1)
        figure.update_yaxes(range=[0, 100], row=4)
    if night:
        stripes = _stripes(day, night.holds(day.times_s), tint(BLUE, 0.12), "x", "y5")
        name = "Night (estimated)" if night.is_estimated else "Night"
        figure.add_trace(stripes.update(name=name, showlegend=True))

    for row, title in enumerate(titles, 1):
        figure.update_yaxes(title=title, row=row)
    if index.skewed:
        figure.update_yaxes(type="log", minorloglabels="complete", row=2)
    figure.update_yaxes(range=[0, max(5, windows[list(ECTOPIC_KINDS)].sum(axis=1).max())], row=3)
    _label_hours(figure, day, bottom_row=len(titles))
    hidden = {"range": [0, 1], "visible": False, "fixedrange": True}
    figure.update_layout(
        yaxis5={"overlaying": "y", **hidden}, yaxis6={"overlaying": "y2", **hidden}
    )
    return styled(figure, 620).update_layout(barmode="stack", bargap=0, legend_traceorder="normal")


def day_spectra_figure(day: Day, night: Night | None, spectrum: Spectrum) -> go.Figure:
    """Draw the median of the windows' spectra, and the band that holds the middle half."""
    is_usable = np.isfinite(day.psd_ms2_hz).all(axis=1)
    periods = [("All", is_usable, BLUE)]
    if night:
        is_night = night.holds(day.times_s)
        periods = [("Night", is_usable & is_night, BLUE), ("Day", is_usable & ~is_night, ORANGE)]
    periods = [period for period in periods if period[1].sum() >= _FEWEST_SPECTRA]
    if not periods:
        raise Undefined("Too few windows are usable for a summary of their spectra.")
    figure = new_figure("Frequency (Hz)", "Power density (ms²/Hz)", 400)
    for name, rows, colour in periods:
        low, median, high = np.percentile(day.psd_ms2_hz[rows], [25, 50, 75], axis=0)
        figure.add_scatter(
            x=np.append(day.f_hz, day.f_hz[::-1]),
            y=np.append(low, high[::-1]),
            mode="none",
            fill="toself",
            fillcolor=tint(colour, 0.18),
            showlegend=False,
            hoverinfo="skip",
        )
        label = f"{name} ({rows.sum():,} windows)"
        figure.add_scatter(x=day.f_hz, y=median, mode="lines", line_color=colour, name=label)
    for name, (low_hz, high_hz) in band_edges_hz(spectrum).items():
        figure.add_vline(high_hz, line={"color": GREY, "width": 1, "dash": "dot"})
        middle_hz = (low_hz + high_hz) / 2
        figure.add_annotation(x=middle_hz, y=1, yref="paper", text=name, showarrow=False)
    return figure.update_yaxes(type="log", dtick=1).update_layout(legend_traceorder="normal")


def _stripes(day: Day, is_marked: np.ndarray, colour: str, xaxis: str, yaxis: str) -> go.Scatter:
    """Shade runs of windows with one trace, since a shape for each is slow to draw."""
    edges_h = np.append(day.times_s, day.times_s[-1] + WINDOW_S) / HOUR_S
    spans_h = edges_h[true_runs(is_marked)]
    return go.Scatter(
        x=np.repeat(spans_h.ravel(), 2),
        y=np.tile([0, 1, 1, 0], len(spans_h)),
        mode="none",
        fill="toself",
        fillcolor=colour,
        xaxis=xaxis,
        yaxis=yaxis,
        showlegend=False,
        hoverinfo="skip",
    )


def _label_hours(figure: go.Figure, day: Day, bottom_row: int) -> None:
    first_h, last_h = day.times_s[0] / HOUR_S, (day.times_s[-1] + WINDOW_S) / HOUR_S
    step_h = next((h for h in (1, 2, 3, 6, 12) if last_h - first_h <= 16 * h), 24)
    ticks_h = step_h * np.arange(np.ceil(first_h / step_h), last_h // step_h + 1)
    labels = [day.name_time(HOUR_S * tick_h) for tick_h in ticks_h]
    figure.update_xaxes(tickvals=ticks_h, ticktext=labels, range=[first_h, last_h])
    title = "Time from the start (h:min)" if day.clock_s is None else "Clock time (h:min)"
    figure.update_xaxes(title=title, row=bottom_row)
