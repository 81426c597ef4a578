import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hrvcore
from hrvcore.classify.heart_failure import heart_failure_resemblance
from hrvcore.core.errors import Undefined
from hrvcore.core.recording import Recording
from hrvcore.rhythm.findings import describe_rhythm, examine, format_share
from hrvcore.rhythm.timeline import CLASSES
from hrvcore.synthetic.heart import resting_rr_ms, sines_rr_ms
from hrvcore.synthetic.rhythms import af_rr_ms, ectopy_rr_ms
from tools import datasets
from tools.evaluation.rhythm import examine_unseen, judge
from tools.references import read_reference

many_premature_ms = partial(ectopy_rr_ms, share=0.3)


def timeline_for(recording):
    return examine(recording).require_timeline()


def timeline_of(*parts_ms):
    return timeline_for(Recording.from_rr(np.concatenate(parts_ms)))


def rules_met(rr_ms):
    return [rule.key for rule in examine(Recording.from_rr(rr_ms)).rules if rule.stretches_s.size]


@pytest.mark.parametrize("duration_s", [30, 300, 3600])
@pytest.mark.parametrize(
    ("make", "label"), [(resting_rr_ms, "sinus"), (af_rr_ms, "af"), (many_premature_ms, "ectopy")]
)
def test_synthetic_rhythms_get_their_label(make, label, duration_s):
    assert timeline_of(make(duration_s, seed=1)).burden[label] > 0.9


@pytest.mark.parametrize("fs_hz", [64, 128, 250, 1000])
def test_the_sampling_rate_does_not_change_the_label(fs_hz):
    for make, label in ((resting_rr_ms, "sinus"), (af_rr_ms, "af"), (many_premature_ms, "ectopy")):
        times_s = np.round(np.cumsum(make(300)) / 1000 * fs_hz) / fs_hz
        assert timeline_for(Recording.from_beats(times_s)).burden[label] > 0.9


@pytest.mark.parametrize(
    "rr_ms",
    [np.full(300, 500.0), sines_rr_ms(), sines_rr_ms(300, 1000, [(0.1, 180)])],
    ids=["constant", "sines", "deep breathing"],
)
def test_smooth_rhythms_are_sinus(rr_ms):
    assert timeline_of(rr_ms).burden["sinus"] == 1


def test_ectopy_does_not_depend_on_the_length_of_the_recording():
    rr_ms = np.tile([800.0] * 5 + [520, 1080], 200)
    short, long = (
        timeline_of(rr_ms[:n]).probabilities[1, CLASSES.index("ectopy")] for n in (42, 1400)
    )
    assert short == pytest.approx(long, abs=0.1)


def test_bigeminy_is_ectopy():
    rr_ms = np.tile([520.0, 1080.0], 150) + np.random.default_rng(0).normal(0, 10, 300)
    assert timeline_of(rr_ms).burden["ectopy"] == 1


def test_an_episode_is_found_where_it_is():
    timeline = timeline_of(resting_rr_ms(300), af_rr_ms(120), resting_rr_ms(300, seed=2))
    (episode,) = [episode for episode in timeline.episodes if episode.label == "af"]
    assert (episode.start_s, episode.end_s) == pytest.approx((300, 420), abs=5)
    assert timeline.labels[timeline.first_to_show] == "af"
    assert "atrial fibrillation for 1" in describe_rhythm(timeline.burden)


def test_a_dropout_is_covered_by_no_window():
    timeline = timeline_of(np.full(100, 800.0), [60_000], np.full(100, 800.0))
    bounds_s = [(episode.start_s, episode.end_s) for episode in timeline.episodes]
    np.testing.assert_allclose(bounds_s, [(0, 80), (140, 220)])
    assert "27% of the time" in timeline.note


@pytest.fixture
def noisy():
    return Recording.from_rr(np.concatenate([np.full(100, 800.0), af_rr_ms(60), np.full(99, 800)]))


@pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="0 is named, and 0.193 left out, of 0.27"
)
def test_most_of_a_minute_of_fibrillation_is_found(noisy):
    assert timeline_for(noisy).burden["af"] > 0.2


def test_an_excluded_stretch_is_not_judged(noisy):
    timeline = timeline_for(noisy)
    assert np.average(timeline.is_irregular, weights=timeline.end_s - timeline.start_s) > 0.15
    rows = examine(replace(noisy, unreadable_s=[[80, 141]])).stretches(merged=True)
    assert [row.label for row in rows] == ["sinus", "noise", "sinus"]
    assert rows[1][:2] == (80, 141)


@pytest.mark.parametrize("rr_ms", [[800] * 10, [100] * 500, [9000] * 50])
def test_too_few_plausible_beats_give_a_reason(rr_ms):
    with pytest.raises(Undefined, match="Too short to classify"):
        timeline_of(rr_ms)


@given(st.lists(st.floats(0, 30_000), max_size=150), st.integers(0, 99))
def test_any_intervals_give_ordered_windows_and_probabilities(others_ms, seed):
    timeline = timeline_of(np.random.default_rng(seed).permutation([*others_ms, *[800.0] * 16]))
    assert (timeline.start_s < timeline.end_s).all()
    assert (timeline.end_s[:-1] <= timeline.start_s[1:]).all()
    np.testing.assert_allclose(timeline.probabilities.sum(axis=1), 1)
    assert sum(timeline.burden.values()) == pytest.approx(1)


@pytest.mark.parametrize("record", [100, 209])
def test_ectopy_holds_the_annotators_premature_beats_wherever_it_is_shown(data, record):
    recording = hrvcore.read(data(f"physionet/mitdb/{record}.hea"))
    early_s = recording.beat_times_s[np.isin(recording.labels, ["A", "V"])]
    timeline = timeline_for(recording)
    windows = np.flatnonzero(timeline.labels == "ectopy")
    spans_s = [timeline.rows[at][:2] for at in windows] + [timeline.strip_s(at) for at in windows]
    assert (
        np.mean([np.ptp(np.searchsorted(early_s, span_s, "right")) > 0 for span_s in spans_s])
        > 0.95
    )


def test_an_episode_of_ectopy_runs_from_its_first_early_beat_to_its_last_pause():
    timeline = timeline_of(np.full(105, 800.0), np.tile([520, 1080, 800], 10), np.full(99, 800.0))
    (episode,) = [episode for episode in timeline.episodes if episode.label == "ectopy"]
    assert episode[:2] == pytest.approx((84, 107.2))


MISSES_BLOCK = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="agrees on 18% of the beats"
)


@pytest.mark.parametrize("case", [pytest.param(581, marks=MISSES_BLOCK), 4364])
def test_real_block_is_named(data, folds, case):
    reference = read_reference(data(f"vitaldb/{case}.csv.gz"))
    found = examine_unseen(Recording.from_beats(reference.times_s, name=reference.name))
    given = found.timeline.labels[found.timeline.window_at(reference.times_s)]
    assert np.mean((given == "av_block") == (reference.rhythms == "AVB")) > 0.8


def test_a_share_is_never_rounded_to_none_or_all():
    shares = [format_share(share) for share in (0, 0.001, 0.5, 0.999, 1)]
    assert shares == ["0%", "under 1%", "50%", "over 99%", "100%"]


def test_inference_does_not_import_sklearn():
    script = (
        "import sys, hrvcore, hrvcore.rhythm.findings as f;"
        "f.examine(hrvcore.Recording.from_rr([800] * 99)); sys.exit('sklearn' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_labels_are_never_read(data):
    labelled = hrvcore.read(data("physionet/mitdb/202.hea"))
    bare = replace(labelled, labels=np.full(labelled.labels.size, "?"), rhythms=())
    first, second = examine(labelled), examine(bare)
    assert first.stretches(merged=False) == second.stretches(merged=False)
    assert (first.beats.kinds == second.beats.kinds).all()


MISSES_AF = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="agrees on 75.9% of the intervals"
)


@pytest.mark.parametrize(
    "record", ["afdb/04746", "afdb/08405", pytest.param("mitdb/210", marks=MISSES_AF), "mitdb/233"]
)
def test_fibrillation_agrees_with_the_annotators(data, folds, record):
    judged = judge(datasets.annotated(data(f"physionet/{record}.hea")))
    assert np.mean((judged.given == "af") == (judged.truth == "af")) > 0.97


@pytest.mark.parametrize("record", ["mitdb/210", "mitdb/233"])
def test_fibrillation_from_intervals_alone_agrees_with_the_annotators(data, folds, record):
    judged = judge(replace(datasets.annotated(data(f"physionet/{record}.hea")), ecg=None))
    assert np.mean((judged.given == "af") == (judged.truth == "af")) > 0.97


def test_the_sick_sinus_rule_finds_the_real_case(data):
    found = examine(hrvcore.read(data("physionet/mitdb/232.hea")))
    assert [rule.key for rule in found.rules if rule.stretches_s.size] == ["sick_sinus"]


def test_the_sick_sinus_rule_needs_pauses_and_both_rates():
    assert rules_met(np.tile([700.0] * 8 + [1900, 1900], 30)) == []
    assert rules_met(np.tile([700.0] * 8 + [2400, 1900], 30)) == ["sick_sinus"]
    assert rules_met(np.tile([700.0] * 100 + [2100], 4)) == []


def test_the_complete_block_rule():
    escape_ms = 1700 + np.random.default_rng(0).normal(0, 6, 100)
    assert rules_met(escape_ms) == rules_met(escape_ms[:18]) == ["complete_block"]
    assert rules_met(escape_ms / 2) == []
    assert rules_met(sines_rr_ms(300, 1500, [(0.2, 90)])) == []


def test_heart_failure_on_people_from_other_databases(data):
    patient = heart_failure_resemblance(hrvcore.read(data("physionet/chfdb/chf01.hea")))
    control = heart_failure_resemblance(hrvcore.read(data("physionet/nsrdb/16265.hea")))
    assert control.score < 0.5 < patient.score


def test_heart_failure_is_scored_only_where_it_was_tested():
    with pytest.raises(Undefined, match="needs 16 h"):
        heart_failure_resemblance(Recording.from_rr(np.full(27_000, 800.0)))
    day = Recording.from_rr(np.full(80_000, 800.0))
    assert "No age is given" in heart_failure_resemblance(day).note
    assert np.isfinite(heart_failure_resemblance(day, age_years=60).features).all()
    for arguments, reason in (({"age_years": 12}, "at 12 years"), ({"af_burden": 0.5}, "50%")):
        with pytest.raises(Undefined, match=reason):
            heart_failure_resemblance(day, **arguments)


def test_a_healthy_infant_of_unstated_age_gets_no_heart_failure_score(data):
    rr_ms = np.loadtxt(data("physionet/rr-interval-healthy-subjects/4009.txt"))
    with pytest.raises(Undefined, match="as in an infant"):
        heart_failure_resemblance(Recording.from_rr(rr_ms))
