"""Healthy people are told of no disease, and a doubt describes the beats."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hrvcore
from benchmarks import healthy
from hrvcore import Recording
from hrvcore.cleaning.clean import clean
from hrvcore.settings.cleaning import Cleaning
from hrvcore.synthetic.heart import resting_rr_ms, sines_rr_ms
from hrvcore.synthetic.rhythms import af_rr_ms
from tools.references import read_reference

UNALARMED = {"labelled": False, "warned": False, "good": True}


@pytest.fixture(scope="module")
def windows(data, folds):
    data("healthy"), data("responses")
    return healthy.score_windows(every=6)


@pytest.mark.xdist_group("healthy people")
def test_healthy_windows_are_seldom_given_a_disease(windows):
    well = windows[windows["set"] != healthy.FIBRILLATING]
    assert len(well) > 900
    assert well["labelled"].mean() <= 0.005
    assert well["warned"].mean() <= 0.003
    assert well["good"][well["set"] != "mmash"].mean() >= 0.75  # those days lack a quarter


@pytest.mark.xdist_group("healthy people")
def test_the_person_who_is_irregular_every_morning_is_never_graded_good(windows):
    assert set(windows["good"][windows["set"] == healthy.FIBRILLATING]) == {False}


@given(
    mean_ms=st.floats(1400, 1650),
    beats_a_breath=st.floats(4, 7),
    depth=st.floats(0.1, 0.18),
    seed=st.integers(0, 99),
)
def test_an_athletes_deep_sinus_arrhythmia_is_no_disease(mean_ms, beats_a_breath, depth, seed):
    rr_ms = sines_rr_ms(300, mean_ms, [(1000 / mean_ms / beats_a_breath, depth * mean_ms)])
    rr_ms += np.random.default_rng(seed).normal(0, 20, rr_ms.size)
    assert healthy.judge(Recording.from_rr(rr_ms)) == UNALARMED


def test_a_slow_heart_that_dips_with_each_breath_is_sinus_throughout():
    rng = np.random.default_rng(0)
    rr_ms = rng.normal(1650, 25, 190)
    dips = np.cumsum(rng.integers(4, 6, 36))
    rr_ms[dips] -= rng.uniform(150, 320, dips.size)
    assert hrvcore.classify_rhythm(Recording.from_rr(rr_ms)).burden["sinus"] == 1


def test_a_faint_likeness_to_fibrillation_is_left_out_and_described():
    steady_ms = np.full(150, 800.0)
    recording = Recording.from_rr(np.concatenate([steady_ms, af_rr_ms(60), steady_ms]))
    assert not hrvcore.classify_rhythm(recording).burden["af"]
    cleaned = clean(recording, Cleaning())
    (stretch,) = cleaned.left_out
    assert 120 <= stretch.start_s < stretch.end_s <= 182
    (reason,) = [reason for reason in cleaned.quality.reasons if "left out" in reason]
    assert reason.startswith("The beats are irregular from 2:")
    assert not any(map(healthy.DISEASE_WORDS.search, cleaned.warnings))


def test_a_heart_that_shows_fibrillation_plainly_has_its_faint_episodes_named_too():
    steady_ms = np.full(150, 800.0)
    rr_ms = np.concatenate([steady_ms, af_rr_ms(60), steady_ms, af_rr_ms(200, seed=1)])
    cleaned = clean(Recording.from_rr(rr_ms), Cleaning())
    assert [episode.label for episode in cleaned.left_out] == ["af", "af"]


@given(seed=st.integers(0, 999), duration_s=st.integers(30, 300))
def test_fibrillation_is_never_good_named_or_not(seed, duration_s):
    assert not healthy.judge(Recording.from_rr(af_rr_ms(duration_s, seed)))["good"]


@given(seed=st.integers(0, 99), every=st.integers(3, 6))
def test_a_strap_that_misses_beats_is_no_heart_block(seed, every):
    times_s = np.cumsum(resting_rr_ms(300, 850, seed=seed)) / 1000
    found = healthy.judge(Recording.from_beats(np.delete(times_s, np.s_[::every])))
    assert not found["labelled"]


def test_a_day_from_a_failing_strap_is_no_heart_block(data):
    day = hrvcore.read(data("healthy/mmash/user_04/RR.csv.gz"))
    assert not hrvcore.classify_rhythm(day).burden["av_block"]


def test_sinus_node_dysfunction_keeps_its_key_but_is_not_named(data):
    reference = read_reference(data("vitaldb/4297.csv.gz"))
    burden = hrvcore.classify_rhythm(Recording.from_beats(reference.times_s)).burden
    assert burden["sinus_node_dysfunction"] == 0
    assert burden["unsure"] > 0
