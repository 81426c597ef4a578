from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.detection import load, match, score
from hrvcore.beats.conditioning import conditioned
from hrvcore.beats.detect import detect_recording, redetect
from hrvcore.beats.pan_tompkins import pan_tompkins
from hrvcore.beats.placement import refine_peaks, sinc_restore
from hrvcore.core.errors import HrvError
from hrvcore.core.recording import Episode, Recording, Source, Waveform
from hrvcore.settings.detection import DETECTORS, Detection
from hrvcore.synthetic.heart import ecg_mv, resting_rr_ms

BEATS_S = np.cumsum(resting_rr_ms(60)) / 1000
SIGNAL_MV = ecg_mv(BEATS_S, 250)
TIMES_S = np.arange(SIGNAL_MV.size) / 250
NOISE = np.random.default_rng(0).standard_normal(SIGNAL_MV.size)


def beats_s(signal, fs_hz=250, **choices):
    return detect_recording(Waveform(signal, fs_hz), Detection(**choices)).beat_times_s


@pytest.fixture(scope="module")
def mitdb(data):
    data("physionet/mitdb")
    return lambda name: load("mitdb", name)


@pytest.mark.parametrize("bpm", [25, 60, 150, 210, 250])
@pytest.mark.parametrize("fs_hz", [100, 513.625, 5000])
def test_every_beat_is_found_at_any_heart_rate_and_sampling_rate(bpm, fs_hz):
    true_s = 0.3 + np.cumsum(60 / bpm * (1 + 0.02 * NOISE[:25]))
    assert beats_s(ecg_mv(true_s, fs_hz), fs_hz) == pytest.approx(true_s, abs=0.002)


@given(st.integers(-9, 9), st.sampled_from([-1, 1]), st.floats(-1000, 1000))
def test_unit_sign_and_offset_do_not_matter(exponent, sign, offset):
    changed = sign * 10.0**exponent * (SIGNAL_MV + offset)
    assert beats_s(changed) == pytest.approx(beats_s(SIGNAL_MV), abs=1e-4)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_and_wander_larger_than_the_ecg_do_not_move_beats(mains_hz):
    spoilt = SIGNAL_MV + 2 * np.sin(2 * np.pi * mains_hz * TIMES_S + 1) + 2 * np.sin(TIMES_S)
    assert beats_s(spoilt) == pytest.approx(BEATS_S, abs=0.001)
    residue = conditioned(Waveform(spoilt, 250)) - conditioned(Waveform(SIGNAL_MV, 250))
    assert np.abs(residue[500:-500]).max() < 0.05


def test_tall_t_waves_and_a_sudden_change_of_gain_fool_nothing():
    t_waves = np.exp(-0.5 * ((TIMES_S[:, None] - BEATS_S - 0.27) / 0.04) ** 2).sum(axis=1)
    gain = np.where(BEATS_S[30] + 0.55 > TIMES_S, 1, 0.15)
    assert beats_s(gain * (SIGNAL_MV + t_waves)) == pytest.approx(BEATS_S, abs=0.002)


def test_the_seams_of_a_long_ecg_lose_nothing():
    one_beat = ecg_mv(np.array([0.4, 1.204, 2.008]), 250, 0, 0)[201:402]
    found_s = beats_s(np.tile(one_beat, 5000))
    assert found_s == pytest.approx(0.4 + 0.804 * np.arange(5000), abs=0.001)


@pytest.mark.parametrize(
    "signal",
    [
        np.zeros(5000),
        np.full(5000, np.nan),
        np.sin(2 * np.pi * 50 * TIMES_S),
        np.round(100 * np.sin(2 * np.pi * 60 * TIMES_S + 1)) + 512,
        NOISE,
        NOISE[:2000],
        NOISE.cumsum(),
        TIMES_S,
        SIGNAL_MV[:100],
        np.empty(0),
    ],
)
def test_a_signal_without_beats_is_refused(signal):
    with pytest.raises(HrvError, match="no heartbeats found"):
        Recording.from_ecg(signal, 250)


@pytest.mark.parametrize("fs_hz", [0, -250, 10, np.nan, np.inf])
def test_a_senseless_rate_is_refused(fs_hz):
    with pytest.raises(HrvError, match="sampling rate"):
        Recording.from_ecg(SIGNAL_MV, fs_hz)


@pytest.mark.parametrize("filler", [np.nan, np.inf, 0.0, 5.0, NOISE, 0.01 * NOISE])
def test_a_dropout_becomes_one_gap(filler):
    recording = Recording.from_ecg(np.where(abs(TIMES_S - 30) < 8, filler, SIGNAL_MV), 250)
    assert recording.is_gap.sum() == 1
    assert recording.unreadable_s == pytest.approx(np.array([[22, 38]]), abs=2)
    assert (match(recording.beat_times_s, BEATS_S) >= 0).all()
    assert (match(BEATS_S[abs(BEATS_S - 30) > 10], recording.beat_times_s) >= 0).all()
    assert "could not be read" in recording.source.warnings[0]


def test_noise_is_kept_on_request():
    noisy = np.where(abs(TIMES_S - 30) < 8, NOISE, SIGNAL_MV)
    assert (abs(beats_s(noisy, skip_unreadable=False) - 30) < 7).any()
    assert (abs(beats_s(noisy, method="sleepecg", skip_unreadable=False) - 30) < 7).any()
    assert not detect_recording(Waveform(noisy, 250), Detection(skip_unreadable=False)).is_gap.any()


def test_scattered_missing_samples_make_no_gap():
    recording = Recording.from_ecg(np.where(NOISE > 2.3, np.nan, SIGNAL_MV), 250)
    assert not recording.is_gap.any()
    assert recording.beat_times_s == pytest.approx(BEATS_S, abs=0.003)


def test_fibrillation_alone_loads_with_a_warning(data):
    import wfdb

    path = str(data("physionet/vfdb/426.hea").with_suffix(""))
    notes = wfdb.rdann(path, "atr")
    start = next(at for at, note in zip(notes.sample, notes.aux_note, strict=True) if "(VF" in note)
    signal = wfdb.rdrecord(path, start + 2500, start + 10_000).p_signal[:, 0]
    recording = Recording.from_ecg(signal, 250)
    assert np.diff(recording.unreadable_s).sum() > 20
    assert recording.ecg.signal.size == signal.size


@pytest.mark.parametrize("method", DETECTORS)
def test_each_detector_is_placed_on_the_r_wave(method):
    found_s = beats_s(-1000 * SIGNAL_MV, method=method)
    partners = match(BEATS_S, found_s)
    assert (partners < 0).sum() <= 2
    assert (found_s > 3).sum() <= 1.05 * (BEATS_S > 3).sum()  # some need seconds to settle
    assert found_s[partners[partners >= 0]] == pytest.approx(BEATS_S[partners >= 0], abs=0.001)


def test_polarity_can_be_forced():
    assert beats_s(SIGNAL_MV, polarity="down") == pytest.approx(BEATS_S + 0.034, abs=0.008)


def test_pan_tompkins_stages_line_up():
    stages = pan_tompkins(Waveform(SIGNAL_MV, 250))
    assert stages.beat_times_s == pytest.approx(BEATS_S, abs=0.05)
    assert stages.threshold.size == stages.integrated.size == stages.times_s.size
    at = np.round(stages.beat_times_s * 250).astype(int)
    assert (stages.integrated[at] > stages.threshold[at]).all()


def test_sinc_restoration_recovers_a_band_limited_wave():
    def wave(at):
        return np.cos(2 * np.pi * 0.3 * (at - 20.3))

    samples, between = wave(np.arange(40)), np.linspace(10, 30, 77)
    assert sinc_restore(samples, between) == pytest.approx(wave(between), abs=0.01)
    assert refine_peaks(samples, np.array([20])) == pytest.approx([20.3], abs=0.01)


def test_at_50_hz_sinc_restoration_gives_the_heart_rate_within_1_bpm(mitdb):
    slow = mitdb("122").resampled(50)
    sinc, parabola, sample = (
        score(slow, detect_recording(slow.ecg, Detection(placement=placement))).hr_error_bpm
        for placement in ("sinc", "parabola", "sample")
    )
    assert sinc < parabola < sample / 2
    assert sinc < 1


def test_one_real_ecg_gives_the_same_beats_at_any_rate_and_upside_down(mitdb):
    record = mitdb("101")
    record = replace(record, ecg=Waveform(record.ecg.signal[360 * 400 : 360 * 700], 360))
    expected_s = beats_s(record.ecg.signal, 360)
    assert beats_s(-record.ecg.signal, 360) == pytest.approx(expected_s, abs=1e-6)
    for fs_hz in (128, 250, 1000):
        found_s = beats_s(record.resampled(fs_hz).ecg.signal, fs_hz)
        assert found_s == pytest.approx(expected_s, abs=0.001)


@pytest.mark.parametrize("fs_hz", [360, 128])
def test_all_of_mitdb_meets_the_target(mitdb, data, fs_hz):
    names = sorted(path.stem for path in data("physionet/mitdb").glob("*.dat"))
    records = (mitdb(name).resampled(fs_hz) for name in names)
    scores = [score(record, detect_recording(record.ecg)) for record in records]
    found, errors = sum(s.found for s in scores), sum(s.missed + s.false for s in scores)
    assert len(scores) == 48
    assert 2 * found / (2 * found + errors) >= 0.9985
    assert np.nanmedian([s.nn_error_ms for s in scores]) <= 2


def test_detecting_again_keeps_what_is_known_of_the_recording():
    stored = replace(
        Recording.from_beats([1, 2, 3], list("NVN"), name="x"),
        ecg=Waveform(np.where(TIMES_S > 50, np.nan, SIGNAL_MV), 250),
        source=Source("WFDB", "annotations", channel="II", warnings=("From the reader.",)),
        rhythms=(Episode(0, 9, "AFIB"),),
        start_time=datetime(2020, 1, 1),
    )
    again = redetect(redetect(stored, Detection()), Detection(method="pan_tompkins"))
    assert (again.name, again.rhythms, again.start_time) == ("x", stored.rhythms, stored.start_time)
    assert (again.source.channel, again.source.detector) == ("II", "Pan-Tompkins")
    assert len(again.source.warnings) == 2
    assert set(again.labels) == {"?"}
    with pytest.raises(HrvError, match="no ECG"):
        redetect(Recording.from_rr([800]), Detection())


def test_averaging_down_an_oversampled_ecg_adds_no_delay():
    fast_s, slow_s = (beats_s(ecg_mv(BEATS_S[:20], fs_hz, 0), fs_hz) for fs_hz in (8000, 1000))
    assert fast_s == pytest.approx(slow_s, abs=1e-4)


def test_a_hole_that_could_hide_a_beat_is_a_gap():
    recording = Recording.from_ecg(
        np.where(abs(TIMES_S - BEATS_S[30]) < 0.06, np.nan, SIGNAL_MV), 250
    )
    assert np.flatnonzero(recording.is_gap).tolist() == [29]


def test_pan_tompkins_searches_back_for_a_small_beat():
    gain = np.where(abs(TIMES_S - BEATS_S[30]) < 0.3, 0.42, 1)
    stages = pan_tompkins(Waveform(gain * SIGNAL_MV, 250))
    assert stages.beat_times_s == pytest.approx(BEATS_S, abs=0.05)
    small = round(stages.beat_times_s[30] * 250)
    assert stages.integrated[small] < stages.threshold[small]
