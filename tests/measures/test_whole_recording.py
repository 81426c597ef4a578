"""A windowed measure must hear the end of a recording as well as its start."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvcore import Recording, Settings, analyze
from hrvcore.catalog import CATALOG
from hrvcore.core.arrays import spread_starts
from hrvcore.core.nn import NNSeries
from hrvcore.stats.trend import follow
from hrvcore.synthetic.heart import resting_rr_ms, sines_rr_ms


def values(rr_ms, keys, changes=None):
    settings = Settings().updated(changes or {})
    found = analyze(Recording.from_rr(rr_ms), keys, clean=False, intervals=False, settings=settings)
    return [found[key].value for key in keys]


def late_lf_ms(duration_s, late_s):
    breathing = [(0.25, 20)]
    early_ms = sines_rr_ms(duration_s - late_s, tones=breathing)
    return np.append(early_ms, sines_rr_ms(late_s, tones=[*breathing, (0.1, 60)]))


@given(st.integers(1, 5000), st.integers(1, 500), st.integers(1, 500))
def test_windows_reach_from_the_first_value_to_the_last(n_spare, width, step):
    starts = spread_starts(n_spare + width, width, step)
    assert (starts[0], starts[-1]) == (0, n_spare)
    assert 0 < np.diff(starts).min() <= np.diff(starts).max() <= step
    assert (starts.size - 2) * step < n_spare  # one window fewer would not do


@given(duration_s=st.integers(240, 1500), late_share=st.floats(0.2, 0.5))
def test_a_late_rhythm_has_the_power_of_an_early_one(duration_s, late_share):
    rr_ms = late_lf_ms(duration_s, late_share * duration_s)
    assert values(rr_ms, ["lf_ms2"]) == pytest.approx(values(rr_ms[::-1], ["lf_ms2"]), rel=0.15)


def test_only_the_kubios_preset_drops_the_tail_and_it_says_so():
    rr_ms = late_lf_ms(440, 140)
    # The tone has 1800 ms², and fills 41% of the second of two squared Hann windows.
    assert values(rr_ms, ["lf_ms2"]) == pytest.approx([1800 * 0.41 / 2], rel=0.05)
    kubios = Settings().updated({"preset.name": "kubios"})
    found = analyze(Recording.from_rr(rr_ms), "lf_ms2", intervals=False, settings=kubios)["lf_ms2"]
    assert found.value < 5 and "fill no Welch window" in found.note


def test_kubios_settings_saved_before_there_was_a_choice_keep_kubios_windows():
    saved = Settings().updated({"preset.name": "kubios"}).to_dict()
    del saved["spectrum.placement"]
    assert Settings().updated(saved)["spectrum.placement"] == "from_start"


@pytest.mark.parametrize("length_s", [330, 445, 590])
def test_real_stretches_played_backwards_keep_their_power(data, length_s):
    keys = ["lf_ms2", "hf_ms2"]
    for name in (f"{age}{number}" for age in "YO" for number in range(1, 6)):
        rr_ms = 1000 * np.loadtxt(data(f"physionet/fantasia/{name}.txt"))
        stretches = np.cumsum(rr_ms) // (1000 * length_s)
        for stretch in range(int(stretches[-1])):
            part_ms = rr_ms[stretches == stretch]
            assert values(part_ms, keys) == pytest.approx(values(part_ms[::-1], keys), rel=0.15)


def test_sdann_takes_in_what_follows_the_last_whole_five_minutes():
    rr_ms = np.append(np.full(900, 1000.0), np.full(175, 800.0))  # 900 s, and then 140 s
    # The third of three equal windows holds 207 of the long intervals, and all the short ones.
    means_ms = [1000, 1000, (207 * 1000 + 175 * 800) / 382]
    for series_ms in (rr_ms, rr_ms[::-1]):
        assert values(series_ms, ["sdann_ms"]) == pytest.approx(
            [np.std(means_ms, ddof=1)], rel=0.01
        )


def test_the_bispectrum_takes_in_what_follows_the_last_whole_segment():
    window_s = Settings()["bispectrum.window_s"]
    coupled = [(0.1, 40), (0.2, 40), (0.3, 40)]
    quiet_ms = sines_rr_ms(9 * window_s + 1, tones=[(0.25, 2)])
    rr_ms = np.append(quiet_ms, sines_rr_ms(0.9 * window_s, tones=coupled))
    keys = ["bispectrum_mean_ms3"]
    assert values(rr_ms, keys) == pytest.approx(values(rr_ms[::-1], keys), rel=0.15)


def test_a_trend_ends_where_the_recording_does():
    nn = NNSeries.from_values(resting_rr_ms(440))
    trend = follow(nn, [CATALOG["mean_rr_ms"]], Settings(), window_s=300, step_s=150)
    assert trend.starts_s + 300 == pytest.approx([300, nn.end_s])


@pytest.mark.parametrize("key", ["hurst", "rs_fd"])
def test_the_rescaled_range_hears_the_last_beats_as_it_does_the_first(key):
    rr_ms = resting_rr_ms(430)
    rr_ms[-40:] += np.random.default_rng(0).normal(0, 80, 40)
    assert values(rr_ms, [key]) == pytest.approx(values(rr_ms[::-1], [key]), abs=0.005)
