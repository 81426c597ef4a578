"""The tab of the Indices page that follows any index through the recording."""

import pandas as pd
import streamlit as st

from hrvcore.core.errors import Undefined
from hrvcore.core.text import format_duration
from hrvcore.figures.trend import trend_lines
from hrvcore.stats.trend import find_poor_windows, follow
from pages.common.cache import cached
from pages.common.tables import describe, download_table, pick_index
from pages.common.view import View
from pages.common.widgets import chart, explained, plain

_WINDOWS_S = (30, 60, 120, 300, 600, 1800, 3600)
_SMOOTH_UP_TO_WINDOWS = 30


@st.fragment
def show_trend(view: View) -> None:
    span_s = view.nn.end_s - view.nn.start_s
    left, right = st.columns(2)
    with left:
        index = pick_index("Index", "trend_index")
    chosen_s = right.selectbox(
        "Window",
        (0, *_WINDOWS_S),
        format_func=lambda s: format_duration(s) if s else "Automatic",
        key="trend_window",
        persist_state="session",
    )
    window_s = chosen_s or max(300 if span_s > 1200 else 60, index.min_duration_s)
    step_s = window_s / 5 if span_s < _SMOOTH_UP_TO_WINDOWS * window_s else window_s
    with explained():
        job = (view.nn, [index], view.settings, window_s, step_s, view.recording)
        trend = cached(follow, *job, progress="Following the index…")
        values = pd.Series(trend.values[index.key])
        why = trend.reasons.get(index.key)
        if values.isna().all():
            raise Undefined(f"No window has a value. {why} Try another window or index.")
        is_poor = cached(find_poor_windows, view.cleaned, trend.starts_s, window_s)
        chart(trend_lines(trend, [index], is_poor, view.recording.start_time), "trend")
        empty = f" {values.isna().sum()} windows have no value. {plain(why)}" if why else ""
        if (is_poor & values.notna()).any():
            empty += " A cross marks a window of poor quality: do not rely on its value."
        st.caption(
            f"Windows of {format_duration(window_s)}, one every {format_duration(step_s)}.{empty} "
            + plain(describe(index))
        )
        table = {"start_s": trend.starts_s, "end_s": trend.starts_s + window_s, index.key: values}
        download_table(
            pd.DataFrame(table).assign(poor_quality=is_poor), "trend", "Download these values"
        )
