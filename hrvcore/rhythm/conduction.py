"""What the intervals show of a failing sinus node or of block, beside the network's word."""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter, uniform_filter1d

from hrvcore.core.arrays import Bools, Floats

_NEAR_BEATS, _FAR_BEATS = 17, 97
# Times the interval before: a pause, and a pause that could hold a whole beat.
_PAUSE, _DOUBLE = 1.4, 1.85


def conduction_features(rr_ms: Floats) -> Floats:
    """Return a row for each interval: shares and means over the beats near it, and farther off."""
    level = np.log(rr_ms / 800)
    step = np.diff(level, prepend=level[0])
    next_step = np.append(step[1:], 0)
    offset = level - median_filter(level, 31, mode="mirror")
    # In 2:1 block most intervals are long, so the conducted ones are sought among the shortest.
    conducted = percentile_filter(level, 20, 31, mode="mirror")
    is_early = (offset < -0.15) & (step < -0.15)
    after_early = np.append(False, is_early[:-1])
    is_dropped = (level - conducted > 0.4) & (level - conducted < 0.76) & (level > 0.3)
    is_dropped &= np.abs(np.roll(level, 1) - conducted) < 0.12
    is_dropped &= np.abs(np.roll(level, -1) - conducted) < 0.15
    marks = [
        np.abs(step) > 0.04,
        np.abs(step) > 0.15,
        is_early,
        is_early & (np.abs(offset + np.roll(offset, -1)) < 0.15),  # a compensating pause
        (offset > 0.12) & ~after_early,
        is_dropped & ~after_early,
        (step * next_step < -0.002),
    ]
    columns = [np.sqrt(_mean(mark, n)) for mark in marks for n in (_NEAR_BEATS, _FAR_BEATS)]
    rate, size = _mean(level, _NEAR_BEATS), median_filter(np.abs(step), 31, mode="mirror")
    return np.column_stack(
        [
            *columns,
            rate,
            np.maximum(rate - 0.25, 0),
            rate - _mean(level, 801),
            np.minimum(maximum_filter1d(level, _NEAR_BEATS), 1),
            np.log(size + 0.003),
            np.maximum(-np.log(size + 0.003) - 4.5, 0),
        ]
    )


def could_be_missed_beats(rr_ms: Floats, chosen: Bools) -> bool:
    """Tell whether the pauses among the chosen intervals are mostly twice the interval before.

    A strap that misses beats gives just that, and is far commoner than the block that does. In
    Wenckebach's block the pause is shorter, because the next beat is conducted faster.
    """
    ratios = (rr_ms[1:] / rr_ms[:-1])[chosen[1:]]
    return bool(np.sum(ratios > _DOUBLE) > np.sum(ratios > _PAUSE) / 2)


def _mean(values: Floats | Bools, n_beats: int) -> Floats:
    means = uniform_filter1d(values.astype(float), n_beats)
    return np.maximum(means, 0) if values.dtype == bool else means
