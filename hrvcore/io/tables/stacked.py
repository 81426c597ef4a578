"""Rows that are not one series in the order of time: several people, signals, or newest first."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from hrvcore.core import limits
from hrvcore.core.arrays import Bools, Ints
from hrvcore.core.errors import HrvError, MissingFact
from hrvcore.core.text import usual_spellings
from hrvcore.io.guards import check_samples
from hrvcore.io.names import find_name, listing
from hrvcore.io.options import Request
from hrvcore.io.tables.arrays import LoadedTable
from hrvcore.io.tables.clocks import in_seconds
from hrvcore.io.tables.table import Column, Table, named

_PERSON = re.compile(
    r"subj|particip|patient|person|proband|teilnehm|sujet|volunteer|animal|athlete|user"
    r"|(?<![a-z])(p?id|vp|name|file|filename|record|recording)(?![a-z])"
)
_OCCASION = re.compile(r"condition|session|visit|trial|day|phase|stage|task|posture")
_SIGNAL = re.compile(r"source|type|kind|signal|channel|sensor|stream|metric|variable|measure")
_NUMBERED_NAME = re.compile(r"[^\W\d_]+[ _-]?\d+")
_LEAST_ROWS_EACH = 5
_MOST_SIGNALS = 20


def split_people(table: Table) -> dict[str, Table]:
    """Return a table for each recording among the rows, or nothing if all are one."""
    labelled = [column for column in table.columns if _may_label_rows(column)]
    if not labelled or not (table.n_rows <= limits.MAX_BEATS or any(map(_names_people, labelled))):
        return {}
    labels = {column: _labels(table, column) for column in labelled}
    labels = {column: cells for column, cells in labels.items() if _makes_groups(column, cells)}
    if not labels:
        return {}
    restarts = _clock_restarts(table)
    keys = [
        column
        for column, cells in labels.items()
        if _names_people(column) or _changes_with_clock(cells, restarts)
    ]
    if restarts is None:  # without a clock, nothing says that one occasion runs on into the next
        keys = keys or [c for c, cells in labels.items() if _are_numbered_names(c, cells)]
        keys += [c for c in labels if keys and c not in keys and _names_occasions(c)]
    keys = _without_redundant(keys, labels)
    if not keys:
        return {}
    groups = _rows_by_label([" ".join(row) for row in zip(*map(labels.get, keys), strict=True)])
    if len(groups) > limits.MAX_RECORDINGS_IN_FILE:
        raise HrvError(
            f"The file is over the limit of {limits.MAX_RECORDINGS_IN_FILE:,} recordings. "
            "Split it into parts."
        )
    loaded = LoadedTable(table.without(keys))
    return {name: loaded.select(rows) for name, rows in groups.items()}


def with_one_signal(table: Table, request: Request) -> tuple[Table, Request]:
    """Where a column says which signal each row holds, keep the rows of one."""
    column = next((column for column in table.columns if _names_signals(column)), None)
    if not column or not table.load_text:
        return table, request
    groups = _rows_by_label(table.load_text(column))
    if not 1 < len(groups) <= _MOST_SIGNALS:
        return table, request
    signals, wanted = list(groups), request.options.channel
    names_column = wanted is not None and find_name(wanted, table.names) is not None
    at = None if wanted is None or names_column else find_name(wanted, signals)
    signal = _best_signal(signals) if at is None else signals[at]
    loaded = LoadedTable(table)
    if signal is None:
        measured = [c for c in table.usable if not c.is_clock_like] or table.usable
        values = loaded.values[measured[-1].position] if measured else None
        raise MissingFact(
            f"Column {column.name} tells several signals apart: {listing(signals)}. "
            "Choose the channel to read.",
            "channel",
            signals,
            {} if values is None else {name: values[rows[:1000]] for name, rows in groups.items()},
        )
    selected = loaded.select(groups[signal]).without([column])
    unnamed = [c for c in selected.usable if not (c.says_beats or c.says_other or c.is_clock_like)]
    if len(unnamed) == 1 and not names_column:
        selected = selected.changed(replace(unnamed[0], heading=signal))
    selected = replace(selected, other_channels=tuple(s for s in signals if s != signal))
    request = request if at is None else request.with_options(channel=None)
    return selected.remarked(f"in the rows whose {column.name} is {signal}"), request


def in_time_order(table: Table) -> Table:
    """Turn a table round if its newest row comes first."""
    clocks = [c for c in table.usable if c.says_time and not c.says_rr]
    counters = [c for c in table.usable if c.is_falling and c.values.size > 2 * _LEAST_ROWS_EACH]
    deciding = clocks or [column for column in counters if not column.says_beats]
    if not deciding or not all(map(_runs_backwards, deciding)):
        return table
    loaded = LoadedTable(table)
    n_rows = loaded.values[deciding[0].position].size
    return loaded.select(np.arange(n_rows)[::-1]).remarked("read from the last row up")


def _runs_backwards(column: Column) -> bool:
    turned = in_seconds(column, column.values[::-1], 1.0)
    return replace(column, head=turned, is_clock=False).is_clock_like and not column.is_rising


def _may_label_rows(column: Column) -> bool:
    if column.role:
        return column.role == "person"
    if column.is_clock or column.is_list or column.says_beats or _names_signals(column):
        return False
    if not column.values.size:
        return any(column.cells)
    is_code = column.is_whole and np.mean(np.diff(column.values) == 0) > 0.8
    return bool(_names_people(column) or (is_code and column.position < 3))


def _labels(table: Table, column: Column) -> list[str]:
    """A name that is written only in its first row holds until the next."""
    if table.load_text:
        cells = table.load_text(column)
    else:
        cells = [f"{value:g}" for value in table.load([column], check_samples)[0].tolist()]
    filled, last = [], ""
    for cell in cells:
        last = cell or last
        filled.append(last)
    usual = {name: normalize("NFC", one) for name, one in usual_spellings(filled).items()}
    return [usual[name] for name in filled]


def _makes_groups(column: Column, cells: list[str]) -> bool:
    counts = Counter(cells)
    if column.role or len(counts) < 2:
        return len(counts) > 1
    return bool(np.median(list(counts.values())) >= _LEAST_ROWS_EACH and "" not in counts)


def _names_people(column: Column) -> bool:
    words = column.words
    is_other_id = re.search(r"packet|frame|beat|row|seq|event|marker|segment|lap|msg", words)
    return column.role == "person" or bool(_PERSON.search(words) and not is_other_id)


def _names_occasions(column: Column) -> bool:
    return bool(_OCCASION.search(column.words))


def _are_numbered_names(column: Column, cells: list[str]) -> bool:
    names = set(cells)
    comes_once = int(_changes(cells).sum()) == len(names) - 1
    return comes_once and not _names_occasions(column) and all(map(_NUMBERED_NAME.fullmatch, names))


def _changes(cells: list[str]) -> Bools:
    array = np.array(cells, object)
    return array[1:] != array[:-1]


def _clock_restarts(table: Table) -> Bools | None:
    """Mark the rows after which time jumps back, or on by an hour. None without a clock."""
    clocks = [c for c in table.usable if c.is_clock_like or (c.says_time and not c.says_rr)]
    clocks = [column for column in clocks if not _may_label_rows(column)]
    if not clocks:
        return None
    (times,) = table.load(clocks[:1], check_samples)
    steps = np.diff(in_seconds(clocks[0], times, 1.0))
    moving = steps[np.abs(steps) > 0]
    if not moving.size:
        return None
    usual = np.median(moving)
    restarts = (steps / usual < -3) | (steps / usual > 3600)
    return None if clocks[0].is_counter and not restarts.any() else restarts


def _changes_with_clock(cells: list[str], restarts: Bools | None) -> bool:
    return restarts is not None and restarts[_changes(cells)].mean() > 0.5


def _without_redundant(keys: list[Column], labels: dict[Column, list[str]]) -> list[Column]:
    """Drop a column such as a subject's group, which tells no further rows apart."""
    kept: list[Column] = []
    n_groups = 1
    for key in sorted(keys, key=lambda column: not _names_people(column)):
        n_with = len(set(zip(*(labels[column] for column in (*kept, key)), strict=True)))
        if n_with > n_groups:
            kept, n_groups = [*kept, key], n_with
    return kept


def _rows_by_label(cells: Sequence[str]) -> dict[str, Ints]:
    rows = defaultdict(list)
    for row, cell in enumerate(cells):
        rows[cell].append(row)
    return {label: np.array(found) for label, found in rows.items() if label}


def _names_signals(column: Column) -> bool:
    labels = set(column.cells) - {""}
    if column.role or column.values.size or column.is_list or not 0 < len(labels) <= _MOST_SIGNALS:
        return False
    short = [named(label) for label in labels if len(label.split()) <= 3]
    if any(label.says_beats or label.says_heart_rate for label in short):
        return all(column.cells) and max(map(len, labels)) > 1  # and no beat symbols
    judges_beats = re.search(r"beat|qual|rhythm|event|activ|status", column.words) or any(
        re.match(r"n$|normal|sinus|ok|good|valid", label, re.I) for label in labels
    )
    takes_turns = _changes(list(column.cells)).sum() >= 2 * len(labels)
    return bool(_SIGNAL.search(column.words) and takes_turns and not judges_beats)


def _best_signal(signals: list[str]) -> str | None:
    for says in ("says_ecg", "says_rr", "says_pulse", "says_heart_rate"):
        if found := [signal for signal in signals if getattr(named(signal), says)]:
            return found[0]
    return None
