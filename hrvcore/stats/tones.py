"""Rhythms that keep their size and phase throughout, as breathing to a metronome does."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hrvcore.core.arrays import Floats
from hrvcore.core.nn import NNSeries

_MOST_TONES = 3
_PADDING = 8  # of the transform, so that the top of a peak spans several points
_LEAST_HEIGHT = 0.01  # of the tallest peak; a weaker line matters to no index
_FEWEST_CYCLES = 8
_NEIGHBOURS = 6  # independent frequencies on each side
# Of the power among them. Free breathing spreads its power over all of them.
_LEAST_SHARE = 0.9


def steady_tones_ms(nn: NNSeries) -> Floats:
    """Return for each interval the sum of the sinusoids that stand out of the series as lines.

    An autoregression can only imitate a line by a rhythm that waxes and wanes, whose power varies
    tenfold from one replicate to the next.
    """
    times_s = np.cumsum(nn.nn_ms) / 1000
    tones_ms = np.zeros(len(nn))
    for _ in range(_MOST_TONES):
        tone_ms = _plainest_line_ms(times_s, nn.nn_ms - nn.nn_ms.mean() - tones_ms)
        if tone_ms is None:
            break
        tones_ms += tone_ms
    return tones_ms


def _plainest_line_ms(times_s: Floats, values_ms: Floats) -> Floats | None:
    """Fit a sinusoid to the peak that stands out most, and keep it if little is left around it."""
    from scipy.signal import find_peaks

    grid_s = np.linspace(times_s[0], times_s[-1], times_s.size)
    n_padded, reach = _PADDING * grid_s.size, _PADDING * _NEIGHBOURS

    def power(series_ms: Floats) -> Floats:
        return np.abs(np.fft.rfft(np.interp(grid_s, times_s, series_ms), n_padded)) ** 2

    before = power(values_ms)
    peaks = find_peaks(before, height=_LEAST_HEIGHT * before.max())[0]
    if not (peaks := peaks[peaks >= _PADDING * _FEWEST_CYCLES]).size:
        return None
    around = uniform_filter1d(before, 2 * reach + 1)
    peak = peaks[np.argmax(before[peaks] / around[peaks])]
    # The top of a parabola through three points. What a coarser fit leaves is a line again.
    left, top, right = before[peak - 1 : peak + 2]
    cycles = (peak + (right - left) / (4 * top - 2 * (left + right))) / n_padded
    phases = 2 * np.pi * cycles * times_s / (grid_s[1] - grid_s[0])
    basis = np.column_stack([np.sin(phases), np.cos(phases)])
    tone_ms = basis @ np.linalg.lstsq(basis, values_ms)[0]
    near = slice(peak - reach, peak + reach + 1)
    is_line = power(values_ms - tone_ms)[near].sum() < (1 - _LEAST_SHARE) * before[near].sum()
    return tone_ms if is_line else None
