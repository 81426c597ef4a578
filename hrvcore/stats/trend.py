"""Follow indices through a recording in windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hrvcore.catalog.evaluate import Estimate, evaluate
from hrvcore.catalog.index import Index
from hrvcore.core.arrays import Floats, Progress
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.core.parallel import map_threads
from hrvcore.core.recording import Recording
from hrvcore.core.text import format_duration
from hrvcore.settings import Settings

MAX_WINDOWS = 10_000
_SLACK = 0.01  # of a window


@dataclass(frozen=True, eq=False)
class Trend:
    """The value of each index in each window; NaN where it has none, and then ``reasons`` why."""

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


def follow(
    nn: NNSeries,
    indices: Sequence[Index],
    settings: Settings,
    window_s: float,
    step_s: float,
    recording: Recording | None = None,
    progress: Progress | None = None,
) -> Trend:
    """Compute the indices in each window that usable beats cover at least by half.

    A last window ends with the recording. ``recording`` serves the indices that read its signals.
    """
    starts_s = place_windows_s(nn.start_s, nn.end_s, window_s, step_s)
    if nn.end_s - starts_s[-1] > (1 + _SLACK) * window_s:
        starts_s = np.append(starts_s, nn.end_s - window_s)

    def evaluate_window(start_s: float) -> dict[str, Estimate]:
        window = nn.between(start_s, start_s + window_s)
        if window.duration_s < window_s / 2:
            return {index.key: Estimate(None, note="Mostly gaps.") for index in indices}
        return evaluate(window, indices, settings, recording)

    windows = map_threads(evaluate_window, starts_s.tolist(), progress)
    keys = [index.key for index in indices]
    values = {key: np.array([window[key].value for window in windows], dtype=float) for key in keys}
    reasons = {key: w[key].note for w in windows for key in keys if w[key].value is None}
    return Trend(starts_s, window_s, values, reasons)
