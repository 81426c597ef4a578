"""Whether the heart rate follows a ramp or a manoeuvre, rather than drifting as it does at rest."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hrvcore.core.arrays import Floats, quantiles
from hrvcore.core.memo import once_per_series
from hrvcore.core.nn import NNSeries

_GRID_HZ = 2
_SHORTEST_S = 45  # in less, a few deep breaths look like a change
# A mean over ten seconds cancels breathing down to six a minute; one over thirty, down to two.
_BRIEF_S, _LASTING_S = 10, 30
# Standing up raises most healthy hearts by more than the first, and a strain by about the second.
_LASTING_BPM, _BRIEF_BPM = 12, 25
# A young heart at rest can swing as far, but such swings are not most of its variance.
_LASTING_SHARE, _BRIEF_SHARE = 0.65, 0.7
_FAR_MADS = 4.5  # three standard deviations of a normal distribution


@once_per_series
def find_rate_change_bpm(nn: NNSeries) -> tuple[float, float] | None:
    """Return the lowest and highest rate, over ten seconds, where a change dominates the series.

    The change is either *lasting*, as in standing up, exercise and recovery, or *brief*, as in a
    Valsalva manoeuvre.
    """
    if nn.duration_s < _SHORTEST_S:
        return None
    # The clock stops during gaps, so that a pause of days costs nothing and counts for nothing.
    times_s = np.cumsum(nn.nn_ms) / 1000
    rate_bpm = np.interp(np.arange(0, times_s[-1], 1 / _GRID_HZ), times_s, 60_000 / nn.nn_ms)
    brief_bpm = uniform_filter1d(rate_bpm, _BRIEF_S * _GRID_HZ)
    if _has_lasting_change(rate_bpm) or _has_brief_change(rate_bpm, brief_bpm):
        return float(brief_bpm.min()), float(brief_bpm.max())
    return None


def _has_lasting_change(rate_bpm: Floats) -> bool:
    """The running mean spans far, from its 5th to its 95th percentile, and explains the most."""
    course_bpm = uniform_filter1d(rate_bpm, _LASTING_S * _GRID_HZ)
    low_bpm, high_bpm = quantiles(course_bpm, 0.05, 0.95)
    explains_most = np.var(rate_bpm - course_bpm) < (1 - _LASTING_SHARE) * np.var(rate_bpm)
    return bool(high_bpm - low_bpm > _LASTING_BPM and explains_most)


def _has_brief_change(rate_bpm: Floats, brief_bpm: Floats) -> bool:
    """The running mean spans far, and the seconds in which it is an outlier hold most variance."""
    offsets_bpm = np.abs(brief_bpm - np.median(brief_bpm))
    is_far = offsets_bpm > _FAR_MADS * np.median(offsets_bpm)
    squares = (rate_bpm - np.median(rate_bpm)) ** 2
    holds_most = squares[is_far].sum() > _BRIEF_SHARE * squares.sum()
    return bool(np.ptp(brief_bpm) > _BRIEF_BPM and holds_most)
