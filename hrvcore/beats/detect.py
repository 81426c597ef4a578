"""Find the beats of an ECG: detect them, place them, and leave out what cannot be read."""

from contextlib import suppress
from dataclasses import fields, replace

import numpy as np

from hrvcore.beats.alignment import TWO_LEAD_DETECTOR, time_beats
from hrvcore.beats.conditioning import dead_stretches_s, downsampled, without_spikes
from hrvcore.beats.edits import merged_stretches, overlaps
from hrvcore.beats.envelope import Envelope, qrs_envelope
from hrvcore.beats.found import Beats, Found
from hrvcore.beats.leads import beat_apart
from hrvcore.beats.noise import noisy_stretches_s, stray_beats, unsure_beats
from hrvcore.beats.other_detectors import detect_with
from hrvcore.beats.placement import place_beats
from hrvcore.beats.quality import assess_beats, looks_like_fibrillation
from hrvcore.beats.rate_check import rate_doubt
from hrvcore.beats.sampling import check_sampling
from hrvcore.core.arrays import Bools, Floats
from hrvcore.core.errors import HrvError
from hrvcore.core.recording import Recording, Source, Waveform
from hrvcore.settings.detection import DETECTORS, Detection

_MIN_FS_HZ = 40
_ADVISED_FS_HZ = 100
_MIN_DURATION_S = 2.0
_MIN_BEATS = 3
_EDGE_S = 0.1  # the step into a dead stretch looks like a beat
_MIN_EDGE_CORRELATION = 0.9
_MIN_RR_S = 0.1
_MIN_SHARPNESS = 0.15
_MOSTLY_LOST = 0.5
_WARNING_START = "Beat detection: "
_DETECTED_FIELDS = ("beat_times_s", "labels", "spans_ms", "is_gap", "unreadable_s", "source")


class _NoHeartbeats(HrvError):
    """Holds the cause alone, to which ``detect_recording`` adds the remedy."""


def detect_recording(
    ecg: Waveform,
    detection: Detection | None = None,
    name: str = "recording",
    second_ecg: Waveform | None = None,
) -> Recording:
    """Find the beats of an ECG, in any unit and either polarity. A second lead helps in noise.

    Raises HrvError where there are none. Ventricular fibrillation has none either, but loads.
    """
    detection = detection or Detection()
    check_sampling(ecg, name, _MIN_FS_HZ, _MIN_DURATION_S)
    lead, delay_s = downsampled(ecg)
    smooth = without_spikes(lead)
    helpers = _second_leads(smooth, second_ecg, detection)
    found = None
    if smooth is not lead:
        with suppress(HrvError):  # in a channel of beat markers, the spikes are all there is
            found = _detect([smooth, *helpers], detection, name, delay_s)
    try:
        found = found or _detect([lead, *helpers], detection, name, delay_s)
    except _NoHeartbeats as cause:
        raise _refusal(ecg, name, str(cause)) from None
    return replace(
        found, ecg=ecg, second_ecg=second_ecg, source=replace(found.source, unit=ecg.unit)
    )


def redetect(recording: Recording, detection: Detection) -> Recording:
    """Replace a recording's beats, stored or detected, by a fresh detection on its ECG."""
    if recording.ecg is None:
        raise HrvError(f"{recording.name} holds no ECG to find beats in. Load a file with one.")
    found = detect_recording(recording.ecg, detection, recording.name, recording.second_ecg)
    kept = [text for text in recording.source.warnings if not text.startswith(_WARNING_START)]
    source = replace(
        recording.source,
        kind="ecg",
        detector=found.source.detector,
        warnings=(*kept, *found.source.warnings),
    )
    others = (field.name for field in fields(Recording) if field.name not in _DETECTED_FIELDS)
    return replace(found, source=source, **{name: getattr(recording, name) for name in others})


def _detect(leads: list[Waveform], detection: Detection, name: str, delay_s: float) -> Recording:
    lead = leads[0]
    dead_s = merged_stretches(dead_stretches_s(lead))
    if np.diff(dead_s).sum() > lead.duration_s - 0.5:
        raise _NoHeartbeats("the signal is a flat line")
    if len(leads) == 2:
        dead_s = _dead_in_both_s(dead_s, leads[1])

    envelope = qrs_envelope(lead)
    found = _find(leads, envelope, detection.method)
    beats = _timed(leads, found, detection)
    is_alive = ~_within(beats.times_s, dead_s + np.array([-_EDGE_S, _EDGE_S]))
    beats = beats[is_alive & (np.diff(beats.times_s, prepend=-1) > _MIN_RR_S)]

    readable, is_unsure = np.zeros((2, beats.times_s.size), bool)
    if beats.times_s.size >= _MIN_BEATS:
        quality = assess_beats(lead, envelope, beats)
        # Where the signal starts or stops, hum and half a beat both leave a peak.
        at_edge = np.minimum(beats.times_s, lead.duration_s - beats.times_s) < _EDGE_S
        kept = ~at_edge | (quality.correlation > _MIN_EDGE_CORRELATION)
        is_unsure = unsure_beats(beats, quality.contrast)[kept]
        beats, readable = beats[kept], quality.readable()[kept]
    notes = _shape_notes(lead, envelope, beats[readable])

    if detection.skip_unreadable:
        noisy_s = noisy_stretches_s(
            beats.times_s, is_unsure | ~readable, found.doubts_s, lead.duration_s
        )
        unreadable_s = merged_stretches(np.vstack([dead_s, noisy_s]))
        # A likely beat stays on show within its gap.
        times_s = beats.times_s[readable | (beats.probabilities > 0.5) & readable.any()]
        times_s = times_s[~stray_beats(times_s, unreadable_s)]
    else:
        if share := np.mean(~readable) if readable.size else 0:
            notes.append(f"{share:.1%} of the beats lie in noise and may be false")
        unreadable_s = dead_s if readable.size else np.array([[0.0, lead.duration_s]])
        times_s = beats.times_s
    recording = Recording.from_beats(times_s + delay_s, None, overlaps(times_s, unreadable_s), name)
    source = Source(
        kind="ecg",
        detector=TWO_LEAD_DETECTOR if len(leads) == 2 else DETECTORS[detection.method],
        warnings=tuple(f"{_WARNING_START}{note}." for note in notes + _limits(lead, unreadable_s)),
    )
    return replace(recording, source=source, unreadable_s=unreadable_s)


def _second_leads(first: Waveform, second: Waveform | None, detection: Detection) -> list[Waveform]:
    """Return the second lead if it can help. Other detectors, and peaks, belong to one lead."""
    is_default = detection.method == "hrvcore" and detection.placement == "template"
    if second is None or not (detection.use_second_lead and is_default):
        return []
    if second.fs_hz < _MIN_FS_HZ or second.duration_s < _MIN_DURATION_S:
        return []
    second = without_spikes(downsampled(second)[0])
    return [] if beat_apart(first, second) else [second]


def _dead_in_both_s(first_s: Floats, second_lead: Waveform) -> Floats:
    after_end_s = [[second_lead.duration_s, np.inf]]
    second_s = merged_stretches(np.vstack([dead_stretches_s(second_lead), after_end_s]))
    edges_s = np.unique(np.append(first_s, second_s))
    pieces_s = np.column_stack([edges_s[:-1], edges_s[1:]])
    middles_s = pieces_s.mean(axis=1)
    return merged_stretches(pieces_s[_within(middles_s, first_s) & _within(middles_s, second_s)])


def _find(leads: list[Waveform], envelope: Envelope, method: str) -> Found:
    if method != "hrvcore":
        rough_s = detect_with(method, leads[0], envelope)
        return Found(rough_s, np.full(rough_s.size, np.nan), np.empty(0))
    # This brings numba, which a recording without an ECG should not wait for.
    from hrvcore.beats.recheck import recheck
    from hrvcore.beats.tracking import track_beats

    return recheck(leads, envelope, track_beats(envelope))


def _timed(leads: list[Waveform], found: Found, detection: Detection) -> Beats:
    if detection.placement == "template":
        timing = time_beats(leads, found.rough_s, detection.polarity)
        times_s, errors_s, likeness = timing.times_s, timing.errors_s, timing.likeness
    else:
        times_s = place_beats(leads[0], found.rough_s, detection.placement, detection.polarity)
        errors_s, likeness = np.zeros(times_s.size), np.ones(times_s.size)
    return Beats(found.rough_s, found.probabilities, times_s, errors_s, likeness)


def _shape_notes(lead: Waveform, envelope: Envelope, readable: Beats) -> list[str]:
    """Refuse a signal without readable beats, and say where they are not those of a heart."""
    if not readable.times_s.size:
        if not looks_like_fibrillation(lead):
            raise _NoHeartbeats("it shows only noise, mains hum or too few beats")
        return ["this ECG shows waves but no distinct beats. Movement can cause that"]
    if np.median(envelope.sharpness(readable.rough_s)) < _MIN_SHARPNESS:
        return ["the peaks are too broad for R waves. Check that this channel is an ECG"]
    return []


def _refusal(ecg: Waveform, name: str, cause: str) -> HrvError:
    advice = rate_doubt(ecg) or (
        f"Check that the channel is an ECG, that the sampling rate of {ecg.fs_hz:g} Hz is right, "
        "and that the electrodes had contact."
    )
    return HrvError(
        f"There were no heartbeats found in {name}: {cause}. {advice} A rodent's ECG is too fast "
        "to be read; load its RR intervals instead."
    )


def _within(times_s: Floats, stretches_s: Floats) -> Bools:
    starts_s, ends_s = stretches_s.T
    return np.searchsorted(starts_s, times_s) > np.searchsorted(ends_s, times_s)


def _limits(ecg: Waveform, unreadable_s: Floats) -> list[str]:
    notes = []
    if lost_s := float(np.diff(unreadable_s).sum()):
        notes.append(
            f"{lost_s:,.1f} s of the ECG ({lost_s / ecg.duration_s:.1%}) could not be read, "
            "for noise or a lost signal, and count as gaps"
        )
        if lost_s > _MOSTLY_LOST * ecg.duration_s:
            notes[-1] += ". A wrong sampling rate can do the same, so check it"
    if ecg.fs_hz < _ADVISED_FS_HZ:
        notes.append(
            f"at {ecg.fs_hz:g} Hz the heart rate holds, but beat times are too coarse for RMSSD "
            "and HF power. Record at 250 Hz or more"
        )
    return notes
