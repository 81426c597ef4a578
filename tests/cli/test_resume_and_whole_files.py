import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from click.testing import CliRunner

from hrvcore.cli import main
from hrvcore.study import batch
from hrvcore.synthetic.heart import resting_rr_ms

QUICK = ["--only", "mean_rr_ms,dfa_alpha1", "--no-intervals"]
OUTS = ["study/out.csv", "out.json"]
posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and any file name")


def run(*arguments, status=0):
    result = CliRunner().invoke(main, [*map(str, arguments), *QUICK], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def files_in(out):
    with Path(out).open(encoding="utf-8", newline="") as stream:
        rows = json.load(stream) if out.endswith("json") else list(csv.DictReader(stream))
    return [row["file"] for row in rows]


def record(name, seed):
    np.savetxt(name, resting_rr_ms(400, seed=seed), "%.0f")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    for seed in range(4):
        record(f"study/{seed}.txt", seed)


@pytest.fixture
def analysed(monkeypatch):
    """The names of the files that were really analysed. A file named stop.txt is Ctrl+C."""
    names, analyze_file = [], batch.analyze_file

    def spy(path, plan):
        if path.name == "stop.txt":
            raise KeyboardInterrupt
        names.append(path.name)
        return analyze_file(path, plan)

    monkeypatch.setattr(batch, "analyze_file", spy)
    return names


@pytest.mark.parametrize("out", OUTS)
def test_an_output_cut_anywhere_resumes_to_the_same_file(out, analysed):
    command = ["analyze", "study", "--window", 130, "--out", out]
    run(*command)
    whole = Path(out).read_bytes()
    for kept_share, n_to_do in ((0, 4), (0.001, 4), (0.45, 3), (0.68, 2), (0.998, 1), (1, 0)):
        Path(out).write_bytes(whole[: int(len(whole) * kept_share)])
        analysed.clear()
        run(*command, "--resume")
        assert (Path(out).read_bytes(), len(analysed)) == (whole, n_to_do)


@pytest.mark.parametrize("out", OUTS)
def test_interrupted_runs_replace_nothing_and_lose_nothing(out, analysed):
    run("analyze", "study/3.txt", "--out", out, "--no-clean")
    before = Path(out).read_bytes()
    analysed.clear()
    stopped = run("analyze", "study/0.txt", "stop.txt", "--out", out, status=1)
    assert "--resume" in stopped.stderr
    run("analyze", "study/1.txt", "stop.txt", "study/0.txt", "--out", out, "--resume", status=1)
    run("analyze", "mistyped", "--out", out, status=1)
    assert Path(out).read_bytes() == before
    run("analyze", "study", "--out", out, "--resume")
    assert analysed == ["0.txt", "1.txt", "mistyped", "2.txt", "3.txt"]
    resumed = Path(out).read_bytes()
    run("analyze", "study", "--out", out)
    assert Path(out).read_bytes() == resumed and not list(Path().rglob(".*"))


@pytest.mark.parametrize("out", OUTS)
def test_resuming_another_request_is_refused(out):
    run("analyze", "study/0.txt", "--out", out)
    before = Path(out).read_bytes()
    other_format = "json" if out.endswith("csv") else "csv"
    for change in (
        *("--no-clean", "--only sdnn_ms", "--window 60", "--channel 0", "--fs 250", "--unit ms"),
        *("--detect", "--set spectrum.ar_order=9", f"--format {other_format}"),
    ):
        refused = run("analyze", "study", "--out", out, "--resume", *change.split(), status=1)
        assert "cannot be resumed" in refused.stderr and Path(out).read_bytes() == before


@pytest.mark.parametrize("out", ["out.csv", "out.json"])
def test_a_file_is_known_by_its_content(out, analysed, monkeypatch, tmp_path):
    Path("study/1.txt").write_text("")
    record("=other.txt", 9)
    run("analyze", "study", "=other.txt", "--jobs", 1, "--out", out, status=1)
    record("study/1.txt", 1)
    record("study/2.txt", 20)
    Path("study/3.txt").rename("study/renamed.txt")
    shutil.copy("study/0.txt", "study/twin.txt")
    analysed.clear()
    monkeypatch.chdir("study")
    run("analyze", tmp_path / "study", "--out", f"../{out}", "--resume")
    assert analysed == ["1.txt", "2.txt"]
    names = [Path(file).stem.lstrip("'") for file in files_in(f"../{out}")]
    assert names == ["=other", "0", "1", "2", "renamed", "twin"]


@pytest.mark.parametrize("command", ["analyze", "report"])
def test_a_run_that_read_nothing_replaces_nothing(command):
    run(command, "study", "--out", "results.csv")
    before = Path("results.csv").read_bytes()
    assert (
        "No recording could be read"
        in run(command, "stdy", "--out", "results.csv", status=1).stderr
    )
    assert Path("results.csv").read_bytes() == before


@posix_only
@pytest.mark.parametrize("command", ["analyze", "report"])
def test_a_write_that_fails_leaves_the_earlier_file(command):
    import resource

    run(command, "study", "--out", "results.csv")
    before = Path("results.csv").read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        failed = run(command, "study", "--out", "results.csv", status=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "Cannot write" in failed.stderr and Path("results.csv").read_bytes() == before
    assert not list(Path().glob(".*"))


@posix_only
def test_any_file_name_is_reported_and_resumed(analysed):
    Path("study/0.txt").rename(os.fsdecode(b"study/caf\xe9.txt"))
    Path("study/1.txt").rename("study/a\rb.txt")
    for out in ("out.csv", "out.json"):
        run("analyze", "study", "--out", out)
        analysed.clear()
        run("analyze", "study", "--out", out, "--resume")
        assert files_in(out)[2:] == [r"study/a\x0db.txt", r"study/caf\xe9.txt"] and not analysed
    Path(os.fsdecode(b"study/\xff.txt")).touch()
    outs = [f"--out=r.{ending}" for ending in ("csv", "xlsx", "zip", "html", "pdf")]
    assert r"\xff.txt" in run("report", "study", *outs, status=1).stderr
    assert r"caf\xe9" in Path("r.csv").read_text(encoding="utf-8")


@posix_only
def test_a_stopped_run_leaves_no_worker_and_no_half_file():
    for number in range(40):
        np.savetxt(f"study/long{number}.txt", resting_rr_ms(4000), "%.0f")
    command = "-m hrvcore analyze study --only mean_rr_ms --window 2 --jobs 2 --out out.csv"
    with subprocess.Popen([sys.executable, *command.split()], stderr=subprocess.PIPE) as process:
        while not Path(".out.csv.unfinished").exists() and process.poll() is None:
            time.sleep(0.02)
        workers = psutil.Process(process.pid).children()
        process.terminate()
        # Every worker holds the pipe open, so this returns only when all have ended.
        said = process.communicate(timeout=60)[1].decode()
    assert len(workers) >= 2 and "Traceback" not in said
    assert sorted(path.name for path in Path().iterdir()) == [".out.csv.unfinished", "study"]
    assert process.returncode == 143 and "--resume" in said


@posix_only
def test_a_worker_ends_once_its_parent_is_gone():
    orphan = "from hrvcore.study import batch; batch._start_worker(-1, '.'); batch.time.sleep(60)"
    ended = subprocess.run([sys.executable, "-c", orphan], capture_output=True, check=False)
    assert (ended.returncode, ended.stderr) == (1, b"")
