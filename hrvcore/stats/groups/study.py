"""A table of values by subject, group and condition, from recordings or from a file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hrvcore.catalog.evaluate import Estimate
from hrvcore.catalog.index import Index
from hrvcore.core.arrays import fingerprint
from hrvcore.core.errors import HrvError
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Recording
from hrvcore.core.text import folded, usual_spellings
from hrvcore.settings import Settings
from hrvcore.stats.wording import name_some

DESIGN_COLUMNS = ["subject", "group", "condition"]
HEART_RATE = "heart_rate_bpm"
PART_COLUMNS = ["recording", "segment", *DESIGN_COLUMNS, "n_intervals", "duration_s"]
PART_COLUMNS += [HEART_RATE, "fs_hz", "is_pulse", "quality"]


@dataclass(frozen=True, eq=False)
class Part:
    """The cleaned beats of one recording or segment, and whose they are."""

    recording: str
    segment: str
    subject: str
    group: str
    condition: str
    covariates: Mapping[str, float]
    nn: NNSeries
    changed_pct: float = 0.0
    warnings: tuple[str, ...] = ()
    grade: str = ""
    fs_hz: float = math.nan  # of the clock that timed the beats, where it is known
    span_s: tuple[float, float] | None = None
    signals: Recording | None = None  # for the indices that read more than the beats

    @property
    def name(self) -> str:
        return f"{self.recording} ({self.segment})" if self.segment else self.recording


@dataclass(frozen=True, eq=False)
class Study:
    """Values to compare.

    Attributes
    ----------
    table
        A row for each recording or segment: subject, group, condition, then numbers.
    titles
        The columns that can be tested, each with its name for people.
    covariates
        The columns that they can be correlated with.
    notes
        The caveat on a value, or the reason for a missing one, by row number and column.
    condition_order
        Conditions that come first, in this order.
    variants
        For a key with more than one meaning: each meaning that occurs, with who has it.
    respelled
        Sentences on the names that were joined: ``P01`` and ``p01`` must not be two people.
    """

    table: pd.DataFrame
    titles: Mapping[str, str]
    covariates: Sequence[str] = ()
    notes: Mapping[tuple[int, str], str] = field(default_factory=dict)
    condition_order: Sequence[str] = ()
    variants: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    respelled: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for role in DESIGN_COLUMNS:
            usual = usual_spellings(self.table[role])
            if joined := [f"{name!r} as {one!r}" for name, one in usual.items() if name != one]:
                table = self.table.assign(**{role: self.table[role].map(usual)})
                sentence = (
                    f"Spellings that differ only in case, spacing or encoding were taken for one "
                    f"{role}: {name_some(joined)}. If they are not one, rename them."
                )
                object.__setattr__(self, "table", table)
                object.__setattr__(self, "respelled", (*self.respelled, sentence))

    @property
    def digest(self) -> str:
        described = (self.titles, repr(self.notes), self.condition_order, self.variants)
        return fingerprint(self.table.to_csv(), *described, self.respelled)

    def levels(self, factor: str) -> list[str]:
        """Return the groups or conditions in their given order, or else as they first appear."""
        if factor != "condition":
            return [level for level in self.table[factor].unique() if level]
        # The fullest subjects go first, as one who lacks a condition would send it to the end.
        counts = self.table.groupby("subject")["condition"].transform("nunique").to_numpy()
        present = {folded(level): level for level in self.table["condition"].unique() if level}
        appearing = self.table["condition"].iloc[np.argsort(-counts, kind="stable")]
        ordered = dict.fromkeys(map(folded, [*self.condition_order, *appearing.unique()]))
        return [present[level] for level in ordered if level in present]

    def check_one_group_each(self) -> None:
        grouped = self.table[self.table["group"] != ""]
        n_groups = grouped.groupby("subject")["group"].nunique()
        if (n_groups > 1).any():
            raise HrvError(
                f"Subject {n_groups.idxmax()!r} is in more than one group. If these are different "
                "people, give them different names; if one person was measured twice, use "
                "conditions."
            )

    def check_one_meaning(self, key: str) -> None:
        if len(self.variants.get(key, ())) > 1:
            meanings = " ".join(
                f"{name_some(names, most=3)}: {meaning}"
                for meaning, names in self.variants[key].items()
            )
            raise HrvError(
                f"{self.titles[key]} does not mean the same in all recordings. {meanings} Compare "
                "equal lengths, or turn off the setting spectrum.split_ulf."
            )

    def by_subject(self, columns: Sequence[str]) -> pd.DataFrame:
        """Average the rows of each subject and condition, so that nobody counts twice."""
        grouped = self.table.groupby(DESIGN_COLUMNS, sort=False)
        return grouped[list(dict.fromkeys(columns))].mean().reset_index()

    def to_long(self) -> pd.DataFrame:
        """Return a row for each value."""
        described = self.table.drop(columns=list(self.titles))
        blocks = [
            described.assign(
                index=key,
                value=self.table[key],
                note=[self.notes.get((row, key), "") for row in self.table.index],
            )
            for key in self.titles
        ]
        return pd.concat(blocks).sort_index(kind="stable").reset_index(drop=True)

    def to_wide(self) -> pd.DataFrame:
        """Return a row for each subject, with a column for each index and condition."""
        whose = ["subject", "group"]
        covariates = [name for name in self.covariates if name not in self.titles]
        wide = self.table.groupby(whose, sort=False)[covariates].mean()
        values = self.by_subject(list(self.titles)).set_index(whose)
        columns = {
            f"{key}_{condition}" if condition else key: rows[key].reindex(wide.index)
            for key in self.titles
            for condition, rows in values.groupby("condition", sort=False)
        }
        return pd.concat([wide, pd.DataFrame(columns)], axis=1).reset_index()


def assemble(
    parts: Sequence[Part],
    indices: Sequence[Index],
    estimates: Sequence[Mapping[str, Estimate]],
    settings: Settings,
    condition_order: Sequence[str] = (),
) -> Study:
    """Lay out the estimates of each part as a row. A missing value is NaN with a note."""
    titles = {index.key: index.title for index in indices}
    named = dict.fromkeys(name for part in parts for name in part.covariates)
    covariates = [name for name in named if name not in (*PART_COLUMNS, *titles)]
    rows = []
    notes: dict[tuple[int, str], str] = {}
    variants: dict[str, dict[str, list[str]]] = {}
    for number, (part, found) in enumerate(zip(parts, estimates, strict=True)):
        notes |= {(number, key): found[key].note for key in titles if found[key].note}
        for index in indices:
            if found[index.key].value is not None and (meaning := index.variant(part.nn, settings)):
                variants.setdefault(index.key, {}).setdefault(meaning, []).append(part.name)
        whose = [part.recording, part.segment, part.subject, part.group, part.condition]
        values = [*map(part.covariates.get, covariates), *(found[key].value for key in titles)]
        nn = part.nn
        heart_rate_bpm = 60 * len(nn) / nn.duration_s if len(nn) else math.nan
        is_pulse = int(bool(part.signals and part.signals.is_pulse))
        facts = [len(nn), nn.duration_s, heart_rate_bpm, part.fs_hz, is_pulse, part.grade]
        rows.append([*whose, *facts, *np.array(values, dtype=float)])
    table = pd.DataFrame(rows, columns=[*PART_COLUMNS, *covariates, *titles])
    return Study(table, titles, covariates, notes, condition_order, variants)
