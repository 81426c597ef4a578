"""Indices of how the heart speeds up and slows down."""

import math
from functools import partial

from hrvcore.catalog.index import FRACTION, PERCENT, SIGNED, Index
from hrvcore.measures.patterns import (
    measure_asymmetry,
    measure_fragmentation,
    measure_phase_rectified,
)
from hrvcore.measures.turbulence import measure_turbulence

REFERENCES = {
    "Bauer 2006": "Bauer A, et al. (2006). Deceleration capacity of heart rate as a predictor of "
    "mortality after myocardial infarction: cohort study. Lancet 367:1674–1681.",
    "Bauer 2008": "Bauer A, Malik M, Schmidt G, et al. (2008). Heart rate turbulence: standards of "
    "measurement, physiological interpretation, and clinical use. J Am Coll Cardiol 52:1353–1365.",
    "Costa 2017": "Costa MD, Davis RB, Goldberger AL (2017). Heart rate fragmentation: a new "
    "approach to the analysis of cardiac interbeat interval dynamics. Front Physiol 8:255.",
    "Guzik 2006": "Guzik P, Piskorski J, Krauze T, Wykretowicz A, Wysocki H (2006). Heart rate "
    "asymmetry by Poincaré plots of RR intervals. Biomed Tech 51:272–275.",
    "Porta 2008": "Porta A, et al. (2008). Temporal asymmetries of short-term heart period "
    "variability are linked to autonomic regulation. Am J Physiol Regul Integr Comp Physiol "
    "295:R550–R557.",
}

# Detrending would turn each pair of equal intervals into a rise or a fall.
_pattern = partial(Index, family="patterns", min_beats=30, advised_beats=200, keeps_trend=True)
_CUT_SEGMENTS = "NeuroKit2 joins segments across gaps; we leave out those that a gap cuts."

# fmt: off
INDICES = (
    _pattern(
        "deceleration_capacity_ms", "Deceleration capacity", "ms",
        measure=measure_phase_rectified, read=lambda p: p.capacity_ms(p.decelerations),
        meaning="How much the intervals lengthen, on average, around a beat at which the heart "
        "slows; it mostly reflects the vagus nerve.",
        source="Bauer 2006", bounds=SIGNED, clock_limit=0.1,
    ),
    _pattern(
        "acceleration_capacity_ms", "Acceleration capacity", "ms",
        measure=measure_phase_rectified, read=lambda p: p.capacity_ms(p.accelerations),
        meaning="How much the intervals shorten, on average, around a beat at which the heart "
        "speeds up; a negative number.",
        source="Bauer 2006", bounds=SIGNED, clock_limit=0.1,
    ),
    _pattern(
        "guzik_pct", "Guzik's index", "%", measure=measure_asymmetry, read=lambda a: a.guzik_pct,
        meaning="The share of the beat-to-beat variance that comes from slowing; 50% if the heart "
        "slows as it speeds up.",
        source="Guzik 2006", bounds=PERCENT, neurokit_name="HRV_C1d", neurokit_factor=100,
        clock_limit=0.45,
    ),
    _pattern(
        "porta_pct", "Porta's index", "%", measure=measure_asymmetry, read=lambda a: a.porta_pct,
        meaning="The share of changes in which the heart speeds up; over 50% if it speeds up in "
        "many small steps and slows in a few large ones.",
        source="Porta 2008", bounds=PERCENT, neurokit_name="HRV_PI",
        neurokit_difference="NeuroKit2 counts a rounding error between equal intervals as a step.",
        clock_limit=0.2,
    ),
    _pattern(
        "pip_pct", "Inflection points (PIP)", "%",
        measure=measure_fragmentation, read=lambda f: f.inflection_pct,
        meaning="The share of beats at which the heart rate stops rising or falling; it grows "
        "with age, and is 67% for pure noise.",
        source="Costa 2017", bounds=PERCENT, clock_limit=0.1,
        neurokit_name="HRV_PIP", neurokit_factor=100,
        neurokit_difference="NeuroKit2 also divides by the first and last interval, and does not "
        "count the middle of three equal intervals.",
    ),
    _pattern(
        "ials", "Inverse segment length (IALS)", "",
        measure=measure_fragmentation, read=lambda f: f.inverse_length,
        meaning="One over the number of steps for which the heart rate keeps rising or falling.",
        source="Costa 2017", bounds=FRACTION, clock_limit=0.1,
        neurokit_name="HRV_IALS", neurokit_difference=_CUT_SEGMENTS,
    ),
    _pattern(
        "pss_pct", "Short segments (PSS)", "%",
        measure=measure_fragmentation, read=lambda f: f.short_pct,
        meaning="The share of changes that belong to a rise or fall of only one or two steps. "
        "Equal intervals count in neither part, as in NeuroKit2; Costa divides by all intervals.",
        source="Costa 2017", bounds=PERCENT, clock_limit=0.1,
        neurokit_name="HRV_PSS", neurokit_factor=100, neurokit_difference=_CUT_SEGMENTS,
    ),
    _pattern(
        "turbulence_onset_pct", "Turbulence onset", "%",
        measure=measure_turbulence, read=lambda t: t.onset_pct,
        meaning="How much the intervals change just after a ventricular premature beat; a healthy "
        "heart speeds up, which gives a negative number.",
        source="Bauer 2008", min_beats=20, advised_beats=0, bounds=(-100, math.inf),
    ),
    _pattern(
        "turbulence_slope_ms", "Turbulence slope", "ms/beat",
        measure=measure_turbulence, read=lambda t: t.slope_ms,
        meaning="How steeply the intervals lengthen again in the 15 beats after a ventricular "
        "premature beat.",
        source="Bauer 2008", min_beats=20, advised_beats=0, bounds=SIGNED,
    ),
)
# fmt: on
