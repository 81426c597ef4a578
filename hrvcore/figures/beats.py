"""The tachogram and the ECG strip. Time is in seconds from the start of the recording."""

from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from hrvcore.beats.edits import merged_stretches
from hrvcore.cleaning.cleaned import KINDS, Cleaned
from hrvcore.cleaning.judgement import RHYTHM_NAMES
from hrvcore.core.arrays import Floats, Ints
from hrvcore.core.recording import SINUS_LABELS, UNLABELLED, Recording
from hrvcore.figures.style import (
    BLUE,
    GREEN,
    GREY,
    MAX_POINTS,
    ORANGE,
    PINK,
    RED,
    SKY,
    new_figure,
    plain,
    thin,
    tint,
)
from hrvcore.rhythm.labels import BeatLabels

_MOST_MARKED = 1500
_MOST_LETTERED = 60
_HOURS_FROM_S = 3 * 3600
_MOST_DOTTED = 400
_KIND_SYMBOLS = {
    "normal": UNLABELLED,
    "supraventricular": "S",
    "ventricular": "V",
    "paced": "/",
    "false": "×",
    "unclear": "Q",
}
_CEILING = 2.2  # times the median interval
_CLICK_TARGETS = 500
_FULL_HEIGHT_AXIS = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
# Plotly dims all but the selected points, which would hide the trace after each click.
_UNDIMMED = {"marker": {"opacity": 1}}


def tachogram(
    recording: Recording, cleaned: Cleaned, start_s: float | None = None, end_s: float | None = None
) -> go.Figure:
    """Draw the NN intervals, with gaps left open and the beats that cleaning changed marked."""
    start_s = 0.0 if start_s is None else start_s
    end_s = recording.duration_s if end_s is None else end_s
    figure = new_figure("Time (s)", "RR interval (ms)")
    nn = cleaned.nn.between(start_s, end_s)
    shown = thin(nn.nn_ms)
    times_s, nn_ms = nn.times_s[shown], nn.nn_ms[shown]
    lost_s = np.cumsum(np.diff(nn.times_s, prepend=0) * ~nn.follows)
    # In a thinned trace a gap narrower than a pixel would only break the line into dust.
    least_s = (end_s - start_s) / 1000 if shown.size < len(nn) else 0
    breaks = np.flatnonzero(np.diff(lost_s[shown]) > least_s) + 1
    figure.add_scatter(
        x=np.insert(times_s, breaks, np.nan),
        y=np.insert(nn_ms, breaks, np.nan),
        mode="lines+markers",
        name="Intervals analysed",
        line={"color": BLUE, "width": 1},
        marker={"size": 6 if shown.size <= _MOST_DOTTED else 2},
        unselected=_UNDIMMED,
        hovertemplate="%{y:.0f} ms at %{x:.2f} s<extra></extra>",
    )

    changes = [change for change in cleaned.changes if start_s <= change.time_s <= end_s]
    if changes:
        recorded_ms = np.array([change.rr_ms for change in changes])
        marked = thin(recorded_ms, _MOST_MARKED)
        # One dropout of a minute would flatten everything else, so it is drawn at the edge.
        ceiling_ms = _CEILING * np.median(nn_ms) if nn_ms.size else np.inf
        ceiling_ms = max(ceiling_ms, nn_ms.max(initial=0))
        drawn = [changes[at] for at in marked]
        figure.add_scatter(
            x=np.array([change.time_s for change in drawn]),
            y=np.minimum(recorded_ms[marked], ceiling_ms),
            text=[f"{c.rr_ms:.0f} ms: {KINDS[c.kind][0]}, {c.action}" for c in drawn],
            mode="markers",
            name="Changed by cleaning",
            marker={
                "color": RED,
                "size": 8 if marked.size <= _MOST_DOTTED else 5,
                "symbol": np.where(recorded_ms[marked] > ceiling_ms, "triangle-up", "x").tolist(),
            },
            unselected=_UNDIMMED,
            hovertemplate="%{text}, at %{x:.2f} s<extra></extra>",
        )
    stretches_s = np.vstack([cleaned.dropouts_s, recording.unreadable_s])
    _shade(figure, stretches_s, start_s, end_s, "Gap")
    _mark_rhythms(figure, cleaned, start_s, end_s)
    return _framed(figure, start_s, end_s)


def _mark_rhythms(figure: go.Figure, cleaned: Cleaned, start_s: float, end_s: float) -> None:
    """Shade what is not sinus rhythm. Intervals left out with it stay visible, in grey."""
    fate = "left out" if cleaned.left_out else "included"
    for label, colour in zip(RHYTHM_NAMES, cycle((ORANGE, PINK, SKY))):
        spans_s = [(e.start_s, e.end_s) for e in cleaned.rhythms if e.label == label]
        name = f"{RHYTHM_NAMES[label].capitalize()}, {fate}"
        _shade(figure, np.reshape(spans_s, (-1, 2)), start_s, end_s, name, colour)
    if cleaned.left_out:
        recorded = cleaned.recorded.between(start_s, end_s)
        inside = np.flatnonzero(cleaned.in_other_rhythm(recorded))
        inside = inside[recorded.nn_ms[inside] < _CEILING * np.median(cleaned.recorded.nn_ms)]
        shown = inside[thin(recorded.nn_ms[inside])]
        figure.add_scatter(
            x=recorded.times_s[shown],
            y=recorded.nn_ms[shown],
            mode="markers",
            marker={"color": GREY, "size": 5 if shown.size <= _MOST_DOTTED else 2},
            showlegend=False,
            unselected=_UNDIMMED,
            hovertemplate="%{y:.0f} ms at %{x:.2f} s, left out<extra></extra>",
        )


def ecg_strip(
    recording: Recording, start_s: float, end_s: float, labels: BeatLabels | None = None
) -> go.Figure:
    """Draw the ECG or pulse wave, with its beats, their labels and the unreadable stretches.

    With ``labels``, a beat that neither the file nor the user has labelled shows the model's kind.
    """
    wave, kind = recording.wave, "Pulse wave" if recording.is_pulse else "ECG"
    unit = f" ({plain(wave.unit)})" if wave and wave.unit else " (file's units)"
    figure = new_figure("Time (s)", f"{kind}{unit}")
    if wave is None:
        figure.add_annotation(text="This recording holds no ECG.", showarrow=False)
        return figure
    first = min(max(int(start_s * wave.fs_hz), 0), wave.signal.size)
    samples = wave.signal[first : max(int(end_s * wave.fs_hz) + 2, first)]
    shown = _thin_with_holes(samples)
    figure.add_scatter(
        x=(first + shown) / wave.fs_hz,
        y=samples[shown],
        mode="lines",
        name=kind,
        line={"color": BLUE, "width": 1.2},
        hoverinfo="skip",
    )

    beats = np.arange(*np.searchsorted(recording.beat_times_s, [start_s, end_s]))
    symbols = recording.labels.copy()
    if labels is not None and labels.times_s.size:
        unlabelled = beats[symbols[beats] == UNLABELLED]
        at = np.searchsorted(labels.times_s, recording.beat_times_s[unlabelled])
        kinds = labels.kinds[np.minimum(at, labels.times_s.size - 1)]
        symbols[unlabelled] = [_KIND_SYMBOLS[kind] for kind in kinds]
    normal = np.isin(symbols[beats], [*SINUS_LABELS, UNLABELLED])
    for name, chosen, colour, symbol in (
        ("Beat", beats[normal], GREEN, "circle"),
        ("Labelled as not normal", beats[~normal], ORANGE, "diamond"),
    ):
        if not 0 < chosen.size <= _MOST_DOTTED:
            continue
        times_s = recording.beat_times_s[chosen]
        at = np.clip(np.round(times_s * wave.fs_hz).astype(int), 0, wave.signal.size - 1)
        figure.add_scatter(
            x=times_s,
            y=wave.signal[at],
            text=[plain(label).replace(UNLABELLED, "") for label in symbols[chosen]],
            mode="markers+text" if beats.size <= _MOST_LETTERED else "markers",
            textposition="top center",
            cliponaxis=False,
            name=name,
            marker={"color": colour, "size": 9 if beats.size <= 100 else 5, "symbol": symbol},
            unselected=_UNDIMMED,
            hovertemplate="Beat %{text} at %{x:.3f} s<extra></extra>",
        )
    _shade(figure, recording.unreadable_s, start_s, end_s, "Unreadable or excluded")
    return _framed(figure, start_s, end_s)


def add_choice(
    figure: go.Figure,
    window_s: tuple[float, float],
    chosen_s: float | None,
    stretch_s: tuple[float, float] | None,
    by_drag: bool,
) -> go.Figure:
    """Let any place on a figure be clicked, or else dragged over, and mark what is chosen."""
    # Plotly reports clicks on points only, so unseen ones are laid across the width.
    figure.add_scatter(
        x=np.linspace(*window_s, _CLICK_TARGETS),
        y=np.full(_CLICK_TARGETS, 0.5),
        yaxis="y2",
        mode="markers",
        marker={"color": "rgba(0,0,0,0)", "size": 1},
        showlegend=False,
        hoverinfo="none",
    )
    if chosen_s is not None:
        figure.add_vline(chosen_s, line={"color": PINK, "width": 2})
    if stretch_s:
        figure.add_vrect(*stretch_s, fillcolor=PINK, opacity=0.25, line_width=0)
    # The window is moved by the page, which loads the samples, so plotly must not move it.
    figure.update_xaxes(fixedrange=not by_drag).update_yaxes(fixedrange=True)
    dragmode = "select" if by_drag else "pan"
    return figure.update_layout(yaxis2=_FULL_HEIGHT_AXIS, dragmode=dragmode, hovermode="x")


def _thin_with_holes(samples: Floats) -> Ints:
    missing = ~np.isfinite(samples)
    if samples.size <= MAX_POINTS or not missing.any() or missing.all():
        return thin(samples)
    # A single missing sample would otherwise win its whole bucket.
    return thin(np.where(missing, np.median(samples[~missing][:10_000]), samples))


def _shade(
    figure: go.Figure,
    stretches_s: Floats,
    start_s: float,
    end_s: float,
    name: str,
    colour: str = GREY,
) -> None:
    """Shade stretches as one trace: thousands of layout shapes would stall the browser."""
    stretches_s = np.clip(stretches_s, start_s, end_s)
    stretches_s = stretches_s[stretches_s[:, 1] > stretches_s[:, 0]]
    stretches_s = _as_seen_s(merged_stretches(stretches_s), pixel_s=(end_s - start_s) / 2000)
    if not stretches_s.size:
        return
    corners_s = np.column_stack([stretches_s[:, [0, 0, 1, 1]], np.full(len(stretches_s), np.nan)])
    figure.add_scatter(
        x=corners_s.ravel(),
        y=np.tile([0, 1, 1, 0, np.nan], len(stretches_s)),
        yaxis="y2",
        mode="none",
        fill="toself",
        fillcolor=tint(colour, 0.25),
        name=name,
        hoverinfo="skip",
    )
    figure.update_layout(yaxis2=_FULL_HEIGHT_AXIS)


def _as_seen_s(stretches_s: Floats, pixel_s: float) -> Floats:
    """Join stretches within a pixel of each other, if they fill most of what is then shaded.

    Otherwise a strap's thousands of short gaps would grey out its whole day.
    """
    joined_s = merged_stretches(stretches_s, bridge_s=pixel_s)
    owners = np.searchsorted(joined_s[:, 1], stretches_s[:, 1])
    lengths_s = np.diff(stretches_s).ravel()
    is_full = np.bincount(owners, lengths_s, len(joined_s)) > np.diff(joined_s).ravel() / 2
    return np.vstack([joined_s[is_full], stretches_s[~is_full[owners] & (lengths_s > pixel_s)]])


def _framed(figure: go.Figure, start_s: float, end_s: float) -> go.Figure:
    figure.update_xaxes(range=[start_s, end_s], exponentformat="none")
    if end_s - start_s > _HOURS_FROM_S:
        # The axis stays in seconds, which is what a selection must report.
        step_h = max(round((end_s - start_s) / 3600 / 12), 1)
        hours = np.arange(0, end_s / 3600 + 1, step_h).astype(int)
        figure.update_xaxes(title_text="Time (h)", tickvals=3600 * hours, ticktext=hours.tolist())
    return figure.update_layout(showlegend=True, selectdirection="h")
