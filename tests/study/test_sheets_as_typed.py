"""Design sheets and tables of values as people type them."""

import numpy as np
import pandas as pd
import pytest

from hrvcore import HrvError, Recording, compare
from hrvcore.stats.groups.plan import Plan, carry_out
from hrvcore.study.design_sheets import apply_design, is_design_sheet, read_sheet, study_from_sheet
from hrvcore.study.parts import tabulate
from hrvcore.study.workspace import Entry, Workspace

NAMES = ["a_rest", "a_tilt", "b_rest", "b_tilt"]
WORKSPACE = Workspace().added_all(Entry(Recording.from_rr([800, 810], name)) for name in NAMES)


def values(cells, separator=";", other=None):
    rows = [f'"{cell}"{separator}{other or "x"}' for cell in cells]
    sheet = read_sheet("\n".join([f"lf_ms2{separator}other", *rows]).encode())
    return study_from_sheet(sheet, None, None, None).table["lf_ms2"].tolist()


@pytest.mark.parametrize(
    "cells",
    [
        ["1,850", "2,200", "450", "620"],
        ["1.850", "2.200", "450", "620"],
        ["1 850", "2\xa0200", "450", "620"],
        ["1.850,0", "2.200", "450,0", "620"],
        ["1,850 ms2", "2,200 ms2", "450.0 ms2", "620 ms2"],
    ],
)
def test_thousands_separators(cells):
    assert values(cells) == values(cells, ",") == [1850, 2200, 450, 620]


def test_three_decimals_are_no_thousands():
    for cells in (["1,850", "2,200", "0,450"], ["1.850", "2.200", "0.45"]):
        assert values(cells) == [1.85, 2.2, 0.45]
    assert values(["1.850", "2.200"]) == values(["1,850", "2,200"], other="71,5") == [1.85, 2.2]
    assert values(["1,850", "2,200"], other="71.5") == [1850, 2200]


@pytest.mark.parametrize("cells", [["1,850", "2,200"], ["1.850", "2.200", "45", "31"]])
def test_a_column_that_does_not_show_its_style_is_refused(cells):
    with pytest.raises(HrvError, match="decimals or thousands"):
        values(cells)


@pytest.mark.parametrize(
    "text",
    [
        "File name,Participant ID,Group\na_rest.txt,1,x\na_tilt,1,x\nb_rest,2,y\nb_tilt,2,y",
        "recording,subject,group\na_rest,1,x\na_tilt,,\nb_rest,2,y\nb_tilt,,",
        "Study,HRV 2024\n\nfile,Subject no.,group\na_rest,1,x\na_tilt,1,x\nb_rest,2,y\nb_tilt,2,y",
    ],
)
def test_the_pairing_survives(text):
    workspace, _ = apply_design(WORKSPACE, read_sheet(text.encode()))
    assert [(e.subject, e.group) for e in workspace.entries] == [("1", "x")] * 2 + [("2", "y")] * 2
    assert is_design_sheet(text.encode())


def test_sex_and_exclusions():
    text = b"file,sex,exclude\na_rest,F,\na_tilt,female,no\nb_rest,m,x\nb_tilt,,coughed"
    entries = apply_design(WORKSPACE, read_sheet(text))[0].entries
    assert [e.covariates.get("female") for e in entries] == [1, 1, 0, None]
    assert [e.excluded for e in entries] == ["", "", "Excluded in the design sheet", "coughed"]


def test_stacked_intervals_are_no_design_sheet():
    assert not is_design_sheet(b"subject,group,rr\n" + b"a,x,800\n" * 9 + b"b,y,700\n" * 9)


@pytest.mark.parametrize(
    ("role", "usual", "slip"),
    [
        ("subject", "p01", "P01"),
        ("subject", "p01", "p 01"),
        ("subject", "p01", "ｐ０１\u200b"),
        ("group", "légère", "le\u0301ge\u0300re"),
        ("group", "légère", "LÉGÈRE"),
        ("condition", "head up", "Head\xa0 up"),
    ],
)
def test_two_spellings_of_a_name_are_one_name_and_the_result_says_so(role, usual, slip):
    rng = np.random.default_rng(0)
    right = pd.DataFrame(
        {
            "subject": np.repeat([f"p0{number}" for number in range(1, 7)], 2),
            "group": np.repeat(["légère", "control"], 6),
            "condition": ["rest", "head up"] * 6,
            "rmssd_ms": rng.normal(40, 8, 12).round(1),
        }
    )
    typed = right.copy()
    typed.loc[1, role] = slip
    expected = compare(right, "rmssd_ms")
    sheet = read_sheet(typed.to_csv(index=False).encode())
    study = study_from_sheet(sheet, "subject", "group", "condition")
    for found in (compare(typed, "rmssd_ms"), carry_out(study, Plan(("rmssd_ms",)))):
        assert found.to_frame()["p_value"].tolist() == expected.to_frame()["p_value"].tolist()
        (added,) = set(found.warnings) - set(expected.warnings)
        assert f"one {role}" in added and f"as {usual!r}" in added


def test_a_design_sheet_with_a_capital_slip_makes_no_further_person():
    sheet = b"recording,subject,condition\na_rest,a,rest\na_tilt,A,tilt\n"
    sheet += b"b_rest,b,rest\nb_tilt,b,Tilt"
    table = tabulate(apply_design(WORKSPACE, read_sheet(sheet))[0], ["mean_rr_ms"]).table
    assert table["subject"].tolist() == list("aabb")
    assert table["condition"].tolist() == ["rest", "tilt"] * 2
