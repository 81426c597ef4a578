"""The loops behind the log-log points. ``runs`` holds (start, stop) rows that no window leaves.

A ``stack`` has a row for each series, and gives a row of results for each.
"""

import numpy as np
from numba import njit

from hrvcore.core.arrays import Floats, Ints

DETRENDED_VARIANCE, RESCALED_RANGE, STANDARD_DEVIATION = range(3)
CURVE_LENGTH, DISPERSION, COLUMN_HEIGHT = range(3)

# Matched box counting sees every column through this many steps of the curve.
STEPS_PER_BOX = 4


@njit(cache=True, nogil=True)
def measure_windows(
    values: Floats, runs: Ints, width: int, stride: int, statistic: int, out: Floats
) -> int:
    """Write one statistic for each window into ``out``, and return how many there are."""
    count = 0
    middle = (width - 1) / 2
    for run in range(len(runs)):
        n_spare = runs[run, 1] - runs[run, 0] - width
        # R/S has windows of up to half the series, so they are spread to leave no tail. The other
        # statistics keep their published layout, end to end from the first value.
        is_spread = statistic == RESCALED_RANGE and n_spare > 0
        n_steps = -(-n_spare // stride) if is_spread else n_spare // stride
        for step in range(n_steps + 1):
            start = runs[run, 0] + (step * n_spare // n_steps if is_spread else step * stride)
            # Measuring from the first value keeps a constant window at exactly zero.
            first = values[start]
            mean = 0.0
            for i in range(width):
                mean += values[start + i] - first
            mean /= width
            squares = walk = top = bottom = walk_sum = walk_squares = walk_moment = 0.0
            for i in range(width):
                deviation = values[start + i] - first - mean
                squares += deviation * deviation
                walk += deviation
                top, bottom = max(top, walk), min(bottom, walk)
                walk_sum += walk
                walk_squares += walk * walk
                walk_moment += walk * (i - middle)
            if statistic == DETRENDED_VARIANCE:
                line = (walk_sum**2 + 12 * walk_moment**2 / (width * width - 1.0)) / width
                rest = walk_squares - line
                out[count] = rest / width if rest > 1e-12 * walk_squares else 0.0
            elif statistic == STANDARD_DEVIATION:
                out[count] = np.sqrt(squares / (width - 1))
            elif squares > 0:
                out[count] = (top - bottom) / np.sqrt(squares / width)
            else:
                continue
            count += 1
    return count


@njit(cache=True, nogil=True)
def average_windows(
    stack: Floats, runs: Ints, widths: Ints, overlap: bool, statistic: int
) -> Floats:
    """Return the mean statistic at each width; zero where no window has one."""
    means = np.zeros((len(stack), widths.size))
    each = np.zeros(stack.shape[1])
    for row in range(len(stack)):
        for column, width in enumerate(widths):
            stride = (width + 1) // 2 if overlap else width
            count = measure_windows(stack[row], runs, width, stride, statistic, each)
            total = 0.0
            for i in range(count):
                total += each[i]
            means[row, column] = total / max(count, 1)
    return means


@njit(cache=True, nogil=True)
def list_windows(values: Floats, runs: Ints, widths: Ints, statistic: int) -> tuple[Floats, Ints]:
    """Return the statistic of each window, width after width, and each width's count.

    Windows without variation are left out. Runs of equal intervals are common on a coarse clock,
    and would make every negative moment infinite.
    """
    most = 0
    for width in widths:
        most += values.size // width
    results, each = np.zeros(most), np.zeros(values.size)
    counts, total = np.zeros(widths.size, np.int64), 0
    for row, width in enumerate(widths):
        for i in range(measure_windows(values, runs, width, width, statistic, each)):
            if each[i] > 0:
                results[total] = each[i]
                total += 1
                counts[row] += 1
    return results[:total], counts


@njit(cache=True, nogil=True)
def average_lags(stack: Floats, runs: Ints, lags: Ints, statistic: int) -> Floats:
    """Return, for each lag, the typical change of the curve over that lag, from every start."""
    changes = np.zeros((len(stack), lags.size))
    for row in range(len(stack)):
        for column, lag in enumerate(lags):
            changes[row, column] = _average_lag(stack[row], runs, lag, statistic)
    return changes


@njit(cache=True, nogil=True)
def _average_lag(values: Floats, runs: Ints, lag: int, statistic: int) -> float:
    count = total = squares = 0.0
    for run in range(len(runs)):
        start, stop = runs[run, 0], runs[run, 1] - lag
        if stop <= start:
            continue
        count += stop - start
        if statistic == CURVE_LENGTH:
            # Higuchi weighs each of the interleaved curves alike, whatever its count of steps.
            n_curves = min(lag, stop - start)
            for first in range(start, start + n_curves):
                length = 0.0
                for i in range(first, stop, lag):
                    length += abs(values[i + lag] - values[i])
                total += length / ((stop - first - 1) // lag + 1) * (stop - start) / n_curves
        elif statistic == DISPERSION:
            for i in range(start, stop):
                change = values[i + lag] - values[i]
                total += change
                squares += change * change
        else:
            for i in range(start, stop):
                top = bottom = values[i]
                for step in range(1, STEPS_PER_BOX + 1):
                    value = values[i + step * (lag // STEPS_PER_BOX)]
                    top, bottom = max(top, value), min(bottom, value)
                total += top - bottom
    if statistic != DISPERSION:
        return total / max(count, 1)
    return np.sqrt(max(squares - total * total / count, 0.0) / (count - 1)) if count > 1 else 0.0


@njit(cache=True, nogil=True)
def spread_of_bin_means(stack: Floats, runs: Ints, widths: Ints) -> Floats:
    """Return, for each width, the SD of the means of consecutive bins; zero for under two bins."""
    sds = np.zeros((len(stack), widths.size))
    for row in range(len(stack)):
        values, origin = stack[row], stack[row, runs[0, 0]]
        for column, width in enumerate(widths):
            count = total = squares = 0.0
            for run in range(len(runs)):
                for start in range(runs[run, 0], runs[run, 1] - width + 1, width):
                    mean = 0.0
                    for i in range(start, start + width):
                        mean += values[i] - origin
                    mean /= width
                    count, total, squares = count + 1, total + mean, squares + mean * mean
            rest = squares - total * total / max(count, 1)
            if count > 1 and rest > 1e-12 * squares:
                sds[row, column] = np.sqrt(rest / (count - 1))
    return sds
