"""Turn the intervals that a reader found into a Recording, keeping gaps as gaps."""

from dataclasses import replace

import numpy as np

from hrvcore.core.arrays import Bools, Floats, Labels
from hrvcore.core.errors import HrvError
from hrvcore.core.recording import UNLABELLED, Recording, Source
from hrvcore.io.checks import excess_ms, follows_clock, is_explained
from hrvcore.io.guards import check_beats
from hrvcore.io.options import Request

# Arrival stamps lag by seconds and catch up. Only a longer lag that stays is lost data.
_LOST_AFTER_MS = 5_000
# Stamps in whole seconds scatter by one, so with no bursts a lag that stays shows sooner.
_LOST_SOONEST_MS = 1_500
# Losses too small to place, such as single beats, may put the beats this far behind the clock.
_MOST_BEHIND_MS = 20_000
_LONGEST_DROPOUT_MS = 86_400_000
_OVERFLOWED = 65_535  # what a 16-bit counter gives for no value


def from_intervals(
    rr_ms: Floats,
    request: Request,
    source: Source,
    stamps_s: Floats | None = None,
    *,
    stamps_are_beats: bool = False,
    labels: Labels | None = None,
    is_lost: Bools | None = None,
    pauses_ms: Floats | None = None,
) -> Recording:
    """Build a recording from intervals in which NaN marks an unreadable row.

    `stamps_s` gives each row's time, from which gaps are found. `labels` belong to the beat
    that ends each interval. `is_lost` marks rows that the device itself calls a dropout, and
    `pauses_ms` says how long it is known to have stopped before each row.
    """
    check_beats(rr_ms.size)
    is_absurd = (rr_ms > _LONGEST_DROPOUT_MS) | (rr_ms == _OVERFLOWED)
    rows = np.flatnonzero((rr_ms >= 0) & ~is_absurd)
    if not rows.size or not rr_ms[rows].any():
        raise HrvError(f"This {source.format} file holds no RR intervals. Check the export.")
    kept_ms = rr_ms[rows]
    # Without a clock, a lost row is taken to have lasted as long as a typical one.
    lost_ms = (np.diff(rows) - 1) * float(np.median(kept_ms[kept_ms > 0]))
    if stamps_s is not None and rows.size > 1:
        by_clock_ms = _lost_time_ms(kept_ms, stamps_s[rows], stamps_are_beats)
        lost_ms = np.where(by_clock_ms > 0, by_clock_ms, lost_ms)
    if pauses_ms is not None:
        lost_ms = np.maximum(lost_ms, pauses_ms[rows[1:]])
    before = np.flatnonzero(lost_ms > 0) + 1
    spans_ms = np.insert(kept_ms, before, lost_ms[before - 1])
    is_gap = np.insert(
        np.zeros(rows.size, bool) if is_lost is None else is_lost[rows], before, True
    )
    symbols = np.full(kept_ms.size, UNLABELLED) if labels is None else labels[rows]
    symbols = np.insert(symbols, np.append(0, before), UNLABELLED)
    times_s = np.concatenate([[0.0], np.cumsum(spans_ms) / 1000])
    recording = Recording(times_s, symbols, spans_ms, is_gap, request.name, source=source)
    if n_timed := int(((lost_ms > 0) & (np.diff(rows) == 1)).sum()):
        recording = warned(
            recording,
            f"The file's clock shows {count_text(n_timed, 'gap')} where beats are missing.",
        )
    if is_absurd.any():
        note = f"An interval of {rr_ms[is_absurd][0]:,.0f} ms is no measurement, and became a gap."
        recording = warned(recording, note)
    return with_skipped(recording, rr_ms.size - rows.size)


def to_ms(seconds: Floats) -> Floats:
    """Convert so that 0.812 s is exactly 812 ms; pNN50 turns on such ties."""
    return np.round(seconds * 1000, 9)


def with_skipped(recording: Recording, n_rows: int) -> Recording:
    if not n_rows:
        return recording
    total = recording.source.skipped_rows + n_rows
    others = [text for text in recording.source.warnings if not text.startswith("Skipped ")]
    note = f"Skipped {count_text(total, 'row')} without a usable value."
    source = replace(recording.source, skipped_rows=total, warnings=(*others, note))
    return replace(recording, source=source)


def warned(recording: Recording, *warnings: str) -> Recording:
    source = replace(recording.source, warnings=(*recording.source.warnings, *warnings))
    return replace(recording, source=source)


def described(recording: Recording, clause: str) -> Recording:
    description = f"{recording.source.description.removesuffix('.')}, {clause}."
    return replace(recording, source=replace(recording.source, description=description))


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _lost_time_ms(rr_ms: Floats, stamps_s: Floats, stamps_are_beats: bool) -> Floats:
    at_end_ms, at_start_ms = excess_ms(rr_ms, stamps_s)
    is_start = is_explained(at_start_ms).sum() > is_explained(at_end_ms).sum()
    unexplained_ms = at_start_ms if is_start and not stamps_are_beats else at_end_ms
    typical_ms = np.median(rr_ms)
    # Some apps count on from each packet's arrival: such stamps fit, but also slip backwards.
    is_exact = follows_clock(rr_ms, stamps_s) and np.mean(unexplained_ms < -50) < 0.005
    steps_ms = np.diff(stamps_s) * 1000
    # How long a clock that starts again had stood still is unknown.
    restarts_ms = np.where(steps_ms < -2 * _LOST_AFTER_MS, typical_ms, 0)
    if stamps_are_beats or is_exact:
        return np.where(unexplained_ms > 0.3 * typical_ms, np.round(unexplained_ms, 3), restarts_ms)
    if not (steps_ms > 0).any():
        return restarts_ms
    burst_ms = float(np.quantile(steps_ms[steps_ms > 0], 0.9, method="lower"))
    # A clock that is put back must not hide the gaps before. One stray stamp puts nothing back.
    is_put_back = (restarts_ms > 0) & (steps_ms + np.append(0, steps_ms[:-1]) < -_LOST_AFTER_MS)
    put_back_ms = np.append(0, np.cumsum(np.where(is_put_back, at_end_ms, 0)))
    lost_ms = _lasting_lags_ms(stamps_s * 1000 - put_back_ms - np.cumsum(rr_ms), burst_ms)
    return np.where(lost_ms > 0, lost_ms, restarts_ms)


def _lasting_lags_ms(lag_ms: Floats, burst_ms: float) -> Floats:
    """Return the time lost before each row but the first, from how far each stamp runs ahead.

    A late row catches up and lost time never does, so the time lost up to a row is the least lag
    from there on. A gap lies where that floor jumps. It takes all that the floor has risen since
    the gap before, or the rounding of thousands of stamps would add up to minutes.
    """
    floor_ms = np.fmin.accumulate(lag_ms[::-1])[::-1]
    floor_ms = np.fmax.accumulate(floor_ms)  # the last rows may have no stamp
    scatter_ms = np.nanquantile(lag_ms - floor_ms, 0.99)
    least_ms = np.clip(1.5 * scatter_ms, _LOST_SOONEST_MS, max(_LOST_AFTER_MS, 2 * burst_ms))
    is_lost = np.diff(floor_ms) > least_ms
    level_ms = np.maximum.accumulate(np.where(np.append(True, is_lost), floor_ms, -np.inf))
    is_lost |= np.diff((floor_ms - level_ms) // max(_MOST_BEHIND_MS, least_ms)) > 0
    lost_ms = np.zeros(is_lost.size)
    lost_ms[is_lost] = np.diff(floor_ms[1:][is_lost], prepend=floor_ms[0])
    return np.round(lost_ms, 3)
