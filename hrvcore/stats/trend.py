"""Follow indices through a recording in windows."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mode

import numpy as np

from hrvcore.catalog.evaluate import Estimate, evaluate
from hrvcore.catalog.index import Index
from hrvcore.cleaning.cleaned import Cleaned
from hrvcore.core.arrays import Bools, Floats, Progress
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.core.parallel import map_threads
from hrvcore.core.recording import Recording
from hrvcore.core.text import format_duration
from hrvcore.settings import Settings

MAX_WINDOWS = 10_000
_SLACK = 0.01  # of a window
# The catalog's limits are measured on five minutes. A shorter window keeps this much, or its half.
_LEAST_LEFT_S = 60


@dataclass(frozen=True, eq=False)
class Trend:
    """The value of each index in each window, or NaN; ``reasons`` has the commonest cause."""

    starts_s: Floats
    window_s: float
    values: dict[str, Floats]
    reasons: dict[str, str]

    @property
    def centres_s(self) -> Floats:
        return self.starts_s + self.window_s / 2


def place_windows_s(start_s: float, end_s: float, window_s: float, step_s: float) -> Floats:
    """Return the start of each window that fits, give or take the beat lost at either end."""
    n_windows = int((end_s - start_s - (1 - _SLACK) * window_s) // step_s) + 1
    if n_windows < 1:
        raise Undefined(
            f"Too short: {format_duration(end_s - start_s)} of recording cannot hold a window of "
            f"{format_duration(window_s)}. Choose a shorter window."
        )
    if n_windows > MAX_WINDOWS:
        raise Undefined(f"That is over the limit of {MAX_WINDOWS:,} windows. Take longer steps.")
    return start_s + step_s * np.arange(n_windows)


def evaluate_window(
    window: NNSeries,
    window_s: float,
    indices: Sequence[Index],
    settings: Settings,
    recording: Recording | None = None,
) -> dict[str, Estimate]:
    """Compute each index that bears the share of the window that lacks usable beats."""
    # An interval belongs to the window in which it ends, so one of them may be missing by chance.
    left_s = window.duration_s + window.duration_s / max(len(window), 1)
    if left_s < min(_LEAST_LEFT_S, window_s / 2):
        return {index.key: Estimate(None, note="Mostly gaps.") for index in indices}
    bearing = [index for index in indices if 1 - left_s / window_s <= index.most_lost]
    found = evaluate(window, bearing, settings, recording) if bearing else {}
    refusal = "Too many gaps: it needs usable beats for {:.0%} of a window."
    return {
        index.key: found.get(index.key) or Estimate(None, note=refusal.format(1 - index.most_lost))
        for index in indices
    }


def follow(
    nn: NNSeries,
    indices: Sequence[Index],
    settings: Settings,
    window_s: float,
    step_s: float,
    recording: Recording | None = None,
    progress: Progress | None = None,
) -> Trend:
    """Compute the indices in each window, as far as each bears its gaps.

    A last window ends with the recording. ``recording`` serves the indices that read its signals.
    """
    starts_s = place_windows_s(nn.start_s, nn.end_s, window_s, step_s)
    if nn.end_s - starts_s[-1] > (1 + _SLACK) * window_s:
        starts_s = np.append(starts_s, nn.end_s - window_s)

    def measure(start_s: float) -> dict[str, Estimate]:
        window = nn.between(start_s, start_s + window_s)
        return evaluate_window(window, window_s, indices, settings, recording)

    windows = map_threads(measure, starts_s.tolist(), progress)
    keys = [index.key for index in indices]
    values = {key: np.array([window[key].value for window in windows], dtype=float) for key in keys}
    notes = {key: [w[key].note for w in windows if w[key].value is None] for key in keys}
    reasons = {key: mode(notes[key]) for key in keys if notes[key]}
    return Trend(starts_s, window_s, values, reasons)


def find_poor_windows(cleaned: Cleaned, starts_s: Floats, window_s: float) -> Bools:
    """Grade each window alone: a few bad minutes hardly show in the grade of a day."""
    windows = (cleaned.between(start_s, start_s + window_s) for start_s in starts_s.tolist())
    return np.array([window.quality.grade == "poor" for window in windows])
