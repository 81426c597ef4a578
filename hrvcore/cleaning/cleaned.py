"""The result of cleaning, and what it tells the user."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from hrvcore.beats.pulse.grade import PulseEvidence
from hrvcore.cleaning.candidates import Candidates, subset
from hrvcore.cleaning.quality import Quality, describe_rhythms, grade_stretch
from hrvcore.core.arrays import Bools, Floats, fingerprint
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Episode, Source
from hrvcore.core.text import format_duration
from hrvcore.rhythm.labels import BeatLabels
from hrvcore.rhythm.shape import within

# Sinus rhythm is analysed alone if it is this share of the stretch, and a minute or the half of it.
_LEAST_SINUS_SHARE, _LEAST_SINUS_S = 0.1, 60

# What each kind of change is called, for one and for several.
KINDS = {
    "extra": ("extra beat", "extra beats"),
    "missed": ("missed beat", "missed beats"),
    "ectopic": ("ectopic (early) beat", "ectopic (early) beats"),
    "supraventricular": ("supraventricular ectopic beat", "supraventricular ectopic beats"),
    "ventricular": ("ventricular ectopic beat", "ventricular ectopic beats"),
    "paced": ("paced beat", "paced beats"),
    "doubtful": ("doubtful interval", "doubtful intervals"),
    "long": ("overlong interval", "overlong intervals"),
    "short": ("overshort interval", "overshort intervals"),
    "labelled": ("beat labelled as not normal", "beats labelled as not normal"),
    "implausible": ("implausible interval", "implausible intervals"),
    "empty": ("interval of no length", "intervals of no length"),
}


@dataclass(frozen=True)
class Change:
    """One thing that cleaning did, at the beat at ``time_s``, which ends an interval of ``rr_ms``.

    ``kind`` is a key of ``KINDS``. ``action`` is ``removed``, ``interpolated``, or ``merged``
    where an extra beat was dropped and its two fragments joined.
    """

    time_s: float
    rr_ms: float
    kind: str
    action: str


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The NN series of a stretch, its grade, and how it differs from the recording.

    Attributes
    ----------
    every_rhythm
        The cleaned intervals before any rhythm is left out. ``nn`` is what the indices read.
    every_change
        Likewise; ``changes`` are those in the rhythms that are analysed.
    recorded
        Every interval before cleaning.
    dropouts_s
        (start, end) rows in which the recording holds no usable beats.
    labels
        Each beat's kind and its probability, whatever the cleaning method.
    rhythms
        The stretches that are not sinus rhythm: ``af``, ``paced`` or ``vf``; or ``irregular``,
        where the evidence is too weak for a name.
    method
        The cleaning method that was applied, or ``off``.
    rate_doubt
        Why the ECG's sampling rate looks wrong; empty where it does not.
    """

    every_rhythm: NNSeries
    every_change: tuple[Change, ...]
    n_beats: int
    recorded: NNSeries
    dropouts_s: Floats
    span_s: tuple[float, float]
    labels: BeatLabels
    candidates: Candidates
    rhythms: tuple[Episode, ...]
    rhythms_from_file: bool
    sinus_only: bool
    method: str
    species: str
    pulse: PulseEvidence | None = None
    rate_doubt: str = ""

    def between(self, start_s: float, end_s: float) -> Cleaned:
        """Take the intervals that end after ``start_s`` and no later than ``end_s``."""
        if start_s <= self.span_s[0] and self.span_s[1] <= end_s:
            return self
        first, stop = (
            bisect_right(self.every_change, time_s, key=attrgetter("time_s"))
            for time_s in (start_s, end_s)
        )
        recorded = self.recorded.between(start_s, end_s)
        dropouts_s = np.clip(self.dropouts_s, start_s, end_s)
        return replace(
            self,
            every_rhythm=self.every_rhythm.between(start_s, end_s),
            every_change=self.every_change[first:stop],
            n_beats=max(len(recorded) + len(recorded.runs), stop - first),
            recorded=recorded,
            dropouts_s=dropouts_s[dropouts_s[:, 1] > dropouts_s[:, 0]],
            span_s=(max(start_s, self.span_s[0]), min(end_s, self.span_s[1])),
            labels=self.labels.between(start_s, end_s),
            candidates=self.candidates.between(start_s, end_s),
            rhythms=tuple(
                Episode(max(episode.start_s, start_s), min(episode.end_s, end_s), episode.label)
                for episode in self.rhythms
                if episode.start_s < end_s and start_s < episode.end_s
            ),
        )

    @cached_property
    def left_out(self) -> tuple[Episode, ...]:
        """The rhythms that ``nn`` leaves out: none where too little sinus rhythm would remain."""
        if not (self.sinus_only and self.rhythms):
            return ()
        series, whole_s = self.every_rhythm, self.recorded.duration_s
        sinus_s = series.nn_ms[~self.in_other_rhythm(series)].sum() / 1000
        least_s = max(_LEAST_SINUS_SHARE * whole_s, min(_LEAST_SINUS_S, whole_s / 2))
        return self.rhythms if sinus_s > least_s else ()

    @cached_property
    def nn(self) -> NNSeries:
        series = self.every_rhythm
        return subset(series, ~self.in_other_rhythm(series)) if self.left_out else series

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        if not self.left_out:
            return self.every_change
        times_s = np.array([change.time_s for change in self.every_change])
        is_left_out = within(times_s, self._rhythms_s)
        return tuple(c for c, out in zip(self.every_change, is_left_out, strict=True) if not out)

    @cached_property
    def candidates_in_use(self) -> Candidates:
        if not self.left_out:
            return self.candidates
        return self.candidates.where(~self.in_other_rhythm(self.candidates.series))

    def in_other_rhythm(self, series: NNSeries) -> Bools:
        """Mark the intervals that reach into any of ``rhythms``."""
        starts_s, ends_s = self._rhythms_s.T
        # The margin keeps rounding from taking in an interval that only touches a stretch.
        opens_s = series.times_s - series.nn_ms / 1000 + 1e-6
        return np.searchsorted(starts_s, series.times_s) > np.searchsorted(ends_s, opens_s)

    @cached_property
    def _rhythms_s(self) -> Floats:
        return np.reshape([(episode.start_s, episode.end_s) for episode in self.rhythms], (-1, 2))

    @cached_property
    def quality(self) -> Quality:
        return grade_stretch(self)

    @cached_property
    def digest(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return fingerprint(values | {"every_change": repr(self.every_change)})

    @property
    def changed_pct(self) -> float:
        return 100 * len(self.changes) / max(self.n_beats, 1)

    @property
    def summary(self) -> str:
        if not self.changes:
            return f"Cleaning changed none of the {self.n_beats:,} beats."
        counts = Counter((change.kind, change.action) for change in self.changes)
        verbs = {"merged": "dropped", "removed": "left out", "interpolated": "interpolated"}
        parts = [
            f"{count:,} {KINDS[kind][count > 1]} {verbs[action]}"
            for (kind, action), count in counts.most_common()
        ]
        share = f"{self.changed_pct:.1f}%" if self.changed_pct >= 0.05 else "under 0.1%"
        return (
            f"Cleaning changed {len(self.changes):,} of {self.n_beats:,} beats ({share}): "
            f"{', '.join(parts)}."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reasons for the grade, and then what is worth knowing even of a good stretch."""
        found = (*self.quality.reasons, describe_rhythms(self), self._dropouts())
        return tuple(dict.fromkeys(warning for warning in found if warning))

    def warnings_after(self, source: Source) -> tuple[str, ...]:
        """Return the reader's warnings and then these, each once."""
        return tuple(dict.fromkeys((*source.warnings, *self.warnings)))

    def _dropouts(self) -> str:
        if not (count := len(self.dropouts_s)):
            return ""
        total_s = float(np.diff(self.dropouts_s).sum())
        total = f"{total_s:.1f} s" if total_s < 60 else format_duration(total_s)
        return (
            f"The recording has {count:,} {'gap' if count == 1 else 'gaps'} without usable beats, "
            f"{total} in all. No interval is counted across a gap."
        )
