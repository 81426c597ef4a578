"""A long recording by the clock: windows, hours, night against day, and spectra."""

from datetime import time

import streamlit as st

from hrvcore.catalog import CATALOG
from hrvcore.core.errors import Undefined
from hrvcore.core.text import format_number
from hrvcore.figures.day import day_figure, day_spectra_figure
from hrvcore.stats.day import summary
from hrvcore.stats.day.night import Night, estimate_night
from hrvcore.stats.day.windows import (
    HOUR_S,
    KEYS,
    Day,
    measure_day,
    seconds_after_midnight,
    start_clock_s,
)
from hrvcore.stats.wording import join_words
from pages.common.cache import cached
from pages.common.tables import data_table, download_table
from pages.common.view import View
from pages.common.widgets import chart, explained, how_computed, plain

_ESTIMATED, _GIVEN = "Estimated from heart rate", "At given times"


def show_day(view: View) -> None:
    answer = st.container()
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        key = st.selectbox(
            "Index",
            KEYS[1:],
            format_func=lambda key: CATALOG[key].title,
            key="day_index",
            width=170,
            persist_state="session",
        )
        clock_s = _ask_clock_s(view)
    job = (view.cleaned, view.settings, clock_s)
    day = cached(measure_day, *job, progress="Measuring each five minutes…")
    night = None
    with answer, explained():
        with row:
            night = _ask_night(view, day)
        st.markdown(f"**{plain(summary.describe_night(day, night))}** {_place(day, night)}")
    burden = summary.describe_burden(day, view.cleaned.rhythms_from_file)
    answer.markdown(f"{plain(burden)} This is no diagnosis.")
    chart(cached(day_figure, day, CATALOG[key], night), "day")
    with st.container(horizontal=True, vertical_alignment="center"):
        download_table(day.windows, "five-minute-windows", "Download every window")
        st.caption(plain(summary.describe_windows(day)))
    left, right = st.columns(2) if night else (None, st.container())
    if night and left:
        with left:
            _show_night(day, night)
    with right, explained():
        st.subheader("Five-minute spectra", anchor=False)
        chart(cached(day_spectra_figure, day, night, view.settings.spectrum), "day-spectra")
        st.caption("The line is the median of the windows, and the band holds their middle half.")
    st.subheader("Hour by hour", anchor=False)
    data_table(cached(summary.hourly_table, day), "hours")
    how_computed(
        "Each five minutes is analysed on its own, and an hour, the night and the day show the "
        "**median** of their windows. So SDNN here is that of five minutes, far below the whole "
        "day's on the Time tab. A window gives **no HRV** if over half of it is gaps, over a fifth "
        "is not sinus rhythm, or its grade is poor; a mark shows its heart rate. Each index uses a "
        f"window only as far as it bears **gaps**: {_describe_limits()} of the time lost. **AF** "
        "(atrial fibrillation or flutter) and ectopic beats are counted in every window.\n\n"
        "The **estimated night** is the stretch of 4 to 10 hours that best parts slow from fast "
        "heart rates. It is no measure of sleep, and being chosen for its low heart rate, it "
        "shows a larger dip than given times do."
    )


def _describe_limits() -> str:
    return join_words(f"{CATALOG[key].label} up to {CATALOG[key].most_lost:.0%}" for key in KEYS)


def _ask_clock_s(view: View) -> float | None:
    if known_s := start_clock_s(view.recording):
        return known_s
    given = st.time_input(
        "Recording began at",
        None,
        help="The file does not say. Give the time of day to see the hours by the clock.",
        key=f"day_start:{view.entry.name}",
        width=170,
        persist_state="session",
    )
    return seconds_after_midnight(given)


def _ask_night(view: View, day: Day) -> Night:
    try:
        estimate, why_none = estimate_night(day), ""
    except Undefined as reason:
        estimate, why_none = None, str(reason)
    way = st.selectbox(
        "Night",
        [_ESTIMATED, _GIVEN] if estimate else [_GIVEN],
        help=why_none or None,
        key=f"day_night:{bool(estimate)}",
        width=240,
        persist_state="session",
    )
    if estimate and way == _ESTIMATED:
        return estimate
    if day.clock_s is None:
        start_h, end_h = (
            st.number_input(
                f"{label} (h from start)",
                0.0,
                48.0,
                None,
                0.5,
                "%g",
                key=f"day_night:{label}:{view.entry.name}",
                width=160,
                persist_state="session",
            )
            for label in ("From", "To")
        )
        if start_h is None or end_h is None:
            ask = "To compare night and day, give the night's hours or when the recording began."
            raise Undefined(f"{why_none} {ask}".strip())
        return Night(HOUR_S * start_h, HOUR_S * end_h)
    start_s, end_s = (
        seconds_after_midnight(
            st.time_input(label, usual, key=f"day_{label}", width=130, persist_state="session")
        )
        for label, usual in (("From", time(0)), ("To", time(6)))
    )
    return Night(start_s or 0, end_s or 0)


def _place(day: Day, night: Night) -> str:
    span = f"{day.name_time(night.start_s)} to {day.name_time(night.end_s)}"
    since = " from the start" if day.clock_s is None else ""
    return plain(f"The night is {'estimated as ' * night.is_estimated}{span}{since}.")


def _show_night(day: Day, night: Night) -> None:
    st.subheader("Night against day", anchor=False)
    table = summary.night_table(day, night)
    shown = table.set_index("Measure").map(format_number).reset_index()
    st.table(shown.map(plain), border="horizontal", hide_index=True)
    download_table(table, "night-and-day")
