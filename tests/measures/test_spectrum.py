import numpy as np
import pytest
from scipy import signal

from hrvcore import Recording, Settings, analyze
from hrvcore.core.nn import NNSeries
from hrvcore.measures import psd
from hrvcore.measures.power_law import measure_power_law
from hrvcore.measures.resample import EvenSeries, resample
from hrvcore.settings.linear import SPECTRUM_METHODS
from hrvcore.synthetic.heart import resting_rr_ms, sines_rr_ms

every_method = pytest.mark.parametrize("method", SPECTRUM_METHODS)
FROM_START = {"spectrum.placement": "from_start"}


def spectral(source, method="welch", changes=None):
    recording = source if isinstance(source, Recording) else Recording.from_rr(source)
    settings = Settings().updated({"spectrum.method": method} | (changes or {}))
    return analyze(recording, "frequency", clean=False, intervals=False, settings=settings)


@every_method
@pytest.mark.parametrize(("duration_s", "gain"), [(300, 1), (300, 2), (10_800, 1)])
def test_sines_give_their_power(method, duration_s, gain):
    found = spectral(sines_rr_ms(duration_s, tones=[(0.1, 40 * gain), (0.25, 20 * gain)]), method)
    expected = {"lf_ms2": 800 * gain**2, "hf_ms2": 200 * gain**2}
    if gain == 1:
        expected |= {"lf_hf": 4, "lf_nu": 80, "hf_pct": 20}
    assert {key: found[key].value for key in expected} == pytest.approx(expected, rel=0.05)
    assert found["lf_log"].value == pytest.approx(np.log(found["lf_ms2"].value))
    assert (found["ulf_ms2"].value is None) == (duration_s == 300)


@every_method
@pytest.mark.parametrize("mean_ms", [500, 1000])
def test_the_peak_is_in_hertz_whatever_the_heart_rate(method, mean_ms):
    found = spectral(sines_rr_ms(mean_ms=mean_ms, tones=[(0.25, 20)]), method)
    assert found["hf_peak_hz"].value == pytest.approx(0.25, abs=0.004)


@every_method
def test_a_tone_on_a_band_edge_keeps_its_power(method):
    found = spectral(sines_rr_ms(tones=[(0.15, 40)]), method)
    assert found["lf_ms2"].value + found["hf_ms2"].value == pytest.approx(800, rel=0.02)


@every_method
@pytest.mark.parametrize("flagged", [True, False])
def test_a_missing_minute_invents_no_power(method, flagged):
    times_s = np.cumsum([0, *sines_rr_ms()]) / 1000
    times_s = times_s[(times_s < 120) | (times_s > 180)]
    recording = Recording.from_beats(times_s, is_gap=(np.diff(times_s) > 2) & flagged)
    settings = Settings().updated({"spectrum.method": method})
    found = analyze(recording, "frequency", intervals=False, settings=settings)
    assert [found["lf_ms2"].value, found["hf_ms2"].value] == pytest.approx([800, 200], rel=0.05)
    assert found["vlf_ms2"].value < 15
    assert "Gaps of" in found["lf_ms2"].note
    assert any("gap" in warning for warning in found.warnings)


def test_bands_can_be_moved():
    found = spectral(sines_rr_ms(), changes={"spectrum.lf_high_hz": 0.3})
    assert found["lf_ms2"].value == pytest.approx(1000, rel=0.02)


def test_an_unread_tail_is_reported():
    assert "last 12" in spectral(sines_rr_ms(425), changes=FROM_START)["lf_ms2"].note
    assert spectral(sines_rr_ms(300), changes=FROM_START)["lf_ms2"].note == ""
    assert spectral(sines_rr_ms(425))["lf_ms2"].note == ""


def test_welch_equals_scipy():
    even = resample(NNSeries.from_values(resting_rr_ms(1000)), 4)
    _, expected = signal.welch(even.centred_ms, 4, nperseg=1200, detrend=False)
    found = psd.welch(even, 300, 50, False, spread=False)
    assert found.psd_ms2_hz[:-1] == pytest.approx(expected[:-1])


def test_lomb_scargle_equals_scipy():
    nn = NNSeries.from_values(resting_rr_ms(300))
    f_hz, density = psd.lomb_scargle(nn, nn.nn_ms, 0.5)
    power = signal.lombscargle(nn.times_s, nn.nn_ms - nn.nn_ms.mean(), 2 * np.pi * f_hz[1:])
    expected = 2 * power * nn.nn_ms.mean() / 1000
    assert density[1:] == pytest.approx(expected, abs=0.002 * expected.max())


def test_burg_recovers_a_known_process_across_a_gap():
    polynomial = [1, -1.5, 0.8]
    values = signal.lfilter([3], polynomial, np.random.default_rng(0).standard_normal(40_000))
    valid = np.arange(values.size) // 5000 != 3
    even = EvenSeries(np.arange(values.size) / 4, np.where(valid, values, 0), valid, 4)
    f_hz, density = psd.autoregressive(psd.fit_burg(even, 2), 4, 2)
    _, response = signal.freqz([3], polynomial, f_hz, fs=4)
    assert density[:-1] == pytest.approx(2 * np.abs(response[:-1]) ** 2 / 4, rel=0.08)


@every_method
@pytest.mark.parametrize(
    ("pattern", "key", "power_ms2"),
    [(2, "hf_ms2", 612.5), (3, "lf_ms2", 2450), (4, "vlf_ms2", 39_200)],
)
def test_ec57_patterns(data, method, pattern, key, power_ms2):
    rr_s = np.loadtxt(data(f"reference/ec57/HRV256_TP{pattern}.txt.gz"), delimiter=",")[:, 1]
    assert spectral(rr_s * 1000, method)[key].value == pytest.approx(power_ms2, rel=0.03)


def test_the_slow_ec57_pattern_stays_in_ulf(data):
    rr_s = np.loadtxt(data("reference/ec57/HRV256_TP5.txt.gz"), delimiter=",")[:, 1]
    found = spectral(rr_s * 1000)
    assert sum(found[f"{band}_ms2"].value for band in ("vlf", "lf", "hf")) < 1
    assert found["ulf_ms2"].value == pytest.approx(np.var(rr_s * 1000), rel=0.05)


@pytest.mark.parametrize(("mean_ms", "is_noted"), [(1200, False), (1400, True)])
def test_a_heart_too_slow_to_sample_all_of_hf_is_noted(mean_ms, is_noted):
    note = spectral(sines_rr_ms(mean_ms=mean_ms))["hf_ms2"].note
    assert ("no rhythm above 0.36 Hz" in note) == is_noted


@pytest.mark.parametrize("polynomial", [[1, -0.8], [1, -1.2, 0.7], [1, -0.5, 0.2, -0.3, 0.5]])
def test_akaike_finds_the_order_of_a_known_process(polynomial):
    def chosen_order(seed):
        values = signal.lfilter([1], polynomial, np.random.default_rng(seed).standard_normal(1000))
        even = EvenSeries(np.arange(1000.0), values, np.ones(1000, bool), 1)
        return psd.fit_burg_by_akaike(even).order

    orders = [chosen_order(seed) for seed in range(21)]
    assert min(orders) == np.median(orders) == len(polynomial) - 1


@pytest.mark.parametrize("exponent", [0.7, 1.0, 1.6])
def test_the_long_term_slope_of_a_known_power_law(exponent):
    rng = np.random.default_rng(3)
    # A quarter of a longer series, so that its ends do not match.
    f_hz = np.fft.rfftfreq(4 * 86_400)[1:]
    amplitudes = f_hz ** (-exponent / 2) * (rng.standard_normal((f_hz.size, 2)) @ [1, 1j])
    day = np.fft.irfft(np.append(0, amplitudes))[:86_400]
    nn = NNSeries(
        np.arange(86_400.0), 1000 + 30 * (day - day.mean()) / day.std(), np.ones(day.size)
    )
    assert measure_power_law(nn, Settings()).slope == pytest.approx(-exponent, abs=0.12)
