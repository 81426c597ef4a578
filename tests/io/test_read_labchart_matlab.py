import io
from datetime import datetime

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import hrvcore
from hrvcore.core.recording import Episode
from hrvcore.synthetic.heart import ecg_mv, resting_rr_ms

BEATS_S = np.cumsum(resting_rr_ms(30)) / 1000
ECG_MV = ecg_mv(BEATS_S, 500)[:15_000]
NOON_DATENUM = 738_618.5  # 7 April 2022


@pytest.fixture
def variables():
    """Two blocks a minute apart. Force is sampled more slowly, and a third channel was off."""
    force = np.linspace(0, 1, 3_000)
    return {
        "data": np.concatenate([force, ECG_MV] * 2),
        "datastart": [[1, 18_001], [3_001, 21_001], [-1, -1]],
        "dataend": [[3_000, 21_000], [18_000, 36_000], [-1, -1]],
        "samplerate": [[100, 100], [500, 500], [0, 0]],
        "titles": ["Force", "ECG", "Spare"],
        "unittext": ["N", "mV"],
        "unittextmap": [[1, 1], [2, 2], [-1, -1]],
        "blocktimes": [NOON_DATENUM, NOON_DATENUM + 60 / 86_400],
        "tickrate": [500, 500],
        "com": [[-1, 1, 1_000, 1, 2], [-1, 2, 2_500, 1, 1]],
        "comtext": ["stand", "lie down"],
    }


@pytest.fixture
def read(tmp_path):
    def read(variables):
        saved = io.BytesIO()
        savemat(saved, variables)
        (tmp_path / "lab.mat").write_bytes(saved.getvalue())
        return hrvcore.read(tmp_path / "lab.mat")

    return read


def test_blocks_are_joined_on_their_clock_with_their_comments(variables, read):
    recording = read(variables)
    assert (recording.ecg.fs_hz, recording.ecg.unit, recording.ecg.duration_s) == (500, "mV", 90)
    assert recording.start_time == datetime(2022, 4, 7, 12)
    assert [event.label for event in recording.events] == ["lie down", "stand"]
    assert [event.start_s for event in recording.events] == pytest.approx([2, 65], abs=1e-3)
    inner_s = BEATS_S[(BEATS_S > 2) & (BEATS_S < 28)]
    for beat_s in (*inner_s, *(inner_s + 60)):
        assert np.abs(recording.beat_times_s - beat_s).min() < 0.003
    assert recording.is_gap.sum() == 1


def test_an_export_in_16_bits_is_scaled_back(variables, read):
    counts = np.round(variables["data"] * 1000 - 7).astype(np.int16)
    scales = {"scaleunits": np.full((3, 2), 1e-3), "scaleoffset": np.full((3, 2), 7)}
    signal = read(variables | scales | {"data": counts}).ecg.signal
    np.testing.assert_allclose(signal[: ECG_MV.size], ECG_MV, atol=6e-4)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"data": ECG_MV}, "damaged or cut short"),
        ({"samplerate": np.zeros((3, 2))}, "damaged"),
        ({"titles": ["a", "b", "c", "d"]}, "does not follow its format"),
        ({"com": [[-1, 1, 5, 1, 9]]}, "does not follow its format"),
        ({"datastart": -np.ones((3, 2))}, "holds no samples"),
    ],
)
def test_an_export_that_contradicts_itself_is_refused(variables, read, change, reason):
    with pytest.raises(hrvcore.HrvError, match=reason):
        read(variables | change)


def test_a_real_export_gives_the_channel_that_scipy_reads(data):
    path = data("responses/valsalva/Subject_2.mat")
    recording = hrvcore.read(path)
    np.testing.assert_array_equal(recording.ecg.signal, loadmat(path)["data"][0, :164_000])
    assert recording.events[0] == Episode(41.249, 41.249, "Valsalva1")
