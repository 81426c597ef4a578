"""Spectral indices."""

import math
from functools import partial
from operator import methodcaller

from hrvcore.catalog.index import PERCENT, POSITIVE, SIGNED, Index, Noted
from hrvcore.measures.frequency import (
    ULF_FROM_S,
    Band,
    band_edges_hz,
    describe_total,
    describe_vlf,
    measure_spectrum,
)
from hrvcore.measures.power_law import measure_power_law

REFERENCES = {
    "Akaike 1974": "Akaike H (1974). A new look at the statistical model identification. IEEE "
    "Trans Autom Control 19:716–723.",
    "Bigger 1996": "Bigger JT, Steinman RC, Rolnitzky LM, Fleiss JL, Albrecht P, Cohen RJ (1996). "
    "Power law behavior of RR-interval variability in healthy middle-aged persons, patients with "
    "recent acute myocardial infarction, and patients with heart transplants. Circulation "
    "93:2142–2151.",
    "Tarvainen 2002": "Tarvainen MP, Ranta-aho PO, Karjalainen PA (2002). An advanced detrending "
    "method with application to HRV analysis. IEEE Trans Biomed Eng 49:172–175.",
}

# Band: what it holds, the length it needs (s), the length advised (s).
_BANDS = {
    "ULF": ("waves slower than five minutes, mostly day and night", ULF_FROM_S, 18 * 3600),
    "VLF": ("waves slower than 25 s, and any drift", 240, 1200),
    "LF": ("waves of 7 to 25 s, mostly from the control of blood pressure", 120, 240),
    "HF": ("waves of 2.5 to 7 s, mostly from breathing by way of the vagus nerve", 60, 0),
}
# Gaps hardly shift a band's power, but beyond these one window in ten is off by over a third.
_MOST_LOST, _MOST_LOST_FOR_HF = 0.25, 0.3

_OTHER_WELCH = (
    "NeuroKit2 takes Welch windows of half the recording, drops the power "
    "between the last bin of one band and the first of the next, and interpolates across gaps."
)
_SHARE_OF_TOTAL = "NeuroKit2 divides by the total power; normalised units divide by LF + HF."
_NO_SLOWEST_WAVES = "NeuroKit2 drops waves longer than a quarter of the recording."


def _read_peak(band: Band) -> Noted:
    note = "No peak inside the band: the highest point is its edge." if band.peak_on_edge else ""
    return Noted(band.peak_hz, note)


_spectral = partial(
    Index,
    family="frequency",
    measure=measure_spectrum,
    source="Task Force 1996",
    min_beats=20,
    min_duration_s=120,
    advised_duration_s=240,
    set_by_spectrum=True,
    clock_limit=methodcaller("coarsest_tick_ms", "HF"),
    neurokit_difference=_OTHER_WELCH,
    most_lost=_MOST_LOST,
)


def _declare_band(name: str) -> list[Index]:
    holds, needs_s, advised_s = _BANDS[name]
    band = partial(
        _spectral,
        min_duration_s=needs_s,
        advised_duration_s=advised_s,
        clock_limit=methodcaller("coarsest_tick_ms", name),
        read_variant=describe_vlf if name == "VLF" else None,
        most_lost=_MOST_LOST_FOR_HF if name == "HF" else _MOST_LOST,
    )
    # Kubios reports a band's logarithm, share and peak. It has no ULF, which is the Task Force's.
    derived = band if name == "ULF" else partial(band, source="Kubios 2019")
    prefix = name.lower()
    # fmt: off
    return [
        band(
            f"{prefix}_ms2", f"{name} power", "ms²", read=lambda s: s.band(name).power_ms2,
            meaning=f"The part of the variance that lies in {holds}.",
            essential=name in ("LF", "HF"), skewed=True, neurokit_name=f"HRV_{name}",
            neurokit_difference=_OTHER_WELCH if name in ("LF", "HF") else _NO_SLOWEST_WAVES,
        ),
        derived(
            f"{prefix}_log", f"ln {name}", "ln ms²",
            read=lambda s: math.log(s.band_with_power(name).power_ms2),
            meaning=f"The natural logarithm of {name} power, which suits statistical tests better.",
            bounds=SIGNED, neurokit_name="HRV_LnHF" if name == "HF" else "",
        ),
        derived(
            f"{prefix}_pct", f"{name} share", "%", read=lambda s: s.share_pct(name),
            meaning=f"{name} power as a share of the total power.",
            bounds=PERCENT, read_variant=describe_vlf if name == "VLF" else describe_total,
        ),
        derived(
            f"{prefix}_peak_hz", f"{name} peak", "Hz",
            read=lambda s: _read_peak(s.band_with_power(name)),
            meaning=f"The frequency of the strongest wave in the {name} band; times 60 gives it "
            "per minute.",
            essential=name == "HF",
            bounds=lambda settings: band_edges_hz(settings.spectrum).get(name, POSITIVE),
        ),
    ]
    # fmt: on


# fmt: off
INDICES = (
    *(index for name in ("LF", "HF") for index in _declare_band(name)),
    _spectral(
        "lf_hf", "LF/HF", "",
        read=lambda s: s.band("LF").power_ms2 / s.band_with_power("HF").power_ms2,
        meaning="LF power over HF power; slow breathing raises it, so it is no gauge of stress.",
        essential=True, skewed=True, neurokit_name="HRV_LFHF",
    ),
    _spectral(
        "lf_nu", "LF normalised", "n.u.", read=lambda s: s.share_pct("LF", among=("LF", "HF")),
        meaning="LF power as a share of LF plus HF, out of 100.",
        essential=True, bounds=PERCENT, neurokit_name="HRV_LFn", neurokit_factor=100,
        neurokit_difference=_SHARE_OF_TOTAL,
    ),
    _spectral(
        "hf_nu", "HF normalised", "n.u.", read=lambda s: s.share_pct("HF", among=("LF", "HF")),
        meaning="HF power as a share of LF plus HF, out of 100.",
        bounds=PERCENT, neurokit_name="HRV_HFn", neurokit_factor=100,
        neurokit_difference=_SHARE_OF_TOTAL,
    ),
    _spectral(
        "total_ms2", "Total power", "ms²", read=lambda s: s.total_ms2,
        meaning="The power of all bands together; close to SDNN squared.",
        skewed=True, neurokit_name="HRV_TP", neurokit_difference=_NO_SLOWEST_WAVES,
        read_variant=describe_total,
        clock_limit=lambda s: math.sqrt(0.6 * s.total_ms2),  # rounding adds at most a sixth of q²
    ),
    *(index for name in ("VLF", "ULF") for index in _declare_band(name)),
    Index(
        "power_law_slope", "Long-term 1/f slope", "", "frequency", measure_power_law,
        lambda law: law.slope,
        "How fast power falls from waves of three hours to waves of 100 s: −1 for 1/f noise, and "
        "about −1.3 in healthy older adults.",
        "Bigger 1996", min_beats=20, min_duration_s=12 * 3600, advised_duration_s=18 * 3600,
        keeps_trend=True, bounds=SIGNED, set_by_spectrum=True,
    ),
)
# fmt: on
