"""Wavelet and bispectral indices."""

from functools import partial
from operator import attrgetter, methodcaller

from hrvcore.catalog.index import FRACTION, PERCENT, SIGNED, Index
from hrvcore.core.errors import Undefined
from hrvcore.measures.bispectrum import Coupling, bispectrum
from hrvcore.measures.wavelet.continuous import Scalogram, band_powers
from hrvcore.measures.wavelet.discrete import Levels, decompose, detail_range_hz

REFERENCES = {
    "Torrence 1998": "Torrence C, Compo GP (1998). A practical guide to wavelet analysis. "
    "Bull Am Meteorol Soc 79:61–78.",
    "Rosso 2001": "Rosso OA, Blanco S, Yordanova J, Kolev V, Figliola A, Schürmann M, Başar E "
    "(2001). Wavelet entropy: a new tool for analysis of short duration brain electrical signals. "
    "J Neurosci Methods 105:65–75.",
    "Kim 1979": "Kim YC, Powers EJ (1979). Digital bispectral analysis and its applications to "
    "nonlinear wave interactions. IEEE Trans Plasma Sci 7:120–131.",
}


def _lf_hf(result: Scalogram) -> float:
    # Single precision leaves about this much of a pure LF tone in HF.
    if result.hf.mean_ms2 <= 1e-10 * result.lf.mean_ms2:
        raise Undefined("Undefined: there is no HF power to divide by.")
    return result.lf.mean_ms2 / result.hf.mean_ms2


_declare = partial(Index, min_beats=30, min_duration_s=120, advised_duration_s=300)
_band = partial(
    _declare, family="wavelet", measure=band_powers, source="Torrence 1998", skewed=True
)
_level = partial(
    _declare,
    family="wavelet",
    measure=decompose,
    source="Rosso 2001",
    clock_limit=0.9,
    most_lost=0.2,
)
_coupling = partial(
    _declare,
    family="bispectrum",
    measure=bispectrum,
    source="Acharya 2006",
    min_duration_s=60,
    most_lost=0.2,
)


def _detail(level: int) -> Index:
    low_hz, high_hz = detail_range_hz(level)
    return _level(
        f"dwt_d{level}_pct",
        f"Energy in detail D{level}",
        "%",
        read=methodcaller("detail_share_pct", level),
        meaning="The share of the variation that lies in waves of about "
        f"{low_hz:.3g} to {high_hz:.3g} Hz.",
        bounds=PERCENT,
        clock_limit=min(0.2 * level, 0.9),  # rounding adds most to the fastest waves
    )


def _approximation_pct(levels: Levels) -> float:
    return float(levels.shares_pct[-1])


def _invariant_rad(coupling: Coupling) -> float:
    return coupling.invariant_rad(coupling.slope)


INDICES = (
    _band(
        "wavelet_lf_ms2",
        "Wavelet LF power",
        "ms²",
        read=attrgetter("lf.mean_ms2"),
        meaning="The strength of the slow waves that blood pressure control makes, averaged over "
        "the scalogram.",
        most_lost=0.2,
    ),
    _band(
        "wavelet_hf_ms2",
        "Wavelet HF power",
        "ms²",
        read=attrgetter("hf.mean_ms2"),
        meaning="The strength of the fast waves that breathing makes, averaged over the scalogram.",
        clock_limit=0.6,
        most_lost=0.3,
    ),
    _band(
        "wavelet_lf_hf",
        "Wavelet LF/HF",
        "",
        read=_lf_hf,
        meaning="Mean wavelet LF power over mean HF power. Slow breathing raises it by itself.",
        clock_limit=0.6,
        most_lost=0.2,
    ),
    _level(
        "wavelet_entropy",
        "Wavelet entropy",
        "",
        read=attrgetter("entropy"),
        meaning="How evenly the variation is spread over the octaves: 0 if one holds all of it, 1 "
        "if all hold the same.",
        bounds=FRACTION,
        clock_limit=0.45,
    ),
    *map(_detail, range(1, 8)),
    _level(
        "dwt_approximation_pct",
        "Energy in the approximation",
        "%",
        read=_approximation_pct,
        meaning="The share of the variation that is slower than the last detail.",
        bounds=PERCENT,
    ),
    _coupling(
        "bispectrum_mean_ms3",
        "Mean bispectral magnitude",
        "ms³",
        read=attrgetter("mean_magnitude_ms3"),
        skewed=True,
        meaning="The mean size of the bispectrum. It grows with variability as well as with "
        "coupling.",
        most_lost=0.05,
    ),
    _coupling(
        "bispectrum_phase_entropy",
        "Bispectral phase entropy",
        "",
        read=attrgetter("phase_entropy"),
        meaning="How scattered the phases of the bispectrum are: near 1 for random rhythms, lower "
        "for a repeating wave shape.",
        bounds=FRACTION,
        clock_limit=0.3,
    ),
    _coupling(
        "bispectrum_be1",
        "Bispectral entropy BE1",
        "",
        read=attrgetter("be1"),
        meaning="How evenly the bispectrum is spread over pairs of frequencies, from 0 for one "
        "pair to 1 for all alike.",
        bounds=FRACTION,
        clock_limit=0.45,
    ),
    _coupling(
        "bispectrum_be2",
        "Bispectral entropy BE2",
        "",
        read=attrgetter("be2"),
        meaning="As BE1, for the squared bispectrum, so that the strongest pairs count more.",
        bounds=FRACTION,
        clock_limit=0.9,
    ),
    _coupling(
        "bispectrum_invariant_rad",
        "Bispectral invariant P(a)",
        "rad",
        read=_invariant_rad,
        meaning="An angle that describes the shape of the waves, whatever their size: 0 or ±π if "
        "they rise as they fall, ±π/2 for a sawtooth, anything for noise.",
        bounds=SIGNED,
        kind="angle",
    ),
    _coupling(
        "bicoherence_significant_pct",
        "Significant bicoherence",
        "%",
        read=attrgetter("significant_pct"),
        meaning="The share of frequency pairs that seem phase-coupled. Chance alone gives about "
        "the significance level, 5% by default.",
        source="Kim 1979",
        bounds=PERCENT,
        clock_limit=0.3,
    ),
)
