"""Indices of the histogram and the Poincaré plot."""

from hrvcore.catalog.index import Index
from hrvcore.catalog.time import STEPS_CLOCK_LIMIT
from hrvcore.measures.geometric import (
    measure_histogram,
    measure_kubios_stress_index,
    measure_poincare,
    measure_stress_index,
)

REFERENCES = {
    "Baevsky 2017": "Baevsky RM, Chernikova AG (2017). Heart rate variability analysis: "
    "physiological foundations and main methods. Cardiometry 10:66–76.",
    "Brennan 2001": "Brennan M, Palaniswami M, Kamen P (2001). Do existing measures of Poincaré "
    "plot geometry reflect nonlinear features of heart rate variability? IEEE Trans Biomed Eng "
    "48:1342–1347.",
}

# fmt: off
INDICES = (
    Index(
        "triangular_index", "Triangular index", "", "geometric", measure_histogram,
        lambda h: h.triangular_index,
        "All intervals divided by those in the histogram's tallest bar: overall variability that "
        "a few wrong beats hardly move.",
        "Task Force 1996", min_beats=50, advised_duration_s=1200,
        set_by_values=True, neurokit_name="HRV_HTI",
        neurokit_difference="NeuroKit2's bins start at multiples of 1/128 s; ours are centred on "
        "them.",
        clock_limit=lambda h: h.coarsest_tick_ms,
        most_lost=0.4,
    ),
    Index(
        "tinn_ms", "TINN", "ms", "geometric", measure_histogram, lambda h: h.tinn_ms,
        "The base of the triangle that best fits the histogram of intervals.",
        "Task Force 1996", min_beats=50, advised_duration_s=1200,
        set_by_values=True, neurokit_name="HRV_TINN",
        neurokit_difference="NeuroKit2 tries only one left foot for the triangle, next to the "
        "shortest interval; we try them all.",
        clock_limit=lambda h: h.coarsest_tick_ms,
    ),
    Index(
        "stress_index", "Baevsky's stress index", "%/s²", "geometric", measure_stress_index, float,
        "High when the histogram is tall and narrow, as when the heart beats rigidly.",
        "Baevsky 2017", min_beats=50, advised_duration_s=120,
        set_by_values=True,
        clock_limit=0.45,
    ),
    Index(
        "stress_index_kubios", "Stress index, as Kubios", "", "geometric",
        measure_kubios_stress_index, float,
        "The square root of Baevsky's index after detrending, which is what Kubios prints.",
        "Kubios 2019", min_beats=50, advised_duration_s=120, keeps_trend=True,
        clock_limit=0.6,
    ),
    Index(
        "sd1_ms", "SD1", "ms", "geometric", measure_poincare, lambda p: p.sd1_ms,
        "The width of the Poincaré cloud: variability from one beat to the next.",
        "Brennan 2001", min_beats=3, advised_duration_s=30,
        set_by_spectrum=True, neurokit_name="HRV_SD1",
        clock_limit=STEPS_CLOCK_LIMIT,
    ),
    Index(
        "sd2_ms", "SD2", "ms", "geometric", measure_poincare, lambda p: p.sd2_ms,
        "The length of the Poincaré cloud: variability over many beats.",
        "Brennan 2001", min_beats=3, advised_duration_s=60,
        set_by_spectrum=True, neurokit_name="HRV_SD2",
        clock_limit=lambda p: 1.05 * p.sd2_ms,
    ),
    Index(
        "sd1_sd2", "SD1/SD2", "", "geometric", measure_poincare, lambda p: p.sd1_sd2,
        "The shape of the Poincaré cloud: near 0 for a thin cigar, near 1 for a round ball.",
        "Acharya 2006", min_beats=3, advised_duration_s=60,
        set_by_spectrum=True, neurokit_name="HRV_SD1SD2",
        clock_limit=STEPS_CLOCK_LIMIT,
    ),
)
# fmt: on
