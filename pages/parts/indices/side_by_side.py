"""Two recordings or segments side by side: lying against standing."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from hrvcore.catalog import CATALOG
from hrvcore.catalog.evaluate import Estimate, check_length
from hrvcore.core.text import format_duration, format_interval, format_number
from hrvcore.figures.side_by_side import poincare_plots, spectra, tachograms
from hrvcore.measures.frequency import measure_spectrum
from hrvcore.measures.geometric import measure_poincare
from hrvcore.stats.difference import divide, subtract
from hrvcore.stats.uncertainty import add_intervals, describe_rate_change, warn_if_unsteady
from hrvcore.stats.wording import join_words
from hrvcore.study.sample_groups import add_lying_and_standing
from hrvcore.study.workspace import Entry
from pages.common import state
from pages.common.cache import cached
from pages.common.tables import download_table, estimates, index_name
from pages.common.view import View, view_of
from pages.common.widgets import chart, explained, how_computed, plain

_DEFAULT_KEYS = ["mean_hr_bpm", "rmssd_ms", "sdnn_ms", "lf_ms2", "hf_ms2", "lf_hf", "sd1_sd2"]
_NOTABLE_LENGTH_RATIO = 1.25
_COLUMNS = ["index", "first", "second", "difference", "low", "high", "note"]
_COLUMNS += ["ratio", "ratio_low", "ratio_high"]


def show_side_by_side(view: View) -> None:
    choices = _list_choices()
    if len(choices) < 2:
        st.markdown("**This needs two recordings, or two segments of one.** Add them on Upload.")
        if st.button("Load synthetic lying and standing", type="primary"):
            state.store(add_lying_and_standing(state.workspace()))
            st.rerun()
        return
    names = _choose_two(choices, view.entry)
    one, other = (choices[name] for name in names)
    if one.name == other.name and one.segment and other.segment:
        names = (one.segment.name, other.segment.name)
    views = {names[0]: view_of(one), names[1]: view_of(other)}
    if empty := [name for name, each in views.items() if len(each.nn) < 2]:
        st.warning(f"{plain(empty[0])} has no usable beats. Choose another.")
        return
    answer = st.container()
    chart(tachograms({name: each.nn for name, each in views.items()}), "two-tachograms")
    left, right = st.columns(2)
    with left, explained():
        for each in views.values():
            check_length(each.nn, CATALOG["hf_ms2"])
        found = {name: each.measure(measure_spectrum) for name, each in views.items()}
        chart(spectra(found), "two-spectra")
    with right, explained():
        clouds = {name: each.measure(measure_poincare) for name, each in views.items()}
        chart(poincare_plots(clouds), "two-poincare-plots")
    keys = st.multiselect(
        "Indices",
        list(CATALOG),
        _DEFAULT_KEYS,
        index_name,
        key="side_indices",
        wrap=True,
        persist_state="session",
    )
    first, second = (_with_intervals(each, keys) for each in views.values())
    differences = {key: _contrast(key, second[key], first[key], views) for key in keys}
    with answer:
        st.markdown(_write_answer(names, differences))
        if warnings := _find_warnings(views, (first, second)):
            st.warning("  \n".join(map(plain, warnings)), icon=":material/warning:")
    _show_table(names, first, second, differences)
    how_computed(
        "A change is the second less the first. Powers differ by a factor, so theirs is the "
        "second **over** the first: ×0.5 is half, and ×1 no change. The 95% CI combines the CIs of "
        "the two values, as a root sum of squares on each side. It says whether **these two "
        "stretches** differ by more than the scatter within them. It does not cover day-to-day "
        "variation, nor other people: for those, use the Groups page."
    )


def _list_choices() -> dict[str, Entry]:
    """Each segment, and then each whole recording, as an entry of its own."""
    choices = {}
    for entry in state.workspace().entries:
        for segment in entry.segments:
            choices[f"{entry.name}: {segment.name}"] = replace(entry, active_segment=segment.name)
        choices[entry.name] = replace(entry, active_segment=None)
    return choices


def _choose_two(choices: dict[str, Entry], active: Entry) -> tuple[str, str]:
    """Offer the active one, against another segment of it or another recording of the person."""

    def distance(name: str) -> tuple[bool, ...]:
        entry = choices[name]
        is_other_person = not entry.subject or entry.subject != active.subject
        is_cut_whole = bool(entry.segments) and not entry.segment
        return (
            is_cut_whole,
            entry.name != active.name,
            is_other_person,
            entry.segment != active.segment,
        )

    nearest = sorted(choices, key=distance)[:2]
    usual_first, usual_second = (name for name in choices if name in nearest)
    left, right = st.columns(2)
    names, key = list(choices), f"side:{usual_first}:{usual_second}"
    first = left.selectbox(
        "First", names, names.index(usual_first), key=f"{key}:1", persist_state="session"
    )
    names.remove(first)
    second = right.selectbox(
        "Second",
        names,
        names.index(usual_second if usual_second != first else usual_first),
        key=f"{key}:2",
        persist_state="session",
    )
    return first, second


def _with_intervals(view: View, keys: list[str]) -> dict[str, Estimate]:
    job = (view.nn, estimates(view, keys), view.settings)
    return cached(add_intervals, *job, progress="Computing the 95% CIs…")


def _contrast(key: str, second: Estimate, first: Estimate, views: dict[str, View]) -> Estimate:
    if len({CATALOG[key].variant(view.nn, view.settings) for view in views.values()}) > 1:
        return Estimate(None, note="It means something else in each. Compare equal lengths.")
    difference = (divide if CATALOG[key].skewed else subtract)(second, first)
    if _overlap(*views.values()):
        return replace(difference, low=None, high=None, note="No CI: they share beats.")
    return difference


def _overlap(first: View, second: View) -> bool:
    share_time = first.nn.start_s < second.nn.end_s - 2 and second.nn.start_s < first.nn.end_s - 2
    return first.entry.name == second.entry.name and share_time


def _write_answer(names: tuple[str, str], differences: dict[str, Estimate]) -> str:
    judged = {key: d for key, d in differences.items() if d.low is not None and d.high is not None}
    unchanged = {key: 1 if CATALOG[key].skewed else 0 for key in judged}
    higher = [CATALOG[key].label for key, d in judged.items() if (d.low or 0) > unchanged[key]]
    lower = [CATALOG[key].label for key, d in judged.items() if (d.high or 0) < unchanged[key]]
    if not judged:
        return "**No difference has a confidence interval here.** The table says why."
    if not higher and not lower:
        return "**No index differs by more than the scatter within the two.**"
    phrases = [
        f"{way} in {names[1]} than in {names[0]}: {join_words(labels)}."
        for labels, way in ((higher, "Higher"), (lower, "Lower"))
        if labels
    ]
    return "  \n".join(f"**{plain(phrase)}**" for phrase in phrases)


def _find_warnings(views: dict[str, View], values: tuple[dict[str, Estimate], ...]) -> list[str]:
    found = [
        f"{name}: {warning}"
        for (name, view), own in zip(views.items(), values, strict=True)
        for warning in (
            *view.warnings,
            *describe_rate_change(view.nn),
            *cached(warn_if_unsteady, view.nn, own),
        )
    ]
    if len({view.recording.is_pulse for view in views.values()}) > 1:
        found.append("Only one is a pulse wave, whose intervals vary more than the heart's.")
    shorter_s, longer_s = sorted(view.nn.duration_s for view in views.values())
    if longer_s > _NOTABLE_LENGTH_RATIO * shorter_s:
        found.append(
            f"The lengths differ: {format_duration(shorter_s)} and {format_duration(longer_s)}. "
            "Many indices, SDNN above all, grow with length."
        )
    return found


def _show_table(
    names: tuple[str, str],
    first: dict[str, Estimate],
    second: dict[str, Estimate],
    differences: dict[str, Estimate],
) -> None:
    rows, shown = [], []
    for key, change in differences.items():
        index, one, other = CATALOG[key], first[key].value, second[key].value
        # The download has the difference of every index, and the ratio's own columns.
        plain_change = change
        if index.skewed and change.value is not None:
            plain_change = subtract(Estimate(other), Estimate(one))
        ratio = change if index.skewed else Estimate(None)
        numbers = [(each.value, each.low, each.high) for each in (plain_change, ratio)]
        rows.append((index.title, one, other, *numbers[0], change.note, *numbers[1]))
        times = "×" if index.skewed and change.value is not None else ""
        limits = format_interval(change.low, change.high)
        shown.append(
            {
                "Index": index.title,
                "First": format_number(one),
                "Second": format_number(other),
                "Change": times + format_number(change.value),
                "95% CI": limits if change.low is None else times + limits,
                "Note": change.note,
            }
        )
    st.table(pd.DataFrame(shown).map(plain), border="horizontal", hide_index=True)
    table = pd.DataFrame(rows, columns=_COLUMNS)
    download_table(table.assign(first_name=names[0], second_name=names[1]), "side-by-side")
