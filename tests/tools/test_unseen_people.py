"""Pooled scores of every labelled person, each by the network that was trained without them.

The figures are those of release 1.1.0, in docs/cleaning.md and docs/model-card.md. A score may
improve freely, and may worsen only by a margin for other platforms' rounding.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import pytest

from benchmarks import windows
from hrvcore import Settings
from tools import datasets
from tools.evaluation import ecg, rhythm
from tools.references import read_reference

# One worker takes them all, so that each set is scored once.
pytestmark = [pytest.mark.xdist_group("unseen people"), pytest.mark.usefixtures("folds")]

MARGIN_WINDOWS = 1
MARGIN_POINTS = 0.5
ROUNDING_POINTS = 0.1


class Released(NamedTuple):
    n_sinus: int
    right_pct: float
    off_and_good_pct: float
    right_but_flagged_pct: float
    n_other: int = 0
    other_and_good_pct: float = 0


WINDOWS = {
    "mitdb": Released(162, 97.5, 0.6, 13.9, 41, 0),
    "qtdb": Released(37, 100, 0, 5.4),
    "qtdb-motion": Released(37, 94.6, 0, 5.7),
    "svdb": Released(122, 59.8, 1.6, 41.1),
    "vitaldb": Released(138, 84.8, 0.7, 28.2, 97, 0),
    "mitdb-intervals": Released(162, 93.2, 0, 24.5, 41, 14.6),  # intervals cannot show pacing
    "svdb-intervals": Released(122, 53.3, 0, 50.8),
}


@cache
def summary_of(name):
    chosen = windows.SETS[name]
    records = map(read_reference, datasets.data_files(chosen.files))
    cut = (window for record in records for window in windows.windows_of(record, chosen))
    return windows.summarise([windows.score(window, Settings()) for window in cut])


def margin_pct(n_windows):
    return 100 * MARGIN_WINDOWS / n_windows + ROUNDING_POINTS


@pytest.fixture(scope="module", autouse=True)
def databases(data):
    for folder in ("physionet/mitdb", "physionet/qtdb", "physionet/afdb", "vitaldb"):
        data(folder)
    data("physionet/nstdb/em.hea")


@pytest.mark.parametrize("name", WINDOWS)
def test_no_window_is_left_unscored(name):
    found, released = summary_of(name), WINDOWS[name]
    assert (found["sinus"], found["other"]) == (released.n_sinus, released.n_other)


@pytest.mark.parametrize("name", WINDOWS)
def test_as_many_windows_are_right(name):
    released = WINDOWS[name]
    assert summary_of(name)["right %"] >= released.right_pct - margin_pct(released.n_sinus)


@pytest.mark.parametrize("name", WINDOWS)
def test_no_more_windows_are_off_and_graded_good(name):
    released = WINDOWS[name]
    limit_pct = released.off_and_good_pct + margin_pct(released.n_sinus)
    assert summary_of(name)["off and good %"] <= limit_pct


@pytest.mark.parametrize("name", WINDOWS)
def test_no_more_right_windows_are_flagged(name):
    released = WINDOWS[name]
    n_right = round(released.n_sinus * released.right_pct / 100)
    limit_pct = released.right_but_flagged_pct + margin_pct(n_right)
    assert summary_of(name)["right but flagged %"] <= limit_pct


@pytest.mark.parametrize("name", [name for name in WINDOWS if WINDOWS[name].n_other])
def test_not_one_more_window_of_another_rhythm_is_graded_good(name):
    assert summary_of(name)["other and good %"] <= WINDOWS[name].other_and_good_pct


def afdb_scores():
    return rhythm.af_scores("afdb", "afdb", list(map(rhythm.judge, datasets.database("afdb"))))


def ds2_interval_scores():
    judged = [rhythm.judge(replace(record, ecg=None)) for record in datasets.mitdb(datasets.DS2)]
    return rhythm.af_scores("ds2", "DS2", judged)


@cache
def values_of(scores):
    return {score.key: score.value for score in scores()}


# What gives the scores, and the released sensitivity and PPV.
FINDINGS = {
    "afdb.af": (afdb_scores, 95.55, 99.01),
    "ds2.af": (ds2_interval_scores, 98.34, 84.84),
    "vitaldb.af": (rhythm.vitaldb_scores, 94.1, 99.52),
    "ds2_detected.af": (ecg.beat_scores, 86.13, 89.73),
    "paced": (ecg.beat_scores, 98.92, 95.45),
    "ventricular": (ecg.beat_scores, 97.02, 96.07),
}


@pytest.mark.parametrize("key", FINDINGS)
def test_as_many_true_cases_are_found(key):
    scores, released_pct, _ = FINDINGS[key]
    assert values_of(scores)[f"{key}.sensitivity"] >= released_pct - MARGIN_POINTS


@pytest.mark.parametrize("key", FINDINGS)
def test_as_many_calls_are_right(key):
    scores, _, released_pct = FINDINGS[key]
    assert values_of(scores)[f"{key}.ppv"] >= released_pct - MARGIN_POINTS
