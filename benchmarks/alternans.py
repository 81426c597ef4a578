"""What is left of real ECGs when every second or third beat is made smaller or larger.

Run as ``python -m benchmarks.alternans``; the data comes from HRVCORE_DATA.
"""

import numpy as np

from benchmarks.detection import Reference, load, score
from hrvcore import Recording, Settings
from hrvcore.cleaning.clean import clean
from hrvcore.core.arrays import Floats
from hrvcore.core.recording import Waveform
from tools.datasets import data_files

_PART_S = 120
# From the R peak: where the change starts, is whole, starts to fade, and ends.
PARTS_S = {"QRS": (-0.08, -0.05, 0.06, 0.09), "QRS and T": (-0.08, -0.05, 0.36, 0.44)}


def resized(ecg: Waveform, beats_s: Floats, ratio: float, part: str = "QRS") -> Floats:
    """Scale these beats about the level of their own PR segment."""
    signal, edges_s = ecg.signal.astype(float), PARTS_S[part]
    lags = np.arange(round(edges_s[0] * ecg.fs_hz), round(edges_s[-1] * ecg.fs_hz))
    gains = np.interp(lags / ecg.fs_hz, edges_s, [1, ratio, ratio, 1])
    for centre in np.round(beats_s * ecg.fs_hz).astype(int):
        if centre + lags[0] >= 0 and centre + lags[-1] < signal.size:
            level = signal[centre + lags[:3]].mean()
            signal[centre + lags] = level + gains * (signal[centre + lags] - level)
    return signal


def opening(record: Reference) -> Reference:
    ecg = Waveform(record.ecg.signal[: round(_PART_S * record.ecg.fs_hz)], record.ecg.fs_hz)
    inside = record.times_s < _PART_S
    return Reference(ecg, record.times_s[inside], record.labels[inside], record.flutter_s)


def _count(record: Reference, every: int, ratio: float, part: str) -> tuple[int, int]:
    """Return the beats found, and the intervals that cleaning keeps."""
    signal = resized(record.ecg, record.times_s[::every], ratio, part)
    found = Recording.from_ecg(signal, record.ecg.fs_hz)
    return score(record, found).found, len(clean(found, Settings().cleaning).nn)


def main() -> None:
    names = [path.stem for path in data_files("physionet/qtdb/*.hea")]
    records = [opening(load("qtdb", name)) for name in names]
    whole = np.array([_count(record, 1, 1.0, "QRS") for record in records])
    print("Shares of what the unchanged ECG gives, in %")
    print(f"{'changed':12} every  ratio   beats  intervals  worst record")
    for part in PARTS_S:
        for every in (2, 3):
            for ratio in (0.25, 0.4, 0.6, 0.8, 1.6):
                counts = np.array([_count(record, every, ratio, part) for record in records])
                beats_pct, kept_pct = 100 * counts.sum(axis=0) / whole.sum(axis=0)
                worst_pct = 100 * (counts[:, 1] / whole[:, 1]).min()
                print(
                    f"{part:12}{every:6}{ratio:7}{beats_pct:8.1f}{kept_pct:11.1f}{worst_pct:14.1f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
