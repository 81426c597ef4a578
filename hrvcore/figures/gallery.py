"""Every figure of one recording, by the name that ``plot`` takes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import plotly.graph_objects as go

from hrvcore.analysis.norms import check_age, check_norm, resting_values
from hrvcore.analysis.preparation import prepare
from hrvcore.catalog import CATALOG, select
from hrvcore.catalog import dynamics as nonlinear
from hrvcore.catalog.evaluate import evidence, evidence_behind
from hrvcore.catalog.index import Measure
from hrvcore.classify.paper import place_on_ranges
from hrvcore.cleaning.cleaned import Cleaned
from hrvcore.core.errors import HrvError, Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Recording
from hrvcore.figures import (
    beats,
    bispectrum,
    breathing,
    classification,
    dynamics,
    entropy,
    fractal,
    geometric,
    patterns,
    pulse,
    recurrence,
    side_by_side,
    spectrum,
    wavelet,
)
from hrvcore.figures.day import day_figure, day_spectra_figure
from hrvcore.figures.norms import percentile_figure
from hrvcore.figures.trend import trend_lines
from hrvcore.measures.bispectrum import bispectrum as measure_bispectrum
from hrvcore.measures.breathing import BreathingAndHeart, measure_breathing, measure_coupling
from hrvcore.measures.detrend import detrend
from hrvcore.measures.dynamics.embedding import PhaseSpace, embed, mutual_information
from hrvcore.measures.dynamics.neighbours import nearest_neighbours
from hrvcore.measures.fractal.estimators import ESTIMATORS
from hrvcore.measures.pulse_agreement import compare_pulse
from hrvcore.measures.recurrence import recurrence_plot
from hrvcore.measures.series import Series, choose_series
from hrvcore.measures.sinus_arrhythmia import measure_phase_response
from hrvcore.measures.wavelet.fourier import demodulate, spectrogram
from hrvcore.rhythm.findings import Findings, examine
from hrvcore.settings import Settings
from hrvcore.stats.day.night import Night, estimate_night
from hrvcore.stats.day.windows import HOUR_S, KEYS, Day, measure_day, start_clock_s
from hrvcore.stats.norms import load_cohort
from hrvcore.stats.trend import find_poor_windows, follow

_STRIP_S = 10


@dataclass(frozen=True)
class Stretch:
    """The recording or segment to draw, and what several figures derive from it."""

    recording: Recording
    cleaned: Cleaned
    span_s: tuple[float, float] | None
    settings: Settings

    def measure(self, measure: Measure) -> Any:
        return evidence(self.cleaned.nn, measure, self.settings)

    def behind(self, key: str) -> Any:
        """Return the evidence from which an index is read."""
        return evidence_behind(self.cleaned.nn, CATALOG[key], self.settings)

    @cached_property
    def detrended(self) -> NNSeries:
        return detrend(self.cleaned.nn, self.settings.detrending)

    @cached_property
    def series(self) -> Series:
        return choose_series(self.detrended, self.settings.series)

    @cached_property
    def space(self) -> PhaseSpace:
        return embed(self.series, self.settings.dynamics)

    @cached_property
    def breathing(self) -> BreathingAndHeart:
        return measure_breathing(self.detrended, self.settings, self.recording)

    @cached_property
    def findings(self) -> Findings:
        found = examine(self.recording)
        return found.between(*self.span_s) if self.span_s else found


Drawing = Callable[..., go.Figure]


def _behind(key: str, draw: Callable[[Any], go.Figure]) -> Drawing:
    return lambda stretch: draw(stretch.behind(key))


def _of(measure: Measure, draw: Callable[[Any], go.Figure]) -> Drawing:
    return lambda stretch: draw(stretch.measure(measure))


def _tachogram(stretch: Stretch) -> go.Figure:
    return beats.tachogram(stretch.recording, stretch.cleaned, *stretch.span_s or ())


def _signal(stretch: Stretch) -> go.Figure:
    if stretch.recording.wave is None:
        raise Undefined("This recording holds intervals only. Draw its tachogram instead.")
    start_s, end_s = stretch.span_s or (0, _STRIP_S)
    return beats.ecg_strip(stretch.recording, start_s, end_s, stretch.cleaned.labels)


def _spectrum(stretch: Stretch, log: bool = False) -> go.Figure:
    figure = spectrum.spectrum(stretch.behind("hf_ms2"), log=log)
    with suppress(Undefined):
        breathing.mark_on_spectrum(figure, stretch.breathing.breathing)
    return figure


def _scalogram(stretch: Stretch, by_scale: bool = False) -> go.Figure:
    nn = stretch.cleaned.nn
    figure = wavelet.scalogram_figure(nn, stretch.behind("wavelet_hf_ms2"), by_scale)
    if not by_scale:
        with suppress(Undefined):
            breathing.mark_on_scalogram(figure, stretch.breathing.breathing, nn.end_s)
    return figure


def _spectrogram(stretch: Stretch, window_s: float = 60) -> go.Figure:
    fourier = spectrogram(stretch.detrended, stretch.settings, window_s)
    return wavelet.wavelet_against_fourier(stretch.behind("wavelet_hf_ms2"), fourier)


def _demodulation(stretch: Stretch, centre_hz: float = 0.25, width_pct: float = 30) -> go.Figure:
    found = demodulate(stretch.detrended, centre_hz, centre_hz * width_pct / 100)
    return wavelet.demodulation_figure(stretch.cleaned.nn, found)


def _fractal_fits(stretch: Stretch) -> go.Figure:
    found, reasons = {}, []
    for key in ESTIMATORS:
        try:
            found[key] = stretch.behind(key)
        except Undefined as reason:
            reasons.append(reason)
    if not found:
        raise reasons[0]
    return fractal.log_log_grid(found)


def _mutual_information(stretch: Stretch) -> go.Figure:
    information = mutual_information(stretch.series)
    return dynamics.mutual_information_figure(information, stretch.space.delay)


def _recurrence(stretch: Stretch) -> go.Figure:
    matrix = recurrence_plot(stretch.series, stretch.settings.recurrence, 0)
    return recurrence.recurrence_figure(matrix)


def _trend(stretch: Stretch, index: str = "rmssd_ms", window_s: float = 120) -> go.Figure:
    indices, nn = select(index), stretch.cleaned.nn
    trend = follow(nn, indices, stretch.settings, window_s, window_s / 2, stretch.recording)
    is_poor = find_poor_windows(stretch.cleaned, trend.starts_s, window_s)
    return trend_lines(trend, indices, is_poor, stretch.recording.start_time)


def _day_and_night(
    stretch: Stretch, night_h: tuple[float, float] | None
) -> tuple[Day, Night | None]:
    day = measure_day(stretch.cleaned, stretch.settings, start_clock_s(stretch.recording))
    if night_h:
        return day, Night(HOUR_S * night_h[0], HOUR_S * night_h[1])
    try:
        return day, estimate_night(day)
    except Undefined:
        return day, None


def _day(
    stretch: Stretch, index: str = "rmssd_ms", night_h: tuple[float, float] | None = None
) -> go.Figure:
    if index not in KEYS:
        raise HrvError(f"The day shows one of {', '.join(KEYS)}. Draw the trend of any other.")
    day, night = _day_and_night(stretch, night_h)
    return day_figure(day, CATALOG[index], night)


def _day_spectra(stretch: Stretch, night_h: tuple[float, float] | None = None) -> go.Figure:
    return day_spectra_figure(*_day_and_night(stretch, night_h), stretch.settings.spectrum)


def _percentiles(
    stretch: Stretch,
    index: str = "rmssd_ms",
    age_years: float | None = None,
    sex: str | None = None,
) -> go.Figure:
    check_norm(index, sex)
    person = None
    if age_years is not None:
        check_age(age_years)
        values = resting_values(stretch.recording, stretch.cleaned, stretch.settings, [index])
        person = (age_years, values[index])
    return percentile_figure(load_cohort(), CATALOG[index], sex, person)


def _two(read: Callable[[Stretch], Any], draw: Callable[[dict[str, Any]], go.Figure]) -> Drawing:
    """The second stretch is another recording, another segment, or a segment of another."""

    def drawing(
        first: Stretch,
        other: Recording | None = None,
        other_segment_s: tuple[float, float] | None = None,
    ) -> go.Figure:
        if other is None and other_segment_s is None:
            raise HrvError("Name the second stretch with other=recording or other_segment_s.")
        other = first.recording if other is None else other
        cleaned, settings = prepare(other, True, first.settings, other_segment_s)
        pair = enumerate((first, Stretch(other, cleaned, other_segment_s, settings)), 1)
        return draw({f"{number}: {each.recording.name}": read(each) for number, each in pair})

    return drawing


def _rhythm(stretch: Stretch) -> go.Figure:
    timeline = stretch.findings.require_timeline()
    episodes = stretch.findings.stretches(merged=True)
    reference = stretch.recording.rhythms
    return classification.timeline_figure(timeline, episodes, reference, timeline.first_to_show)


def _beat_shapes(stretch: Stretch) -> go.Figure:
    if stretch.findings.beats is None:
        raise Undefined(stretch.findings.why_not["beats"])
    return classification.beat_waves_figure(stretch.findings.beats)


def _fibrillation(stretch: Stretch) -> go.Figure:
    if stretch.findings.fibrillation is None:
        raise Undefined(stretch.findings.why_not["fibrillation"])
    return classification.fibrillation_figure(stretch.findings.fibrillation)


def _paper_ranges(stretch: Stretch) -> go.Figure:
    uncorrected = stretch.findings.require_timeline().windows.series
    return classification.paper_figure(place_on_ranges(uncorrected))


FIGURES: dict[str, Drawing] = {
    "tachogram": _tachogram,
    "signal": _signal,
    "pulse_and_ecg": lambda stretch: pulse.both_tachograms(
        compare_pulse(stretch.cleaned.nn, stretch.recording)
    ),
    "pulse_agreement": lambda stretch: pulse.pulse_agreement(
        compare_pulse(stretch.cleaned.nn, stretch.recording)
    ),
    "poincare": _behind("sd1_ms", geometric.poincare),
    "histogram": _behind("triangular_index", geometric.histogram),
    "spectrum": _spectrum,
    "power_law": _behind("power_law_slope", spectrum.power_law),
    "phase_rectified": _behind("deceleration_capacity_ms", patterns.phase_rectified),
    "turbulence": _behind("turbulence_slope_ms", patterns.turbulence),
    "breathing": lambda stretch: breathing.breath_and_heart(stretch.breathing),
    "breathing_rate": lambda stretch: breathing.rate_over_time(stretch.breathing),
    "breathing_coherence": lambda stretch: breathing.coherence(measure_coupling(stretch.breathing)),
    "phase_response": lambda stretch: breathing.phase_response(
        measure_phase_response(stretch.breathing)
    ),
    "scalogram": _scalogram,
    "spectrogram": _spectrogram,
    "demodulation": _demodulation,
    "wavelet_levels": _behind("wavelet_entropy", wavelet.levels_figure),
    "wavelet_energy": _behind("wavelet_entropy", wavelet.energy_shares),
    "bispectrum": _of(measure_bispectrum, bispectrum.bispectrum_map),
    "bicoherence": _of(measure_bispectrum, bispectrum.bicoherence_map),
    "bispectral_invariants": _of(measure_bispectrum, bispectrum.invariants_figure),
    "fractal_fits": _fractal_fits,
    **{key: _behind(key, fractal.log_log) for key in ESTIMATORS},
    "multifractal_spectrum": _behind("mfdfa_width", fractal.singularity_spectrum),
    "phase_plane": lambda stretch: dynamics.phase_plane_figure(stretch.space),
    "phase_space": lambda stretch: dynamics.phase_volume_figure(stretch.space),
    "mutual_information": _mutual_information,
    "false_neighbours": lambda stretch: dynamics.false_neighbours_figure(
        nearest_neighbours(stretch.space)
    ),
    "correlation_dimension": _of(nonlinear.correlation, dynamics.dimension_by_embedding_figure),
    "correlation_integral": _of(nonlinear.correlation, dynamics.correlation_integral_figure),
    "local_slopes": _of(nonlinear.correlation, dynamics.local_slopes_figure),
    "box_cover": _of(nonlinear.box_cover, dynamics.box_cover_figure),
    "divergence": _of(nonlinear.divergence, dynamics.divergence_figure),
    "multiscale_entropy": _of(nonlinear.multiscale, entropy.multiscale_figure),
    "permutations": _of(nonlinear.permutations, entropy.permutations_figure),
    "range_grid": _of(nonlinear.range_grid, entropy.grid_figure),
    "fixed_grid": _of(nonlinear.fixed_grid, entropy.grid_figure),
    "symbols": _of(nonlinear.symbols, entropy.symbols_figure),
    "binary_words": _of(nonlinear.binary_words, entropy.binary_words_figure),
    "sample_asymmetry": _of(nonlinear.asymmetry, entropy.asymmetry_figure),
    "recurrence": _recurrence,
    "line_lengths": _of(nonlinear.recurrence_lines, recurrence.line_lengths_figure),
    "trend": _trend,
    "day": _day,
    "day_spectra": _day_spectra,
    "percentiles": _percentiles,
    "two_tachograms": _two(lambda each: each.cleaned.nn, side_by_side.tachograms),
    "two_spectra": _two(lambda each: each.behind("hf_ms2"), side_by_side.spectra),
    "two_poincare_plots": _two(lambda each: each.behind("sd1_ms"), side_by_side.poincare_plots),
    "rhythm": _rhythm,
    "beat_shapes": _beat_shapes,
    "ventricular_fibrillation": _fibrillation,
    "paper_ranges": _paper_ranges,
}
