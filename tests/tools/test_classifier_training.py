from itertools import product
from pathlib import Path

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from hrvcore.classify import paper
from hrvcore.core.errors import HrvError
from hrvcore.rhythm import chances, linear, store
from tools import datasets
from tools.evaluation.rhythm import Judged, af_scores
from tools.evaluation.scores import pooled
from tools.training import heart_failure, rhythm

CARD = (Path(__file__).parents[2] / "docs/model-card.md").read_text("utf-8")


def test_the_neighbours_score_matches_a_sum_over_all_paths():
    pattern = np.array([8.0, -3, 12, 1, -20])
    paths = np.array(list(product([0, 1], repeat=5)))
    switches = np.abs(np.diff(paths)).sum(axis=1)
    own = chances._EVIDENCE_WEIGHT * pattern
    weight = chances._SWITCH_ODDS**switches * np.exp(paths @ own)
    expected = np.log(weight @ paths / (weight @ (1 - paths))) - own
    np.testing.assert_allclose(chances.neighbours_log_odds(pattern), expected)


def test_plain_logistic_matches_scikit_learn():
    rng = np.random.default_rng(0)
    rows = rng.uniform(0, [1, 100], (3000, 2))
    target = rng.random(3000) < rows[:, 0]
    ours = linear.probability(linear.fit_logistic(rows, target, np.ones(3000), 1e6), rows)
    theirs = LogisticRegression(tol=1e-8).fit(rows, target, np.full(3000, 1e6))
    theirs = theirs.predict_proba(rows)[:, 1]
    np.testing.assert_allclose(ours, theirs, atol=0.002)


def test_no_test_person_calibrates_the_rhythm():
    numbers = (*datasets.DS1, 201, *datasets.DS2)
    assert tuple(n for n in numbers if rhythm.is_training_person(f"mitdb/{n}")) == datasets.DS1


def test_training_reproduces_a_shipped_model(data):
    data("rr-24h")
    for name, values in heart_failure.train().items():
        np.testing.assert_allclose(values, store.shipped("heart_failure")[name], rtol=1e-4)


def test_missing_data_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("HRVCORE_DATA", str(tmp_path))
    with pytest.raises(HrvError, match="no rr-24h/healthy"):
        heart_failure.train()


def test_unsure_is_a_miss_on_both_sides():
    truth = np.array(["af"] * 4 + ["sinus"] * 4 + ["ectopy"])
    given = np.array(["af", "af", "af", "unsure", "unsure", "sinus", "ectopy", "af", "af"])
    scores = list(af_scores("x", "x", [Judged(truth, given, np.zeros(9))]))
    expected = {"x.af.sensitivity": 75, "x.af.specificity": 40, "x.af.ppv": 60}
    assert {score.key: score.value for score in scores} == expected
    assert all(score.label.lower().endswith(score.key.rpartition(".")[2]) for score in scores)


def test_intervals_count_records_not_beats():
    score = pooled("x", "x", [(10**6, 10**6), (0, 10**6)] * 2)
    assert (score.low, score.value, score.high) == (0, 50, 100)


def test_each_class_mean_falls_in_its_own_range_of_the_paper():
    for name, ((higuchi, _), (katz, _)) in paper.RANGES.items():
        placement = paper.place("hr", higuchi, katz)
        assert (placement.nearest, placement.inside) == (name, True)
    assert not paper.place("hr", 1.9, 2.5).inside


def figures_in_the_card():
    """Read each cell of the tables that have a Key column, as ``key.column``."""
    figures, columns = {}, []
    for line in CARD.splitlines():
        cells = [cell.strip(" `").lower() for cell in line.split("|")[2:-1]]
        if not cells or cells[0] == "key":
            columns = cells[1:]
        elif columns and cells[0] != "---":
            for column, cell in zip(columns, cells[1:], strict=True):
                if cell:
                    figures[f"{cells[0]}.{column}"] = float(cell.split()[0])
    return figures


def test_the_model_card_has_each_saved_result_in_its_own_row_and_column():
    saved = store.results()
    tabled = ("sensitivity", "specificity", "ppv")
    assert figures_in_the_card() == {key: saved[key] for key in saved if key.endswith(tabled)}
    for key, value in saved.items():
        assert f"{value:g}" in CARD, key
