import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import hrvcore
from hrvcore import HrvError, Recording, Settings
from hrvcore.core.arrays import fingerprint
from hrvcore.core.limits import MAX_BEATS
from hrvcore.core.text import format_number, format_time, parse_time_s
from hrvcore.settings import PARAMETERS
from hrvcore.study.workspace import Entry, Workspace
from hrvcore.synthetic.heart import ecg_mv, resting_rr_ms


def test_a_recording_keeps_exact_values_and_cannot_be_changed():
    rr_ms = np.array([800.1, 810.2, 790.3])
    recording = Recording.from_rr(rr_ms)
    rr_ms[0] = 1
    assert recording.rr_ms.tolist() == [800.1, 810.2, 790.3]
    assert recording.beat_times_s == pytest.approx([0, 0.8001, 1.6103, 2.4006])
    with pytest.raises(ValueError, match="read-only"):
        recording.beat_times_s[0] = 1


@pytest.mark.parametrize(
    ("rr_ms", "cause"),
    [
        ([], "one or more"),
        ([800, np.nan], "missing"),
        ([800, -5], "negative"),
        (["a"], "numbers"),
        ([[1, 2], [3, 4]], "one column"),
        ([1e12], "31 days"),
        (np.full(MAX_BEATS + 1, 300), "2,000,000 beats"),
    ],
)
def test_bad_intervals_are_refused_by_cause(rr_ms, cause):
    with pytest.raises(HrvError, match=cause):
        Recording.from_rr(rr_ms)


def test_a_segment_selects_by_time():
    recording = Recording.from_rr([1000] * 100 + [500] * 200)
    results = hrvcore.analyze(recording, "mean_hr_bpm", False, False, segment_s=(100, 200))
    assert (results["mean_hr_bpm"].value, results.n_intervals) == (120, 200)
    assert results.to_frame().loc["mean_hr_bpm", "unit"] == "bpm"
    with pytest.raises(HrvError, match="0 to 200 s"):
        hrvcore.analyze(recording, segment_s=(300, 400))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"spectrum.methods": "burg"}, "Did you mean spectrum.method"),
        ({"spectrum.method": "x"}, "one of welch"),
        ({"spectrum.ar_order": 2.5}, "whole number from 2 to 64"),
        ({"spectrum.window_s": float("nan")}, "a number from"),
        ({"spectrum.lf_high_hz": 0.5}, "must rise"),
        ({"cleaning.enabled": "no"}, "true or false"),
    ],
)
def test_bad_settings_are_refused_by_cause(changes, cause):
    with pytest.raises(HrvError, match=cause):
        Settings().updated(changes)


def test_settings_survive_a_round_trip():
    changed = Settings().updated({"spectrum.window_s": 128, "detrending.method": "priors"})
    assert Settings().updated(changed.to_dict()) == changed != Settings()


@pytest.mark.parametrize(
    "path",
    # Turbulence needs ventricular beats; test_patterns.py changes its setting.
    [p for p in PARAMETERS if p.startswith(("spectrum", "time", "detr")) and "turbulence" not in p],
)
def test_each_linear_setting_changes_a_result(path):
    needs = {
        "spectrum.ar_order": {"spectrum.method": "burg"},
        "detrending.smoothing": {"detrending.method": "priors"},
        "detrending.via_grid": {"detrending.method": "priors"},
    }
    before = Settings().updated(needs.get(path, {}))
    parameter = PARAMETERS[path]
    if parameter.choices:
        other = list(parameter.choices)[-1]
    elif isinstance(parameter.default, bool):
        other = not parameter.default
    else:
        other = type(parameter.default)(parameter.default * 1.5)
    # Welch's windows fill 1500 s exactly, which leaves their placement nothing to decide.
    duration_s = 11_000 if "ulf" in path else 1570 if "placement" in path else 1500
    recording = Recording.from_rr(resting_rr_ms(duration_s))
    families = ["time", "geometric", "frequency", "patterns"]
    first, second = (
        hrvcore.analyze(recording, families, False, False, settings=settings)
        for settings in (before, before.updated({path: other}))
    )
    assert [e.value for e in first.values()] != [e.value for e in second.values()]


def test_a_fingerprint_sees_one_changed_value_in_a_million():
    values = np.zeros(1_000_000)
    before = fingerprint(values)
    assert fingerprint(values.copy()) == before
    values[654_321] = 1e-9
    assert fingerprint(values) != before


def test_a_workspace_keeps_namesakes_apart_and_copies_out():
    first, second = Recording.from_rr([800, 810], "a"), Recording.from_rr([900, 910], "a")
    workspace = Workspace().added(Entry(first)).added(Entry(second)).added(Entry(replace(first)))
    assert (workspace.names, workspace.active) == (["a", "a (2)"], "a")
    assert workspace.removed("a").active == "a (2)"


def test_times_and_numbers_as_people_write_them():
    assert [parse_time_s(t) for t in ("90", "1:30", " 1:00:01,5")] == [90, 90, 3601.5]
    assert [format_time(s) for s in (90, 3601)] == ["1:30", "1:00:01"]
    assert [format_number(v) for v in (None, 1234.5, 42.04, 0.12345, 7.0)] == [
        "–",
        "1,234",
        "42.0",
        "0.123",
        "7",
    ]
    with pytest.raises(HrvError, match="not a time"):
        parse_time_s("soon")


def test_the_library_and_the_first_page_stay_light():
    script = (
        "import sys, hrvcore; hrvcore.analyze(hrvcore.Recording.from_rr([800, 810]));"
        "assert not {'streamlit', 'neurokit2', 'sklearn'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    script = (
        "import sys, pages.common.navigation, pages.common.samples;"
        "assert not {'scipy', 'numba', 'neurokit2'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("absurd", [3e38, -1e20])
def test_an_absurd_sample_is_a_missing_one(absurd):
    beats_s = np.cumsum(resting_rr_ms(30)) / 1000
    signal = ecg_mv(beats_s, 250)
    signal[round(250 * (beats_s[10] + 0.45))] = absurd
    found = Recording.from_ecg(signal, 250)
    assert np.isnan(found.ecg.signal).sum() == 1
    assert found.beat_times_s[:20] == pytest.approx(beats_s[:20], abs=0.003)
