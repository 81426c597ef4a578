import os
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from hrvcore import Recording, Settings
from hrvcore.beats.edits import Edit
from hrvcore.core.recording import Episode, Source, Waveform
from hrvcore.study.workspace import Entry, LoggedTest, Segment, Workspace
from hrvcore.synthetic.heart import ecg_mv, resting_rr_ms

settings.register_profile(
    "quick",
    max_examples=30,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")

if (FETCHED_DATA := Path(__file__).parents[1] / "data").is_dir():
    os.environ.setdefault("HRVCORE_DATA", str(FETCHED_DATA))


def pytest_terminal_summary(terminalreporter):
    reasons = [report.longrepr[2] for report in terminalreporter.stats.get("skipped", ())]
    n_data = sum("HRVCORE_DATA" in reason for reason in reasons)
    n_browser = sum("Chromium" in reason for reason in reasons)
    terminalreporter.write_line(
        f"Skipped: {n_data} tests for want of real recordings (`make data` fetches the public "
        f"ones), {n_browser} for want of Chromium, {len(reasons) - n_data - n_browser} others."
        if reasons
        else "Skipped: nothing."
    )


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Keep autosaved work out of the user's data folder."""
    monkeypatch.setenv("HRVCORE_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session")
def missing():
    """Skip for want of something, except in CI, where nothing may be missing."""

    def report(reason):
        if os.environ.get("HRVCORE_REQUIRE_ALL"):
            pytest.fail(reason)
        pytest.skip(reason)

    return report


@pytest.fixture(scope="session")
def data(missing):
    """Return a function that finds a real recording, such as data("physionet/mitdb/100.hea")."""
    root = os.environ.get("HRVCORE_DATA")

    def find(relative):
        if not root or not (Path(root) / relative).exists():
            missing(f"needs {relative} under HRVCORE_DATA; docs/contributing.md says how to get it")
        return (Path(root) / relative).resolve()

    return find


@pytest.fixture(scope="session")
def folds(data):
    """Require the databases from whose lists of people `tools.folds` deals the folds."""
    for name in ("ltafdb", "ltdb", "svdb", "nsrdb", "fantasia", "rr-interval-healthy-subjects"):
        data(f"physionet/{name}")
    data("rr-24h/healthy")


AWKWARD = ["<b>x", "=1+1", "[a](b)", "'''\"\"\"); import os #</script>\\ é{0}"]


@pytest.fixture(scope="session")
def awkward():
    return AWKWARD


@pytest.fixture(scope="session")
def workspace():
    """Synthetic recordings that use every part of the format, under awkward names."""
    source = Source(
        "sample", "ecg", "<i>Synthetic", "II", ("II", "V"), "mV", "hrvcore", 2, ("<u>w",), True
    )
    times_s = np.cumsum(np.round(resting_rr_ms(20))) / 1000
    labels = ["N"] * 5 + ["V"] + ["N"] * (times_s.size - 6)
    with_ecg = replace(
        Recording.from_beats(times_s, labels, np.arange(times_s.size - 1) == 9, AWKWARD[0]),
        ecg=Waveform(ecg_mv(times_s, 100), 100.0, "mV"),
        source=source,
        start_time=datetime(2020, 1, 2, 3, 4, 5),
        unreadable_s=np.array([times_s[9:11]]),
        rhythms=(Episode(0.0, 20.0, "N"),),
    )
    long = Recording.from_rr(np.round(resting_rr_ms(320, seed=1)), AWKWARD[1])
    edits = (
        Edit("delete", long.beat_times_s[50]),
        Edit("add", long.beat_times_s[50] + 0.06),
        Edit("relabel", long.beat_times_s[90], label="V"),
        Edit("exclude", 200, 210),
    )
    segments = (Segment(AWKWARD[2], 0, 150.5), Segment(AWKWARD[3], 150.5, 320))
    entries = (
        Entry(with_ecg),
        Entry(long, edits, segments, AWKWARD[2], "@s1", "+g", "-c", {"=age": 31.5}),
    )
    changes = {"spectrum.method": "burg", "spectrum.ar_order": 12, "detrending.method": "priors"}
    tests = (LoggedTest("<b>x test", "<b>x differs.", "A test was run.", ("Zhang 1994",)),)
    return Workspace(entries, AWKWARD[1], Settings().updated(changes), tests)
