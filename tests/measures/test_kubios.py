"""Against the reports that Kubios wrote for the same intervals."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import hrvcore
from benchmarks import kubios
from hrvcore.catalog.kubios import ROWS

SPREAD = {
    "mean_rr_ms": "mean_rr",
    "sdnn_ms": "sdnn",
    "rmssd_ms": "rmssd",
    "sd1_ms": "sd1",
    "sd2_ms": "sd2",
}
BANDS = {"lf_ms2": "fft_lf", "hf_ms2": "fft_hf"}
KUBIOS_WINDOWS = {"spectrum.placement": "from_start"}
PRIORS = {"detrending.method": "priors", "detrending.smoothing": 256, "spectrum.window_s": 256}


@pytest.fixture
def compare(data):
    reports = pd.read_csv(data("devices/kubios-pairs/KUBIOS_VALUES.tsv"), sep="\t", index_col=0)

    def ratios(pair, columns, changes=None, report_times=False):
        recording = hrvcore.read(data(f"devices/kubios-pairs/{pair}_rr.txt"))
        if report_times:
            report = data(f"devices/kubios-pairs/{pair}_kubios.txt").read_text(errors="replace")
            times_s = re.findall(r"^ *, *([\d.]+), *[\d.]+,", report.split("RR Data")[1], re.M)
            recording = replace(recording, beat_times_s=[0, *map(float, times_s)])
        settings = hrvcore.Settings().updated(KUBIOS_WINDOWS | (changes or {}))
        ours = hrvcore.analyze(recording, columns, clean=False, intervals=False, settings=settings)
        return [ours[key].value / reports.loc[pair, column] for key, column in columns.items()]

    return ratios


@pytest.mark.parametrize("pair", ["k310-5min", "k310-60min-1", "k310-60min-2", "k310-60min-4"])
def test_without_detrending(compare, pair):
    # The five-minute report counts steps over 20 ms, not 50.
    columns = SPREAD | ({"pnn50_pct": "pnnxx"} if "60" in pair else {})
    assert compare(pair, columns) == pytest.approx([1] * len(columns), rel=0.0001)
    assert compare(pair, BANDS | {"vlf_ms2": "fft_vlf"}) == pytest.approx([1] * 3, rel=0.007)


def test_with_smoothness_priors(compare):
    assert compare("k330-rest", SPREAD | {"pnn50_pct": "pnnxx"}, PRIORS) == pytest.approx(
        [1] * 6, rel=0.002
    )
    assert compare("k330-exercise", BANDS, PRIORS) == pytest.approx([1, 1], rel=0.01)
    # Kubios corrected some intervals but kept their old times, which the bare intervals lack.
    assert compare("k330-rest", BANDS, PRIORS) == pytest.approx([1, 1], rel=0.05)
    assert compare("k330-rest", BANDS, PRIORS, True) == pytest.approx([1, 1], rel=0.001)


@pytest.mark.parametrize("pair", ["k310-60min-1", "k310-60min-2", "k310-60min-4"])
def test_burg(compare, pair):
    columns = {"lf_ms2": "ar_lf", "hf_ms2": "ar_hf"}
    assert compare(pair, columns, {"spectrum.method": "burg"}) == pytest.approx([1, 1], rel=0.0215)


@pytest.mark.parametrize("pair", ["k310-5min", "k310-60min-4", "k330-rest", "k330-exercise"])
def test_as_kubios_reproduces_a_report_or_says_why_not(data, pair):
    table = kubios.compare(data(f"devices/kubios-pairs/{pair}_kubios.txt"))
    assert len(table) >= 34
    limits = {row.key: 0.01 for row in ROWS if not row.difference}
    limits |= {"stress_index_kubios": 0.05, "min_hr_bpm": 0.02, "max_hr_bpm": 0.02}
    limits |= {"sdann_ms": 0.04, "sdnn_index_ms": 0.04, "lf_ms2": 0.07, "hf_ms2": 0.07}
    limits |= {"sd_hr_bpm": 0.01} if "k330" in pair else {"triangular_index": 1e-6}
    for key in table.index.intersection(list(limits)):
        assert table["ours"][key] == pytest.approx(table["kubios"][key], rel=limits[key]), key
