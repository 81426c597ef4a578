"""Parameters of detrending, the time domain and the spectrum."""

from dataclasses import dataclass

from hrvcore.core.errors import HrvError
from hrvcore.settings.base import Section, param

SPECTRUM_METHODS = {
    "welch": "Welch",
    "fft": "Plain FFT",
    "burg": "Burg autoregressive",
    "akaike": "Burg, order by Akaike",
    "lomb": "Lomb-Scargle",
}


@dataclass(frozen=True)
class Detrending(Section):
    method: str = param(
        "none",
        "Detrending",
        "Removes slow drift before any variability index is computed.",
        choices={"none": "None", "linear": "Straight line", "priors": "Smoothness priors"},
    )
    smoothing: float = param(
        500.0,
        "Smoothness λ",
        "For smoothness priors. Larger keeps slower waves; 500 removes those under 0.035 Hz.",
        1,
        100_000,
        50,
    )
    via_grid: bool = param(
        False,
        "Read the beats back from the 4 Hz grid",
        "Kubios does so after smoothness priors. It smooths a fast heart: at 160 bpm RMSSD falls "
        "by about 5%. Ignored above 240 bpm.",
    )


@dataclass(frozen=True)
class TimeDomain(Section):
    hr_average_beats: int = param(
        5, "Beats averaged for min and max HR", "One odd beat then sets neither extreme.", 1, 60
    )
    window_s: float = param(
        300.0, "Window of SDANN and the SDNN index (s)", "Five minutes by convention.", 30, 3600, 30
    )
    nnx_ms: float = param(
        20.0, "x of NNx and pNNx (ms)", "Steps larger than this are counted.", 1, 500, 5
    )
    histogram_bins: str = param(
        "centred",
        "Histogram bins",
        "Bins that start at zero, as in Kubios, merge pairs of ticks of a 128 Hz recorder.",
        choices={"centred": "Centred on multiples of 1/128 s", "from_zero": "Starting at zero"},
    )
    anchor_limit_pct: float = param(
        5.0,
        "Largest anchor step (%)",
        "Deceleration and acceleration capacity ignore larger steps, as likely artefacts.",
        1,
        100,
        5,
    )
    turbulence_reference: str = param(
        "last",
        "Turbulence: early and late against",
        "A ventricular beat counts if it is 20% early and its pause 20% long. The PhysioNet "
        "Cardiovascular Signal Toolbox compares with the last interval, Bauer 2008 with five.",
        choices={"last": "The last normal interval", "mean": "The mean of the last five"},
    )


@dataclass(frozen=True)
class Spectrum(Section):
    method: str = param(
        "welch", "Spectral method", "How power is split by frequency.", choices=SPECTRUM_METHODS
    )
    resample_hz: float = param(
        4.0, "Resampling rate (Hz)", "Beats are uneven; a spline puts them on a grid.", 1, 50, 1
    )
    window_s: float = param(
        300.0, "Welch window (s)", "Longer resolves more detail; shorter is smoother.", 16, 3600, 10
    )
    overlap_pct: float = param(50.0, "Welch overlap (%)", "Shared by successive windows.", 0, 90, 5)
    placement: str = param(
        "spread",
        "Where Welch's windows lie",
        "Spread, they overlap a little more and reach the last beat. From the start, as in Kubios, "
        "what is left after the last whole window is not used.",
        choices={"spread": "Spread from first beat to last", "from_start": "From the start"},
    )
    ar_order: int = param(16, "Burg order", "A higher order can show more peaks.", 2, 64)
    split_ulf: bool = param(
        True,
        "Split ULF off VLF",
        "From three hours of recording. Turn it off for VLF to start at 0 Hz at any length.",
    )
    ulf_high_hz: float = param(
        0.0033, "ULF | VLF edge (Hz)", "Used from three hours of recording.", 0.0001, 1, 0.0005
    )
    vlf_high_hz: float = param(0.04, "VLF | LF edge (Hz)", "Where LF begins.", 0.001, 5, 0.01)
    lf_high_hz: float = param(0.15, "LF | HF edge (Hz)", "Where HF begins.", 0.01, 10, 0.01)
    hf_high_hz: float = param(
        0.4,
        "HF upper edge (Hz)",
        "Raise it for infants and exercise: fast breathing.",
        0.02,
        20,
        0.05,
    )

    def check(self) -> None:
        if not self.ulf_high_hz < self.vlf_high_hz < self.lf_high_hz < self.hf_high_hz:
            raise HrvError("The band edges must rise from ULF to HF. Move the neighbouring edge.")
        if self.hf_high_hz > self.resample_hz / 2:
            raise HrvError(
                "The HF upper edge must not exceed half the resampling rate. Raise the rate first."
            )


@dataclass(frozen=True)
class SeriesChoice(Section):
    kind: str = param(
        "rr",
        "Series",
        "Fractal and nonlinear indices depend strongly on this. Compare only like with like.",
        choices={"rr": "RR by beat", "hr": "Heart rate by beat", "hr_even": "Resampled heart rate"},
    )
    resample_hz: float = param(
        4.0, "Rate of the resampled series (Hz)", "Faster makes the curve smoother.", 0.5, 20, 0.5
    )
