"""The autoregressive sieve bootstrap: steady recordings with the spectrum of a given one."""

import math
from collections.abc import Callable

import numpy as np

from hrvcore.core.nn import NNSeries
from hrvcore.measures.psd import fit_burg
from hrvcore.measures.resample import EvenSeries
from hrvcore.stats.replicates import put_on_clock, retimed
from hrvcore.stats.tones import steady_tones_ms

SIEVE_ORDER = 16
# Residuals are drawn in short blocks, so that bursts of variability survive.
_RESIDUAL_BLOCK = 5
_BURN_IN = 100
# The share of intervals that may come after a gap. The model is fitted across gaps.
_MAX_BROKEN_SHARE = 0.1


def has_too_many_gaps(nn: NNSeries) -> bool:
    return len(nn.runs) - 1 > _MAX_BROKEN_SHARE * len(nn)


def fit_sieve(nn: NNSeries, seed: int) -> Callable[[int], NNSeries]:
    """Fit an autoregression, and return a function that drives it with its own residuals.

    Steady tones are no part of the model: each replicate has them as they are.
    """
    from scipy.linalg import hankel
    from scipy.signal import lfilter

    fixed_ms = nn.nn_ms.mean() + steady_tones_ms(nn)
    centred_ms = nn.nn_ms - fixed_ms
    by_beat = EvenSeries(nn.times_s, centred_ms, np.ones(len(nn), bool), fs_hz=1)
    coefficients, _ = fit_burg(by_beat, min(SIEVE_ORDER, len(nn) // 8))
    order = coefficients.size - 1
    # The step across a gap is not a residual of the process.
    residuals_ms = np.convolve(centred_ms, coefficients, "valid")[nn.follows[order:]]
    residuals_ms = (residuals_ms - residuals_ms.mean()) * math.sqrt(len(nn) / (len(nn) - order))
    n_blocks = (len(nn) + _BURN_IN) // _RESIDUAL_BLOCK + 1
    # Turns the last values, newest first, into the filter's state, as lfiltic does.
    to_state = -hankel(coefficients[1:])

    def simulate(number: int) -> NNSeries:
        rng = np.random.default_rng([seed, number])
        picks = rng.integers(residuals_ms.size, size=(n_blocks, 1)) + np.arange(_RESIDUAL_BLOCK)
        # Starting from real beats keeps a steady rhythm at its amplitude.
        start = rng.integers(len(nn) - order)
        state = to_state @ centred_ms[start : start + order][::-1]
        series_ms, _ = lfilter(
            [1], coefficients, residuals_ms.take(picks.ravel(), mode="wrap"), zi=state
        )
        return retimed(nn, put_on_clock(fixed_ms + series_ms[-len(nn) :], nn, rng))

    return simulate
