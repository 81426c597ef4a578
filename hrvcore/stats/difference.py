"""The difference or the ratio of two recordings in one index."""

import math

from hrvcore.catalog.evaluate import Estimate


def subtract(second: Estimate, first: Estimate) -> Estimate:
    """Return second − first with its 95% CI, from the CIs of two independent values.

    Each limit lies as far from the difference as the root sum of squares of the two limits that
    pull that way: the method of variance estimates recovery, which allows for lopsided intervals.
    """
    if second.value is None or first.value is None:
        return Estimate(None, note=first.note if first.value is None else second.note)
    difference = second.value - first.value
    if second.low is None or second.high is None or first.low is None or first.high is None:
        return Estimate(difference, note=first.note if first.low is None else second.note)
    below = math.hypot(second.value - second.low, first.high - first.value)
    above = math.hypot(second.high - second.value, first.value - first.low)
    return Estimate(difference, difference - below, difference + above, first.note or second.note)


def divide(second: Estimate, first: Estimate) -> Estimate:
    """Return second / first with its 95% CI: the difference of their logarithms, turned back.

    A power's CI spans a factor. Its upper limit would swamp a difference, but not a ratio.
    """
    if any(estimate.value is not None and estimate.value <= 0 for estimate in (second, first)):
        return Estimate(None, note="No ratio: one of the two is zero.")
    found = subtract(_logarithm(second), _logarithm(first))
    value, low, high = (
        x if x is None else math.exp(x) for x in (found.value, found.low, found.high)
    )
    return Estimate(value, low, high, found.note)


def _logarithm(estimate: Estimate) -> Estimate:
    numbers = (estimate.value, estimate.low, estimate.high)
    value, low, high = (math.log(x) if x else None for x in numbers)
    return Estimate(value, low, high, estimate.note)
