"""The spectrum of the intervals and the power in its bands."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hrvcore.core.arrays import Floats
from hrvcore.core.errors import Undefined
from hrvcore.core.nn import NNSeries
from hrvcore.core.text import format_duration
from hrvcore.measures import psd
from hrvcore.measures.resample import (
    EvenSeries,
    bridged_share,
    find_dropouts,
    resample,
    shorten_pauses,
)
from hrvcore.measures.series import NO_VARIATION, varies
from hrvcore.settings import Settings
from hrvcore.settings.linear import Spectrum

ULF_FROM_S = 3 * 3600
# A window must hold this many cycles of the ULF edge to keep ULF out of VLF.
_ULF_WINDOW_CYCLES = 12
# From this overlap, squared Hann windows add up to a constant. With less, a wave as long as the
# window would count by where its crests happen to fall.
_ULF_OVERLAP_PCT = 67
_MOST_SAMPLES = 20_000_000


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float
    power_ms2: float
    peak_hz: float
    peak_on_edge: bool


@dataclass(frozen=True, eq=False)
class PowerSpectrum:
    """A spectrum with its bands. ULF is absent from a series under three hours.

    ``ar_order`` is the order of the autoregressive model, and None for the other methods.
    """

    method: str
    f_hz: Floats
    psd_ms2_hz: Floats
    bands: dict[str, Band]
    mean_rr_ms: float
    ar_order: int | None = None
    note: str = ""

    @property
    def total_ms2(self) -> float:
        return sum(band.power_ms2 for band in self.bands.values())

    def band(self, name: str) -> Band:
        if name not in self.bands:
            raise Undefined("Not split off: ULF is counted in VLF here.")
        return self.bands[name]

    def band_with_power(self, name: str) -> Band:
        """Return a band that a peak, a logarithm or a ratio can be taken of."""
        if self.band(name).power_ms2 <= 0:
            raise Undefined(f"Undefined: {name} has no power." if self.total_ms2 else NO_VARIATION)
        return self.bands[name]

    def share_pct(self, name: str, among: tuple[str, ...] = ()) -> float:
        """Return a band's share of some bands, by default of all."""
        whole_ms2 = sum(self.bands[other].power_ms2 for other in among or self.bands)
        if whole_ms2 <= 0:
            raise Undefined(NO_VARIATION)
        return 100 * self.band(name).power_ms2 / whole_ms2

    def coarsest_tick_ms(self, name: str) -> float:
        """Return the clock tick q whose rounding would make up a tenth of a band's power.

        Rounding each beat time adds the density (2/3) T q² sin²(π f T), where T is the mean RR.
        """
        band, rr_s = self.band(name), self.mean_rr_ms / 1000
        f_hz = np.linspace(band.low_hz, band.high_hz, 32)
        per_ms2 = np.trapezoid(2 / 3 * rr_s * np.sin(np.pi * f_hz * rr_s) ** 2, f_hz)
        return float(np.sqrt(0.1 * band.power_ms2 / per_ms2))


def measure_spectrum(nn: NNSeries, settings: Settings) -> PowerSpectrum:
    spectrum = settings.spectrum
    if np.ptp(shorten_pauses(nn)) * spectrum.resample_hz > _MOST_SAMPLES:
        raise Undefined("Too long for one spectrum at this resampling rate. Choose a segment.")
    has_ulf = splits_ulf(nn, spectrum)
    edges_hz = band_edges_hz(spectrum, has_ulf)
    top_hz = min(1.25 * spectrum.hf_high_hz, spectrum.resample_hz / 2)
    even = resample(nn, spectrum.resample_hz)
    (f_hz, psd_ms2_hz), ar_order = _estimate(nn, even, spectrum, top_hz, has_ulf)
    shown = np.searchsorted(f_hz, top_hz) + 1
    f_hz, psd_ms2_hz = f_hz[:shown], psd_ms2_hz[:shown]
    bands = {name: _integrate(f_hz, psd_ms2_hz, *edges) for name, edges in edges_hz.items()}
    note = _caveats(nn, even, spectrum, bands)
    mean_rr_ms = float(nn.nn_ms.mean())
    return PowerSpectrum(spectrum.method, f_hz, psd_ms2_hz, bands, mean_rr_ms, ar_order, note)


def band_edges_hz(spectrum: Spectrum, has_ulf: bool = False) -> dict[str, tuple[float, float]]:
    """Return the low and high edge of each band. Without ULF, VLF reaches down to 0 Hz."""
    ulf = {"ULF": (0.0, spectrum.ulf_high_hz)} if has_ulf else {}
    return ulf | {
        "VLF": (spectrum.ulf_high_hz if has_ulf else 0.0, spectrum.vlf_high_hz),
        "LF": (spectrum.vlf_high_hz, spectrum.lf_high_hz),
        "HF": (spectrum.lf_high_hz, spectrum.hf_high_hz),
    }


def describe_vlf(nn: NNSeries, settings: Settings) -> str:
    """Say which of its two meanings VLF has on this series."""
    low_hz, high_hz = band_edges_hz(settings.spectrum, splits_ulf(nn, settings.spectrum))["VLF"]
    return f"VLF is {low_hz:g} to {high_hz:g} Hz here."


def describe_total(nn: NNSeries, settings: Settings) -> str:
    """Say how much drift the total holds: Welch's window, which grows for ULF, loses part of it."""
    spectrum = settings.spectrum
    if spectrum.method != "welch":
        return ""
    window_s = welch_window_s(spectrum, splits_ulf(nn, spectrum))
    return f"The total omits some waves slower than {window_s:g} s."


def _estimate(
    nn: NNSeries, even: EvenSeries, spectrum: Spectrum, top_hz: float, has_ulf: bool
) -> tuple[psd.Density, int | None]:
    """Return the density by the chosen method, and the order of its model if it has one."""
    if not varies(nn.nn_ms):
        return psd.Density(np.linspace(0, top_hz, 256), np.zeros(256)), None
    if spectrum.method == "welch":
        window_s = welch_window_s(spectrum, has_ulf)
        spread = spectrum.placement == "spread"
        overlap_pct = max(spectrum.overlap_pct, _ULF_OVERLAP_PCT if has_ulf and spread else 0)
        return psd.welch(even, window_s, overlap_pct, has_ulf, spread), None
    if spectrum.method == "burg":
        model = psd.fit_burg(even, spectrum.ar_order)
        return psd.autoregressive(model, even.fs_hz, top_hz), model.order
    if spectrum.method == "akaike":
        at_heart_rate = resample(nn, len(nn) / nn.duration_s)
        model = psd.fit_burg_by_akaike(at_heart_rate)
        return psd.autoregressive(model, at_heart_rate.fs_hz, top_hz), model.order

    def untapered(drift_ms: Floats) -> psd.Density:
        if spectrum.method == "fft":
            return psd.periodogram(replace(even, values_ms=even.values_ms - drift_ms))
        steady_ms = nn.nn_ms - np.interp(nn.times_s, even.times_s, drift_ms)
        return psd.lomb_scargle(nn, steady_ms, top_hz)

    slow_edges_hz = [spectrum.ulf_high_hz] if has_ulf else []
    return _confine_drift(untapered, even, [*slow_edges_hz, spectrum.vlf_high_hz]), None


def _confine_drift(
    estimate_without: Callable[[Floats], psd.Density], even: EvenSeries, edges_hz: list[float]
) -> psd.Density:
    """Keep drift in the slowest band. With no taper, the step between the ends leaks into all.

    Above each edge, the density is that of the series less its waves under half that frequency.
    The power that had leaked goes back to the slowest band, so the total stays the variance.
    """
    from scipy.signal import butter, sosfiltfilt

    f_hz, leaky = estimate_without(np.zeros(even.valid.size))
    confined = leaky.copy()
    for edge_hz in edges_hz:
        low_pass = butter(4, edge_hz / 2, fs=even.fs_hz, output="sos")
        margin = min(round(8 * even.fs_hz / edge_hz), even.valid.size - 1)
        drift_ms = sosfiltfilt(low_pass, even.centred_ms, padlen=margin)
        # From the bin below the edge, since a band's integral interpolates from that one.
        first = max(int(np.searchsorted(f_hz, edge_hz)) - 1, 0)
        confined[first:] = estimate_without(drift_ms).psd_ms2_hz[first:]
    slowest = slice(max(int(np.searchsorted(f_hz, edges_hz[0])) - 1, 0))
    slowest_ms2 = np.trapezoid(confined[slowest], f_hz[slowest])
    leaked_ms2 = np.trapezoid(leaky - confined, f_hz)
    if slowest_ms2 > 0 and leaked_ms2 > 0:
        confined[slowest] *= 1 + leaked_ms2 / slowest_ms2
    return psd.Density(f_hz, confined)


def reaches_ulf(nn: NNSeries) -> bool:
    """Tell whether the series spans three hours, and its beats cover nearly as much."""
    spans_enough = nn.end_s - nn.start_s >= ULF_FROM_S - 5  # the first and last beats fall inside
    return spans_enough and nn.duration_s >= 0.95 * ULF_FROM_S


def splits_ulf(nn: NNSeries, spectrum: Spectrum) -> bool:
    return spectrum.split_ulf and reaches_ulf(nn)


def welch_window_s(spectrum: Spectrum, has_ulf: bool) -> float:
    shortest_s = round(_ULF_WINDOW_CYCLES / spectrum.ulf_high_hz) if has_ulf else 0
    return max(spectrum.window_s, shortest_s)


def _integrate(f_hz: Floats, psd_ms2_hz: Floats, low_hz: float, high_hz: float) -> Band:
    """Integrate exactly to the edges, so that neighbouring bands share no power and lose none."""
    grid_hz = np.concatenate([[low_hz], f_hz[(f_hz > low_hz) & (f_hz < high_hz)], [high_hz]])
    density = np.interp(grid_hz, f_hz, psd_ms2_hz)
    peak = int(density.argmax())
    power_ms2 = float(np.trapezoid(density, grid_hz))
    return Band(low_hz, high_hz, power_ms2, float(grid_hz[peak]), peak in (0, grid_hz.size - 1))


def _caveats(nn: NNSeries, even: EvenSeries, spectrum: Spectrum, bands: dict[str, Band]) -> str:
    notes, has_ulf = [], "ULF" in bands
    after = find_dropouts(nn)
    dropouts_s = (nn.times_s[after] - nn.times_s[after - 1]).sum()
    bridged_pct = 100 * bridged_share(nn)
    if dropouts_s > 0.01 * (nn.end_s - nn.start_s):
        notes.append(f"Gaps of {format_duration(dropouts_s)} in all are left out of the spectrum.")
    if bridged_pct > 5:
        notes.append(f"Short gaps take {bridged_pct:.0f}% of the time, which distorts HF most.")
    nyquist_hz = 0.5 * len(nn) / nn.duration_s
    if nyquist_hz < spectrum.hf_high_hz:
        notes.append(f"At this heart rate no rhythm above {nyquist_hz:.2f} Hz can be seen.")
    if spectrum.method == "welch" and spectrum.placement == "from_start":
        window_s = welch_window_s(spectrum, has_ulf)
        unread_s = psd.welch_unread_s(even, window_s, spectrum.overlap_pct)
        if unread_s > 0.1 * even.valid.size / even.fs_hz:
            notes.append(f"The last {unread_s:.0f} s fill no Welch window and are unused.")
    if has_ulf and spectrum.method in ("burg", "akaike"):
        notes.append("A Burg model of this order cannot tell ULF from VLF.")
    if spectrum.method == "burg" and bands["VLF"].power_ms2 > 100 * bands["LF"].power_ms2:
        notes.append("Drift this strong leaks into LF in a Burg model. Detrend, or use Welch.")
    return " ".join(notes)
