"""Intervals beside a clock in whole seconds, with many short gaps."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import hrvcore
from hrvcore.synthetic.heart import resting_rr_ms

RR_MS = np.round(np.tile(resting_rr_ms(1800), 4))
ENDS_S = np.cumsum(RR_MS) / 1000
START_S = 23 * 3600 + 17


def read_strap(folder, is_kept, heading="time", start_s=START_S, with_day=False, name="strap.csv"):
    rows = [f"ibi_s,{'day,' * with_day}{heading}"]
    for rr_ms, end_s in zip(RR_MS[is_kept], start_s + ENDS_S[is_kept] - ENDS_S[0], strict=True):
        day, second = divmod(int(end_s), 86_400)
        clock = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
        rows.append(f"{rr_ms / 1000},{f'{day + 1},' * with_day}{clock}")
    (folder / name).write_text("\n".join(rows))
    return hrvcore.read(folder / name)


def errors_s(recording, is_kept):
    return recording.beat_times_s[1:][~recording.is_gap] - ENDS_S[is_kept]


@pytest.mark.parametrize("with_day", [False, True])
@pytest.mark.parametrize("gap_s", [4, 7, 20])
def test_short_gaps_lie_where_they_were_and_keep_the_clock(tmp_path, gap_s, with_day):
    is_kept = 40 - gap_s > ENDS_S % 40
    recording = read_strap(tmp_path, is_kept, with_day=with_day)
    assert np.abs(errors_s(recording, is_kept)).max() < 1.5
    follows_gap = np.append(False, recording.is_gap[:-1])[~recording.is_gap]
    assert follows_gap.tolist() == (np.diff(np.flatnonzero(is_kept), prepend=-1) > 1).tolist()
    assert recording.start_time == datetime(1900, 1, 1, 23, 0, 17)


def test_single_lost_beats_cannot_put_the_clock_back(tmp_path):
    is_kept = np.arange(RR_MS.size) % 25 != 24
    assert np.abs(errors_s(read_strap(tmp_path, is_kept), is_kept)).max() < 25


def test_a_clock_that_is_put_back_an_hour_hides_no_gap(tmp_path):
    is_kept = ENDS_S % 40 < 33
    starts_s = np.where(ENDS_S[is_kept] < 6010, START_S, START_S - 3600)
    assert np.abs(errors_s(read_strap(tmp_path, is_kept, start_s=starts_s), is_kept)).max() < 3


def test_rounded_stamps_alone_make_no_gap(tmp_path):
    recording = read_strap(tmp_path, ENDS_S > 0)
    assert not recording.is_gap.any()
    assert not recording.source.warnings


@pytest.mark.parametrize(("heading", "start_s"), [("time", 2), ("elapsed time", 5400)])
def test_a_stopwatch_is_no_time_of_day(tmp_path, heading, start_s):
    assert read_strap(tmp_path, ENDS_S < 300, heading, start_s).start_time is None


def test_a_date_in_the_name_beats_a_clock_without_one(tmp_path):
    recording = read_strap(tmp_path, ENDS_S < 300, name="2024-03-05 23-00-16.txt")
    assert recording.start_time == datetime(2024, 3, 5, 23, 0, 16)


# User 8's second day is numbered -29, and the clock of user 22 once falls behind.
@pytest.mark.parametrize("user", ["user_01", "user_08", "user_22"])
def test_every_beat_of_a_real_day_keeps_to_the_clock(data, user):
    path = data(f"healthy/mmash/{user}/RR.csv.gz")
    rows, recording = pd.read_csv(path), hrvcore.read(path)
    stamps = pd.to_timedelta(rows["time"]) + pd.to_timedelta((rows["day"] != 1) * 24, "h")
    stamps_s = (stamps - stamps[0]).dt.total_seconds()
    assert f"{recording.start_time:%H:%M:%S}" == rows["time"][0]
    assert np.abs(recording.beat_times_s[1:][~recording.is_gap] - stamps_s).max() < 15
