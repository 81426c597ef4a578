"""How the heart follows the breath: the power at its rate, and the coherence and phase."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from hrvcore.breathing.find import Breathing, find_breathing
from hrvcore.breathing.rates import WAVE_HZ
from hrvcore.core.arrays import Floats, spread_starts, true_runs
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Recording
from hrvcore.measures import psd
from hrvcore.measures.frequency import Band, measure_spectrum
from hrvcore.measures.resample import resample
from hrvcore.measures.series import require_variation, varies
from hrvcore.settings import Settings

BAND_REACH_HZ = 0.05
_WINDOW_S = 40
_LEAST_WINDOWS = 4
_SHOWN_TO_HZ = 1.0
_FASTEST_BREATH_HZ = 1.5  # 90 a minute, beyond a crying newborn
_FAST_HEART_BPM = 110  # no adult at rest
_LEAST_SHARE_OF_HF = 0.5  # from here on, HF lacks a third of the fast power
_PEAK_OVER_TROUGH = 3  # the noise of a strap or a camera seldom rises so far
_OVERLAP_WORTH = 0.95  # of an independent window, for Hann windows that overlap by half


@dataclass(frozen=True, eq=False)
class Coupling:
    """Coherence and phase of the heart rate against the breathing wave.

    Attributes
    ----------
    phases_deg
        Above 0 where the heart rate peaks before the lungs are fullest.
    at
        The position of the breathing rate in ``f_hz``.
    chance
        The coherence that unrelated signals exceed one time in twenty.
    """

    f_hz: Floats
    coherences: Floats
    phases_deg: Floats
    at: int
    chance: float

    @property
    def coherence(self) -> float:
        return float(self.coherences[self.at])


@dataclass(frozen=True)
class FastPower:
    """The power between the top of HF and half the heart rate, and the middle of its peak."""

    power_ms2: float
    peak_hz: float | None


@dataclass(frozen=True, eq=False)
class BreathingAndHeart:
    """The breathing beside the intervals of the same stretch."""

    breathing: Breathing
    nn: NNSeries
    settings: Settings

    def require_wave(self) -> Floats:
        if self.breathing.wave is None:
            raise Undefined(
                "Undefined: this needs a breathing wave that is independent of the intervals, "
                "from a breathing sensor or from an ECG that shows it clearly."
            )
        return self.breathing.wave


def measure_breathing(nn: NNSeries, settings: Settings, recording: Recording) -> BreathingAndHeart:
    if settings.cleaning.species != "human":
        raise Undefined("Undefined: breathing is found at human rates only.")
    return BreathingAndHeart(find_breathing(recording, nn), nn, settings)


def follow_with_band(found: BreathingAndHeart) -> Band:
    """Integrate the spectrum over the rates of breathing, and 0.05 Hz to either side."""
    spectrum = found.settings.spectrum
    slowest_hz, fastest_hz = np.array(found.breathing.range_per_min) / 60
    low_hz = max(slowest_hz - BAND_REACH_HZ, spectrum.vlf_high_hz + 1e-9)
    high_hz = fastest_hz + BAND_REACH_HZ
    if not low_hz < slowest_hz or high_hz > spectrum.resample_hz / 2:
        raise Undefined("Undefined: the breathing lies in VLF, or above half the resampling rate.")
    _require_enough_beats(found)
    moved = replace(spectrum, lf_high_hz=float(low_hz), hf_high_hz=float(high_hz))
    return measure_spectrum(found.nn, replace(found.settings, spectrum=moved)).band("HF")


def find_fast_power(nn: NNSeries, settings: Settings) -> FastPower | None:
    """Look above HF for the power of fast breathing, where no one rate of breathing is known.

    It must exceed half of HF. Noise can do so too, so it must also form a peak, or belong to a
    heart as fast as an infant's or a runner's, whose owner is unlikely to breathe slowly.
    """
    spectrum, heart_hz = settings.spectrum, len(nn) / nn.duration_s
    top_hz = min(heart_hz / 2, _FASTEST_BREATH_HZ, spectrum.resample_hz / 2)
    if settings.cleaning.species != "human" or top_hz < spectrum.hf_high_hz + 2 * BAND_REACH_HZ:
        return None
    even = resample(nn, spectrum.resample_hz)
    f_hz, density = psd.welch(even, spectrum.window_s, spectrum.overlap_pct, keep_drift=False)
    power_ms2 = density * f_hz[1]
    low, high, top = np.searchsorted(f_hz, [spectrum.lf_high_hz, spectrum.hf_high_hz, top_hz])
    above_ms2, hf_ms2 = float(power_ms2[high:top].sum()), power_ms2[low:high].sum()
    if above_ms2 <= _LEAST_SHARE_OF_HF * hf_ms2 or not varies(nn.nn_ms):
        return None
    nearby_ms2 = uniform_filter1d(power_ms2, 2 * round(BAND_REACH_HZ / f_hz[1]) + 1)
    peak = high + int(nearby_ms2[high:top].argmax())
    troughs_ms2 = nearby_ms2[low : peak + 1].min(), nearby_ms2[peak:top].min()
    if nearby_ms2[peak] > _PEAK_OVER_TROUGH * max(troughs_ms2):
        runs = high + true_runs(nearby_ms2[high:top] > nearby_ms2[peak] / 2)
        near = slice(*runs[np.searchsorted(runs[:, 1], peak, side="right")])
        return FastPower(above_ms2, float(np.average(f_hz[near], weights=power_ms2[near])))
    return FastPower(above_ms2, None) if 60 * heart_hz > _FAST_HEART_BPM else None


def measure_coupling(found: BreathingAndHeart) -> Coupling:
    """Return Welch's coherence |Pxy|² / (Pxx Pyy) and the phase of Pxy.

    Windows of 40 s overlap by half or a little more. None spans a dropout, or a minute without
    clear breathing.
    """
    wave, nn, grid_s = found.require_wave(), found.nn, found.breathing.minutes.times_s
    require_variation(nn.nn_ms)
    _require_enough_beats(found)
    # An interval belongs to its middle. At its end it would lag by half a beat.
    even = resample(NNSeries(nn.times_s - nn.nn_ms / 2000, nn.nn_ms, nn.follows), WAVE_HZ)
    speed = -np.interp(grid_s, even.times_s, even.values_ms)
    usable = found.breathing.is_clear & (np.interp(grid_s, even.times_s, even.valid) == 1)
    width = round(_WINDOW_S * WAVE_HZ)
    runs = [(first, stop) for first, stop in true_runs(usable).tolist() if stop - first >= width]
    starts = [
        first + start
        for first, stop in runs
        for start in spread_starts(stop - first, width, width / 2)
    ]
    # Windows that overlap by more than half say no more than those that overlap by half would.
    n_windows = sum(2 * (stop - first) / width - 1 for first, stop in runs)
    if n_windows < _LEAST_WINDOWS:
        raise Undefined("Too short: coherence needs 2 min of clear breathing and unbroken beats.")

    f_hz = np.fft.rfftfreq(2 * width, 1 / WAVE_HZ)
    f_hz = f_hz[f_hz <= _SHOWN_TO_HZ + BAND_REACH_HZ]
    windows = np.array([wave, speed])[:, np.add.outer(starts, np.arange(width))]
    windows = (windows - windows.mean(axis=2, keepdims=True)) * np.hanning(width + 1)[:-1]
    breath, heart = np.fft.rfft(windows, 2 * width)[..., : f_hz.size]
    cross = np.mean(breath.conj() * heart, axis=0)
    powers = np.mean(np.abs(breath) ** 2, axis=0) * np.mean(np.abs(heart) ** 2, axis=0)
    return Coupling(
        f_hz,
        np.minimum(np.abs(cross) ** 2 / (powers + 1e-300), 1),
        np.degrees(np.angle(cross)),
        at=int(np.abs(f_hz - found.breathing.rate_per_min / 60).argmin()),
        chance=1 - 0.05 ** (1 / (_OVERLAP_WORTH * n_windows - 1)),
    )


def _require_enough_beats(found: BreathingAndHeart) -> None:
    if found.breathing.rate_per_min > 30_000 / found.nn.nn_ms.mean():
        raise Undefined("Undefined: with under two beats a breath, the intervals cannot follow it.")
