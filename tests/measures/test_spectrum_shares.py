import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import welch

from hrvcore import Recording, Settings, analyze
from hrvcore.core.nn import NNSeries
from hrvcore.measures.frequency import measure_spectrum
from hrvcore.synthetic.heart import resting_rr_ms, sines_rr_ms


def test_normalised_units_leave_vlf_out_and_shares_keep_it():
    # A tone has the power amplitude² / 2: VLF 1,800, LF 800 and HF 200 ms².
    rr_ms = sines_rr_ms(600, tones=((0.02, 60), (0.10, 40), (0.25, 20)))
    found = analyze(Recording.from_rr(rr_ms), "frequency", clean=False, intervals=False)
    expected = {"lf_nu": 80, "hf_nu": 20, "vlf_pct": 64.3, "lf_pct": 28.6, "hf_pct": 7.14}
    assert {key: found[key].value for key in expected} == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("overlap_pct", [0, 25, 75])
def test_welch_windows_overlap_as_in_scipy(overlap_pct):
    nn = NNSeries.from_values(resting_rr_ms(1205, seed=3))
    changes = {"spectrum.overlap_pct": overlap_pct, "spectrum.placement": "from_start"}
    found = measure_spectrum(nn, Settings().updated(changes))

    even_ms = CubicSpline(nn.times_s, nn.nn_ms)(np.arange(nn.times_s[0], nn.times_s[-1], 0.25))
    f_hz, density = welch(
        even_ms - even_ms.mean(), 4, nperseg=1200, noverlap=12 * overlap_pct, detrend=False
    )
    lf = (f_hz > 0.04) & (f_hz < 0.15)
    assert np.interp(f_hz[lf], found.f_hz, found.psd_ms2_hz) == pytest.approx(density[lf], rel=0.01)


def test_spread_windows_are_the_mean_of_scipys_periodograms_from_first_sample_to_last():
    nn = NNSeries.from_values(resting_rr_ms(520, seed=3))
    found = measure_spectrum(nn, Settings())

    even_ms = CubicSpline(nn.times_s, nn.nn_ms)(np.arange(nn.times_s[0], nn.times_s[-1], 0.25))
    middle = (even_ms.size - 1200) // 2
    windows_ms = np.array([even_ms[:1200], even_ms[middle:][:1200], even_ms[-1200:]])
    f_hz, densities = welch(windows_ms - even_ms.mean(), 4, nperseg=1200, detrend=False)
    lf = (f_hz > 0.04) & (f_hz < 0.15)
    expected = densities.mean(axis=0)[lf]
    assert np.interp(f_hz[lf], found.f_hz, found.psd_ms2_hz) == pytest.approx(expected, rel=0.01)
