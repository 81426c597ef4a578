"""Tables that users bring: who each recording belongs to, or ready values."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import PurePosixPath
from unicodedata import normalize

import numpy as np
import pandas as pd

from hrvcore.catalog import CATALOG
from hrvcore.core.errors import HrvError
from hrvcore.core.text import folded
from hrvcore.io.tables.cells import read_cells
from hrvcore.io.tables.numbers import read_numbers
from hrvcore.stats.groups.study import DESIGN_COLUMNS, PART_COLUMNS, Study
from hrvcore.study.parts import subject_of
from hrvcore.study.workspace import Entry, Workspace

MAX_SHEET_MB = 20
# Headings in order of preference. One may end in a word such as "ID" or "name".
_NAMES = {
    "recording": ("recording", "file", "filename", "record", "datei", "path", "name"),
    "subject": (
        "subject",
        "participant",
        "patient",
        "person",
        "subj",
        "volunteer",
        "proband",
        "pid",
        "id",
    ),
    "group": ("group", "gruppe", "groupe", "grupo", "cohort", "arm"),
    "condition": (
        "condition",
        "stage",
        "phase",
        "session",
        "segment",
        "bedingung",
        "task",
        "visit",
        "timepoint",
    ),
    "excluded": ("excluded", "exclude", "exclusion"),
}
_SUFFIX = re.compile(r"(?<=...)(id|no|nr|number|name|code|label)$")
_SEXES = {"f": 1.0, "female": 1.0, "w": 1.0, "woman": 1.0, "m": 0.0, "male": 0.0, "man": 0.0}
_YES, _NO = ("yes", "y", "x", "1", "true"), ("no", "n", "0", "false")
_MOST_TITLE_ROWS = 10
_MISSING = ("", "na", "n/a", "nan", "null", "none", "-", "–", ".")
_NOT_VALUES = (*PART_COLUMNS, "start_s", "end_s")
_LONG_COLUMNS = ("index", "value", "note")
_LARGEST = 1e30


def read_sheet(content: bytes) -> pd.DataFrame:
    """Read a table with a header row as text, however it was saved."""
    if len(content) > MAX_SHEET_MB * 1024**2:
        raise HrvError(f"The table is over the limit of {MAX_SHEET_MB} MB.")
    rows = [[_unquote(cell) for cell in row] for row in read_cells(content)]
    rows = rows[_count_titles(rows) :]
    if len(rows) < 2:
        raise HrvError("The table needs a header row and at least one row below it.")
    header = rows[0]
    for number, row in enumerate(rows, 1):
        if any(row[len(header) :]):
            raise HrvError(f"Row {number} has more cells than the header. Check its separators.")
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise HrvError(f"Two columns are called {repeated[0]!r}. Rename one.")
    padded = [(row + [""] * len(header))[: len(header)] for row in rows[1:]]
    sheet = pd.DataFrame(padded, columns=header, dtype=object)[[name for name in header if name]]
    return _with_merged_cells(sheet)


def is_design_sheet(content: bytes) -> bool:
    """Tell a table of who is who from the recordings beside it."""
    try:
        sheet = read_sheet(content)
    except HrvError:
        return False
    key = guess_column(sheet, "recording") or guess_column(sheet, "subject")
    n_roles = sum(guess_column(sheet, role) is not None for role in _NAMES)
    describes = n_roles > 1 or any(name.lower() in ("age", "sex", "gender") for name in sheet)
    return bool(key and describes and sheet[key].nunique() > len(sheet) / 2)


def guess_column(sheet: pd.DataFrame, role: str) -> str | None:
    """Find the column of recording, subject, group or condition by its usual names."""
    return _find_heading(list(sheet.columns), role)


def study_from_sheet(
    sheet: pd.DataFrame, subject: str | None, group: str | None, condition: str | None
) -> Study:
    """Take each column of numbers as values. Without a subject column each row is a subject."""
    roles = dict(zip(DESIGN_COLUMNS, (subject, group, condition), strict=True))
    if {"index", "value"} <= set(sheet.columns):
        sheet = _widen(sheet)
    columns = {role: sheet[name] if name else "" for role, name in roles.items()}
    if subject is None:
        columns["subject"] = [f"row {number + 2}" for number in range(len(sheet))]
    elif not sheet[subject].all():
        raise HrvError(f"Some rows have nothing under {subject!r}. Name every row's subject.")
    titles, decimal_mark = {}, _find_decimal_mark(sheet)
    for name in sheet.columns:
        if name not in (*roles.values(), *DESIGN_COLUMNS, *_LONG_COLUMNS, "recording", "segment"):
            numbers = _read_numbers(sheet[name], decimal_mark)
            if numbers is not None:
                columns[name] = numbers
                if name not in _NOT_VALUES:
                    titles[name] = CATALOG[name].title if name in CATALOG else name
    if not titles:
        raise HrvError("The table has no column of numbers to compare. Add one for each index.")
    return Study(pd.DataFrame(columns, index=sheet.index), titles, list(titles))


def design_table(workspace: Workspace, new_covariates: Iterable[str] = ()) -> pd.DataFrame:
    """Return a row for each recording, in the form that ``apply_design`` takes."""
    entries = workspace.entries
    rows = [[e.name, subject_of(e), e.group, e.condition] for e in entries]
    table = pd.DataFrame(rows, columns=["recording", *DESIGN_COLUMNS])
    for name in dict.fromkeys([*(name for e in entries for name in e.covariates), *new_covariates]):
        table[name] = np.array([e.covariates.get(name, np.nan) for e in entries], dtype=float)
    return table


def check_covariate_name(name: str) -> None:
    if not name or name.lower() in (*PART_COLUMNS, *_LONG_COLUMNS) or name in CATALOG:
        raise HrvError(f"A covariate cannot be called {name!r}. Choose a name of its own.")


def apply_design(workspace: Workspace, design: pd.DataFrame) -> tuple[Workspace, list[str]]:
    """Give recordings their subject, group, condition and covariates; say what was not used."""
    remarks = list(design.attrs.get("remarks", ()))
    design = design.astype(object).where(design.notna(), "").map(lambda cell: str(cell).strip())
    roles = {role: guess_column(design, role) for role in _NAMES}
    key_column = roles.pop("recording") or roles["subject"]
    if key_column is None:
        raise HrvError("The table needs a column called 'recording' with each recording's name.")
    covariates, decimal_mark = {}, _find_decimal_mark(design)
    if reasons := roles["excluded"]:
        design[reasons] = design[reasons].map(_as_reason)
    for name in design.columns:
        if name not in (key_column, *roles.values()):
            sexes = design[name].str.lower()
            if name.lower() in ("sex", "gender") and sexes.isin(list(_SEXES)).any():
                covariates["female"] = sexes.map(_SEXES).astype(float)
            elif (numbers := _read_numbers(design[name], decimal_mark)) is not None:
                check_covariate_name(name)
                covariates[name] = numbers
            elif design[name].any():
                remarks.append(f"Column {name!r} was left out: a covariate must be numbers.")
            else:
                covariates[name] = pd.Series(np.nan, index=design.index)

    entries, done, unknown = {entry.name: entry for entry in workspace.entries}, set(), []
    is_by_subject = key_column == roles["subject"]
    for row, written in design[key_column].items():
        names = find_subjects_recordings(written, workspace.entries) if is_by_subject else []
        said = {role: design.at[row, column] for role, column in roles.items() if column}
        if "condition" in said and len(names) > 1:  # a row for each subject and condition
            condition = folded(said.pop("condition").replace("_", " "))
            names = [
                n for n in names if folded(entries[n].condition.replace("_", " ")) == condition
            ]
        if not names and (name := find_recording(written, workspace.entries)):
            names = [name]
        unknown += [] if names else [written]
        for name in names:
            if name in done:
                raise HrvError(f"Recording {name!r} has two rows. Keep one.")
            done.add(name)
            merged = {**entries[name].covariates, **{c: v[row] for c, v in covariates.items()}}
            known = {c: float(value) for c, value in merged.items() if np.isfinite(value)}
            entries[name] = replace(entries[name], covariates=known, **said)
    if not done:
        raise HrvError(
            f"Nothing under {key_column!r} names a loaded recording. "
            f"Write names as the app shows them, such as {next(iter(entries), 'Y1')!r}."
            + " For a row for each subject, first give the recordings theirs."
            * is_by_subject
        )
    if roles["condition"] and not roles["subject"]:
        remarks.append("No column is called 'subject', so the sheet pairs no recordings.")
    if unknown:
        remarks.append(f"Not loaded, so left out: {', '.join(unknown[:10])} ({len(unknown)} rows).")
    conditions = {entry.condition for entry in entries.values()} - {""}
    listed = design[roles["condition"]] if roles["condition"] else ()
    order = tuple(
        dict.fromkeys([*workspace.condition_order, *(c for c in listed if c in conditions)])
    )
    return replace(workspace, entries=tuple(entries.values()), condition_order=order), remarks


def find_recording(written: str, entries: Sequence[Entry]) -> str | None:
    """Match a name as it is, or else without its extension, its case and its outer folders."""
    if any(entry.name == written for entry in entries):
        return written
    *folders, file = _split_path(written)
    stem, matches = PurePosixPath(file).stem, []
    for entry in entries:
        *own_folders, own_file = _split_path(entry.original.source.path or entry.name)
        names = {own_file, _split_path(entry.name)[-1]}
        if stem in names or file in names | {PurePosixPath(name).stem for name in names}:
            pairs = zip(reversed(folders), reversed(own_folders), strict=False)
            if all(folder == own for folder, own in pairs):
                matches.append(entry.name)
    return matches[0] if len(matches) == 1 else None


def find_subjects_recordings(written: str, entries: Sequence[Entry]) -> list[str]:
    """Match a subject whatever its spelling. A bare 7 stands for the only subject numbered 7."""
    subjects = {folded(entry.subject) for entry in entries} - {""}
    matches = subjects & {folded(written)}
    if not matches and written.isdecimal():
        numbered = rf"\D*0*{written.lstrip('0') or '0'}"
        matches = {subject for subject in subjects if re.fullmatch(numbered, subject)}
    return [entry.name for entry in entries if {folded(entry.subject)} == matches]


def _split_path(path: str) -> list[str]:
    plain = normalize("NFC", path).lower()
    return [part for part in re.split(r"[/\\]", plain) if part != "."] or [""]


def _find_heading(headings: list[str], role: str) -> str | None:
    bare = {re.sub(r"[\W_]", "", heading.lower()): heading for heading in reversed(headings)}
    bare = {_SUFFIX.sub("", word): heading for word, heading in bare.items()} | bare
    return next((bare[name] for name in _NAMES[role] if name in bare), None)


def _count_titles(rows: list[list[str]]) -> int:
    """A title fills one cell, or fewer than the row of known headings below it."""
    widths = [sum(map(bool, row)) for row in rows[:_MOST_TITLE_ROWS]]
    for at, row in enumerate(rows[1:_MOST_TITLE_ROWS], 1):
        is_text = not np.isfinite(read_numbers(row).values).any()
        n_known = sum(_find_heading(row, role) is not None for role in _NAMES)
        if widths[at] > max(widths[:at]) and is_text and n_known > 1:
            return at
    return next((at for at, row in enumerate(rows) if sum(map(bool, row)) > 1), 0)


def _with_merged_cells(sheet: pd.DataFrame) -> pd.DataFrame:
    """A merged cell is saved as its first row, and empty ones below. Fill those."""

    def is_merged(cells: pd.Series) -> bool:
        written = cells[cells != ""]
        return bool(cells.iloc[0]) and 1 < len(written) <= 0.7 * len(cells) and written.is_unique

    named = (guess_column(sheet, role) for role in DESIGN_COLUMNS)
    merged = [name for name in named if name and is_merged(sheet[name])]
    if (subject := guess_column(sheet, "subject")) in merged:
        is_written = sheet[subject] != ""
        merged += [n for n in sheet if n not in merged and (sheet[n] != "").equals(is_written)]
    for name in merged:
        sheet[name] = list(accumulate(sheet[name], lambda above, cell: cell or above))
    if merged:
        listed = ", ".join(map(repr, merged))
        sheet.attrs["remarks"] = [f"Empty cells under {listed} were filled from the row above."]
    return sheet


def _as_reason(cell: str) -> str:
    if cell.lower() in _YES:
        return "Excluded in the design sheet"
    return "" if cell.lower() in (*_NO, *_MISSING) else cell


def _find_decimal_mark(sheet: pd.DataFrame) -> str:
    """Return the mark on which all columns that show one agree."""
    marks = {read_numbers(sheet[name].tolist()).decimal_mark for name in sheet.columns} - {""}
    return marks.pop() if len(marks) == 1 else ""


def _read_numbers(cells: pd.Series, decimal_mark: str) -> pd.Series | None:
    """Return a column as numbers, or None for one of text. Refuse one that is nearly numbers."""
    given = ~cells.str.lower().isin(_MISSING)
    read = read_numbers(cells.tolist(), decimal_mark)
    numbers = pd.Series(read.values, index=cells.index)
    unread = given & ~(numbers.abs() < _LARGEST)
    if unread.sum() >= given.sum() / 2:
        return None
    if unread.any():
        row = int(np.argmax(unread))
        raise HrvError(
            f"Row {row + 2} of column {cells.name!r} holds {cells.iloc[row]!r}, which is not a "
            "usable number. Correct it or leave the cell empty."
        )
    # A column that is 1.523 throughout is how programs write three decimals.
    if read.in_doubt and not cells[given].str.fullmatch(r"[-+]?\d+\.\d{3}").all():
        raise HrvError(
            f"In column {cells.name!r}, the mark in {read.in_doubt!r} may set off decimals or "
            "thousands. Save the table without thousands separators, or with four decimals."
        )
    return numbers


def _widen(sheet: pd.DataFrame) -> pd.DataFrame:
    """Turn a long table, with a row for each value, into one with a column for each index."""
    described = [name for name in sheet.columns if name not in _LONG_COLUMNS]
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    for record in sheet.to_dict("records"):
        whose = {name: record[name] for name in described}
        row = rows.setdefault(tuple(whose.values()), whose)
        if record["index"] in row:
            raise HrvError(
                f"Two rows give {record['index']!r} for the same subject and condition. "
                "Add a column that tells them apart."
            )
        row[record["index"]] = record["value"]
    return pd.DataFrame(list(rows.values()), dtype=object).fillna("")


def _unquote(cell: str) -> str:
    """Undo the apostrophe that exports put before text which looks like a formula."""
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell
