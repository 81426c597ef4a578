"""What the beat network knows of each beat's shape, measured against the usual beat nearby.

Every feature is a ratio or a correlation, so gain and polarity do not matter.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from hrvcore.core.arrays import Floats, Ints
from hrvcore.core.parts import half_hours, map_parts, without_residue
from hrvcore.rhythm.lead import FS_HZ
from hrvcore.rhythm.waves import (
    AFTER,
    BEFORE,
    LAGS,
    P_WAVE,
    QRS,
    T_WAVE,
    TINY,
    centred,
    correlation,
    cut_waves,
    dissimilarity,
    energy,
    log_period,
    slope_centres,
)

N_SHAPE_FEATURES = 45
_BLOCK_BEATS = 300
_QRS_BANDWIDTH = 0.05  # of dissimilarity, within which two complexes count as alike
_WHOLE_COMPLEX = slice(BEFORE - 14, BEFORE + 22)
_QRS_SEARCH, _P_SEARCH = 4, 5  # samples
_SAME_SHAPE = 0.9  # correlation of slopes
_ON_TIME = 0.08  # log ratio of the intervals after and before, as a mean over alike beats
_LEAST_STEP = 1.25  # in size from one beat to the next; breathing changes it more gently
_NEARBY_BEATS, _LEAST_STEP_SHARE = 21, 0.35  # with every fifth beat odd, 40% of steps are such


@dataclass(frozen=True, eq=False)
class Shapes:
    """``features`` has a row for each beat; ``usual`` a wave for each block from ``starts``."""

    features: Floats
    starts: Ints
    usual: Floats


def measure_shapes(lead: Floats, beat_times_s: Floats) -> Shapes:
    """Compare three or more beats with the usual beat of their block of about 300."""
    timing = _timing(beat_times_s)
    blocks = [
        block
        for beats in half_hours(beat_times_s)
        for block in np.array_split(beats, max(round(beats.size / _BLOCK_BEATS), 1))
    ]
    parts = [(beat_times_s[block], timing[block]) for block in blocks]
    rows, usual = zip(*map_parts(lead, "shapes", partial(_describe, lead), parts), strict=True)
    return Shapes(np.vstack(rows), np.array([block[0] for block in blocks]), np.array(usual))


def _timing(beat_times_s: Floats) -> Floats:
    """Return the log ratios of the intervals before and after each beat to the local rate."""
    rr_s = np.pad(np.clip(np.diff(beat_times_s), 0.2, 3), 1, mode="edge")
    local_s = median_filter(uniform_filter1d(rr_s, 2), 15)[1:]
    ratios = np.column_stack([rr_s[:-1], rr_s[1:]]) / local_s[:, None]
    return without_residue(np.clip(np.log(ratios), -0.8, 0.8))


def _describe(lead: Floats, times_s: Floats, timing: Floats) -> tuple[Floats, Floats]:
    centres = slope_centres(lead, times_s)
    qrs = cut_waves(lead, centres, LAGS[QRS])
    alike, n_alike, usual_beats = _group(qrs, timing)
    excess, of_usual_size = _excess_sizes(qrs, alike, usual_beats, timing), usual_beats
    if excess.any():
        qrs = _evened(qrs, excess, of_usual_size)
        alike, n_alike, usual_beats = _group(qrs, timing)
    similar_timing, period = alike @ timing, log_period(qrs)

    centres = _aligned(lead, centres, np.median(qrs[usual_beats], axis=0))
    waves = _evened(cut_waves(lead, centres), excess, of_usual_size)
    usual = np.median(waves[usual_beats], axis=0)
    mark_ms = (times_s - centres / FS_HZ) * 1000
    qrs_columns = _qrs_features(waves, usual, usual_beats)
    p_columns = _p_wave_features(waves, usual, usual_beats, centres, timing)
    own = np.column_stack([*qrs_columns, *p_columns])
    timing_sd = np.sqrt(np.maximum(alike @ timing[:, 0] ** 2 - similar_timing[:, 0] ** 2, 0))
    t_size = np.log(energy(centred(waves[:, T_WAVE])) / energy(qrs) + 0.01) / 2 + 1
    slowness = np.column_stack([period - 0.6, t_size, log_period(np.diff(qrs))])
    features = np.column_stack(
        [
            own,
            alike @ own[:, [0, 1, 2, len(qrs_columns)]],
            4 * similar_timing,
            np.log(timing_sd + 0.005) + 3,
            np.log(n_alike / n_alike[usual_beats].mean() + 0.005) / 2,
            np.log(n_alike) / 2 - 2,
            2 * slowness[:, 0],
            alike @ slowness * 2,
            np.arcsinh((mark_ms - np.median(mark_ms[usual_beats])) / 5),
            *_noise_features(lead, centres, waves, usual),
            alike @ _onset_features(waves),
        ]
    )
    return np.clip(features, -6, 6).astype(np.float32), usual


def _group(qrs: Floats, timing: Floats) -> tuple[Floats, Floats, Ints]:
    """Return weights that average over each beat's likes, their number, and the usual beats."""
    distances = dissimilarity(qrs, qrs)
    alike = np.exp(-np.clip(distances, 0, 1) / _QRS_BANDWIDTH)
    n_alike = alike.sum(axis=1) + TINY
    alike /= n_alike[:, None]
    # The usual beat is common, not early and not broad: in bigeminy, counting alone cannot tell.
    typical = np.argmax(np.log(n_alike) - 4 * _earliness(alike @ timing) - 2 * log_period(qrs))
    usual_beats = np.argsort(distances[typical], kind="stable")[: max(int(n_alike[typical]), 3)]
    return alike, n_alike, usual_beats


def _earliness(timing: Floats) -> Floats:
    return np.maximum(timing[:, 1] - timing[:, 0], 0)


def _excess_sizes(qrs: Floats, alike: Floats, usual_beats: Ints, timing: Floats) -> Floats:
    """Return gain - 1 for beats of the usual shape whose size alternates, and 0 for the rest.

    The network takes a complex of an odd size for a ventricular one. In electrical alternans, as
    when the heart swings in fluid, such beats keep their shape and are on time.
    """
    slopes = np.diff(qrs)
    template = np.median(slopes[usual_beats], axis=0)
    gains = np.maximum(slopes @ template / energy(template), TINY)
    is_alike = correlation(slopes, template) > _SAME_SHAPE
    is_alike &= _earliness(alike @ timing) < _ON_TIME
    is_step = np.abs(np.diff(np.log(gains))) > np.log(_LEAST_STEP)
    is_step &= is_alike[1:] & is_alike[:-1]
    alternates = uniform_filter1d(np.append(0.0, is_step), _NEARBY_BEATS) > _LEAST_STEP_SHARE
    return (gains - 1) * (is_alike & alternates)


def _evened(waves: Floats, excess: Floats, usual_beats: Ints) -> Floats:
    """Take away what goes with size: the least-squares slope of each sample on the excess.

    Dividing by the gain would not do, since P and T waves may or may not alternate too.
    """
    slopes = excess @ (waves - np.median(waves[usual_beats], axis=0)) / energy(excess)
    return waves - np.outer(excess, slopes)


def _aligned(lead: Floats, centres: Floats, template: Floats) -> Floats:
    """Move each centre to where its slopes best match the template's."""
    wide = np.arange(LAGS[QRS][0] - _QRS_SEARCH, LAGS[QRS][-1] + _QRS_SEARCH + 1)
    match = np.diff(cut_waves(lead, centres, wide)) @ _shifts(np.diff(template), _QRS_SEARCH).T
    best = match[:, 1:-1].argmax(axis=1) + 1
    left, top, right = np.take_along_axis(match, best[:, None] + np.arange(-1, 2), axis=1).T
    vertex = (left - right) / (2 * np.minimum(left - 2 * top + right, -TINY))
    return centres + best - _QRS_SEARCH + np.clip(vertex, -1, 1)


def _shifts(wave: Floats, reach: int) -> Floats:
    """Return a row for each delay of the wave from 0 to twice ``reach``, padded with zeros."""
    padded = np.pad(wave, 2 * reach)
    return np.lib.stride_tricks.sliding_window_view(padded, wave.size + 2 * reach)[::-1]


def _qrs_features(waves: Floats, usual: Floats, usual_beats: Ints) -> list[Floats]:
    """Compare the QRS complex, its slopes and the T wave with the usual ones."""
    qrs, template = centred(waves[:, QRS]), centred(usual[QRS])
    period = log_period(qrs)
    columns: list[Floats] = [4 * (period - np.median(period[usual_beats]))]
    parts = (
        (qrs, template, energy(template)),
        (np.diff(qrs), np.diff(template), energy(np.diff(template))),
        (centred(waves[:, T_WAVE]), centred(usual[T_WAVE]), energy(template)),
    )
    for own, expected, scale in parts:
        distance = np.log(energy(own - expected) / scale + 1e-3) / 2
        columns += [
            2 * (1 - correlation(own, expected)),
            distance - np.median(distance[usual_beats]),
            distance + 1.5,
            # Noise spoils the neighbours too; an ectopic beat mostly stands alone.
            distance - median_filter(distance, 9),
        ]
    return [*columns, np.log(energy(qrs) / energy(template))]


def _p_wave_features(
    waves: Floats, usual: Floats, usual_beats: Ints, centres: Floats, timing: Floats
) -> list[Floats]:
    """Compare the P wave with the usual one, after taking the previous T wave from under it."""
    rr = np.diff(centres, prepend=centres[0] - np.median(np.diff(centres)))
    # At a fast rate the template's own tail holds the next P wave, so it fades out before that.
    t_end = min(AFTER, 0.7 * float(np.median(rr)))
    tail = (usual - np.median(usual)) * np.clip((t_end - LAGS) / 8, 0, 1)
    under = np.interp(rr[:, None] + LAGS[P_WAVE], LAGS, tail).astype(np.float32)
    p_waves = _detrended(waves[:, P_WAVE] - under)
    template = np.median(p_waves[usual_beats], axis=0)

    # Slopes, weighed where the usual P wave lies, are the least disturbed by wander and T waves.
    slopes = p_waves[:, 2:] - p_waves[:, :-2]
    activity = uniform_filter1d(np.abs(template[2:] - template[:-2]), 9)
    slopes *= activity / (activity.max() + TINY)
    slope_template = np.median(slopes[usual_beats], axis=0)
    columns = []
    for own, expected in ((slopes, slope_template), (p_waves, template)):
        distance = np.log(energy(own - expected) / energy(expected) + 0.01) / 2
        columns += [
            2 * (1 - correlation(own, expected)) - 1,
            2 * (distance - np.median(distance[usual_beats])),
            np.arcsinh(2 * (own @ expected / energy(expected) - 1)),
        ]
    delayed = _shifts(slope_template, _P_SEARCH)[:, _P_SEARCH:-_P_SEARCH]
    match = slopes @ delayed.T / np.sqrt(energy(slopes) * energy(slope_template))[:, None]

    # An ectopic focus repeats its P wave, and the beats that share it are early on average.
    distances = dissimilarity(slopes, slopes)
    np.fill_diagonal(distances, 2)
    nearest = distances.min(axis=1, keepdims=True)
    alike = np.exp((nearest - distances) / (0.5 * np.abs(nearest) + 0.02))
    similar_timing = alike @ timing[:, 0] / alike.sum(axis=1)
    p_size = np.log(energy(template) / energy(centred(usual[QRS])) + 1e-4) / 2 + 2.5
    return [
        *columns,
        2 * (1 - match.max(axis=1)) - 0.5,
        np.abs(match.argmax(axis=1) - _P_SEARCH) / 2,
        np.arcsinh((similar_timing - np.median(similar_timing)) / 0.03),
        np.full(len(waves), p_size),
        np.full(len(waves), np.median(distance[usual_beats]) + 0.5),
    ]


def _onset_features(waves: Floats) -> Floats:
    """A paced beat is sharpest at its very start, and stays away from the baseline long after."""
    lags = LAGS[_WHOLE_COMPLEX][1:-1]
    bends = np.diff(waves[:, _WHOLE_COMPLEX], 2) ** 4
    spike = (bends @ lags / (bends.sum(axis=1) + TINY**3))[:, None]
    travel = np.abs(np.diff(waves[:, _WHOLE_COMPLEX]))[:, 1:]
    travel /= travel.sum(axis=1, keepdims=True) + TINY
    before, after = ((travel * side).sum(axis=1) for side in (lags < spike - 3, lags > spike + 5))
    lead = travel @ lags - spike[:, 0]
    return np.column_stack([lead / 2, np.log(before + 0.02) + 2, 6 * after - 1.5])


def _detrended(waves: Floats) -> Floats:
    ramp = centred(np.arange(waves.shape[1], dtype=np.float32))
    return centred(waves) - np.outer(waves @ ramp / energy(ramp), ramp)


def _noise_features(lead: Floats, centres: Floats, waves: Floats, usual: Floats) -> list[Floats]:
    """Measure the noise around each beat, and the steepest slope since the beat before it."""
    steepest = np.abs(np.diff(usual[QRS])).max() + TINY
    residual = np.diff(waves - usual)
    sides = np.array([energy(residual[:, P_WAVE]), energy(residual[:, T_WAVE])])
    noise = np.log(np.sqrt(sides / 30) / steepest + 0.003) + 3.5

    # A missed beat leaves its QRS complex in the long interval; a true pause is flat.
    first = max(int(centres[0]) - BEFORE, 0)
    slopes = np.abs(np.diff(lead[first : max(int(centres[-1]), first) + AFTER], append=0))
    edges = np.column_stack([centres[:-1] + 14, centres[1:] - 14]).astype(int) - first
    between = np.maximum.reduceat(slopes, np.clip(edges, 0, slopes.size - 1).ravel())[::2]
    between = np.log(np.append(np.median(between), between) / steepest + 0.02) + 1.5
    return [noise.min(axis=0), median_filter(noise.mean(axis=0), 5), between]
