"""One grade for a stretch of beats, with its reasons and with how far RMSSD could move.

The count of changed beats is a poor guide: a hundred plain ventricular beats do no harm, and three
doubtful ones can double RMSSD. So the indices are computed again with the doubtful intervals all
kept and all left out, and the grade follows how far they move.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hrvcore.beats.edits import merged_stretches
from hrvcore.cleaning.candidates import Candidates, rmssd_sdnn_ms
from hrvcore.cleaning.judgement import IRREGULAR, RHYTHM_NAMES
from hrvcore.cleaning.repeats import surplus_repeats_share
from hrvcore.core.arrays import Bools, Floats
from hrvcore.core.nn import NNSeries
from hrvcore.core.text import format_duration, format_number, format_time
from hrvcore.rhythm.findings import format_share
from hrvcore.settings.species import SPECIES, likelier_species

if TYPE_CHECKING:
    from hrvcore.cleaning.cleaned import Cleaned

GRADES = ("good", "fair", "poor")
Spans = tuple[tuple[float, float], ...]

# An interval is in doubt while its chance of being normal-to-normal lies between these.
DOUBT = (0.2, 0.8)
# Each pair of limits is for fair and for poor.
_MOVE_SHARES, _MOVES_MS = (0.08, 0.3), (2.5, 6.0)
_LOST_SHARES = (0.25, 0.5)
# Dropouts count for more than ectopic beats: they come with movement, so what is left is rest.
_MOST_DROPOUT_SHARE = 0.2
_OTHER_RHYTHM_SHARES = (0.02, 0.2)
_FEWEST_STEPS = (20, 5)
_AF_CHANCE = 0.15
_IRREGULAR_STEP = 0.13  # median step as a share of the interval
_WAVE_Z = 3  # standard deviations; one random series in 700 passes for waves
_HARMLESS_CAUSES = "Deep breathing, movement or a loose sensor can cause that."
_MOST_SPANS = 100
_NOWHERE = np.empty((0, 2))


@dataclass(frozen=True)
class Quality:
    """How far the numbers of a stretch can be trusted.

    Attributes
    ----------
    grade
        ``good``, ``fair`` or ``poor``.
    reasons
        Plain sentences, the gravest first. A good stretch has none.
    rmssd_low_ms, rmssd_high_ms
        How far RMSSD could move, were the doubtful beats decided otherwise and timing noise taken
        away. This is no confidence interval, which describes sampling error. None without an RMSSD.
    spans_s
        For each reason, up to 100 (start, end) pairs of the beats behind it, the weightiest first.
    """

    grade: str
    reasons: tuple[str, ...]
    rmssd_low_ms: float | None
    rmssd_high_ms: float | None
    spans_s: tuple[Spans, ...]


class _Reason(NamedTuple):
    grade: str
    text: str
    spans_s: Floats = _NOWHERE


def grade_stretch(cleaned: Cleaned) -> Quality:
    candidates = cleaned.candidates_in_use
    values_ms = rmssd_sdnn_ms(cleaned.nn)
    by_labels_ms = candidates.rmssd_sdnn_ms(candidates.is_kept)
    strict_ms = candidates.rmssd_sdnn_ms(candidates.is_kept & (candidates.chance > DOUBT[1]))
    lenient_ms = candidates.rmssd_sdnn_ms(candidates.is_kept | (candidates.chance > DOUBT[0]))
    readings_ms = np.array([by_labels_ms, strict_ms, lenient_ms])
    noiseless_ms = _without_jitter_ms(values_ms, candidates)
    reasons = [
        *([_Reason("poor", cleaned.rate_doubt)] if cleaned.rate_doubt else []),
        *_wrong_species(cleaned),
        *_other_rhythms(cleaned),
        *_too_few(cleaned),
        *_faults_left_in(cleaned, values_ms, by_labels_ms),
        *_doubtful_beats(candidates, readings_ms),
        *_timing_noise(candidates, values_ms, noiseless_ms),
        *_repeated_intervals(cleaned, values_ms),
        *_lost_time(cleaned),
        *_irregular(cleaned),
        *(_Reason(*row) for row in (cleaned.pulse.judge(cleaned.nn) if cleaned.pulse else ())),
    ]
    reasons.sort(key=lambda reason: -GRADES.index(reason.grade))
    low_ms = high_ms = None
    if np.isfinite(values_ms[0]):
        rmssds_ms = [values_ms[0], noiseless_ms[0], *readings_ms[:, 0]]
        low_ms, high_ms = float(np.nanmin(rmssds_ms)), float(np.nanmax(rmssds_ms))
    return Quality(
        reasons[0].grade if reasons else "good",
        tuple(reason.text for reason in reasons),
        low_ms,
        high_ms,
        tuple(tuple(map(tuple, reason.spans_s[:_MOST_SPANS].tolist())) for reason in reasons),
    )


def describe_rhythms(cleaned: Cleaned) -> str:
    """Say which stretches are not sinus rhythm, and what became of them."""
    if not (episodes := cleaned.rhythms):
        return ""
    is_one, is_doubt = len(episodes) == 1, all(episode.label == IRREGULAR for episode in episodes)
    found = _describe_irregular(cleaned) if is_doubt else _name_rhythms(cleaned)
    if cleaned.left_out:
        subject = "That stretch is" if is_one else "Those stretches are"
        return f"{found} {subject} left out; the values are of the rest."
    if is_doubt:
        why = "Too little else remains, so the" if cleaned.sinus_only else "The"
        return f"{found} {why} values include these beats. Record again, sitting still."
    why = "Too little sinus rhythm remains, so the" if cleaned.sinus_only else "The"
    return (
        f"{found} {why} values include {'it' if is_one else 'them'}: they describe that rhythm, "
        "not the nervous control of the heart, and cannot be compared with normal values."
    )


def _describe_irregular(cleaned: Cleaned) -> str:
    first, *others = cleaned.rhythms
    where = f"from {format_time(first.start_s)} to {format_time(first.end_s)}"
    if others:
        where += f" and in {len(others):,} more {'stretches' if others[1:] else 'stretch'}"
    return f"The beats are irregular {where} ({_size_of_rhythms(cleaned)}). {_HARMLESS_CAUSES}"


def _name_rhythms(cleaned: Cleaned) -> str:
    episodes = cleaned.rhythms
    names = " or ".join(dict.fromkeys(RHYTHM_NAMES[episode.label] for episode in episodes))
    is_one = len(episodes) == 1
    counted = f"{len(episodes):,} {'stretch' if is_one else 'stretches'}"
    counted += f" ({_size_of_rhythms(cleaned)})"
    if cleaned.rhythms_from_file:
        return f"The file labels {counted} as {names}."
    return f"{counted} {'resembles' if is_one else 'resemble'} {names}."


def _size_of_rhythms(cleaned: Cleaned) -> str:
    length_s = sum(episode.end_s - episode.start_s for episode in cleaned.rhythms)
    return f"{format_duration(length_s)}, {format_share(_other_share(cleaned))} of the time"


def _other_share(cleaned: Cleaned) -> float:
    recorded = cleaned.recorded
    other_ms = recorded.nn_ms[cleaned.in_other_rhythm(recorded)].sum()
    return float(other_ms / recorded.nn_ms.sum()) if len(recorded) else 1.0


def _by_limits(value: float, limits: tuple[float, float]) -> str:
    return GRADES[int(value > limits[0]) + int(value > limits[1])]


def _move_grades(values_ms: Floats, others_ms: Floats) -> list[str]:
    """Grade how far RMSSD and SDNN lie from other readings of them, in rows."""
    moves_ms = np.nan_to_num(np.abs(np.atleast_2d(others_ms) - values_ms)).max(axis=0)
    limits_ms = np.fmax(np.outer(values_ms, _MOVE_SHARES), _MOVES_MS)
    return [_by_limits(move, limits) for move, limits in zip(moves_ms, limits_ms, strict=True)]


def _worst_move(values_ms: Floats, others_ms: Floats) -> tuple[str, int, str]:
    """Return the worse grade of the two indices, and that index's place and name."""
    grades = _move_grades(values_ms, others_ms)
    place = int(GRADES.index(grades[1]) > GRADES.index(grades[0]))
    return grades[place], place, ("RMSSD", "SDNN")[place]


def _spans_s(candidates: Candidates, chosen: Bools, weights: Floats) -> Floats:
    """Return the stretches that the chosen intervals cover, by falling total weight."""
    ends_s = candidates.series.times_s[chosen]
    starts_s = ends_s - candidates.series.nn_ms[chosen] / 1000
    spans_s = merged_stretches(np.column_stack([starts_s, ends_s]), bridge_s=0.01)
    totals = np.bincount(np.searchsorted(spans_s[:, 1], ends_s), weights[chosen], len(spans_s))
    return spans_s[np.argsort(-totals, kind="stable")]


def _longest_first(spans_s: Floats) -> Floats:
    return spans_s[np.argsort(spans_s[:, 0] - spans_s[:, 1], kind="stable")]


def _wrong_species(cleaned: Cleaned) -> Iterator[_Reason]:
    if not len(cleaned.recorded):
        return
    median_ms, species = float(np.median(cleaned.recorded.nn_ms)), cleaned.species
    typical = f"The typical interval is {median_ms:.4g} ms ({60_000 / median_ms:.0f} bpm)"
    low_ms, high_ms = SPECIES[species].plausible_ms
    if other := likelier_species(median_ms, species):
        yield _Reason(
            "poor",
            f"{typical}, which looks like a {other}, not a {species}. "
            f"If so, set the species to {other}; if not, check the unit.",
        )
    elif not low_ms <= median_ms <= high_ms:
        yield _Reason(
            "poor",
            f"{typical}, outside the {low_ms} to {high_ms} ms that are plausible for a "
            f"{species}. Check the unit; cleaning leaves such intervals out.",
        )


def _other_rhythms(cleaned: Cleaned) -> Iterator[_Reason]:
    if not cleaned.rhythms:
        return
    grade = _by_limits(_other_share(cleaned), _OTHER_RHYTHM_SHARES)
    if cleaned.left_out and grade == "good":
        return
    if cleaned.left_out or grade == "good":
        grade = "fair"
    spans_s = np.array([(episode.start_s, episode.end_s) for episode in cleaned.rhythms])
    yield _Reason(grade, describe_rhythms(cleaned), _longest_first(spans_s))


def _too_few(cleaned: Cleaned) -> Iterator[_Reason]:
    n_steps = int(cleaned.nn.follows.sum())
    if n_steps < _FEWEST_STEPS[0]:
        yield _Reason(
            "poor" if n_steps < _FEWEST_STEPS[1] else "fair",
            f"There are only {n_steps} pairs of successive normal intervals, too few to tell a "
            "faulty beat from a sound one. Use a longer or cleaner stretch.",
        )


def _faults_left_in(cleaned: Cleaned, values_ms: Floats, by_labels_ms: Floats) -> Iterator[_Reason]:
    """With another method, or with none, compare the result with what the labels would give."""
    grade, place, name = _worst_move(by_labels_ms, values_ms)
    if grade == "good" or cleaned.method == "labels":
        return
    candidates = cleaned.candidates_in_use
    differs = np.isin(candidates.series.times_s, cleaned.nn.times_s) != candidates.is_kept
    cause = "This cleaning method and the beat labels disagree"
    if cleaned.method == "off":
        cause = "Cleaning is off, and ectopic or faulty beats are counted"
    yield _Reason(
        grade,
        f"{cause}: {name} is {format_number(values_ms[place])} ms, but "
        f"{format_number(by_labels_ms[place])} ms between the beats that look normal.",
        _spans_s(candidates, differs, candidates.influence_ms()),
    )


def _doubtful_beats(candidates: Candidates, readings_ms: Floats) -> Iterator[_Reason]:
    grade, place, name = _worst_move(readings_ms[0], readings_ms)
    if grade == "good":
        return
    chance = candidates.chance
    in_doubt = np.where(candidates.is_kept, chance <= DOUBT[1], chance > DOUBT[0])
    low_ms, high_ms = np.nanquantile(readings_ms[:, place], [0, 1]).tolist()
    count = int(in_doubt.sum())
    yield _Reason(
        grade,
        f"{count:,} {'interval' if count == 1 else 'intervals'} may or may not lie between normal "
        f"beats. Depending on that, {name} is {format_number(low_ms)} to "
        f"{format_number(high_ms)} ms. Check those beats, or choose a cleaner stretch.",
        _spans_s(candidates, in_doubt, candidates.influence_ms()),
    )


def _without_jitter_ms(values_ms: Floats, candidates: Candidates) -> Floats:
    """Independent errors of variance v in the beat times add 6v to RMSSD² and 2v to SDNN²."""
    jitter_ms = candidates.jitter_ms[candidates.is_kept]
    variance = np.mean(jitter_ms**2) if jitter_ms.size else 0
    return np.sqrt(np.maximum(values_ms**2 - np.array([6, 2]) * variance, 0))


def _timing_noise(
    candidates: Candidates, values_ms: Floats, noiseless_ms: Floats
) -> Iterator[_Reason]:
    grade, place, name = _worst_move(values_ms, noiseless_ms)
    if grade == "good":
        return
    jitter_ms = candidates.jitter_ms
    is_noisy = candidates.is_kept & (jitter_ms > 1.5 * np.median(jitter_ms))
    yield _Reason(
        grade,
        f"Noise or a low sampling rate blurs the beat times. {name} is "
        f"{format_number(values_ms[place])} ms, and could be {format_number(noiseless_ms[place])} "
        "ms without the blur.",
        _spans_s(candidates, is_noisy, jitter_ms**2),
    )


def _repeated_intervals(cleaned: Cleaned, values_ms: Floats) -> Iterator[_Reason]:
    share = surplus_repeats_share(cleaned.recorded)
    unrepeated_ms = values_ms / np.sqrt([1 - share, 1])
    if (grade := _move_grades(values_ms, unrepeated_ms)[0]) != "good":
        yield _Reason(
            grade,
            f"About {share:.0%} of the intervals repeat the one before, beyond what the recorder's "
            "clock explains. If a logger wrote them twice, RMSSD is nearer "
            f"{format_number(unrepeated_ms[0])} ms than {format_number(values_ms[0])}, and the "
            "spectrum does not hold. Export each beat once.",
        )


def _lost_time(cleaned: Cleaned) -> Iterator[_Reason]:
    """What is left may be sound, and yet not stand for the whole stretch."""
    start_s, end_s = cleaned.span_s
    other_s = sum(episode.end_s - episode.start_s for episode in cleaned.left_out)
    length_s = end_s - start_s - other_s
    candidates = cleaned.candidates_in_use
    kept_s = candidates.series.nn_ms[candidates.is_kept].sum() / 1000
    if length_s <= 0 or not len(cleaned.nn):
        return
    lost = 1 - min(kept_s, cleaned.nn.duration_s) / length_s
    grade = _by_limits(lost, _LOST_SHARES)
    dropout_share = np.diff(cleaned.dropouts_s).sum() / (end_s - start_s)
    if grade == "good" and dropout_share > _MOST_DROPOUT_SHARE:
        grade = "fair"
    if grade != "good":
        gaps_s = np.vstack([cleaned.nn.gaps_s, cleaned.dropouts_s])
        yield _Reason(
            grade,
            f"{lost:.0%} of the time is lost to gaps, noise or ectopic beats, so the values may "
            "not stand for the whole stretch.",
            _longest_first(merged_stretches(gaps_s)),
        )


def _irregular(cleaned: Cleaned) -> Iterator[_Reason]:
    first_ms, second_ms = cleaned.nn.pairs_ms
    if first_ms.size < _FEWEST_STEPS[0] or (cleaned.rhythms and not cleaned.left_out):
        return
    candidates = cleaned.candidates_in_use
    step = float(np.median(np.abs(second_ms - first_ms) / first_ms))
    if step > _IRREGULAR_STEP and not _comes_in_waves(cleaned.nn):
        yield _Reason(
            "fair",
            f"The beats are irregular: one interval typically differs from the next by {step:.0%}. "
            f"{_HARMLESS_CAUSES} Look at the beats before you rely on the values.",
        )
    elif candidates.af_chance.size and candidates.af_chance.mean() > _AF_CHANCE:
        causes = "" if cleaned.left_out else f" {_HARMLESS_CAUSES}"  # or else already given
        yield _Reason(
            "fair",
            f"Some of the beats that were kept are a little irregular.{causes} Look at them.",
            _spans_s(candidates, candidates.af_chance > _AF_CHANCE, candidates.af_chance),
        )


def _comes_in_waves(nn: NNSeries) -> bool:
    """Tell whether the intervals rise and fall over several beats, as with breathing.

    This is the turning-point test. Of n values in random order, as in fibrillation, 2n/3 are a
    peak or a trough, with a variance of 8n/45. Waves have fewer.
    """
    steps_ms = np.diff(nn.nn_ms)
    is_inner = nn.follows[1:-1] & nn.follows[2:]
    turns = (steps_ms[:-1] * steps_ms[1:] <= 0)[is_inner]
    return bool(turns.sum() < 2 * turns.size / 3 - _WAVE_Z * np.sqrt(8 * turns.size / 45))
