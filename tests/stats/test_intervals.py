import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from hrvcore.catalog import CATALOG, select
from hrvcore.catalog.evaluate import Estimate, evaluate, evaluate_batch
from hrvcore.core.nn import NNSeries
from hrvcore.measures.series import Batch
from hrvcore.settings import Settings
from hrvcore.stats import uncertainty
from hrvcore.stats.coverage import Coverage, measured_coverage
from hrvcore.stats.difference import divide
from hrvcore.stats.replicates import evaluate_many
from hrvcore.stats.tones import steady_tones_ms
from hrvcore.stats.uncertainty import add_intervals, warn_if_unsteady
from hrvcore.synthetic.heart import resting_rr_ms
from hrvcore.synthetic.processes import linear_rr_ms, pink_rr_ms, skewed_rr_ms

QUICK = Settings().updated({"intervals.replicates": 20})


def estimate(rr_ms, only=None, chosen=QUICK):
    nn = rr_ms if isinstance(rr_ms, NNSeries) else NNSeries.from_values(rr_ms)
    return add_intervals(nn, evaluate(nn, select(only), chosen), chosen)


@pytest.mark.parametrize("n_beats", [120, 340, 3000])
def test_intervals_cover_the_closed_form_of_a_process_they_were_not_tuned_on(n_beats):
    phi, shock_ms = 0.7, 30
    sd_ms = shock_ms / np.sqrt(1 - phi**2)
    truth = {"mean_rr_ms": 800, "sdnn_ms": sd_ms, "rmssd_ms": sd_ms * np.sqrt(2 * (1 - phi))}
    results = []
    for seed in range(100):
        shocks = np.random.default_rng(seed).normal(0, shock_ms, n_beats + 50)
        results.append(estimate(800 + lfilter([1], [1, -phi], shocks)[50:], list(truth)))
    for key, true in truth.items():
        low, value, high = np.array([(r[key].low, r[key].value, r[key].high) for r in results]).T
        assert np.mean((low <= true) & (true <= high)) >= 0.88, key
        # Nor are they safe by being wide: an exact interval spans 3.92 standard errors.
        assert np.median(high - low) < 1.8 * 3.92 * value.std(), key


@settings(max_examples=5)
@given(
    st.sampled_from([linear_rr_ms, pink_rr_ms, skewed_rr_ms]),
    st.sampled_from([50, 150, 340, 1300]),
    st.sampled_from([0.05, 0.5, 2]),
)
def test_each_value_has_an_interval_within_its_bounds_or_a_reason(process, n_beats, gain):
    for key, found in estimate((900 + gain * (process(n_beats) - 900)).round()).items():
        if found.low is None:
            assert found.value is None or "No 95% CI" in found.note
            continue
        assert found.low <= found.value <= found.high < np.inf, key
        is_signed = key.endswith("_capacity_ms")
        if CATALOG[key].unit in ("ms", "ms²", "%", "n.u.", "Hz", "bpm") and not is_signed:
            assert found.low >= 0, key
        if CATALOG[key].unit in ("%", "n.u."):
            assert found.high <= 100, key


@pytest.mark.parametrize("n_beats", [300, 2000])
def test_an_interval_does_not_depend_on_the_other_indices(n_beats):
    values = linear_rr_ms(n_beats)
    alone = estimate(values, ["rmssd_ms"])["rmssd_ms"]
    assert alone.low < alone.value
    assert alone == estimate(values, ["sampen", "frequency", "time"])["rmssd_ms"]


@pytest.mark.parametrize("change", [{"intervals.seed": 1}, {"intervals.replicates": 30}])
def test_each_setting_changes_the_interval(change):
    values = linear_rr_ms(300)
    assert estimate(values, "sdnn_ms", QUICK.updated(change)) != estimate(values, "sdnn_ms")


def test_measured_coverage_decides_and_the_note_says_so(monkeypatch):
    table = {
        "sdnn_ms": {"medium": Coverage(1, 95, 88, 88)},
        "rmssd_ms": {"medium": Coverage(1, 95, 95, 87)},
        "sd1_ms": {"medium": Coverage(1, 95, 87, 95)},
    }
    monkeypatch.setattr(uncertainty, "measured_coverage", lambda: table)
    found = estimate(linear_rr_ms(340), [*table, "sd2_ms"])
    assert [e.low is not None for e in found.values()] == [True, True, False, False]
    assert [found[key].note for key in ("sdnn_ms", "rmssd_ms")] == ["", ""]
    drifting = estimate(linear_rr_ms(340) + np.linspace(0, 150, 340), list(table))
    assert drifting["sdnn_ms"].note == ""
    assert drifting["rmssd_ms"].note.startswith("Not steady: mean RR moves between")
    assert "missed too often" in found["sd1_ms"].note
    assert "not validated" in found["sd2_ms"].note


def test_the_stored_coverage_names_only_indices_that_exist():
    assert (
        {"rmssd_ms", "lf_ms2", "dfa_alpha1", "sampen"} <= set(measured_coverage()) <= set(CATALOG)
    )


def test_series_that_allow_no_interval_say_why():
    values = linear_rr_ms(300)
    broken = NNSeries(np.cumsum(values) / 500, values, np.arange(300) % 3 > 0)
    cases = {"under 50": values[:20], "not vary": np.full(300, 500), "gaps": broken}
    for reason, series in (cases | {"steady state": linear_rr_ms(20_000)}).items():
        found = estimate(series, "sdnn_ms")["sdnn_ms"]
        assert found.value is not None
        assert found.low is None
        assert reason in found.note


@pytest.mark.parametrize("values", [np.resize([570, 1140], 61), np.arange(1100, 7100, 60)])
def test_series_that_a_model_predicts_exactly_do_not_break_it(values):
    found = estimate(values, ["time", "geometric", "entropy"])
    assert all(e.low is None or e.low <= e.value <= e.high < np.inf for e in found.values())


def test_a_count_is_as_uncertain_as_its_share_though_each_batch_holds_an_eighth():
    found = estimate(linear_rr_ms(4000), ["nn50", "pnn50_pct"])
    count, share = found["nn50"], found["pnn50_pct"]
    assert count.high / count.low == pytest.approx(share.high / share.low, rel=0.01)


def unsteadiness(rr_ms):
    nn = NNSeries.from_values(rr_ms)
    return " ".join(warn_if_unsteady(nn, {"rmssd_ms": Estimate(30, 25, 35)}))


def test_only_a_recording_that_is_measurably_not_steady_is_warned_of():
    steady, position = linear_rr_ms(400), np.linspace(0, 1, 400)
    assert "mean RR moves" in unsteadiness(steady - 350 * np.exp(-3 * position))
    assert "mean RR moves" in unsteadiness(steady + 200 * position)
    assert "RMSSD moves" in unsteadiness(900 + (steady - 900) * (1 + (position > 0.5)))
    assert sum(bool(unsteadiness(linear_rr_ms(340, seed))) for seed in range(60)) <= 6
    assert not warn_if_unsteady(NNSeries.from_values(steady + 200 * position), {"a": Estimate(1)})


def test_a_slow_swing_that_the_sieve_cannot_model_widens_a_long_interval(monkeypatch):
    rr_ms = 900 + (linear_rr_ms(1100) - 900) * (1 + 0.5 * np.sin(np.arange(1100) / 100))
    checked = estimate(rr_ms, "rmssd_ms")["rmssd_ms"]
    monkeypatch.setattr(uncertainty, "BATCHES_CHECK_FROM", 10_000)
    sieve_alone = estimate(rr_ms, "rmssd_ms")["rmssd_ms"]
    assert checked.high - checked.low > 2 * (sieve_alone.high - sieve_alone.low)


def test_sample_entropy_of_a_long_noise_has_an_interval_around_its_closed_form():
    results = [
        estimate(np.random.default_rng(seed).normal(800, 40, 1500), "sampen")["sampen"]
        for seed in range(15)
    ]
    truth = -math.log(math.erf(0.1))
    assert sum(found.low <= truth <= found.high for found in results) >= 13
    assert max(found.high - found.low for found in results) < 0.3


@pytest.mark.parametrize("changes", [{}, {"detrending.method": "priors", "series.kind": "hr_even"}])
def test_a_batch_of_unlike_series_gives_what_each_series_gives_alone(changes):
    def make(number):
        rr_ms = linear_rr_ms((340, 120, 20)[number], number)
        return NNSeries(np.cumsum(rr_ms) / 1000, rr_ms, np.arange(rr_ms.size) != 70)

    chosen = Settings().updated(changes)
    alone = [[e.value for e in evaluate(make(i), select(), chosen).values()] for i in range(3)]
    found = evaluate_many(make, 3, select(), chosen)
    np.testing.assert_allclose(found, np.array(alone, float), rtol=1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"series.kind": "hr", "detrending.method": "linear", "entropy.template_length": 1},
        {"fractal.box_method": "grid", "fractal.dfa_block_length": 200, "entropy.grid_boxes": 7},
    ],
)
def test_each_stacked_form_equals_the_form_for_one_series(changes):
    follows = ~np.isin(np.arange(420), [30, 33, 380])
    rows_ms = [np.round(skewed_rr_ms(420, seed) / 4) * 4 for seed in range(3)]
    batch = Batch(tuple(NNSeries(np.cumsum(row) / 1000, row, follows) for row in rows_ms))
    chosen = Settings().updated(changes)
    indices = [index for index in select() if index.on_batch]
    alone = [evaluate(nn, indices, chosen) for nn in batch.members]
    for index in indices:
        # Without the form for one series, nothing can fall back on it.
        found = evaluate_batch(batch, [replace(index, measure=None)], chosen)[:, 0]
        assert found == pytest.approx([each[index.key].value for each in alone]), index.key


def paced_breathing_ms(amplitude_ms, seed):
    background_ms = resting_rr_ms(300, 900, amplitudes_ms=(15, 15, 0), seed=seed)
    return background_ms + amplitude_ms * np.sin(np.pi / 2 * np.cumsum(background_ms) / 1000 + seed)


def test_a_paced_rhythm_has_a_narrow_interval_that_holds_its_power():
    found = [estimate(paced_breathing_ms(50, seed), "hf_ms2")["hf_ms2"] for seed in range(40)]
    usual_ms2 = np.median([each.value for each in found])
    assert usual_ms2 == pytest.approx(50**2 / 2, rel=0.1)
    assert sum(each.low <= usual_ms2 <= each.high for each in found) >= 36
    assert max(each.high / each.low for each in found) < 1.5


def test_a_tenfold_fall_in_a_paced_rhythms_power_is_shown_as_one():
    first, second = (estimate(paced_breathing_ms(ms, 1), "hf_ms2")["hf_ms2"] for ms in (50, 15))
    ratio = divide(second, first)
    assert 0.05 < ratio.low < ratio.value < ratio.high < 0.25


def test_free_breathing_has_no_steady_tone():
    series = (NNSeries.from_values(resting_rr_ms(seed=seed)) for seed in range(50))
    assert not any(steady_tones_ms(nn).any() for nn in series)
