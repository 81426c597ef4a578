"""A recording as it was read: beats, their labels, the ECG if any. Immutable."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hrvcore.core.arrays import Bools, Floats, Labels, fingerprint, frozen
from hrvcore.core.errors import HrvError
from hrvcore.core.limits import MAX_BEATS, MAX_DURATION_S, MAX_ECG_SAMPLES

# Labels are WFDB beat symbols. UNLABELLED marks a beat that nobody has judged.
UNLABELLED = "?"
# Beats that start in the sinus node; bundle branch block changes their shape, not their timing.
SINUS_LABELS = ("N", "L", "R", "B")
# No recorder counts so far. Larger values are damage or stand for "missing", and would overflow.
_LARGEST_SAMPLE = 1e12


@dataclass(frozen=True, eq=False)
class Waveform:
    """One ECG lead, pulse wave or breathing wave.

    Sample 0 lies at time 0 of the recording, and NaN marks a missing sample.
    """

    signal: Floats
    fs_hz: float
    unit: str = ""

    def __post_init__(self) -> None:
        if np.size(self.signal) > MAX_ECG_SAMPLES:
            raise HrvError(
                f"The signal is over the limit of {MAX_ECG_SAMPLES:,} samples. Split it into parts."
            )
        signal = frozen(self.signal, np.float32)
        highest, lowest = np.fmax.reduce(signal, initial=0), np.fmin.reduce(signal, initial=0)
        if max(highest, -lowest) > _LARGEST_SAMPLE:
            signal = frozen(np.where(np.abs(signal) > _LARGEST_SAMPLE, np.nan, signal), np.float32)
        object.__setattr__(self, "signal", signal)

    @property
    def duration_s(self) -> float:
        return self.signal.size / self.fs_hz

    @cached_property
    def digest(self) -> str:
        return fingerprint(self.signal, self.fs_hz, self.unit)


@dataclass(frozen=True)
class Source:
    """What the file was taken for, so that the user can check it."""

    format: str = "values in memory"
    kind: str = "rr"  # "rr", "beat_times", "ecg", "pulse" or "annotations"
    description: str = ""
    channel: str = ""
    channels: tuple[str, ...] = ()
    unit: str = ""
    detector: str = ""  # empty where the beats came with the file
    skipped_rows: int = 0
    warnings: tuple[str, ...] = ()
    synthetic: bool = False
    path: str = ""  # as it was uploaded, with its folders
    person: str = ""  # which of the file's recordings, where it holds several


@dataclass(frozen=True)
class Episode:
    """A named stretch: a rhythm such as ``AFIB``, or an event marker, which may have no length."""

    start_s: float
    end_s: float
    label: str


@dataclass(frozen=True, eq=False)
class Recording:
    """Beats before any cleaning. Build one with ``read`` or a ``from_`` method.

    Attributes
    ----------
    beat_times_s
        Time of each beat from the start of the recording.
    labels
        One WFDB symbol for each beat, ``?`` where there is none.
    spans_ms
        Time from each beat to the next. Kept apart from the times so that values stay exact.
    is_gap
        True for a span in which beats were lost, which is therefore no RR interval.
    name
        What tables and reports call it.
    ecg
        The ECG lead, with ``signal`` and ``fs_hz``; or None.
    source
        What the file was taken for: see ``source.description`` and ``source.warnings``.
    start_time
        The clock time of the start, where the file gives it.
    unreadable_s
        (start, end) rows of ECG that could not be read, or that the user excluded.
    rhythms
        The rhythm labels that came with the file.
    events
        The event markers that came with the file.
    second_ecg, pulse, breathing
        Another ECG lead, a pulse wave and a breathing wave, where the file has them.

    Examples
    --------
    >>> Recording.from_rr([812, 798, 805], name="rest")
    Recording('rest', 4 beats, 2 s)
    """

    beat_times_s: Floats
    labels: Labels
    spans_ms: Floats
    is_gap: Bools
    name: str = "recording"
    ecg: Waveform | None = None
    source: Source = field(default_factory=Source)
    start_time: datetime | None = None
    unreadable_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    rhythms: tuple[Episode, ...] = ()
    events: tuple[Episode, ...] = ()
    second_ecg: Waveform | None = None
    pulse: Waveform | None = None
    breathing: Waveform | None = None

    def __post_init__(self) -> None:
        types = {"beat_times_s": float, "labels": "<U1", "spans_ms": float, "is_gap": bool}
        for name, dtype in (types | {"unreadable_s": float}).items():
            object.__setattr__(self, name, frozen(getattr(self, name), dtype))  # type: ignore[arg-type]
        n_beats = self.beat_times_s.size
        _check_beat_count(n_beats)
        n_spans = max(n_beats - 1, 0)
        if (self.labels.size, self.spans_ms.size, self.is_gap.size) != (n_beats, n_spans, n_spans):
            raise HrvError("Give one label for each beat and one gap flag for each interval.")
        if not np.isfinite(self.beat_times_s).all() or (self.spans_ms < 0).any():
            raise HrvError("Beat times must be finite and rising. Check the order of the rows.")
        if self.duration_s > MAX_DURATION_S:
            raise HrvError(
                f"The beats span more than the limit of {MAX_DURATION_S // 86_400} days. "
                "Check the unit, or split the recording."
            )

    @classmethod
    def from_rr(cls, rr_ms: ArrayLike, name: str = "recording") -> Recording:
        """Build a recording from consecutive RR intervals.

        Parameters
        ----------
        rr_ms
            The time from each beat to the next, in milliseconds.
        name
            What tables and reports call it.

        Returns
        -------
        Recording
            Its first beat lies at 0 s.

        Examples
        --------
        >>> Recording.from_rr([800, 750]).beat_times_s.tolist()
        [0.0, 0.8, 1.55]
        """
        spans_ms = _as_vector(rr_ms, "RR intervals")
        _check_beat_count(spans_ms.size)
        if not spans_ms.size or not np.isfinite(spans_ms).all() or (spans_ms < 0).any():
            raise HrvError(
                "RR intervals must be one or more finite, positive numbers in ms. "
                "Remove missing and negative values."
            )
        times_s = np.concatenate([[0.0], np.cumsum(spans_ms) / 1000])
        labels = np.full(times_s.size, UNLABELLED)
        return cls(times_s, labels, spans_ms, np.zeros(spans_ms.size, bool), name)

    @classmethod
    def from_beats(
        cls,
        times_s: ArrayLike,
        labels: ArrayLike | None = None,
        is_gap: ArrayLike | None = None,
        name: str = "recording",
    ) -> Recording:
        """Build a recording from the times of its beats.

        Parameters
        ----------
        times_s
            Rising times in seconds from the start of the recording.
        labels
            One WFDB symbol for each beat, such as ``N`` (normal) or ``V`` (ventricular).
        is_gap
            For each span between two beats, whether beats were lost in it.
        name
            What tables and reports call it.

        Returns
        -------
        Recording

        Examples
        --------
        >>> Recording.from_beats([0, 0.8, 9.0, 9.9], is_gap=[False, True, False]).rr_ms.tolist()
        [800.0, 900.0]
        """
        times = _as_vector(times_s, "Beat times")
        # Rounding to a nanosecond makes equal intervals equal, whatever their place in the day.
        spans_ms = np.round(np.diff(times) * 1000, 6)
        return cls(
            times,
            np.full(times.size, UNLABELLED) if labels is None else np.asarray(labels),
            spans_ms,
            np.zeros(spans_ms.size, bool) if is_gap is None else np.asarray(is_gap),
            name,
        )

    @classmethod
    def from_ecg(cls, signal: ArrayLike, fs_hz: float, name: str = "recording") -> Recording:
        """Build a recording by finding the beats of one ECG lead.

        Parameters
        ----------
        signal
            The samples, in any unit and either polarity. NaN marks a missing sample.
        fs_hz
            The sampling rate.
        name
            What tables and reports call it.

        Returns
        -------
        Recording
            Stretches that cannot be read are gaps. ``source.warnings`` questions a wrong rate.

        Raises
        ------
        HrvError
            If the signal shows no heartbeats.

        Examples
        --------
        >>> time_s = np.arange(0, 30, 1 / 250)
        >>> spikes = np.exp(-(((time_s % 0.8 - 0.4) / 0.012) ** 2))
        >>> round(Recording.from_ecg(spikes, 250).rr_ms.mean())
        800
        """
        from hrvcore.beats.detect import detect_recording
        from hrvcore.beats.rate_check import with_rate_checked

        samples = _as_vector(signal, "The ECG samples", np.float32)
        return with_rate_checked(detect_recording(Waveform(samples, fs_hz), name=name))

    @classmethod
    def from_ppg(cls, signal: ArrayLike, fs_hz: float, name: str = "recording") -> Recording:
        """Build a recording by finding the pulses of a pulse wave (photoplethysmogram).

        Its indices describe pulse rate variability, which is close to HRV only at rest.

        Parameters
        ----------
        signal
            The samples, in any unit and either way up. NaN marks a missing sample.
        fs_hz
            The sampling rate.
        name
            What tables and reports call it.

        Returns
        -------
        Recording
            Each beat lies on the upstroke of its pulse. Stretches that cannot be read are gaps.

        Raises
        ------
        HrvError
            If the signal shows no pulses.

        Examples
        --------
        >>> since_pulse_s = np.arange(0, 60, 1 / 100) % 0.8
        >>> wave = since_pulse_s**2 * np.exp(-since_pulse_s / 0.08)
        >>> round(Recording.from_ppg(wave, 100).rr_ms.mean())
        800
        """
        from hrvcore.beats.pulse.detect import detect_pulse_recording

        samples = _as_vector(signal, "The pulse samples", np.float32)
        return detect_pulse_recording(Waveform(samples, fs_hz), name=name)

    @property
    def rr_ms(self) -> Floats:
        """Every beat-to-beat interval as recorded; gaps are left out."""
        return self.spans_ms[~self.is_gap]

    @property
    def is_pulse(self) -> bool:
        """True where the beats were timed on a pulse wave."""
        return self.source.kind == "pulse"

    @property
    def wave(self) -> Waveform | None:
        """The signal to which the beats belong."""
        return self.pulse if self.is_pulse else self.ecg

    @property
    def duration_s(self) -> float:
        last_beat_s = float(self.beat_times_s[-1]) if self.beat_times_s.size else 0.0
        return max(last_beat_s, self.wave.duration_s if self.wave else 0.0)

    @property
    def n_bytes(self) -> int:
        parts = (getattr(self, declared.name) for declared in fields(self))
        arrays = (part.signal if isinstance(part, Waveform) else part for part in parts)
        return sum(array.nbytes for array in arrays if isinstance(array, np.ndarray))

    @cached_property
    def digest(self) -> str:
        return fingerprint(*(getattr(self, f.name) for f in fields(self)))

    def __repr__(self) -> str:
        return f"Recording({self.name!r}, {self.beat_times_s.size} beats, {self.duration_s:.0f} s)"


def _check_beat_count(n_beats: int) -> None:
    if n_beats > MAX_BEATS:
        raise HrvError(
            f"The recording is over the limit of {MAX_BEATS:,} beats. Split it into parts."
        )


def _as_vector(values: ArrayLike, what: str, dtype: type = float) -> Floats:
    try:
        vector: Floats = np.asarray(values, dtype=dtype)
    except (TypeError, ValueError):
        raise HrvError(f"{what} must be numbers.") from None
    if sum(size > 1 for size in vector.shape) > 1:
        raise HrvError(f"{what} must be one column, not a table of shape {vector.shape}.")
    return vector.reshape(-1)
