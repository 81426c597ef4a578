"""How often the sampling rate of a real ECG is questioned, when it is right and when it is not.

Run as ``python -m benchmarks.sampling_rate``; the data comes from HRVCORE_DATA. Each database's
people are dealt into two halves. ``--tuning`` scores the half that gave the usual durations.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat

import hrvcore
from hrvcore.beats.rate_check import likelier_rate_hz
from hrvcore.core.recording import Waveform
from tools.datasets import data_files, hand_held

_PART_S = 300
_WFDB = (
    "physionet/mitdb",
    "physionet/svdb",
    "more-ecg/svdb",
    "physionet/qtdb",
    "more-ecg/ludb",
    "cpsc2021",
    "physionet/vfdb",
    "pulse/capnobase",
    "pulse/bidmc",
    "pulse/wrist",
)
_NOT_ECG = ("PPG", "PLETH", "CO2", "RESP", "ACCX", "ACCY", "ACCZ")
_DEVICES = (
    "apple-watch/*",
    "biopac-acq/*",
    "ecg-text/*",
    "edf/supine*",
    "matlab/*",
    "opensignals/*",
)
Example = tuple[str, str, Waveform]  # the person, a name, and the ECG


def _person(header: Path) -> str:
    if header.parent.name == "cpsc2021":
        return header.stem.split("_")[1]
    return "201" if header.stem == "202" else header.stem


def _parts(folder: str) -> Iterator[Example]:
    """Yield each five minutes of the first half hour, in every lead."""
    import wfdb

    for header in data_files(f"{folder}/*.hea"):
        record = wfdb.rdrecord(str(header.with_suffix("")))
        n_samples = round(_PART_S * record.fs)
        for column, lead in enumerate(record.sig_name):
            if lead in _NOT_ECG:
                continue
            for part in range(min(max(record.sig_len // n_samples, 1), 6)):
                signal = record.p_signal[part * n_samples :][:n_samples, column]
                yield _person(header), f"{header.stem}:{column}:{part}", Waveform(signal, record.fs)


def _files(*patterns: str) -> Iterator[Example]:
    for path in (path for pattern in patterns for path in data_files(pattern)):
        if ecg := hrvcore.read(path).ecg:
            yield path.name, path.name, ecg


def _noisy_strips() -> Iterator[Example]:
    for path in data_files("cpsc2019/data_*.mat"):
        yield path.stem, path.stem, Waveform(loadmat(path)["ecg"].ravel(), 500)


def examples(tuning: bool) -> Iterator[tuple[str, str, Waveform]]:
    """Yield the database, a name and the ECG, for one half of the people."""
    databases = {folder: _parts(folder) for folder in _WFDB} | {
        "cinc2017": ((name, f"{name} {kind}", ecg) for name, kind, ecg in hand_held()),
        "cpsc2019": _noisy_strips(),
        "devices": _files(*(f"devices/{pattern}" for pattern in _DEVICES)),
    }
    for database, found in databases.items():
        places: dict[str, int] = {}
        for person, name, ecg in found:
            if (places.setdefault(person, len(places)) % 2 == 0) == tuning:
                yield database.split("/")[-1], name, ecg


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--factor", type=float, default=2, help="by which the rate is wrong")
    options = parser.parse_args()
    factors = (1, 1 / options.factor, options.factor)
    rows, times_ms = defaultdict(list), []
    for database, name, ecg in examples(options.tuning):
        named_hz = []
        for factor in factors:
            start_s = time.process_time()
            named_hz.append(likelier_rate_hz(Waveform(ecg.signal, factor * ecg.fs_hz)) or 0)
            times_ms.append(1000 * (time.process_time() - start_s))
        if named_hz[0]:
            print(f"False alarm: {database} {name}, {named_hz[0]:g} Hz for {ecg.fs_hz:g}")
        rows[database].append(np.array(named_hz) / ecg.fs_hz)
    print("Questioned: the count at the right rate, and the % at these multiples of it")
    print(f"{'':12}  ECGs  right" + "".join(f"{factor:7.3g}" for factor in factors[1:]))
    every = np.vstack(list(rows.values()))
    for database, named in {**rows, "all": list(every)}.items():
        counts = np.count_nonzero(named, axis=0)
        shares = "".join(f"{100 * count / len(named):7.0f}" for count in counts[1:])
        print(f"{database:12}{len(named):6}{counts[0]:7}{shares}")
    offered = every[:, 1:][every[:, 1:] > 0]
    print(f"The rate offered is the true one in {np.mean(offered == 1):.1%} of the warnings.")
    right_ms, wrong_ms = np.median(np.reshape(times_ms, (-1, len(factors))), axis=0)[:2]
    print(f"Median CPU time: {right_ms:.1f} ms at the right rate, {wrong_ms:.1f} ms at the lower.")


if __name__ == "__main__":
    main()
