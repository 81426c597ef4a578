from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hrvcore.analysis.bootstrap import length_bootstrap
from hrvcore.catalog import CATALOG
from hrvcore.catalog.evaluate import evaluate
from hrvcore.core.errors import HrvError
from hrvcore.core.nn import NNSeries
from hrvcore.settings import Settings
from hrvcore.stats import length_summary as summary
from hrvcore.stats.length import measure_precision, run_length_study, shortest_sufficient
from hrvcore.stats.sliding import segment_values
from hrvcore.study.parts import list_parts
from hrvcore.study.sample_groups import FANTASIA, PAPER_BEATS, PAPER_INDICES, add_fantasia
from hrvcore.study.workspace import Workspace
from hrvcore.synthetic.processes import linear_rr_ms

SETTINGS = Settings()


def white(mean_ms, seed, n_beats=3000):
    noise = np.random.default_rng(seed).standard_normal(n_beats)
    return NNSeries.from_values(mean_ms + 40 * (noise - noise.mean()))


@given(
    st.sampled_from([*PAPER_INDICES, "rmssd_ms"]),
    st.integers(3, 79),
    st.sampled_from([0, 0.1, 0.7]),
    st.sampled_from([1, 50, 200]),
)
def test_running_sums_equal_the_catalog_at_every_start(key, length, gap_share, step_ms):
    values = (linear_rr_ms(80, length) / step_ms).round() * step_ms
    follows = np.random.default_rng(length).random(80) >= gap_share
    nn, index = NNSeries(np.cumsum(values) / 1000, values, follows), CATALOG[key]
    length = max(length, index.min_beats)
    parts = [nn.part(start, start + length) for start in range(81 - length)]
    expected = np.array([evaluate(p, [index], SETTINGS)[key].value for p in parts], dtype=float)
    if np.isfinite(expected[0]) or key != "pli":
        found = segment_values(nn, length, index, SETTINGS)
        assert found == pytest.approx(expected, abs=1e-6, nan_ok=True)


def test_detrending_reaches_each_segment():
    nn = NNSeries.from_values(np.linspace(700, 1100, 400) + np.resize([-5, 5], 400))
    detrended = SETTINGS.updated({"detrending.method": "linear"})
    assert segment_values(nn, 100, CATALOG["sdnn_ms"], SETTINGS).min() > 25
    assert segment_values(nn, 100, CATALOG["sdnn_ms"], detrended).max() < 6


def test_the_error_of_the_mean_difference_follows_the_normal_law():
    groups = {
        "low": [[white(800, seed)] for seed in range(4)],
        "high": [[white(808, seed)] for seed in range(4, 8)],
    }
    study = run_length_study(groups, CATALOG["mean_rr_ms"], SETTINGS)
    assert study.groups == ("high", "low")
    expected = stats.norm.cdf(-8 / (40 * np.sqrt(2 / 4 / study.lengths)))
    assert study.mean_errors == pytest.approx(expected, abs=0.06)
    assert (study.overlap_errors >= study.mean_errors).all()


def test_equal_values_do_not_count_as_separation():
    flat = [[NNSeries.from_values(np.full(50, 800))]] * 2
    study = run_length_study({"a": flat, "b": flat}, CATALOG["pnn50_per_hour"], SETTINGS, 200)
    assert summary.needed_lengths(study, 0.05) == (None, None)
    assert "does not differ" in summary.find_study_warnings(study, 0.05)[0]


def test_a_length_suffices_only_if_all_longer_ones_do():
    lengths = np.array([10, 20, 30, 40])
    assert shortest_sufficient(lengths, np.array([0.01, 0.2, 0.05, 0.0]), 0.05) == 30
    assert shortest_sufficient(lengths, np.array([0.0, 0.0, 0.0, 0.1]), 0.05) is None


def test_the_precision_of_sdnn_follows_the_chi_law():
    precision = measure_precision(white(800, 0, 60_000), CATALOG["sdnn_ms"], SETTINGS)
    chosen = (precision.lengths >= 30) & (precision.lengths <= 300)
    expected_pct = 196 / np.sqrt(2 * (precision.lengths[chosen] - 1))
    assert precision.errors_pct[chosen] == pytest.approx(expected_pct, rel=0.1)
    assert summary.write_precision_verdict(precision, 15).startswith("100 beats")


def test_what_cannot_be_resampled_is_refused():
    one = [[white(800, 0, 200)]]
    with pytest.raises(HrvError, match="two subjects"):
        run_length_study({"a": one, "b": one * 2}, CATALOG["sdnn_ms"], SETTINGS)
    with pytest.raises(HrvError, match="no room"):
        measure_precision(one[0][0], CATALOG["lf_ms2"], SETTINGS)


@pytest.fixture(scope="module")
def fantasia(data):
    data("physionet/fantasia/Y1.txt")
    return add_fantasia(Workspace())


def test_loading_fantasia_twice_adds_nothing(fantasia):
    assert add_fantasia(fantasia).names == fantasia.names


@pytest.fixture(scope="module")
def study_of(fantasia):
    @cache
    def run(key, is_cleaned):
        settings = SETTINGS.updated({"cleaning.enabled": is_cleaned})
        parts = list_parts(replace(fantasia, settings=settings), first_beats=PAPER_BEATS)
        groups = {name: [part for part in parts if part.group == name] for name in FANTASIA}
        return length_bootstrap(groups, key)

    return run


# An independent computation on the first 4,000 beats. It did not clean them, and PLI depends a
# little on the window lengths.
FANTASIA_P = {"sdnn_ms": 0.011, "pnn50_per_hour": 0.0013, "pli": 0.0005}
MOVES_P = pytest.mark.xfail(strict=True, raises=AssertionError, reason="p is 0.00040")


@pytest.mark.parametrize("key", FANTASIA_P)
def test_the_p_values_of_fantasia_as_recorded(study_of, key):
    assert study_of(key, False).one_sided_p == pytest.approx(FANTASIA_P[key], rel=0.03)


@pytest.mark.parametrize("key", ["sdnn_ms", "pnn50_per_hour", pytest.param("pli", marks=MOVES_P)])
def test_cleaning_hardly_moves_the_p_values_of_fantasia(study_of, key):
    assert study_of(key, True).one_sided_p == pytest.approx(FANTASIA_P[key], rel=0.15)


@pytest.mark.parametrize("is_cleaned", [True, False])
@pytest.mark.parametrize(
    ("key", "higher", "overlaps", "ends", "slack"),
    [
        ("sdnn_ms", "Young", (0.97, 0.97), [None], 0.02),
        ("pnn50_per_hour", "Young", (0.42, 0.38), [2000], 0.02),
        ("pli", "Old", (0.83, 0.74), [2500, 3000], 0.04),
    ],
)
def test_fantasia(study_of, key, higher, overlaps, ends, slack, is_cleaned):
    study = study_of(key, is_cleaned)
    row = study.lengths.tolist().index
    assert study.groups[0] == higher
    assert study.overlap_errors[[row(150), row(300)]] == pytest.approx(overlaps, abs=slack)
    assert summary.needed_lengths(study, 0.05)[1] in ends
    closest = (study.full_values[0].min(), study.full_values[1].max())
    if key == "pli":
        assert study.mean_errors[row(15)] == pytest.approx(0.09, abs=0.02)
    else:
        assert closest == pytest.approx((59.9, 86.6) if key == "sdnn_ms" else (239.7, 194.6), 1e-3)


def test_the_two_distances_of_constant_recordings_follow_their_definitions():
    def flat(*values_ms):
        return [[NNSeries.from_values(np.full(8, value_ms))] for value_ms in values_ms]

    groups = {"low": flat(600, 820), "high": flat(800, 1000)}
    study = run_length_study(groups, CATALOG["mean_rr_ms"], SETTINGS, 10)
    assert study.mean_differences == pytest.approx(900 - 710)
    assert study.overlap_distances == pytest.approx(800 - 820)
