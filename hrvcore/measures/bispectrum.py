"""The bispectrum: whether rhythms at f₁, f₂ and f₁ + f₂ keep their phases in step."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hrvcore.core.arrays import Floats, Ints, hann_window, spread_starts
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.measures.psd import share_lost_in_dropout
from hrvcore.measures.resample import EvenSeries
from hrvcore.measures.wavelet.discrete import normalised_entropy
from hrvcore.measures.wavelet.grid import bridged_series, describe_gaps
from hrvcore.settings import Settings
from hrvcore.settings.wavelet import Bispectrum

Complexes = NDArray[np.complexfloating[Any, Any]]

LEAST_SEGMENTS = 4
_LEAST_VALID_SHARE = 0.75
_PHASE_BINS = 16
_BLOCK_PRODUCTS = 1 << 16
# Under a Hann window neighbouring bins are correlated, so f₂ = 1 bin would pass too often.
_FIRST_BIN = 2


@dataclass(frozen=True, eq=False)
class Coupling:
    """Maps with f₂ in rows and f₁ in columns; NaN outside the triangle f₂ ≤ f₁, f₁ + f₂ ≤ top.

    Attributes
    ----------
    bispectrum_ms3
        Coupled cosines of amplitudes A, B and C give a magnitude of ABC / 8.
    bicoherence
        Squared, from 0 to 1 (Kim and Powers 1979).
    threshold
        The bicoherence that chance exceeds with probability ``significance``.
    """

    frequencies_hz: Floats
    bispectrum_ms3: Complexes
    bicoherence: Floats
    n_segments: int
    threshold: float
    significance: float
    slope: float
    note: str

    @cached_property
    def _triangle(self) -> Complexes:
        return self.bispectrum_ms3[~np.isnan(self.bicoherence)]

    @property
    def mean_magnitude_ms3(self) -> float:
        return float(np.abs(self._triangle).mean())

    @property
    def be1(self) -> float:
        return normalised_entropy(np.abs(self._triangle))

    @property
    def be2(self) -> float:
        return normalised_entropy(np.abs(self._triangle) ** 2)

    @property
    def phase_entropy(self) -> float:
        # Bins are centred on 0 and ±π/2, the phases of symmetric and sawtooth waves.
        bins = np.round(np.angle(self._triangle) / (2 * np.pi) * _PHASE_BINS) % _PHASE_BINS
        return normalised_entropy(np.bincount(bins.astype(int), minlength=_PHASE_BINS) * 1.0)

    @property
    def significant_pct(self) -> float:
        return 100 * float((self.bicoherence > self.threshold).sum()) / self._triangle.size

    @property
    def strongest(self) -> tuple[float, float, float]:
        """f₁, f₂ and the bicoherence where the bispectrum is largest."""
        magnitudes = np.abs(self.bispectrum_ms3)
        row, column = np.unravel_index(np.nanargmax(magnitudes), magnitudes.shape)
        f1_hz, f2_hz = self.frequencies_hz[[column, row]]
        return float(f1_hz), float(f2_hz), float(self.bicoherence[row, column])

    def invariant_rad(self, slope: float) -> float:
        """Return P(a): the phase of the sum along f₂ = a f₁, or NaN if that misses the map."""
        table = np.pad(
            np.nan_to_num(self.bispectrum_ms3), ((_FIRST_BIN, 1), (_FIRST_BIN, _FIRST_BIN))
        )
        f1 = np.arange(int((table.shape[1] - 1) / (1 + slope)) + 1)
        above, below = np.modf(slope * f1)
        rows = below.astype(int)
        total = table[rows, f1] @ (1 - above) + table[rows + 1, f1] @ above
        return float(np.angle(total)) if total else np.nan


def bispectrum(nn: NNSeries, settings: Settings) -> Coupling:
    """Average X(f₁) X(f₂) X*(f₁ + f₂) over segments of the resampled series."""
    even = bridged_series(nn)
    spectra, step_hz = _segment_spectra(even, settings.bispectrum)
    n_segments, top = spectra.shape[0], spectra.shape[1] - 1
    powers = (np.abs(spectra) ** 2).mean(axis=0)
    triples = np.full((top // 2 + 1, top + 1), np.nan, complex)
    bicoherence = np.full(triples.shape, np.nan)
    all_f2, all_f1 = _list_triangle(top)
    per_block = max(_BLOCK_PRODUCTS // n_segments, 1)
    for first in range(0, all_f1.size, per_block):
        f2, f1 = all_f2[first : first + per_block], all_f1[first : first + per_block]
        pairs = spectra[:, f1] * spectra[:, f2]
        mean = (pairs * spectra[:, f1 + f2].conj()).sum(axis=0) / n_segments
        bound = (np.abs(pairs) ** 2).sum(axis=0) / n_segments * powers[f1 + f2]
        triples[f2, f1] = mean
        bicoherence[f2, f1] = np.abs(mean) ** 2 / np.maximum(bound, 1e-300)
    level = settings.bispectrum.significance
    # For a Gaussian process the bicoherence of K independent segments follows Beta(1, K − 1).
    threshold = 1 - level ** (1 / (n_segments - 1))
    frequencies_hz = step_hz * np.arange(_FIRST_BIN, top - _FIRST_BIN + 1.0)
    triples, bicoherence = (m[_FIRST_BIN:, _FIRST_BIN:-_FIRST_BIN] for m in (triples, bicoherence))
    slope, note = settings.bispectrum.slope, describe_gaps(nn)
    return Coupling(frequencies_hz, triples, bicoherence, n_segments, threshold, level, slope, note)


@lru_cache(maxsize=4)
def _list_triangle(top: int) -> tuple[Ints, ...]:
    """Return f₂ and f₁, in bins, of each point with f₂ ≤ f₁ and f₁ + f₂ ≤ top."""
    f2, f1 = np.ogrid[: top + 1, : top + 1]
    return np.nonzero((f2 >= _FIRST_BIN) & (f2 <= f1) & (f1 + f2 <= top))


def _segment_spectra(even: EvenSeries, choice: Bispectrum) -> tuple[Complexes, float]:
    """Return one row for each usable segment, from 0 Hz up, and the step between columns."""
    width = round(choice.window_s * even.fs_hz)
    step = width // 2 if choice.overlap else width
    starts = spread_starts(even.valid.size, width, step)
    seen = np.concatenate([[0], np.cumsum(even.valid)])
    starts = starts[seen[starts + width] - seen[starts] >= _LEAST_VALID_SHARE * width]
    # Spreading adds a segment for the tail, which must not stand in for a whole one.
    n_whole = min(starts.size, max((even.valid.size - width) // step + 1, 0))
    if n_whole < LEAST_SEGMENTS:
        raise Undefined(
            f"Too short: needs {LEAST_SEGMENTS} segments of {choice.window_s:g} s "
            f"that are mostly free of gaps, has {n_whole}. Choose a shorter segment."
        )
    positions = starts[:, None] + np.arange(width)
    segments = even.values_ms[positions]
    ramp = np.linspace(-1, 1, width)
    segments -= segments.mean(axis=1, keepdims=True) + np.outer(
        segments @ ramp, ramp / (ramp @ ramp)
    )
    taper = hann_window(width)
    step_hz = even.fs_hz / width
    top = int(choice.highest_hz / step_hz + 1e-9)
    # Make up for what dropouts take from each amplitude. The curve across them keeps slow waves.
    is_lost = ~even.valid[positions]
    cycles = np.outer(is_lost.sum(axis=1) / even.fs_hz, step_hz * np.arange(top + 1))
    gains = taper.sum() - (is_lost @ taper)[:, None] * share_lost_in_dropout(cycles)
    return np.fft.rfft(segments * taper)[:, : top + 1] / gains, step_hz
