"""The two things that a reflex does to the sinus node: a gradual rise in rate, and a sudden fall.

The network learned mostly from people at rest, and takes either for a fault.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, median_filter

from hrvcore.core.arrays import Bools, Floats

# Shares of an interval. An ectopic rhythm starts with a step over the first; sinus rhythm at rest
# seldom falls by the second without such a step.
_SUDDEN_FALL = 0.08
_DEEP_FALL = 0.18
_COURSE_BEATS = 5  # their median passes over one or two ectopic beats on the way
# A fast heart is very even, so a beat this far ahead of its course is the network's to judge.
_AHEAD_OF_COURSE = 0.02
_LOOK_BACK_BEATS = 61  # a strain and the first beats after it
# A surge lengthens an interval by a share between these; beyond, it could hold a missed beat.
_SURGE_RISES = (0.25, 0.85)
# It fades slowly: the next interval is shorter by at most this share, and the one after that is
# still so much longer than before the surge. After a pause or a missed beat, the rate is back.
_SURGE_FADE = 0.15


def reached_gradually(spans_ms: Floats, is_interval: Bools) -> Bools:
    """Mark each beat whose interval has become much shorter, with no sudden step on the way.

    The sinus node can slow within a beat, but a deep rise in its rate takes many. An ectopic
    tachycardia starts at once. Implanted defibrillators tell the two apart by this *sudden onset*.
    Without it, the fast beats before a vagal rebound look like a tachycardia that breaks off.
    """
    level = np.log(np.where(is_interval, spans_ms, 1))
    course = median_filter(level, _COURSE_BEATS, mode="nearest")
    breaks = ~is_interval | _falls_suddenly(course)
    # Each stretch is lifted above all before it, so that no maximum reaches back over a break.
    lifted = course + np.cumsum(breaks) * (np.ptp(course) + 1)
    longest = maximum_filter1d(
        lifted, _LOOK_BACK_BEATS, mode="nearest", origin=_LOOK_BACK_BEATS // 2
    )
    has_fallen = lifted - longest < np.log1p(-_DEEP_FALL)
    is_early = _falls_suddenly(level) | (level - course < np.log1p(-_AHEAD_OF_COURSE))
    return np.append(False, has_fallen & ~is_early)


def starts_surge(spans_ms: Floats, is_interval: Bools) -> Bools:
    """Mark each beat that ends the first long interval of a vagal surge, as after a sigh."""
    # NaN beside a gap fails each comparison.
    padded_ms = np.pad(np.where(is_interval, spans_ms, np.nan), 2, constant_values=np.nan)
    earlier_ms, last_ms, own_ms, next_ms, later_ms = sliding_window_view(padded_ms, 5).T
    # The pause after an early beat is far longer only than the one interval before it.
    before_ms = np.maximum(earlier_ms, last_ms)
    rises = own_ms > (1 + _SURGE_RISES[0]) * before_ms
    rises &= own_ms < (1 + _SURGE_RISES[1]) * last_ms
    fades = (next_ms > (1 - _SURGE_FADE) * own_ms) & (later_ms > (1 + _SURGE_FADE) * before_ms)
    return np.append(False, rises & fades)


def _falls_suddenly(level: Floats) -> Bools:
    return np.diff(level, prepend=level[0]) < np.log1p(-_SUDDEN_FALL)
