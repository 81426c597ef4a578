"""Real exports and databases, against the readings published with them."""

import csv

import numpy as np
import pytest

import hrvcore
from hrvcore.core.errors import HrvError
from hrvcore.io import find_recordings


def test_every_device_export_reads_right_with_no_options(data):
    with data("devices/EXPECTED.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        recording = hrvcore.read(data(f"devices/{row['file']}"))
        if row["kind"] == "ecg":
            found = (recording.ecg.signal.size, recording.ecg.fs_hz, recording.source.channel)
            assert found == (int(row["n"]), float(row["fs_hz"]), row["channel"]), row["file"]
        else:
            stored_ms = recording.rr_ms
            if "0 placeholder" in row["note"]:
                stored_ms = np.append(0, stored_ms)
            assert stored_ms.size == int(row["n"]), row["file"]
            assert stored_ms.mean() == pytest.approx(float(row["mean_rr_ms"]), abs=6e-4)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("edf/flat_ecg_first60s.bdf", "flat line"),
        ("labchart/raw_test_data.txt", "no ECG"),
        ("polar-sensor-logger/Polar_Sense_HR.txt", "averaged heart rate"),
    ],
)
def test_exports_without_beats_are_refused_by_cause(data, name, cause):
    with pytest.raises(HrvError, match=cause):
        hrvcore.read(data(f"devices/{name}"))


@pytest.mark.parametrize(
    ("name", "n_gaps"),
    [
        ("empatica-e4/IBI.csv", 202),
        ("polar-sensor-logger/Polar_Sense_PPI.txt", 0),
        ("rr-two-column/polar_h7_export.csv", 0),
        ("hrv-logger/FatMaxOptimiser.20210606_161059.rr.csv", 0),
    ],
)
def test_only_real_gaps_are_gaps(data, name, n_gaps):
    assert hrvcore.read(data(f"devices/{name}")).is_gap.sum() == n_gaps


@pytest.mark.parametrize("pair", ["k22-running", "k310-5min", "k330-rest"])
def test_a_kubios_report_holds_its_input(data, pair):
    report, listed = (
        hrvcore.read(data(f"devices/kubios-pairs/{pair}_{part}.txt")) for part in ("kubios", "rr")
    )
    assert np.array_equal(report.spans_ms, listed.spans_ms)


def test_every_wfdb_record_opens_or_says_that_it_has_no_ecg(data):
    refused = []
    paths = find_recordings([data("wfdb-variety")])
    for path in paths:
        try:
            assert 300 < np.median(hrvcore.read(path).rr_ms) < 1200
        except HrvError as error:
            is_too_short = path.stem == "binformats"
            assert ("no heartbeats" if is_too_short else "no ECG") in str(error)
            refused.append(path.stem)
    assert refused == ["binformats", "flac_3_constant", "flacformats", "test_edfann"]
    assert len(paths) > len(refused)


def test_afdb_takes_beats_and_rhythms_from_two_files(data):
    recording = hrvcore.read(data("physionet/afdb/04015.atr"))
    assert set(recording.labels) == {"?"} and recording.beat_times_s.size == 44_005
    assert {episode.label for episode in recording.rhythms} == {"N", "AFIB"}


def test_vfdb_has_rhythms_only_so_its_beats_are_detected(data):
    recording = hrvcore.read(data("physionet/vfdb/418.hea"))
    assert recording.source.detector and "VFL" in {episode.label for episode in recording.rhythms}
