import ast
import io
import os
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from html import escape

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

from hrvcore import Settings
from hrvcore.catalog import FAMILIES
from hrvcore.cli import main
from hrvcore.core.text import format_number
from hrvcore.report.content import compute_report
from hrvcore.report.formats import FORMATS
from hrvcore.report.methods import write_methods
from hrvcore.study.workspace_file import pack
from hrvcore.synthetic.heart import resting_rr_ms


@pytest.fixture(scope="module")
def report(workspace):
    return compute_report(workspace, list(FAMILIES), True)


def test_the_script_gives_the_reports_numbers(report, tmp_path):
    zipfile.ZipFile(io.BytesIO(FORMATS[".zip"].write(report))).extractall(tmp_path)
    script = tmp_path / "reproduce.py"
    run = subprocess.run(
        [sys.executable, script],
        capture_output=True,
        check=True,
        env=os.environ | {"PYTHONUTF8": "1"},
    )
    printed = pd.read_csv(io.BytesIO(run.stdout))
    expected = pd.concat(section.results.to_frame() for section in report.sections)
    columns = ["value", "low", "high"]
    np.testing.assert_allclose(printed[columns], expected[columns], rtol=1e-12)
    assert printed["low"].notna().sum() > 50
    assert list(printed["segment"].dropna().unique()) == [
        s.name for s in report.workspace.entries[1].segments
    ]
    assert len(script.read_text(encoding="utf-8").splitlines()) < 35


def test_the_script_keeps_a_default_that_overrules_the_preset(report):
    chosen = Settings().updated({"preset.name": "kubios", "detrending.method": "none"})
    packed = FORMATS[".zip"].write(
        replace(report, workspace=replace(report.workspace, settings=chosen))
    )
    script = zipfile.ZipFile(io.BytesIO(packed)).read("reproduce.py").decode()
    changes = ast.literal_eval(re.search(r"updated\((.*)\)", script)[1])
    assert Settings().updated(changes) == chosen


def test_the_page_holds_the_numbers_and_only_text(report, awkward):
    page = FORMATS[".html"].write(report).decode()
    body = page[page.index("<body>") :]
    assert f"<b>{format_number(report.sections[1].results['rmssd_ms'].value)}</b>" in body
    for markup in ("<b>x", "<i>Synthetic", "<u>w", "#</script>"):
        assert markup not in body
        assert escape(markup) in body


def test_spreadsheets_have_a_row_for_each_part_and_no_formula(report, awkward):
    book = openpyxl.load_workbook(io.BytesIO(FORMATS[".xlsx"].write(report)))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} & {"f", "e"} == set()
    header, *rows = book["Results"].values
    assert [row[0] for row in rows] == [awkward[0], *[awkward[1]] * 3]
    expected = [section.results["rmssd_ms"].value for section in report.sections]
    assert [row[header.index("rmssd_ms")] for row in rows] == pytest.approx(expected, rel=1e-14)

    table = pd.read_csv(io.BytesIO(FORMATS[".csv"].write(report)))
    assert table["rmssd_ms"].tolist() == pytest.approx(expected, rel=1e-14)
    assert table.loc[1, ["recording", "subject", "group", "'=age"]].tolist() == [
        "'=1+1",
        "'@s1",
        "'+g",
        31.5,
    ]


def test_the_methods_follow_the_settings(report, workspace):
    methods = write_methods(report)
    for phrase in (
        "Burg's method of order 12",
        "λ = 500",
        "LF was 0.04 to 0.15 Hz and HF 0.15 to 0.4 Hz",
        "4 corrections",
        "[Out of date, to be run again: A test was run.]",
        "95%",
    ):
        assert phrase in methods.text
    assert "Welch" not in methods.text
    assert {"Tarvainen", "Zhang", "Higuchi"} <= {
        reference.split()[0] for reference in methods.references
    }

    plain = replace(workspace, settings=Settings().updated({"cleaning.enabled": False}), tests=())
    methods = write_methods(compute_report(plain, ["rmssd_ms"], False))
    assert "not cleaned" in methods.text
    assert not any(word in methods.text for word in ("Spectra", "95%", "DFA", "Lipponen"))
    assert [reference.split()[0] for reference in methods.references] == ["Task"]


def test_the_command_reports_on_a_workspace_and_files(workspace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "saved.hrvcore").write_bytes(pack(workspace))
    np.savetxt("more.txt", resting_rr_ms(200), "%.0f")
    arguments = "report saved.hrvcore more.txt gone.txt --only time --out r.html --out r.csv"
    result = CliRunner().invoke(main, arguments.split(), catch_exceptions=False)
    assert result.exit_code == 1 and "gone.txt" in result.stderr
    table = pd.read_csv("r.csv")
    assert (len(table), table["recording"].iloc[-1]) == (5, "more")
    assert '"detrending.method": "priors"' in table["settings"].iloc[-1]
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<h2>more</h2>" in page and "<figure>" in page
    CliRunner().invoke(main, [*arguments.split(), "--no-figures"], catch_exceptions=False)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<h2>more</h2>" in page and "<figure>" not in page
    assert (
        "must end in" in CliRunner().invoke(main, ["report", "more.txt", "--out", "r.doc"]).stderr
    )
