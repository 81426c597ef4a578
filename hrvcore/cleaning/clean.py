"""Turn a recording's beats into the NN series."""

from dataclasses import replace

import numpy as np

from hrvcore.beats.alignment import timing_errors_ms
from hrvcore.beats.edits import merged_stretches
from hrvcore.beats.pulse.grade import pulse_evidence
from hrvcore.beats.rate_check import rate_doubt
from hrvcore.cleaning.candidates import Candidates
from hrvcore.cleaning.cleaned import Change, Cleaned
from hrvcore.cleaning.interpolation import interpolated
from hrvcore.cleaning.judgement import Judgement, judge, judged_beats
from hrvcore.cleaning.screening import (
    Beats,
    Screened,
    kept_series,
    screen_by_labels,
    screen_by_rules,
)
from hrvcore.core.arrays import Bools, true_runs
from hrvcore.core.recording import Recording
from hrvcore.rhythm.shape import within
from hrvcore.settings.cleaning import Cleaning
from hrvcore.settings.species import SPECIES

__all__ = ["Change", "Cleaned", "clean"]


def clean(recording: Recording, cleaning: Cleaning) -> Cleaned:
    """Make the NN series. No beat that is kept moves, and each change is listed once.

    The beats are labelled whatever the method, and even with cleaning off: the grade needs them.
    """
    judgement = judge(recording, cleaning)
    by_labels = _screen_by_labels(recording, cleaning, judgement)
    beats = Beats.of(recording, judged_beats(recording, cleaning.enabled and cleaning.use_labels))
    plausible_ms = SPECIES[cleaning.species].plausible_ms if cleaning.enabled else (0, np.inf)
    method = cleaning.method if cleaning.enabled else "off"
    screened = by_labels
    if method != "labels":
        screened = screen_by_rules(beats, plausible_ms, method, cleaning.threshold_pct)

    usable, remaining = screened.usable, screened.beats
    if cleaning.enabled and cleaning.correction == "interpolate" and usable.any():
        nn, is_filled = interpolated(remaining, usable)
    else:
        nn = kept_series(remaining.times_s[1:], remaining.rr_ms, usable)
        is_filled = np.zeros_like(usable)
    is_dropout = recording.is_gap | (beats.rr_ms > plausible_ms[1])
    is_ventricular = judgement.labels.kinds == "ventricular"
    by_timing = not (judgement.saw_shapes or judgement.is_judged[is_ventricular].all())
    nn = replace(nn, ventricular_s=beats.times_s[is_ventricular], ventricular_by_timing=by_timing)
    is_from_human_ecg = cleaning.species == "human" and not recording.is_pulse
    return Cleaned(
        every_rhythm=nn,
        every_change=_list_changes(recording, beats, screened, is_filled),
        n_beats=beats.times_s.size,
        recorded=kept_series(beats.times_s[1:], beats.rr_ms, ~beats.is_hole),
        dropouts_s=merged_stretches(beats.times_s[true_runs(is_dropout)]),
        span_s=_span_s(recording),
        labels=judgement.labels,
        candidates=_candidates(recording, by_labels, judgement),
        rhythms=judgement.rhythms,
        rhythms_from_file=judgement.rhythms_from_file,
        sinus_only=cleaning.enabled and cleaning.sinus_only,
        method=method,
        species=cleaning.species,
        pulse=pulse_evidence(recording) if recording.is_pulse else None,
        rate_doubt=rate_doubt(recording.ecg) if is_from_human_ecg else "",
    )


def _screen_by_labels(recording: Recording, cleaning: Cleaning, judgement: Judgement) -> Screened:
    """Where the models do not apply, the adaptive rules stand in for them."""
    beats = Beats.of(recording, judgement.is_judged)
    plausible_ms = SPECIES[cleaning.species].plausible_ms
    if not judgement.is_modelled or beats.times_s.size < 2:
        return screen_by_rules(beats, plausible_ms, "lipponen", cleaning.threshold_pct)
    paced_s = [(e.start_s - 1e-6, e.end_s + 1e-6) for e in judgement.rhythms if e.label == "paced"]
    is_paced = within(beats.times_s, merged_stretches(np.reshape(paced_s, (-1, 2))))
    return screen_by_labels(beats, plausible_ms, judgement, is_paced)


def _candidates(recording: Recording, by_labels: Screened, judgement: Judgement) -> Candidates:
    beats = by_labels.beats
    is_interval = ~beats.is_hole
    ends = beats.places[1:][is_interval]
    return Candidates(
        kept_series(beats.times_s[1:], beats.rr_ms, is_interval),
        by_labels.chance[is_interval].astype(np.float32),
        by_labels.usable[is_interval],
        judgement.af_chance[ends],
        timing_errors_ms(recording)[ends].astype(np.float32),
    )


def _span_s(recording: Recording) -> tuple[float, float]:
    """Return the time that the recording covers, with any unreadable signal at its two ends."""
    edges_s = [*recording.beat_times_s[:1], *recording.beat_times_s[-1:]]
    edges_s += recording.unreadable_s.ravel().tolist()
    return max(float(min(edges_s, default=0)), 0), min(
        float(max(edges_s, default=0)), recording.duration_s
    )


def _list_changes(
    recording: Recording, beats: Beats, screened: Screened, is_filled: Bools
) -> tuple[Change, ...]:
    if beats.times_s.size < 2:
        return ()
    changes = _changes(beats, np.append(False, beats.is_hole & ~recording.is_gap), "empty")
    changes += _changes(beats, ~np.isin(beats.places, screened.beats.places), "extra", "merged")
    was_filled, faults = np.append(is_filled[0], is_filled), screened.faults
    for kind in map(str, np.unique(faults[faults != ""])):
        changes += _changes(screened.beats, (faults == kind) & was_filled, kind, "interpolated")
        changes += _changes(screened.beats, (faults == kind) & ~was_filled, kind)
    return tuple(sorted(changes, key=lambda change: change.time_s))


def _changes(beats: Beats, chosen: Bools, kind: str, action: str = "removed") -> list[Change]:
    rr_ms = np.append(beats.rr_ms[0], beats.rr_ms)[chosen]
    rows = zip(beats.times_s[chosen].tolist(), rr_ms.tolist(), strict=True)
    return [Change(time_s, interval_ms, kind, action) for time_s, interval_ms in rows]
