"""LabChart records in blocks, one for each press of Start. Both of its exports are joined here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise

import numpy as np

from hrvcore.core.arrays import Floats
from hrvcore.core.recording import Episode, Recording
from hrvcore.io.build import count_text, warned
from hrvcore.io.channels import Channel, from_channels
from hrvcore.io.guards import check_samples
from hrvcore.io.options import Request

_EXCEL_EPOCH = datetime(1899, 12, 30)
_PAUSES_S = (2.0, 3_600.0)  # the least and the most that is left between blocks


@dataclass(frozen=True)
class Block:
    """``start_days`` counts as Excel does, and ``comments`` count seconds from that start."""

    start_days: float
    channels: list[Channel]
    comments: list[tuple[float, str]]
    duration_s: Callable[[], float]  # a text must be searched for it, and one block needs none

    @property
    def layout(self) -> list[tuple[str, float]]:
        return [(channel.name, channel.fs_hz) for channel in self.channels]


def join_blocks(blocks: Sequence[Block], request: Request) -> Recording:
    """Lay the blocks that are like the first on one clock, with a gap for each pause."""
    first = blocks[0]
    alike = [block for block in blocks if block.layout == first.layout]
    starts_s = _starts_s(alike)
    channels = [
        replace(channel, load=partial(_load, alike, starts_s, position))
        for position, channel in enumerate(first.channels)
    ]
    comments = [
        Episode(start_s + time_s, start_s + time_s, text)
        for block, start_s in zip(alike, starts_s, strict=True)
        for time_s, text in block.comments
    ]
    recording = from_channels(channels, request, "LabChart", comments)
    if 1 < first.start_days < 100_000:
        recording = replace(recording, start_time=_EXCEL_EPOCH + timedelta(days=first.start_days))
    if len(alike) > 1:
        note = f"Joined {len(alike)} blocks. Each pause is a gap, cut to an hour at most."
        recording = warned(recording, note)
    if n_left := len(blocks) - len(alike):
        note = f"Left out {count_text(n_left, 'block')} with other channels or another rate."
        recording = warned(recording, note)
    return recording


def _starts_s(blocks: Sequence[Block]) -> list[float]:
    starts_s = [0.0]
    for before, block in pairwise(blocks):
        apart_s, duration_s = (block.start_days - before.start_days) * 86_400, before.duration_s()
        pause_s = float(np.clip(np.nan_to_num(apart_s - duration_s), *_PAUSES_S))
        starts_s.append(starts_s[-1] + duration_s + pause_s)
    return starts_s


def _load(blocks: Sequence[Block], starts_s: Sequence[float], position: int) -> Floats:
    parts: list[Floats] = []
    n_samples = 0
    for block, start_s in zip(blocks, starts_s, strict=True):
        channel = block.channels[position]
        check_samples(start_s * channel.fs_hz)
        n_missing = max(round(start_s * channel.fs_hz) - n_samples, 0)
        parts += [np.full(n_missing, np.nan, np.float32), channel.load()]
        n_samples += n_missing + parts[-1].size
    return np.concatenate(parts)
