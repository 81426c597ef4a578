"""LabChart's MATLAB export: every channel of every block, end to end in one vector.

``datastart``, ``dataend``, ``samplerate`` and ``unittextmap`` have a row for each channel and a
column for each block. Positions count from 1, and -1 marks a channel that was off.
"""

from functools import partial

import numpy as np

from hrvcore.core.arrays import Floats
from hrvcore.core.errors import HrvError
from hrvcore.core.recording import Recording
from hrvcore.io.channels import Channel
from hrvcore.io.devices.labchart_blocks import Block, join_blocks
from hrvcore.io.guards import check_channels, damaged, parsing
from hrvcore.io.options import Request
from hrvcore.io.variables import Arrays

_WHAT = "LabChart export"
_EXCEL_EPOCH_DATENUM = 693_960  # MATLAB counts days from the year 0


def matches(arrays: Arrays) -> bool:
    return {"datastart", "dataend"} <= arrays.keys()


def read(arrays: Arrays, request: Request) -> Recording:
    with parsing(_WHAT):
        check_channels(n_channels := len(arrays["titles"]))
        n_blocks = arrays["datastart"].size // n_channels
        blocks = [_block(arrays, number) for number in range(n_blocks)]
    if not (blocks := [block for block in blocks if block.channels]):
        raise HrvError(f"This {_WHAT} holds no samples. Select the channels, and export again.")
    return join_blocks(blocks, request)


def _block(arrays: Arrays, number: int) -> Block:
    titles, samples = arrays["titles"], arrays["data"].ravel()

    def column(name: str, default: float) -> list[float]:
        if name not in arrays:
            return [default] * len(titles)
        return list(arrays[name].reshape(len(titles), -1)[:, number].astype(float))

    units = [str(unit).strip() for unit in arrays.get("unittext", ())]
    firsts, lasts, rates_hz = column("datastart", 0), column("dataend", 0), column("samplerate", 0)
    unit_numbers = column("unittextmap", 0)
    # An export in 16 bits gives the way back to each channel's unit.
    offsets, scales = column("scaleoffset", 0), column("scaleunits", 1)
    channels, duration_s = [], 0.0
    for at, title in enumerate(titles):
        if firsts[at] < 1:
            continue
        if not (firsts[at] <= lasts[at] <= samples.size and 0 < rates_hz[at] < np.inf):
            raise damaged(_WHAT)
        own = samples[int(firsts[at]) - 1 : int(lasts[at])]
        unit = units[int(unit_numbers[at]) - 1] if 1 <= unit_numbers[at] <= len(units) else ""
        load = partial(_scaled, own, offsets[at], scales[at])
        channels.append(Channel(str(title).strip(), float(rates_hz[at]), unit, load))
        duration_s = max(duration_s, own.size / rates_hz[at])
    start_days = float(arrays["blocktimes"].ravel()[number]) - _EXCEL_EPOCH_DATENUM
    return Block(start_days, channels, _comments(arrays, number), lambda: duration_s)


def _scaled(stored: Floats, offset: float, scale: float) -> Floats:
    return (stored.astype(np.float32) + np.float32(offset)) * np.float32(scale)


def _comments(arrays: Arrays, number: int) -> list[tuple[float, str]]:
    """A row of ``com`` holds a comment's channel, block, tick, kind and row in ``comtext``."""
    if "com" not in arrays or "comtext" not in arrays:
        return []
    ticks_hz = float(arrays["tickrate"].ravel()[number])
    return [
        (tick / ticks_hz, str(arrays["comtext"][int(row) - 1]))
        for _, block, tick, _, row in arrays["com"].reshape(-1, 5).tolist()
        if block == number + 1
    ]
