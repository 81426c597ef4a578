"""Group results as a table, a verdict, warnings and a methods paragraph."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy

from hrvcore import __version__
from hrvcore.core.text import format_interval, format_number
from hrvcore.settings import Settings
from hrvcore.stats.groups.cautions import warn_of_factor, warn_of_values
from hrvcore.stats.groups.compare import Comparison
from hrvcore.stats.groups.methods import CORRECTIONS, CORRELATIONS, TESTS
from hrvcore.stats.groups.study import DESIGN_COLUMNS, Part, Study
from hrvcore.stats.wording import format_p, format_p_cell, join_words

_NOTABLE_CLEANING_PCT = 5
_MOST_NAMED = 4
_MOST_MEANS = 3


def results_table(study: Study, comparisons: Sequence[Comparison], test_key: str) -> pd.DataFrame:
    """Return a row for each test. ``test_key`` is one of ``TESTS`` or of ``CORRELATIONS``."""
    rows = []
    for c in comparisons:
        outcome = c.outcome
        name, size, low, high = outcome.effect if outcome else ("", np.nan, np.nan, np.nan)
        is_test = test_key in TESTS
        between = " vs " if len(c.levels) == 2 else "; "
        sizes = [str(sample.size) for sample in c.samples] or ["0"]
        rows.append(
            {
                "index": study.titles[c.key],
                "within": c.within,
                "compared": between.join(c.levels) if is_test else f"with {c.levels[0]}",
                "n": between.join(sizes) if len(set(sizes)) > 1 else sizes[0] + " each" * is_test,
                "mean_sd": between.join(map(_mean_sd, c.samples if is_test else c.samples[1:])),
                "statistic": outcome.statistic if outcome else "",
                "p": outcome.p_value if outcome else np.nan,
                "p_adjusted": c.p_adjusted,
                "effect": name,
                "effect_size": size,
                "effect_low": low,
                "effect_high": high,
                "note": c.note,
            }
        )
    return pd.DataFrame(rows)


def readable_table(results: pd.DataFrame) -> pd.DataFrame:
    """Fold ``results_table`` into few columns of text, and drop those that say nothing."""
    effect = next(filter(None, results["effect"]), "Effect size")
    shown = pd.DataFrame(
        {
            "Index": results["index"],
            "Within": results["within"],
            "Compared": results["compared"] + " (n = " + results["n"] + ")",
            "Mean ± SD": results["mean_sd"],
            "Statistic": results["statistic"],
            "p": results["p"].map(format_p_cell),
            "Corrected p": results["p_adjusted"].map(format_p_cell),
            f"{effect} (95% CI)": [
                f"{format_number(size)} ({format_interval(low, high)})" if pd.notna(size) else "–"
                for size, low, high in results[["effect_size", "effect_low", "effect_high"]].values
            ],
            "Note": results["note"],
        }
    )
    if results["mean_sd"].str.count("±").max() > _MOST_MEANS:
        del shown["Mean ± SD"]
    if results["p"].equals(results["p_adjusted"]):
        del shown["Corrected p"]
    return shown.loc[:, (shown != "").any()]


def write_verdict(
    study: Study, comparisons: Sequence[Comparison], test_key: str
) -> tuple[str, str]:
    """Return a headline and the detail, strongest finding first."""
    tested = [c for c in comparisons if c.outcome]
    if not tested:
        return "No test could be made.", comparisons[0].note
    ranked = sorted(tested, key=lambda c: c.outcome.p_value if c.outcome else 1)
    found = [c for c in ranked if c.significant]
    is_corrected = any(c.outcome and c.outcome.p_value != c.p_adjusted for c in tested)
    p_name = "corrected p" if is_corrected else "p"
    if not found:
        what = "difference" if test_key in TESTS else "correlation"
        smallest = "smallest " if len(tested) > 1 else ""
        return (
            f"No {what} is significant ({smallest}{format_p(ranked[0].p_adjusted, p_name)}).",
            "That does not show there is none: the 95% CI of the effect size says how large it "
            "could be.",
        )
    sentences = [
        f"{_describe(study, c, test_key)} ({format_p(c.p_adjusted, p_name)})."
        for c in found[:_MOST_NAMED]
    ]
    if len(tested) == 1:
        return sentences[0], ""
    count = f"{len(found)} of {len(tested)} tests {'is' if len(found) == 1 else 'are'} significant."
    rest = ["The table has the rest."] if len(found) > _MOST_NAMED else []
    return count, " ".join([*sentences, *rest])


def find_warnings(study: Study, keys: Sequence[str], factor: str | None) -> list[str]:
    """Name what could mislead in a comparison by ``factor``; None stands for a correlation."""
    found = []
    if factor and (n_blank := int((study.table[factor] == "").sum())):
        found.append(f"Left out for having no {factor}: {n_blank} of {len(study.table)} rows.")
    if factor:
        found += warn_of_factor(study, factor)
    elif len(study.levels("group")) > 1:
        found.append("The groups are pooled, so any difference between them can pass for a trend.")
    return found + warn_of_values(study, keys)


def warn_of_cleaning(parts: Sequence[Part]) -> list[str]:
    """Name the recordings that needed so much cleaning that their values are in doubt."""
    names = [part.name for part in parts if part.changed_pct > _NOTABLE_CLEANING_PCT]
    if not names:
        return []
    shown = ", ".join(names[:_MOST_NAMED]) + (" and others" if len(names) > _MOST_NAMED else "")
    return [f"Cleaning changed over {_NOTABLE_CLEANING_PCT}% of the beats in {shown}. Check them."]


def describe_source(parts: Sequence[Part], first_beats: int, settings: Settings) -> str:
    """Say how the values were computed, for a methods paragraph."""
    n_recordings = len({part.recording for part in parts})
    stretch = f"the first {first_beats:,} intervals of " if first_beats else ""
    segments = f"{len(parts)} segments of " if any(part.segment for part in parts) else ""
    cleaning = "without artefact cleaning"
    if settings["cleaning.enabled"]:
        most_pct = np.ceil(10 * max(part.changed_pct for part in parts)) / 10
        amount = f"at most {most_pct:g}% of the beats of any one" if most_pct else "no beats"
        cleaning = f"after automatic artefact cleaning, which changed {amount}"
        if settings["cleaning.sinus_only"]:
            cleaning += " and left out any stretch that was not sinus rhythm"
    defaults = Settings().to_dict() | {"cleaning.enabled": settings["cleaning.enabled"]}
    changed = [
        f"{path} = {value}"
        for path, value in settings.to_dict().items()
        if value != defaults[path] and not path.startswith(("surrogates.", "intervals."))
    ]
    return (
        f"Indices were computed with hrvcore {__version__} from {stretch}{segments}{n_recordings} "
        f"recordings, {cleaning}, with default settings"
        f"{' except ' + join_words(changed) if changed else ''}."
    )


def write_methods(
    study: Study, comparisons: Sequence[Comparison], test_key: str, correction: str, pool: bool
) -> str:
    """Describe the test as it was run."""
    titles = list(dict.fromkeys(study.titles[c.key] for c in comparisons))
    subject = f"{join_words(titles)} {'were' if len(titles) > 1 else 'was'}"
    test = TESTS.get(test_key)
    other = "group" if test and test.paired else "condition"
    if test:
        factor = "condition" if test.paired else "group"
        counts = study.table.groupby(factor)["subject"].nunique()
        levels = join_words(f"{level} (n = {counts[level]})" for level in study.levels(factor))
        pairs = ", pair by pair" if test.pairwise and len(study.levels(factor)) > 2 else ""
        sides = ", two-sided" if test.pairwise else ""
        first = f"{subject} compared between the {factor}s {levels}{pairs} ({test.label}{sides})"
        effect = f"Effect sizes are {test.effect_method} (95%)."
    else:
        covariate = comparisons[0].levels[0]
        first = f"{subject} correlated with {covariate} ({CORRELATIONS[test_key]}, two-sided)"
        effect = "The 95% confidence intervals are by Fisher's transformation."
    if any(c.within for c in comparisons):
        first += f", separately in each {other}"
    elif pool and len(study.levels(other)) > 1:
        first += ", with the groups pooled" if other == "group" else ", averaged over conditions"
    unit = "The unit of analysis was the subject"
    if study.table.duplicated(DESIGN_COLUMNS).any():
        unit += "; repeated values in one condition were averaged"
    sentences = [f"{first}.", f"{unit}.", effect]
    if (n_tests := sum(c.outcome is not None for c in comparisons)) > 1:
        sentences.append(
            f"The {n_tests} p-values were not corrected for multiple testing."
            if correction == "none"
            else f"The {n_tests} p-values were corrected by the {CORRECTIONS[correction]} method."
        )
    return " ".join([*sentences, f"The level was 5%, and tests used SciPy {scipy.__version__}."])


def _describe(study: Study, comparison: Comparison, test_key: str) -> str:
    assert comparison.outcome is not None
    title, levels = study.titles[comparison.key], comparison.levels
    is_positive = comparison.outcome.effect.size > 0
    is_paired = test_key in TESTS and TESTS[test_key].paired
    factor, other = ("condition", "group") if is_paired else ("group", "condition")
    where = f", in {other} {comparison.within}" if comparison.within else ""
    if test_key not in TESTS:
        return f"{title} {'rises' if is_positive else 'falls'} with {levels[0]}{where}"
    if not TESTS[test_key].pairwise:
        return f"{title} differs between the {factor}s{where}"
    higher, lower = levels if is_positive else levels[::-1]
    kind = f"{factor} " if higher.isdigit() else ""
    return f"{title} is higher in {kind}{higher} than in {kind}{lower}{where}"


def _mean_sd(sample: np.ndarray) -> str:
    if sample.size < 2:
        return format_number(float(sample[0]) if sample.size else None)
    return f"{format_number(float(sample.mean()))} ± {format_number(float(sample.std(ddof=1)))}"
