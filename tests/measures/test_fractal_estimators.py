"""Estimators against closed forms, peers and PhysioNet's own output."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvcore.core.errors import HrvError
from hrvcore.measures.fractal.estimators import ESTIMATORS
from hrvcore.measures.fractal.exponents import fluctuations
from hrvcore.measures.fractal.lab import CURVES, Experiment, run_experiment
from hrvcore.measures.fractal.scales import Plan
from hrvcore.measures.series import Series
from hrvcore.settings.fractal import Fractal
from hrvcore.synthetic.curves import fractional_brownian, weierstrass

NOISE = np.random.default_rng(0).standard_normal(16_384)


def measure(key, values, **changes):
    return ESTIMATORS[key].estimate(Series.unbroken(values), Fractal(**changes))


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("dimension", [1.2, 1.5, 1.8])
def test_known_dimensions_are_recovered(curve, dimension):
    scores = run_experiment(Experiment(curve, dimension, 8192, n_trials=12), Fractal()).scores
    limits = {"higuchi_fd": 0.03, "dispersion_fd": 0.06, "spectral_fd": 0.06}
    for key, limit in (limits | {"rs_fd": 0.10, "box_fd": 0.10}).items():
        assert abs(scores[key].bias) <= limit, key


@pytest.mark.parametrize(
    ("key", "values", "expected", "within"),
    [
        ("higuchi_fd", np.arange(500.0), 1, 1e-9),
        ("box_fd", np.arange(500.0), 1, 1e-9),
        ("katz_fd", np.arange(500.0), 1, 1e-9),
        ("katz_planar_fd", np.arange(500.0), 1, 1e-9),
        ("higuchi_fd", NOISE, 2, 0.01),
        ("box_fd", NOISE, 2, 0.01),
        ("dispersion_fd", NOISE, 2, 0.01),
        ("hurst", NOISE, 0.5, 0.03),
        ("dfa_alpha1", NOISE, 0.59, 0.03),
        ("dfa_alpha2", NOISE, 0.5, 0.03),
        ("pli", NOISE, 0, 0.02),
        ("higuchi_fd", NOISE.cumsum(), 1.5, 0.02),
        ("dfa_alpha2", NOISE.cumsum(), 1.5, 0.05),
        ("pli", NOISE.cumsum(), 0.5, 0.06),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_line_noise_and_random_walk(key, values, expected, within):
    found = measure(key, values)
    assert found.value == pytest.approx(expected, abs=within)
    assert found.note == ""


def test_the_spectrum_of_white_noise_is_flat_at_twice_its_variance():
    found = measure("spectral_fd", 3 * NOISE)
    assert found.slope == pytest.approx(0, abs=0.1)
    assert np.median(found.heights) == pytest.approx(18, rel=0.1)
    assert "outside 1 to 2" in found.note


def test_dfa_reproduces_physionet(data):
    values = np.loadtxt(data("reference/dfa/rr-intervals"))
    log_widths, expected = np.loadtxt(data("reference/dfa/dfa.out")).T
    widths = np.round(10**log_widths).astype(np.int64)
    found = fluctuations(Plan(values, np.array([[0, values.size]]), widths, 0, 0, "", ""), False)
    assert np.log10(found) == pytest.approx(expected, abs=1e-5)
    short = measure("dfa_alpha1", values, alpha1_high=13)
    assert short.value == pytest.approx(np.polyfit(log_widths[:10], expected[:10], 1)[0], abs=1e-5)


@pytest.mark.parametrize("n_values", [30, 64, 1001])
def test_higuchi_and_katz_agree_with_neurokit(n_values):
    import neurokit2 as nk

    values = 800 + 20 * fractional_brownian(1.7, n_values, seed=n_values)
    higuchi, katz = nk.fractal_higuchi(values, k_max=10)[0], nk.fractal_katz(values)[0]
    assert measure("higuchi_fd", values).value == pytest.approx(higuchi, rel=1e-10)
    assert measure("katz_fd", values).value == pytest.approx(katz, rel=1e-10)


def test_planar_katz_of_a_worked_zigzag():
    # Five steps of length √2 reach the point (5, 1).
    expected = math.log(5) / math.log(math.sqrt(26 / 2))
    assert measure("katz_planar_fd", [0, 1, 0, 1, 0, 1]).value == pytest.approx(expected)


def test_window_statistics_match_their_definitions():
    values = NOISE[:600].cumsum()

    def windows(width):
        return values[: values.size // width * width].reshape(-1, width)

    pli = measure("pli", values)
    assert pli.fit_range == (3, 600)
    assert pli.heights == pytest.approx([windows(n).std(1, ddof=1).mean() for n in pli.scales])
    hurst = measure("hurst", values, rs_corrected=False)
    for width, height in zip(hurst.scales, hurst.heights, strict=True):
        starts = np.linspace(0, 600 - width, -(-600 // width)) + 1e-9
        spread = np.array([values[int(start) :][:width] for start in starts])
        walks = (spread - spread.mean(1, keepdims=True)).cumsum(1)
        assert height == pytest.approx(np.mean(np.ptp(walks, axis=1) / spread.std(1)))


def test_a_plain_grid_covers_the_diagonal_with_one_box_a_column():
    found = measure("box_fd", np.arange(1025.0), box_method="grid")
    assert found.heights == pytest.approx(1024 / found.scales)


def test_multifractal_width_of_a_binomial_cascade():
    heavy, light = 0.7, 0.3
    ones = np.bitwise_count(np.arange(2**15)).astype(float)
    found = measure("mfdfa_width", heavy**ones * light ** (15 - ones), mfdfa_high=2048)
    q = found.moments
    alphas = -(heavy**q * np.log2(heavy) + light**q * np.log2(light)) / (heavy**q + light**q)
    assert found.value == pytest.approx(np.ptp(alphas), abs=0.1)
    assert found.dimensions.max() == pytest.approx(1, abs=1e-6)
    assert measure("mfdfa_width", NOISE).value < 0.2


def test_a_crossover_is_flagged_although_r_squared_is_high():
    smoothed = np.convolve(NOISE, np.ones(4), "valid")
    found = measure("higuchi_fd", smoothed)
    assert found.r_squared > 0.98
    assert found.halves == pytest.approx((1.5, 2), abs=0.05)
    assert found.note.startswith("No straight line")
    assert measure("higuchi_fd", smoothed, higuchi_low=4).straight


@given(st.integers(0, 1000), st.floats(0.01, 100), st.floats(-1000, 1000))
def test_unit_and_level_do_not_matter(seed, gain, level):
    values = fractional_brownian(1.7, 300, seed)
    for key in ESTIMATORS.keys() - {"katz_planar_fd"}:
        expected = measure(key, values).value
        assert measure(key, gain * values + level).value == pytest.approx(expected, abs=1e-5), key


def test_weierstrass_is_its_formula():
    t, k = 2 * np.pi * np.arange(100) / 100, np.arange(1, 60)[:, None]
    expected = (1.5 ** (-0.7 * k) * np.sin(1.5**k * t)).sum(axis=0)
    assert weierstrass(1.3, 100) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("dimension", [1.2, 1.8])
def test_brownian_variance_grows_as_its_power_law(dimension):
    curves = np.array([fractional_brownian(dimension, 64, seed) for seed in range(2000)])
    expected = np.array([1, 8, 64]) ** (2 * (2 - dimension))
    assert curves[:, [0, 7, 63]].var(axis=0) == pytest.approx(expected, rel=0.1)


def test_the_lab_shows_what_noise_and_shortness_do():
    def run(n_samples, noise_pct):
        return run_experiment(Experiment("fbm", 1.4, n_samples, noise_pct, 10), Fractal())

    clean, noisy, short = run(2048, 0), run(2048, 10), run(48, 0)
    assert noisy.scores["higuchi_fd"].bias > 0.2
    assert short.scores["higuchi_fd"].spread > 3 * clean.scores["higuchi_fd"].spread
    assert "needs 64 samples, has 48" in short.reasons["spectral_fd"]


def test_impossible_input_is_refused():
    with pytest.raises(HrvError, match="between 1 and 2"):
        weierstrass(2.5, 100)
    with pytest.raises(HrvError, match="Widen the range"):
        Fractal(alpha1_low=20)
    with pytest.raises(HrvError, match="missing or infinite"):
        measure("higuchi_fd", np.append(NOISE[:99], np.nan))


@pytest.mark.parametrize("dimension", [1.3, 1.5, 1.7])
def test_mojahedys_forms_read_noise_as_the_others_read_its_running_sum(dimension):
    noises = [800 + np.diff(fractional_brownian(dimension, 8193, seed)) for seed in range(5)]
    for key, allowed in (("dispersion_values_fd", 0.04), ("rs_values_fd", 0.11)):
        found = np.mean([measure(key, values).value for values in noises])
        assert found == pytest.approx(dimension, abs=allowed), key


def test_the_relative_dispersion_is_the_sd_of_the_bin_means_over_the_mean():
    values = 800 + fractional_brownian(1.8, 1024)
    found = measure("dispersion_values_fd", values)
    bins_of_eight = values.reshape(-1, 8).mean(axis=1)
    assert found.heights[found.scales == 8] == pytest.approx(
        bins_of_eight.std(ddof=1) / values.mean()
    )
