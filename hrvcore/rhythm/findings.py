"""Everything the shipped models say about one recording, and the words for it."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from hrvcore.beats.edits import merged_stretches
from hrvcore.core.arrays import Floats
from hrvcore.core.errors import Undefined
from hrvcore.core.memo import once_per_series
from hrvcore.core.recording import Recording, Waveform
from hrvcore.core.text import format_duration
from hrvcore.rhythm.fibrillation import Fibrillation, find_fibrillation
from hrvcore.rhythm.labels import BeatLabels, label_beats
from hrvcore.rhythm.lead import standard_lead
from hrvcore.rhythm.morphology import measure_shapes
from hrvcore.rhythm.rules import Finding, apply_rules
from hrvcore.rhythm.shape import BeatShapes, summarise_shapes
from hrvcore.rhythm.timeline import NAMES, Stretch, Timeline, burden_of, label_windows
from hrvcore.rhythm.windows import WINDOW_BEATS, cut_windows

if TYPE_CHECKING:
    import pandas as pd

_SHORTEST_NOISE_S = 2
_NOTABLE_SHARE = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """Each part is None where the recording cannot support it; ``why_not`` holds the reason."""

    timeline: Timeline | None
    rules: list[Finding]
    fibrillation: Fibrillation | None
    labels: BeatLabels | None
    beats: BeatShapes | None
    unreadable_s: Floats
    why_not: dict[str, str]

    def to_frame(self, episodes: bool = False) -> "pd.DataFrame":
        """Return ``start_s``, ``end_s``, ``label`` and ``probability`` of each window.

        Parameters
        ----------
        episodes
            True merges successive windows that have the same label.
        """
        import pandas as pd

        if not (rows := self.stretches(merged=episodes)):
            raise Undefined(self.why_not["timeline"])
        return pd.DataFrame(rows)

    @property
    def summary(self) -> str:
        return describe_rhythm(self.burden) if self.timeline else self.why_not["timeline"]

    @property
    def burden(self) -> dict[str, float]:
        """Each label's share of the classified time."""
        return burden_of(self.stretches(merged=True))

    def __repr__(self) -> str:
        return f"Findings({self.summary!r})"

    def _repr_html_(self) -> str:
        has_rows = bool(self.stretches(merged=True))
        table = self.to_frame(episodes=True).round(2).to_html(max_rows=40) if has_rows else ""
        return f"<p>{escape(self.summary)}</p>{table}"

    def between(self, start_s: float, end_s: float) -> "Findings":
        """Cut out a stretch. It is not judged afresh, so it cannot contradict the whole."""
        timeline = self.timeline and self.timeline.between(start_s, end_s)
        why_not = dict.fromkeys(["timeline", "beats"], "This stretch holds no usable beats.")
        unreadable_s = np.clip(self.unreadable_s, start_s, end_s)
        return Findings(
            timeline,
            [rule.between(start_s, end_s) for rule in self.rules],
            self.fibrillation and self.fibrillation.between(start_s, end_s),
            self.labels and self.labels.between(start_s, end_s),
            self.beats.between(start_s, end_s) if self.beats and timeline else None,
            unreadable_s[unreadable_s[:, 1] > unreadable_s[:, 0]],
            why_not | self.why_not,
        )

    def require_timeline(self) -> Timeline:
        if self.timeline is None:
            raise Undefined(self.why_not["timeline"])
        return self.timeline

    def stretches(self, merged: bool) -> list[Stretch]:
        """Return the windows or the episodes in order, with what has no beats cut into them."""
        rows = [] if not self.timeline else self.timeline.episodes if merged else self.timeline.rows
        rows = _cut_in(rows, [Stretch(a, b, "noise", 1.0) for a, b in self.unreadable_s.tolist()])
        if found := self.fibrillation:
            episodes = [
                Stretch(
                    start_s, end_s, "vf", float(found.between(start_s, end_s).probability.mean())
                )
                for start_s, end_s in found.episodes_s.tolist()
            ]
            rows = _cut_in(rows, episodes)
        return rows


def _cut_in(rows: list[Stretch], others: list[Stretch]) -> list[Stretch]:
    """Add stretches that are in order and apart, and take their time away from the rows."""
    if not others:
        return rows
    free_starts_s = [-np.inf, *(other.end_s for other in others)]
    free_ends_s = [*(other.start_s for other in others), np.inf]
    kept = [
        row._replace(
            start_s=max(row.start_s, free_starts_s[at]), end_s=min(row.end_s, free_ends_s[at])
        )
        for row in rows
        for at in range(
            bisect_right(free_ends_s, row.start_s), bisect_left(free_starts_s, row.end_s)
        )
    ]
    return sorted([row for row in kept if row.end_s > row.start_s] + others)


def examine(recording: Recording) -> Findings:
    """Label a recording's beats and rhythm. The file's own labels are never read."""
    lead = fibrillation = beats = None
    why_not = {}
    unreadable_s = merged_stretches(recording.unreadable_s)
    unreadable_s = unreadable_s[np.diff(unreadable_s)[:, 0] >= _SHORTEST_NOISE_S]
    try:
        lead = standard_lead(None if recording.is_pulse else recording.ecg)
        fibrillation = _fibrillation_in(recording.ecg)
    except Undefined as reason:
        why_not["fibrillation"] = why_not["beats"] = str(reason)
    windows = cut_windows(recording)
    if len(windows.series) < WINDOW_BEATS:
        too_short = (
            f"Too short to classify: needs {WINDOW_BEATS} intervals between 0.2 and 4 s, has "
            f"{len(windows.series)}. Use a longer recording, or check its unit."
        )
        why_not = {"timeline": too_short, "beats": too_short} | why_not
        return Findings(None, [], fibrillation, None, None, unreadable_s, why_not)

    shapes = None if lead is None else measure_shapes(lead, recording.beat_times_s)
    labels = label_beats(recording, shapes)
    timeline = label_windows(windows, labels)
    # In fibrillation no beat is due at any time, so none is early.
    in_af = timeline.is_irregular[timeline.window_at(labels.times_s)]
    labels = labels.counted_as_normal("supraventricular", in_af)
    if lead is not None and shapes and fibrillation:
        beats = summarise_shapes(lead, shapes, labels, fibrillation.episodes_s)
        timeline = _doubted(timeline, fibrillation)
    rules = apply_rules(recording, timeline)
    return Findings(timeline, rules, fibrillation, labels, beats, unreadable_s, why_not)


@once_per_series
def _fibrillation_in(ecg: Waveform | None) -> Fibrillation:
    return find_fibrillation(standard_lead(ecg))


def _doubted(timeline: Timeline, fibrillation: Fibrillation) -> Timeline:
    """Intervals found in ventricular fibrillation are not intervals."""
    starts_s, ends_s = fibrillation.episodes_s.T
    touched = np.searchsorted(starts_s, timeline.end_s) > np.searchsorted(ends_s, timeline.start_s)
    return replace(timeline, labels=np.where(touched, "unsure", timeline.labels))


def describe_rhythm(burden: dict[str, float]) -> str:
    shares = sorted(burden.items(), key=lambda item: -item[1])
    parts = [
        f"{NAMES[label]} for {format_share(share)}"
        for label, share in shares
        if share and label != "unsure"
    ]
    if not parts:
        return "The model is unsure what this recording resembles."
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else parts[0]
    rest = " The model is unsure of the rest." if burden["unsure"] >= _NOTABLE_SHARE else ""
    return f"This recording resembles {listed} of the time.{rest}"


def describe_beats(beats: BeatShapes) -> str:
    ventricular, above = (np.sum(beats.kinds == k) for k in ("ventricular", "supraventricular"))
    wide = "a wide QRS complex, as in bundle branch block or pacing"
    width = f"The usual beat resembles {wide if beats.wide_share > 0.5 else 'a narrow QRS complex'}"
    if 0 < beats.wide_share < 1:
        width += f", for {format_share(max(beats.wide_share, 1 - beats.wide_share))} of the time"
    return (
        f"Of {beats.kinds.size:,} beats, {ventricular:,} resemble ventricular beats and {above:,} "
        f"supraventricular premature beats. {width}."
    )


def describe_fibrillation(fibrillation: Fibrillation) -> str:
    lengths_s = np.diff(fibrillation.episodes_s)
    if not lengths_s.size:
        return "No stretch of the ECG resembles ventricular flutter or fibrillation."
    return (
        f"For {format_duration(lengths_s.sum())} the ECG resembles ventricular flutter or "
        "fibrillation, in which detected beats mean nothing. Movement can imitate it."
    )


def format_share(share: float) -> str:
    """Write a percentage that is never rounded to none or to all."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 - 1e-9 else f"{share:.0%}"
