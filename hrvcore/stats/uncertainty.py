"""Put a 95% confidence interval beside each index that can have a valid one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hrvcore.catalog import CATALOG
from hrvcore.catalog.evaluate import Estimate
from hrvcore.catalog.index import Index
from hrvcore.core.arrays import Progress
from hrvcore.core.nn import NNSeries
from hrvcore.measures.series import varies
from hrvcore.settings import Settings
from hrvcore.stats.coverage import BANDS, Band, find_bands, measured_coverage
from hrvcore.stats.rate_change import find_rate_change_bpm
from hrvcore.stats.sieve import has_too_many_gaps
from hrvcore.stats.spread import N_BATCHES, draw_replicates, interval
from hrvcore.stats.stationarity import describe_level_drift, describe_unsteady_parts

# From here on a real heart changes more slowly than the sieve can model, which batches do see.
BATCHES_CHECK_FROM = 600


def add_intervals(
    nn: NNSeries,
    estimates: dict[str, Estimate],
    settings: Settings,
    progress: Progress | None = None,
) -> dict[str, Estimate]:
    """Return the estimates, each with its interval or a note on why it has none.

    The interval is for the value around which recordings of this length and state would scatter.
    It is seeded, and does not depend on which other indices are present.
    """
    result = dict(estimates)
    keys_by_band: dict[Band, list[str]] = {}
    for key, estimate in estimates.items():
        if estimate.value is None:
            continue
        band, obstacle = _choose_band(nn, key)
        if band:
            keys_by_band.setdefault(band, []).append(key)
        else:
            result[key] = _refused(estimate, obstacle)
    for band, keys in keys_by_band.items():
        result |= _bound(nn, {key: estimates[key] for key in keys}, band, settings, progress)
    return result


def describe_rate_change(nn: NNSeries) -> tuple[str, ...]:
    """Say so where the rate follows a ramp or a manoeuvre."""
    # Nobody takes many hours for one state, so there a change is no news.
    if len(nn) > BANDS[-1].longest or not (rates_bpm := find_rate_change_bpm(nn)):
        return ()
    return (
        f"The heart rate is changing, between {rates_bpm[0]:.0f} and {rates_bpm[1]:.0f} bpm, as "
        "it does on standing up, straining or exercising. That is no fault of the recording. The "
        "indices then mostly describe the change, and have no confidence interval. To compare "
        "before and after, make a segment of each.",
    )


def warn_if_unsteady(nn: NNSeries, estimates: Mapping[str, Estimate]) -> tuple[str, ...]:
    """Return a warning where there are intervals, and the recording is measurably not steady."""
    if all(estimate.low is None for estimate in estimates.values()):
        return ()
    finding = describe_unsteady_parts(nn)
    if not finding:
        return ()
    return (
        f"Not steady: from one fifth of these beats to another, {finding}. The confidence "
        "intervals assume one steady state, so they may be too narrow. Choose a steadier segment.",
    )


def describe_intervals(n_intervals: int, settings: Settings) -> str:
    """Return a sentence for a methods section; empty at a length that gets no intervals."""
    bands = find_bands(n_intervals)
    if not bands:
        return ""
    batches = "eight consecutive parts of the recording"
    sieve = (
        f"{settings.intervals.replicates} replicates of an autoregressive sieve bootstrap "
        f"(seed {settings.intervals.seed})"
    )
    if bands[0].method == "batches":
        source = f"{batches} (or, for an index on which these fail, {sieve})"
    elif n_intervals >= BATCHES_CHECK_FROM:
        source = f"{sieve} or from {batches}, whichever gave the wider one"
    else:
        source = sieve
    return (
        f"95% confidence intervals are the value ± t standard errors from {source}, widened where "
        "simulation showed the need, and given only for indices whose simulated coverage was at "
        "least 88%."
    )


def _choose_band(nn: NNSeries, key: str) -> tuple[Band | None, str]:
    """Return the first band whose method is known to cover this index, or else the obstacle."""
    if len(nn) < BANDS[0].shortest:
        return None, f"under {BANDS[0].shortest} beats"
    if len(nn) > BANDS[-1].longest:
        return None, f"over {BANDS[-1].longest:,} beats are not one steady state"
    if not varies(nn.nn_ms):
        return None, "the beats do not vary"
    if find_rate_change_bpm(nn):
        return None, "the heart rate is changing"
    if CATALOG[key].reads_signals:
        return None, "the signals cannot be resampled"
    measured = measured_coverage().get(key, {})
    bands = [band for band in find_bands(len(nn)) if band.name in measured]
    if not bands:
        return None, "not validated at this length"
    band = next((band for band in bands if measured[band.name].holds), None)
    if band is None:
        return None, "it missed too often in simulation"
    if band.method == "sieve" and has_too_many_gaps(nn):
        return None, "too many gaps"
    return band, ""


def _bound(
    nn: NNSeries,
    estimates: dict[str, Estimate],
    band: Band,
    settings: Settings,
    progress: Progress | None,
) -> dict[str, Estimate]:
    indices = [CATALOG[key] for key in estimates]
    columns = draw_replicates(band.method, nn, indices, settings, progress).T
    drift = describe_level_drift(nn)
    result = {}
    for index, replicates in zip(indices, columns, strict=True):
        estimate = estimates[index.key]
        assert estimate.value is not None
        coverage = measured_coverage()[index.key][band.name]
        limits = interval(
            index, estimate.value, replicates, band.method, coverage.widening, len(nn), settings
        )
        if limits is None:
            lacking = np.isnan(replicates).any()
            reason = "needs more beats" if lacking else "resampling does not move it"
            result[index.key] = _refused(estimate, reason)
            continue
        result[index.key] = replace(estimate, low=limits[0], high=limits[1])
        if drift and not coverage.holds_under_drift:
            note = f"Not steady: {drift}, so the 95% CI is too narrow."
            result[index.key] = _noted(result[index.key], note)
    if band.method == "sieve" and len(nn) >= BATCHES_CHECK_FROM:
        checked = [i for i in indices if result[i.key].low is not None and _fits_a_batch(i, nn)]
        result |= _widen_to_batches(nn, result, checked, settings)
    return result


def _fits_a_batch(index: Index, nn: NNSeries) -> bool:
    """Tell whether a batch is as long as advised, so that its own noise does not mislead."""
    return (
        len(nn) / N_BATCHES >= index.advised_beats
        and nn.duration_s / N_BATCHES >= index.advised_duration_s
    )


def _widen_to_batches(
    nn: NNSeries, estimates: dict[str, Estimate], indices: Sequence[Index], settings: Settings
) -> dict[str, Estimate]:
    result = {}
    columns = draw_replicates("batches", nn, indices, settings).T
    for index, batches in zip(indices, columns, strict=True):
        found = estimates[index.key]
        assert found.value is not None and found.low is not None and found.high is not None
        if limits := interval(index, found.value, batches, "batches", 1, len(nn), settings):
            low, high = min(found.low, limits[0]), max(found.high, limits[1])
            result[index.key] = replace(found, low=low, high=high)
    return result


def _refused(estimate: Estimate, reason: str) -> Estimate:
    return _noted(estimate, f"No 95% CI: {reason}.")


def _noted(estimate: Estimate, note: str) -> Estimate:
    return replace(estimate, note=f"{estimate.note} {note}".strip())
