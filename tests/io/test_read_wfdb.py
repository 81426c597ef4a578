"""WFDB records, with the wfdb library as the oracle."""

import numpy as np
import pytest

import hrvcore
from hrvcore.analysis.reading import read_files
from hrvcore.beats.export import wfdb_annotations
from hrvcore.core.errors import HrvError, MissingFact
from hrvcore.io import ReadOptions, group_files
from hrvcore.io.bundles import FolderIndex
from hrvcore.io.paths import open_bundle
from hrvcore.io.wfdb import signals
from hrvcore.io.wfdb.annotations import BEAT_SYMBOLS, parse_annotations
from hrvcore.io.wfdb.header import parse_header


def save(files, folder):
    for name, content in files.items():
        (folder / name).write_bytes(content)


def only(record, *endings):
    return {f"r1.{ending}": record[f"r1.{ending}"] for ending in endings}


@pytest.mark.parametrize("name", ["r1", "r1.hea", "r1.dat", "r1.atr"])
def test_any_file_of_a_record_opens_all_of_it(record, made, tmp_path, name):
    save(record, tmp_path)
    recording = hrvcore.read(tmp_path / name)
    assert (recording.name, recording.source.channel) == ("r1", "MLII")
    assert recording.beat_times_s == pytest.approx(made.beats_s, abs=0.0021)
    assert "".join(recording.labels[:4]) == "NNVN"
    assert [(e.start_s, e.end_s, e.label) for e in recording.rhythms] == [(0.04, 12, "AFIB")]
    assert recording.ecg.signal == pytest.approx(made.ecg_mv, abs=1e-3)


def test_detection_on_request_or_without_annotations(record, made):
    asked = read_files(record, ReadOptions(channel="V5", detect=True))
    for recording in (asked, read_files(only(record, "hea", "dat"))):
        assert recording.source.detector and "V" not in recording.labels
        assert recording.beat_times_s == pytest.approx(made.beats_s, abs=0.008)
    assert asked.rhythms[0].label == "AFIB"


def test_a_missing_part_is_named(record):
    assert read_files(only(record, "hea", "atr")).ecg is None
    for endings, options, cause in (
        (["hea"], ReadOptions(), r"r1\.dat"),
        (["dat"], ReadOptions(), r"r1\.hea"),
        (["hea", "atr"], ReadOptions(detect=True), r"r1\.dat"),
    ):
        with pytest.raises(HrvError, match=cause):
            read_files(only(record, *endings), options)
    with pytest.raises(MissingFact, match="sampling rate"):
        read_files(only(record, "atr"))
    alone = read_files(only(record, "atr"), ReadOptions(fs_hz=250))
    assert np.array_equal(alone.rr_ms, read_files(record).rr_ms)


def test_a_rhythm_mark_is_no_beat(wfdb, tmp_path):
    wfdb.wrann("a", "atr", np.array([0, 24, 288]), ["N", "+", "N"], fs=360, write_dir=str(tmp_path))
    assert hrvcore.read(tmp_path / "a.atr").rr_ms.tolist() == [800]


def test_a_detectors_beats_are_unlabelled(wfdb, tmp_path):
    for annotator, label in (("wqrs", "?"), ("mine", "?"), ("atr", "N")):
        wfdb.wrann(
            "a", annotator, np.arange(1, 5) * 200, ["N"] * 4, fs=250, write_dir=str(tmp_path)
        )
        assert set(hrvcore.read(tmp_path / f"a.{annotator}").labels) == {label}


def test_a_leading_comment_among_the_annotations(wfdb, tmp_path):
    samples, notes = np.array([0, 100, 70_100]), ["## checked twice", "", ""]
    wfdb.wrann("a", "atr", samples, ['"', "N", "V"], aux_note=notes, write_dir=str(tmp_path))
    assert hrvcore.read(tmp_path / "a.atr", fs_hz=1000).rr_ms.tolist() == [70_000]


def test_exported_annotations_come_back_with_their_gaps(wfdb):
    original = hrvcore.Recording.from_beats([0, 0.8, 9, 9.9], list("NVNN"), [False, True, False])
    again = read_files({"beats.atr": wfdb_annotations(original)})
    assert (again.rr_ms.tolist(), "".join(again.labels)) == ([800, 900], "NVNN")


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace(".", " (1).")])
def test_renamed_files_are_still_a_record(record, rename):
    (bundle,) = group_files({rename(name): content for name, content in record.items()})
    assert read_files(bundle).ecg.digest == read_files(record).ecg.digest


def test_a_cut_signal_file_is_read_as_far_as_it_goes(record):
    recording = read_files(record | {"r1.dat": record["r1.dat"][:9000]})
    assert recording.ecg.duration_s == 8 and "cut short" in recording.source.warnings[0]


def test_segments_are_joined_by_name_across_a_gap(record, made):
    layout = b"all_layout 1 250 0\n~ 0 200/mV 12 0 0 0 0 MLII\n"
    master = b"all/4 1 250 7000\nall_layout 0\nr1 3000\n~ 1000\nr1 3000\n"
    (bundle,) = group_files(
        {**only(record, "hea", "dat"), "all.hea": master, "all_layout.hea": layout}
    )
    signal = read_files(bundle).ecg.signal
    assert np.isnan(signal[3000:4000]).all()
    assert signal[4000:] == pytest.approx(made.ecg_mv, abs=1e-3)


def test_a_header_cannot_name_a_file_outside_its_upload(record, tmp_path, monkeypatch):
    save(record, tmp_path)
    monkeypatch.chdir(tmp_path)
    for name in (
        "r1.dat",
        f"{tmp_path}/r1.dat",
        f"../{tmp_path.name}/r1.dat",
        f"file://{tmp_path}/r1.dat",
    ):
        header = record["r1.hea"].replace(b"r1.dat", name.encode())
        with pytest.raises(HrvError, match="missing"):
            read_files({"r1.hea": header})
    with pytest.raises(HrvError, match="missing"):
        read_files({"all.hea": f"all/1 3 250 3000\n{tmp_path}/r1 3000\n".encode()})


@pytest.mark.parametrize(
    "name",
    ["mitdb/207.atr", "mitdb/105.atr", "afdb/04015.atr", "vfdb/418.atr", "fantasia/f1o02.ecg"],
)
def test_annotations_agree_with_wfdb(wfdb, data, name):
    path = data(f"physionet/{name}")
    ours = parse_annotations(path.read_bytes())
    theirs = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    rows = list(zip(theirs.sample.tolist(), theirs.symbol, theirs.aux_note, strict=True))
    beats = [(sample, symbol) for sample, symbol, _ in rows if symbol in BEAT_SYMBOLS]
    assert list(zip(ours.samples.tolist(), ours.symbols.tolist(), strict=True)) == beats
    assert list(ours.rhythms) == [(at, note[1:].strip("\0")) for at, s, note in rows if s == "+"]
    blocked_or_flutter = [sample for sample, symbol, _ in rows if symbol in "x!"]
    assert ours.is_gap[np.searchsorted(ours.samples, blocked_or_flutter) - 1].all()
    is_unreadable = (np.array(theirs.symbol) == "~") & (theirs.subtype == -1)
    breaks = np.searchsorted(ours.samples, [*blocked_or_flutter, *theirs.sample[is_unreadable]])
    assert set(np.flatnonzero(ours.is_gap)) == set(breaks - 1)


@pytest.mark.parametrize(
    "name",
    [
        "03700181", "100_3chan", "310derive", "311derive", "a103l-no-len", "binformats",
        "flacformats", "mixedsignals", "test01_00s_skewframe", "multi-segment/041s/041s",
    ],
)  # fmt: skip
def test_signals_read_in_steps_agree_with_wfdb(wfdb, data, name, monkeypatch):
    path = data(f"wfdb-variety/{name}.hea")
    theirs = wfdb.rdrecord(str(path.with_suffix("")), smooth_frames=False)
    monkeypatch.setattr(signals, "_STEP_SAMPLES", theirs.sig_len * theirs.n_sig // 2 + 1)
    files = FolderIndex(open_bundle(path))
    channels = signals.signal_channels(parse_header(path.read_bytes()), files, [])
    for channel, expected in zip(channels, theirs.e_p_signal, strict=True):
        np.testing.assert_allclose(channel.load(), expected, rtol=1e-6)
