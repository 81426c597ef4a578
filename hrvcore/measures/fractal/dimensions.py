"""Dimensions of the series read as a curve: 1 for a line, 1.5 for a random walk, 2 for noise."""

from dataclasses import replace

import numpy as np

from hrvcore.core.arrays import Floats, Ints, hann_window, spread_starts
from hrvcore.core.errors import Undefined
from hrvcore.measures.fractal import kernels
from hrvcore.measures.fractal.exponents import rescaled_ranges
from hrvcore.measures.fractal.fit import Scaling, Slopes, fit_scaling, with_unit
from hrvcore.measures.fractal.scales import Plan, ScaleLimits, plan_scales
from hrvcore.measures.series import Series, varies
from hrvcore.settings.fractal import Fractal

HIGUCHI = ScaleLimits(name="higuchi", smallest=1, min_windows=3, dense=True)
BOX = ScaleLimits(name="box", smallest=4, min_windows=4, multiple=kernels.STEPS_PER_BOX)
RESCALED_RANGE = ScaleLimits(name="rs", smallest=4, min_windows=2)
DISPERSION = ScaleLimits(name="dispersion", smallest=1, min_windows=8)
SPECTRAL = ScaleLimits(name="spectral", smallest=4, min_windows=4)

_EDGE_TOLERANCE = 1e-9
_PLAUSIBLE_DIMENSIONS = (0.9, 2.1)


def higuchi(series: Series, fractal: Fractal) -> Scaling:
    """Measure the curve's length with every k-th point (Higuchi 1988).

    L(k) = mean |x[i + k] − x[i]| × (N − 1) / k², and L(k) ∝ k^−D.
    """
    plan = plan_scales(series, HIGUCHI, fractal.fit_range("higuchi"))
    changes = plan.measure(kernels.average_lags, kernels.CURVE_LENGTH)
    lengths = changes * (plan.size - 1) / plan.scales**2
    titles = ("Step k", with_unit("Curve length", series.unit))
    return _fit_dimension(plan, lengths, titles, offset=0, gain=-1)


def box_counting(series: Series, fractal: Fractal) -> Scaling:
    """Count the boxes of side w that cover the curve in the unit square: N(w) ∝ w^−D.

    A sampled curve hides more of its height in a narrow column than in a wide one. The matched
    count looks at every column through equally many points, so that the loss cancels in the slope.
    The plain grid is that of Mojahedy 2005.
    """
    plan = plan_scales(series, BOX, fractal.fit_range("box"))
    raised = plan.values - plan.values.min(axis=-1, keepdims=True)
    unit = replace(plan, values=raised / raised.max(axis=-1, keepdims=True))
    sides = plan.scales / (plan.size - 1)
    if fractal.box_method == "grid":
        boxes_per_column = np.array([_count_grid_boxes(unit, width) for width in plan.scales]).T
    else:
        heights = unit.measure(kernels.average_lags, kernels.COLUMN_HEIGHT)
        boxes_per_column = heights / sides
    n_boxes = boxes_per_column / sides
    return _fit_dimension(plan, n_boxes, ("Box width", "Boxes needed"), offset=0, gain=-1)


def _count_grid_boxes(unit: Plan, width: int) -> Floats:
    """Return the mean count of grid boxes that the curve enters in a column."""
    side = width / (unit.size - 1)
    starts = np.concatenate([np.arange(start, stop - width, width) for start, stop in unit.runs])
    columns = unit.values[..., starts[:, None] + np.arange(width + 1)] / side
    # A curve that only touches the edge of a box does not enter it.
    top_edges = np.ceil(columns.max(axis=-1) - _EDGE_TOLERANCE)
    bottom_edges = np.floor(columns.min(axis=-1) + _EDGE_TOLERANCE)
    return np.maximum(top_edges - bottom_edges, 1).mean(axis=-1)


def rescaled_range(series: Series, fractal: Fractal) -> Scaling:
    """Take the rescaled range of the curve's increments in windows of n: R/S ∝ n^(2 − D)."""
    plan = plan_scales(series, RESCALED_RANGE, fractal.fit_range("rs"))
    _require_varying_increments(plan.values)
    # A run has one increment fewer than it has values.
    increments = replace(plan, values=np.diff(plan.values), runs=plan.runs - np.array([0, 1]))
    ratios = rescaled_ranges(increments, fractal)
    return _fit_dimension(plan, ratios, ("Window", "R/S of the steps"), offset=2, gain=-1)


def dispersion(series: Series, fractal: Fractal) -> Scaling:
    """Average the curve's increments in bins of n: their SD ∝ n^(1 − D).

    Dividing by the mean increment, which is near zero, would not change the slope, and is left out.
    """
    plan = plan_scales(series, DISPERSION, fractal.fit_range("dispersion"))
    _require_varying_increments(plan.values)
    sds_of_sums = plan.measure(kernels.average_lags, kernels.DISPERSION)
    titles = ("Bin", with_unit("SD of the mean step", series.unit))
    return _fit_dimension(plan, sds_of_sums / plan.scales, titles, offset=1, gain=-1)


def spectral(series: Series, fractal: Fractal) -> Scaling:
    """Fit the power spectrum, P ∝ 1/f^β, against the period 1/f: D = (5 − β) / 2."""
    n_cycles = SPECTRAL.min_windows  # of the longest period, in each segment
    plan = plan_scales(series, SPECTRAL, fractal.fit_range("spectral"), span=n_cycles)
    plan = replace(plan, scales=plan.scales[plan.scales <= plan.high])
    frequencies, density = _estimate_density(plan.values, plan.runs, width=n_cycles * plan.high)
    powers = _average_bands(frequencies, density, plan.scales)
    unit = f"{series.unit}²·{series.step}" if series.unit else ""
    titles = ("Period 1/f", with_unit("Power density", unit))
    return _fit_dimension(plan, powers, titles, offset=2.5, gain=-0.5)


def _estimate_density(values: Floats, runs: Ints, width: int) -> tuple[Floats, Floats]:
    """Return Welch's spectrum without its zero frequency, from segments that span no gap."""
    starts = np.concatenate(
        [first + spread_starts(stop - first, width, width / 2) for first, stop in runs.tolist()]
    )
    segments = values[..., starts[:, None] + np.arange(width)]
    taper = hann_window(width)
    weighted_means = segments @ taper / taper.sum()
    transforms = np.fft.rfft((segments - weighted_means[..., None]) * taper)
    density = 2 * (np.abs(transforms) ** 2).mean(axis=-2) / (taper @ taper)
    return np.fft.rfftfreq(width)[1:], density[..., 1:]


def _average_bands(frequencies: Floats, density: Floats, periods: Ints) -> Floats:
    """Average the density with triangular weights that end an octave either side of 1 / period.

    Bands of equal width in octaves keep a power law's slope, and weigh each octave alike.
    """
    octaves_away = np.abs(np.log2(frequencies) + np.log2(periods)[:, None])
    weights = np.maximum(1 - octaves_away, 0)
    return density @ weights.T / weights.sum(axis=1)


def _require_varying_increments(values: Floats) -> None:
    if not all(map(varies, np.atleast_2d(np.diff(values)))):
        raise Undefined("Undefined: the series is a straight line, so its steps do not vary.")


def _fit_dimension(
    plan: Plan, heights: Floats, titles: tuple[str, str], *, offset: float, gain: float
) -> Scaling:
    """Fit the log-log points. The dimension is ``offset + gain × slope``."""
    scaling = fit_scaling(plan, heights, titles, offset, gain)
    lowest, highest = _PLAUSIBLE_DIMENSIONS
    if isinstance(scaling, Slopes) or lowest <= scaling.value <= highest:
        return scaling
    warning = "The dimension lies outside 1 to 2: no fractal curve at these scales."
    return replace(scaling, note=f"{warning} {scaling.note}".strip())
