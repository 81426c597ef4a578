"""What could mislead in a comparison, besides the index itself."""

from collections.abc import Sequence

import pandas as pd
from scipy import stats

from hrvcore.catalog import CATALOG
from hrvcore.core.text import format_duration
from hrvcore.measures.frequency import ULF_FROM_S
from hrvcore.stats.groups.study import DESIGN_COLUMNS, HEART_RATE, Study
from hrvcore.stats.wording import name_some

_NOTABLE_LENGTH_RATIO = 1.1
_NOTABLE_HEART_RATE_BPM = 5
_NOTABLE_SAMPLING_RATIO = 1.5
_NOTABLE_SHARE = 0.25
_FEW_SUBJECTS = 6
# Lenient, since a difference can distort a comparison without being significant itself.
_UNLIKELY_BY_CHANCE = 0.1


def warn_of_factor(study: Study, factor: str, accounted_for: Sequence[str] = ()) -> list[str]:
    """Name the ways in which the groups, or the conditions, were not recorded alike.

    ``accounted_for`` holds the columns that are tested or adjusted for.
    """
    table = study.table[study.table[factor] != ""]
    if table[factor].nunique() < 2:
        return []
    found = [
        _compare_lengths(table, factor),
        _compare_sampling(table, factor),
        _compare_signals(table, factor),
        _compare_grades(table, factor),
        _count_subjects(table, factor),
    ]
    if factor == "group" and not {HEART_RATE, "mean_hr_bpm", "mean_rr_ms"} & set(accounted_for):
        found.append(_compare_heart_rates(table))
    return [warning for warning in found if warning]


def warn_of_values(study: Study, keys: Sequence[str]) -> list[str]:
    """Name joined spellings, repeated rows, and the values that are missing or carry a note."""
    table, found = study.table, list(study.respelled)
    if table.duplicated(DESIGN_COLUMNS).any():
        found.append("Rows of the same subject and condition were averaged, so each counts once.")
    found += _name_poor(table)
    for key in keys:
        if key not in study.variants and _could_change_meaning(table, key):
            found.append(
                f"{study.titles[key]} may not mean the same in all rows: from three hours on, ULF "
                "is split off from it. Compare equal lengths, or turn off spectrum.split_ulf."
            )
        missing = table.index[table[key].isna()]
        noted = [row for row in table.index if (row, key) in study.notes]
        if len(missing):
            reason = study.notes.get((missing[0], key), "")
            count = f"{len(missing)} of {len(table)} rows"
            found.append(f"{study.titles[key]} has no value in {count}. {reason}".strip())
        elif noted:
            count = f"{len(noted)} of {len(table)} rows"
            found.append(f"{study.titles[key]}, in {count}: {study.notes[noted[0], key]}")
    return found


def _could_change_meaning(table: pd.DataFrame, key: str) -> bool:
    """Ready values do not say which band they are of, but their lengths may."""
    index = CATALOG.get(key)
    if not (index and index.read_variant and index.family == "frequency" and "duration_s" in table):
        return False
    lengths_s = table.loc[table[key].notna(), "duration_s"]
    # Gaps do not count in a length, so one just under the limit could lie on either side.
    return bool(lengths_s.min() < ULF_FROM_S and lengths_s.max() >= 0.95 * ULF_FROM_S)


def _name_poor(table: pd.DataFrame) -> list[str]:
    if "quality" not in table or (poor := table[table["quality"] == "poor"]).empty:
        return []
    whose = poor[["subject", "condition"]].itertuples(index=False)
    names = [f"{subject} ({state})" if state else subject for subject, state in whose]
    return [f"Of poor quality, and included: {name_some(names)}. Check or exclude them."]


def _count_subjects(table: pd.DataFrame, factor: str) -> str:
    fewest = table.groupby(factor)["subject"].nunique().min()
    if fewest >= _FEW_SUBJECTS:
        return ""
    return (
        f"The smallest {factor} has only {fewest} {'subject' if fewest == 1 else 'subjects'}. "
        "Only a large effect can show, and its size is uncertain."
    )


def _compare_lengths(table: pd.DataFrame, factor: str) -> str:
    """Warn of lengths that differ both in time and in beats: one of the two always may."""
    columns = [name for name in ("duration_s", "n_intervals") if name in table]
    if not columns:
        return ""
    means = table.groupby(factor)[columns].mean()
    remedy = "Many indices, SDNN above all, change with length. Compare equal lengths."
    lengths = means[columns[0]]
    say = format_duration if columns[0] == "duration_s" else "{:,.0f} beats".format
    if (means.max() > _NOTABLE_LENGTH_RATIO * means.min()).all():
        return (
            f"Lengths differ between the {factor}s: on average {say(lengths.max())} in "
            f"{lengths.idxmax()} and {say(lengths.min())} in {lengths.idxmin()}. {remedy}"
        )
    if (table[columns].max() > 2 * table[columns].min()).all():
        each = table[columns[0]]
        return f"Lengths range from {say(each.min())} to {say(each.max())}. {remedy}"
    return ""


def _compare_heart_rates(table: pd.DataFrame) -> str:
    column = next((name for name in (HEART_RATE, "mean_hr_bpm") if name in table), None)
    if column is None:
        return ""
    # From each condition's own mean, so that a missing cell does not pass for a difference.
    rates_bpm = table[column] - table.groupby("condition")[column].transform("mean")
    by_subject = rates_bpm.groupby([table["group"], table["subject"]]).mean().dropna()
    by_group = by_subject.groupby("group")
    means_bpm = by_group.mean()
    difference_bpm = means_bpm.max() - means_bpm.min()
    if len(means_bpm) < 2 or difference_bpm < _NOTABLE_HEART_RATE_BPM:
        return ""
    samples = [rates.to_numpy() for _, rates in by_group]
    if by_group.size().min() >= _FEW_SUBJECTS and stats.kruskal(*samples)[1] > _UNLIKELY_BY_CHANCE:
        return ""
    return (
        f"Heart rate is {difference_bpm:.0f} bpm higher in {means_bpm.idxmax()} than in "
        f"{means_bpm.idxmin()}. A faster heart varies less for that reason alone: add heart rate "
        "as a covariate to see what remains."
    )


def _compare_sampling(table: pd.DataFrame, factor: str) -> str:
    if "fs_hz" not in table:
        return ""
    rates_hz = table.groupby(factor)["fs_hz"].median().dropna()
    if len(rates_hz) < 2 or rates_hz.max() < _NOTABLE_SAMPLING_RATIO * rates_hz.min():
        return ""
    return (
        f"The sampling rate differs between the {factor}s: about {rates_hz.min():.0f} Hz in "
        f"{rates_hz.idxmin()} and {rates_hz.max():.0f} Hz in {rates_hz.idxmax()}. A coarser "
        "clock adds to RMSSD and HF, and moves the entropies."
    )


def _compare_signals(table: pd.DataFrame, factor: str) -> str:
    if "is_pulse" not in table:
        return ""
    shares = table.groupby(factor)["is_pulse"].mean()
    if not shares.max() - shares.min() >= _NOTABLE_SHARE:
        return ""
    return (
        f"{shares.max():.0%} of the recordings are pulse waves in {shares.idxmax()}, and "
        f"{shares.min():.0%} in {shares.idxmin()}. A pulse varies more than its heartbeat."
    )


def _compare_grades(table: pd.DataFrame, factor: str) -> str:
    if "quality" not in table:
        return ""
    for grades in (["poor"], ["fair", "poor"]):
        shares = table["quality"].isin(grades).groupby(table[factor]).mean()
        if shares.max() - shares.min() >= _NOTABLE_SHARE:
            return (
                f"The quality grade differs between the {factor}s: {shares.max():.0%} of the "
                f"recordings are {' or '.join(grades)} in {shares.idxmax()}, and "
                f"{shares.min():.0%} in {shares.idxmin()}. Faulty beats could pass for an effect."
            )
    return ""
