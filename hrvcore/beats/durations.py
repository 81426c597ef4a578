"""How long the waves of an ECG's typical beat last, measured roughly and without delineation."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from hrvcore.beats.alignment import time_beats
from hrvcore.beats.conditioning import without_spikes
from hrvcore.beats.envelope import qrs_envelope
from hrvcore.beats.placement import cut_windows
from hrvcore.core.arrays import Floats
from hrvcore.core.recording import Waveform

_FEWEST_BEATS = 5
_LONGEST_RR_S = 5.0  # 48 bpm at a quarter of the true rate
_SAME_QRS = 0.85  # correlation with the commonest QRS complex
_LEAST_FIT = 0.75  # correlation of whole beats with their median, below which noise has shaped it
_STEPS = 500  # points of the typical beat for each RR interval
_QRS_REACH_S, _QRS_SMOOTHING_S = 0.1, 0.003
_STEEP_SHARE = 0.13  # of the steepest slope; P and T waves mostly stay below it
_RIVAL_SHARE = 0.5  # a "T wave" so steep is another beat, which the tracker passed over
_LONGEST_TURN_S = 0.025  # for which the slope may be gentle within a QRS complex
_MARGIN_BEFORE, _MARGIN_AFTER = 0.2, 0.35  # in QRS widths, for its slow start and end
# In RR intervals from the QRS complex. The T wave's range stops short of the next P wave.
_P_FROM, _T_FROM, _T_TO = -0.35, 0.17, 0.68
_LATEST_T = 0.62  # a steep part beyond this may be the next P wave after all
_P_SMOOTHING_S, _T_SMOOTHING_S = 0.012, 0.02  # at 60 bpm
_LEAST_WAVE_SHARE = 0.04  # of the QRS complex's height
_FEWEST_STEPS = 20  # of a range in which a wave is sought


class Durations(NamedTuple):
    """Of the typical beat. A wave that is too flat to time gives NaN.

    Attributes
    ----------
    qrs_s
        The steep part of the QRS complex, which is less than its clinical width.
    stroke_s
        The time that its steepest slope would take to cover its height.
    r_to_t_s
        From the middle of the QRS complex to the last steep part of the T wave. It stands for the
        QT interval, whose end is far harder to find.
    p_to_r_s
        From the middle of the P wave to the middle of the QRS complex.
    """

    rr_s: float
    qrs_s: float
    stroke_s: float
    r_to_t_s: float
    p_to_r_s: float

    def scaled(self, factor: float) -> "Durations":
        return Durations(*(factor * duration_s for duration_s in self))


def rough_beats_s(excerpt: Waveform) -> Floats:
    """Return the tracker's beats, whatever their shapes, with no second look."""
    # This brings numba, which a recording without an ECG should not wait for.
    from hrvcore.beats.tracking import track_beats

    return track_beats(qrs_envelope(excerpt))


def measure_durations(excerpt: Waveform) -> Durations | None:
    """Measure the median beat of some seconds of ECG; None if most beats do not resemble it."""
    typical = _typical_beat(without_spikes(excerpt))
    return None if typical is None else _durations(*typical)


def _durations(beat: Floats, rr_s: float) -> Durations | None:
    step_s = rr_s / _STEPS
    lags_s = np.arange(-_STEPS, _STEPS + 1) * step_s
    is_near = np.abs(lags_s) < _QRS_REACH_S
    slopes = np.abs(gaussian_filter1d(beat, _QRS_SMOOTHING_S / step_s, order=1))
    steepest = np.argmax(slopes * is_near)
    steep = np.flatnonzero(slopes >= _STEEP_SHARE * slopes[steepest])
    runs = np.split(steep, np.flatnonzero(np.diff(steep) * step_s > _LONGEST_TURN_S) + 1)
    start_s, end_s = lags_s[next(run for run in runs if steepest in run)[[0, -1]]]
    qrs_s, middle_s = end_s - start_s + step_s, (start_s + end_s) / 2
    height = np.ptp(beat[is_near])

    def steep_part_s(from_s: float, to_s: float, smoothing_s: float) -> Floats:
        """Return the times by which 20% and 90% of a wave's cubed slope have passed."""
        inside = (lags_s > from_s) & (lags_s < to_s)
        wave = gaussian_filter1d(beat[inside], smoothing_s * rr_s**0.5 / step_s, mode="nearest")
        if wave.size < _FEWEST_STEPS or np.ptp(wave) <= _LEAST_WAVE_SHARE * height:
            return np.full(2, np.nan)
        passed = np.cumsum(np.abs(np.gradient(wave)) ** 3)
        return lags_s[inside][np.searchsorted(passed / passed[-1], [0.2, 0.9])] - middle_s

    t_from_s = max(end_s + _MARGIN_AFTER * qrs_s, middle_s + _T_FROM * rr_s)
    is_t_wave = (lags_s > t_from_s) & (lags_s < middle_s + _T_TO * rr_s)
    if slopes[is_t_wave].max(initial=0) > _RIVAL_SHARE * slopes[steepest]:
        return None
    r_to_t_s = steep_part_s(t_from_s, middle_s + _T_TO * rr_s, _T_SMOOTHING_S)[1]
    p_to_s = start_s - _MARGIN_BEFORE * qrs_s
    p_wave_s = steep_part_s(middle_s + _P_FROM * rr_s, p_to_s, _P_SMOOTHING_S)
    return Durations(
        rr_s=rr_s,
        qrs_s=qrs_s,
        stroke_s=height / slopes[steepest] * step_s,
        r_to_t_s=r_to_t_s if r_to_t_s < _LATEST_T * rr_s else np.nan,
        p_to_r_s=-p_wave_s.mean(),
    )


def _typical_beat(lead: Waveform) -> tuple[Floats, float] | None:
    """Return the median beat, reaching one RR interval to either side, and that interval."""
    rough_s = rough_beats_s(lead)
    if rough_s.size < _FEWEST_BEATS:
        return None
    timing = time_beats([lead], rough_s)
    rr_s = float(np.median(np.diff(timing.times_s)))
    alike_s = timing.times_s[timing.likeness > _SAME_QRS]
    if rr_s > _LONGEST_RR_S or alike_s.size < max(_FEWEST_BEATS, rough_s.size / 2):
        return None
    half = round(rr_s * lead.fs_hz)
    beats = cut_windows(lead.signal, np.round(alike_s * lead.fs_hz).astype(int), half).astype(float)
    beats -= np.median(beats, axis=1, keepdims=True)
    median = np.median(beats, axis=0)
    cycle = slice(round((1 + _P_FROM) * half), round((1 + _T_TO) * half))
    with np.errstate(invalid="ignore", divide="ignore"):
        fit = np.median(np.corrcoef(median[cycle], beats[:, cycle])[0, 1:])
    if np.isnan(fit) or fit < _LEAST_FIT:
        return None
    places = half + np.linspace(-1, 1, 2 * _STEPS + 1) * rr_s * lead.fs_hz
    return np.interp(places, np.arange(median.size), median), rr_s
