"""A label and a probability for every beat, from its shape and timing, or from timing alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, softmax

from hrvcore.core.arrays import Bools, Floats, Labels, fingerprint
from hrvcore.core.parts import half_hours, map_parts, without_residue
from hrvcore.core.recording import SINUS_LABELS, Recording
from hrvcore.rhythm.beat_network import (
    FAULTY,
    FIBRILLATION,
    KINDS,
    REACH,
    RHYTHMS,
    beat_log_odds,
)
from hrvcore.rhythm.morphology import Shapes
from hrvcore.rhythm.reflex import reached_gradually, starts_surge
from hrvcore.rhythm.store import networks
from hrvcore.rhythm.timing_features import N_TIMING_FEATURES, timing_features
from hrvcore.rhythm.windows import readable_spans

# The WFDB symbols of each kind. Escape beats count with the chamber that they come from.
SYMBOLS = {
    "normal": SINUS_LABELS,
    "supraventricular": ("A", "a", "J", "S", "e", "j", "n"),
    "ventricular": ("V", "r", "E", "F"),
    "paced": ("/", "f"),
    "false": (),
}
# An ectopic beat left in harms RMSSD far more than a normal one left out, so a tie is not normal.
LEAST_NORMAL = 0.7


@dataclass(frozen=True, eq=False)
class BeatLabels:
    """What each beat is taken for.

    Attributes
    ----------
    chances
        A row for each beat, and a column for each of KINDS. All zero where a person called the
        beat unclear.
    faulty
        The chance that the interval ending at the beat is wrong even if its two beats are normal:
        a beat is missing from it, or a mark is out of place.
    rhythm_log_odds
        A row for each beat, and a column for each of RHYTHMS, judged from timing alone.
    ecg_log_odds
        The same, judged from timing and shape; None without an ECG.
    """

    times_s: Floats
    chances: Floats
    faulty: Floats
    rhythm_log_odds: Floats
    ecg_log_odds: Floats | None = None

    @classmethod
    def all_normal(cls, times_s: Floats) -> "BeatLabels":
        chances = np.zeros((times_s.size, len(KINDS)), np.float32)
        chances[:, KINDS.index("normal")] = 1
        never = np.zeros(times_s.size, np.float32)
        return cls(times_s, chances, never, np.full((times_s.size, len(RHYTHMS)), -30, np.float32))

    def chance(self, *kinds: str) -> Floats:
        """Return each beat's chance of being any of these kinds."""
        return self.chances[:, [KINDS.index(kind) for kind in kinds]].sum(axis=1)

    @property
    def kinds(self) -> Labels:
        """One of KINDS for each beat, or ``unclear``."""
        return np.where(self.chances.any(axis=1), np.array(KINDS)[self._columns], "unclear")

    @property
    def probability(self) -> Floats:
        """The chance of the kind that each beat was given."""
        return self.chances[np.arange(self.times_s.size), self._columns]

    @cached_property
    def _columns(self) -> np.ndarray:
        likeliest_other = self.chances[:, 1:].argmax(axis=1) + 1
        return np.where(self.chances[:, 0] > LEAST_NORMAL, 0, likeliest_other).astype(np.int8)

    def between(self, start_s: float, end_s: float) -> "BeatLabels":
        first, stop = np.searchsorted(self.times_s, [start_s, np.nextafter(end_s, np.inf)])
        columns = (self.times_s, self.chances, self.faulty, self.rhythm_log_odds)
        from_ecg = None if self.ecg_log_odds is None else self.ecg_log_odds[first:stop]
        times_s, chances, faulty, from_timing = (column[first:stop] for column in columns)
        return BeatLabels(times_s, chances, faulty, from_timing, from_ecg)

    def counted_as_normal(self, kind: str, beats: Bools) -> "BeatLabels":
        """Move the chance of one kind to ``normal``, for the chosen beats."""
        chances, column = self.chances.copy(), KINDS.index(kind)
        chances[beats, KINDS.index("normal")] += chances[beats, column]
        chances[beats, column] = 0
        return replace(self, chances=chances)


def label_beats(recording: Recording, shapes: Shapes | None) -> BeatLabels:
    """Average the networks' probabilities, so that where they disagree the label is in doubt."""
    features = beat_features(recording, shapes)
    outputs = timed = _outputs(recording, features[:, :N_TIMING_FEATURES])
    if shapes is None:
        outputs[..., KINDS.index("paced")] = -np.inf
    else:
        outputs = _outputs(recording, features)
    labels = BeatLabels(
        recording.beat_times_s,
        softmax(outputs[..., :FAULTY], axis=2).mean(axis=0),
        expit(outputs[..., FAULTY]).mean(axis=0),
        timed[..., FIBRILLATION:].mean(axis=0),
        None if shapes is None else outputs[..., FIBRILLATION:].mean(axis=0),
    )
    return _with_reflexes_kept(labels, recording)


def _with_reflexes_kept(labels: BeatLabels, recording: Recording) -> BeatLabels:
    spans = (recording.spans_ms, _is_interval(recording))
    is_gradual = reached_gradually(*spans)
    labels = labels.counted_as_normal("supraventricular", is_gradual)
    if labels.ecg_log_odds is None:  # then the other kinds rest on timing too
        for kind in ("ventricular", "false"):
            labels = labels.counted_as_normal(kind, is_gradual)
    return replace(labels, faulty=labels.faulty * ~starts_surge(*spans))


def _is_interval(recording: Recording) -> Bools:
    return readable_spans(recording) & (recording.spans_ms > 0)


def _outputs(recording: Recording, features: Floats) -> Floats:
    """Return the log odds by network, beat and output."""
    chosen = networks("beats")

    def work(rows: Floats, first: int, n_beats: int) -> Floats:
        return np.array([beat_log_odds(network, rows)[first:][:n_beats] for network in chosen])

    parts = []
    for beats in half_hours(recording.beat_times_s):
        start = max(beats[0] - REACH, 0)
        rows = without_residue(features[start : beats[-1] + 1 + REACH])
        parts.append((rows, int(beats[0] - start), beats.size))
    job = (features.shape[1], fingerprint([network["output.w"] for network in chosen]))
    return np.hstack(map_parts(recording.ecg, job, work, parts))


def beat_features(recording: Recording, shapes: Shapes | None) -> Floats:
    """Return the timing features and, with an ECG, a column of ones and the shape features."""
    timing = timing_features(recording.spans_ms, _is_interval(recording))
    if shapes is None:
        return timing
    return np.column_stack([timing, np.ones(len(timing), np.float32), shapes.features])
