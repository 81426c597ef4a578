"""Two plain rules. Nothing here is learned."""

from dataclasses import dataclass, replace

import numpy as np

from hrvcore.core.arrays import Bools, Floats, true_runs
from hrvcore.core.recording import Recording
from hrvcore.rhythm.timeline import Timeline
from hrvcore.rhythm.windows import SHORTEST_MS, readable_spans

_PAUSE_MS = 2000
_DROPOUT_MS = 10_000
_SLOW_MS, _FAST_MS = 1200, 800
_ESCAPE_MS = 60_000 / 45


@dataclass(frozen=True, eq=False)
class Finding:
    """A rule, and one (start, end) row for each stretch of the recording that meets it."""

    key: str
    title: str
    rule: str
    stretches_s: Floats

    def between(self, start_s: float, end_s: float) -> "Finding":
        clipped_s = np.clip(self.stretches_s, start_s, end_s)
        return replace(self, stretches_s=clipped_s[clipped_s[:, 1] > clipped_s[:, 0]])


def apply_rules(recording: Recording, timeline: Timeline) -> list[Finding]:
    spans_ms, ends_s = recording.spans_ms, recording.beat_times_s[1:]
    usable = readable_spans(recording) & (spans_ms >= SHORTEST_MS) & (spans_ms < _DROPOUT_MS)
    outside_af = usable & ~timeline.is_irregular[timeline.window_at(ends_s)]
    return [
        Finding(
            "sick_sinus",
            "Pauses and slow-fast alternation, as in sick sinus syndrome",
            "Within five minutes and outside fibrillation: three pauses of 2 s or more, a fifth "
            "of the time under 50 bpm, and a fifth over 75 bpm. Missed beats can imitate it.",
            _slow_fast_stretches_s(ends_s[outside_af], spans_ms[outside_af]),
        ),
        Finding(
            "complete_block",
            "A slow, fixed rhythm, as in complete heart block",
            "At least 15 intervals in a row under 45 bpm, none more than 3% from the one before, "
            "that fill a minute or most of the recording. A sleeping athlete can meet it.",
            _slow_fixed_stretches_s(recording, usable),
        ),
    ]


def _slow_fast_stretches_s(ends_s: Floats, rr_ms: Floats) -> Floats:
    firsts = np.searchsorted(ends_s, ends_s - 300)

    def in_last_five_minutes(values: Floats | Bools) -> Floats:
        totals = np.append(0, np.cumsum(values))
        return totals[1:] - totals[firsts]

    fifth_ms = in_last_five_minutes(rr_ms) / 5
    met = (
        (in_last_five_minutes(rr_ms >= _PAUSE_MS) >= 3)
        & (in_last_five_minutes(rr_ms * (rr_ms > _SLOW_MS)) >= fifth_ms)
        & (in_last_five_minutes(rr_ms * (rr_ms < _FAST_MS)) >= fifth_ms)
    )
    covered = np.zeros(rr_ms.size, bool)
    for first, stop in true_runs(met):
        covered[firsts[first] : stop] = True
    first, stop = true_runs(covered).T
    return np.column_stack([ends_s[first] - rr_ms[first] / 1000, ends_s[stop - 1]])


def _slow_fixed_stretches_s(recording: Recording, usable: Bools) -> Floats:
    spans_ms, times_s = recording.spans_ms, recording.beat_times_s
    steady = np.abs(np.diff(spans_ms, prepend=spans_ms[0])) <= 0.03 * spans_ms
    runs = true_runs(usable & steady & (spans_ms > _ESCAPE_MS))
    stretches_s = times_s[runs[runs[:, 1] - runs[:, 0] >= 15]]
    shortest_s = min(60, 0.75 * (times_s[-1] - times_s[0]))
    return stretches_s[stretches_s[:, 1] - stretches_s[:, 0] >= shortest_s]
