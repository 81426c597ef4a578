"""Score the rhythm timeline, the rules and the paper's method on people kept out of training."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hrvcore.classify import paper
from hrvcore.core.arrays import Floats, Labels
from hrvcore.core.errors import Undefined
from hrvcore.core.recording import Recording
from hrvcore.rhythm.chances import among_frequent
from hrvcore.rhythm.findings import Findings, examine
from hrvcore.rhythm.timeline import CLASSES, NAMES
from hrvcore.rhythm.windows import cut_windows, excerpt
from tools import datasets, references
from tools.evaluation.scores import Score, detection_scores, pooled, share
from tools.folds import unseen

_PAPER_CLASSES = dict(zip(("sinus", "ectopy", "af"), paper.RANGES, strict=False))
_SICK_SINUS = "mitdb/232"


class Judged(NamedTuple):
    """The true and the given label of each interval, and the chance given to fibrillation."""

    truth: Labels
    given: Labels
    af_chance: Floats
    rules_met: tuple[str, ...] = ()


def true_classes(recording: Recording) -> Labels:
    """Label each span from the reference. Flutter and every other rhythm count as not ``af``."""
    af = datasets.in_rhythm(recording, recording.beat_times_s[1:], ("AFIB",))
    premature = np.isin(recording.labels[1:], datasets.PREMATURE_LABELS) & ~af
    return np.select([af, among_frequent(premature)], ["af", "ectopy"], "sinus")


def examine_unseen(recording: Recording) -> Findings:
    """Use only the network that never saw the person. None has seen afdb."""
    if recording.name.startswith("afdb"):
        return examine(recording)
    with unseen(recording.name):
        return examine(recording)


def judge(recording: Recording) -> Judged:
    """An interval that no window covers counts as ``unsure``."""
    truth = true_classes(recording)[~recording.is_gap]
    try:
        found = examine_unseen(recording)
        timeline = found.require_timeline()
    except Undefined:
        return Judged(truth, np.full(truth.size, "unsure"), np.full(truth.size, 0.5))
    middles_s = (recording.beat_times_s[1:] - recording.spans_ms / 2000)[~recording.is_gap]
    window = timeline.window_at(middles_s)
    covered = (timeline.start_s[window] <= middles_s) & (middles_s <= timeline.end_s[window])
    given = np.where(covered, timeline.labels[window], "unsure")
    met = tuple(rule.key for rule in found.rules if rule.stretches_s.size)
    return Judged(truth, given, timeline.probabilities[window, CLASSES.index("af")], met)


def af_scores(key: str, name: str, records: Sequence[Judged]) -> Iterator[Score]:
    """``unsure`` is a miss both in and out of fibrillation."""
    cleared = [(~np.isin(r.given, ["af", "unsure"]), r.truth != "af") for r in records]
    yield share(f"{key}.af.specificity", f"AF, {name}: specificity", cleared)
    if any((r.truth == "af").any() for r in records):
        yield from _class_scores(key, name, "af", records)


def _class_scores(key: str, name: str, label: str, records: Sequence[Judged]) -> Iterator[Score]:
    pairs = [(r.given == label, r.truth == label) for r in records]
    title = f"{'AF' if label == 'af' else label.capitalize()}, {name}"
    yield share(f"{key}.{label}.sensitivity", f"{title}: sensitivity", pairs)
    yield share(f"{key}.{label}.ppv", f"{title}: PPV", [(true, given) for given, true in pairs])


def scores() -> Iterator[Score]:
    sets = {
        "afdb": list(datasets.database("afdb")),
        "nsrdb": list(datasets.database("nsrdb")),
        "ds2": [replace(record, ecg=None) for record in datasets.mitdb(datasets.DS2)],
    }
    judged = {key: [judge(recording) for recording in sets[key]] for key in sets}
    for key, name in (("afdb", "afdb"), ("nsrdb", "nsrdb"), ("ds2", "DS2")):
        yield from af_scores(key, name, judged[key])
    for label in ("sinus", "ectopy"):
        yield from _class_scores("ds2", "DS2", label, judged["ds2"])
    mistaken = [(r.given == "af", r.truth == "ectopy") for r in judged["ds2"]]
    yield share("ds2.ectopy_as_af", "Ectopy called AF, DS2", mistaken)
    sinus = [(r.given == "sinus", r.truth == "sinus") for r in judged["nsrdb"]]
    yield share("nsrdb.sinus.sensitivity", "Sinus, nsrdb: sensitivity", sinus)
    everyone = [record for records in judged.values() for record in records]
    unsure = [((r.given == "unsure").sum(), r.given.size) for r in everyone]
    yield pooled("unsure", "Unsure, all three test sets", unsure)
    yield from _calibration(everyone)
    for length_s in (30, 300):
        short = [_judge_excerpts(recording, length_s) for recording in sets["afdb"]]
        yield from af_scores(f"afdb_{length_s}s", f"afdb in {length_s} s excerpts", short)
    names = [recording.name for records in sets.values() for recording in records]
    yield from _rule_scores(names, everyone)
    blocked = [((r.given == "av_block").sum(), r.given.size) for r in judged["nsrdb"]]
    yield pooled("nsrdb.av_block", "Called AV block, nsrdb", blocked)
    yield from _paper_scores(sets["ds2"])


def vitaldb_scores() -> Iterator[Score]:
    """Score by beat. Beats that the authors found unreadable are given, but not scored."""
    records = []
    for reference in map(references.read_reference, datasets.data_files("vitaldb/*.csv.gz")):
        if reference.times_s.size > 1:
            given = judge(Recording.from_beats(reference.times_s, name=reference.name)).given
            is_scored = reference.rhythms[1:] != references.UNREADABLE
            records.append((reference.rhythms[1:][is_scored], given[is_scored]))
    for code, label in {"AVB": "av_block", "AFIB/AFL": "af"}.items():
        pairs = [(given == label, truth == code) for truth, given in records]
        yield from detection_scores(f"vitaldb.{label}", f"{NAMES[label]}, VitalDB", pairs)


def _calibration(records: Sequence[Judged]) -> Iterator[Score]:
    for low, high in ((0, 10), (10, 50), (50, 90), (90, 100)):
        pairs = [
            (r.truth == "af", (r.af_chance > low / 100) & (r.af_chance <= high / 100))
            for r in records
        ]
        yield share(f"calibration.{low}", f"Truly AF where its chance is {low} to {high}%", pairs)


def _judge_excerpts(recording: Recording, length_s: float) -> Judged:
    """Classify one excerpt every ten minutes, each as if it were the whole recording."""
    starts_s = np.arange(0, recording.duration_s - length_s, 600)
    parts = [excerpt(recording, start_s, start_s + length_s) for start_s in starts_s]
    judged = [judge(part) for part in parts if part.spans_ms.size]
    truth, given, af_chance = map(np.concatenate, list(zip(*judged, strict=True))[:3])
    return Judged(truth, given, af_chance)


def _rule_scores(names: Sequence[str], records: Sequence[Judged]) -> Iterator[Score]:
    met = [(key, name) for name, r in zip(names, records, strict=True) for key in r.rules_met]
    found = met.count(("sick_sinus", _SICK_SINUS))
    keys = [key for key, _ in met]
    for key, label, count in (
        ("tried", "Rules: test records tried", len(names)),
        ("sick_sinus.found", "Sick sinus rule: met by the one true case", found),
        ("sick_sinus.others", "Sick sinus rule: met by others", keys.count("sick_sinus") - found),
        (
            "complete_block.others",
            "Block rule: met, with no true case",
            keys.count("complete_block"),
        ),
    ):
        yield Score(f"rules.{key}", label, count, unit="records")


def _paper_scores(recordings: Sequence[Recording]) -> Iterator[Score]:
    """Place five-minute excerpts that are nine tenths one class; ours judges the same ones."""
    right: dict[str, list[list[bool]]] = {key: [] for key in (*paper.SERIES, "ours")}
    inside = []
    for recording in recordings:
        for rows in right.values():
            rows.append([])
        for start_s in range(0, 1800, 300):
            part = excerpt(recording, start_s, start_s + 300)
            truth = true_classes(part)
            label = next((c for c in _PAPER_CLASSES if np.mean(truth == c) >= 0.9), None)
            if label is None or recording.name == _SICK_SINUS:
                continue
            for placement in paper.place_on_ranges(cut_windows(part).series):
                right[placement.series][-1].append(placement.nearest == _PAPER_CLASSES[label])
                inside.append(placement.inside)
            right["ours"][-1].append(examine_unseen(part).require_timeline().burden[label] > 0.5)
    for key, name in (paper.SERIES | {"ours": "The timeline on the same excerpts"}).items():
        counts = [(sum(rows), len(rows)) for rows in right[key]]
        yield pooled(
            f"paper.{key}", f"Paper's way, DS2: {name[0].lower()}{name[1:]}: accuracy", counts
        )
    yield Score(
        "paper.inside", "Paper's way: inside a range", round(100 * float(np.mean(inside)), 2)
    )
    yield Score(
        "paper.excerpts", "Paper's way: tried on", sum(map(len, right["ours"])), unit="excerpts"
    )
