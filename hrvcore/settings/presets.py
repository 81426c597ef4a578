"""One choice that sets several others."""

from dataclasses import dataclass

from hrvcore.settings.base import Section, param

# What the header of a Kubios HRV 3 report states, and what its results show beyond that.
AS_KUBIOS: dict[str, bool | int | float | str] = {
    "detrending.method": "priors",
    "detrending.smoothing": 500.0,
    "detrending.via_grid": True,
    "time.hr_average_beats": 5,
    "time.window_s": 300.0,
    "time.nnx_ms": 50.0,
    "time.histogram_bins": "from_zero",
    "spectrum.method": "welch",
    "spectrum.window_s": 300.0,
    "spectrum.overlap_pct": 50.0,
    "spectrum.placement": "from_start",
    "spectrum.ar_order": 16,
    "spectrum.split_ulf": False,
    "series.kind": "rr",
    "entropy.template_length": 2,
    "entropy.tolerance": 0.2,
    "entropy.tolerance_unit": "sd",
    "entropy.clock_correction": False,
    "entropy.definition": "kubios",
    "entropy.block_length": 1000,
    "fractal.alpha1_low": 4,
    "fractal.alpha1_high": 12,
    "fractal.alpha2_low": 13,
    "fractal.alpha2_high": 64,
    "fractal.dfa_overlap": False,
    "fractal.dfa_block_length": 1000,
    "recurrence.embedding": 10,
    "recurrence.delay": 1,
    "recurrence.radius": 1.0,
    "recurrence.shortest_line": 2,
    "recurrence.block_length": 1000,
}


@dataclass(frozen=True)
class Preset(Section):
    name: str = param(
        "hrvcore",
        "Conventions",
        "As Kubios sets the detrending, bands, fit ranges and definitions of a Kubios report. "
        "Each can still be changed afterwards.",
        choices={"hrvcore": "As hrvcore", "kubios": "As Kubios"},
    )
