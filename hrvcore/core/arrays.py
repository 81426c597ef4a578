"""Array types and the few array helpers that every layer shares."""

import dataclasses
import hashlib
import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Labels = NDArray[np.str_]

# Called with the share of the work that is done, from 0 to 1, on the caller's thread.
Progress = Callable[[float], None]


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """Return a contiguous read-only array that the caller's later writes cannot reach."""
    array = np.asarray(values, dtype=dtype)
    if array.flags.writeable or not array.flags.c_contiguous:
        array = array.copy(order="C")
        array.flags.writeable = False
    return array


def true_runs(mask: Bools) -> Ints:
    """Return one (start, stop) row for each stretch of True; stop is exclusive."""
    edges = np.diff(mask.astype(np.int8), prepend=0, append=0)
    return np.column_stack([np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)])


def spread_starts(size: int, width: int, step: float) -> Ints:
    """Return where windows start that reach from the first value to the last.

    They are as few as can be with their starts at most ``step`` apart. Windows a fixed step apart
    would leave a tail unread, and a recording would give another answer played backwards.
    """
    if size < width:
        return np.empty(0, int)
    n_steps = math.ceil((size - width) / step)
    return np.arange(n_steps + 1) * (size - width) // max(n_steps, 1)


def count_integers(values: Ints) -> tuple[Ints, Ints]:
    """Equal ``np.unique(values, return_counts=True)``, without a sort where the range is narrow."""
    lowest = values.min()
    if values.max() - lowest > 16 * values.size:
        return np.unique(values, return_counts=True)
    counts = np.bincount(values - lowest)
    present = counts.nonzero()[0]
    return present + lowest, counts[present]


def quantiles(values: Floats, *shares: float) -> list[float]:
    """Equal ``np.quantile``, whose checks take ten times as long as sorting five minutes."""
    positions = [share * (values.size - 1) for share in shares]
    return list(np.interp(positions, np.arange(values.size), np.sort(values)).tolist())


@lru_cache(maxsize=32)
def hann_window(width: int) -> Floats:
    """Return the periodic Hann window, as spectral estimates use it."""
    return frozen(np.hanning(width + 1)[:-1], float)


def slope_weights(x: Floats | Ints) -> Floats:
    """Return w such that w @ y is the least-squares slope, for a tenth of ``polyfit``'s cost."""
    centred = x - x.sum() / x.size
    return centred / (centred @ centred)


def fingerprint(*values: object) -> str:
    """Digest the full content of arrays, dataclasses, functions and plain values."""
    digest = hashlib.sha256()

    def feed(value: object) -> None:
        known = getattr(value, "digest", None)
        if isinstance(known, str):
            digest.update(known.encode())
        elif isinstance(value, np.ndarray):
            digest.update(f"{value.dtype}{value.shape}".encode())
            digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        elif isinstance(value, bytes):
            digest.update(value)
        elif dataclasses.is_dataclass(value) and not isinstance(value, type):
            feed([type(value), *(getattr(value, f.name) for f in dataclasses.fields(value))])
        elif isinstance(value, Mapping):
            feed(list(value.items()))
        elif isinstance(value, list | tuple):
            digest.update(f"[{len(value)}".encode())
            for item in value:
                feed(item)
        elif hasattr(value, "__qualname__"):
            if "<" in value.__qualname__:
                raise TypeError("A lambda or nested function has no stable name to digest.")
            home = getattr(getattr(value, "__code__", None), "co_filename", value.__module__)
            digest.update(f"{home}:{value.__qualname__}".encode())
        elif type(value).__module__.startswith("pandas") or " at 0x" in repr(value):
            raise TypeError(f"The repr of {type(value).__name__} does not hold its content.")
        else:
            digest.update(repr(value).encode())
        digest.update(b"|")

    feed(values)
    return digest.hexdigest()
