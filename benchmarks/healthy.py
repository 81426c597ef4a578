"""How often healthy people are told of a disease, and which of their stretches count as changing.

Run as ``python -m benchmarks.healthy``; the data comes from HRVCORE_DATA. No shipped model has
learned from any of these people.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

import hrvcore
from hrvcore.cleaning.clean import clean
from hrvcore.core.recording import Recording
from hrvcore.rhythm.windows import excerpt
from hrvcore.settings.cleaning import Cleaning
from hrvcore.stats.rate_change import find_rate_change_bpm
from tools import datasets
from tools.folds import fold_of

WINDOW_S = 300
DISEASE_LABELS = ("af", "sinus_node_dysfunction", "av_block", "paced", "vf")
DISEASE_WORDS = re.compile(r"fibrillat|flutter|pacing|block|dysfunction|sick sinus", re.I)
# Not all of these people are healthy. One is irregular throughout, on every morning for weeks.
FIBRILLATING, _FIBRILLATING_PERSON = "mornings, one person", "f9edcb7056"
_FEWEST_BEATS = 40
_MANOEUVRES = "Stand up|Initiat.* tilt up"
# The limits were chosen on the people of these folds, and scored on the others.
_TUNING_FOLDS = (0, 1)


def recordings() -> Iterator[tuple[str, str, Recording]]:
    """Yield a set's name, a person and a recording."""
    for path in datasets.data_files("healthy/meditation/*.gz"):
        rr_ms = 60_000 / np.loadtxt(path)[:, 1]
        yield "meditation", path.name.partition(".")[0], Recording.from_rr(rr_ms)
    mornings = pd.read_csv(datasets.data_files("healthy/mornings.csv")[0])
    for person, cell in zip(mornings["user_code"], mornings["rr_data"], strict=True):
        name = FIBRILLATING if person == _FIBRILLATING_PERSON else "mornings"
        yield name, person, Recording.from_rr(np.array(cell.split(","), float))
    for path in datasets.data_files("healthy/orthostatic/*.csv"):
        yield "orthostatic", "one", hrvcore.read(path)
    for path in datasets.data_files("healthy/mmash/*/RR.csv.gz"):
        yield "mmash", path.parent.name, hrvcore.read(path)
    for pattern in ("actes/[0-9]*.csv", "tilt/*[0-9].csv", "valsalva/*.mat"):
        for path in datasets.data_files(f"responses/{pattern}"):
            yield path.parent.name, path.stem, hrvcore.read(path)


def windows_of(recording: Recording) -> list[Recording]:
    """Cut five-minute recordings, each to be judged alone. A shorter recording is one window."""
    if recording.duration_s < WINDOW_S:
        return [recording]
    starts_s = np.arange(0, recording.duration_s - WINDOW_S, WINDOW_S)
    bare = replace(recording, unreadable_s=np.empty((0, 2)))
    cut = [excerpt(bare, start_s, start_s + WINDOW_S) for start_s in starts_s]
    return [window for window in cut if window.rr_ms.size >= _FEWEST_BEATS]


def judge(recording: Recording) -> dict[str, bool]:
    burden = hrvcore.classify_rhythm(recording).burden
    results = hrvcore.analyze(recording, "rmssd_ms", intervals=False)
    return {
        "labelled": any(burden[label] for label in DISEASE_LABELS),
        "warned": any(map(DISEASE_WORDS.search, results.warnings)),
        "good": results.quality.grade == "good",
    }


def score_windows(every: int = 1) -> pd.DataFrame:
    """Return a row for each window, or for every so many."""
    windows = (
        (name, fold_of(f"{name}/{person}") in _TUNING_FOLDS, window)
        for name, person, recording in recordings()
        for window in windows_of(recording)
    )
    rows = [
        {"set": name, "tuned on": is_tuned_on} | judge(window)
        for name, is_tuned_on, window in islice(windows, 0, None, every)
    ]
    return pd.DataFrame(rows)


def is_changing(recording: Recording) -> bool:
    return find_rate_change_bpm(clean(recording, Cleaning()).nn) is not None


def manoeuvres() -> Iterator[tuple[str, Recording]]:
    """Yield stretches that hold a stand-up, a tilt, a ramp or a strain."""
    for path in datasets.data_files("responses/tilt/*[0-9].csv"):
        recording, events = hrvcore.read(path), pd.read_csv(path.with_stem(f"{path.stem}_events"))
        for onset_s in events["time_s"][events["label"].str.contains(_MANOEUVRES)]:
            yield "tilt", excerpt(recording, onset_s - WINDOW_S / 2, onset_s + WINDOW_S / 2)
    for pattern in ("healthy/ortho*/*.csv", "responses/actes/[0-9]*", "responses/valsalva/*.mat"):
        for path in datasets.data_files(pattern):
            yield path.parent.name, hrvcore.read(path)


def rests() -> Iterator[tuple[str, Recording]]:
    for recording in datasets.interval_files("physionet/fantasia/[YO]*.txt"):
        yield from (("Fantasia", window) for window in windows_of(recording))
    with np.load(datasets.data_files("autonomic-aging/rr_ms.npz")[0]) as series:
        for person in series.files:
            yield "autonomic-aging", excerpt(Recording.from_rr(series[person]), 0, WINDOW_S)


def _print_shares(table: pd.DataFrame, by: str) -> None:
    groups = table.groupby(by)
    shares_pct = 100 * groups.mean(numeric_only=True)
    print(shares_pct.round(2).assign(n=groups.size()), end="\n\n")


def main() -> None:
    windows = score_windows()
    _print_shares(windows, "set")
    _print_shares(windows[windows["set"] != FIBRILLATING], "tuned on")
    days = [{"set": name} | judge(day) for name, _, day in recordings() if name == "mmash"]
    _print_shares(pd.DataFrame(days), "set")
    stretches = [(name, is_changing(stretch)) for name, stretch in (*manoeuvres(), *rests())]
    _print_shares(pd.DataFrame(stretches, columns=["set", "changing"]), "set")


if __name__ == "__main__":
    main()
