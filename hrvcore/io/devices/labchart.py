"""LabChart text exports, whose header comes again for each block of recording."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from hrvcore.core.arrays import Floats
from hrvcore.core.recording import Recording
from hrvcore.io.channels import Channel
from hrvcore.io.devices.labchart_blocks import Block, join_blocks
from hrvcore.io.guards import check_channels, check_samples, damaged, parsing
from hrvcore.io.options import Request
from hrvcore.io.tables.dialect import split
from hrvcore.io.tables.rows import Rows
from hrvcore.io.tables.table import Column
from hrvcore.io.text import head_lines, to_number, trimmed

_WHAT = "LabChart export"
_BLOCK = re.compile(rb"interval=[\" ]*([\t,;])", re.I)
_FIELD = re.compile(rb"[\r\n\t,; ]*\"?([A-Za-z]+)=\"?[\t,;]?(.*)\n")
_COMMENT = re.compile(rb"[\t,;]\"?#(?:\*|\d+) ([^\r\n\t#\"]*)")
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}")


def matches(head: str) -> bool:
    return bool(re.search(r"^\W*interval=[\" ]*[\t,;]", head[:2_000], re.I | re.M))


def read(text: bytes, request: Request) -> Recording:
    with parsing(_WHAT):
        marks = list(_BLOCK.finditer(text))
        stops = [*(text.rfind(b"\n", 0, mark.start()) + 1 for mark in marks[1:]), len(text)]
        blocks = [
            _block(text, m.start(), stop, m[1].decode())
            for m, stop in zip(marks, stops, strict=True)
        ]
    return join_blocks(blocks, request)


def _block(text: bytes, start: int, stop: int, delimiter: str) -> Block:
    fields = {}
    while field := _FIELD.match(text, start, stop):
        cells = split(field[2].decode(errors="replace").rstrip("\r\t,; "), delimiter)
        fields[field[1].decode().lower()] = [trimmed(cell) for cell in cells] or [""]
        start = field.end()
    step, _, unit = fields["interval"][0].lower().partition(" ")
    step_s = to_number(step) * {"ms": 1e-3, "µs": 1e-6, "us": 1e-6}.get(unit, 1)
    if not step_s > 0:
        raise damaged(_WHAT)
    lines = head_lines(text[start : min(start + 8_192, stop)])
    # A comment may follow the channels, and the last of them may be blank.
    first_rows = [
        split(line.partition("#")[0].rstrip('\t,; "'), delimiter) for line in lines if line
    ]
    width = max(map(len, first_rows), default=1)
    check_channels(width)
    titles = fields.get("channeltitle") or [f"signal {at}" for at in range(max(width - 1, 1))]
    units = fields.get("unitname") or [cell.partition(" ")[2] for cell in fields.get("range", [])]
    start_days = to_number(fields.get("exceldatetime", [""])[0])
    rows = Rows(text, start, stop, delimiter)
    first_column = max(width - len(titles), _count_time_columns(first_rows[:-1], step_s))
    fs_hz = round(1 / step_s, 6)
    units += [""] * len(titles)
    channels = [
        Channel(title, fs_hz, units[at], partial(_load, rows, first_column + at))
        for at, title in enumerate(titles)
    ]
    comments = [(row / fs_hz, text) for row, text in _comments(rows)]
    return Block(start_days, channels, comments, lambda: _count_rows(rows) / fs_hz)


def _count_time_columns(rows: list[list[str]], step_s: float) -> int:
    """Time, and perhaps the date, come before the channels and have no title."""
    if len(rows) < 2 or not rows[0] or not rows[-1]:
        return 0
    has_date = any(_DATE.fullmatch(trimmed(cell)) for cell in rows[0][:2])
    elapsed_s = to_number(rows[-1][0]) - to_number(rows[0][0])
    has_time = ":" in rows[0][0] or abs(elapsed_s / (len(rows) - 1) / step_s - 1) < 0.05
    return 2 if has_date else int(has_time)


def _count_rows(rows: Rows) -> int:
    return rows.text[rows.start : rows.stop].strip().count(b"\n") + 1


def _load(rows: Rows, position: int) -> Floats:
    return rows.load([Column(position, "", np.empty(0))], check_samples)[0].astype(np.float32)


def _comments(rows: Rows) -> Iterator[tuple[int, str]]:
    """Yield each comment with the number of its row."""
    if rows.text.find(b"#", rows.start, rows.stop) < 0:
        return
    row, counted_to = 0, rows.start
    for comment in _COMMENT.finditer(rows.text, rows.start, rows.stop):
        row += rows.text.count(b"\n", counted_to, comment.start())
        counted_to = comment.start()
        yield row, comment[1].decode(errors="replace")
