"""The rhythm timeline, and the evidence for one window of it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from hrvcore.core.recording import UNLABELLED, Recording
from hrvcore.core.text import format_time
from hrvcore.figures.beats import ecg_strip
from hrvcore.figures.classification import LOOKS, among_classes, timeline_figure, window_tachogram
from hrvcore.figures.geometric import poincare
from hrvcore.figures.style import time_unit
from hrvcore.measures.geometric import measure_poincare
from hrvcore.rhythm.features import DESCRIBED, FEATURES, window_features
from hrvcore.rhythm.findings import Findings, format_share
from hrvcore.rhythm.store import results, shipped
from hrvcore.rhythm.timeline import CLASSES, NAMES, Timeline
from hrvcore.settings import Settings
from pages.common.tables import data_table, download_table
from pages.common.widgets import chart, chart_config, explained, how_computed

_SIGNS = {
    "sinus": "The beats come in a steady or smoothly changing rhythm.",
    "ectopy": "At least five beats in 64 come early or have another shape.",
    "af": "The intervals are long and short in no order, and an ECG shows no P wave before a beat.",
    "av_block": "Beats drop out, leaving intervals of under twice the usual length. This is "
    "judged from timing alone, and a sensor that misses beats can imitate it.",
    "paced": "The beats are broad, start with a spike and keep a fixed rate.",
    "noise": "Too many of the marks are false or missing to tell the rhythm.",
    "unsure": "The beats are irregular or pause, but not plainly enough to name a rhythm; or "
    "they are too few. Deep breathing, movement or a loose sensor can cause that.",
}


def show_rhythm(recording: Recording, found: Findings) -> None:
    timeline = found.require_timeline()
    st.markdown(f"**{found.summary}** {timeline.note}")
    _explore(recording, found)
    episodes = [
        (format_time(start_s), format_time(end_s), end_s - start_s, LOOKS[label][0], probability)
        for start_s, end_s, label, probability in found.stretches(merged=True)
    ]
    with st.expander(f"Episodes ({len(episodes):,})", icon=":material/list:"):
        columns = ["From", "To", "Length (s)", "Resembles", "Probability"]
        data_table(pd.DataFrame(episodes, columns=columns), "rhythm-episodes")
        download_table(found.to_frame(), "rhythm-windows", "Download every window")
    measured = results()
    how_computed(
        "A small neural network reads each beat with about 70 on either side: its timing and, in "
        "an ECG, its shape and P wave. A Markov chain carries the evidence along the beats, and "
        "logistic regressions turn it into probabilities. Premature beats are *frequent* from 5 "
        "in 64. Healthy hearts can look irregular too, so a disorder is named only in a "
        "recording that shows it plainly for a while. Otherwise its windows are *unsure*, "
        "as they are when the chance of fibrillation is between 45 and 55%. "
        "*Noise* includes stretches that could not be read or that you excluded. A file's own "
        "labels are never read. The model knows human hearts only.\n\n"
        "On people it had never seen (PhysioNet's afdb), it found "
        f"{measured['afdb.af.sensitivity']:.1f}% of the beats in fibrillation and cleared "
        f"{measured['afdb.af.specificity']:.1f}% of the others. Among patients with many other "
        f"arrhythmias (mitdb), {measured['ds2_detected.af.ppv']:.0f}% of what it called "
        "fibrillation was fibrillation; it takes irregular atrial flutter for fibrillation too. "
        f"It found {measured['vitaldb.av_block.sensitivity']:.0f}% of the beats in AV block, and "
        f"{measured['vitaldb.av_block.ppv']:.0f}% of those calls were right, from only nine "
        "patients. It never names sinus node dysfunction: from timing alone, most such calls "
        "would be wrong."
    )


@st.fragment
def _explore(recording: Recording, found: Findings) -> None:
    timeline, episodes = found.require_timeline(), found.stretches(merged=True)
    key = f"window:{timeline.windows.series.digest}:{timeline.labels.size}"
    window = st.session_state.setdefault(key, timeline.first_to_show + 1) - 1
    st.plotly_chart(
        timeline_figure(timeline, episodes, recording.rhythms, window),
        key="rhythm-timeline",
        config=chart_config("rhythm-timeline"),
        on_select=partial(_jump, timeline, time_unit(episodes[-1].end_s)[0], key),
        selection_mode="points",
    )
    hint = "Click an interval to see the beats behind its label."
    if recording.rhythms:
        hint += " The reference is the file's own labels; its sinus may include premature beats."
    st.caption(hint)
    evidence = st.expander(
        "The beats behind a label", icon=":material/ecg:", key="rhythm-evidence", on_change="rerun"
    )
    if evidence.open:
        with evidence:
            if (n_windows := timeline.labels.size) > 1:
                title = "Window of about 16 beats"
                st.slider(title, 1, n_windows, key=key, persist_state="session")
            _show_window(recording, found, window)


def _jump(timeline: Timeline, unit_s: float, key: str) -> None:
    for point in st.session_state["rhythm-timeline"]["selection"]["points"]:
        if not isinstance(point["y"], str):  # a bar's x is its length, not a time
            st.session_state[key] = int(timeline.window_at(point["x"] * unit_s - 1e-3)) + 1
            st.session_state["rhythm-evidence"] = True


def _show_window(recording: Recording, found: Findings, window: int) -> None:
    timeline = found.require_timeline()
    start_s, end_s, label, _ = timeline.rows[window]
    verdict = "is unsure" if label == "unsure" else f"resembles {NAMES[label]}"
    st.subheader(f"{format_time(start_s)} to {format_time(end_s)} {verdict}", anchor=False)
    chances = sorted(zip(timeline.probabilities[window], CLASSES, strict=True), reverse=True)
    # The chances of what was not named were fitted on patients, and overstate it for others.
    named = ["sinus", "ectopy", "noise", *(c for c in CLASSES if timeline.burden[c])]
    listed = [
        f"{LOOKS[c][0]}: **{format_share(p)}**"
        for p, c in chances
        if c == label or (p > 0.05 and c in named)
    ]
    st.markdown(f"{_SIGNS[label]}  \n{' · '.join(listed)}")
    if recording.wave:
        unlabelled = replace(recording, labels=np.full(recording.labels.size, UNLABELLED))
        chart(ecg_strip(unlabelled, *timeline.strip_s(window), found.labels), "window-ecg")
        st.caption("The model's labels: S supraventricular, V ventricular, / paced, × false.")
    left, right = st.columns([3, 2])
    with left:
        chart(window_tachogram(timeline, window), "window-tachogram")
        st.caption("The window, shaded, among the 64 intervals around it.")
    with right, explained():
        series = timeline.windows.around(window)
        chart(poincare(measure_poincare(series, Settings())), "window-poincare")
        st.caption("Sinus rhythm draws a comet, premature beats islands, fibrillation a cloud.")
    _compare(timeline, window)


def _compare(timeline: Timeline, window: int) -> None:
    titles = [feature.label for feature in FEATURES.values()]
    values = window_features(timeline.windows)[window]
    colours = dict(LOOKS[label] for label in DESCRIBED)
    chart(among_classes(titles, values, shipped("rhythm")["quantiles"], colours), "features")
    meanings = " ".join(f"**{feature.label}**. {feature.meaning}" for feature in FEATURES.values())
    st.caption(
        "These 64 intervals among known rhythms. Each box holds the middle half of a rhythm's "
        f"windows, its whiskers 90%. {meanings}"
    )
