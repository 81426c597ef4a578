import numpy as np
import pytest

from hrvcore import Recording
from hrvcore.study.design_sheets import read_sheet
from hrvcore.study.workspace import Entry, Segment
from hrvcore.synthetic.processes import henon_rr_ms, linear_rr_ms


def click(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception


def text(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


def logged(app):
    assert not app.session_state["workspace"].tests
    click(app, "Keep for the report")
    return app.session_state["workspace"].tests


def test_surrogates_of_chaos_are_rejected_and_logged(open_app):
    app = open_app("surrogates", Recording.from_rr(henon_rr_ms(400), "map"))
    assert app.metric[0].value == "0.01"
    assert "is lower in this recording" in logged(app)[0].verdict
    app.selectbox(key="surrogates_index").select("sdnn_ms").run()
    assert "cannot differ" in text(app.warning)


def test_too_many_surrogates_are_refused_and_many_wait_to_be_asked(open_app):
    app = open_app("surrogates", Recording.from_rr(linear_rr_ms(400)))
    app.number_input(key="setting:surrogates.count").set_value(200_000).run()
    assert "surrogates × length" in text(app.warning)
    app.number_input(key="setting:surrogates.count").set_value(100_000).run()
    assert "Test all of it" in [button.label for button in app.button]
    assert not app.metric


def test_a_long_recording_is_tested_on_a_stretch_and_says_so(open_app):
    app = open_app("surrogates", Recording.from_rr(linear_rr_ms(12_000), "long"))
    assert "cleanest 10 min" in text(app.info)
    assert " to " in logged(app)[0].title


@pytest.fixture
def fantasia_app(open_app, data):
    data("physionet/fantasia/Y1.txt")
    app = open_app("bootstrap")
    click(app, "Load Fantasia")
    return app


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="p is 0.00040 after cleaning")
def test_one_click_on_fantasia_gives_the_independent_p_of_pli(fantasia_app):
    assert fantasia_app.dataframe[0].value["One-sided p"].iloc[2] == pytest.approx(0.0005, rel=0.15)


def test_one_click_on_fantasia_gives_the_papers_study(fantasia_app):
    app = fantasia_app
    needed, errors = (frame.value for frame in app.dataframe)
    *others, pli = needed["One-sided p"]
    assert others == pytest.approx([0.011, 0.0013], rel=0.15)
    assert pli == pytest.approx(0.0005, rel=0.3)
    assert [cell[:5] for cell in needed["To separate individuals"][:2]] == ["none", "2,000"]
    at_150 = errors[errors["Length (beats)"] == 150]["P(individuals overlap)"]
    assert at_150.tolist() == pytest.approx([0.97, 0.42, 0.83], abs=0.035)
    assert "first 4,000 intervals" in logged(app)[0].methods


def test_synthetic_groups_need_no_network(open_app):
    app = open_app("groups", state={"groups_tab": "Correlation"})
    click(app, "Load synthetic")
    assert "falls with age" in text(app.markdown)


def test_the_map_clusters_calm_and_lively_hearts_without_being_told(open_app):
    entries = [
        Entry(Recording.from_rr(linear_rr_ms(200, seed, sd_ms=15 if seed < 5 else 60), f"p{seed}"))
        for seed in range(8)
    ]
    app = open_app("groups", *entries, state={"groups_tab": "Clusters"})
    assert "clusters of 5 and 3" in text(app.markdown)


def test_segments_are_compared_as_conditions(open_app):
    segments = (Segment("calm", 0, 80), Segment("lively", 100, 170))
    gain = np.repeat([0.4, 1], 100)
    recordings = [
        Recording.from_rr(900 + gain * (linear_rr_ms(200, seed) - 900), f"p{seed}")
        for seed in range(6)
    ]
    entries = [Entry(recording, segments=segments) for recording in recordings]
    app = open_app("groups", *entries, state={"groups_tab": "Between conditions"})
    assert "RMSSD (ms) is higher in lively than in calm" in logged(app)[0].verdict


def test_a_ready_table_gives_zhangs_p_values(open_app, data):
    sheet = read_sheet(data("zhang-1994/tables-4.1-4.2.csv").read_bytes())
    chosen = {"groups_source": "A table of ready values", "values_table": ("zhang.csv", sheet)}
    app = open_app(
        "groups", state=chosen | {"groups_tab": "Between groups", "groups_test:group": "student"}
    )
    assert [float(p.replace("\\", "")) for p in app.table[0].value["p"][6:]] == pytest.approx(
        [0.0009, 0.0032, 0.0248, 0.0021, 0.0701, 0.358]
    )


@pytest.mark.parametrize("rr_ms", [np.full(300, 500), linear_rr_ms(10)], ids=["flat", "ten beats"])
@pytest.mark.parametrize(
    ("page", "chosen"),
    [
        ("surrogates", {}),
        ("bootstrap", {}),
        ("bootstrap", {"bootstrap_tab": "One recording", "bootstrap_index": "sampen"}),
        ("groups", {}),
        ("groups", {"groups_tab": "Correlation"}),
        ("groups", {"groups_tab": "Clusters"}),
    ],
)
def test_recordings_that_support_nothing_get_a_reason(open_app, rr_ms, page, chosen):
    entries = [Entry(Recording.from_rr(rr_ms, f"p{i}"), group="ab"[i % 2]) for i in range(4)]
    assert open_app(page, *entries, state=chosen).warning
