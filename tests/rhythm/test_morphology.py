"""The shape features, on beats drawn so that the answer is known, and electrical alternans."""

import numpy as np
import pytest

import hrvcore
from benchmarks.alternans import opening, resized
from benchmarks.detection import load
from hrvcore.core.recording import Recording, Waveform
from hrvcore.rhythm import morphology
from hrvcore.rhythm.lead import FS_HZ, standard_lead
from hrvcore.rhythm.morphology import N_SHAPE_FEATURES, measure_shapes
from hrvcore.rhythm.waves import LAGS, QRS
from hrvcore.synthetic.heart import ecg_mv, resting_rr_ms

SIZE, P_MISMATCH, P_DELAY, N_ALIKE = 13, 17, 21, 33  # columns


def bump(lags_s, at_s, width_s):
    return np.exp(-0.5 * ((lags_s - at_s) / width_s) ** 2)


def drawn(times_s, heights=1.0, widths_s=0.012, p_at_s=-0.17, p_heights=0.12):
    """A standard lead with a P wave, an R wave and a T wave for each beat."""
    lags_s = np.arange(round((times_s[-1] + 1) * FS_HZ))[:, None] / FS_HZ - times_s
    waves = p_heights * bump(lags_s, p_at_s, 0.02) + heights * bump(lags_s, 0, widths_s)
    lead = (waves + 0.3 * bump(lags_s, 0.25, 0.04)).sum(axis=1)
    return (lead + np.random.default_rng(0).normal(0, 0.002, lead.size)).astype(np.float32)


def every(n, odd, usual, count=60):
    return np.where(np.arange(count) % n == n - 1, odd, usual)


STEADY_S = 1 + 0.8 * np.arange(60)


def features(times_s=STEADY_S, **drawing):
    return measure_shapes(drawn(times_s, **drawing), times_s).features


def rmssd_and_count(signal, fs_hz):
    results = hrvcore.analyze(Recording.from_ecg(signal, fs_hz), "rmssd_ms", intervals=False)
    return results["rmssd_ms"].value, results.n_intervals


@pytest.mark.parametrize(("period", "ratio"), [(2, 0.6), (2, 0.4), (3, 0.5), (4, 1.8)])
def test_a_drawn_ecg_with_alternans_keeps_its_intervals(period, ratio):
    rr_ms = resting_rr_ms(80, 800)
    times_s = 0.5 + np.append(0, np.cumsum(rr_ms)) / 1000
    signal = resized(Waveform(ecg_mv(times_s, 250), 250), times_s[::period], ratio)
    rmssd_ms, count = rmssd_and_count(signal, 250)
    assert count == rr_ms.size
    assert rmssd_ms == pytest.approx(np.sqrt(np.mean(np.diff(rr_ms) ** 2)), rel=0.03)


@pytest.mark.parametrize("part", ["QRS", "QRS and T"])
@pytest.mark.parametrize("name", ["sel16265", "sel16273", "sel17453"])
def test_a_real_ecg_with_alternans_keeps_its_intervals(data, name, part):
    data(f"physionet/qtdb/{name}.hea")
    record = opening(load("qtdb", name))
    signal = resized(record.ecg, record.times_s[::2], 0.5, part)
    expected = rmssd_and_count(record.ecg.signal, 250)
    assert rmssd_and_count(signal, 250) == pytest.approx(expected, rel=0.05)


def test_alternating_sizes_are_evened():
    found = features(heights=every(2, 0.6, 1))
    assert np.abs(found[:, SIZE]).max() < 0.1
    assert found[:, N_ALIKE] == pytest.approx(np.log(60) / 2 - 2, abs=0.05)  # one family of 60


@pytest.mark.parametrize(
    ("period", "ratio", "early_s", "width_s"),
    [
        pytest.param(20, 0.6, 0, 0.012, id="rare"),
        pytest.param(2, 0.9, 0, 0.012, id="slight"),
        pytest.param(2, 0.6, 0.15, 0.012, id="early"),
        pytest.param(2, 0.6, 0, 0.03, id="broad"),
    ],
)
def test_other_odd_sizes_still_show(period, ratio, early_s, width_s):
    times_s, is_odd = STEADY_S - every(period, early_s, 0), every(period, True, False)
    sizes = features(
        times_s, heights=every(period, ratio, 1), widths_s=every(period, width_s, 0.012)
    )[:, SIZE]
    plain = features(times_s, widths_s=every(period, width_s, 0.012))[:, SIZE]
    change = sizes - plain
    assert change[is_odd].mean() - change[~is_odd].mean() == pytest.approx(
        2 * np.log(ratio), rel=0.15
    )


def test_a_broad_beat_amid_alternans_is_left_as_it_is():
    is_broad = np.arange(60) == 30
    widths_s = np.where(is_broad, 0.03, 0.012)
    amid = features(heights=np.where(is_broad, 2, every(3, 0.6, 1)), widths_s=widths_s)
    alone = features(heights=np.where(is_broad, 2, 1), widths_s=widths_s)
    assert amid[:, N_ALIKE] == pytest.approx(alone[:, N_ALIKE], abs=0.05)
    assert amid[30, SIZE] == pytest.approx(alone[30, SIZE], abs=0.05)


@pytest.mark.parametrize(("early_s", "width_s"), [(0.2, 0.012), (0, 0.03)])
def test_in_bigeminy_the_usual_beat_is_neither_early_nor_broad(early_s, width_s):
    times_s = STEADY_S - every(2, early_s, 0)
    lead = drawn(times_s, heights=every(2, -1, 1), widths_s=every(2, width_s, 0.012))
    usual = measure_shapes(lead, times_s).usual[0, QRS]
    assert np.corrcoef(usual, bump(LAGS[QRS] / FS_HZ, 0, 0.012))[0, 1] > 0.98


@pytest.mark.parametrize(("n_beats", "starts"), [(3, [0]), (440, [0]), (460, [0, 230])])
def test_blocks_hold_about_300_beats(n_beats, starts):
    times_s = 1 + 0.5 * np.arange(n_beats)
    shapes = measure_shapes(standard_lead(Waveform(ecg_mv(times_s + 8, 125), 125)), times_s + 8)
    assert shapes.starts.tolist() == starts
    assert shapes.features.shape == (n_beats, N_SHAPE_FEATURES)


def test_timing_is_the_log_ratio_to_the_local_rate_within_limits():
    rr_s = np.full(60, 0.8)
    rr_s[[10, 11, 30, 50]] = 0.6, 1.0, 9.0, 0.05
    timing = morphology._timing(np.append(0, np.cumsum(rr_s)))
    assert timing[11] == pytest.approx(np.log([0.6 / 0.8, 1.0 / 0.8]), abs=1e-3)
    assert timing[[31, 51], 0] == pytest.approx([0.8, -0.8], abs=1e-3)


@pytest.mark.parametrize("error", [-2.6, -0.3, 0.4, 2.2])
def test_alignment_finds_the_peak_between_samples(error):
    centres = STEADY_S * FS_HZ
    template = bump(LAGS[QRS] / FS_HZ, 0, 0.012)
    aligned = morphology._aligned(drawn(STEADY_S), centres + error, template)
    assert aligned == pytest.approx(centres, abs=0.1)


def test_a_missing_or_late_p_wave_shows():
    is_odd = every(20, True, False)
    missing = features(p_heights=every(20, 0, 0.12))[:, P_MISMATCH]
    assert missing[is_odd].min() > missing[~is_odd].max() + 1
    late = features(p_at_s=every(20, -0.17 + 3 / FS_HZ, -0.17))[:, P_DELAY]
    assert late.tolist() == every(20, 3 / 2, 0).tolist()


def test_the_t_wave_is_taken_from_under_an_early_p_wave():
    """Beat 30 comes so early that its P wave rides on the T wave, but it is the usual P wave."""
    times_s = STEADY_S - 0.36 * (np.arange(60) >= 30)
    assert features(times_s)[30, P_MISMATCH] < -0.9  # -1 for a correlation of 1


def test_a_sharp_start_is_told_from_a_sharp_end():
    spike, slope = 1.0 * (LAGS == -6), bump(LAGS, 9, 3)
    first, last = morphology._onset_features(
        np.array([spike + slope, np.roll((spike + slope)[::-1], -12)])
    )
    assert first[0] > 0 > last[0]
    # Each of the two waves travels 2, so half of the way lies on the far side of the spike.
    assert first[1:] == pytest.approx([np.log(0.02) + 2, 6 * 0.5 - 1.5], abs=0.15)
    assert last[1:] == pytest.approx([np.log(0.52) + 2, -1.5], abs=0.15)


def test_a_missed_beat_is_told_from_a_pause():
    marked_s = np.delete(STEADY_S, 30)
    missed = measure_shapes(drawn(STEADY_S), marked_s).features[:, -4]
    pause = features(marked_s)[:, -4]
    assert missed[30] == pytest.approx(np.log(1.02) + 1.5, abs=0.1)  # as steep as a beat
    assert pause[30] == pytest.approx(pause[10], abs=0.2)


def test_the_features_are_those_that_the_networks_were_trained_on(data):
    """The values are those of release 1.1.0. A change here calls for training anew."""
    data("physionet/mitdb/208.hea")
    record = opening(load("mitdb", "208"))
    lead = standard_lead(record.ecg)
    found = [measure_shapes(lead, record.times_s[:stop]).features for stop in (None, 4)]
    assert np.mean(found[0], axis=0) == pytest.approx(TRAINED_MEANS, abs=0.002)
    assert np.mean(found[1], axis=0) == pytest.approx(TRAINED_MEANS_OF_FOUR, abs=0.002)


# fmt: off
TRAINED_MEANS = (
    1.368, 0.380, 1.277, 0.315, 0.117, 0.358, 1.012, 0.077, 0.044, 0.989, 0.821, 0.155, 0.025,
    0.508, 0.099, 1.465, -0.756, 0.222, 1.285, -0.766, 0.144, 0.812, -0.566, 0.394, -0.104, 1.376,
    0.387, 1.225, 0.121, -0.041, -0.038, 0.903, -0.297, -0.045, 0.356, 0.358, -0.038, 0.600,
    -0.762, 0.005, 0.234, -0.667, -0.531, 0.662, -1.061,
)
TRAINED_MEANS_OF_FOUR = (
    1.149, 0.240, 0.258, 0.354, -0.342, 0.319, 0.358, 0.208, -0.178, 0.714, 0.118, 0.246, 0.002,
    0.195, -0.005, 1.213, -0.551, 0.182, 0.479, -0.691, 0.222, 0.750, -0.097, -0.035, 0.180, 1.149,
    0.240, 0.258, -0.005, -0.025, 0.247, 1.285, -0.028, -1.893, 0.457, 0.457, -0.263, 0.685, 0.012,
    -0.177, 0.052, -0.928, -0.570, 0.663, -1.183,
)
# fmt: on
