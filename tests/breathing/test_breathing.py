import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import coherence, freqz, savgol_coeffs

from hrvcore import Recording, Settings, analyze
from hrvcore.catalog.breathing import INDICES, RATE, warn_of_breathing
from hrvcore.catalog.evaluate import evaluate
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Source, Waveform
from hrvcore.measures.breathing import measure_breathing, measure_coupling
from hrvcore.measures.sinus_arrhythmia import measure_phase_response
from hrvcore.synthetic.heart import ecg_mv, resting_rr_ms, sines_rr_ms
from hrvcore.synthetic.pulse import pulse_wave, with_breathing

SETTINGS = Settings()
TIMES_S = np.arange(0, 302, 1 / 25)


def nn_of(recording):
    kept = ~recording.is_gap
    follows = np.append(False, kept[:-1])[kept]
    return NNSeries(recording.beat_times_s[1:][kept], recording.rr_ms, follows)


def indices(recording, chosen=INDICES):
    return evaluate(nn_of(recording), chosen, SETTINGS, recording)


def rate(recording):
    return indices(recording, [RATE])[RATE.key]


def unbreathing_heart(duration_s, seed=0):
    return Recording.from_rr(resting_rr_ms(duration_s, 700, amplitudes_ms=(25, 20, 0), seed=seed))


def with_ecg(recording, rate_per_min, depth=0.1, seed=0):
    signal = ecg_mv(recording.beat_times_s, 125, wander_mv=0, seed=seed)
    return replace(recording, ecg=Waveform(with_breathing(signal, 125, rate_per_min, depth), 125.0))


def lungs(times_s, rate_per_min=12):
    return np.cos(2 * np.pi * rate_per_min / 60 * times_s)


def breathing_heart(lead_deg=0.0, rate_per_min=12, unit="", noise_ms=1):
    """Each interval is 600 ms less 40 ms times the lungs' filling, read at its middle."""
    rng, times_s = np.random.default_rng(0), [0.0]
    while times_s[-1] < 300:
        interval_s = 0.6
        for _ in range(4):
            middle_s = times_s[-1] + interval_s / 2 + lead_deg / 6 / rate_per_min
            interval_s = 0.6 - 0.04 * lungs(middle_s, rate_per_min)
        times_s.append(times_s[-1] + interval_s + rng.normal(0, noise_ms / 1000))
    wave = lungs(TIMES_S, rate_per_min)
    sensor = Waveform(2.5 - 2.5 * np.tanh(4 * wave) if unit else wave, 25.0, unit)
    return replace(Recording.from_beats(times_s), breathing=sensor)


@given(rate_per_min=st.floats(5, 36), seed=st.integers(0, 99))
def test_a_minute_of_ecg_gives_the_rate(rate_per_min, seed):
    found = rate(with_ecg(unbreathing_heart(60, seed), rate_per_min, seed=seed))
    assert found.value == pytest.approx(rate_per_min, abs=0.5)
    assert "ECG" in found.note


@pytest.mark.parametrize("rate_per_min", [6, 15, 27])
def test_a_pulse_wave_gives_the_rate(rate_per_min):
    heart = unbreathing_heart(120)
    wave = with_breathing(pulse_wave(heart.beat_times_s - 0.26, 50), 50, rate_per_min)
    found = rate(replace(heart, pulse=Waveform(wave, 50.0), source=Source(kind="pulse")))
    assert found.value == pytest.approx(rate_per_min, abs=0.5)
    assert "pulses" in found.note


@pytest.mark.parametrize("rate_per_min", [4.5, 6, 12, 30, 55])
@pytest.mark.parametrize("unit", ["", "CO2 kPa"])
def test_a_sensor_gives_the_rate(rate_per_min, unit):
    found = rate(breathing_heart(rate_per_min=rate_per_min, unit=unit))
    assert found.value == pytest.approx(rate_per_min, abs=0.3)
    assert ("CO2" if unit else "sensor") in found.note


@pytest.mark.parametrize("fault", ["flat", "missing", "noise", "drift", "short"])
def test_a_dead_belt_gives_way_to_the_ecg(fault):
    noise = np.random.default_rng(0).normal(size=TIMES_S.size)
    belt = {"flat": 0 * noise, "missing": np.nan * noise, "noise": noise, "drift": noise.cumsum()}
    belt["short"] = lungs(TIMES_S[:500])
    recording = replace(with_ecg(unbreathing_heart(300), 17), breathing=Waveform(belt[fault], 25.0))
    found = rate(recording)
    assert found.value == pytest.approx(17, abs=0.3)
    assert "the breathing sensor showed none" in found.note


@pytest.mark.parametrize("seed", range(4))
def test_a_heart_that_shows_no_breath_gives_no_rate(seed):
    heart = unbreathing_heart(300, seed)
    for recording in (heart, with_ecg(heart, 15, depth=0, seed=seed)):
        assert rate(recording).value is None
        assert "weak or disagree" in rate(recording).note


def test_signs_that_disagree_give_no_rate():
    heart = Recording.from_rr(sines_rr_ms(120, 700, [(0.2, 30)]))
    signal = ecg_mv(heart.beat_times_s, 125, wander_mv=0)
    signal += 0.2 * lungs(np.arange(signal.size) / 125, 19)
    assert rate(replace(heart, ecg=Waveform(signal, 125.0))).value is None


def test_intervals_alone_give_a_guess_that_is_not_the_blood_pressure_wave():
    found = rate(Recording.from_rr(resting_rr_ms(300, breathing_hz=0.27)))
    assert found.value == pytest.approx(16.2, abs=1) and "a guess" in found.note
    assert rate(Recording.from_rr([800] * 300)).value is None


@pytest.mark.parametrize(("rate_per_min", "side"), [(6, "below"), (15, None), (30, "above")])
def test_breathing_outside_hf_is_warned_of_and_its_band_keeps_the_power(rate_per_min, side):
    recording = Recording.from_rr(sines_rr_ms(300, 500, [(rate_per_min / 60, 30)]))
    band = indices(recording)["breathing_band_ms2"]
    assert band.value == pytest.approx(30**2 / 2, rel=0.05)
    arguments = nn_of(recording), SETTINGS, recording
    warnings = warn_of_breathing({"lf_hf": band}, *arguments)
    assert [side in warning for warning in warnings] == [True] * bool(side)
    assert warn_of_breathing({"rmssd_ms": band}, *arguments) == ()


@given(rate_per_min=st.floats(32, 70), seed=st.integers(0, 99))
def test_an_infants_breathing_is_warned_of_though_slow_waves_hide_its_rate(rate_per_min, seed):
    rr_ms = resting_rr_ms(300, 375, amplitudes_ms=(15, 15, 0), seed=seed)
    rr_ms += 8 * np.sin(2 * np.pi * rate_per_min / 60 * np.cumsum(rr_ms) / 1000)
    warnings = analyze(Recording.from_rr(rr_ms), "hf_ms2", intervals=False).warnings
    (warning,) = [text for text in warnings if "above the HF band" in text]
    stated = re.search(r"([\d.]+) a minute", warning)[1]
    assert float(stated) == pytest.approx(rate_per_min, abs=1.5)


def test_real_infants_are_warned_of_fast_breathing_and_resting_adults_are_not(data):
    def is_warned(rr_ms):
        found = analyze(Recording.from_rr(rr_ms), "hf_ms2", intervals=False)
        return any("Much power lies above" in text for text in found.warnings)

    newborn_ms = np.loadtxt(data("physionet/rr-interval-healthy-subjects/4009.txt"))
    assert is_warned(newborn_ms)
    with np.load(data("autonomic-aging/rr_ms.npz")) as adults:
        assert np.mean([is_warned(adults[name]) for name in adults.files[::9]]) <= 0.02


@pytest.mark.parametrize(("slow_s", "n_warnings"), [(60, 0), (120, 1)])
def test_minutes_of_slow_breathing_are_warned_of_though_the_median_is_in_hf(slow_s, n_warnings):
    belt = Waveform(lungs(TIMES_S, np.where(slow_s > TIMES_S, 6, 15)), 25.0)
    recording = replace(unbreathing_heart(300), breathing=belt)
    warnings = analyze(recording, "lf_hf", intervals=False).warnings
    assert sum("about 6.0 a minute for 2 minutes, below" in text for text in warnings) == n_warnings
    assert sum("breathing" in text for text in warnings) == n_warnings


@pytest.mark.parametrize("lead_deg", [-60, 0, 45])
@pytest.mark.parametrize("unit", ["", "CO2"])
def test_the_phase_is_how_far_the_heart_rate_leads_the_lungs(lead_deg, unit):
    found = indices(breathing_heart(lead_deg, unit=unit), INDICES[-2:])
    assert found["breathing_phase_deg"].value == pytest.approx(lead_deg, abs=3)
    assert found["breathing_coherence"].value > 0.99


def test_coherence_equals_scipys():
    recording = breathing_heart(noise_ms=110)
    found = measure_breathing(nn_of(recording), SETTINGS, recording)
    grid_s, nn = found.breathing.minutes.times_s, found.nn
    rr_ms = np.interp(grid_s, nn.times_s - nn.nn_ms / 2000, nn.nn_ms)
    overlap = 320 - (grid_s.size - 320) // 14  # 15 windows, from the first beat to the last
    f_hz, expected = coherence(lungs(grid_s), rr_ms, 8, nperseg=320, noverlap=overlap)
    assert 0.3 < np.interp(0.2, f_hz, expected) < 0.85
    assert measure_coupling(found).coherence == pytest.approx(
        np.interp(0.2, f_hz, expected), abs=0.03
    )


def test_a_heart_that_ignores_the_breath_has_no_phase():
    belt = Waveform(lungs(TIMES_S), 25.0)
    phases = [
        indices(replace(unbreathing_heart(300, seed), breathing=belt), INDICES[-1:])
        for seed in range(20)
    ]
    assert sum(found["breathing_phase_deg"].value is not None for found in phases) <= 3


@pytest.mark.parametrize("lost", [slice(0, 0), slice(200, 230)])
def test_sinus_arrhythmia_of_a_sine_is_its_range_and_its_variance(lost):
    whole = breathing_heart(30)
    is_gap = np.zeros(whole.is_gap.size, bool)
    is_gap[lost] = True
    found = indices(replace(whole, is_gap=is_gap))
    # Eight beats a breath miss the very top and bottom by a little.
    assert 73 < found["rsa_peak_to_trough_ms"].value < 81
    # The method subtracts a moving cubic of 21 points at 2 Hz, which overshoots at this rate.
    _, (response,) = freqz(np.eye(21)[10] - savgol_coeffs(21, 3), worN=[0.2], fs=2)
    variance_ms2 = (40 * abs(response)) ** 2 / 2
    assert found["rsa_porges_bohrer"].value == pytest.approx(np.log(variance_ms2), abs=0.12)


@pytest.mark.parametrize("rate_hz", [0.125, 0.15, 0.25, 0.35, 0.39])
def test_porges_bohrer_is_flat_over_its_band_but_for_its_cubic_and_says_when_that_matters(rate_hz):
    found = indices(breathing_heart(rate_per_min=60 * rate_hz))["rsa_porges_bohrer"]
    _, (response,) = freqz(np.eye(21)[10] - savgol_coeffs(21, 3), worN=[rate_hz], fs=2)
    assert found.value == pytest.approx(np.log((40 * abs(response)) ** 2 / 2), abs=0.12)
    assert ("Low by about" in found.note) == (rate_hz <= 0.15)


def test_sinus_arrhythmia_takes_in_what_follows_the_last_whole_epoch():
    times_s = np.cumsum([0, *sines_rr_ms(61, 600, [(0.2, 10)]), *sines_rr_ms(28, 600, [(0.2, 60)])])
    belt = Waveform(np.sin(2 * np.pi * 0.2 * (np.pi - TIMES_S)), 25.0)
    whole = replace(Recording.from_beats(times_s / 1000), breathing=belt)
    first_minute = replace(Recording.from_beats(times_s[:102] / 1000), breathing=belt)
    # One epoch in three has 36 times the variance.
    rise = indices(whole)["rsa_porges_bohrer"].value
    rise -= indices(first_minute)["rsa_porges_bohrer"].value
    assert rise == pytest.approx(np.log(36) / 3, abs=0.25)


def test_the_phase_response_of_a_sine_is_a_cosine():
    recording = breathing_heart()
    curve = measure_phase_response(measure_breathing(nn_of(recording), SETTINGS, recording))
    # An interval's middle lies 0.3 s, or 6% of a breath, after its start.
    expected_pct = 100 * 40 / 600 * np.cos(2 * np.pi * (curve.bin_centres_pct + 6) / 100)
    assert curve.bin_means_pct == pytest.approx(expected_pct, abs=0.9)
    assert curve.full_at_pct == pytest.approx(50, abs=3)


def test_an_ecg_gives_coherence_but_no_phase_and_intervals_give_neither():
    heart = replace(breathing_heart(), breathing=None)
    by_ecg, alone = indices(with_ecg(heart, 12)), indices(heart)
    assert by_ecg["breathing_coherence"].value > 0.95
    assert by_ecg["rsa_peak_to_trough_ms"].value == pytest.approx(77, abs=6)
    assert by_ecg["breathing_phase_deg"].value is None
    assert alone["breathing_coherence"].value is alone["rsa_peak_to_trough_ms"].value is None


def test_each_window_has_its_own_rate():
    belt = Waveform(lungs(TIMES_S, np.where(TIMES_S < 150, 8, 18)), 25.0)
    recording = replace(unbreathing_heart(300), breathing=belt)
    for span_s, expected in (((0, 120), 8), ((200, 260), 18)):
        found = evaluate(nn_of(recording).between(*span_s), [RATE], SETTINGS, recording)
        assert found[RATE.key].value == pytest.approx(expected, abs=0.2)
    assert "It changes" in rate(recording).note
