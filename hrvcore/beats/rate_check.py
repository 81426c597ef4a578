"""Question a sampling rate at which an ECG's waves are too slow or too quick for a human heart.

A wrong rate stretches all durations alike. Age, effort and disease do not: a block widens the QRS
complex but hardly moves the T wave, and a pulse twice as fast shortens the QT interval only by
the square root of two (Bazett's rule). So five durations are held against those of real hearts:

    misfit = sum of 5/2 ln(1 + z² / 4),   z = ln(duration / usual) / spread.

This is minus the log-likelihood of Student's t with four degrees of freedom, whose long tails let
no single odd duration decide. The usual values and the limits were set on the tuning half of
``benchmarks.sampling_rate``; the two limits of a slow heart, on false alarms in its other half.
"""

from dataclasses import replace

import numpy as np

from hrvcore.beats.conditioning import downsampled
from hrvcore.beats.durations import Durations, measure_durations, rough_beats_s
from hrvcore.core.memo import once_per_series
from hrvcore.core.recording import Recording, Waveform

_USUAL = Durations(rr_s=0.82, qrs_s=0.070, stroke_s=0.017, r_to_t_s=0.346, p_to_r_s=0.148)
# The usual R-to-T and P-to-R times are for an interval of 1 s, and follow it with these powers.
_RR_POWERS = Durations(rr_s=0, qrs_s=0, stroke_s=0, r_to_t_s=0.5, p_to_r_s=0.25)
# Of the logarithms. Children and effort make short intervals common, and blocks broad complexes.
_SPREADS_BELOW = Durations(rr_s=0.3, qrs_s=0.18, stroke_s=0.2, r_to_t_s=0.1, p_to_r_s=0.22)
_SPREADS_ABOVE = Durations(rr_s=0.2, qrs_s=0.4, stroke_s=0.35, r_to_t_s=0.1, p_to_r_s=0.22)
_FREEDOM = 4
_LEAST_GAIN = 5.5  # in misfit; just above the most that any ECG gained at its right rate
_CLOSE_MISFIT = 4.0  # what most real ECGs stay below
# An infant is quick in all but this: the R-to-T time over the root of the interval, both in s.
_SHORT_R_TO_T = 0.3
# Beats of mixed shapes have no typical one. At a higher rate, each group of two or three of them
# can pass for one beat, so that is not offered where they already come this often.
_BRISK_BPM = 65
# A heart with blocks and a long QT can be slow in all but one of these.
_LONG_RR_S, _LONG_P_TO_R_S = 1.1, 0.19
_STEPS = (2.0, 0.5)
_FACTOR_WORDS = {4: "four times", 2: "twice", 0.5: "half", 0.25: "a quarter of"}
_EXCERPT_S, _N_EXCERPTS = 20, 3
_SHORTEST_S, _LOWEST_FS_HZ = 4, 40


def with_rate_checked(recording: Recording) -> Recording:
    """Put any doubt about the sampling rate first among the recording's warnings."""
    if recording.is_pulse or not (doubt := rate_doubt(recording.ecg)):
        return recording
    source = replace(recording.source, warnings=(doubt, *recording.source.warnings))
    return replace(recording, source=source)


def rate_doubt(ecg: Waveform | None) -> str:
    """Say why a human ECG's sampling rate looks wrong and what to do; nothing if it does not."""
    if ecg is None or (better_hz := likelier_rate_hz(ecg)) is None:
        return ""
    if better_hz > ecg.fs_hz:
        fault = "too low: the ECG's waves are then too slow for a human heart"
    else:
        fault = "too high: the ECG's waves are then as quick as a small animal's"
    return (
        f"The sampling rate of {ecg.fs_hz:g} Hz looks {fault}. About {better_hz:g} Hz fits a "
        f"person better, whose heart rate would be {_FACTOR_WORDS[better_hz / ecg.fs_hz]} what is "
        "found here. Look up the recorder's sampling rate and read the file again with it. If the "
        "file states the rate, correct it there."
    )


@once_per_series
def likelier_rate_hz(ecg: Waveform) -> float | None:
    """Return a rate 2 or 4 times higher or lower that fits far better, if there is one.

    One excerpt settles most ECGs. The others are measured afresh at each rate in question, since
    beats are found and timed less well at a wrong one.
    """
    glance = _measure(ecg, ecg.fs_hz, n_excerpts=1)
    steps = [s for s in _STEPS if not glance or _misfit(glance.scaled(1 / s)) < _misfit(glance)]
    if not steps:
        return None
    given = _measure(ecg, ecg.fs_hz)
    if given is None and _has_brisk_beats(ecg):
        steps = [step for step in steps if step < 1]
    for step in steps:
        if (near := _measure(ecg, step * ecg.fs_hz)) is None:
            continue
        far = _measure(ecg, step**2 * ecg.fs_hz)
        if far and _fits_better(far, step, near) and _fits_better(far, step**2, given):
            return step**2 * ecg.fs_hz
        if _fits_better(near, step, given):
            return step * ecg.fs_hz
    return None


def _fits_better(other: Durations, factor: float, given: Durations | None) -> bool:
    """Say whether what was measured at ``factor`` times a rate speaks clearly against that rate."""
    implied = other.scaled(factor)
    has_short_qt = implied.r_to_t_s < _SHORT_R_TO_T * implied.rr_s**0.5
    has_timely_p = implied.p_to_r_s < _LONG_P_TO_R_S  # False without a P wave
    is_slow_throughout = implied.rr_s > _LONG_RR_S and not has_timely_p
    if not (has_short_qt if factor < 1 else is_slow_throughout):
        return False
    if given is None and (np.isnan(other).any() or _misfit(other) > _CLOSE_MISFIT):
        return False
    return min(_misfit(implied), _misfit(given or implied)) - _misfit(other) > _LEAST_GAIN


def _misfit(durations: Durations) -> float:
    usual_s = np.array(_USUAL) * durations.rr_s ** np.array(_RR_POWERS)
    offsets = np.log(np.array(durations) / usual_s)
    z = offsets / np.where(offsets < 0, _SPREADS_BELOW, _SPREADS_ABOVE)
    return float(np.nansum((_FREEDOM + 1) / 2 * np.log1p(z**2 / _FREEDOM)))


def _has_brisk_beats(ecg: Waveform) -> bool:
    counts = [rough_beats_s(part).size / part.duration_s for part in _excerpts(ecg, ecg.fs_hz)]
    return bool(counts) and 60 * float(np.median(counts)) > _BRISK_BPM


def _measure(ecg: Waveform, fs_hz: float, n_excerpts: int = _N_EXCERPTS) -> Durations | None:
    """Return the median durations of the excerpts, unless most of them have none."""
    found = [measure_durations(excerpt) for excerpt in _excerpts(ecg, fs_hz, n_excerpts)]
    rows = [durations for durations in found if durations]
    if not rows or len(rows) < len(found) / 2:
        return None
    return Durations(*np.ma.median(np.ma.masked_invalid(rows), axis=0).filled(np.nan).tolist())


def _excerpts(ecg: Waveform, fs_hz: float, n_excerpts: int = _N_EXCERPTS) -> list[Waveform]:
    """Cut evenly spread excerpts that do not overlap, and take them as sampled at ``fs_hz``."""
    if fs_hz < _LOWEST_FS_HZ or ecg.signal.size < _SHORTEST_S * fs_hz:
        return []
    size = min(round(_EXCERPT_S * fs_hz), ecg.signal.size)
    n_excerpts = min(n_excerpts, ecg.signal.size // size)
    starts = ((np.arange(n_excerpts) + 0.5) * ecg.signal.size / n_excerpts - size / 2).astype(int)
    return [downsampled(Waveform(ecg.signal[at : at + size], fs_hz))[0] for at in starts]
