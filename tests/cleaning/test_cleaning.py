import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.cleaning import FANTASIA, plant_faults
from hrvcore.cleaning.candidates import rmssd_sdnn_ms
from hrvcore.cleaning.clean import clean
from hrvcore.cleaning.review import cleanest_span_s
from hrvcore.core.errors import HrvError
from hrvcore.core.recording import Recording
from hrvcore.settings import Settings
from hrvcore.settings.cleaning import CLEANING_METHODS, Cleaning
from hrvcore.synthetic.heart import resting_rr_ms, sines_rr_ms

INTERPOLATE = Cleaning(correction="interpolate")
LIPPONEN = Cleaning(method="lipponen")
STEADY = [800.0] * 30


def cleaned(rr_ms, cleaning=None):
    return clean(Recording.from_rr(rr_ms), cleaning or Cleaning())


def kinds(result):
    return [change.kind for change in result.changes]


@pytest.mark.parametrize("method", CLEANING_METHODS)
def test_two_intervals_of_ten_seconds_are_excluded(method):
    result = cleaned([10_000, 10_000, *STEADY], Cleaning(method=method))
    assert kinds(result) == ["implausible"] * 2
    assert result.nn.nn_ms.tolist() == STEADY
    assert any("20.0 s" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", ["lipponen", "threshold"])
def test_a_triple_interval_becomes_a_gap_or_three(method):
    rr_ms = [*STEADY, 2400, *STEADY]
    removed = cleaned(rr_ms, Cleaning(method=method)).nn
    assert removed.nn_ms.tolist() == STEADY * 2
    assert removed.gaps_s == pytest.approx(np.array([[24, 26.4]]))
    filled = cleaned(rr_ms, Cleaning(method=method, correction="interpolate")).nn
    assert filled.nn_ms == pytest.approx([800] * 63)
    assert filled.times_s == pytest.approx(0.8 * np.arange(1, 64))
    assert len(filled.runs) == 1


@pytest.mark.parametrize("cleaning", [Cleaning(), INTERPOLATE])
def test_each_fault_is_fixed_in_its_own_place(cleaning):
    true_s = np.append(0, np.cumsum(sines_rr_ms()) / 1000)
    times_s = true_s.copy()
    times_s[300] -= 0.25
    extra_s = [true_s[20] + 0.3, true_s[40] + 0.6]
    result = clean(Recording.from_beats(np.sort([*times_s, *extra_s])), cleaning)
    assert kinds(result) == ["extra", "extra", "ectopic"]
    assert [c.time_s for c in result.changes] == pytest.approx([*extra_s, times_s[300]])
    assert "3 of" in result.summary
    nn = result.nn
    assert (nn.start_s, nn.end_s) == pytest.approx((0, true_s[-1]), abs=1e-6)
    assert nn.nn_ms[:299] == pytest.approx(1000 * np.diff(true_s)[:299])
    assert nn.nn_ms[-70:] == pytest.approx(1000 * np.diff(true_s)[-70:])
    if cleaning == INTERPOLATE:
        assert nn.duration_s == pytest.approx(true_s[-1])
        assert nn.times_s[299] == pytest.approx(true_s[300], abs=0.02)


@pytest.mark.parametrize(
    "rr_ms",
    [
        sines_rr_ms(mean_ms=1000, tones=[(0.1, 250)]),
        sines_rr_ms(mean_ms=1000, tones=[(0.25, 180)]),
        sines_rr_ms(mean_ms=1100, tones=[(0.2, 150), (0.1, 100)]),
        resting_rr_ms(mean_ms=1050, amplitudes_ms=(50, 60, 70)),
        np.append(resting_rr_ms(100, 1000), resting_rr_ms(100, 700)),
        [500.0] * 300,
        [*STEADY, 850, 1160, 920, 830, *STEADY],
    ],
)
def test_genuine_variation_is_left_alone(rr_ms):
    assert cleaned(rr_ms).changed_pct < 0.5


@pytest.mark.parametrize("cleaning", [Cleaning(), LIPPONEN])
def test_a_resting_recording_with_sighs_is_left_alone(data, cleaning):
    sighs_ms = np.loadtxt(data("devices/kubios-pairs/k310-5min_rr.txt"))
    assert not cleaned(sighs_ms, cleaning).changes


def test_a_missed_beat_next_to_an_ectopic_one_is_no_sigh():
    assert set(cleaned([*STEADY, 1350, 1050, *STEADY]).nn.nn_ms) == {800}


def test_bigeminy_does_not_hide_itself():
    result = cleaned([*STEADY, *[520, 1080] * 60, *STEADY])
    assert set(result.nn.nn_ms) == {800}
    assert "of the time is lost" in result.warnings[0]


KEEPS_IT = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="630 ms among 800s is kept: no change"
)


@pytest.mark.parametrize("cleaning", [pytest.param(Cleaning(), marks=KEEPS_IT), LIPPONEN])
def test_a_beat_that_is_a_fifth_early_is_ectopic_without_a_pause(cleaning):
    assert kinds(cleaned([*STEADY, 630, *STEADY], cleaning)) == ["ectopic"]


@pytest.mark.parametrize("cleaning", [Cleaning(), LIPPONEN])
def test_an_early_beat_without_a_pause_needs_to_be_a_fifth_early(cleaning):
    assert kinds(cleaned([*STEADY, 680, *STEADY], cleaning)) == []


def test_labels_decide_where_a_database_has_them():
    rr_ms = np.array([*STEADY, 600, 1000, *STEADY])
    labels = np.full(rr_ms.size + 1, "N")
    times_s = np.append(0, np.cumsum(rr_ms) / 1000)
    assert kinds(clean(Recording.from_beats(times_s, labels), Cleaning())) == ["ectopic"]
    labels[10] = "V"
    recording = Recording.from_beats(times_s, labels)
    by_labels = clean(recording, Cleaning())
    assert [(c.kind, c.time_s) for c in by_labels.changes] == [("labelled", times_s[10])]
    assert len(by_labels.nn) == rr_ms.size - 2
    assert kinds(clean(recording, Cleaning(use_labels=False))) == ["ectopic"]
    assert clean(recording, Cleaning(enabled=False)).nn.nn_ms == pytest.approx(rr_ms)


def test_without_cleaning_only_gaps_and_empty_intervals_go():
    recording = Recording.from_beats([0, 0.1, 0.1, 9, 20, 21], is_gap=[0, 0, 0, 1, 0])
    nn = clean(recording, Cleaning(enabled=False, correction="interpolate")).nn
    assert nn.nn_ms == pytest.approx([100, 8900, 1000])
    assert not nn.follows.any()


def test_the_threshold_setting_moves_the_limit():
    rr_ms = [*STEADY, 920, *STEADY]
    assert not cleaned(rr_ms, Cleaning(method="threshold")).changes
    assert kinds(cleaned(rr_ms, Cleaning(method="threshold", threshold_pct=10))) == ["long"]


def test_a_segment_reports_only_its_own_changes():
    result = cleaned([*STEADY, 1600, *STEADY, 9000, *STEADY])
    first, last = result.between(0, 40), result.between(60, 100)
    assert (kinds(first), first.warnings, first.n_beats) == (["missed"], (), 50)
    assert (kinds(last), last.warnings) == ([], ())


@pytest.mark.parametrize(("species", "mean_ms"), [("rat", 180), ("mouse", 100)])
def test_a_rodent_is_recognised_and_has_a_preset(species, mean_ms):
    rr_ms = sines_rr_ms(30, mean_ms, [(1.4, 3)])
    assert f"looks like a {species}" in cleaned(rr_ms).warnings[0]
    settings = Settings().updated({"cleaning.species": species})
    result = cleaned(rr_ms, settings.cleaning)
    assert (len(result.nn), result.warnings) == (rr_ms.size, ())
    assert settings.spectrum.lf_high_hz < 1.4 < settings.spectrum.hf_high_hz
    assert settings.updated({"cleaning.species": "human"}) == Settings()


def test_an_unknown_species_is_refused():
    with pytest.raises(HrvError, match="human, rat, mouse"):
        Settings().updated({"cleaning.species": "horse"})


@given(
    st.lists(
        st.sampled_from([0, 1e-9, 60, 400, 560, 1040, 1600, 5000]) | st.floats(760, 840),
        min_size=1,
        max_size=80,
    ),
    st.sampled_from(list(CLEANING_METHODS)),
    st.sampled_from(["remove", "interpolate"]),
    st.booleans(),
)
def test_any_series_gives_a_valid_one_and_a_true_account(rr_ms, method, correction, enabled):
    result = cleaned(rr_ms, Cleaning(enabled, method, correction=correction))
    nn = result.nn
    assert (np.diff(nn.times_s) > 0).all()
    assert (np.isfinite(nn.nn_ms) & (nn.nn_ms > 0)).all()
    assert bool(result.changes) == (nn.nn_ms.tolist() != rr_ms)
    assert all(isinstance(text, str) for text in (result.summary, *result.warnings))


@pytest.mark.parametrize("name", FANTASIA)
def test_planted_faults_in_fantasia_are_undone(data, name):
    rr_ms = 1000 * np.loadtxt(data(f"physionet/fantasia/{name}.txt"))
    untouched = cleaned(rr_ms)
    assert untouched.changed_pct < 1
    planted = cleaned(plant_faults(rr_ms, 0.02, seed=0))
    assert rmssd_sdnn_ms(planted.nn) == pytest.approx(rmssd_sdnn_ms(untouched.nn), rel=0.03)


@pytest.mark.parametrize("correction", ["remove", "interpolate"])
def test_the_cleanest_span_lies_between_the_faults(correction):
    rr_ms = np.tile([990.0, 1010.0], 450)
    rr_ms[[*range(20, 400, 40), *range(720, 900, 40)]] = 2000
    recording = Recording.from_rr(rr_ms)
    cleaned = clean(recording, Settings().updated({"cleaning.correction": correction}).cleaning)
    assert len(cleaned.changes) == 15
    assert cleaned.between(*cleanest_span_s(cleaned, 300)).changes == ()
