"""Time-domain statistics of the intervals.

Where NeuroKit2 shares the definition, these are the fast kernels for replicates and windows.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hrvcore.core.arrays import Floats, quantiles
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.settings import Settings

# A step that equals a threshold does not count, whichever way rounding has nudged it.
_OVER_MS = 0.0005
OVER_50_MS = 50 + _OVER_MS
# Spread below this is rounding error, and would turn a ratio into noise.
ROUNDING_MS = 1e-5
_FEWEST_WINDOWS = 3
# Makes the median absolute deviation of a normal distribution equal its standard deviation.
_MAD_TO_SD = 1.4826
# How fast ln SDNN and ln RMSSD fall with heart rate at one age; benchmarks.heart_rate fits them.
SDNN_DECAY_PER_BPM = 0.028
RMSSD_DECAY_PER_BPM = 0.044
_CORRECTED_RANGE_BPM = (40, 110)


def sample_sd(values_ms: Floats) -> float:
    """Return the standard deviation with n - 1."""
    if values_ms.size < 2:
        raise Undefined("Too short: a spread needs two values that gaps do not break.")
    centred_ms = values_ms - values_ms.mean()
    return _unless_rounding(np.sqrt(centred_ms @ centred_ms / (values_ms.size - 1)))


def correct_to_60_bpm(spread_ms: float, mean_rr_ms: float, decay_per_bpm: float) -> float:
    """Return spread × exp(decay × (heart rate − 60)), the model of van den Berg 2018."""
    hr_bpm = 60_000 / mean_rr_ms
    slowest_bpm, fastest_bpm = _CORRECTED_RANGE_BPM
    if not slowest_bpm <= hr_bpm <= fastest_bpm:
        raise Undefined(
            f"Undefined: the correction holds for resting adults at {slowest_bpm} to "
            f"{fastest_bpm} bpm. CV and CVSD allow for heart rate at any rate."
        )
    return spread_ms * math.exp(decay_per_bpm * (hr_bpm - 60))


def _unless_rounding(spread_ms: float) -> float:
    return float(spread_ms) if spread_ms > ROUNDING_MS else 0.0


@dataclass(frozen=True, eq=False)
class Spread:
    """The intervals, in any order."""

    nn_ms: Floats

    @cached_property
    def mean_ms(self) -> float:
        return float(self.nn_ms.mean())

    @cached_property
    def sd_ms(self) -> float:
        return sample_sd(self.nn_ms)

    @property
    def sd_hr_bpm(self) -> float:
        if self.nn_ms.min() <= 0:
            raise Undefined("Undefined: an interval is not above zero, so it has no heart rate.")
        return sample_sd(60_000 / self.nn_ms)

    @cached_property
    def median_ms(self) -> float:
        return quantiles(self.nn_ms, 0.5)[0]

    @property
    def mad_ms(self) -> float:
        return _MAD_TO_SD * _unless_rounding(*quantiles(np.abs(self.nn_ms - self.median_ms), 0.5))

    @property
    def iqr_ms(self) -> float:
        lower_ms, upper_ms = quantiles(self.nn_ms, 0.25, 0.75)
        return _unless_rounding(upper_ms - lower_ms)


def measure_spread(nn: NNSeries, settings: Settings) -> Spread:
    return Spread(nn.nn_ms)


@dataclass(frozen=True, eq=False)
class Steps:
    """Differences between intervals that truly follow each other."""

    steps_ms: Floats
    duration_s: float
    mean_rr_ms: float
    x_ms: float
    note: str = ""

    @property
    def rms_ms(self) -> float:
        return _unless_rounding(math.sqrt(self.steps_ms @ self.steps_ms / self.steps_ms.size))

    @property
    def log_rms(self) -> float:
        if not self.rms_ms:
            raise Undefined("Undefined: RMSSD is zero, and has no logarithm.")
        return math.log(self.rms_ms)

    def n_over(self, threshold_ms: float) -> int:
        return int(np.count_nonzero(np.abs(self.steps_ms) > threshold_ms + _OVER_MS))

    @property
    def rises_over_50_per_hour(self) -> float:
        return np.count_nonzero(self.steps_ms > OVER_50_MS) * 3600 / self.duration_s


def measure_steps(nn: NNSeries, settings: Settings) -> Steps:
    earlier_ms, later_ms = nn.pairs_ms
    note = describe_pairs(nn)
    return Steps(
        later_ms - earlier_ms, nn.duration_s, float(nn.nn_ms.mean()), settings.time.nnx_ms, note
    )


def describe_pairs(nn: NNSeries) -> str:
    """Return a caveat where gaps leave few neighbours; raise Undefined where they leave none."""
    n_pairs = nn.pairs_ms[0].size
    if not n_pairs:
        raise Undefined("Undefined: no two usable intervals follow each other directly.")
    if n_pairs < 0.75 * (len(nn) - 1):
        return f"Gaps leave only {n_pairs:,} neighbouring pairs among {len(nn):,} intervals."
    return ""


@dataclass(frozen=True, eq=False)
class RunningRate:
    """Heart rate averaged over a few consecutive beats."""

    hr_bpm: Floats
    note: str = ""


def measure_running_rate(nn: NNSeries, settings: Settings) -> RunningRate:
    wanted = settings.time.hr_average_beats
    n_beats = min(wanted, int(np.diff(nn.runs).max()))
    run_ids = np.cumsum(~nn.follows)
    unbroken = run_ids[n_beats - 1 :] == run_ids[: len(nn) - n_beats + 1]
    means_ms = np.convolve(nn.nn_ms, np.ones(n_beats), "valid")[unbroken] / n_beats
    note = f"Averaged over {n_beats} beats, the longest unbroken run." if n_beats < wanted else ""
    return RunningRate(60_000 / means_ms, note)


@dataclass(frozen=True, eq=False)
class WindowStatistics:
    """Mean and standard deviation of each window that beats cover at least by half."""

    means_ms: Floats
    sds_ms: Floats


def measure_windows(nn: NNSeries, settings: Settings) -> WindowStatistics:
    """Cut the series into equal windows, as near to the length asked for as leaves no tail."""
    window_s, span_s = settings.time.window_s, nn.end_s - nn.start_s
    n_windows = max(round(span_s / window_s), 1)
    middles_s = nn.times_s - nn.nn_ms / 2000 - nn.start_s
    window_ids = (middles_s // (span_s / n_windows)).clip(0)
    _, window_ids = np.unique(window_ids, return_inverse=True)
    counts = np.bincount(window_ids)
    sums_ms = np.bincount(window_ids, nn.nn_ms)
    means_ms = sums_ms / np.maximum(counts, 1)
    squares_ms2 = np.bincount(window_ids, (nn.nn_ms - means_ms[window_ids]) ** 2)
    usable = (sums_ms / 1000 >= window_s / 2) & (counts > 1)
    if usable.sum() < _FEWEST_WINDOWS:
        raise Undefined(
            f"Too short: needs {_FEWEST_WINDOWS} windows of {window_s:g} s, has {usable.sum()}."
        )
    return WindowStatistics(means_ms[usable], np.sqrt(squares_ms2[usable] / (counts[usable] - 1)))
