"""From a file to a recording with beats."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path

from hrvcore.beats.detect import redetect
from hrvcore.beats.pulse.detect import redetect_pulse
from hrvcore.beats.rate_check import with_rate_checked
from hrvcore.core.errors import HrvError
from hrvcore.core.recording import Recording
from hrvcore.io.formats import read_bundle
from hrvcore.io.options import ReadOptions
from hrvcore.io.paths import open_bundle
from hrvcore.io.people import SeveralRecordings
from hrvcore.settings import Settings

_AS_FOUND = ReadOptions()


def read(
    path: str | PathLike[str],
    channel: str | int | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    *,
    detect: bool = False,
    settings: Settings | None = None,
    person: str | int | None = None,
    kind: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Recording:
    """Read RR intervals, beat times, an ECG or a pulse wave from a file, whatever its format.

    Parameters
    ----------
    path
        The file, which may be packed with zip or gzip. For a WFDB record, any of its files or
        its bare name; the others are found beside it.
    channel
        The channel or table column, by name or by position counted from 0. By default, the
        first ECG lead, or else the RR column, or else a pulse wave.
    fs_hz
        The sampling rate of a table that holds samples of a signal, or beat positions in samples.
    unit
        The unit of a column of intervals or beat times: ``"ms"``, ``"s"``, ``"us"``, ``"1/1024"``
        or ``"1/256"`` (of a second), or ``"bpm"`` for one heart rate per beat. By default it is
        judged from the heading, the values and any clock beside them.
    detect
        Find the beats in the ECG even where the record has beat annotations.
    settings
        Parameters of beat detection, and the species.
    person
        Which recording, where the file holds several: its name, or its position from 0.
    kind
        What the file holds: ``"rr"``, ``"beat_times"``, ``"ecg"`` or ``"pulse"``.
    columns
        What some columns or channels hold, by name or position: one of the kinds, or
        ``"breathing"``, ``"time"``, ``"person"`` or ``"ignore"``.

    Returns
    -------
    Recording
        The beats before any cleaning. ``source.description`` says what the file was taken for.

    Raises
    ------
    HrvError
        If the file cannot be read, or is ambiguous without one of the arguments above.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rest.csv")
    ...     _ = path.write_text("Time;RR\\n0,81;0,81\\n1,6;0,79\\n2,43;0,83\\n")
    ...     recording = read(path)
    >>> recording.rr_ms
    array([810., 790., 830.])
    >>> recording.source.description
    'Text: RR intervals in s (unit judged from their size), from RR.'
    """
    roles = tuple((str(column), role) for column, role in (columns or {}).items())
    options = ReadOptions(channel, fs_hz, unit, detect, kind or "", person, roles)
    return read_files(open_bundle(Path(path)), options, settings)


def read_files(
    bundle: Mapping[str, bytes],
    options: ReadOptions = _AS_FOUND,
    settings: Settings | None = None,
) -> Recording:
    """Read one bundle of ``group_files``. No name in it is ever used as a path."""
    settings = settings or Settings()
    return _with_beats(read_bundle(bundle, options, settings), settings)


def read_each(
    bundle: Mapping[str, bytes],
    options: ReadOptions = _AS_FOUND,
    settings: Settings | None = None,
) -> Iterator[tuple[str, Recording | HrvError]]:
    """Yield each recording of a bundle, or the error in its place, with the person's name.

    The name is empty where the file holds one recording.
    """
    settings = settings or Settings()
    try:
        whole = read_bundle(bundle, options, settings, wants_all=True)
        readers = {whole.source.person: lambda: whole}
    except SeveralRecordings as several:
        readers = dict(several.readers)
    except HrvError as error:
        yield "", error
        return
    for person, reader in readers.items():
        try:
            yield person, _with_beats(reader(), settings)
        except HrvError as error:
            yield person, error


def _with_beats(recording: Recording, settings: Settings) -> Recording:
    if recording.is_pulse:
        return redetect_pulse(recording, settings.detection)
    if recording.source.kind == "ecg":
        recording = redetect(recording, settings.detection)
    return with_rate_checked(recording) if settings.cleaning.species == "human" else recording
