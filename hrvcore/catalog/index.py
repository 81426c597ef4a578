"""What an entry of the catalog declares."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, NamedTuple

from hrvcore.core.arrays import Floats
from hrvcore.core.nn import NNSeries
from hrvcore.measures.series import Batch
from hrvcore.settings import Settings

# A measure takes an NNSeries and Settings, and returns its evidence, or raises Undefined.
Measure = Callable[..., Any]
BatchForm = Callable[[Batch, Settings], Floats]

# The lowest and highest value that an index can take.
Bounds = tuple[float, float]
POSITIVE: Bounds = (0.0, math.inf)
SIGNED: Bounds = (-math.inf, math.inf)
FRACTION: Bounds = (0.0, 1.0)
PERCENT: Bounds = (0.0, 100.0)


class Noted(NamedTuple):
    """A value with a caveat that belongs to this index alone."""

    value: float
    note: str


@dataclass(frozen=True)
class Index:
    """One index, declared once.

    Attributes
    ----------
    measure
        Runs once for all the indices that share it. The ``note`` of its result, if it has one,
        goes beside each of them.
    read
        Takes the value from the measure's result. It may raise Undefined.
    meaning
        One plain sentence, for a first-year student.
    source
        Author and year; a key of the ``REFERENCES`` beside the entry.
    min_beats, min_duration_s
        Below these there is no value.
    advised_beats, advised_duration_s
        Below these the value comes with a warning.
    keeps_trend
        True for an index of level or slow drift, which detrending must not touch.
    bounds
        The values that it can take at all, or a function that reads them from the settings.
    kind
        A ``count`` of events grows with the length, and can be zero, as can their ``rate``.
        An ``angle`` wraps round. Anything else is an ``amount``.
    essential
        True for the few indices of a large family that its table shows at first.
    skewed
        True where people differ by a factor, so that groups are compared on the log scale.
    set_by_values
        True where the intervals give the same value in any order.
    set_by_spectrum
        True where the mean and the power spectrum fix the value, exactly or nearly.
    neurokit_name
        NeuroKit2's column for the same index, such as ``HRV_RMSSD``.
    neurokit_factor
        What turns NeuroKit2's value into our unit: 100 for a fraction that we give in percent.
    neurokit_difference
        Why NeuroKit2's value can differ from ours; empty where the two are the same.
    from_neurokit
        True where ``nk.hrv_time`` gives the reported value, and ``measure`` is its fast kernel.
    reads_signals
        True where ``measure`` takes the recording as a third argument. It cannot be resampled.
    clock_limit
        The coarsest tick of the recorder's clock that leaves the value alone, as a multiple of
        RMSSD; or a function that reads it, in ms, from the measure's result.
        ``python -m benchmarks.clock`` shows whether it fits.
    most_lost
        The share of a window that may lack usable beats. Up to it, a chest strap's gaps shift the
        median of five-minute values by under a tenth; ``python -m benchmarks.gaps`` shows it.
        Only the level of the rate goes beyond half, where a stretch is graded poor.
    read_variant
        For a key that has more than one meaning, says in a sentence which one a series gets.
    running
        Its value on every segment of one length at once, from running sums.
    on_batch
        Its value on many series at once. Where that raises Undefined, they are taken one by one.
    """

    key: str
    label: str
    unit: str
    family: str
    measure: Measure
    read: Callable[[Any], float | Noted]
    meaning: str
    source: str
    min_beats: int = 2
    min_duration_s: float = 0
    advised_beats: int = 0
    advised_duration_s: float = 0
    keeps_trend: bool = False
    _: KW_ONLY
    bounds: Bounds | Callable[[Settings], Bounds] = POSITIVE
    kind: Literal["amount", "count", "rate", "angle"] = "amount"
    essential: bool = False
    skewed: bool = False
    set_by_values: bool = False
    set_by_spectrum: bool = False
    neurokit_name: str = ""
    neurokit_factor: float = 1
    neurokit_difference: str = ""
    from_neurokit: bool = False
    reads_signals: bool = False
    clock_limit: float | Callable[[Any], float] = math.inf
    most_lost: float = 0.5
    read_variant: Callable[[NNSeries, Settings], str] | None = None
    running: Callable[[NNSeries, int, Settings], Floats] | None = None
    on_batch: BatchForm | None = None

    def variant(self, nn: NNSeries, settings: Settings) -> str:
        """Say which meaning the key has here. Values of different variants must not be mixed."""
        return self.read_variant(nn, settings) if self.read_variant else ""

    def bounds_under(self, settings: Settings) -> Bounds:
        """Return the lowest and highest possible value with these settings."""
        return self.bounds(settings) if callable(self.bounds) else self.bounds

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as a reference to the catalog, because ``read`` is often a lambda."""
        declared = vars(_from_catalog(self.key, {}))
        changes = {name: value for name, value in vars(self).items() if value != declared[name]}
        return _from_catalog, (self.key, changes)

    @property
    def digest(self) -> str:
        return f"index:{self.key}"

    @property
    def title(self) -> str:
        """The label with its unit, for an axis or a column."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def needs(self) -> str:
        """The length it needs, in words."""
        least = describe_length(self.min_beats, self.min_duration_s)
        if self.advised_beats or self.advised_duration_s:
            return (
                f"{least}; {describe_length(self.advised_beats, self.advised_duration_s)} advised"
            )
        return least


def _from_catalog(key: str, changes: dict[str, Any]) -> Index:
    from hrvcore.catalog import CATALOG

    return replace(CATALOG[key], **changes)


def describe_length(beats: int, duration_s: float) -> str:
    if not duration_s:
        return f"{beats:,} intervals"
    if duration_s >= 3600:
        return f"{duration_s / 3600:g} h"
    return f"{duration_s / 60:g} min" if duration_s >= 60 else f"{duration_s:g} s"
