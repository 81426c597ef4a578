"""Lay a chest strap's gaps over complete five-minute windows, and see how far each index moves.

Run ``python -m benchmarks.gaps``. It reads healthy/mmash and physionet/nsrdb under HRVCORE_DATA.
Every second person of each serves to choose an index's ``most_lost``; the others score it.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import hrvcore
from benchmarks.dropouts import without
from benchmarks.measuring import data_folder
from hrvcore.catalog import CATALOG
from hrvcore.catalog.evaluate import evaluate
from hrvcore.cleaning.clean import clean
from hrvcore.core.arrays import Floats
from hrvcore.core.nn import NNSeries
from hrvcore.stats.day.windows import WINDOW_S

SETTINGS = hrvcore.Settings()
INDICES = [index for index in CATALOG.values() if not index.reads_signals]
LIMITS = (0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
N_WINDOWS = 300
MOST_SHIFT_PCT = 10


def cut_windows(paths: Sequence[Path]) -> list[tuple[float, NNSeries]]:
    days = (clean(hrvcore.read(path), SETTINGS.cleaning).nn for path in paths)
    return [
        (start_s, nn.between(start_s, start_s + WINDOW_S))
        for nn in days
        for start_s in np.arange(0, nn.end_s - WINDOW_S, WINDOW_S)
    ]


def gap_patterns(paths: Sequence[Path], rng: np.random.Generator) -> list[Floats]:
    """Return each window's gaps. All lose a fifth or more, so a copy keeps only some of them."""
    patterns = []
    for start_s, nn in cut_windows(paths):
        if len(nn):
            edges_s = np.concatenate([[start_s], [nn.start_s], nn.gaps_s.ravel(), [nn.end_s]])
            gaps_s = np.append(edges_s - start_s, WINDOW_S).clip(0).reshape(-1, 2)
            patterns += [gaps_s, gaps_s[rng.random(len(gaps_s)) < rng.random()]]
    return patterns


def values(nn: NNSeries) -> list[float | None]:
    return [estimate.value for estimate in evaluate(nn, INDICES, SETTINGS).values()]


def changes_pct(straps: Sequence[Path], holters: Sequence[Path]) -> dict[float, pd.DataFrame]:
    """For each limit, the change in each window that loses more than the limit before it."""
    rng = np.random.default_rng(0)
    patterns = gap_patterns(straps, rng)
    bands = np.searchsorted(LIMITS, [np.diff(gaps_s).sum() / WINDOW_S for gaps_s in patterns])
    complete = [
        (start_s, nn)
        for start_s, nn in cut_windows(holters)
        if len(nn.runs) == 1 and nn.duration_s > 0.99 * WINDOW_S
    ]
    complete = [complete[at] for at in rng.choice(len(complete), N_WINDOWS, replace=False)]
    keys = [index.key for index in INDICES]
    whole = pd.DataFrame([values(nn) for _, nn in complete], columns=keys, dtype=float)
    changes = {}
    for band, limit in enumerate(LIMITS):
        rows = []
        for start_s, nn in complete:
            edges_s = patterns[rng.choice(np.flatnonzero(bands == band))].ravel()
            middles_s = nn.times_s - nn.nn_ms / 2000 - start_s
            rows.append(values(without(nn, np.searchsorted(edges_s, middles_s) % 2 == 1)))
        cut = pd.DataFrame(rows, columns=keys, dtype=float)
        changes[limit] = 100 * (cut / whole.where(whole != 0) - 1)
    return changes


def main() -> None:
    straps = sorted((data_folder() / "healthy" / "mmash").glob("*/RR.csv.gz"))
    holters = sorted((data_folder() / "physionet" / "nsrdb").glob("*.hea"))
    for name, half in (("Choosing", slice(0, None, 2)), ("Scoring", slice(1, None, 2))):
        changes = changes_pct(straps[half], holters[half])
        shifts = pd.DataFrame({limit: each.median() for limit, each in changes.items()})
        errors = pd.DataFrame({limit: each.abs().quantile(0.9) for limit, each in changes.items()})
        table = shifts.map("{:+.0f}".format) + "/" + errors.map("{:.0f}".format)
        table = table.where(shifts.notna(), "")[shifts.notna().any(axis=1)]
        table["most_lost"] = [CATALOG[key].most_lost for key in table.index]
        print(f"{name}: median change / size of nine changes in ten (%), by the share lost")
        print(table.to_string())
        over = [
            key
            for key, limit in table["most_lost"].items()
            if (shifts.loc[key, :limit].abs() > MOST_SHIFT_PCT).any()
        ]
        print(f"Shifted by over {MOST_SHIFT_PCT}% within the limit: {', '.join(over) or 'none'}")


if __name__ == "__main__":
    main()
