"""From a recording to a surrogate test: the one path of the page, the command and scripts."""

from dataclasses import replace

from hrvcore.analysis.preparation import prepare
from hrvcore.catalog import CATALOG, FAMILIES, unknown_index
from hrvcore.core.arrays import Progress
from hrvcore.core.errors import HrvError
from hrvcore.core.recording import Recording
from hrvcore.settings import Settings
from hrvcore.stats.surrogate_test import SurrogateTest, run_surrogate_test


def surrogate_test(
    recording: Recording,
    index: str = "sampen",
    *,
    method: str | None = None,
    count: int | None = None,
    seed: int | None = None,
    clean: bool = True,
    settings: Settings | None = None,
    segment_s: tuple[float, float] | None = None,
    progress: Progress | None = None,
) -> SurrogateTest:
    """Test whether noise that resembles the recording could have given its value of an index.

    With k of n surrogates at least as far out on the recording's side, p = 2 (k + 1) / (n + 1)
    (Theiler et al. 1992). A rejection is no proof of chaos: read the result's ``warnings``.

    Parameters
    ----------
    recording
        From ``read``, ``Recording.from_rr`` or ``Recording.from_ecg``.
    index
        The key of one index.
    method
        The kind of surrogate: "iaaft", "aaft", "random_phase", "phase_shuffle", "windowed" or
        "shuffle". By default the setting ``surrogates.method``, which is "iaaft".
    count
        How many surrogates. By default the setting ``surrogates.count``, which is 199.
    seed
        The same seed gives the same numbers. By default the setting ``surrogates.seed``.
    clean
        False tests every interval as recorded, whatever the settings say.
    settings
        Parameters other than the defaults.
    segment_s
        Start and end of the stretch to test, in seconds from the start of the recording.
    progress
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    SurrogateTest
        With ``observed``, ``p_value``, ``sigmas`` (the distance from the surrogates' mean in their
        standard deviations; None if they do not vary), ``rejected``, ``verdict``, ``warnings``,
        ``null_values`` (the index of each surrogate) and ``to_frame()``.

    Raises
    ------
    HrvError
        If the key is unknown, or the index has no value on this recording.

    Examples
    --------
    The logistic map is far more regular than noise with its spectrum and histogram.

    >>> import hrvcore
    >>> x = [0.3]
    >>> while len(x) < 300:
    ...     x.append(4 * x[-1] * (1 - x[-1]))
    >>> recording = hrvcore.Recording.from_rr([800 + 100 * value for value in x])
    >>> test = hrvcore.surrogate_test(recording, "sampen", count=99, clean=False)
    >>> test.p_value, test.sigmas > 10
    (0.02, True)
    """
    if not isinstance(index, str):
        raise HrvError('A surrogate test takes the key of one index, such as "sampen".')
    if index in FAMILIES:
        raise HrvError(f"{index} is a family. Give one of its keys; `hrvcore indices` lists them.")
    if index not in CATALOG:
        raise unknown_index(index)
    cleaned, settings = prepare(recording, clean, settings, segment_s)
    given = {"surrogates.method": method, "surrogates.count": count, "surrogates.seed": seed}
    settings = settings.updated({name: value for name, value in given.items() if value is not None})
    test = run_surrogate_test(cleaned.nn, CATALOG[index], settings, progress)
    return replace(test, recording_warnings=cleaned.warnings_after(recording.source))
