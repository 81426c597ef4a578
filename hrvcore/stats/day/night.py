"""The night of a long recording: given by its times, or estimated from the heart rate."""

from dataclasses import dataclass

import numpy as np

from hrvcore.core.arrays import Bools, Floats
from hrvcore.core.errors import HrvError, Undefined
from hrvcore.stats.day.windows import DAY_S, FEWEST_IN_HOUR, HOUR_S, WINDOW_S, Day

_SHORTEST_H, _LONGEST_H = 4, 10
_LEAST_USABLE_H = 14
# An estimate needs this much on either side, and a step of this size and clarity.
_LEAST_SIDE_H = 3
_LEAST_DIP_BPM = 3
_LEAST_EXPLAINED = 0.15


@dataclass(frozen=True)
class Night:
    """It recurs every 24 hours. Both times are on the axis of ``Day.times_s``."""

    start_s: float
    end_s: float
    is_estimated: bool = False

    def __post_init__(self) -> None:
        if not self.length_s:
            raise HrvError("The night must end at another time than it starts.")

    @property
    def length_s(self) -> float:
        return (self.end_s - self.start_s) % DAY_S

    def holds(self, times_s: Floats) -> Bools:
        """Mark the windows whose middle lies in the night."""
        return (times_s + WINDOW_S / 2 - self.start_s) % DAY_S < self.length_s


def estimate_night(day: Day) -> Night:
    """Find the 4 to 10 hours of slow heart rate that a step between two levels fits best."""
    rates_bpm = day.windows["mean_hr_bpm"].to_numpy()
    is_usable, per_hour = np.isfinite(rates_bpm), HOUR_S // WINDOW_S
    n_slots = DAY_S // WINDOW_S
    slots = (day.times_s[is_usable] // WINDOW_S).astype(int) % n_slots
    n_in_each_hour = np.bincount(np.unique(slots) // per_hour)
    if (n_in_each_hour >= FEWEST_IN_HOUR).sum() < _LEAST_USABLE_H:
        raise Undefined(f"Estimating the night needs {_LEAST_USABLE_H} usable hours of the 24.")
    # Exercise would otherwise make all the rest of the day look like night.
    capped_bpm = np.minimum(rates_bpm[is_usable], np.percentile(rates_bpm[is_usable], 75))
    centred_bpm = capped_bpm - capped_bpm.mean()
    starts = np.arange(n_slots)[:, None]
    ends = starts + np.arange(_SHORTEST_H * per_hour, _LONGEST_H * per_hour + 1)

    def total_inside(weights: Floats | None) -> Floats:
        running = np.append(0, np.tile(np.bincount(slots, weights, n_slots), 2).cumsum())
        return running[ends] - running[starts]

    n_inside, sums_bpm = total_inside(None), total_inside(centred_bpm)
    n_outside = slots.size - n_inside
    is_possible = (np.minimum(n_inside, n_outside) >= _LEAST_SIDE_H * per_hour) & (sums_bpm < 0)
    sizes = np.maximum(n_inside * n_outside, 1) / slots.size
    explained = np.where(is_possible, sums_bpm**2 / sizes, 0)
    best = np.unravel_index(explained.argmax(), explained.shape)
    is_clear = explained[best] > _LEAST_EXPLAINED * (centred_bpm**2).sum()
    if not is_clear or -sums_bpm[best] / sizes[best] < _LEAST_DIP_BPM:
        raise Undefined("The heart rate shows no clear night.")
    start_s, end_s = float(best[0] * WINDOW_S), float(ends[best] * WINDOW_S)
    return Night(start_s, end_s, is_estimated=True)
