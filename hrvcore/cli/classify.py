"""``hrvcore classify``."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import numpy as np

from hrvcore.analysis.reading import read_files
from hrvcore.analysis.rhythm import classify_rhythm
from hrvcore.classify.heart_failure import CONFOUNDING, Resemblance, heart_failure_resemblance
from hrvcore.cli import options
from hrvcore.core.errors import Undefined
from hrvcore.core.text import format_time
from hrvcore.io import ReadOptions
from hrvcore.io.paths import open_bundle
from hrvcore.rhythm.beat_network import KINDS
from hrvcore.rhythm.findings import (
    Findings,
    describe_beats,
    describe_fibrillation,
)
from hrvcore.rhythm.timeline import Stretch


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="csv has the columns start_s,end_s,label,probability.",
)
@click.option("--episodes", is_flag=True, help="In csv and json, merge like windows.")
@click.option("--age", "age_years", type=float, help="In years, for the heart-failure score.")
@options.reading
@options.assignments
@options.out
def classify(
    file: Path,
    output_format: str,
    episodes: bool,
    age_years: float | None,
    read_as: ReadOptions,
    assignments: tuple[str, ...],
    out: Path | None,
) -> None:
    """Say which rhythm each part of FILE resembles. This is not a diagnosis.

    The labels are sinus, af, ectopy, sinus_node_dysfunction, av_block, noise and unsure, and with
    an ECG also paced and vf (ventricular flutter or fibrillation). A dropout has no row.
    A disorder is named only on plain evidence, which sinus_node_dysfunction never has.
    """
    settings = options.build_settings(assignments)
    recording = read_files(open_bundle(file), read_as, settings)
    found = classify_rhythm(recording)
    rows = found.stretches(merged=episodes or output_format == "table")
    if not rows:
        raise Undefined(found.why_not["timeline"])
    cohort = None
    with suppress(Undefined):
        af_burden = found.require_timeline().burden["af"]
        cohort = heart_failure_resemblance(recording, af_burden, age_years)
    note = found.timeline.note if found.timeline else found.why_not["timeline"]
    warnings = list(filter(None, [*recording.source.warnings, note, cohort.note if cohort else ""]))
    options.warn(file, warnings)
    if output_format == "json":
        record = {"file": str(file), **_record(found, rows, cohort), "warnings": warnings}
        lines = [json.dumps(record, indent=2, allow_nan=False)]
    elif output_format == "csv":
        lines = [",".join(Stretch._fields)]
        lines += ["{:.3f},{:.3f},{},{:.4f}".format(*row) for row in rows]
    else:
        lines = list(_table(found, rows, cohort))
    with options.open_output(out, [file]) as stream:
        stream.write("\n".join(lines) + "\n")


def _record(found: Findings, rows: list[Stretch], cohort: Resemblance | None) -> dict[str, Any]:
    beats = found.beats
    keys = {kind: "usual" if kind == "normal" else kind for kind in KINDS}
    return {
        "timeline": [row._asdict() for row in rows],
        "burden": found.timeline and found.burden,
        "beats": beats and {key: int(np.sum(beats.kinds == kind)) for kind, key in keys.items()},
        "wide_qrs_share": beats and beats.wide_share,
        "heart_failure_score": cohort and cohort.score,
        "rules": {finding.key: finding.stretches_s.tolist() for finding in found.rules},
    }


def _table(found: Findings, rows: list[Stretch], cohort: Resemblance | None) -> Iterator[str]:
    if found.timeline:
        yield found.summary
    if found.beats:
        yield describe_beats(found.beats)
    if found.fibrillation:
        yield describe_fibrillation(found.fibrillation)
    if cohort:
        yield f"Resemblance to the heart-failure cohort: {cohort.score:.2f} of 1. {CONFOUNDING}"
    yield from (f"Rule met: {rule.title}." for rule in found.rules if rule.stretches_s.size)
    width = max(8, *(len(row.label) + 2 for row in rows))
    yield f"\n{'start':>9}{'end':>10}  {'label':<{width}}probability"
    for start_s, end_s, label, probability in rows:
        times = f"{format_time(start_s):>9}{format_time(end_s):>10}"
        yield f"{times}  {label:<{width}}{probability:.2f}"
