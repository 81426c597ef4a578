import re
from dataclasses import replace

import numpy as np
import pytest

import hrvcore
from hrvcore.catalog import select
from hrvcore.cleaning.clean import clean
from hrvcore.core.errors import Undefined
from hrvcore.core.recording import Episode
from hrvcore.figures.beats import tachogram
from hrvcore.figures.day import day_figure
from hrvcore.stats.day import summary
from hrvcore.stats.day.night import Night, estimate_night
from hrvcore.stats.day.windows import (
    GAPS,
    OTHER_RHYTHM,
    POOR,
    measure_day,
    seconds_after_midnight,
    start_clock_s,
)
from hrvcore.stats.trend import follow

SETTINGS = hrvcore.Settings()
HOUR_S = 3600


@pytest.fixture(scope="module")
def four_hours():
    """From 22:02 on. After midnight the heart slows and its 0.25 Hz wave doubles."""
    times_s = [0.0]
    while (now_s := times_s[-1]) < 4 * HOUR_S:
        mean_s, wave_s = (1.0, 0.04) if now_s > 7080 else (0.8, 0.02)
        times_s.append(now_s + mean_s + wave_s * np.sin(2 * np.pi * 0.25 * now_s))
    times_s = np.array([time_s for time_s in times_s if not 1080 < time_s < 1680])
    labels = np.full(times_s.size, "N")
    labels[np.searchsorted(times_s, 11_000) + 50 * np.arange(7)] = "V"
    recording = hrvcore.Recording.from_beats(times_s, labels, np.diff(times_s) > 3)
    rhythms = (Episode(0, 3480, "N"), Episode(3480, 4380, "AFIB"), Episode(4380, 15_000, "N"))
    cleaned = clean(replace(recording, rhythms=rhythms), SETTINGS.cleaning)
    return measure_day(cleaned, SETTINGS, 22 * HOUR_S + 120)


def test_hours_follow_the_clock_and_leave_out_bad_windows(four_hours):
    hours = summary.hourly_table(four_hours).set_index("Hour")[:4]
    assert hours.index.tolist() == ["Day 1, 22:00", "Day 1, 23:00", "Day 2, 00:00", "Day 2, 01:00"]
    assert hours["Usable windows"].tolist() == [9, 9, 12, 12]
    assert hours["HF power (ms²)"].tolist() == pytest.approx([200, 200, 800, 800], rel=0.06)
    assert hours["AF (% of time)"].tolist() == pytest.approx([0, 25, 0, 0], abs=0.1)
    assert hours["Ventricular beats"].tolist() == [0, 0, 0, 7]
    left_out = four_hours.windows.set_index("start_s")["left_out"]
    assert left_out[[1080, 1380, 3480, 4080]].tolist() == [GAPS] * 2 + [OTHER_RHYTHM] * 2
    assert four_hours.windows.loc[left_out.to_numpy() != "", "rmssd_ms"].isna().all()


def test_night_against_day_by_given_times(four_hours):
    night = Night(0, 6 * HOUR_S)
    table = summary.night_table(four_hours, night).set_index("Measure")
    assert table.iloc[0].tolist() == pytest.approx([60, 75, 0.8], rel=0.005)
    assert table.loc["HF power (ms²)", "Night / day"] == pytest.approx(4, rel=0.06)
    density = np.nanmedian(four_hours.psd_ms2_hz[night.holds(four_hours.times_s)], axis=0)
    assert np.trapezoid(density, four_hours.f_hz) == pytest.approx(800, rel=0.06)
    assert "cannot be compared" in summary.describe_night(four_hours, Night(HOUR_S * 5, HOUR_S * 9))
    with pytest.raises(Undefined, match="14 usable hours"):
        estimate_night(four_hours)


@pytest.mark.parametrize("dip_bpm", [0, 12])
def test_the_night_is_found_across_the_ends_and_despite_exercise(four_hours, dip_bpm):
    hours = np.arange(288) / 12
    rates_bpm = np.random.default_rng(0).normal(75, 4, 288) + 70 * ((hours > 9) & (hours < 11))
    rates_bpm -= dip_bpm * ((hours >= 21) | (hours < 4))
    windows = four_hours.windows.reindex(range(288))
    windows = windows.assign(start_s=HOUR_S * hours, mean_hr_bpm=rates_bpm)
    day = replace(four_hours, windows=windows, clock_s=2 * HOUR_S)
    if dip_bpm:
        night = estimate_night(day)
        assert (night.start_s, night.length_s) == pytest.approx((23 * HOUR_S, 7 * HOUR_S), abs=600)
    else:
        with pytest.raises(Undefined, match="no clear night"):
            estimate_night(day)


def test_a_real_day_has_its_night_at_night(data):
    recording = hrvcore.read(data("physionet/nsrdb/16265.hea"))
    clock_s = seconds_after_midnight(recording.start_time)
    day = measure_day(clean(recording, SETTINGS.cleaning), SETTINGS, clock_s)
    night = estimate_night(day)
    assert night.holds(np.array([1, 4, 12, 18]) * HOUR_S).tolist() == [True, True, False, False]
    assert day.windows["n_beats"].sum() == pytest.approx(recording.beat_times_s.size, rel=0.002)


def strap(lost_s):
    """Three hours at 75 bpm with a wave of 20 ms at 0.25 Hz, less ``lost_s`` of every 30 s."""
    times_s = [0.0]
    while (now_s := times_s[-1]) < 3 * HOUR_S:
        times_s.append(now_s + 0.8 + 0.02 * np.sin(2 * np.pi * 0.25 * now_s))
    times_s = np.array([time_s for time_s in times_s if time_s % 30 <= 30 - lost_s])
    recording = hrvcore.Recording.from_beats(times_s, None, np.diff(times_s) > 3)
    return clean(recording, SETTINGS.cleaning)


@pytest.mark.parametrize(("lost_s", "n_kept"), [(6, 3), (11, 2), (19, 1), (26, 0)])
def test_each_index_uses_a_window_as_far_as_it_bears_gaps(lost_s, n_kept):
    # A sine of amplitude A, sampled every T, steps by √2 A sin(π f T) and has the power A²/2.
    expected = {"mean_hr_bpm": 75, "rmssd_ms": 2**0.5 * 20 * np.sin(np.pi * 0.2), "hf_ms2": 200}
    cleaned = strap(lost_s)
    windows = measure_day(cleaned, SETTINGS, None).windows
    trend = follow(cleaned.nn, select(expected), SETTINGS, 300, 300)
    for place, (key, value) in enumerate(expected.items()):
        for found in (windows[key].to_numpy(), trend.values[key]):
            if place < n_kept:
                assert found[:-1] == pytest.approx(value, rel=0.1)
            else:
                assert np.isnan(found).all()
                assert "gaps" in trend.reasons[key]


def test_the_beat_that_ends_a_gap_does_not_raise_the_rate_of_all_beats():
    hours = summary.hourly_table(measure_day(strap(6), SETTINGS, None))
    assert hours["Rate of all beats (bpm)"].tolist() == pytest.approx([75] * 3, abs=0.3)


def test_irregular_beats_are_poor_quality_and_no_other_rhythm():
    cleaned = replace(strap(6), rhythms=(Episode(310, 390, "irregular"), Episode(610, 690, "af")))
    left_out = measure_day(cleaned, SETTINGS, None).windows["left_out"]
    assert left_out[:4].tolist() == ["", POOR, OTHER_RHYTHM, ""]


def test_a_count_needs_a_nearly_whole_window_and_a_short_window_its_half():
    assert "90%" in follow(strap(6).nn, select("nn50"), SETTINGS, 300, 300).reasons["nn50"]
    trend = follow(strap(19).nn, select("mean_hr_bpm"), SETTINGS, 30, 30)
    assert np.isnan(trend.values["mean_hr_bpm"]).all()


@pytest.mark.parametrize(
    ("user", "in_bed_h", "out_of_bed_h"), [("user_01", 0.77, 7.5), ("user_22", 1.1, 7.07)]
)
def test_a_chest_straps_night_is_the_time_in_bed(data, user, in_bed_h, out_of_bed_h):
    recording = hrvcore.read(data(f"healthy/mmash/{user}/RR.csv.gz"))
    day = measure_day(clean(recording, SETTINGS.cleaning), SETTINGS, start_clock_s(recording))
    night = estimate_night(day)
    found_h = (night.start_s / HOUR_S % 24, night.end_s / HOUR_S % 24)
    assert found_h == pytest.approx((in_bed_h, out_of_bed_h), abs=0.5)
    assert day.windows["rmssd_ms"].notna().mean() > 0.8


def test_a_noisy_strap_still_gives_the_rate_by_night_and_day(data):
    recording = hrvcore.read(data("healthy/mmash/user_04/RR.csv.gz"))
    day = measure_day(clean(recording, SETTINGS.cleaning), SETTINGS, start_clock_s(recording))
    night = estimate_night(day)
    assert night.holds(np.array([2, 6, 9, 20]) * HOUR_S).tolist() == [True, True, False, False]
    text = summary.describe_night(day, night)
    assert text.startswith("The heart beat")
    assert "nan" not in text


def test_a_healthy_day_from_a_strap_mentions_no_disease_and_is_not_all_gap(data):
    recording = hrvcore.read(data("healthy/mmash/user_01/RR.csv.gz"))
    cleaned = clean(recording, SETTINGS.cleaning)
    assert cleaned.quality.grade == "fair"  # it lacks over a fifth of its time
    day = measure_day(cleaned, SETTINGS, start_clock_s(recording))
    shown = summary.describe_burden(day, from_file=False)
    shown += day_figure(day, select("rmssd_ms")[0], None).to_json()
    assert not re.search(r"fibrillation|AF \(|[Vv]entricular", shown)
    (gaps,) = [trace for trace in tachogram(recording, cleaned).data if trace.name == "Gap"]
    corners_s = np.reshape(gaps.x, (-1, 5))
    assert np.sum(corners_s[:, 2] - corners_s[:, 0]) < 0.25 * recording.duration_s
