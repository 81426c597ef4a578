"""Calibrate what the beat networks say of the rhythm, on the people that each has not seen.

The regressions for one fold are fitted on the other three, and never on afdb or mitdb DS2.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hrvcore.core.arrays import Floats, Ints
from hrvcore.core.recording import Recording
from hrvcore.rhythm import linear
from hrvcore.rhythm.beat_network import (
    BLOCK,
    FIBRILLATION,
    NOISE,
    RHYTHMS,
    SINUS_NODE,
    beat_log_odds,
)
from hrvcore.rhythm.chances import among_frequent, evidence
from hrvcore.rhythm.features import DESCRIBED, window_features
from hrvcore.rhythm.labels import beat_features
from hrvcore.rhythm.store import N_NETWORKS, QUANTILES, Model, nested, part, shipped
from hrvcore.rhythm.timing_features import N_TIMING_FEATURES
from hrvcore.rhythm.windows import cut_windows
from tools import datasets, references
from tools.folds import fold_of, person_of
from tools.training.beat_targets import (
    SUPRAVENTRICULAR,
    VENTRICULAR,
    Example,
    is_only,
    targets_of,
)
from tools.training.shape_examples import shape_examples

_DAYS = ("physionet/ltafdb/*.hea", "physionet/ltdb/*.hea", "physionet/nsrdb/*.hea")
_TEST_PEOPLE = {f"mitdb/{number}" for number in datasets.DS2}
_EXCERPT_BEATS, _N_EXCERPTS = 2000, 4
_EVERY = 10  # neighbouring beats repeat each other
_INVERSE_PENALTY = 0.01
_WITHOUT_RHYTHM_LABELS = ("svdb", "qtdb")
_ONLY_IN_VITALDB = ("sinus_node_dysfunction", "av_block")
# A strip is short, but stands for a person. Fibrillation and noise are rarer than in our sample.
_STRIP_WEIGHT, _RARE_STRIP_WEIGHT = 30, 6


class Cases(NamedTuple):
    name: str
    rows: Floats
    target: Floats
    weights: Floats


def train() -> Model:
    return calibrate(list(interval_examples()), list(shape_examples()))


def interval_examples() -> Iterator[tuple[Example, Recording]]:
    """Yield beats as they came: VitalDB and DS1 whole, and evenly spread excerpts of the days."""
    for pattern in ("vitaldb/*.csv.gz", "physionet/mitdb/*.hea", *_DAYS):
        for reference in map(references.read_reference, datasets.data_files(pattern)):
            n_beats = reference.times_s.size
            if reference.name in datasets.UNUSABLE or n_beats < 100:
                continue
            runs = [slice(None)]
            if pattern in _DAYS:
                firsts = np.linspace(0, n_beats, _N_EXCERPTS + 2).astype(int)[1:-1]
                runs = [slice(first, first + _EXCERPT_BEATS) for first in firsts]
            for run in runs:
                recording = Recording.from_beats(reference.times_s[run])
                targets = targets_of(reference.symbols[run], reference.rhythms[run])
                features = beat_features(recording, None)
                yield Example(reference.name, "intervals", features, targets), recording


def calibrate(intervals: Sequence[tuple[Example, Recording]], ecgs: Sequence[Example]) -> Model:
    found = defaultdict(list)
    for example, recording in intervals:
        if is_training_person(example.name):
            windows = cut_windows(recording)
            ends = windows.spans + 1
            rows = evidence(windows.series.nn_ms, _unseen_log_odds(example)[ends], None)
            for question in ("af", "sinus_node_dysfunction", "av_block"):
                found[question].append(_cases(example, rows, question, ends))
    for example in ecgs:
        if is_training_person(example.name) and example.source != "repeated":
            from_timing = _unseen_log_odds(example, N_TIMING_FEATURES)
            beats = np.arange(len(from_timing))
            rows = evidence(np.ones(beats.size), from_timing, _unseen_log_odds(example))
            found["noise"].append(_cases(example, rows, "noise", beats))
            if not example.name.startswith(_WITHOUT_RHYTHM_LABELS):
                found["af_ecg"].append(_cases(example, rows, "af_ecg", beats))
    model = {"quantiles": _quantiles(intervals)}
    for question, everyone in found.items():
        for fold in range(N_NETWORKS):
            seen = [person for person in everyone if fold_of(person.name) != fold]
            model |= nested(f"network{fold}/{question}", _fit(seen))
    return model


def is_training_person(name: str) -> bool:
    return person_of(name) not in _TEST_PEOPLE


def _unseen_log_odds(example: Example, n_features: int | None = None) -> Floats:
    network = part(shipped("beats"), f"network{fold_of(example.name)}")
    features = example.features[:, :n_features].astype(np.float32)
    return beat_log_odds(network, features)[:, FIBRILLATION:]


def _cases(example: Example, rows: dict[str, Floats], question: str, beats: Ints) -> Cases:
    target = example.targets[beats, FIBRILLATION + RHYTHMS.index(question.removesuffix("_ecg"))]
    used, weight = np.flatnonzero(~np.isnan(target))[::_EVERY], 1.0
    if example.source == "hand-held":
        is_rare = example.targets[0, [FIBRILLATION, NOISE]].any()
        weight = _RARE_STRIP_WEIGHT if is_rare else _STRIP_WEIGHT
    elif question in _ONLY_IN_VITALDB and not example.name.startswith("vitaldb"):
        used = used[::5]  # the days must not swamp its cases
    return Cases(example.name, rows[question][used], target[used] == 1, np.full(used.size, weight))


def _fit(people: Sequence[Cases]) -> Model:
    rows, target, weights = (np.concatenate(v) for v in list(zip(*people, strict=True))[1:])
    return linear.fit_logistic(rows, target, weights, _INVERSE_PENALTY)


def _quantiles(intervals: Sequence[tuple[Example, Recording]]) -> Floats:
    """Describe the windows of each class of DESCRIBED, by the databases' own labels."""
    features, classes = [], []
    for example, recording in intervals:
        windows = cut_windows(recording)
        targets = example.targets[windows.spans + 1]
        is_premature = is_only(targets, SUPRAVENTRICULAR) | is_only(targets, VENTRICULAR)
        shares = {
            "af": windows.means(targets[:, FIBRILLATION] == 1),
            "sinus_node_dysfunction": windows.means(targets[:, SINUS_NODE] == 1),
            "ectopy": windows.means(among_frequent(is_premature)),
            "sinus": windows.means(targets[:, BLOCK] == 0),
        }
        classes.append(np.select([share > 0.5 for share in shares.values()], list(shares), ""))
        features.append(window_features(windows))
    rows, labels = np.vstack(features), np.concatenate(classes)
    return np.array([np.quantile(rows[labels == label], QUANTILES, axis=0) for label in DESCRIBED])
