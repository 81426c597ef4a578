"""A reflex keeps its beats, and a changing rate has no confidence interval."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hrvcore
from benchmarks import healthy
from hrvcore import Recording
from hrvcore.cleaning.clean import clean
from hrvcore.rhythm.reflex import reached_gradually, starts_surge
from hrvcore.settings.cleaning import Cleaning
from hrvcore.synthetic.heart import beats_from_curve, resting_rr_ms, sines_rr_ms

REST_MS = resting_rr_ms(60, 750, amplitudes_ms=(12, 12, 8))
REBOUND_MS = [410, 520, 650, 680, 700, 790, 1000, 1080, 1050, 1000, 960, 920, 880, 840, 800, 780]


def valsalva_ms(n_beats=35, lowest_ms=390):
    strain_ms = lowest_ms + (740 - lowest_ms) * np.linspace(1, 0, n_beats) ** 2
    return np.concatenate([REST_MS, strain_ms, REBOUND_MS, REST_MS])


def with_early_beat(rr_ms, at):
    changed_ms = rr_ms.copy()
    changed_ms[at : at + 2] += 0.3 * rr_ms[at] * np.array([-1, 1])
    return changed_ms


def lost(rr_ms):
    """Return the positions of the intervals that cleaning leaves out."""
    recording = Recording.from_rr(rr_ms)
    kept_s = clean(recording, Cleaning()).nn.times_s
    return np.flatnonzero(~np.isin(recording.beat_times_s[1:], kept_s)).tolist()


def test_a_real_valsalva_keeps_every_beat_with_and_without_its_ecg(data):
    recording = hrvcore.read(data("responses/valsalva/Subject_2.mat"))
    cleaned = clean(recording, Cleaning())
    assert (cleaned.changes, cleaned.quality.grade) == ((), "good")
    assert (cleaned.nn.nn_ms.min(), cleaned.nn.nn_ms.max()) == pytest.approx((386, 1130), abs=1)
    assert lost(recording.rr_ms) == []


@given(st.integers(20, 45), st.floats(380, 410))
def test_the_fast_beats_of_a_strain_are_kept(n_beats, lowest_ms):
    assert lost(valsalva_ms(n_beats, lowest_ms)) == []


@pytest.mark.parametrize("beats_in", [8, 18, 25])
def test_an_early_beat_in_a_strain_goes_alone(beats_in):
    at = REST_MS.size + beats_in
    assert lost(with_early_beat(valsalva_ms(), at)) == [at, at + 1]


@pytest.mark.parametrize("early_share", [0.05, 0.06, 0.08])
def test_slightly_early_beats_on_a_ramp_do_not_pass_in_silence(early_share):
    ramp_ms = np.linspace(900, 450, 120) + np.random.default_rng(0).normal(0, 2, 120)
    rr_ms = np.append(resting_rr_ms(40, 900, amplitudes_ms=(4, 4, 3)), ramp_ms)
    true_ms = np.sqrt(np.mean(np.diff(rr_ms) ** 2))
    for at in range(90, 160, 9):
        rr_ms[at : at + 2] += early_share * rr_ms[at] * np.array([-1, 1])
    found = hrvcore.analyze(Recording.from_rr(rr_ms), "rmssd_ms", intervals=False)
    assert found.quality.grade != "good" or found["rmssd_ms"].value < true_ms + 3


def test_an_early_beat_in_a_real_stand_up_is_removed(data):
    found = []
    for path in sorted(data("responses/tilt").glob("*[0-9].csv")):
        beats, events = pd.read_csv(path), pd.read_csv(path.with_stem(f"{path.stem}_events"))
        for onset_s in events["time_s"][events["label"] == "Stand up"]:
            first = int(np.searchsorted(beats["time_s"], onset_s)) - 100
            rr_ms = beats["rr_ms"].to_numpy()[first : first + 200]
            found += [{at, at + 1} <= {*lost(with_early_beat(rr_ms, at))} for at in (105, 112, 120)]
    assert found == [True] * 27


def test_a_tachycardia_that_starts_at_once_is_no_reflex():
    rr_ms = np.concatenate([REST_MS, np.full(12, 400.0), [1000], REST_MS])
    assert not reached_gradually(rr_ms, rr_ms > 0).any()
    assert clean(Recording.from_rr(rr_ms), Cleaning()).quality.grade == "poor"


def test_no_fall_is_gradual_across_a_gap():
    rr_ms = np.concatenate([np.full(20, 800.0), np.linspace(800, 600, 20)])
    assert reached_gradually(rr_ms, rr_ms > 0)[-1]
    assert not reached_gradually(rr_ms, np.arange(40) != 30).any()


@pytest.mark.parametrize(
    ("middle_ms", "is_surge"),
    [
        ([1200, 1150, 950], True),
        ([1200], False),
        ([1600] * 3, False),
        ([700, 900], False),
        ([1280, 1120], False),
    ],
    ids=["sigh", "pause", "three missed beats", "early beat", "missed and early"],
)
def test_a_surge_fades_where_a_fault_ends_at_once(middle_ms, is_surge):
    rr_ms = np.array([800.0] * 5 + middle_ms + [800] * 5)
    assert np.flatnonzero(starts_surge(rr_ms, rr_ms > 0)).tolist() == [6] * is_surge


@pytest.mark.parametrize(
    "rr_ms",
    [
        valsalva_ms(),
        np.append(resting_rr_ms(150, 1000), resting_rr_ms(150, 750, seed=1)),
        beats_from_curve(lambda t_s: 800 - 350 * np.exp(-t_s / 90) + 5 * np.sin(t_s), 300),
    ],
    ids=["strain", "stand-up", "recovery"],
)
def test_a_changing_rate_is_said_to_change_and_has_values_but_no_intervals(rr_ms):
    results = hrvcore.analyze(Recording.from_rr(rr_ms), ["mean_hr_bpm", "rmssd_ms", "sdnn_ms"])
    assert results.quality.grade == "good"
    assert [warning[:26] for warning in results.warnings] == ["The heart rate is changing"]
    for estimate in results.values():
        assert (estimate.value > 0, estimate.low, estimate.high) == (True, None, None)
        assert "changing" in estimate.note


@pytest.mark.parametrize(
    "rr_ms",
    [
        resting_rr_ms() + np.linspace(0, 100, resting_rr_ms().size),
        sines_rr_ms(300, 900, [(0.1, 220)]),
        sines_rr_ms(300, 900, [(0.05, 220)]),
    ],
    ids=["drift", "six breaths a minute", "three breaths a minute"],
)
def test_drift_and_deep_breathing_keep_their_intervals(rr_ms):
    assert hrvcore.analyze(Recording.from_rr(rr_ms), "sdnn_ms")["sdnn_ms"].low is not None


def test_real_manoeuvres_count_as_changing_and_real_rest_does_not(data):
    data("responses"), data("healthy"), data("autonomic-aging"), data("physionet/fantasia")
    assert np.mean([healthy.is_changing(stretch) for _, stretch in healthy.manoeuvres()]) > 0.85
    assert np.mean([healthy.is_changing(rest) for _, rest in list(healthy.rests())[::3]]) < 0.04


def test_a_fifth_of_the_time_without_beats_is_no_longer_good():
    def grade(lost_s):
        rr_ms = np.concatenate([resting_rr_ms(117), [1000 * lost_s], resting_rr_ms(117, seed=1)])
        return clean(Recording.from_rr(rr_ms), Cleaning()).quality.grade

    assert (grade(50), grade(66)) == ("good", "fair")
