"""One verdict on each beat and stretch: the user's, or else the file's, or else the models'."""

from dataclasses import dataclass, replace

import numpy as np

from hrvcore.beats.edits import as_edited
from hrvcore.core.arrays import Bools, Floats
from hrvcore.core.recording import UNLABELLED, Episode, Recording
from hrvcore.rhythm.beat_network import KINDS
from hrvcore.rhythm.findings import Findings, examine
from hrvcore.rhythm.labels import SYMBOLS, BeatLabels
from hrvcore.rhythm.timeline import CLASSES
from hrvcore.settings.cleaning import Cleaning
from hrvcore.settings.species import SPECIES

# The rhythms in which the sinus node does not set the pace, and the doubt that it does.
IRREGULAR = "irregular"
RHYTHM_NAMES = {
    "af": "atrial fibrillation or flutter",
    "paced": "pacing",
    "vf": "ventricular flutter or fibrillation",
    IRREGULAR: "irregular beats",
}
_WFDB_RHYTHMS = {"AFIB": "af", "AFL": "af", "P": "paced", "VF": "vf", "VFIB": "vf", "VFL": "vf"}


@dataclass(frozen=True, eq=False)
class Judgement:
    """``is_judged`` marks the beats that a person labelled, whose label is taken as certain.

    Attributes
    ----------
    rhythms
        The stretches of RHYTHM_NAMES, in order.
    af_chance
        For each beat, the model's chance of fibrillation; zero where the file gives the rhythm.
    is_modelled
        False where the models do not apply, as for a rodent. Other beats then stand as normal.
    saw_shapes
        Whether the model had an ECG. Without one, the chamber of an early beat is a guess.
    """

    labels: BeatLabels
    is_judged: Bools
    rhythms: tuple[Episode, ...]
    rhythms_from_file: bool
    af_chance: Floats
    is_modelled: bool
    saw_shapes: bool


def judged_beats(recording: Recording, use_labels: bool) -> Bools:
    edited = as_edited(recording)
    is_judged = edited.is_added | edited.is_relabelled
    # Detectors write N for every beat, so labels that are all N hold no judgement.
    if use_labels and not edited.came_all_normal:
        is_judged = is_judged | (edited.labels != UNLABELLED)
    return is_judged


def judge(recording: Recording, cleaning: Cleaning) -> Judgement:
    times_s = recording.beat_times_s
    is_judged = judged_beats(recording, cleaning.use_labels)
    from_file = cleaning.use_labels and bool(recording.rhythms)
    found = None
    if _is_human(recording, cleaning) and not (from_file and is_judged.all()):
        found = examine(recording)
    modelled = found.labels if found else None
    labels = modelled or BeatLabels.all_normal(times_s)
    stated = np.column_stack([np.isin(recording.labels, SYMBOLS[kind]) for kind in KINDS])
    labels = replace(labels, chances=np.where(is_judged[:, None], stated, labels.chances))

    af_chance = np.zeros(times_s.size, np.float32)
    if found and found.timeline and not from_file:
        windows = found.timeline.window_at(times_s)
        af_chance[:] = found.timeline.probabilities[windows, CLASSES.index("af")]
    rhythms = _stated_rhythms(recording) if from_file else _found_rhythms(found)
    is_modelled = modelled is not None or bool(is_judged.all())
    saw_shapes = bool(found and found.beats)
    return Judgement(labels, is_judged, rhythms, from_file, af_chance, is_modelled, saw_shapes)


def _is_human(recording: Recording, cleaning: Cleaning) -> bool:
    if cleaning.species != "human" or not recording.rr_ms.size:
        return False
    low_ms, high_ms = SPECIES["human"].usual_ms
    return bool(low_ms <= np.median(recording.rr_ms) <= high_ms)


def _stated_rhythms(recording: Recording) -> tuple[Episode, ...]:
    return tuple(
        replace(episode, label=_WFDB_RHYTHMS[episode.label])
        for episode in recording.rhythms
        if episode.label in _WFDB_RHYTHMS
    )


def _found_rhythms(found: Findings | None) -> tuple[Episode, ...]:
    if found is None:
        return ()
    if timeline := found.timeline:
        is_faint = timeline.is_irregular & (timeline.labels == "unsure")
        labels = np.where(is_faint, IRREGULAR, timeline.labels)
        found = replace(found, timeline=replace(timeline, labels=labels))
    rows = found.stretches(merged=True)
    return tuple(Episode(r.start_s, r.end_s, r.label) for r in rows if r.label in RHYTHM_NAMES)
