"""From a recording to the rhythms that it resembles."""

from hrvcore.analysis.preparation import check_stretch
from hrvcore.core.recording import Recording
from hrvcore.rhythm.findings import Findings, examine


def classify_rhythm(recording: Recording, segment_s: tuple[float, float] | None = None) -> Findings:
    """Say which rhythm each part of a recording resembles. This is not a diagnosis.

    The models read the uncorrected beats, and the ECG if there is one, never a file's labels.

    Parameters
    ----------
    recording
        From ``read``, ``Recording.from_rr`` or ``Recording.from_ecg``.
    segment_s
        Start and end of the stretch to classify, in seconds from the start of the recording.

    Returns
    -------
    Findings
        ``to_frame()`` has a row for each window of about 16 beats, with the columns ``start_s``,
        ``end_s``, ``label`` and ``probability``; ``to_frame(episodes=True)`` merges like windows.
        The labels are ``sinus``, ``af``, ``ectopy``, ``sinus_node_dysfunction``, ``av_block``,
        ``noise`` and ``unsure``, and with an ECG also ``paced`` and ``vf``. A disorder is named
        only where such a call is mostly right, so ``sinus_node_dysfunction`` is never given.
        For a recording with too few beats, ``to_frame()`` raises ``HrvError`` with the reason.

    Examples
    --------
    >>> import hrvcore
    >>> bigeminy = hrvcore.Recording.from_rr([520, 1080] * 100)
    >>> hrvcore.classify_rhythm(bigeminy).to_frame(episodes=True)[["start_s", "end_s", "label"]]
       start_s  end_s   label
    0      0.0  160.0  ectopy
    """
    check_stretch(recording, segment_s)
    found = examine(recording)
    return found.between(*segment_s) if segment_s else found
