import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvcore import Recording, Settings, analyze
from hrvcore.core.nn import NNSeries
from hrvcore.measures.geometric import BIN_MS, measure_histogram
from hrvcore.synthetic.heart import sines_rr_ms

intervals_ms = st.lists(st.integers(400, 1500), min_size=4, max_size=120).map(np.array)


def values(source, only=("time", "geometric"), **changes):
    recording = source if isinstance(source, Recording) else Recording.from_rr(source)
    settings = Settings().updated({name.replace("__", "."): v for name, v in changes.items()})
    results = analyze(recording, only, clean=False, intervals=False, settings=settings)
    return {key: estimate.value for key, estimate in results.items()}


def test_no_difference_is_taken_across_a_gap():
    times_s = [0, 0.8, 1.61, 10, 10.9, 11.81]
    found = values(Recording.from_beats(times_s, is_gap=[0, 0, 1, 0, 0]))
    assert found["rmssd_ms"] == pytest.approx(10)
    assert found["sd1_ms"] == 0
    assert found["mean_rr_ms"] == pytest.approx(855)


def test_pnn50_divides_by_pairs():
    found = values(1100 + 60 * np.arange(10))
    assert (found["pnn50_pct"], found["nn50"]) == (100, 9)
    assert found["pnn50_per_hour"] == pytest.approx(9 * 3600 / 13.7)
    assert values(1640 - 60 * np.arange(10))["pnn50_per_hour"] == 0


@pytest.mark.parametrize(("step", "count"), [(18, 0), (19, 1999)])
def test_a_step_of_exactly_50_ms_does_not_count(step, count):
    samples = np.cumsum([12_345_678, *[283, 283 + step] * 1000])
    assert values(Recording.from_beats(samples / 360), ["nn50"])["nn50"] == count


@pytest.mark.parametrize("outliers", [[], [400]])
def test_tinn_of_a_triangle_ignores_an_outlier(outliers):
    rr_ms = np.append(np.random.default_rng(0).triangular(700, 800, 900, 5000), outliers)
    found = values(rr_ms)
    assert found["tinn_ms"] == pytest.approx(200, abs=16)
    assert found["triangular_index"] == pytest.approx(100 / BIN_MS, rel=0.08)


@given(intervals_ms)
def test_no_triangle_fits_the_histogram_better(rr_ms):
    found = measure_histogram(NNSeries.from_values(rr_ms), Settings())
    grid = np.arange(-400, 700)
    heights = np.zeros(grid.size)
    heights[np.rint(found.centres_ms / BIN_MS).astype(int) + 400] = found.counts
    left, apex, right = np.rint(np.array(found.triangle_ms) / BIN_MS)

    def error(low, high):
        return ((np.interp(grid, [low, apex, high], [0, heights.max(), 0]) - heights) ** 2).sum()

    rivals = [error(apex - w, right) for w in range(1, 300)]
    rivals += [error(left, apex + w) for w in range(1, 300)]
    assert error(left, right) <= min(rivals) + 1e-9


def test_alternating_intervals_have_width_but_no_length():
    found = values([570, 1140] * 30 + [570])
    assert found["sd1_ms"] == pytest.approx(406.5, abs=0.06)
    assert (found["sd2_ms"], found["sd1_sd2"]) == (0, None)


def test_stress_index_by_hand():
    rr_ms = [810] * 60 + [760] * 20 + [910] * 20
    assert values(rr_ms)["stress_index"] == pytest.approx(60 / (2 * 0.825 * 0.150))


def test_extreme_heart_rates_are_running_averages():
    rr_ms = [1000] * 10 + [500] + [1000] * 10
    assert values(rr_ms)["max_hr_bpm"] == pytest.approx(60_000 / 900)
    assert values(rr_ms, time__hr_average_beats=1)["max_hr_bpm"] == 120
    assert values(rr_ms)["min_hr_bpm"] == 60


def test_sdann_and_sdnn_index_split_slow_from_fast():
    means_ms = [600, 750, 1000, 750]
    rr_ms = np.concatenate([np.tile([m - 10, m + 10], 150_000 // m) for m in means_ms])
    rr_ms = np.append(rr_ms[0] - 0.001, rr_ms[1:])  # so that no beat sits on a window's edge
    found = values(rr_ms)
    assert found["sdann_ms"] == pytest.approx(np.std(means_ms, ddof=1), rel=1e-4)
    assert found["sdnn_index_ms"] == pytest.approx(10, rel=0.01)
    assert values(rr_ms, time__window_s=600)["sdann_ms"] is None


@given(intervals_ms, st.integers(0, 500))
def test_spread_ignores_a_shift_and_a_reversal(rr_ms, shift_ms):
    keys = ["sdnn_ms", "rmssd_ms", "sdsd_ms", "nn50", "sd1_ms", "sd2_ms"]
    found = values(rr_ms, keys)
    assert values(rr_ms[::-1] + shift_ms, keys) == pytest.approx(found)
    assert found["sd1_ms"] == pytest.approx(found["sdsd_ms"] / np.sqrt(2))


@pytest.mark.parametrize("method", ["linear", "priors"])
def test_detrending_removes_a_ramp_and_keeps_the_heart_rate(method):
    rr_ms = np.linspace(700, 900, 400) + np.tile([5, 5, -5, -5], 100)
    raw, detrended = values(rr_ms), values(rr_ms, detrending__method=method)
    assert raw["sdnn_ms"] > 50
    assert detrended["sdnn_ms"] == pytest.approx(5, rel=0.1)
    assert [detrended[k] for k in ("mean_rr_ms", "min_hr_bpm")] == [
        raw["mean_rr_ms"],
        raw["min_hr_bpm"],
    ]


@pytest.mark.parametrize(("smoothing", "f_hz"), [(500, 0.02), (500, 0.03), (100, 0.06)])
def test_smoothness_priors_have_tarvainens_frequency_response(smoothing, f_hz):
    rr_ms = sines_rr_ms(3000, tones=[(f_hz, 30)])
    penalty = smoothing**2 * (2 * np.sin(np.pi * f_hz / 4)) ** 4
    found = values(rr_ms, ["sdnn_ms"], detrending__method="priors", detrending__smoothing=smoothing)
    assert found["sdnn_ms"] == pytest.approx(30 / np.sqrt(2) * penalty / (1 + penalty), rel=0.02)


def test_sdann_leaves_out_a_window_that_is_mostly_gap():
    times_s = np.concatenate([np.arange(1201) * 0.9999, 1450 + np.arange(100) * 0.5])
    found = values(Recording.from_beats(times_s, is_gap=np.diff(times_s) > 2), ["sdann_ms"])
    assert found["sdann_ms"] == 0


def test_ln_rmssd_pnnx_and_the_sd_of_heart_rate_by_hand():
    rr_ms = [1000, 980, 1000, 970, 1000]
    found = values(rr_ms)
    assert found["ln_rmssd"] == pytest.approx(np.log(np.sqrt(650)))
    assert (found["nnx"], found["pnnx_pct"]) == (2, 50)
    assert values(rr_ms, time__nnx_ms=19)["pnnx_pct"] == 100
    assert values([500, 1000, 750])["sd_hr_bpm"] == pytest.approx(np.std([120, 60, 80], ddof=1))


@pytest.mark.parametrize(("hr_bpm", "gains"), [(60, [1, 1]), (85, [2.01, 3.00]), (150, None)])
def test_the_correction_for_heart_rate(hr_bpm, gains):
    found = values(60_000 / hr_bpm + np.tile([10, -10], 50))
    corrected = [found["sdnn_corrected_ms"], found["rmssd_corrected_ms"]]
    if gains is None:
        assert corrected == [None, None]
    else:
        plain = np.array([found["sdnn_ms"], found["rmssd_ms"]])
        assert corrected / plain == pytest.approx(gains, abs=0.01)


def test_robust_spreads_of_a_normal_distribution_ignore_an_outlier():
    found = values(np.append(np.random.default_rng(0).normal(800, 30, 5000), 3000))
    robust = [found["median_rr_ms"], found["mad_rr_ms"], found["iqr_rr_ms"]]
    assert robust == pytest.approx([800, 30, 1.349 * 30], rel=0.04)
