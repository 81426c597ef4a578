from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hrvcore
from hrvcore.analysis.norms import resting_values
from hrvcore.catalog.evaluate import Estimate
from hrvcore.cleaning.clean import clean
from hrvcore.core.recording import Source
from hrvcore.stats.difference import divide, subtract
from hrvcore.stats.norms import load_cohort
from hrvcore.synthetic.heart import resting_rr_ms
from hrvcore.synthetic.rhythms import af_rr_ms
from tools.norms import KEYS, fit_norm, measure_people

SETTINGS = hrvcore.Settings()


def test_the_shipped_percentiles_fit_the_present_cleaning(data):
    people = measure_people(data("autonomic-aging"), every=6)
    for key in KEYS:
        found = np.array(
            [
                hrvcore.percentile(key, value, age_years, "f" if is_female else "m")
                for value, age_years, is_female in people[[key, "age", "is_female"]].values
            ]
        )
        # Three standard errors of a share among 130 people.
        assert np.mean((found > 10) & (found < 90)) == pytest.approx(0.8, abs=0.1)
        assert np.mean(found < 50) == pytest.approx(0.5, abs=0.13)


def test_the_fit_recovers_known_quantiles():
    rng = np.random.default_rng(0)
    ages, is_female = rng.uniform(18, 80, 3000), rng.integers(0, 2, 3000)
    logs = 4 - 0.02 * ages + 0.2 * is_female + rng.normal(0, 0.3 * np.exp(ages / 100))
    norm = fit_norm(pd.DataFrame({"age": ages, "is_female": is_female, "x": np.exp(logs)}), "x")
    ninetieth = np.exp(4 - 0.02 * 60 + 0.2 + 1.2816 * 0.3 * np.exp(0.6))
    assert norm.percentile(ninetieth, 60, "f") == pytest.approx(90, abs=2)


@given(st.sampled_from(KEYS), st.floats(18, 92), st.sampled_from(["f", "m", None]))
def test_the_curves_and_the_percentile_agree(key, age_years, sex):
    for share in (10, 50, 90):
        (value,) = load_cohort().norms[key].curve(share, np.array([age_years]), sex)
        assert hrvcore.percentile(key, value, age_years, sex) == pytest.approx(share, abs=0.5)
    assert hrvcore.percentile(key, 0, age_years, sex) == 0
    assert 99.9 < hrvcore.percentile(key, 1e9, age_years, sex) <= 100


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("sampen", 1, 30), "only for mean_hr_bpm"),
        (("rmssd_ms", None, 30), "must be a number"),
        (("rmssd_ms", float("nan"), 30), "must be a number"),
        (("rmssd_ms", 40, 9), "aged 18 to 92"),
        (("rmssd_ms", 40, 30, "x"), "sex must be"),
    ],
)
def test_what_the_cohort_cannot_place_is_refused(arguments, reason):
    with pytest.raises(hrvcore.HrvError, match=reason):
        hrvcore.percentile(*arguments)


@pytest.mark.parametrize(
    ("rr_ms", "kind", "reason"),
    [
        (resting_rr_ms(120), "rr", "of five minutes"),
        (resting_rr_ms(310), "pulse", "pulse wave"),
        (resting_rr_ms(310, 430, amplitudes_ms=(5, 5, 3)), "rr", "unlike the cohort's rest"),
        (np.linspace(1000, 600, 400) + resting_rr_ms(400)[:400] - 900, "rr", "heart rate moves"),
        (af_rr_ms(), "rr", "poor quality"),
    ],
)
def test_a_recording_that_is_not_comparable_gets_none(rr_ms, kind, reason):
    recording = replace(hrvcore.Recording.from_rr(rr_ms), source=Source(kind=kind))
    with pytest.raises(hrvcore.HrvError, match=reason):
        resting_values(recording, clean(recording, SETTINGS.cleaning), SETTINGS, KEYS)


def test_a_difference_gets_newcombes_published_limits():
    """56/70 less 48/80, from their Wilson limits (Newcombe 1998, method 10)."""
    found = subtract(Estimate(0.8, 0.6918, 0.8770), Estimate(0.6, 0.4905, 0.7004))
    assert (found.value, found.low, found.high) == pytest.approx((0.2, 0.0524, 0.3339), abs=2e-4)
    assert subtract(Estimate(2.0), Estimate(1.0, 0, 2)) == Estimate(1.0)


def test_powers_with_wide_intervals_still_differ_as_a_ratio():
    first, second = Estimate(1245, 1245 / 4, 1245 * 4), Estimate(130, 130 / 3, 130 * 3)
    found = divide(second, first)
    factor = np.exp(np.hypot(np.log(4), np.log(3)))
    assert (found.value, found.low, found.high) == pytest.approx(
        130 / 1245 * np.array([1, 1 / factor, factor])
    )
    assert divide(Estimate(2.0, 0, 5), first).low is None
    assert divide(second, Estimate(0.0)).value is None
