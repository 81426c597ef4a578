import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hrvcore import HrvError
from hrvcore.analysis.compare import compare

# CO2 uptake of chilled plants at seven concentrations (Potvin et al. 1990; R's data set CO2).
UPTAKE = {
    "Quebec": [
        [14.2, 24.1, 30.3, 34.6, 32.5, 35.4, 38.7],
        [9.3, 27.3, 35.0, 38.8, 38.6, 37.5, 42.4],
        [15.1, 21.0, 38.1, 34.0, 38.9, 39.6, 41.4],
    ],
    "Mississippi": [
        [10.5, 14.9, 18.1, 18.9, 19.5, 22.2, 21.9],
        [7.7, 11.4, 12.3, 13.0, 12.5, 13.7, 14.4],
        [10.6, 18.0, 17.9, 17.9, 17.9, 18.9, 19.9],
    ],
}
# The one-way example of Field's "Discovering Statistics", a row for each condition.
FIELD = [
    [8, 9, 6, 5, 8, 7, 10, 12],
    [7, 5, 2, 3, 4, 5, 2, 6],
    [1, 2, 3, 1, 5, 6, 7, 8],
    [6, 5, 8, 9, 8, 7, 2, 1],
]


def long(groups):
    """From a matrix of subjects × conditions for each group."""
    rows = [
        (f"{group}{number}", group, f"c{condition}", value)
        for group, subjects in groups.items()
        for number, values in enumerate(subjects)
        for condition, value in enumerate(values)
    ]
    return pd.DataFrame(rows, columns=["subject", "group", "condition", "x"])


def people(seed, n_subjects=10, n_conditions=3):
    rng = np.random.default_rng(seed)
    return 50 + rng.normal(0, 6, (n_subjects, 1)) + rng.normal(0, 3, (n_subjects, n_conditions))


def effects(frame, **options):
    return compare(frame, "x", **options).to_frame().set_index("effect")


def test_the_published_split_plot_example():
    found = effects(long(UPTAKE))
    assert found.index.tolist() == ["group", "condition", "group:condition"]
    assert found["f"].tolist() == pytest.approx([60.41, 52.52, 15.30], abs=0.005)
    assert (found["df_error"] / found["df"]).tolist() == pytest.approx([4, 24 / 6, 24 / 6])
    assert found.loc["group", "p_value"] == pytest.approx(0.00148, abs=5e-6)


def test_the_published_example_that_lacks_sphericity():
    (found,) = effects(long({"": np.transpose(FIELD)})).itertuples()
    assert (found.f, found.df / 3, found.p_value) == pytest.approx(
        (3.793806, 0.5328456, 0.06258412)
    )
    assert found.eta2 == pytest.approx(83.125 / (83.125 + 153.375))


def test_nearly_spherical_conditions_get_the_huynh_feldt_correction():
    values = people(3, 30) + np.random.default_rng(0).normal(0, 6, (30, 1)) * [0, 0, 1]
    roots = np.linalg.eigvalsh(np.cov(np.linalg.svd(np.ones((1, 3)))[2][1:] @ values.T))
    box = roots.sum() ** 2 / (2 * (roots**2).sum())
    expected = (30 * 2 * box - 2) / (2 * (29 - 2 * box))
    assert 0.75 < box < expected < 1
    assert effects(long({"": values}))["df"].item() == pytest.approx(2 * expected)


def test_pairs_are_paired_t_tests_with_holms_correction():
    values = people(0) + np.array([0, 2, 5])
    pairs = compare(long({"": values}), "x").contrasts
    tests = [stats.ttest_rel(values[:, a], values[:, b]) for a, b in ((1, 0), (2, 0), (2, 1))]
    assert pairs["p_value"].tolist() == pytest.approx([test.pvalue for test in tests])
    assert pairs.loc[1, ["low", "high"]].tolist() == pytest.approx(tests[1].confidence_interval())
    assert pairs["p_adjusted"].min() == pytest.approx(3 * pairs["p_value"].min())
    d = np.diff(values[:, ::2].mean(axis=0)) / np.sqrt(values[:, ::2].var(axis=0, ddof=1).mean())
    assert pairs.loc[1, "g"] == pytest.approx(d.item() * (1 - 3 / 35), rel=1e-3)


def test_unequal_groups_get_welchs_statistic():
    first, second = people(0, 7, 1), 3 * people(1, 19, 1) - 95
    (pair,) = compare(long({"a": first, "b": second}), "x").contrasts.itertuples()
    assert pair.t == pytest.approx(stats.ttest_ind(first, second, equal_var=False).statistic.item())
    assert pair.df == pytest.approx((1 / 7 + 1 / 19) ** 2 / (1 / 7**2 / 6 + 1 / 19**2 / 18))


def test_missing_cells_are_kept_and_estimated_as_by_statsmodels():
    from statsmodels.formula.api import mixedlm

    frame = long({"a": people(0), "b": people(1) + np.array([0, 4, 8])}).drop([0, 4, 17, 31, 32])
    result = compare(frame, "x")
    expected = mixedlm("x ~ 0 + condition:group", frame, groups="subject").fit().fe_params
    assert result.means["mean"].tolist() == pytest.approx(expected.tolist(), abs=0.01)
    assert (
        abs(result.means["mean"] - frame.groupby(["group", "condition"]).x.mean().values).max()
        > 0.2
    )
    assert result.means["n"].sum() == 55
    assert "of 20 subjects" in result.methods


def test_a_covariate_takes_away_the_difference_that_it_explains():
    rng = np.random.default_rng(1)
    ages = np.concatenate([rng.normal(35, 10, 20), rng.normal(55, 10, 20)])
    values = people(0, 40) - 1.5 * ages[:, None]
    frame = long({"a": values[:20], "b": values[20:]}).assign(age=np.repeat(ages, 3))
    frame["sex"] = np.repeat(["f", "m"] * 20, 3)
    assert effects(frame).loc["group", "p_value"] < 1e-4
    result = compare(frame, "x", covariates=["age", "sex"])
    p_values = result.to_frame().set_index("effect")["p_value"]
    assert p_values["age"] < 1e-6 < 0.05 < p_values[["group", "sex"]].min()
    design = np.column_stack([np.arange(40) < 20, np.ones(40), ages, np.arange(40) % 2])
    expected = np.linalg.lstsq(design, values.mean(axis=1))[0][0]
    assert result.contrasts["estimate"][0] == pytest.approx(expected)


def test_the_log_scale_gives_ratios_and_is_advised_for_skewed_values():
    logs = (people(0, 30, 2) - 50) / 5 + np.log([1, 3])
    frame = long({"": np.exp(logs)})
    assert any("log scale" in warning for warning in compare(frame, "x").warnings)
    result = compare(frame, "x", log=True)
    assert result.contrasts["estimate"].item() == pytest.approx(np.exp(np.diff(logs).mean()))
    assert "times as high in c1 as in c0" in result.verdict
    assert not result.warnings


def test_the_verdict_names_the_higher_level():
    verdict = compare(long({"a": people(0), "b": people(1) + 20}), "x").verdict
    assert verdict.startswith("x differs between the groups")
    assert "higher in b than in a" in verdict


@pytest.mark.parametrize(
    ("column", "values", "said"),
    [
        ("mean_hr_bpm", (60, 75), "15 bpm higher in b"),
        ("duration_s", (300, 200), "Lengths differ"),
        ("fs_hz", (1000, 128), "128 Hz in b"),
        ("is_pulse", (0, 1), "are pulse waves in b"),
        ("quality", ("good", "poor"), "100% of the recordings are poor in b"),
    ],
)
def test_groups_that_were_not_recorded_alike_are_warned_of(column, values, said):
    frame = long({"a": people(0), "b": people(1)})
    assert not compare(frame.assign(**{column: values[0]}), "x").warnings
    warning, *others = compare(frame.assign(**{column: np.repeat(values, 30)}), "x").warnings
    assert said in warning
    expected = ["Of poor quality, and included"] if column == "quality" else []
    assert [other.partition(":")[0] for other in others] == expected


def test_who_is_left_out_is_named():
    frame = long({"a": people(0), "b": people(1), "c": people(2, 1)}).assign(age=np.arange(63) // 3)
    frame.loc[:2, "age"] = np.nan
    said = " ".join(compare(frame, "x", covariates=["age"]).warnings)
    assert "no age: a0 (c0)" in said
    assert "alone in a group: c0 (c0)" in said


def test_names_units_and_the_order_of_rows_change_nothing():
    frame = long({"a": people(0), "b": people(1)}).drop([3, 40])
    other = frame.sample(frac=1, random_state=0).assign(x=lambda f: 1e4 + f["x"] / 1000)
    other.columns = ["id", "Group", "stage", "x"]
    found = effects(other, subject="id", condition="stage").to_numpy()[:, 1:]
    assert found == pytest.approx(effects(frame).to_numpy()[:, 1:], rel=1e-4)


def test_a_categorical_column_puts_the_conditions_in_order():
    frame = long({"": people(0)})
    frame["condition"] = pd.Categorical(frame["condition"], ["c2", "c0", "c1"])
    assert compare(frame, "x").means["condition"].tolist() == ["c2", "c0", "c1"]


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        (lambda f: f.rename(columns={"subject": "id"}), {}, "no column 'subject'"),
        (lambda f: f, {"group": "arm"}, "one column called 'arm'"),
        (lambda f: f.assign(x="1,5"), {}, "not a usable number"),
        (lambda f: f.assign(x=np.inf), {}, "not a usable number"),
        (lambda f: f.assign(x=3), {}, "do not vary"),
        (lambda f: f.assign(x=f["x"] - 50), {"log": True}, "no logarithm"),
        (lambda f: f.assign(subject=f["subject"].str[1:]), {}, "more than one group"),
        (lambda f: f.assign(arm=f["group"]), {"covariates": ["arm"]}, "fixed by the groups"),
        (lambda f: f.assign(odd=f["subject"] == "a0"), {"covariates": ["odd"]}, "singles out"),
        (lambda f: f, {"group": None, "condition": None}, "two groups or two conditions"),
        (lambda f: f, {"covariates": ["x"]}, "two roles"),
        (lambda f: f[:0], {}, "Nothing is left"),
        (lambda f: f.to_numpy(), {}, "DataFrame"),
    ],
)
def test_a_table_that_allows_no_model_is_refused_by_cause(change, options, reason):
    with pytest.raises(HrvError, match=reason):
        compare(change(long({"a": people(0), "b": people(1)})), "x", **options)


@given(st.lists(st.sampled_from([0, 0, 1, 2.5, 1e6, np.nan]), min_size=12, max_size=12))
def test_any_values_give_p_values_or_a_reason(values):
    try:
        result = compare(long(dict(zip("ab", np.reshape(values, (2, 3, 2)), strict=True))), "x")
    except HrvError as reason:
        assert str(reason).endswith(".")
    else:
        assert result.to_frame()["p_value"].dropna().between(0, 1).all()
        assert result.verdict in repr(result)
