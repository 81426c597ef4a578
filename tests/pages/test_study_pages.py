from dataclasses import replace

import numpy as np
import pytest

import hrvcore
from hrvcore import Recording
from hrvcore.core.text import format_number
from hrvcore.study.workspace import Entry
from hrvcore.synthetic.heart import resting_rr_ms
from hrvcore.synthetic.rhythms import af_rr_ms


def click(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception


def text(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


def entries(app):
    return app.session_state["workspace"].entries


@pytest.fixture(scope="module")
def people():
    return [
        Recording.from_rr(resting_rr_ms(90, mean_ms + 13 * n, seed=n), f"p{n}_{state}")
        for n in range(3)
        for state, mean_ms in (("tilt", 700 - 9 * n), ("rest", 900))
    ]


def test_the_overview_finds_the_worst_and_excludes_it(open_app, people):
    app = open_app("upload", Recording.from_rr(af_rr_ms(), "irregular"), *people[:2])
    table = app.dataframe[0].value
    assert table["Grade"].str[2:].tolist() == ["poor", "good", "good"]
    expected = hrvcore.analyze(people[0], "rmssd_ms", intervals=False)["rmssd_ms"].value
    assert table["RMSSD (ms)"][1] == pytest.approx(expected)
    click(app, "Open the worst")
    app.selectbox(key="exclusion_reason").select("Not sinus rhythm")
    click(app, "Exclude irregular")
    assert [entry.excluded for entry in entries(app)] == ["Not sinus rhythm", "", ""]
    click(app, "Include irregular")
    click(app, "Exclude all poor")
    assert [entry.excluded for entry in entries(app)] == ["Poor quality", "", ""]


def test_the_names_give_the_design_and_conditions_can_be_reordered(open_app, people):
    app = open_app("groups", *people)
    assert "3 subjects and 2 conditions (rest and tilt)" in text(app.markdown)
    click(app, "Use this design")
    assert "tilt − rest" in app.table[1].value["Pair"][0]
    app.pills[0].select("tilt").run()
    assert "rest − tilt" in app.table[1].value["Pair"][0]


def test_lying_against_standing_in_one_click(open_app):
    sample = Recording.from_rr(resting_rr_ms(60))
    app = open_app("indices", sample, state={"indices_tab": "Side by side"})
    click(app, "Load synthetic lying and standing")
    assert len(app.get("plotly_chart")) == 3
    row = app.table[0].value.iloc[0]
    assert float(row["Change"].replace("\\", "")) == pytest.approx(60 / 0.72 - 60, abs=1)
    assert "HF power" in text(app.markdown).partition("Lower in standing than in lying")[2]


def test_a_percentile_needs_an_age_and_a_comparable_recording(open_app):
    recording = Recording.from_rr(resting_rr_ms(300))
    app = open_app("indices", recording, state={"indices_tab": "Is it usual?"})
    app.number_input[0].set_value(70).run()
    value = hrvcore.analyze(recording, "rmssd_ms", intervals=False)["rmssd_ms"].value
    share = round(hrvcore.percentile("rmssd_ms", value, 70))
    said = text(app.markdown)
    assert f"is {format_number(value)} ms. Of 100 healthy people aged 70, about {share}" in said
    assert "55 or older" in text(app.warning)
    assert "normal" not in said + text(app.caption)
    short = replace(entries(app)[0], original=Recording.from_rr(resting_rr_ms(120)))
    app = open_app("indices", short, state={"indices_tab": "Is it usual?"})
    assert "No percentile is given" in text(app.warning)
    assert not app.dataframe


def test_a_long_recording_opens_on_the_day(open_app):
    rr_ms = 1.4 * np.concatenate([resting_rr_ms(4000, 700), resting_rr_ms(4000, 860, seed=1)])
    app = open_app("indices", Entry(Recording.from_rr(rr_ms)))
    assert len(app.dataframe[0].value) == 4
    assert "needs 14 usable hours" in text(app.warning)
    app.number_input[0].set_value(1.6)
    app.number_input[1].set_value(4).run()
    assert "50 times a minute by night and 61 by day" in text(app.markdown)
