"""Entropy, phase-space and recurrence indices."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hrvcore.catalog.index import FRACTION, PERCENT, POSITIVE, SIGNED, BatchForm, Index, Noted
from hrvcore.core.arrays import Floats
from hrvcore.core.nn import NNSeries
from hrvcore.measures.dynamics.boxes import BoxCover, cover_with_boxes
from hrvcore.measures.dynamics.correlation import CorrelationDimension, correlation_dimension
from hrvcore.measures.dynamics.lyapunov import Divergence, rosenstein, wolf
from hrvcore.measures.entropy import binary, grid, patterns, stacked, templates
from hrvcore.measures.recurrence import Quantification, quantify
from hrvcore.measures.series import Batch, choose_series, stack_series
from hrvcore.settings import Settings
from hrvcore.settings.linear import SeriesChoice

REFERENCES = {
    "Bandt 2002": "Bandt C, Pompe B (2002). Permutation entropy: a natural complexity measure for "
    "time series. Phys Rev Lett 88:174102.",
    "Costa 2002": "Costa M, Goldberger AL, Peng CK (2002). Multiscale entropy analysis of complex "
    "physiologic time series. Phys Rev Lett 89:068102.",
    "Cysarz 2000": "Cysarz D, Bettermann H, van Leeuwen P (2000). Entropies of short binary "
    "sequences in heart period dynamics. Am J Physiol Heart Circ Physiol 278:H2163–H2172.",
    "Grassberger 1983": "Grassberger P, Procaccia I (1983). Characterization of strange "
    "attractors. Phys Rev Lett 50:346–349.",
    "Kovatchev 2003": "Kovatchev BP, Farhy LS, Cao H, Griffin MP, Lake DE, Moorman JR (2003). "
    "Sample asymmetry analysis of heart rate characteristics with application to neonatal sepsis "
    "and systemic inflammatory response syndrome. Pediatr Res 54:892–898.",
    "Marwan 2002": "Marwan N, Wessel N, Meyerfeldt U, Schirdewan A, Kurths J (2002). "
    "Recurrence-plot-based measures of complexity and their application to heart-rate-variability "
    "data. Phys Rev E 66:026702.",
    "Pincus 1991": "Pincus SM (1991). Approximate entropy as a measure of system complexity. "
    "Proc Natl Acad Sci USA 88:2297–2301.",
    "Porta 2001": "Porta A, Guzzetti S, Montano N, Furlan R, Pagani M, Malliani A, Cerutti S "
    "(2001). Entropy, entropy rate, and pattern classification as tools to typify complexity in "
    "short heart period variability series. IEEE Trans Biomed Eng 48:1282–1291.",
    "Richman 2000": "Richman JS, Moorman JR (2000). Physiological time-series analysis using "
    "approximate entropy and sample entropy. Am J Physiol Heart Circ Physiol 278:H2039–H2049.",
    "Rosenstein 1993": "Rosenstein MT, Collins JJ, De Luca CJ (1993). A practical method for "
    "calculating largest Lyapunov exponents from small data sets. Physica D 65:117–134.",
    "Wolf 1985": "Wolf A, Swift JB, Swinney HL, Vastano JA (1985). Determining Lyapunov exponents "
    "from a time series. Physica D 16:285–317.",
}


def matches(nn: NNSeries, settings: Settings) -> templates.Matches:
    return templates.match_templates(choose_series(nn, settings.series), settings.entropy)


def multiscale(nn: NNSeries, settings: Settings) -> templates.Multiscale:
    return templates.multiscale_entropy(choose_series(nn, settings.series), settings.entropy)


def permutations(nn: NNSeries, settings: Settings) -> patterns.Permutations:
    return patterns.count_permutations(choose_series(nn, settings.series), settings.entropy)


def symbols(nn: NNSeries, settings: Settings) -> patterns.Symbols:
    return patterns.symbolic_dynamics(choose_series(nn, settings.series), settings.entropy)


def binary_words(nn: NNSeries, settings: Settings) -> binary.BinaryWords:
    """Its symbols are defined on the intervals, so it always reads RR by beat."""
    return binary.count_binary_words(choose_series(nn, SeriesChoice(kind="rr")))


def asymmetry(nn: NNSeries, settings: Settings) -> patterns.Asymmetry:
    return patterns.sample_asymmetry(choose_series(nn, settings.series))


def range_grid(nn: NNSeries, settings: Settings) -> grid.Grid:
    return grid.range_grid(choose_series(nn, settings.series), settings.entropy)


def fixed_grid(nn: NNSeries, settings: Settings) -> grid.Grid:
    """Its boxes are in ms, so it always reads RR by beat."""
    return grid.fixed_grid(choose_series(nn, SeriesChoice(kind="rr")), settings.entropy)


def correlation(nn: NNSeries, settings: Settings) -> CorrelationDimension:
    return correlation_dimension(choose_series(nn, settings.series), settings.dynamics)


def box_cover(nn: NNSeries, settings: Settings) -> BoxCover:
    return cover_with_boxes(choose_series(nn, settings.series), settings.dynamics)


def divergence(nn: NNSeries, settings: Settings) -> Divergence:
    return rosenstein(choose_series(nn, settings.series), settings.dynamics)


def recurrence_lines(nn: NNSeries, settings: Settings) -> Quantification:
    return quantify(choose_series(nn, settings.series), settings.recurrence)


def _stacked(measure: Callable[..., Floats], row: int, *options: bool) -> BatchForm:
    """Take one row of what a stacked entropy gives for the chosen series."""
    return lambda batch, settings: measure(
        stack_series(batch, settings.series), settings.entropy, *options
    )[row]


def _stacked_rr(measure: Callable[..., Floats], row: int, *options: bool) -> BatchForm:
    rr = SeriesChoice(kind="rr")
    return lambda batch, settings: measure(stack_series(batch, rr), settings.entropy, *options)[row]


def _stacked_multiscale(first: int, last: int) -> BatchForm:
    def average(batch: Batch, settings: Settings) -> Floats:
        stack, scales = stack_series(batch, settings.series), range(first, last + 1)
        sampens = [stacked.template_entropies(stack, settings.entropy, s)[0] for s in scales]
        return np.mean(sampens, axis=0)

    return average


def _read_wolf(result: Divergence) -> Noted:
    followed = wolf(result)
    return Noted(followed.exponent, followed.note)


def _word_share(kind: str) -> Callable[[patterns.Symbols], float]:
    return lambda result: result.shares_pct[patterns.WORD_KINDS.index(kind)]


_TEMPLATES_DIFFER = (
    "NeuroKit2's templates span gaps, and its tolerance uses the SD with n − 1, which matters when "
    "a step of the recorder's clock lies between the two tolerances."
)
_entropy = partial(
    Index, unit="", family="entropy", min_beats=30, advised_beats=200, clock_limit=0.3
)
_symbolic = partial(_entropy, unit="%", bounds=PERCENT, measure=symbols, source="Porta 2001")
_binary = partial(
    _entropy, measure=binary_words, source="Cysarz 2000", min_beats=50, advised_beats=300
)
_dynamics = partial(
    Index, unit="", family="dynamics", min_beats=100, advised_beats=1000, clock_limit=0.2
)
_recurrence = partial(
    Index,
    family="recurrence",
    measure=recurrence_lines,
    clock_limit=0.6,
    source="Marwan 2002",
    min_beats=50,
    advised_beats=200,
)

INDICES: tuple[Index, ...] = (
    _entropy(
        "sampen",
        "Sample entropy",
        measure=matches,
        read=lambda result: Noted(result.sampen, result.sampen_note),
        meaning="How often stretches of beats that look alike then go different ways: 0 for a "
        "regular rhythm, about 2.2 for noise.",
        source="Richman 2000",
        min_beats=10,
        neurokit_name="HRV_SampEn",
        neurokit_difference=_TEMPLATES_DIFFER,
        on_batch=_stacked(stacked.template_entropies, 0),
    ),
    _entropy(
        "apen",
        "Approximate entropy",
        measure=matches,
        read=lambda result: result.apen,
        meaning="The forerunner of sample entropy; it grows with the length of the recording, so "
        "compare equal lengths only.",
        source="Pincus 1991",
        neurokit_name="HRV_ApEn",
        neurokit_difference=_TEMPLATES_DIFFER,
        on_batch=_stacked(stacked.template_entropies, 1),
        most_lost=0.25,
    ),
    _entropy(
        "mse_short",
        "Multiscale entropy, scales 1–5",
        measure=multiscale,
        read=lambda result: Noted(result.mean(1, 5), result.clock_note),
        meaning="The mean sample entropy of the series averaged over 1 to 5 beats: irregularity "
        "at the pace of breathing and blood pressure.",
        source="Costa 2002",
        min_beats=200,
        advised_beats=1000,
        on_batch=_stacked_multiscale(1, 5),
    ),
    _entropy(
        "mse_long",
        "Multiscale entropy, scales 6–20",
        measure=multiscale,
        read=lambda result: result.mean(6, 20),
        meaning="The same over 6 to 20 beats, where noise averages away but a healthy heart "
        "stays irregular.",
        source="Costa 2002",
        min_beats=1000,
        advised_beats=4000,
        clock_limit=0.9,
    ),
    _entropy(
        "permutation_entropy",
        "Permutation entropy",
        measure=permutations,
        read=lambda result: result.entropy,
        meaning="How evenly the possible patterns of ups and downs occur: 0 for one pattern "
        "only, 1 for all alike.",
        source="Bandt 2002",
        bounds=FRACTION,
        clock_limit=0.2,
        on_batch=_stacked(stacked.permutation_entropy, 0),
    ),
    _entropy(
        "overall_entropy",
        "Overall entropy, range-scaled",
        measure=range_grid,
        read=lambda result: result.overall_entropy,
        meaning="How evenly the intervals fill their own range, whatever its size: Zhang's "
        "entropy, but on a grid that is stretched to fit.",
        source="Zhang 1994",
        on_batch=_stacked(stacked.grid_entropies, 0, False),
    ),
    _entropy(
        "partial_entropy",
        "Mean partial entropy, range-scaled",
        measure=range_grid,
        read=lambda result: result.mean_partial_entropy,
        meaning="How uncertain the next interval is once this one is known, in boxes scaled to "
        "the range.",
        source="Zhang 1994",
        on_batch=_stacked(stacked.grid_entropies, 1, False),
    ),
    _entropy(
        "overall_entropy_fixed",
        "Overall entropy, fixed grid",
        measure=fixed_grid,
        read=lambda result: result.overall_entropy,
        meaning="How widely the intervals spread over boxes of a fixed width; it rises with SDNN.",
        source="Zhang 1994",
        on_batch=_stacked_rr(stacked.grid_entropies, 0, True),
    ),
    _entropy(
        "partial_entropy_fixed",
        "Mean partial entropy, fixed grid",
        measure=fixed_grid,
        read=lambda result: Noted(result.mean_partial_entropy, result.partial_note),
        meaning="How uncertain the next interval is once this one is known, in fixed boxes "
        "around the mean; it rises with RMSSD.",
        source="Zhang 1994",
        on_batch=_stacked_rr(stacked.grid_entropies, 1, True),
    ),
    _entropy(
        "sample_asymmetry",
        "Sample asymmetry",
        measure=asymmetry,
        read=lambda result: result.ratio,
        meaning="Spread above the median over spread below it; for RR, above 1 means that the "
        "heart slows down further than it speeds up.",
        source="Kovatchev 2003",
        set_by_values=True,
        clock_limit=0.2,
    ),
    _symbolic(
        "symbolic_0v_pct",
        "Words with no variation (0V)",
        read=_word_share("0V"),
        meaning="The share of three-beat words that stay on one level; it tends to rise with "
        "sympathetic activity.",
        on_batch=_stacked(stacked.symbols, 0),
    ),
    _symbolic(
        "symbolic_1v_pct",
        "Words with one variation (1V)",
        read=_word_share("1V"),
        meaning="The share of three-beat words that change level once.",
        on_batch=_stacked(stacked.symbols, 1),
    ),
    _symbolic(
        "symbolic_2lv_pct",
        "Words with two like variations (2LV)",
        read=_word_share("2LV"),
        meaning="The share of three-beat words that rise twice or fall twice.",
        on_batch=_stacked(stacked.symbols, 2),
        most_lost=0.3,
    ),
    _symbolic(
        "symbolic_2uv_pct",
        "Words with two unlike variations (2UV)",
        read=_word_share("2UV"),
        meaning="The share of three-beat words that form a peak or a valley; it tends to rise "
        "with vagal activity.",
        on_batch=_stacked(stacked.symbols, 3),
    ),
    _symbolic(
        "symbolic_entropy",
        "Word entropy",
        unit="",
        read=lambda result: result.entropy,
        meaning="How many different three-beat words occur, and how evenly.",
        bounds=POSITIVE,
        on_batch=_stacked(stacked.symbols, 4),
    ),
    _binary(
        "binary_entropy",
        "Binary word entropy",
        read=lambda result: result.entropy,
        meaning="How evenly the 32 words of five speed-ups and slow-downs occur: 0 for one word "
        "only, 1 for all alike.",
        bounds=FRACTION,
        on_batch=_stacked_rr(stacked.binary_entropies, 0),
    ),
    _binary(
        "binary_apen",
        "Binary approximate entropy",
        read=lambda result: result.apen,
        meaning="How irregular those words are within themselves: 0 for a steady rise or fall, "
        "0.71 for the most irregular words.",
        on_batch=_stacked_rr(stacked.binary_entropies, 1),
    ),
    _dynamics(
        "correlation_dim",
        "Correlation dimension",
        measure=correlation,
        read=lambda result: result.dimension,
        meaning="Roughly how many independent quantities it takes to describe the rhythm; a low "
        "value alone is no evidence of chaos.",
        source="Grassberger 1983",
        neurokit_name="HRV_CD",
        neurokit_difference="NeuroKit2 embeds in two dimensions only, so it stays under 2; it has "
        "no Theiler window, and fits across the plateau of the correlation integral.",
        most_lost=0.25,
    ),
    _dynamics(
        "capacity_dim",
        "Capacity dimension",
        measure=box_cover,
        read=lambda result: result.capacity_dimension,
        meaning="How fast the number of boxes that cover the path in phase space grows as the "
        "boxes shrink.",
        source="Zhang 1994",
        min_beats=200,
    ),
    _dynamics(
        "information_dim",
        "Information dimension",
        measure=box_cover,
        read=lambda result: result.information_dimension,
        meaning="Like the capacity dimension, but each box counts by how often it is visited.",
        source="Zhang 1994",
        min_beats=200,
    ),
    _dynamics(
        "lyapunov_max",
        "Largest Lyapunov exponent",
        unit="per step",
        measure=divergence,
        read=lambda result: Noted(result.exponent, result.caveat),
        meaning="How fast two nearly equal stretches drift apart, per beat (or sample); positive "
        "for chaos, but for noise too.",
        source="Rosenstein 1993",
        bounds=SIGNED,
        most_lost=0.3,
    ),
    _dynamics(
        "lyapunov_wolf",
        "Largest Lyapunov exponent, Wolf",
        unit="per step",
        measure=divergence,
        read=_read_wolf,
        meaning="The same rate, from one neighbour at a time; more easily misled by noise.",
        source="Wolf 1985",
        bounds=SIGNED,
        most_lost=0.3,
    ),
    _recurrence(
        "recurrence_rate_pct",
        "Recurrence rate",
        "%",
        read=lambda result: result.mean("rate_pct"),
        meaning="The share of pairs of stretches that look alike.",
        bounds=PERCENT,
    ),
    _recurrence(
        "determinism_pct",
        "Determinism",
        "%",
        read=lambda result: result.mean("determinism_pct"),
        meaning="The share of recurrences on diagonal lines, where two stretches go on looking "
        "alike; overlapping stretches make it high even for noise.",
        bounds=PERCENT,
    ),
    _recurrence(
        "laminarity_pct",
        "Laminarity",
        "%",
        read=lambda result: result.mean("laminarity_pct"),
        meaning="The share of recurrences on vertical lines, where the rhythm lingers in a state.",
        bounds=PERCENT,
    ),
    _recurrence(
        "longest_line",
        "Longest diagonal line",
        "steps",
        read=lambda result: result.mean("longest_line"),
        meaning="The most beats (or samples) for which two stretches stay alike.",
        most_lost=0.05,
    ),
    _recurrence(
        "mean_line",
        "Mean diagonal line",
        "steps",
        read=lambda result: result.mean("mean_line"),
        meaning="For how many beats (or samples) two stretches stay alike, on average.",
        most_lost=0.05,
    ),
    _recurrence(
        "line_entropy",
        "Line entropy",
        "",
        read=lambda result: result.mean("line_entropy"),
        meaning="How varied the lengths of the diagonal lines are.",
        most_lost=0.1,
    ),
)
