"""A wrong sampling rate is questioned, and an odd heart at its right rate is not."""

import numpy as np
import pytest
import wfdb
from click.testing import CliRunner

import hrvcore
from hrvcore import HrvError, Recording, Settings
from hrvcore.beats.detect import redetect
from hrvcore.beats.durations import measure_durations
from hrvcore.beats.rate_check import likelier_rate_hz, rate_doubt
from hrvcore.cli import main
from hrvcore.core.recording import Waveform
from hrvcore.settings.detection import Detection
from hrvcore.synthetic.heart import ecg_mv, resting_rr_ms


def lead(data, record, channel=0, from_s=0, length_s=300):
    path = str(data(f"{record}.hea").with_suffix(""))
    found = wfdb.rdrecord(path, channels=[channel])
    return found.p_signal[round(from_s * found.fs) :, 0][: round(length_s * found.fs)], found.fs


def doubts(warnings):
    return [text for text in warnings if text.startswith("The sampling rate of")]


@pytest.fixture
def healthy(data):
    """A minute of a healthy person, at 250 Hz."""
    return lead(data, "physionet/qtdb/sel16265", length_s=60)[0]


@pytest.fixture
def table(healthy, tmp_path):
    path = tmp_path / "ecg.csv"
    np.savetxt(path, healthy, "%.3f", header="ecg", comments="")
    return path


@pytest.mark.parametrize(("given_hz", "fault"), [(125, "low"), (500, "high")])
def test_the_warning_names_both_rates_once(healthy, given_hz, fault):
    found = redetect(Recording.from_ecg(healthy, given_hz), Detection())
    (doubt,) = doubts(hrvcore.analyze(found, "rmssd_ms", intervals=False).warnings)
    assert f"{given_hz:g} Hz looks too {fault}" in doubt
    assert "About 250 Hz" in doubt


@pytest.mark.parametrize(("given_hz", "grade"), [(125, "poor"), (250, "good"), (500, "poor")])
def test_a_questioned_rate_is_not_graded_good(healthy, given_hz, grade):
    results = hrvcore.analyze(Recording.from_ecg(healthy, given_hz), "rmssd_ms", intervals=False)
    assert results.quality.grade == grade
    assert len(doubts(results.quality.reasons)) == (grade == "poor")


def test_lost_beats_put_the_rate_in_question(healthy):
    """At a quarter of its rate this ECG gets no better rate offered, but it loses its beats."""
    warnings = Recording.from_ecg(healthy, 62.5).source.warnings
    assert any("could not be read" in text and "sampling rate" in text for text in warnings)


@pytest.mark.parametrize("given_hz", [125, 2000])
def test_a_rate_that_is_off_fourfold_is_put_right(given_hz):
    signal = ecg_mv(np.cumsum(resting_rr_ms(60, 700)) / 1000, 500)
    assert likelier_rate_hz(Waveform(signal, given_hz)) == 500


def test_a_table_is_questioned_only_at_a_wrong_rate(table):
    assert doubts(hrvcore.read(table, fs_hz=125).source.warnings)
    assert not doubts(hrvcore.read(table, fs_hz=250).source.warnings)


def test_an_animal_is_not_held_to_human_durations(table):
    rat = Settings().updated({"cleaning.species": "rat"})
    assert doubts(hrvcore.read(table, fs_hz=500).source.warnings)
    assert not doubts(hrvcore.read(table, fs_hz=500, settings=rat).source.warnings)


def test_the_command_line_warns(table):
    result = CliRunner().invoke(main, ["beats", str(table), "--fs", "125"])
    assert result.output.count("About 250 Hz") == 1


def test_a_header_is_questioned_though_the_beats_come_with_the_file(healthy, tmp_path):
    marks = np.round(Recording.from_ecg(healthy, 250).beat_times_s * 250).astype(int)
    folder = str(tmp_path)
    wfdb.wrsamp("r", 125, ["mV"], ["II"], healthy[:, None], fmt=["16"], write_dir=folder)
    wfdb.wrann("r", "atr", marks, ["N"] * marks.size, write_dir=folder)
    recording = hrvcore.read(tmp_path / "r.hea")
    assert recording.source.kind == "annotations"
    assert doubts(recording.source.warnings)


def test_a_refusal_names_the_rate_and_rodents():
    as_fast_as_a_mouse = ecg_mv(
        np.cumsum(resting_rr_ms(100, 420, amplitudes_ms=(5, 5, 5))) / 1000, 250
    )
    with pytest.raises(HrvError, match=r"sampling rate of 1000 Hz.*rodent"):
        Recording.from_ecg(as_fast_as_a_mouse, 1000)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_most_of_a_database_is_questioned_at_a_wrong_rate(data, factor):
    names = [path.stem for path in sorted(data("physionet/qtdb").glob("*.hea"))]
    leads = [lead(data, f"physionet/qtdb/{name}") for name in names]
    offered = [likelier_rate_hz(Waveform(signal, factor * fs_hz)) for signal, fs_hz in leads]
    assert offered.count(250) >= 0.7 * len(names)


@pytest.mark.parametrize(
    ("record", "channel", "from_s"),
    [
        pytest.param("physionet/mitdb/111", 0, 0, id="left bundle branch block"),
        pytest.param("physionet/mitdb/124", 0, 0, id="right bundle branch block, slow"),
        pytest.param("physionet/mitdb/107", 0, 0, id="paced"),
        pytest.param("physionet/mitdb/207", 1, 900, id="two blocks and a long QT"),
        pytest.param("physionet/mitdb/208", 1, 1200, id="trigeminy"),
        pytest.param("physionet/vfdb/605", 0, 300, id="QT of 800 ms"),
        pytest.param("physionet/svdb/848", 0, 0, id="160 bpm"),
        pytest.param("pulse/capnobase/capno0018", 0, 0, id="one year old"),
    ],
)
def test_an_odd_heart_is_not_questioned(data, record, channel, from_s):
    assert not rate_doubt(Waveform(*lead(data, record, channel, from_s)))


def test_a_newborn_is_not_questioned(data):
    """A one-year-old played at 160 bpm, with a QRS complex and a QT to match."""
    signal, fs_hz = lead(data, "pulse/capnobase/capno0018")
    assert not rate_doubt(Waveform(signal, 1.15 * fs_hz))


@pytest.mark.parametrize("bpm", [25, 38, 60, 150, 250])
def test_a_drawn_ecg_is_not_questioned(bpm):
    times_s = np.cumsum(resting_rr_ms(100, 60_000 / bpm, amplitudes_ms=(5, 5, 5))) / 1000
    assert not rate_doubt(Waveform(ecg_mv(times_s, 250), 250))


@pytest.mark.parametrize("level", [0, np.nan, np.inf])
def test_a_dead_line_is_not_questioned(level):
    assert not rate_doubt(Waveform(np.full(9000, level), 250))


def test_durations_are_those_that_were_drawn():
    """At 60 bpm P peaks 170 ms before R. T peaks 270 ms after it, and is steepest 50 ms later."""
    found = measure_durations(Waveform(ecg_mv(np.arange(1.0, 20), 500, wander_mv=0), 500))
    assert found.rr_s == pytest.approx(1, abs=0.002)
    assert found.p_to_r_s == pytest.approx(0.17, abs=0.015)
    assert found.r_to_t_s == pytest.approx(0.32, abs=0.03)
    assert found.qrs_s == pytest.approx(0.08, abs=0.015)
