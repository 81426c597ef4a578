"""Time columns: their unit, and the moment at which they start."""

import re
from datetime import datetime, time, timedelta

import numpy as np

from hrvcore.core.arrays import Floats
from hrvcore.io.tables.table import SECONDS_PER, Column, Table
from hrvcore.io.text import from_unix, to_datetime
from hrvcore.io.wfdb.header import UNKNOWN_DATE

_DAY_S = 86_400
_MOST_PUT_BACK_S = 3_600  # across midnight: by a late stamp, or at the end of summer time
_TIME_OF_DAY = re.compile(r"(?<![\d:])([01]?\d|2[0-3]):\d\d:\d\d(?!\d)")
_STOPWATCH = re.compile(r"elapsed|duration|since|cumul|offset|relative")
# A stopwatch also counts from 0:00:00, and may run a little before the first beat comes.
_STOPWATCH_START_S = 300
_LEAST_SAMPLING_HZ, _LEAST_WAVE_HZ = 20, 10  # a mouse's heart beats at 10 Hz
_MOST_STATED_HZ, _MOST_GUESSED_HZ = 50_000, 10_000


def stated_scale(column: Column) -> float | None:
    """Seconds for each unit, where the heading or the size of a Unix time tells."""
    if column.is_clock:
        return 1.0
    if column.unit in SECONDS_PER:
        return SECONDS_PER[column.unit]
    return next((s for s in (1.0, 1e-3, 1e-6, 1e-9) if 5e8 < column.median * s < 5e9), None)


def clock_scales(column: Column) -> list[float]:
    """The seconds that one unit of a time column could be. A spreadsheet counts in days."""
    stated = stated_scale(column)
    return [stated] if stated else [1.0, 1e-3, 1e-6, 1e-9, 60.0, 3_600.0, _DAY_S]


def row_clocks(table: Table, column: Column) -> list[Column]:
    """Return the columns that could say when each value of `column` came."""
    others = [other for other in table.usable if other is not column and other.values.size > 1]
    stated = [other for other in others if other.role == "time"]
    timed = [c for c in others if (c.is_clock or c.is_rising or c.says_time_only) and not c.role]
    # In a table of several people, each one's time stands just before the intervals.
    return stated or sorted(timed, key=lambda other: abs(other.position + 0.9 - column.position))


def row_counter(table: Table) -> Column | None:
    counters = (c for c in table.usable if c.is_counter and not c.says_time and not c.role)
    return next((c for c in counters if c.says_position or c.position == 0), None)


def sampling_clock(table: Table, is_wave: bool) -> tuple[Column, float] | None:
    """Find the steadiest column that ticks as fast as a signal is sampled, and its unit in s.

    Steps of 4 could be ms between samples or seconds between beats, so they count only when
    the values are known to be a wave.
    """
    if len(table.usable) < 2:
        return None
    found = []
    least_hz = _LEAST_WAVE_HZ if is_wave else _LEAST_SAMPLING_HZ
    for column in [c for c in table.usable if c.role == "time"] or table.usable:
        is_other = column.says_beats or column.says_position or bool(column.role)
        if not column.is_rising or (is_other and column.role != "time"):
            continue
        steps = np.diff(column.values)
        mean_step = float(steps[(steps >= 0) & (steps <= 5 * column.step)].mean())
        stated = stated_scale(column)
        may_be_any_unit = is_wave and (not column.is_counter or column.role == "time")
        for scale in [stated] if stated else [1.0, 1e-3, 1e-6, 1e-9] if may_be_any_unit else [1.0]:
            if (
                least_hz
                <= 1 / (mean_step * scale)
                <= (_MOST_STATED_HZ if stated else _MOST_GUESSED_HZ)
            ):
                roughness = float(np.mean(np.abs(steps - column.step))) / column.step
                found.append((round(roughness, 2), column.is_clock, column.position, scale))
                break
    if not found:
        return None
    _, _, position, scale = min(found)
    return table.columns[position], scale


def in_seconds(column: Column, values: Floats, scale: float) -> Floats:
    """Scale a time column; a time of day goes on past midnight."""
    if not column.is_clock:
        return values if scale == 1 else values * scale
    seconds = values.copy()
    known = np.isfinite(seconds)
    steps_s = np.diff(seconds[known], prepend=seconds[known][:1])
    is_on = (steps_s < -_DAY_S / 2) & (steps_s > -_DAY_S)
    is_back = (steps_s >= _DAY_S - _MOST_PUT_BACK_S) & (seconds[known] < _DAY_S)
    seconds[known] += _DAY_S * (np.cumsum(is_on) - np.cumsum(is_back))
    return seconds


def start_time(columns: tuple[Column, ...]) -> datetime | None:
    for column in columns:
        if column.is_clock and column.cells and (moment := to_datetime(column.cells[0])):
            return moment
    for column in columns:
        is_stamp = (
            column.is_rising and not column.is_clock and "sensor" not in column.heading.lower()
        )
        if is_stamp and (moment := from_unix(column.values[0] * (stated_scale(column) or 0))):
            return moment
    return next(filter(None, map(_time_of_day, columns)), None)


def _time_of_day(column: Column) -> datetime | None:
    """Return the first stamp of a clock that has no date, or none that can be read."""
    has_hours = column.is_clock and any(map(_TIME_OF_DAY.search, column.cells))
    if not has_hours or _STOPWATCH.search(column.words):
        return None
    start_s = float(column.values[0]) % _DAY_S
    midnight = datetime.combine(UNKNOWN_DATE, time())
    return midnight + timedelta(seconds=start_s) if start_s >= _STOPWATCH_START_S else None
