"""Respiratory sinus arrhythmia, breath by breath: its size, and its course over a breath."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hrvcore.breathing.rates import WAVE_HZ
from hrvcore.breathing.sensor import find_breaths
from hrvcore.core.arrays import Floats, spread_starts, true_runs
from hrvcore.core.errors import Undefined
from hrvcore.measures.breathing import BreathingAndHeart
from hrvcore.measures.resample import resample
from hrvcore.measures.series import require_variation

# Porges and Bohrer's band, epoch, grid and moving cubic.
PORGES_BOHRER_HZ = (0.12, 0.4)
_EPOCH_S, _GRID_HZ, _CUBIC_POINTS = 30, 2.0, 21
# NeuroKit2 takes a time that grows with the square of the length.
_LONGEST_STRETCH_S, _MOST_STRETCHES = 300, 12
_PHASE_BINS = 10
_LEAST_IN_BIN = 3
_LEAST_BEATS_IN_BREATH, _LEAST_BEATS_FOR_SIZE = 2, 2.5
_TOO_SHORT = (
    "Too short: needs 30 s of clear breathing without a removed beat, and three beats or more in "
    "a breath."
)


@dataclass(frozen=True)
class SinusArrhythmia:
    """One measure of its size, and how much of the recording it rests on."""

    value: float
    used_s: float


@dataclass(frozen=True, eq=False)
class PhaseResponse:
    """How much longer than its breath's mean an interval is, by where in the breath it starts.

    A phase runs from 0, where breathing in starts, to 100%, where it starts again.
    """

    phases_pct: Floats
    changes_pct: Floats
    bin_centres_pct: Floats
    bin_means_pct: Floats
    bin_errors_pct: Floats  # standard errors
    full_at_pct: float  # where breathing out starts


def measure_peak_to_trough(found: BreathingAndHeart) -> SinusArrhythmia:
    """Run ``nk.hrv_rsa`` on stretches without a gap, since it would take one for an interval."""
    wave, nn, grid_s = found.require_wave(), found.nn, found.breathing.minutes.times_s
    stretches: list[tuple[int, int]] = []
    for first, stop in _list_unbroken(found):
        n_parts = math.ceil((stop - first) / WAVE_HZ / _LONGEST_STRETCH_S)
        stretches += pairwise(np.linspace(first, stop, n_parts + 1).astype(int))
    rows = []
    for at in np.linspace(0, len(stretches) - 1, min(len(stretches), _MOST_STRETCHES)):
        first, stop = stretches[round(at)]
        part = nn.between(grid_s[first], grid_s[stop - 1])
        size_ms = _run_neurokit(wave[first:stop], part.times_s - grid_s[first], part.nn_ms)
        if np.isfinite(size_ms):
            rows.append((size_ms, (stop - first) / WAVE_HZ))
    if not rows:
        raise Undefined(_TOO_SHORT)
    sizes_ms, lengths_s = np.array(rows).T
    return SinusArrhythmia(float(np.average(sizes_ms, weights=lengths_s)), float(lengths_s.sum()))


def measure_porges_bohrer(found: BreathingAndHeart) -> SinusArrhythmia:
    """Return the mean over epochs of 30 s of ln(variance), within 0.12 to 0.4 Hz.

    The intervals, at 2 Hz, lose a moving cubic of 21 points and then pass a Chebyshev filter that
    is flat over the band. NeuroKit2's Butterworth filter keeps a third of a wave near either edge.
    """
    from scipy.signal import cheby1, savgol_filter, sosfiltfilt

    runs = _list_unbroken(found)
    even, grid_s = resample(found.nn, _GRID_HZ), found.breathing.minutes.times_s
    band = cheby1(6, 0.1, PORGES_BOHRER_HZ, "bandpass", fs=_GRID_HZ, output="sos")
    fast_ms = even.values_ms - savgol_filter(even.values_ms, _CUBIC_POINTS, 3)
    wave_ms = sosfiltfilt(band, fast_ms, padlen=fast_ms.size - 1)
    log_variances, lengths = [], []
    for first, stop in np.searchsorted(even.times_s, grid_s[np.array(runs) - [0, 1]]):
        width = min(round(_EPOCH_S * _GRID_HZ), stop - first)
        starts = first + spread_starts(stop - first, width, width)
        variances_ms2 = wave_ms[starts[:, None] + np.arange(width)].var(axis=1, ddof=1)
        log_variances.append(np.log(variances_ms2).mean())
        lengths.append(stop - first)
    value = np.average(log_variances, weights=lengths)
    return SinusArrhythmia(float(value), float(sum(lengths) / _GRID_HZ))


def share_left_by_cubic(f_hz: float) -> float:
    """Return the share of a wave's variance that is left once the moving cubic is subtracted."""
    from scipy.signal import savgol_coeffs

    lags_s = (np.arange(_CUBIC_POINTS) - _CUBIC_POINTS // 2) / _GRID_HZ
    return float(1 - savgol_coeffs(_CUBIC_POINTS, 3) @ np.cos(2 * np.pi * f_hz * lags_s)) ** 2


def measure_phase_response(found: BreathingAndHeart) -> PhaseResponse:
    """Treat the heart as an oscillator that each breath perturbs, as Zhang (1994, 1.2 D) does."""
    wave, nn, grid_s = found.require_wave(), found.nn, found.breathing.minutes.times_s
    starts, peaks = find_breaths(_smoothed(wave))
    if starts.size < 3:
        raise Undefined("Too short: the phase response needs three clear breaths or more.")
    onsets_s, lengths_s = grid_s[starts], np.diff(grid_s[starts])
    is_sound = found.breathing.is_clear[starts[:-1]] & (lengths_s < 2 * np.median(lengths_s))

    begins_s = nn.times_s - nn.nn_ms / 1000
    inside = (begins_s >= onsets_s[0]) & (begins_s < onsets_s[-1])
    begins_s, nn_ms = begins_s[inside], nn.nn_ms[inside]
    breath = np.searchsorted(onsets_s, begins_s, side="right") - 1
    counts = np.bincount(breath, minlength=lengths_s.size)
    means_ms = np.bincount(breath, nn_ms, lengths_s.size) / np.maximum(counts, 1)
    # With a beat removed, the mean would lean toward the phases that are left.
    is_sound &= (counts >= _LEAST_BEATS_IN_BREATH) & ((counts + 1) * means_ms > 1000 * lengths_s)
    kept = is_sound[breath]
    phases_pct = (100 * (begins_s - onsets_s[breath]) / lengths_s[breath])[kept]
    changes_pct = (100 * (nn_ms / means_ms[breath] - 1))[kept]

    bins = (phases_pct * _PHASE_BINS / 100).astype(int)
    groups = {each: changes_pct[bins == each] for each in range(_PHASE_BINS)}
    groups = {each: group for each, group in groups.items() if group.size >= _LEAST_IN_BIN}
    if len(groups) < _PHASE_BINS / 2:
        raise Undefined("Too short: too few beats fall in clear breaths for a phase response.")
    return PhaseResponse(
        phases_pct,
        changes_pct,
        (np.array(list(groups)) + 0.5) * 100 / _PHASE_BINS,
        np.array([group.mean() for group in groups.values()]),
        np.array([group.std(ddof=1) / np.sqrt(group.size) for group in groups.values()]),
        float(100 * np.median(((grid_s[peaks[:-1]] - onsets_s[:-1]) / lengths_s)[is_sound])),
    )


def _list_unbroken(found: BreathingAndHeart) -> list[tuple[int, int]]:
    """Return (first, stop) on the grid where clear breath and unbroken beats last an epoch."""
    grid_s, nn = found.breathing.minutes.times_s, found.nn
    require_variation(nn.nn_ms)
    usable = found.breathing.is_clear
    for first, stop in np.searchsorted(grid_s, nn.gaps_s):
        usable[first : stop + 1] = False
    runs = [(a, b) for a, b in true_runs(usable).tolist() if b - a >= _EPOCH_S * WAVE_HZ]
    beats_in_breath = 60_000 / nn.nn_ms.mean() / found.breathing.rate_per_min
    if not runs or beats_in_breath < _LEAST_BEATS_FOR_SIZE:
        raise Undefined(_TOO_SHORT)
    return runs


def _smoothed(wave: Floats) -> Floats:
    import neurokit2 as nk

    return nk.rsp_clean(wave, sampling_rate=WAVE_HZ, method="charlton2021")


def _run_neurokit(wave: Floats, beats_s: Floats, nn_ms: Floats) -> float:
    import neurokit2 as nk
    import pandas as pd
    from scipy.interpolate import CubicSpline

    starts, peaks = find_breaths(_smoothed(wave))
    has_few_beats = beats_s.size < _LEAST_BEATS_FOR_SIZE * starts.size
    if starts.size < 3 or has_few_beats or np.ptp(nn_ms) < 1e-6:
        return np.nan
    # NeuroKit2 rounds beats to samples, so everything goes in at a sample a millisecond.
    times_s = np.arange(round(1000 * wave.size / WAVE_HZ)) / 1000
    period_ms = CubicSpline(beats_s, nn_ms)(np.clip(times_s, beats_s[0], beats_s[-1]))
    is_start, is_peak = np.zeros((2, times_s.size), np.int8)
    is_start[np.round(starts * 1000 / WAVE_HZ).astype(int)] = 1
    is_peak[np.round(peaks * 1000 / WAVE_HZ).astype(int)] = 1
    breaths = {"RSP_Peaks": is_peak, "RSP_Phase": is_start, "RSP_Phase_Completion": 1 - is_start}
    with np.errstate(all="ignore"):
        found = nk.hrv_rsa(
            pd.DataFrame({"ECG_Rate": 60_000 / period_ms}),
            pd.DataFrame(breaths),
            # Given as peaks, the beats would be moved to start at 0, and so against the breaths.
            {"RRI": nn_ms[1:], "RRI_Time": beats_s[1:]},
            sampling_rate=1000,
            window=8,  # of its third method, which is not used
        )
    return float(found.get("RSA_P2T_Mean", np.nan))
