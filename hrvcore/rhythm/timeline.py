"""The rhythm timeline. Each interval is judged, and windows are cut where the rhythm changes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from hrvcore.core.arrays import Bools, Floats, Ints, Labels
from hrvcore.rhythm.chances import (
    calibrated_chance,
    ectopy_chance,
    evidence,
    given_established,
    is_established,
)
from hrvcore.rhythm.labels import BeatLabels
from hrvcore.rhythm.windows import CONTEXT_BEATS, Windows

# Where several fit, the later one is named.
CLASSES = ("sinus", "ectopy", "sinus_node_dysfunction", "av_block", "af", "paced", "noise")
NAMES = {
    "sinus": "sinus rhythm",
    "af": "atrial fibrillation",
    "ectopy": "frequent premature beats",
    "unsure": "unsure",
    "sinus_node_dysfunction": "sinus node dysfunction",
    "av_block": "AV block",
    "paced": "pacing",
    "noise": "noise",
    "vf": "ventricular flutter or fibrillation",
}
_UNSURE_MARGIN = 0.05  # around an even chance of fibrillation
_FEWEST_BEATS = 9


class Stretch(NamedTuple):
    """A window, or an episode of like windows, with the mean probability of its label."""

    start_s: float
    end_s: float
    label: str
    probability: float


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each window's label, and the evidence for it. Time that no window covers has no beats.

    Attributes
    ----------
    probabilities
        One row for each window, one column for each of CLASSES.
    premature
        For each interval of ``windows``, the chance that it ends in a premature beat.
    """

    windows: Windows
    start_s: Floats
    end_s: Floats
    labels: Labels
    probabilities: Floats
    premature: Floats

    @cached_property
    def probability(self) -> Floats:
        """The probability of each label; for ``unsure``, that of the likeliest class."""
        conditions = [self.labels == label for label in CLASSES]
        return np.select(conditions, list(self.probabilities.T), self.probabilities.max(axis=1))

    @property
    def is_irregular(self) -> Bools:
        """Marks the windows that are most like fibrillation, even if too faintly to be named so."""
        is_likely = self.probabilities[:, CLASSES.index("af")] >= 0.5 + _UNSURE_MARGIN
        return (self.labels == "af") | (is_likely & (self.labels == "unsure"))

    @cached_property
    def burden(self) -> dict[str, float]:
        return burden_of(self.episodes)

    @cached_property
    def episodes(self) -> list[Stretch]:
        changes = (self.labels[1:] != self.labels[:-1]) | (self.start_s[1:] > self.end_s[:-1])
        return self._stretches(np.append(0, np.flatnonzero(changes) + 1))

    @property
    def rows(self) -> list[Stretch]:
        return self._stretches(np.arange(self.labels.size))

    @property
    def note(self) -> str:
        notes = []
        if len(self.windows.series) < 2 * CONTEXT_BEATS:
            notes.append("Under two minutes of beats give a less certain answer.")
        covered = self.windows.series.duration_s / (self.end_s[-1] - self.start_s[0])
        if covered < 0.9:
            notes.append(f"{1 - covered:.0%} of the time has no usable beats and is not judged.")
        return " ".join(notes)

    @property
    def first_to_show(self) -> int:
        """The most telling window of the longest episode of the gravest label."""
        gravity = ("unsure", "noise", *CLASSES)
        return self.most_telling(
            max(self.episodes, key=lambda e: (gravity.index(e.label), e.end_s - e.start_s))
        )

    def most_telling(self, episode: Stretch) -> int:
        """Return the window that shows an episode's rhythm best."""
        own = np.flatnonzero((self.end_s > episode.start_s) & (self.start_s < episode.end_s))
        if not own.size:
            return int(self.window_at(episode.start_s))
        scores = self.windows.means(self._evidence(episode.label)) + 0.01 * self.probability
        return int(own[scores[own].argmax()])

    def strip_s(self, window: int, length_s: float = 12) -> tuple[float, float]:
        """Return the seconds of a window that hold most of the beats behind its label."""
        own = slice(self.windows.starts[window], None)
        times_s = self.windows.series.times_s[own][: self.windows.sizes[window]]
        weights = self._evidence(self.labels[window])[own][: times_s.size]
        nearness = np.maximum(1 - (2 * (times_s[:, None] - times_s) / length_s) ** 2, 0)
        start_s = max(float(times_s[(nearness @ weights).argmax()]) - length_s / 2, 0)
        return start_s, start_s + length_s

    def _evidence(self, label: str) -> Floats:
        """Weigh each interval by how much it shows of a rhythm."""
        if label == "av_block":
            nn_ms = self.windows.series.nn_ms
            return (nn_ms / np.median(nn_ms)) ** 4
        return self.premature if label == "ectopy" else 1 - self.premature * (label == "sinus")

    def window_at(self, times_s: Floats | float) -> Ints:
        """Return the window that holds each time, or else the next one."""
        return np.minimum(np.searchsorted(self.end_s, times_s), self.labels.size - 1)

    def between(self, start_s: float, end_s: float) -> "Timeline | None":
        """Take the windows that reach into a stretch, clipped to it."""
        first = int(np.searchsorted(self.end_s, start_s, side="right"))
        stop = int(np.searchsorted(self.start_s, end_s))
        if stop <= first:
            return None
        kept, windows = slice(first, stop), self.windows.part(first, stop)
        return Timeline(
            windows,
            np.maximum(self.start_s[kept], start_s),
            np.minimum(self.end_s[kept], end_s),
            self.labels[kept],
            self.probabilities[kept],
            self.premature[self.windows.starts[first] :][: len(windows.series)],
        )

    def _stretches(self, firsts: Ints) -> list[Stretch]:
        sizes = np.diff(firsts, append=self.labels.size)
        columns = (
            self.start_s[firsts],
            self.end_s[firsts + sizes - 1],
            self.labels[firsts],
            np.add.reduceat(self.probability, firsts) / sizes,
        )
        return [Stretch(*row) for row in zip(*(c.tolist() for c in columns), strict=True)]


def burden_of(stretches: list[Stretch]) -> dict[str, float]:
    """Return each label's share of the classified time."""
    lengths_s = dict.fromkeys(NAMES, 0.0)
    for stretch in stretches:
        lengths_s[stretch.label] += stretch.end_s - stretch.start_s
    total_s = sum(lengths_s.values()) or 1
    return {label: length_s / total_s for label, length_s in lengths_s.items()}


def label_windows(windows: Windows, beats: BeatLabels) -> Timeline:
    """Give each window the last of CLASSES whose chance is over a half, or ``unsure``."""
    ends, rr_ms = windows.spans + 1, windows.series.nn_ms
    chances, is_likely, unproven = {}, {}, []
    from_ecg = None if beats.ecg_log_odds is None else beats.ecg_log_odds[ends]
    for question, rows in evidence(rr_ms, beats.rhythm_log_odds[ends], from_ecg).items():
        rhythm = question.removesuffix("_ecg")
        chances[rhythm] = calibrated_chance(question, rows)
        if is_established(question, chances[rhythm], rr_ms):
            chances[rhythm] = given_established(question, chances[rhythm])
        else:
            unproven.append(rhythm)
        is_likely[rhythm] = _lasting(chances[rhythm] > 0.5)
    chances["paced"] = uniform_filter1d(beats.chance("paced")[ends].astype(float), _FEWEST_BEATS)
    is_likely["paced"] = _lasting(chances["paced"] > 0.5)
    premature = beats.chance("supraventricular", "ventricular")[ends]
    is_free = ~np.any(list(is_likely.values()), axis=0)
    chances["ectopy"] = ectopy_chance(premature * is_free)
    is_likely["ectopy"] = chances["ectopy"] > 0.5

    classes = np.zeros(ends.size, int)
    probabilities = np.zeros((len(CLASSES), ends.size))
    probabilities[0] = 1
    for place, label in enumerate(CLASSES[1:], 1):
        classes[is_likely[label]] = place
        probabilities *= 1 - np.clip(chances[label], 0, 1)
        probabilities[place] = np.clip(chances[label], 0, 1)
    is_isolated = np.repeat(windows.sizes < _FEWEST_BEATS - 1, windows.sizes)
    windows = _with_their_premature_beats(windows.cut_at(classes), classes, premature > 0.5)

    labels = np.array(CLASSES)[classes[windows.starts]]
    labels[(labels == "ectopy") & (windows.means(premature > 0.5) == 0)] = "sinus"
    means = np.column_stack([windows.means(row) for row in probabilities])
    is_even = np.abs(means[:, CLASSES.index("af")] - 0.5) < _UNSURE_MARGIN
    labels[is_even | is_isolated[windows.starts] | np.isin(labels, unproven)] = "unsure"
    start_s = beats.times_s[windows.spans[windows.starts]]
    end_s = windows.series.times_s[windows.starts + windows.sizes - 1]
    return Timeline(windows, start_s, end_s, labels, means, premature)


def _lasting(is_likely: Bools) -> Bools:
    """Bridge breaks of a few beats in a rhythm, and then drop the runs of a few beats."""
    bridged = minimum_filter1d(maximum_filter1d(is_likely, _FEWEST_BEATS), _FEWEST_BEATS)
    return maximum_filter1d(minimum_filter1d(bridged, _FEWEST_BEATS), _FEWEST_BEATS)


def _with_their_premature_beats(windows: Windows, classes: Ints, is_premature: Bools) -> Windows:
    """Join a window of ectopy that holds no premature beat to the one before it."""
    is_ectopy = classes[windows.starts] == CLASSES.index("ectopy")
    is_joined = is_ectopy & np.append(False, is_ectopy[:-1]) & (windows.means(is_premature) == 0)
    is_joined &= ~np.isin(windows.starts, windows.breaks)
    return Windows(windows.series, windows.spans, windows.starts[~is_joined])
