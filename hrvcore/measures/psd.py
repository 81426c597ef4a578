"""One-sided power spectral densities in ms²/Hz that leave dropouts out."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.fft import next_fast_len, rfft

from hrvcore.core.arrays import Floats, Ints, hann_window, spread_starts, true_runs
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.measures.resample import EvenSeries, shorten_pauses

# Zero padding, so that a band edge cuts a smooth curve and a peak is placed finely.
_PADDING = 4
_WELCH_POINTS_PER_HZ = 256
_BURG_BINS = 2048
_BLOCK_SAMPLES = 1 << 20
# Beats are spread on a grid this many times finer than the highest frequency wanted.
_LOMB_OVERSAMPLING = 32
# A wave is lost in a dropout that lasts longer than about this much of its period. Fitted by
# cutting dropouts of 5 to 100 s out of Holter recordings.
_BRIDGED_CYCLES = 0.4
HIGHEST_AKAIKE_ORDER = 40


class Density(NamedTuple):
    f_hz: Floats
    psd_ms2_hz: Floats


class Autoregression(NamedTuple):
    """The polynomial [1, a1, ...] and the innovation variance."""

    polynomial: Floats
    variance: float

    @property
    def order(self) -> int:
        return self.polynomial.size - 1


def periodogram(even: EvenSeries, taper: Floats | None = None) -> Density:
    """Transform the whole series at once, by default with no taper: 2 |X(f)|² / (N fs)."""
    size = even.valid.size
    n_fft = next_fast_len(_PADDING * size, real=True)
    taper = np.ones(size) if taper is None else taper
    density = _average_periodograms(even, taper, np.zeros(1, int), n_fft)
    density.psd_ms2_hz[0] *= 2  # so that the integral from 0 Hz is the variance
    return density


def welch(
    even: EvenSeries, window_s: float, overlap_pct: float, keep_drift: bool, spread: bool = True
) -> Density:
    """Average the periodograms of overlapping Hann windows (Welch 1967).

    With ``spread`` the windows reach from the first sample to the last, and overlap a little more
    than asked. Without, they lie as in Kubios and SciPy, and the tail that fills none is dropped.

    By convention the value at 0 Hz is not doubled, so its integral loses part of any drift slower
    than the window. ``keep_drift`` doubles it, as ULF needs.
    """
    width, step = _welch_width_and_step(even, window_s, overlap_pct)
    n_fft = round(max(window_s, _WELCH_POINTS_PER_HZ) * even.fs_hz)
    size = even.valid.size
    starts = spread_starts(size, width, step) if spread else np.arange(0, size - width + 1, step)
    density = _average_periodograms(even, hann_window(width), starts, n_fft)
    if keep_drift:
        density.psd_ms2_hz[0] *= 2
    return density


def welch_unread_s(even: EvenSeries, window_s: float, overlap_pct: float) -> float:
    """Return the length of the tail that fills no window, where they are not spread."""
    width, step = _welch_width_and_step(even, window_s, overlap_pct)
    return (even.valid.size - width) % step / even.fs_hz


def _welch_width_and_step(even: EvenSeries, window_s: float, overlap_pct: float) -> tuple[int, int]:
    width = min(round(window_s * even.fs_hz), even.valid.size)
    return width, max(round(width * (1 - overlap_pct / 100)), 1)


def _average_periodograms(even: EvenSeries, taper: Floats, starts: Ints, n_fft: int) -> Density:
    """Equal ``scipy.signal.welch``, whose set-up takes ten times as long as five minutes' FFT."""
    windows = sliding_window_view(even.centred_ms, taper.size)
    per_block = max(_BLOCK_SAMPLES // n_fft, 1)
    squares = np.zeros(n_fft // 2 + 1)
    for first in range(0, starts.size, per_block):
        transforms = rfft(windows[starts[first : first + per_block]] * taper, n_fft)
        squares += (transforms.real**2 + transforms.imag**2).sum(axis=0)
    squares[1 : (n_fft + 1) // 2] *= 2  # the negative frequencies
    f_hz = np.fft.rfftfreq(n_fft, 1 / even.fs_hz)
    psd_ms2_hz = squares / (starts.size * even.fs_hz * (taper @ taper))
    if even.valid.all():
        return Density(f_hz, psd_ms2_hz)
    weights = np.zeros(even.valid.size)
    for start in starts:
        weights[start : start + taper.size] += taper**2
    return Density(f_hz, psd_ms2_hz / _surviving_share(even, weights, f_hz))


def _surviving_share(even: EvenSeries, weights: Floats, f_hz: Floats) -> Floats:
    """Return the share of each frequency's power that dropouts leave, so that they dilute none.

    The curve across a dropout carries on a wave much slower than the dropout, and no faster one.
    """
    if not weights @ even.valid:
        raise Undefined("Undefined: dropouts leave no stretch to transform.")
    starts, stops = true_runs(~even.valid).T
    weight_before = np.append(0, np.cumsum(weights)) / weights.sum()
    shares_by_length = np.bincount(stops - starts, weight_before[stops] - weight_before[starts])
    lengths = np.flatnonzero(shares_by_length)
    coarse_hz = np.append(0, np.geomspace(f_hz[1], f_hz[-1], 200))
    cycles = np.outer(coarse_hz, lengths / even.fs_hz)
    lost = share_lost_in_dropout(cycles) @ shares_by_length[lengths]
    return np.interp(f_hz, coarse_hz, 1 - lost)


def share_lost_in_dropout(cycles: Floats) -> Floats:
    """Return how much of a wave the curve misses, across a dropout of this many of its cycles."""
    return 1 - np.exp(-((cycles / _BRIDGED_CYCLES) ** 2))


def fit_burg(even: EvenSeries, order: int) -> Autoregression:
    """Fit an autoregression of the given order, pooling the unbroken runs."""
    *_, model = _fit_rising_orders(even, order)
    return model


def fit_burg_by_akaike(even: EvenSeries) -> Autoregression:
    """Fit the order p with the least AIC = N ln σ² + 2p (Akaike 1974).

    The samples must be no denser than the beats: on a finer grid each added order predicts the
    spline better, and the criterion has no minimum.
    """
    n_samples = int(even.valid.sum())
    longest_run = int(np.diff(true_runs(even.valid)).max())
    models = _fit_rising_orders(even, max(min(HIGHEST_AKAIKE_ORDER, longest_run // 4), 1))
    return min(models, key=lambda model: n_samples * np.log(model.variance) + 2 * model.order)


def _fit_rising_orders(even: EvenSeries, highest: int) -> Iterator[Autoregression]:
    """Run Burg's recursion from order 0.

    Each order adds the reflection coefficient k = −2 Σ f b / Σ (f² + b²) of the forward and
    backward prediction errors, and multiplies the innovation variance by 1 − k².
    """
    forward = backward = even.centred_ms * even.valid
    usable = even.valid
    polynomial = np.ones(1)
    total_variance = float(forward @ forward / usable.sum())
    variance = total_variance
    yield Autoregression(polynomial, variance)
    for _ in range(highest):
        usable = usable[1:] & usable[:-1]
        if usable.sum() <= highest:
            raise Undefined("Too short: no unbroken stretch is long enough for this Burg order.")
        if variance <= 1e-13 * total_variance:  # already predicted to rounding error
            return
        forward, backward = forward[1:] * usable, backward[:-1] * usable
        reflection = float(-2 * (forward @ backward) / (forward @ forward + backward @ backward))
        forward, backward = forward + reflection * backward, backward + reflection * forward
        polynomial = np.append(polynomial, 0)
        polynomial += reflection * polynomial[::-1]
        variance *= max(1 - reflection**2, 1e-16)
        yield Autoregression(polynomial, variance)


def autoregressive(model: Autoregression, fs_hz: float, top_hz: float) -> Density:
    """Return the spectrum 2 σ² / (fs |A(f)|²), averaged over each bin and zero above fs / 2.

    A sharp peak can fall between the points of any grid, so each bin is integrated exactly.
    """
    f_hz, bin_hz = np.linspace(0, top_hz, _BURG_BINS + 1, retstep=True)
    bin_edges = np.minimum((np.append(f_hz, top_hz + bin_hz) - bin_hz / 2) / fs_hz, 0.5)
    if model.order:
        below_ms2 = _autoregressive_power_below(bin_edges, *model)
    else:
        below_ms2 = 2 * model.variance * bin_edges
    return Density(f_hz, np.maximum(np.diff(below_ms2), 0) / bin_hz)


def _autoregressive_power_below(
    cycles_per_sample: Floats, polynomial: Floats, variance: float
) -> Floats:
    """Integrate the spectrum from 0 to each frequency, by partial fractions over its poles.

    The autocovariance at lag k is Σ r pᵏ over the poles p and their residues r, and each term's
    spectrum has the integral (ω + i ln((1 − p e^iω) / (1 − p e^−iω))) r / π.
    """
    poles = np.roots(polynomial).astype(complex)
    to_other_poles = (poles[:, None] - poles + np.eye(poles.size)).prod(axis=1)
    to_mirrored_poles = (1 - poles[:, None] * poles).prod(axis=1)
    residues = variance * poles ** (poles.size - 1) / (to_other_poles * to_mirrored_poles)
    omega = 2 * np.pi * cycles_per_sample[:, None]
    phasors = np.exp(1j * omega)
    integrals = omega + 1j * (np.log(1 - poles * phasors) - np.log(1 - poles / phasors))
    return (integrals @ residues).real / np.pi


def lomb_scargle(nn: NNSeries, values_ms: Floats, top_hz: float) -> Density:
    """Fit a sine at each frequency to values at the times of the beats.

    P = ½ [(Σ x cos ω(t − τ))² / Σ cos² ω(t − τ) + (Σ x sin ω(t − τ))² / Σ sin² ω(t − τ)], where
    the delay τ makes the cosine and the sine orthogonal. The sums are taken by FFT, because
    SciPy's take time in proportion to beats × frequencies: minutes for a day.
    """
    n_beats = len(nn)
    times_s = shorten_pauses(nn) - nn.times_s[0]
    grid_hz = _LOMB_OVERSAMPLING * top_hz
    n_fft = next_fast_len(int(2 * times_s[-1] * grid_hz) + 4, real=True)
    bins = np.arange(1, n_fft // _LOMB_OVERSAMPLING + 2)
    positions = times_s * grid_hz

    at_twice_omega = _fourier_sums(positions, np.ones(n_beats), n_fft, 2 * bins)
    delay = np.exp(-0.5j * np.angle(at_twice_omega))
    sums = _fourier_sums(positions, values_ms - values_ms.mean(), n_fft, bins) * delay
    # Σ cos² − Σ sin². Where the beats leave the sine almost unsampled, its fit would explode.
    imbalance = np.minimum(np.abs(at_twice_omega), 0.9 * n_beats)
    power = sums.real**2 / (n_beats + imbalance) + sums.imag**2 / (n_beats - imbalance)

    mean_interval_s = nn.duration_s / n_beats
    f_hz = np.append(0, bins) * grid_hz / n_fft
    psd_ms2_hz = np.append(0, 2 * mean_interval_s * power)
    # Above half the heart rate lie only mirror images of the power below it.
    return Density(f_hz, np.where(f_hz <= 0.5 / mean_interval_s, psd_ms2_hz, 0))


def _fourier_sums(
    positions: Floats, values: Floats, n_fft: int, bins: Ints
) -> NDArray[np.complexfloating[Any, Any]]:
    """Return Σ value × exp(−2πi bin × position / n_fft) for positions between the samples."""
    left = positions.astype(int)
    right_shares = positions - left
    on_grid = np.bincount(left, values * (1 - right_shares), n_fft)
    on_grid += np.bincount(left + 1, values * right_shares, n_fft)
    # Sharing a value between two samples damps each frequency by sinc², which this undoes.
    return rfft(on_grid)[bins] / np.sinc(bins / n_fft) ** 2
