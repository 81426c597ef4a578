"""Cut a long recording into five-minute windows, and measure those that can be trusted."""

import math
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid

from hrvcore.catalog import select
from hrvcore.catalog.evaluate import evidence
from hrvcore.cleaning.cleaned import Cleaned
from hrvcore.cleaning.judgement import IRREGULAR
from hrvcore.core.arrays import Floats, Progress, fingerprint
from hrvcore.core.errors import Undefined
from hrvcore.core.parallel import map_threads
from hrvcore.core.recording import Recording
from hrvcore.core.text import format_duration
from hrvcore.measures.frequency import measure_spectrum
from hrvcore.settings import Settings
from hrvcore.stats.trend import evaluate_window

WINDOW_S, HOUR_S, DAY_S = 300, 3600, 86_400
LONG_FROM_S = 3 * HOUR_S
FEWEST_IN_HOUR = 3  # windows that can stand for an hour
KEYS = ("mean_hr_bpm", "rmssd_ms", "sdnn_ms", "vlf_ms2", "lf_ms2", "hf_ms2", "lf_hf")
# Why a window is left out.
OTHER_RHYTHM, GAPS, POOR = "Not sinus rhythm", "Gaps", "Poor quality"
ECTOPIC_KINDS = ("ventricular", "supraventricular")

_MOST_OTHER_RHYTHM = 0.2
# A window that an end of the recording cuts shorter than this no longer stands for five minutes.
_LEAST_INSIDE = 0.8
# With less the grade is poor anyway, and gaps are the plainer reason.
_LEAST_RECORDED = 0.5
_SPECTRUM_POINTS = 150


@dataclass(frozen=True, eq=False)
class Day:
    """A long recording in windows.

    Attributes
    ----------
    windows
        A row for each. ``start_s`` counts from the start of the recording. ``left_out`` is empty,
        or says why the window gives no HRV; in sinus rhythm it may still give the heart rate. Each
        of the ``KEYS`` is also NaN where more is lost than it bears. The rest count everything:
        ``recorded_s``, ``af_s``, ``n_beats``, ``n_intervals``, and each of ``ECTOPIC_KINDS``.
    psd_ms2_hz
        A row for each window at the frequencies ``f_hz``; NaN where it has no LF power.
    clock_s
        The time of day at which the recording starts, in seconds after midnight, if it is known.
    kinds_are_guessed
        Whether the ectopic beats were found and told apart by their timing alone.
    """

    windows: pd.DataFrame
    f_hz: Floats
    psd_ms2_hz: Floats
    clock_s: float | None
    kinds_are_guessed: bool = False

    @cached_property
    def digest(self) -> str:
        spectra = (self.psd_ms2_hz, self.f_hz)
        return fingerprint(self.windows.to_csv(), *spectra, self.clock_s, self.kinds_are_guessed)

    @property
    def times_s(self) -> Floats:
        """The windows' starts, from the first midnight or else from the start of the recording."""
        return np.round(self.windows["start_s"].to_numpy() + (self.clock_s or 0), 3)

    def name_time(self, time_s: float) -> str:
        """Write one of ``times_s`` as hours and minutes."""
        hours, minutes = divmod(round(time_s / 60), 60)
        return f"{hours}:{minutes:02}" if self.clock_s is None else f"{hours % 24:02}:{minutes:02}"


def seconds_after_midnight(moment: datetime | time | None) -> float | None:
    return None if moment is None else HOUR_S * moment.hour + 60 * moment.minute + moment.second


def start_clock_s(recording: Recording) -> float | None:
    """Files without a clock often give midnight, so that counts as unknown."""
    return seconds_after_midnight(recording.start_time) or None


def is_long(cleaned: Cleaned) -> bool:
    return cleaned.recorded.end_s - cleaned.recorded.start_s >= LONG_FROM_S - WINDOW_S


def measure_day(
    cleaned: Cleaned, settings: Settings, clock_s: float | None, progress: Progress | None = None
) -> Day:
    """Windows start on the clock's five minutes, so the first and the last may be cut short."""
    start_s, end_s = cleaned.recorded.start_s, cleaned.recorded.end_s
    if not is_long(cleaned):
        raise Undefined(
            f"This needs {format_duration(LONG_FROM_S)} or more, and has "
            f"{format_duration(end_s - start_s)}. Follow a shorter recording under Over time."
        )
    first_s = start_s - (start_s + (clock_s or 0)) % WINDOW_S
    starts_s = first_s + WINDOW_S * np.arange(math.ceil((end_s - first_s) / WINDOW_S))
    f_hz = np.linspace(0, 1.2 * settings.spectrum.hf_high_hz, _SPECTRUM_POINTS + 1)[1:]
    # The grade judges variability. The doubtful beats that make it poor hardly move a mean.
    rate = select("mean_hr_bpm")
    indices_for = {"": select(KEYS), POOR: rate, GAPS: rate, OTHER_RHYTHM: []}

    def measure(start_s: float) -> tuple[dict[str, object], Floats]:
        window = cleaned.between(start_s, start_s + WINDOW_S)
        left_out = _why_left_out(window)
        found = evaluate_window(window.nn, WINDOW_S, indices_for[left_out], settings)
        values = {key: each.value for key, each in found.items() if each.value is not None}
        row: dict[str, object] = {"start_s": start_s, "left_out": left_out}
        row |= dict.fromkeys(KEYS, math.nan) | values | _count(window)
        density = np.full(f_hz.size, np.nan)
        if "lf_ms2" in values:
            spectrum = evidence(window.nn, measure_spectrum, settings)
            density = _averaged_onto(f_hz, spectrum.f_hz, spectrum.psd_ms2_hz)
        return row, density

    rows, densities = zip(*map_threads(measure, starts_s.tolist(), progress), strict=True)
    by_timing = cleaned.nn.ventricular_by_timing
    return Day(pd.DataFrame(rows), f_hz, np.array(densities), clock_s, by_timing)


def _why_left_out(window: Cleaned) -> str:
    named_s = sum(e.end_s - e.start_s for e in window.rhythms if e.label != IRREGULAR)
    if named_s > _MOST_OTHER_RHYTHM * WINDOW_S:
        return OTHER_RHYTHM
    if sum(e.end_s - e.start_s for e in window.rhythms) > _MOST_OTHER_RHYTHM * WINDOW_S:
        return POOR  # irregular beats alone may be a loose sensor, and get no rhythm's name
    is_cut = window.span_s[1] - window.span_s[0] < _LEAST_INSIDE * WINDOW_S
    if is_cut or _recorded_s(window) < _LEAST_RECORDED * WINDOW_S:
        return GAPS
    return POOR if window.quality.grade == "poor" else ""


def _recorded_s(window: Cleaned) -> float:
    start_s, end_s = window.span_s
    return max(end_s - start_s - float(np.diff(window.dropouts_s).sum()), 0)


def _count(window: Cleaned) -> dict[str, float]:
    af_s = [(e.start_s, e.end_s) for e in window.rhythms if e.label == "af"]
    # Time without beats is neither fibrillation nor sinus rhythm.
    lost_s = sum(float(np.diff(np.clip(window.dropouts_s, *span_s)).sum()) for span_s in af_s)
    # A beat on the edge belongs to the window that it ends.
    kinds = window.labels.kinds[window.labels.times_s > window.span_s[0]]
    n_beats = int(np.sum(kinds != "false"))
    return {
        "recorded_s": _recorded_s(window),
        "af_s": sum(end_s - start_s for start_s, end_s in af_s) - lost_s,
        "n_beats": n_beats,
        # The beat that ends a gap ends no interval.
        "n_intervals": max(n_beats - int(np.sum(window.dropouts_s[:, 1] < window.span_s[1])), 0),
        **{kind: int(np.sum(kinds == kind)) for kind in ECTOPIC_KINDS},
    }


def _averaged_onto(grid_hz: Floats, f_hz: Floats, psd_ms2_hz: Floats) -> Floats:
    """Give each point the mean density around it, so that a narrow peak keeps its power."""
    step_hz = grid_hz[1] - grid_hz[0]
    edges_hz = np.append(grid_hz - step_hz / 2, grid_hz[-1] + step_hz / 2)
    below_ms2 = cumulative_trapezoid(psd_ms2_hz, f_hz, initial=0)
    return np.diff(np.interp(edges_hz, f_hz, below_ms2)) / step_hz
