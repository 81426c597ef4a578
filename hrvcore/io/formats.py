"""Tell formats apart by content and hand each to its reader."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from hrvcore.core.errors import HrvError
from hrvcore.core.quiet import ignoring_warnings
from hrvcore.core.recording import Recording
from hrvcore.io import bids, edf, ishne, matlab, numpy_files, parquet, wav, xdf
from hrvcore.io.archives import Budget, is_archive, unpack
from hrvcore.io.bundles import group_files
from hrvcore.io.devices import (
    apple_health,
    apple_watch,
    biopac,
    documents,
    empatica,
    fit,
    kubios,
    labchart,
    opensignals,
    polar,
)
from hrvcore.io.guards import check_file_size
from hrvcore.io.names import extension, is_sidecar, listing, may_be_wfdb, stem
from hrvcore.io.options import ReadOptions, Request
from hrvcore.io.tables import spreadsheet
from hrvcore.io.tables.columns import read_table
from hrvcore.io.tables.delimited import parse_table
from hrvcore.io.text import is_text, to_datetime, to_utf8
from hrvcore.io.wfdb.annotations import parse_annotations
from hrvcore.io.wfdb.header import UNKNOWN_DATE
from hrvcore.io.wfdb.record import ANNOTATORS, read_wfdb
from hrvcore.settings import Settings

# Each module has matches() and read(). Text formats are matched on their first lines.
_BINARY = (edf, fit, ishne, wav, xdf, parquet, numpy_files, matlab, spreadsheet, biopac)
_TEXT = (apple_health, polar, kubios, opensignals, labchart, empatica, apple_watch, documents)
_HEAD_BYTES = 16_384
_EXPORT = "Export the RR intervals or the ECG as text."
_FOREIGN = {
    rb"%PDF": f"a PDF document. {_EXPORT}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": f"a picture. {_EXPORT}",
    rb"\xd0\xcf\x11\xe0": "an Office file that is no workbook, or has a password. Save it as CSV.",
    rb"\x80[\x02-\x05][\x95c\]}(]": "a Python pickle, which is never opened. Save it as .npy.",
    rb"ID3[\x02-\x04]|OggS|....ftyp": "compressed sound or video. Save the signal as WAV or text.",
    rb"ANN  1\.0": "an ISHNE annotation file. Load the ECG that came with it.",
    rb"\{\\rtf": "rich text (RTF). Save it as plain text.",
    rb"7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY|.{257}ustar": "an archive, but no zip. Unpack it first.",
    rb"(?i)\s*<(!doctype html|html)": "a web page. Download the data file itself.",
    rb"version https://git-lfs": "a Git LFS pointer. Download the data file itself.",
}
_START_IN_NAME = re.compile(r"(\d{4}-\d\d-\d\d)[ _T](\d\d)-(\d\d)-(\d\d)")
_WFDB_HEADER = re.compile(r"(#.*\n)*\S+ \d+ [\d.]+.*\n\S+\.(dat|mat) \d")


def read_bundle(
    bundle: Mapping[str, bytes], options: ReadOptions, settings: Settings, wants_all: bool = False
) -> Recording:
    if not bundle:
        raise HrvError("No file was given. Choose a recording.")
    name = next(iter(bundle))
    request = Request(
        stem(name),
        options,
        settings,
        wants_all,
        {n: bundle[n] for n in bundle if n != name and is_sidecar(n)},
    )
    # Damaged files hold absurd numbers; readers check the results, not each step.
    with ignoring_warnings(RuntimeWarning):
        if any(extension(part) == "hea" for part in bundle):
            return read_wfdb(bundle, request)
        recording = _read_file(bundle, request)
    if options.detect and recording.wave is None:
        raise HrvError("The file has no ECG in which to detect beats. Use its stored beats.")
    return recording


def is_plain_table(text: bytes) -> bool:
    """False for a maker's format, whose columns need no explaining."""
    head = text[:_HEAD_BYTES].decode(errors="replace").replace("\r", "")
    return polar.is_logger_table(head) or not any(reader.matches(head) for reader in _TEXT)


def _read_file(bundle: Mapping[str, bytes], request: Request) -> Recording:
    name = next(iter(bundle))
    data = bundle[name]
    check_file_size(len(data))
    if is_archive(name, data):
        return _read_archive(name, data, request)
    if not data:
        raise HrvError("The file is empty. Export or copy it again.")
    for reader in _BINARY:
        if reader.matches(data):
            return reader.read(data, request)
    for magic, what in _FOREIGN.items():
        if re.match(magic, data[:300], re.S):
            raise HrvError(f"This is {what}")
    is_annotation = may_be_wfdb(name) and data.endswith(b"\0\0") and extension(name) != "dat"
    if is_text(data) and not (is_annotation and extension(name) in ANNOTATORS):
        text = to_utf8(data)
        del data
        return _read_text(text, request)
    if extension(name) in ANNOTATORS or any(extension(part) in ANNOTATORS for part in bundle):
        return _read_annotations(bundle, request)
    if extension(name) == "dat":
        raise HrvError(
            "This binary file may be a WFDB signal, which cannot be read without its header. "
            f"Add {request.name}.hea."
        )
    if is_annotation and len(data) % 2 == 0 and b"## time resolution" in data[:64]:
        return read_wfdb(bundle, request)
    raise HrvError(f"This is a binary file of no format that hrvcore knows. {_EXPORT}")


def _read_annotations(bundle: Mapping[str, bytes], request: Request) -> Recording:
    """Holter makers end their own formats in .ecg too."""
    name = next(iter(bundle))
    if extension(name) == "ecg" and not bundle[name].endswith(b"\0\0"):
        try:
            parse_annotations(bundle[name])
        except HrvError:
            raise HrvError(
                f"This .ecg file is neither ISHNE nor WFDB annotations. {_EXPORT}"
            ) from None
    return read_wfdb(bundle, request)


def _read_archive(name: str, data: bytes, request: Request) -> Recording:
    files = unpack(name, data, Budget(), depth=1)
    bundles = group_files(files)
    if len(bundles) == 1:
        bundles[0] |= request.sidecars
    if len(bundles) > 1:
        raise HrvError(
            f"The archive holds {len(bundles):,} recordings "
            f"({listing([next(iter(bundle)) for bundle in bundles])}). Unpack it first."
        )
    del files
    return read_bundle(bundles[0], request.options, request.settings, request.wants_all)


def _read_text(text: bytes, request: Request) -> Recording:
    head = text[:_HEAD_BYTES].decode(errors="replace").replace("\r", "")
    if not head.strip() and len(text) <= _HEAD_BYTES:
        raise HrvError("The file is empty. Export or copy it again.")
    if bids.has_sidecar(request):
        return bids.read(text, request)
    if '"SamplingFrequency"' in head and '"Columns"' in head:
        raise HrvError("This is a BIDS sidecar. Add the _physio.tsv.gz that it describes.")
    for reader in _TEXT:
        if reader.matches(head):
            return reader.read(text, request)
    if _WFDB_HEADER.match(head):
        raise HrvError("This is a WFDB header. End its name in .hea and add the record's files.")
    recording = read_table(parse_table(text), request, "Text")
    # Elite HRV keeps the start time only in the file's name.
    is_dated = recording.start_time and recording.start_time.date() != UNKNOWN_DATE
    if not is_dated and (named := _START_IN_NAME.search(request.name)):
        return replace(recording, start_time=to_datetime(named.expand(r"\1 \2:\3:\4")))
    return recording
