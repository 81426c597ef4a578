"""Time-domain indices."""

import math

from hrvcore.catalog.index import PERCENT, SIGNED, Index
from hrvcore.core.nn import NNSeries
from hrvcore.measures.sliding import running_pnn50_per_hour, running_rmssd_ms, running_sdnn_ms
from hrvcore.measures.time import (
    RMSSD_DECAY_PER_BPM,
    SDNN_DECAY_PER_BPM,
    Spread,
    correct_to_60_bpm,
    measure_running_rate,
    measure_spread,
    measure_steps,
    measure_windows,
    sample_sd,
)
from hrvcore.settings import Settings

REFERENCES = {
    "Mietus 2002": "Mietus JE, Peng CK, Henry I, Goldsmith RL, Goldberger AL (2002). The pNNx "
    "files: re-examining a widely used heart rate variability measure. Heart 88:378–380.",
    "Plews 2013": "Plews DJ, Laursen PB, Stanley J, Kilding AE, Buchheit M (2013). Training "
    "adaptation and heart rate variability in elite endurance athletes: opening the door to "
    "effective monitoring. Sports Med 43:773–781.",
    "van den Berg 2018": "van den Berg ME, Rijnbeek PR, Niemeijer MN, et al. (2018). Normal values "
    "of corrected heart-rate variability in 10-second electrocardiograms for all ages. Front "
    "Physiol 9:424.",
}

# Rounding beat times to a tick q adds q²/2 to RMSSD², which is 5% of RMSSD at this multiple.
STEPS_CLOCK_LIMIT = 0.43
_COUNT_CLOCK_LIMIT = 0.2
_OTHER_COUNT = (
    "NeuroKit2 divides by the number of pairs plus one, and can count a step that only equals the "
    "threshold."
)
_OTHER_WINDOWS = "NeuroKit2 keeps windows that are mostly gaps; we leave them out."


def _coarsest_tick_for_sd_ms(spread: Spread) -> float:
    """Rounding beat times to a tick q adds q²/6 to the variance: 5% of the SD at this tick."""
    return 0.75 * spread.sd_ms


def _describe_x(nn: NNSeries, settings: Settings) -> str:
    return f"x is {settings.time.nnx_ms:g} ms."


# fmt: off
INDICES = (
    Index(
        "mean_rr_ms", "Mean RR", "ms", "time", measure_spread, lambda s: s.mean_ms,
        "The average time from one heartbeat to the next.",
        "Task Force 1996", min_beats=1, keeps_trend=True,
        set_by_values=True, set_by_spectrum=True, neurokit_name="HRV_MeanNN", from_neurokit=True,
        essential=True,
        most_lost=0.8,
    ),
    Index(
        "mean_hr_bpm", "Mean heart rate", "bpm", "time", measure_spread,
        lambda s: 60_000 / s.mean_ms,
        "Beats per minute, on average: 60,000 divided by the mean RR.",
        "Task Force 1996", min_beats=1, keeps_trend=True,
        set_by_values=True, set_by_spectrum=True,
        essential=True,
        most_lost=0.8,
    ),
    Index(
        "min_hr_bpm", "Lowest heart rate", "bpm", "time", measure_running_rate,
        lambda r: r.hr_bpm.min(),
        "The slowest the heart went, averaged over a few beats.",
        "Kubios 2019", min_beats=5, keeps_trend=True,
    ),
    Index(
        "max_hr_bpm", "Highest heart rate", "bpm", "time", measure_running_rate,
        lambda r: r.hr_bpm.max(),
        "The fastest the heart went, averaged over a few beats.",
        "Kubios 2019", min_beats=5, keeps_trend=True,
    ),
    Index(
        "sdnn_ms", "SDNN", "ms", "time", measure_spread, lambda s: s.sd_ms,
        "The standard deviation of the intervals: overall variability, which grows with the "
        "length of the recording.",
        "Task Force 1996", advised_duration_s=60,
        set_by_values=True, set_by_spectrum=True, neurokit_name="HRV_SDNN", from_neurokit=True,
        running=running_sdnn_ms,
        clock_limit=_coarsest_tick_for_sd_ms,
        essential=True,
    ),
    Index(
        "senn_ms", "SENN", "ms", "time", measure_spread,
        lambda s: s.sd_ms / math.sqrt(s.nn_ms.size),
        "SDNN over the square root of the number of intervals; it understates the error of the "
        "mean, because beats are not independent.",
        "Acharya 2006", advised_duration_s=60,
        set_by_values=True, set_by_spectrum=True,
        clock_limit=_coarsest_tick_for_sd_ms,
        most_lost=0.2,
    ),
    Index(
        "cv_pct", "CV", "%", "time", measure_spread, lambda s: 100 * s.sd_ms / s.mean_ms,
        "SDNN as a share of the mean RR, which makes slow and fast hearts easier to compare.",
        "Makowski 2021", advised_duration_s=60,
        set_by_values=True, set_by_spectrum=True, neurokit_name="HRV_CVNN", neurokit_factor=100,
        from_neurokit=True,
        clock_limit=_coarsest_tick_for_sd_ms,
    ),
    Index(
        "rmssd_ms", "RMSSD", "ms", "time", measure_steps, lambda s: s.rms_ms,
        "The typical change from one interval to the next; it mostly reflects the vagus nerve "
        "and breathing.",
        "Task Force 1996", advised_duration_s=30,
        set_by_spectrum=True, neurokit_name="HRV_RMSSD", from_neurokit=True,
        running=running_rmssd_ms,
        clock_limit=STEPS_CLOCK_LIMIT,
        essential=True,
    ),
    Index(
        "sdsd_ms", "SDSD", "ms", "time", measure_steps, lambda s: sample_sd(s.steps_ms),
        "The standard deviation of the changes from one interval to the next; nearly RMSSD.",
        "Task Force 1996", min_beats=3, advised_duration_s=30,
        set_by_spectrum=True, neurokit_name="HRV_SDSD", from_neurokit=True,
        clock_limit=STEPS_CLOCK_LIMIT,
    ),
    Index(
        "nn50", "NN50", "", "time", measure_steps, lambda s: s.n_over(50),
        "How many times an interval differs from the one before by more than 50 ms.",
        "Task Force 1996", advised_duration_s=60,
        kind="count",
        clock_limit=_COUNT_CLOCK_LIMIT,
        most_lost=0.1,
    ),
    Index(
        "pnn50_pct", "pNN50", "%", "time", measure_steps,
        lambda s: 100 * s.n_over(50) / s.steps_ms.size,
        "The share of intervals that differ from the one before by more than 50 ms.",
        "Task Force 1996", advised_duration_s=60,
        bounds=PERCENT, kind="rate", neurokit_name="HRV_pNN50",
        neurokit_difference=_OTHER_COUNT,
        clock_limit=_COUNT_CLOCK_LIMIT,
        essential=True,
    ),
    Index(
        "pnn50_per_hour", "One-sided PNN50", "1/h", "time", measure_steps,
        lambda s: s.rises_over_50_per_hour,
        "How many times an hour an interval is more than 50 ms longer than the one before.",
        "Hernández Cáceres 2002", advised_duration_s=60,
        kind="rate", running=running_pnn50_per_hour,
        clock_limit=_COUNT_CLOCK_LIMIT,
        most_lost=0.4,
    ),
    Index(
        "median_rr_ms", "Median RR", "ms", "time", measure_spread, lambda s: s.median_ms,
        "Half of the intervals are shorter than this; a few wrong beats hardly move it.",
        "Makowski 2021", min_beats=1, keeps_trend=True,
        set_by_values=True, neurokit_name="HRV_MedianNN", from_neurokit=True,
        most_lost=0.8,
    ),
    Index(
        "mad_rr_ms", "MAD", "ms", "time", measure_spread, lambda s: s.mad_ms,
        "The median distance of the intervals from their median, times 1.4826: like SDNN, but a "
        "few wrong beats hardly move it.",
        "Makowski 2021", advised_duration_s=60,
        set_by_values=True, neurokit_name="HRV_MadNN", from_neurokit=True,
        clock_limit=lambda s: 0.15 * s.sd_ms,
    ),
    Index(
        "iqr_rr_ms", "IQR", "ms", "time", measure_spread, lambda s: s.iqr_ms,
        "The range that holds the middle half of the intervals.",
        "Makowski 2021", advised_duration_s=60,
        set_by_values=True, neurokit_name="HRV_IQRNN", from_neurokit=True,
        clock_limit=lambda s: 0.15 * s.sd_ms,
    ),
    Index(
        "cvsd_pct", "CVSD", "%", "time", measure_steps, lambda s: 100 * s.rms_ms / s.mean_rr_ms,
        "RMSSD as a share of the mean RR, which makes slow and fast hearts easier to compare.",
        "Makowski 2021", advised_duration_s=30,
        set_by_spectrum=True, neurokit_name="HRV_CVSD", neurokit_factor=100, from_neurokit=True,
        clock_limit=STEPS_CLOCK_LIMIT,
    ),
    Index(
        "ln_rmssd", "ln RMSSD", "ln ms", "time", measure_steps, lambda s: s.log_rms,
        "The natural logarithm of RMSSD, which suits statistical tests and daily tracking better.",
        "Plews 2013", advised_duration_s=30,
        bounds=SIGNED, set_by_spectrum=True, clock_limit=STEPS_CLOCK_LIMIT,
    ),
    Index(
        "nnx", "NNx", "", "time", measure_steps, lambda s: s.n_over(s.x_ms),
        "How many times an interval differs from the one before by more than x, which you can set.",
        "Mietus 2002", advised_duration_s=60,
        kind="count", read_variant=_describe_x, clock_limit=_COUNT_CLOCK_LIMIT,
        most_lost=0.1,
    ),
    Index(
        "pnnx_pct", "pNNx", "%", "time", measure_steps,
        lambda s: 100 * s.n_over(s.x_ms) / s.steps_ms.size,
        "The share of intervals that differ from the one before by more than x; a small x still "
        "tells people apart where pNN50 is zero.",
        "Mietus 2002", advised_duration_s=60,
        bounds=PERCENT, kind="rate", read_variant=_describe_x, clock_limit=_COUNT_CLOCK_LIMIT,
        neurokit_name="HRV_pNN20", neurokit_difference=_OTHER_COUNT,
    ),
    Index(
        "sd_hr_bpm", "SD of heart rate", "bpm", "time", measure_spread, lambda s: s.sd_hr_bpm,
        "The standard deviation of the heart rate, taken beat by beat.",
        "Kubios 2019", advised_duration_s=60,
        set_by_values=True, clock_limit=_coarsest_tick_for_sd_ms,
    ),
    Index(
        "sdnn_corrected_ms", "SDNN at 60 bpm", "ms", "time", measure_spread,
        lambda s: correct_to_60_bpm(s.sd_ms, s.mean_ms, SDNN_DECAY_PER_BPM),
        "SDNN corrected for heart rate: what it would be at 60 beats a minute, since faster "
        "hearts vary less.",
        "van den Berg 2018", advised_duration_s=60,
        set_by_values=True, set_by_spectrum=True, clock_limit=_coarsest_tick_for_sd_ms,
    ),
    Index(
        "rmssd_corrected_ms", "RMSSD at 60 bpm", "ms", "time", measure_steps,
        lambda s: correct_to_60_bpm(s.rms_ms, s.mean_rr_ms, RMSSD_DECAY_PER_BPM),
        "RMSSD corrected for heart rate: what it would be at 60 beats a minute.",
        "van den Berg 2018", advised_duration_s=30,
        set_by_spectrum=True, clock_limit=STEPS_CLOCK_LIMIT,
    ),
    Index(
        "sdann_ms", "SDANN", "ms", "time", measure_windows, lambda w: sample_sd(w.means_ms),
        "The standard deviation of the five-minute averages: slow changes such as day and night.",
        "Task Force 1996", min_duration_s=900, advised_duration_s=18 * 3600, keeps_trend=True,
        neurokit_name="HRV_SDANN5",
        neurokit_difference=_OTHER_WINDOWS,
    ),
    Index(
        "sdnn_index_ms", "SDNN index", "ms", "time", measure_windows, lambda w: w.sds_ms.mean(),
        "The average SDNN of five-minute windows: variability without the slow changes.",
        "Task Force 1996", min_duration_s=900,
        neurokit_name="HRV_SDNNI5",
        neurokit_difference=_OTHER_WINDOWS,
        clock_limit=lambda w: 0.75 * w.sds_ms.mean(),
    ),
)
# fmt: on
