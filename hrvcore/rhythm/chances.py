"""For each interval, the chance of each rhythm: the network's word, smoothed and calibrated."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from hrvcore.core.arrays import Bools, Floats
from hrvcore.rhythm import linear
from hrvcore.rhythm.beat_network import RHYTHMS
from hrvcore.rhythm.conduction import conduction_features, could_be_missed_beats
from hrvcore.rhythm.store import networks, part
from hrvcore.rhythm.windows import CONTEXT_BEATS

# Five beats in 64: about six a minute, the customary meaning of "frequent".
FREQUENT_SHARE = 5 / CONTEXT_BEATS
_SWITCH_ODDS = 0.002
_EVIDENCE_WEIGHT = 0.03  # neighbouring beats share what they see, so each counts for little
_MOST_LOG_ODDS = 8
_SMOOTHED_BEATS = 9
_LEVELS = np.linspace(0.1, 0.9, 9)
_PLAIN_CHANCES = {
    "af": 0.95,  # by timing alone, deep breathing and a slipping strap come close to this
    "af_ecg": 0.7,  # but an ECG shows its P waves
    "av_block": 0.6,
    "sinus_node_dysfunction": 1,  # never: at any chance, most of these calls are wrong
    "noise": 0,  # no disease
}
# For a recording of each length, how long a rhythm must be plain. Half a minute is the customary
# shortest episode; hours hold more artefacts that can imitate one.
_PLAIN_S_BY_LENGTH_S = {0: 0, 120: 30, 1800: 30, 3 * 3600: 120}
# Block is rare among the beats that its chance was fitted on, but common in a heart that has it.
_ESTABLISHED_ODDS = {"av_block": 4}


def calibrated_chance(question: str, rows: Floats) -> Floats:
    """Turn rows of ``evidence`` into probabilities."""
    models = [part(network, question) for network in networks("rhythm")]
    sums = [linear.contributions(model, rows).sum(axis=1) + model["intercept"] for model in models]
    return expit(np.mean(sums, axis=0))


def is_established(question: str, chance: Floats, rr_ms: Floats) -> bool:
    """Tell whether a recording shows a rhythm plainly enough, anywhere, for it to be named.

    The chances were fitted on patients, but most hearts that we see are healthy, and among those
    most of the even chances are wrong. Once a heart has shown a rhythm plainly, its fainter
    episodes are likely to be the same.
    """
    is_plain = chance > _PLAIN_CHANCES[question]
    if question == "av_block" and could_be_missed_beats(rr_ms, is_plain):
        return False
    lengths_s, least_s = zip(*_PLAIN_S_BY_LENGTH_S.items(), strict=True)
    return bool(rr_ms[is_plain].sum() / 1000 > np.interp(rr_ms.sum() / 1000, lengths_s, least_s))


def given_established(question: str, chance: Floats) -> Floats:
    """Raise the odds of a rhythm for a heart that is known to have it."""
    factor = _ESTABLISHED_ODDS.get(question, 1)
    return factor * chance / (1 + (factor - 1) * chance)


def evidence(rr_ms: Floats, from_timing: Floats, from_ecg: Floats | None) -> dict[str, Floats]:
    """Return for each question a row for each interval, from the network's log odds of RHYTHMS."""
    timed = _smoothed(from_timing)
    best = timed if from_ecg is None else _smoothed(from_ecg)
    af = [timed["af"], neighbours_log_odds(timed["af"])]
    if from_ecg is not None:
        af += [best["af"], neighbours_log_odds(best["af"])]
    # The cases of these two rhythms came without an ECG.
    scores = [timed["af"], np.abs(timed["af"]), timed["sinus_node_dysfunction"], timed["av_block"]]
    conduction = np.column_stack([*scores, conduction_features(rr_ms)])
    return {
        "af" if from_ecg is None else "af_ecg": np.column_stack(af),
        "sinus_node_dysfunction": conduction,
        "av_block": conduction,
        "noise": np.column_stack([best["noise"], neighbours_log_odds(best["noise"])]),
    }


def _smoothed(log_odds: Floats) -> dict[str, Floats]:
    bounded = np.clip(log_odds.T, -_MOST_LOG_ODDS, _MOST_LOG_ODDS).astype(float)
    return dict(zip(RHYTHMS, uniform_filter1d(bounded, _SMOOTHED_BEATS), strict=True))


def neighbours_log_odds(log_odds: Floats) -> Floats:
    """Sum the forward and backward messages of a two-state hidden Markov chain."""
    ratios = np.exp(_EVIDENCE_WEIGHT * log_odds).tolist()

    def messages(likelihood_ratios: list[float]) -> Floats:
        priors, prior = [], 1.0
        for ratio in likelihood_ratios:
            priors.append(prior)
            belief = prior * ratio
            prior = (belief + _SWITCH_ODDS) / (belief * _SWITCH_ODDS + 1)
        return np.log(priors)

    return messages(ratios) + messages(ratios[::-1])[::-1]


def among_frequent(is_premature: Bools) -> Bools:
    """Mark the intervals from the first to the last of any five premature beats within 64.

    The pause after the last belongs to them. A recording under 64 beats needs fewer.
    """
    places = np.flatnonzero(is_premature)
    needed = max(math.ceil(FREQUENT_SHARE * min(is_premature.size, CONTEXT_BEATS)), 3)
    firsts, lasts = places[: 1 - needed], places[needed - 1 :]
    is_dense = lasts - firsts < CONTEXT_BEATS
    steps = np.zeros(is_premature.size + 2, int)
    steps[firsts[is_dense]] += 1
    steps[lasts[is_dense] + 2] -= 1
    return np.cumsum(steps[:-2]) > 0


def ectopy_chance(premature: Floats) -> Floats:
    """Return about the least chance among the premature beats that make them frequent there."""
    n_levels = np.sum([among_frequent(premature > level) for level in _LEVELS], axis=0)
    return (n_levels + 0.5) / (_LEVELS.size + 1)
