"""How long must a recording be? The verb behind the Bootstrap page and command."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, overload

from hrvcore.analysis.preparation import prepare
from hrvcore.catalog import CATALOG, FAMILIES, unknown_index
from hrvcore.core.arrays import Progress
from hrvcore.core.errors import HrvError
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Recording
from hrvcore.settings import Settings
from hrvcore.stats.groups.study import Part
from hrvcore.stats.length import (
    LENGTHS,
    MAX_REPLICATES,
    Group,
    LengthStudy,
    Precision,
    measure_precision,
    run_length_study,
)

# The pages pass parts of a workspace: cleaned already, and with a subject of their own.
Member = Recording | Part
TwoGroups = Mapping[str, Sequence[Member]] | Sequence[Sequence[Member]]

_WHAT_IT_TAKES = (
    "length_bootstrap takes a Recording, or two groups of them such as "
    '{"young": [...], "old": [...]}, and then the key of an index.'
)


@overload
def length_bootstrap(recordings: Member, index: str = ..., **options: Any) -> Precision: ...
@overload
def length_bootstrap(recordings: TwoGroups, index: str = ..., **options: Any) -> LengthStudy: ...
def length_bootstrap(  # type: ignore[misc]
    recordings: Member | TwoGroups,
    index: str = "rmssd_ms",
    *,
    clean: bool = True,
    settings: Settings | None = None,
    segment_s: tuple[float, float] | None = None,
    n_replicates: int = MAX_REPLICATES,
    seed: int = 0,
    progress: Progress | None = None,
) -> Precision | LengthStudy:
    """Find how long a recording must be, by computing an index on shorter segments of it.

    For one recording, segments of up to half its length are compared with the whole. For two
    groups, each replicate takes one random segment from every recording, and fails if the groups
    then come out in the wrong order or overlap (Hernández Cáceres et al. 2002).

    Parameters
    ----------
    recordings
        One ``Recording``; or two groups, as a mapping from each group's name to its recordings or
        as a pair of lists. Each recording of a group counts as one person.
    index
        The key of an index.
    clean
        False uses every interval as recorded.
    settings
        Parameters other than the defaults.
    segment_s
        Start and end of the stretch to use of each recording, in seconds.
    n_replicates
        For two groups: how often the experiment is repeated at each length, up to 10,000.
    seed
        For two groups: the same seed gives the same numbers.
    progress
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    result
        ``to_frame()`` has a row for each length, ``length_beats``. For one recording, its columns
        are the segments' ``median``, their middle 95% from ``low`` to ``high``, ``bias_pct``, and
        ``error_pct``, within which 95% of them lie from the full-length value. For two groups they
        are ``p_wrong_order`` and ``p_overlap``. ``warnings`` holds what to know of the recordings.

    Examples
    --------
    >>> import numpy as np
    >>> import hrvcore
    >>> rr_ms = np.random.default_rng(0).normal(800, 20, 2000)
    >>> result = hrvcore.length_bootstrap(hrvcore.Recording.from_rr(rr_ms), "rmssd_ms")
    >>> errors_pct = result.to_frame().set_index("length_beats")["error_pct"]
    >>> bool(errors_pct[500] < 10 < errors_pct[30])
    True
    """
    if not isinstance(index, str):
        raise HrvError(_WHAT_IT_TAKES)
    if index in FAMILIES:
        raise HrvError(f"{index} is a family. Give one of its keys; `hrvcore indices` lists them.")
    if index not in CATALOG:
        raise unknown_index(index)

    def to_part(member: Member, subject: str) -> Part:
        if isinstance(member, Part):
            return member
        cleaned, _ = prepare(member, clean, settings, segment_s)
        warnings = cleaned.warnings_after(member.source)
        return Part(member.name, "", subject, "", "", {}, cleaned.nn, warnings=warnings)

    if isinstance(recordings, Recording | Part):
        part = to_part(recordings, "")
        precision = measure_precision(part.nn, CATALOG[index], settings or Settings(), progress)
        return replace(precision, warnings=part.warnings)

    groups, warnings = {}, []
    for name, members in _name_groups(recordings).items():
        parts = [to_part(member, str(number)) for number, member in enumerate(members)]
        groups[name] = _by_subject(parts)
        warnings += [f"{part.name}: {warning}" for part in parts for warning in part.warnings]
    study = run_length_study(
        groups, CATALOG[index], settings or Settings(), n_replicates, seed, progress
    )
    return replace(study, warnings=(*study.warnings, *warnings))


def _name_groups(groups: TwoGroups) -> dict[str, Sequence[Member]]:
    if isinstance(groups, Mapping):
        named = {str(name): members for name, members in groups.items()}
    elif isinstance(groups, list | tuple):
        named = {f"group {number}": members for number, members in enumerate(groups, 1)}
    else:
        raise HrvError(_WHAT_IT_TAKES)
    if not all(isinstance(members, list | tuple) for members in named.values()):
        raise HrvError(_WHAT_IT_TAKES)
    return named


def _by_subject(parts: Sequence[Part]) -> Group:
    by_subject: dict[str, list[NNSeries]] = {}
    for part in parts:
        if len(part.nn) < LENGTHS[0]:
            raise HrvError(f"{part.name} has no usable beats. Take it out of its group.")
        by_subject.setdefault(part.subject, []).append(part.nn)
    return list(by_subject.values())
