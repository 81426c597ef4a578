"""A row of facts about each recording, and leaving recordings out of a study."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hrvcore.catalog import select
from hrvcore.catalog.evaluate import evaluate
from hrvcore.cleaning.cleaned import Cleaned
from hrvcore.cleaning.quality import GRADES
from hrvcore.core.recording import Recording
from hrvcore.figures.style import thin
from hrvcore.settings import Settings
from hrvcore.study.workspace import Workspace

POOR_QUALITY = "Poor quality"
_TACHOGRAM_POINTS = 80


class Glance(NamedTuple):
    """``tachogram_ms`` is as recorded, so that a faulty beat shows as a spike."""

    length_s: float
    kind: str
    grade: str
    changed_pct: float
    heart_rate_bpm: float | None
    rmssd_ms: float | None
    tachogram_ms: list[float]
    warnings: tuple[str, ...]

    @property
    def badness(self) -> tuple[int, float]:
        return GRADES.index(self.grade), self.changed_pct


def glance_at(recording: Recording, cleaned: Cleaned, settings: Settings) -> Glance:
    found = evaluate(cleaned.nn, select(["mean_hr_bpm", "rmssd_ms"]), settings)
    recorded_ms = cleaned.recorded.nn_ms
    return Glance(
        length_s=cleaned.span_s[1] - cleaned.span_s[0],
        kind="Pulse" if recording.is_pulse else "ECG" if recording.ecg else "RR",
        grade=cleaned.quality.grade,
        changed_pct=cleaned.changed_pct,
        heart_rate_bpm=found["mean_hr_bpm"].value,
        rmssd_ms=found["rmssd_ms"].value,
        tachogram_ms=np.round(recorded_ms[thin(recorded_ms, _TACHOGRAM_POINTS)]).tolist(),
        warnings=tuple(dict.fromkeys((*cleaned.warnings, *recording.source.warnings))),
    )


def with_exclusion(workspace: Workspace, names: Collection[str], reason: str) -> Workspace:
    """Leave recordings out of group tests; an empty reason takes them back in."""
    entries = (replace(e, excluded=reason) if e.name in names else e for e in workspace.entries)
    return replace(workspace, entries=tuple(entries))
