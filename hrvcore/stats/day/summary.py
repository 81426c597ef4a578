"""A day's windows by the hour and by night and day, as tables and sentences."""

import math

import pandas as pd

from hrvcore.catalog import CATALOG
from hrvcore.core.text import format_duration, format_number
from hrvcore.rhythm.findings import format_share
from hrvcore.stats.day.night import Night
from hrvcore.stats.day.windows import (
    DAY_S,
    ECTOPIC_KINDS,
    FEWEST_IN_HOUR,
    HOUR_S,
    KEYS,
    WINDOW_S,
    Day,
)
from hrvcore.stats.wording import join_words

# The fewest usable windows whose median stands for a night or a day.
_FEWEST_IN_PERIOD = 12
_ALL_BEATS = "Rate of all beats (bpm)"


def hourly_table(day: Day) -> pd.DataFrame:
    """Return a row for each hour: the median of its usable windows, and counts of all beats."""
    rows = []
    for hour, windows in day.windows.groupby(day.times_s // HOUR_S):
        name = day.name_time(HOUR_S * hour)
        if day.clock_s is not None:
            name = f"Day {HOUR_S * hour // DAY_S + 1:.0f}, {name}"
        medians = _medians(windows, FEWEST_IN_HOUR)
        row = {"Hour": name, "Usable windows": int((windows["left_out"] == "").sum())}
        row |= {CATALOG[key].title: medians[key] for key in KEYS}
        row |= {_ALL_BEATS: _rate_of_all_bpm(windows), "AF (% of time)": 100 * af_share(windows)}
        rows.append(
            row | {f"{kind.capitalize()} beats": windows[kind].sum() for kind in ECTOPIC_KINDS}
        )
    return pd.DataFrame(rows)


def night_table(day: Day, night: Night) -> pd.DataFrame:
    """Return a row for each index and burden, with its value by night and by day."""
    is_night, columns = night.holds(day.times_s), {}
    for name, windows in (("Night", day.windows[is_night]), ("Day", day.windows[~is_night])):
        medians, recorded_h = (
            _medians(windows, _FEWEST_IN_PERIOD),
            windows["recorded_s"].sum() / HOUR_S,
        )
        column = {CATALOG[key].title: medians[key] for key in KEYS}
        column |= {_ALL_BEATS: _rate_of_all_bpm(windows), "AF (% of time)": 100 * af_share(windows)}
        for kind in ECTOPIC_KINDS:
            per_hour = windows[kind].sum() / recorded_h if recorded_h else math.nan
            column[f"{kind.capitalize()} beats an hour"] = per_hour
        columns[name] = column | {
            "Usable hours": (windows["left_out"] == "").sum() * WINDOW_S / HOUR_S
        }
    table = pd.DataFrame(columns)
    table["Night / day"] = (table["Night"] / table["Day"]).iloc[: len(KEYS) + 1]
    return table.rename_axis("Measure").reset_index()


def af_share(windows: pd.DataFrame) -> float:
    recorded_s = windows["recorded_s"].sum()
    return min(windows["af_s"].sum() / recorded_s, 1) if recorded_s else math.nan


def describe_night(day: Day, night: Night) -> str:
    is_night = night.holds(day.times_s)
    by_night, by_day = (
        _medians(day.windows[rows], _FEWEST_IN_PERIOD) for rows in (is_night, ~is_night)
    )
    too_few = "HRV by night and by day cannot be compared: each needs an hour of usable windows."
    if math.isnan(by_night["mean_hr_bpm"] + by_day["mean_hr_bpm"]):
        return too_few
    rate = (
        f"The heart beat {by_night['mean_hr_bpm']:.0f} times a minute by night and "
        f"{by_day['mean_hr_bpm']:.0f} by day."
    )
    if math.isnan(by_night["rmssd_ms"] + by_day["rmssd_ms"]):
        return f"{rate} {too_few}"
    return (
        f"{rate} RMSSD was {format_number(by_night['rmssd_ms'])} ms by night and "
        f"{format_number(by_day['rmssd_ms'])} ms by day."
    )


def describe_windows(day: Day) -> str:
    counts = day.windows["left_out"].value_counts()
    n_usable = counts.get("", 0)
    text = f"{n_usable:,} of {len(day.windows):,} five-minute windows are usable."
    if reasons := [f"{reason.lower()} ({count:,})" for reason, count in counts.items() if reason]:
        text += f" Left out: {join_words(reasons)}."
    n_values = day.windows[list(KEYS)].count()
    if others := [f"{CATALOG[key].label} {n:,}" for key, n in n_values.items() if n != n_usable]:
        text += f" Indices differ in how many gaps they bear. Windows used: {join_words(others)}."
    return text


def describe_burden(day: Day, from_file: bool) -> str:
    """Count the ectopic beats. Fibrillation is mentioned only where there is some."""
    windows, sentences = day.windows, []
    if af_s := windows["af_s"].sum():
        size = f"{format_duration(af_s)} ({format_share(af_share(windows))} of the time)"
        verb = "is labelled as" if from_file else "resembles"
        sentences.append(f"{size} {verb} atrial fibrillation.")
    counts, n_beats = windows[list(ECTOPIC_KINDS)].sum(), windows["n_beats"].sum()
    share = format_share(counts.sum() / max(n_beats, 1))
    some = f"Of {n_beats:,} beats, {counts.sum():,} ({share})"
    if not counts.sum():
        sentences.append("No beat counts as ectopic.")
    elif day.kinds_are_guessed:
        sentences.append(f"{some} seem to come early. Movement or a loose strap can cause that.")
    else:
        kinds = join_words(f"{count:,} {kind}" for kind, count in counts.items() if count)
        sentences.append(f"{some} count as ectopic: {kinds}.")
    return " ".join(sentences)


def _rate_of_all_bpm(windows: pd.DataFrame) -> float:
    """Unlike the other values, this one is there in atrial fibrillation too."""
    recorded_s = windows["recorded_s"].sum()
    return 60 * windows["n_intervals"].sum() / recorded_s if recorded_s >= 60 else math.nan


def _medians(windows: pd.DataFrame, fewest: int) -> dict[str, float]:
    columns = {key: windows[key].dropna() for key in KEYS}
    return {key: v.median() if len(v) >= fewest else math.nan for key, v in columns.items()}
