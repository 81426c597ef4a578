"""Each check of a column of intervals, from both sides of its limits.

The tables are built from intervals whose unit, clock and heart rate are known.
"""

import math
from fnmatch import fnmatchcase

import numpy as np
import pytest

from hrvcore import Settings
from hrvcore.core.errors import HrvError, MissingFact
from hrvcore.io.options import ReadOptions, Request
from hrvcore.io.tables.interval_checks import plan_intervals
from hrvcore.io.tables.table import Column, Table
from hrvcore.synthetic.heart import ecg_mv

RR = np.round(np.random.default_rng(0).normal(800, 40, 600))
ENDS = np.cumsum(RR) / 1000
BPM = 60_000 / RR
TICKS = np.round(RR * 1.024)
WAVE = 800 + 100 * np.sin(np.arange(600) / 4)
CURVE = 700 + np.arange(100) ** 2 / 50
MOUSE = Settings().updated({"cleaning.species": "mouse"})


def plan(heading, values, beside=None, *, stated=False, cells=(), settings=None, hz=None, **given):
    """Plan the first column. ``hz`` is the rate that the file states; ``given`` is the user's."""
    columns = [Column(0, heading, np.asarray(values, float), cells=tuple(cells))]
    for name, other in (beside or {}).items():
        columns.append(Column(len(columns), name, np.asarray(other, float)))
    table = Table(tuple(columns), len(values), None, fs_hz=hz)
    request = Request("file", ReadOptions(**given), settings or Settings())
    return plan_intervals(table, columns[0], request, stated)


def outcome(*args, **kwargs):
    """Put the plan or the objection in one line: unit, origin, clock, and then the warnings."""
    try:
        found = plan(*args, **kwargs)
    except MissingFact as question:
        return f"ask {question.fact}: {question}"
    except HrvError as objection:
        return f"refuse: {objection}"
    clock = f" by {found.clock.name} x{found.clock_scale:g}" if found.clock else ""
    return f"{found.unit}{found.origin}{clock}: {' '.join(found.warnings)}".removesuffix(": ")


def case(expected, *args, **kwargs):
    return pytest.param(expected, args, kwargs, id=expected[:40])


def check(expected, args, kwargs):
    """Each ``...`` in what is expected stands for any text."""
    assert fnmatchcase(outcome(*args, **kwargs), expected.replace("...", "*"))


def steady(value):
    return np.full(9, value)


def arrivals(pace=1.0, tick_s=1):
    """Rounded stamps, beside which the intervals fill ``pace`` of the time."""
    return {"time (s)": np.floor(ENDS / pace / tick_s) * tick_s}


def repeated(share):
    return np.repeat(RR, 1 + (np.arange(RR.size) % 100 < 100 * share))


def repeated_ticks(share):
    return 1.024 * repeated(share), {"t (s)": np.cumsum(repeated(share)) // 1000}


def in_samples(jitter):
    """A clock at 1,070 Hz, two in three of whose steps are off by ``jitter``."""
    return {"time": np.cumsum(1.07 * RR * (1 + jitter * np.tile([-1, 0, 1], 200)))}


def with_one(rr_ms):
    return np.where(np.arange(RR.size) == 300, rr_ms, RR)


def unreadable(n_bad, n_cells):
    cells = ["800 810"] * n_bad + ["800"] * (n_cells - n_bad) + ["none"] * 10
    return {"values": [800 if cell == "800" else np.nan for cell in cells], "cells": cells}


def dotted(n_dotted):
    return {"cells": ["1.012"] * n_dotted + ["1.5"] * (20 - n_dotted)}


SIZE = " (unit judged from their size)"
CASES = "expected", "args", "kwargs"


@pytest.mark.parametrize(
    CASES,
    [
        case("refuse: ...no positive number...", "rr", [0, -1]),
        case("s", "rr (ms)", RR / 1000, unit="s"),
        case("1/1024", "rr (1/1024 s)", TICKS),
        case("1/250", "rr (samples)", RR / 4, fs_hz=250),
        case("1/500", "rr (samples)", RR / 2, hz=500),
        case("ask fs_hz: These intervals count samples...", "rr (samples)", RR),
        case(f"ms{SIZE}", "samples", RR),
        case(f"s{SIZE}", "", steady(9.9)),
        case("ask unit: The values are the size of heart rates. If...", "", steady(10)),
        case("ask unit: The values are the size of heart rates. If...", "", steady(220)),
        case(f"ms{SIZE}", "", steady(221)),
        case(f"ms{SIZE}", "rr", steady(100)),
        case("ask unit: In ms, ... be 10 ms...", "rr", steady(10)),
        case(f"ms{SIZE}", "", steady(100), stated=True),
        case(f"ms{SIZE}", "", steady(100), settings=MOUSE),
        case(f"us{SIZE}", "rr", steady(100_001)),
        case("ask fs_hz: Values around...", "rr", steady(100_000)),
        case("ask fs_hz: Values around...", "", RR * 1000),
        case("ask unit: The column holds heart rates. If...", "hr", steady(299)),
        case("ask unit: The column holds heart rates. If...", "hr", steady(3.1)),
        case("ask unit: The column holds heart rates. If...", "hr", steady(600), settings=MOUSE),
        case(f"ms{SIZE}", "hr", steady(300)),
        case(f"s{SIZE}", "hr", steady(3)),
        case("bpm", "hr", BPM, unit="bpm"),
        case("ms", "rr (ms)", steady(20)),
        case("ms", "rr (ms)", steady(10_000)),
        case(f"s{SIZE}: The file says ms...", "rr (ms)", RR / 1000),
        case(f"ms{SIZE}: The file says s...", "rr (s)", RR),
        case("ms", "rr (ms)", steady(1.012), **dotted(19)),
        case("ms", "rr (ms)", steady(0.02), **dotted(19)),
        case("ms", "rr (ms)", steady(10), **dotted(19)),
        case(f"s{SIZE}: The file says ms...", "rr (ms)", steady(1.012), **dotted(18)),
        case(f"ms{SIZE}: The file says s...", "rr (s)", RR, **dotted(20)),
        case("ask unit: In s, ... be 10 ms...", "rr (ms)", steady(0.01), **dotted(20)),
        case("ms", "", steady(60_000), unit="ms"),
        case("ask unit: In ms...no heart has...", "", steady(60_001), unit="ms"),
        case("ask unit: In ms...no heart has...", "", steady(19), unit="ms"),
    ],
)
def test_the_unit_comes_from_the_user_the_heading_or_the_size(expected, args, kwargs):
    check(expected, args, kwargs)


@pytest.mark.parametrize(
    ("heading", "value", "options", "name"),
    [
        ("rr (ms)", 1012, {}, "ms"),
        ("rr (ms)", 1.012, dotted(20), "ms"),
        ("rr (s)", 1.012, {}, "s"),
        ("rr (us)", 1_012_000, {}, "µs"),
        ("rr (1/256 s)", 259.072, {}, "1/256 s"),
        ("hr", 60_000 / 1012, {"unit": "bpm"}, "bpm"),
    ],
)
def test_each_unit_turns_into_ms(heading, value, options, name):
    found = plan(heading, steady(value), **options)
    assert (found.to_ms(np.array(value)), found.unit_name) == (pytest.approx(1012), name)


@pytest.mark.parametrize(
    CASES,
    [
        case("ms by t x1", "rr (ms)", RR, {"t": ENDS}),
        case("ms by x x0.001", "rr (ms)", RR, {"x": 1000 * ENDS}),
        case("ms by x x1", "rr (ms)", RR, arrivals() | {"x": ENDS}),
        case("ms by time (s) x1", "rr (ms)", RR, {"sum": ENDS} | arrivals()),
        case("ms by time (s) x1", "rr (ms)", RR, {"time": np.floor(ENDS)} | arrivals()),
        case("ms by time x0.001", "rr (ms)", RR, {"time": 1000 * np.floor(ENDS)}),
        case("ms", "rr (ms)", RR, {"x": np.floor(ENDS)}),
        case("ms", "rr (ms)", steady(1000), {"x": np.arange(9)}),
        case("ms by time x1", "rr (ms)", steady(1000), {"time": np.arange(9)}),
        # A clock in samples steps with the intervals, from their ends or their starts.
        case("ms", "rr (ms)", RR, {"time": 250 * ENDS}),
        case("ms", "rr (ms)", RR, {"time": 250 * (ENDS - RR / 1000)}),
        case("ms by time x0.001", "rr (ms)", RR, {"time": 1035 * ENDS}),
        case("ms", "rr (ms)", RR, {"time": 1070 * ENDS}),
        case("ms by time x1: ...add up to 6...", "rr (ms)", RR, {"time": np.floor(1.6 * ENDS)}),
        case("ms", "rr (ms)", RR, in_samples(0.007)),
        case("ms by time x0.001: ...93%...", "rr (ms)", RR, in_samples(0.015)),
        case("ms by time (s) x1: ...93%...", "rr (ms)", RR, {"time (s)": 1.07 * ENDS}),
        case("ms by time x1", "rr (ms)", steady(800), {"time": steady(5)}),
        case(
            "ms by time x1", "rr (ms)", steady(1000), {"time": range(9), "t (s)": range(0, 18, 2)}
        ),
        # Row numbers are taken for seconds only where they nearly fit.
        case("ms", "rr (ms)", RR + 70, {"time": np.arange(600)}),
        case("ms by time x1: ...add up to 93%...", "rr (ms)", RR + 130, {"time": np.arange(600)}),
        case("refuse: This is averaged...", "hr", BPM, {"time": np.arange(600)}),
    ],
)
def test_the_clock_is_the_column_that_times_the_rows(expected, args, kwargs):
    check(expected, args, kwargs)


@pytest.mark.parametrize(
    CASES,
    [
        case(f"ms{SIZE} by t x1", "rr", RR, {"t": ENDS}),
        case("1/1024 (unit judged from t) by t x1", "rr", TICKS, {"t": ENDS}),
        case("1/256 (unit judged from t) by t x1", "", RR * 0.256, {"t": ENDS}),
        case("ms (unit judged from t) by t x1", "", RR / 8, {"t": ENDS / 8}),
        case("1/1024 (unit judged from time (s)) by...", "rr", TICKS, arrivals()),
        case(f"ms{SIZE} by time (s) x1", "rr", RR, arrivals()),
        case(f"ms{SIZE} by time (s) x1", "rr", TICKS, arrivals(tick_s=10)),
        case("ms by time (s) x1", "rr (ms)", TICKS, arrivals()),
        case("ms by time (s) x1", "rr", TICKS, arrivals(), unit="ms"),
        case("refuse: This is averaged...", "", RR / 8, {"t (s)": ENDS / 8}, unit="bpm"),
        case("refuse: This is averaged...", "", RR / 53, {"t (s)": ENDS / 53}),
        case(f"ms{SIZE} by t (s) x1", "rr", RR[:5], {"t (s)": [0, 2, 4, 6, 8]}),
        # Short intervals follow the clock in either unit, and lost beats can hide a wrong one.
        case("1/1024 (unit judged from t) by t x1", "rr", TICKS / 4, {"t": ENDS / 4}),
        case(f"ms{SIZE} by t x1", "rr", RR / 4, {"t": ENDS / 4 / 1.013}),
        case(f"ms{SIZE} by t x1", "rr", RR / 4, {"t": ENDS / 4 * 1.02}),
        case("1/1024 ...", "rr", TICKS, {"t (s)": ENDS + 0.8 * (np.arange(600) // 42)}),
        # Rounded stamps decide only if they fit closely, finely, and with few repeats.
        case("1/1024 ...", "rr", *repeated_ticks(0.2)),
        case(f"ms{SIZE} ...", "rr", *repeated_ticks(0.4)),
        case(f"ms{SIZE} ...", "rr", TICKS, arrivals(tick_s=3)),
        case("1/256 ...", "rr", RR * 0.256, arrivals(tick_s=3)),
        case("ask columns: ...", "rr", RR * 0.256, arrivals(tick_s=7)),
        case("1/256 ...", "rr", RR * 0.256, arrivals(1.0055)),
        case("ask columns: ...", "rr", RR * 0.256, arrivals(1.008)),
        case("1/128 (unit judged from hr)", "rr", RR * 0.128, {"hr": BPM}),
        case("1/256 (unit judged from hr)", "rr", RR * 0.256, {"hr": BPM}),
        case("1/256 (unit judged from hr)", "rr", RR * 0.256, {"hr": BPM * 1.07}),
        case("ask unit: Taken as ms...", "rr", RR * 0.256, {"hr": BPM * 1.1}),
        case(f"ms{SIZE}", "rr", TICKS, {"hr": BPM}),
        case("ask unit: The column holds heart rates...", "hr", RR / 8, {"pulse bpm": 8 * BPM}),
    ],
)
def test_a_clock_or_a_heart_rate_corrects_only_a_guessed_unit(expected, args, kwargs):
    check(expected, args, kwargs)


@pytest.mark.parametrize(
    CASES,
    [
        case("ask fs_hz: The values rise and fall...", "", WAVE),
        case("ms: The values rise and fall... as you said.", "", WAVE, unit="ms"),
        case(f"ms{SIZE}: The values rise and fall... as you said.", "", WAVE, stated=True),
        case("ms: ...more smoothly...", "rr (ms)", WAVE),
        case(f"ms{SIZE} by t x1", "", WAVE, {"t": np.cumsum(WAVE) / 1000}),
        case("ms by ...more smoothly...", "ms", WAVE, {"t (s)": np.cumsum(WAVE) // 1030}),
        case("ask fs_hz: The values rise...", "ms", WAVE, {"t (s)": np.cumsum(WAVE) // 1060}),
        case("ms: ...more smoothly...", "rr (ms)", CURVE),
        case("ms", "rr (ms)", CURVE[:99]),
        case("ms", "rr (ms)", 800 + 100 * np.sin(0.8 * np.arange(200))),
        case("ask fs_hz: The values rise...", "rr (ms)", 800 + 200 * ecg_mv(ENDS[:20], 250)),
        case("bpm: 25% of the cells...", "hr", **unreadable(5, 20), unit="bpm", stated=True),
        case("bpm", "hr", CURVE / 10, unit="bpm"),
        case("refuse: 25% of the cells...", "rr (ms)", **unreadable(5, 20)),
        case("refuse: 25% of the cells...", "rr", **unreadable(5, 20), unit="ms"),
        case("ms: 25% of the cells... as you said.", "rr (ms)", **unreadable(5, 20), stated=True),
        case("ms", "rr (ms)", **unreadable(4, 20)),
        case("ms", "rr (ms)", **unreadable(5, 19)),
    ],
)
def test_waves_and_crowded_cells_are_no_intervals(expected, args, kwargs):
    check(expected, args, kwargs)


@pytest.mark.parametrize(
    CASES,
    [
        case("ms by time (s) x1", "rr (ms)", RR, arrivals(0.965)),
        case("ms by time (s) x1", "rr (ms)", RR, arrivals(0.93, tick_s=10)),
        case("ms by ...90%...", "rr (ms)", RR, arrivals(0.9, tick_s=10)),
        case("ms by ...109%...", "rr (ms)", with_one(45_000), arrivals()),
        case("ms by time (s) x1", "rr (ms)", with_one(60_000), arrivals()),
        case("ms by ...94%... Beats are missing...", "rr (ms)", RR, arrivals(0.94)),
        case("ms by ...106%... written twice...", "rr (ms)", RR, arrivals(1.06)),
        case("ms by ...45%... Beats are missing...", "rr (ms)", RR, arrivals(0.45)),
        case("ms by ...240%... written twice...", "rr (ms)", RR, arrivals(2.4)),
        case("ask columns: ...35%...", "rr (ms)", RR, arrivals(0.35)),
        case("ask columns: ...260%...", "rr (ms)", RR, arrivals(2.6)),
        case("ms by ...260%... as you said.", "rr (ms)", RR, arrivals(2.6), stated=True),
        case("ask columns: ...", "rr (ms)", repeated(0.2), {"t (s)": np.arange(720) / 1.5 // 1}),
        case("ms by ...twice...", "rr (ms)", repeated(0.1), {"t (s)": np.arange(660) / 1.375 // 1}),
        case("ms by ...twice...", "rr (ms)", repeated(0.2), {"t (s)": np.arange(720) / 1.7 // 1}),
        case("ms by time (s) x1", "rr (ms)", RR[:5], {"time (s)": [0, 2, 4, 6, 8]}),
        case(
            "refuse: ...not in the order...", "rr (ms)", RR, {"time (s)": ENDS // 1 + [0, 2] * 300}
        ),
        case("refuse: This is averaged...", "hr", BPM, arrivals(), unit="bpm", stated=True),
        case("ask unit: ...heart rates, one for each beat...", "hr", BPM, {"t": ENDS}),
        case("bpm by t x1", "hr", BPM, {"t": ENDS}, unit="bpm"),
    ],
)
def test_the_intervals_must_add_up_to_the_clock(expected, args, kwargs):
    check(expected, args, kwargs)


DISAGREES = "Taken as ms, ... disagrees with the heart rate in hr."


@pytest.mark.parametrize(
    CASES,
    [
        case("ms", "rr (ms)", RR, {"hr": BPM * 1.16}),
        case("ms", "rr (ms)", RR, {"hr": BPM / 1.16}),
        case(f"ms: {DISAGREES} Check both.", "rr (ms)", RR, {"hr": BPM * 1.165}),
        case(f"ms: {DISAGREES} Check both.", "rr (ms)", RR, {"hr": BPM / 1.165}),
        case(f"ms{SIZE}: {DISAGREES} Check both.", "x", RR, {"hr": BPM * 1.3}, stated=True),
        case(f"ms{SIZE} by t x1: {DISAGREES} Check both.", "x", RR, {"hr": BPM * 1.3, "t": ENDS}),
        case(f"ask unit: {DISAGREES} Give its unit.", "rr", RR, {"hr": BPM * 1.3}),
        case(f"refuse: {DISAGREES} If that is averaged...", "x", RR, {"hr": BPM * 1.3}),
        case(f"refuse: {DISAGREES} If that is averaged...", "x (ms)", RR, {"hr": BPM * 1.3}),
        case("ms: ...Check both.", "rr (ms)", steady(1000), {"hr": steady(60 * math.exp(-0.15))}),
        case("ms", "rr (ms)", RR, {"weight": BPM * 2}),
        case("ms", "rr (ms)", steady(800), {"hr": steady(20)}),
        case("ms", "rr (ms)", steady(800), {"hr": steady(900)}),
        case(f"ms: {DISAGREES} Check both.", "rr (ms)", steady(800), {"hr": steady(21)}),
        case(f"ms: {DISAGREES} Check both.", "rr (ms)", steady(800), {"hr": steady(899)}),
        # Rates in rows of their own, and a sensor that writes 0 for no rate.
        case("ms", "rr (ms)", [800, np.nan] * 9, {"hr": [np.nan, 75] * 9}),
        case("ms: ...Check both.", "rr (ms)", [800, np.nan] * 9, {"hr": [np.nan, 99] * 9}),
        case("ms", "rr (ms)", [400] * 5 + [800] * 4, {"hr": [np.nan] * 5 + [75] * 4}),
        case("ms", "rr (ms)", [0] * 5 + [800] * 4, {"hr": steady(75)}),
        case("ms: ...Check both.", "rr (ms)", [0, 0, 800, np.nan], {"hr": [75, 75, np.nan, 75]}),
        case("ms", "rr (ms)", [800] * 9, {"hr": [0] * 4 + [75] * 4 + [99]}),
    ],
)
def test_the_intervals_must_agree_with_a_heart_rate(expected, args, kwargs):
    check(expected, args, kwargs)
