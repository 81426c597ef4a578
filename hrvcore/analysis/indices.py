"""From a recording to its indices: the one path that pages, command line and scripts share."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from hrvcore.analysis.preparation import prepare
from hrvcore.catalog import CATALOG, select, unknown_index
from hrvcore.catalog.breathing import warn_of_breathing
from hrvcore.catalog.evaluate import Estimate, evaluate
from hrvcore.cleaning.clean import Cleaned
from hrvcore.cleaning.quality import Quality
from hrvcore.core.arrays import Progress
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Recording
from hrvcore.core.text import format_number
from hrvcore.settings import Settings
from hrvcore.stats.uncertainty import add_intervals, describe_rate_change, warn_if_unsteady

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Results(Mapping[str, Estimate]):
    """Indices by key. Each has ``value``, ``low``, ``high`` and ``note``.

    Attributes
    ----------
    n_intervals
        How many intervals were analysed, after cleaning.
    warnings
        What to know about the recording before trusting any index.
    settings
        The settings that were used.
    quality
        How far the numbers can be trusted: ``grade`` is "good", "fair" or "poor"; ``reasons`` are
        sentences, each also among the warnings; ``rmssd_low_ms`` and ``rmssd_high_ms`` say how far
        RMSSD could move if the doubtful beats were decided otherwise.

    Examples
    --------
    >>> import hrvcore
    >>> recording = hrvcore.Recording.from_rr([800, 830] * 60)
    >>> results = hrvcore.analyze(recording, "time", intervals=False)
    >>> results["mean_rr_ms"].value, results.n_intervals
    (815.0, 120)
    >>> results.to_frame().loc["rmssd_ms", "unit"]
    'ms'
    """

    _estimates: dict[str, Estimate]
    n_intervals: int
    warnings: tuple[str, ...]
    settings: Settings
    quality: Quality

    def __getitem__(self, key: str) -> Estimate:
        if key in self._estimates:
            return self._estimates[key]
        raise KeyError(f"{key} was not asked for." if key in CATALOG else str(unknown_index(key)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    def __repr__(self) -> str:
        return f"Results({len(self)} indices of {self.n_intervals} intervals, {self.quality.grade})"

    def _repr_html_(self) -> str:
        warnings = "".join(f"<p>⚠ {html.escape(warning)}</p>" for warning in self.warnings)
        return (
            f"<p>Quality: <b>{self.quality.grade}</b></p>"
            + warnings
            + self.to_frame().to_html(na_rep="–", float_format=format_number)
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each index, by key.

        The columns are label, family, value, low, high, unit, note, and neurokit, which is the
        index's name in NeuroKit2.
        """
        import pandas as pd

        columns = ["label", "family", "value", "low", "high", "unit", "note", "neurokit"]
        rows = []
        for key, estimate in self.items():
            index = CATALOG[key]
            declared = {"label": index.label, "family": index.family, "unit": index.unit}
            rows.append(declared | asdict(estimate) | {"neurokit": index.neurokit_name})
        frame = pd.DataFrame(rows, pd.Index(list(self), name="key"), columns)
        return frame.astype(dict.fromkeys(["value", "low", "high"], float))

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, ready for strict JSON."""
        return {
            "n_intervals": self.n_intervals,
            "indices": {key: asdict(estimate) for key, estimate in self.items()},
            "quality": {
                "grade": self.quality.grade,
                "reasons": list(self.quality.reasons),
                "rmssd_low_ms": self.quality.rmssd_low_ms,
                "rmssd_high_ms": self.quality.rmssd_high_ms,
            },
            "warnings": list(self.warnings),
            "settings": self.settings.to_dict(),
        }


def analyze(
    recording: Recording,
    only: str | Iterable[str] | None = None,
    clean: bool = True,
    intervals: bool = True,
    *,
    settings: Settings | None = None,
    segment_s: tuple[float, float] | None = None,
) -> Results:
    """Compute HRV indices.

    Parameters
    ----------
    recording
        From ``read``, ``Recording.from_rr`` or ``Recording.from_ecg``.
    only
        Keys or families of the indices wanted; all by default.
    clean
        False analyses every interval as recorded, whatever the settings say.
    intervals
        False skips the confidence intervals, which take most of the time.
    settings
        Parameters other than the defaults.
    segment_s
        Start and end of the stretch to analyse, in seconds from the start of the recording.

    Returns
    -------
    Results
        An index that the recording cannot support has the value None and the reason as its note.

    Examples
    --------
    >>> import hrvcore
    >>> recording = hrvcore.Recording.from_rr([800, 830] * 60)
    >>> results = hrvcore.analyze(recording, only=["rmssd_ms", "lf_ms2"], intervals=False)
    >>> results["rmssd_ms"].value
    30.0
    >>> results["lf_ms2"].note
    'Too short: needs 2 min of usable beats, has 98 s.'
    """
    cleaned, settings = prepare(recording, clean, settings, segment_s)
    return analyze_cleaned(recording, cleaned, only, intervals, settings)


def analyze_cleaned(
    recording: Recording,
    cleaned: Cleaned,
    only: str | Iterable[str] | None,
    intervals: bool,
    settings: Settings,
) -> Results:
    """Compute the indices of beats that are already cleaned and cut to a segment."""
    estimates = evaluate(cleaned.nn, select(only), settings, recording, by_neurokit=True)
    if intervals:
        estimates = add_intervals(cleaned.nn, estimates, settings)
    return collect_results(recording, cleaned, estimates, settings)


def collect_results(
    recording: Recording, cleaned: Cleaned, estimates: dict[str, Estimate], settings: Settings
) -> Results:
    """Join estimates with the grade and with every warning that bears on them."""
    unsteady = describe_rate_change(cleaned.nn) or warn_if_unsteady(cleaned.nn, estimates)
    of_breathing = warn_of_breathing(estimates, cleaned.nn, settings, recording)
    warnings = (*cleaned.warnings_after(recording.source), *unsteady, *of_breathing)
    return Results(estimates, len(cleaned.nn), warnings, settings, cleaned.quality)


def finish_estimates(
    nn: NNSeries,
    first: dict[str, Estimate],
    settings: Settings,
    progress: Progress | None = None,
) -> dict[str, Estimate]:
    """Do the slow part, for a page that shows values at once: NeuroKit2's, and the intervals."""
    shared = [index for index in select(first) if index.from_neurokit]
    estimates = first | evaluate(nn, shared, settings, by_neurokit=True)
    return add_intervals(nn, estimates, settings, progress=progress)
