"""Breathing, and how the heart follows it. These indices read the recording's signals."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from hrvcore.breathing.find import LEAST_BEATS, LEAST_DURATION_S, Breathing
from hrvcore.catalog.evaluate import Estimate, evidence
from hrvcore.catalog.index import FRACTION, SIGNED, Index, Noted
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Recording
from hrvcore.core.text import format_duration, format_number
from hrvcore.measures.breathing import (
    BreathingAndHeart,
    find_fast_power,
    follow_with_band,
    measure_breathing,
    measure_coupling,
)
from hrvcore.measures.sinus_arrhythmia import (
    PORGES_BOHRER_HZ,
    SinusArrhythmia,
    measure_peak_to_trough,
    measure_porges_bohrer,
    share_left_by_cubic,
)
from hrvcore.measures.states import join_notes
from hrvcore.settings import Settings

REFERENCES = {
    "Bailón 2007": "Bailón R, Laguna P, Mainardi L, Sörnmo L (2007). Analysis of heart rate "
    "variability using time-varying frequency bands based on respiratory frequency. Proc 29th "
    "Annu Int Conf IEEE EMBS, Lyon.",
    "Makowski 2021": "Makowski D, Pham T, Lau ZJ, Brammer JC, Lespinasse F, Pham H, Schölzel C, "
    "Chen SHA (2021). NeuroKit2: a Python toolbox for neurophysiological signal processing. "
    "Behav Res Methods 53:1689–1696.",
    "Carter 1973": "Carter GC, Knapp CH, Nuttall AH (1973). Estimation of the magnitude-squared "
    "coherence function via overlapped fast Fourier transform processing. IEEE Trans Audio "
    "Electroacoust 21:337–344.",
}

_CHANGING_PER_MIN = 5
_LONGEST_UNASKED_S = 3600
_BLOOD_PRESSURE_HZ = 0.11
_LEAST_SHARE_LEFT = 0.8
_MOST_OUTSIDE_SHARE, _LEAST_OUTSIDE_MINUTES = 1 / 3, 2


def warn_of_breathing(
    estimates: Mapping[str, Estimate], nn: NNSeries, settings: Settings, recording: Recording
) -> tuple[str, ...]:
    """Warn where the breathing lies outside HF and the estimates hold LF, HF or the rate itself.

    Beyond an hour, the breathing is not sought for the warning alone. Where no rate is known, or
    only one guessed from the intervals, power above HF is warned of instead.
    """
    keys = [key for key, estimate in estimates.items() if estimate.value is not None]
    has_bands = any({"lf", "hf"} & set(key.split("_")) for key in keys)
    if RATE.key in keys or (has_bands and nn.end_s - nn.start_s <= _LONGEST_UNASKED_S):
        with suppress(Undefined):
            breathing = evidence(nn, measure_breathing, settings, recording).breathing
            if (warnings := _warn_of_rate(breathing, settings)) or breathing.source != "intervals":
                return warnings
    return _warn_of_fast_power(nn, settings) if has_bands else ()


def _warn_of_fast_power(nn: NNSeries, settings: Settings) -> tuple[str, ...]:
    try:
        fast = evidence(nn, find_fast_power, settings)
    except Undefined:
        return ()
    if fast is None:
        return ()
    peak = f", around {60 * fast.peak_hz:.0f} a minute" if fast.peak_hz else ""
    return (
        f"Much power lies above the HF band: {format_number(fast.power_ms2)} ms²{peak}. "
        f"Breathing faster than {60 * settings.spectrum.hf_high_hz:.3g} a minute, as in infants "
        "and in exercise, counts in no band, so HF is then too low and LF/HF too high. Raise the "
        "HF upper edge to take it in.",
    )


def _warn_of_rate(breathing: Breathing, settings: Settings) -> tuple[str, ...]:
    low_per_min, high_per_min = 60 * settings.spectrum.lf_high_hz, 60 * settings.spectrum.hf_high_hz
    rates_per_min = breathing.rates_per_min[np.isfinite(breathing.rates_per_min)]
    verb = "seems to be" if breathing.source == "intervals" else "is"
    for side, fate, is_outside in (
        ("below", "as LF", lambda rates: rates < low_per_min),
        ("above", "in no band", lambda rates: rates > high_per_min),
    ):
        outside = rates_per_min[is_outside(rates_per_min)]
        if is_outside(breathing.rate_per_min):
            rate = f"{breathing.rate_per_min:.1f} a minute"
        elif outside.size >= max(_MOST_OUTSIDE_SHARE * rates_per_min.size, _LEAST_OUTSIDE_MINUTES):
            rate = f"about {np.median(outside):.1f} a minute for {outside.size:,} minutes"
        else:
            continue
        return (
            f"The breathing rate {verb} {rate}, {side} the HF band of {low_per_min:.3g} to "
            f"{high_per_min:.3g} a minute. Its wave counts {fate}, so HF and LF/HF mislead. Use "
            "the power in the breathing band, among the breathing indices.",
        )
    return ()


def _read_rate(found: BreathingAndHeart) -> Noted:
    breathing = found.breathing
    low, high = breathing.range_per_min
    changes = f" It changes, mostly between {low:.0f} and {high:.0f} a minute."
    note = breathing.origin + changes * (high - low > _CHANGING_PER_MIN)
    return Noted(breathing.rate_per_min, note)


def _read_band(found: BreathingAndHeart) -> Noted:
    band = follow_with_band(found)
    note = f"From {band.low_hz:.2f} to {band.high_hz:.2f} Hz."
    if band.low_hz < _BLOOD_PRESSURE_HZ:
        note += " This takes in the waves of blood pressure too."
    return Noted(band.power_ms2, note)


def _read_peak_to_trough(found: BreathingAndHeart) -> Noted:
    size = measure_peak_to_trough(found)
    return Noted(size.value, join_notes(_describe_use(found, size), _describe_wave(found)))


def _read_porges_bohrer(found: BreathingAndHeart) -> Noted:
    found.require_wave()
    (low_hz, high_hz), breathing_hz = PORGES_BOHRER_HZ, found.breathing.rate_per_min / 60
    if not low_hz <= breathing_hz <= high_hz:
        raise Undefined(f"Undefined: the breathing lies outside its {low_hz} to {high_hz} Hz.")
    size, note = measure_porges_bohrer(found), ""
    if (share := share_left_by_cubic(breathing_hz)) < _LEAST_SHARE_LEFT:
        note = (
            f"Low by about {-np.log(share):.1f}: with breathing this slow, the method's trend line "
            f"takes {1 - share:.0%} of the wave's variance."
        )
    return Noted(size.value, join_notes(note, _describe_use(found, size)))


def _read_coherence(found: BreathingAndHeart) -> Noted:
    coupling = measure_coupling(found)
    note = f"Chance alone gives up to {coupling.chance:.2f}. {_describe_wave(found)}"
    return Noted(coupling.coherence, note.strip())


def _read_phase(found: BreathingAndHeart) -> Noted:
    if not found.breathing.is_measured:
        raise Undefined("Undefined: only a breathing sensor says which way is in and which is out.")
    coupling = measure_coupling(found)
    if coupling.coherence <= coupling.chance:
        raise Undefined("Undefined: the heart rate follows the breath no more than by chance.")
    note = (
        "A CO2 sensor lags the breath, often by seconds, and that is part of this phase."
        if found.breathing.source == "co2"
        else "Assumes that the sensor rises as the lungs fill."
    )
    return Noted(float(coupling.phases_deg[coupling.at]), note)


def _describe_use(found: BreathingAndHeart, size: SinusArrhythmia) -> str:
    is_part = size.used_s < 0.75 * found.nn.duration_s
    return f"From {format_duration(size.used_s)} of unbroken beats and clear breathing." * is_part


def _describe_wave(found: BreathingAndHeart) -> str:
    if found.breathing.source == "co2":
        return "The breaths are timed by CO2, which lags."
    return "" if found.breathing.is_measured else "The breaths are inferred from the ECG."


_declare = partial(
    Index,
    family="breathing",
    measure=measure_breathing,
    min_beats=LEAST_BEATS,
    min_duration_s=LEAST_DURATION_S,
    reads_signals=True,
)

RATE = _declare(
    "breathing_rate_per_min",
    "Breathing rate",
    "/min",
    read=_read_rate,
    meaning="Breaths a minute; HF holds the breathing only between 9 and 24.",
    source="Makowski 2021",
)
INDICES = (
    RATE,
    _declare(
        "breathing_band_ms2",
        "Power in the breathing band",
        "ms²",
        read=_read_band,
        meaning="HF power in a band that follows the breathing, however slow or fast.",
        source="Bailón 2007",
    ),
    _declare(
        "rsa_peak_to_trough_ms",
        "RSA, peak to trough",
        "ms",
        read=_read_peak_to_trough,
        meaning="The longest interval while breathing out less the shortest while breathing in.",
        source="Makowski 2021",
    ),
    _declare(
        "rsa_porges_bohrer",
        "RSA, Porges-Bohrer",
        "ln ms²",
        read=_read_porges_bohrer,
        meaning="The logarithm of the variance at usual breathing rates, in epochs of 30 s.",
        source="Makowski 2021",
        bounds=SIGNED,
    ),
    _declare(
        "breathing_coherence",
        "Coherence with breathing",
        "",
        read=_read_coherence,
        meaning="How steadily the heart rate follows the breath, from 0 (not at all) to 1.",
        source="Carter 1973",
        min_duration_s=120,
        bounds=FRACTION,
    ),
    _declare(
        "breathing_phase_deg",
        "Phase against breathing",
        "°",
        read=_read_phase,
        meaning="How long before the lungs are fullest the heart rate peaks; a breath is 360°.",
        source="Carter 1973",
        min_duration_s=120,
        bounds=(-180.0, 180.0),
        kind="angle",
    ),
)
