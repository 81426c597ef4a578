from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import windows
from hrvcore import HrvError, Recording, Settings
from hrvcore.beats.edits import Edit, apply_edits
from hrvcore.cleaning.candidates import rmssd_sdnn_ms
from hrvcore.cleaning.clean import clean
from hrvcore.cleaning.review import beats_like
from hrvcore.core.recording import Episode
from hrvcore.settings.cleaning import Cleaning
from hrvcore.synthetic.heart import resting_rr_ms
from hrvcore.synthetic.rhythms import af_rr_ms, ectopy_rr_ms
from tools.folds import fold_of, unseen
from tools.references import read_reference

SINUS_MS = resting_rr_ms()
MIXED = Recording.from_rr(np.append(SINUS_MS, af_rr_ms(120)))


def rmssd_ms(cleaned):
    return rmssd_sdnn_ms(cleaned.nn)[0]


@pytest.fixture(scope="module")
def window(data, folds):
    def cut(record, start_s):
        reference = read_reference(data(f"physionet/{record}.hea"))
        found = windows.windows_of(reference, windows.Set(""))
        return next(window for window in found if window.start_s == start_s)

    return cut


@pytest.mark.parametrize(("record", "start_s"), [("mitdb/100", 1500), ("qtdb/sele0133", 0)])
def test_an_unseen_ecg_gives_the_rmssd_of_its_annotators(window, record, start_s):
    assert windows.score(window(record, start_s), Settings()).is_right


@pytest.fixture(scope="module")
def ventricular(data, folds):
    """Five minutes of mitdb 200, with too many ectopic beats for `windows_of` to yield them."""
    reference = read_reference(data("physionet/mitdb/200.hea"))
    beats = slice(*np.searchsorted(reference.times_s, [600, 900]))
    times_s, ecg = reference.times_s[beats] - 600, reference.leads[0, 216_000:324_000]
    range_ms = windows.right_range_ms(times_s, reference.is_sinus[beats])
    return windows.Window(reference.name, 600, times_s, ecg, 360, range_ms)


@pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="RMSSD is 62 ms for 45, and SDNN 72 for 55"
)
def test_frequent_ventricular_beats_of_an_unseen_person_do_not_inflate_rmssd(ventricular):
    assert windows.score(ventricular, Settings()).is_right


def test_frequent_ventricular_beats_of_an_unseen_person_lower_the_grade(ventricular):
    with unseen(ventricular.name):
        reasons = clean(ventricular.recording(), Cleaning()).quality.reasons
    assert any("of the time is lost" in reason for reason in reasons)


def test_frequent_ventricular_beats_of_a_person_seen_in_training_do_not_inflate_rmssd(ventricular):
    cleaned = clean(ventricular.recording(), Cleaning())
    low_ms, high_ms = ventricular.range_ms[0]
    assert 0.9 * low_ms < rmssd_ms(cleaned) < 1.1 * high_ms
    assert any("of the time is lost" in reason for reason in cleaned.quality.reasons)


IS_FAIR = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="fair: 68% of the fibrillation is found"
)


@pytest.mark.parametrize(
    "record", [pytest.param("mitdb/210", marks=IS_FAIR), "mitdb/221", "mitdb/107"]
)
def test_unseen_fibrillation_and_pacing_are_graded_poor(window, record):
    assert windows.score(window(record, 300), Settings()).grade == "poor"


def test_records_of_one_person_share_a_fold(folds):
    assert fold_of("mitdb/201") == fold_of("mitdb/202")
    assert fold_of("qtdb/sel16265") == fold_of("nsrdb/16265")


@pytest.fixture(scope="module")
def paroxysmal(data, folds):
    reference = read_reference(data("physionet/mitdb/202.hea"))
    with unseen(reference.name):
        return reference, clean(Recording.from_ecg(reference.leads[0], reference.fs_hz), Cleaning())


def test_fibrillation_in_a_real_ecg_is_left_out(paroxysmal):
    reference, cleaned = paroxysmal
    sinus = reference.is_sinus & (reference.rhythms == "N")
    low_ms, high_ms = windows.right_range_ms(reference.times_s, sinus)[0]
    assert 0.9 * low_ms < rmssd_ms(cleaned) < 1.1 * high_ms
    assert any("atrial fibrillation" in reason for reason in cleaned.quality.reasons)


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="second, after 21 intervals in doubt that give RMSSD 41 to 59 ms",
)
def test_fibrillation_in_a_real_ecg_is_the_first_reason(paroxysmal):
    _, cleaned = paroxysmal
    assert "atrial fibrillation" in cleaned.quality.reasons[0]


def test_fibrillation_is_left_out_unless_asked_for():
    cleaned = clean(MIXED, Cleaning())
    assert rmssd_ms(cleaned) == pytest.approx(np.sqrt(np.mean(np.diff(SINUS_MS) ** 2)), rel=0.05)
    assert (cleaned.quality.grade, [e.label for e in cleaned.left_out]) == ("fair", ["af"])
    assert cleaned.quality.spans_s[0][0] == pytest.approx((300, 420), abs=15)
    whole = clean(MIXED, Cleaning(sinus_only=False))
    assert (whole.quality.grade, whole.left_out) == ("poor", ())
    assert rmssd_ms(whole) > 2 * rmssd_ms(cleaned)


def test_a_segment_has_its_own_grade_and_keeps_a_rhythm_that_fills_it():
    cleaned = clean(MIXED, Cleaning())
    assert cleaned.between(0, 280).quality.grade == "good"
    late = cleaned.between(320, 420)
    assert late.quality.grade == "poor"
    assert "Too little sinus rhythm" in late.quality.reasons[0]
    assert late.nn.duration_s > 90


def test_the_files_rhythms_overrule_the_model():
    stated = replace(MIXED, rhythms=(Episode(0, 100, "AFL"), Episode(100, 421, "N")))
    assert clean(stated, Cleaning()).left_out == (Episode(0, 100, "af"),)
    assert clean(stated, Cleaning(use_labels=False)).left_out[0].start_s > 280


def test_the_users_label_overrules_the_model():
    recording = Recording.from_rr([*SINUS_MS[:100], 520, 1150, *SINUS_MS[100:]])
    assert recording.beat_times_s[101] in [c.time_s for c in clean(recording, Cleaning()).changes]
    edited = apply_edits(recording, (Edit("relabel", recording.beat_times_s[101], label="N"),))
    assert {520, 1150} <= set(clean(edited, Cleaning()).nn.nn_ms)


@pytest.mark.parametrize("cleaning", [Cleaning(enabled=False), Cleaning(method="range")])
def test_ectopic_beats_left_in_lower_the_grade(cleaning):
    cleaned = clean(Recording.from_rr(ectopy_rr_ms(share=0.03)), cleaning)
    assert cleaned.quality.grade == "poor"
    assert cleaned.quality.rmssd_low_ms < rmssd_ms(cleaned) / 2


def test_beats_of_one_shape_are_the_annotators_ventricular_ones(data):
    reference = read_reference(data("physionet/mitdb/119.hea"))
    recording = Recording.from_ecg(reference.leads[0, : 360 * 120], 360)
    true_s = reference.times_s[(reference.symbols == "V") & (reference.times_s < 119.5)]
    assert beats_like(recording, true_s[0]) == pytest.approx(true_s, abs=0.1)
    with pytest.raises(HrvError, match="ECG"):
        beats_like(MIXED, 10)


@given(st.lists(st.sampled_from([300, 560, 1040, 1600, 5000]) | st.floats(760, 840), min_size=1))
def test_a_grade_has_reasons_and_bounds_that_hold_the_value(rr_ms):
    cleaned = clean(Recording.from_rr(rr_ms * 4), Cleaning())
    quality = cleaned.quality
    assert (quality.grade == "good") == (not quality.reasons)
    assert set(quality.reasons) <= set(cleaned.warnings)
    if quality.rmssd_low_ms is not None:
        assert quality.rmssd_low_ms <= rmssd_ms(cleaned) <= quality.rmssd_high_ms
