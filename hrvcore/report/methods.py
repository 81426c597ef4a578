"""A methods paragraph, written from the settings that were really used."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from hrvcore import __version__
from hrvcore.catalog import FAMILIES, REFERENCES, select
from hrvcore.cleaning.judgement import RHYTHM_NAMES
from hrvcore.cleaning.quality import GRADES
from hrvcore.core.text import format_duration
from hrvcore.measures.frequency import splits_ulf, welch_window_s
from hrvcore.report.content import Report
from hrvcore.settings import PARAMETERS, Settings
from hrvcore.settings.species import SPECIES
from hrvcore.stats.uncertainty import describe_intervals
from hrvcore.stats.wording import join_words
from hrvcore.study.kept_tests import is_repeatable, why_out_of_date

_NONLINEAR = {"fractal", "entropy", "dynamics", "recurrence"}
_SERIES = {
    "rr": "the intervals, beat by beat",
    "hr": "heart rate, beat by beat",
    "hr_even": "heart rate resampled at {:g} Hz",
}


@dataclass(frozen=True)
class Methods:
    text: str
    references: tuple[str, ...]


def write_methods(report: Report) -> Methods:
    settings, tests = report.workspace.settings, report.workspace.tests
    with_intervals = [
        section.results.n_intervals
        for section in report.sections
        if any(estimate.low is not None for estimate in section.results.values())
    ]
    sentences = [
        f"{report.subject} was analysed with hrvcore {__version__}.",
        *_beats(report),
        *_cleaning(report),
        *_rhythms(report),
        _grades(report),
        _detrending(settings),
        *_measures(report),
        *(describe_intervals(n_intervals, settings) for n_intervals in with_intervals),
        _exclusions(report),
        *_tests(report),
    ]
    text = " ".join(dict.fromkeys(filter(None, sentences)))
    named = {source for test in tests for source in test.sources}
    cited = [
        REFERENCES[source] for source in sorted(REFERENCES) if source in text or source in named
    ]
    return Methods(text, tuple(cited))


def _beats(report: Report) -> Iterator[str]:
    entries = report.workspace.entries
    sources = [entry.original.source for entry in entries]
    if n_synthetic := sum(source.synthetic for source in sources):
        yield f"Synthetic data made up {n_synthetic} of the {len(entries)} recordings."
    if detectors := sorted(
        {source.detector for source in sources if source.kind != "pulse"} - {""}
    ):
        yield f"Beats were found in the ECG by the detector {join_words(detectors)}."
    if report.n_pulse:
        some = f" in {report.n_pulse} of the {len(entries)} recordings" * (
            report.n_pulse < len(entries)
        )
        yield (
            f"Pulses were found in a pulse wave (photoplethysmogram){some} by the method of "
            "Elgendi 2013 in NeuroKit2 (Makowski 2021), and timed on their upstroke by a matched "
            "template. Pulse rate variability is not the same as heart rate variability, because "
            "the pulse's travel time from the heart also varies."
        )
    if not all(source.detector for source in sources):
        which = "Other recordings'" if detectors or report.n_pulse else "The"
        yield f"{which} beats were taken as stored."
    if n_edits := sum(len(entry.edits) for entry in entries):
        yield f"The analyst made {_count(n_edits, 'correction')} to the beats."


def _cleaning(report: Report) -> Iterator[str]:
    cleaning = report.workspace.settings.cleaning
    if not cleaning.enabled:
        yield "The intervals were not cleaned."
        return
    low_ms, high_ms = SPECIES[cleaning.species].plausible_ms
    faults = [f"lay outside {low_ms:g} to {high_ms:g} ms"]
    entries = report.workspace.entries
    if cleaning.use_labels and any(set(e.original.labels) - {"N", "?"} for e in entries):
        faults.append("touched a beat that the file labels as not normal")
    if cleaning.method == "labels" and cleaning.species == "human":
        yield (
            "Where neither the file nor the analyst had labelled a beat, hrvcore's model judged it "
            "normal, ventricular, supraventricular, paced or false, from its timing and, in an "
            "ECG, its shape. False beats were dropped."
        )
        faults.append("were judged not to join two successive normal beats")
    elif cleaning.method in ("labels", "lipponen"):  # the model knows only human hearts
        faults.append("failed adaptive thresholds modelled on Lipponen 2019")
    elif cleaning.method == "threshold":
        faults.append(f"lay more than {cleaning.threshold_pct:g}% from the local median")
    action = "removed" if cleaning.correction == "remove" else "interpolated"
    shares = [section.cleaned.changed_pct for section in report.sections if not section.segment]
    share = " to ".join(dict.fromkeys(f"{pct:.1f}%" for pct in (min(shares), max(shares))))
    yield f"Intervals were {action} if they {', or '.join(faults)}."
    yield f"This changed {share} of the beats."
    yield "No successive difference was taken across a gap."


def _rhythms(report: Report) -> Iterator[str]:
    cleaning = report.workspace.settings.cleaning
    wholes = [section.cleaned for section in report.sections if not section.segment]
    found = (episode.label for section in report.sections for episode in section.cleaned.rhythms)
    others = " or ".join(RHYTHM_NAMES[label] for label in dict.fromkeys(found))
    if left_out := [cleaned.left_out for cleaned in wholes if cleaned.left_out]:
        length_s = sum(episode.end_s - episode.start_s for each in left_out for episode in each)
        yield (
            f"Stretches of {others}, by the file's labels or else by hrvcore's model, were left "
            f"out: {format_duration(length_s)} in {_count(len(left_out), 'recording')}."
        )
    if n_kept := sum(bool(s.cleaned.rhythms and not s.cleaned.left_out) for s in report.sections):
        is_wanted = not (cleaning.enabled and cleaning.sinus_only)
        why = "" if is_wanted else ", because too little sinus rhythm would have remained"
        yield f"The values of {_count(n_kept, _part(report))} include {others}{why}."


def _grades(report: Report) -> str:
    counts = Counter(section.results.quality.grade for section in report.sections)
    found = join_words(f"{grade} in {counts[grade]}" for grade in GRADES if counts[grade])
    n_sections = len(report.sections)
    found = f"{found} of the {_count(n_sections, _part(report))}" if n_sections > 1 else min(counts)
    return (
        "Quality was graded good, fair or poor by the rhythm, the time lost, and how far RMSSD and "
        f"SDNN could move with the doubtful beats; it was {found}."
    )


def _part(report: Report) -> str:
    has_segments = any(section.segment for section in report.sections)
    return "analysed period" if has_segments else "recording"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _exclusions(report: Report) -> str:
    """Count them by reason, unless a group test's own methods name them."""
    counts = Counter(entry.excluded.rstrip(".") for entry in report.excluded)
    if not counts or any(is_repeatable(t, report.workspace) for t in report.workspace.tests):
        return ""
    reasons = "; ".join(f"{reason}: {count}" for reason, count in counts.items())
    return (
        f"Group comparisons left out {counts.total()} of the "
        f"{_count(len(report.workspace.entries), 'recording')} ({reasons})."
    )


def _tests(report: Report) -> Iterator[str]:
    for test in report.workspace.tests:
        is_stale = why_out_of_date(test, report.workspace)
        yield f"[Out of date, to be run again: {test.methods}]" if is_stale else test.methods


def _detrending(settings: Settings) -> str:
    return {
        "none": "Only the mean was removed from the series.",
        "linear": "A linear trend was removed.",
        "priors": f"The trend was removed by smoothness priors with λ = "
        f"{settings.detrending.smoothing:g} (Tarvainen 2002).",
    }[settings.detrending.method]


def _measures(report: Report) -> Iterator[str]:
    settings, families = report.workspace.settings, report.families
    if "frequency" in families:
        yield from _spectrum(report)
    if families & {"frequency", "wavelet"}:
        bands = settings.spectrum
        yield (
            f"LF was {bands.vlf_high_hz:g} to {bands.lf_high_hz:g} Hz and HF "
            f"{bands.lf_high_hz:g} to {bands.hf_high_hz:g} Hz."
        )
    if families & _NONLINEAR:
        series = _SERIES[settings.series.kind].format(settings.series.resample_hz)
        yield f"Fractal and nonlinear indices were computed on {series}."
    if "fractal" in families:
        fit = settings.fractal
        yield (
            f"DFA was fitted over scales {fit.alpha1_low} to {fit.alpha1_high} (α1) and "
            f"{fit.alpha2_low} to {fit.alpha2_high} (α2)."
        )
    if "entropy" in families:
        entropy = settings.entropy
        unit = "SD" if entropy.tolerance_unit == "sd" else "in the series' own unit"
        yield f"Entropies used m = {entropy.template_length} and r = {entropy.tolerance:g} {unit}."
    for family in filter(families.__contains__, FAMILIES):
        sources = dict.fromkeys(i.source for i in select(report.only) if i.family == family)
        yield f"{FAMILIES[family]} indices follow {join_words(sources)}."
    defaults = Settings()
    changed = [
        f"{path} = {settings[path]}"
        for path in PARAMETERS
        if settings[path] != defaults[path] and not path.startswith(("detection", "surrogates"))
    ]
    exceptions = f", except {join_words(changed)}" if changed else ""
    yield f"Parameters had their default values{exceptions}."


def _spectrum(report: Report) -> Iterator[str]:
    spectrum = report.workspace.settings.spectrum
    grid = f"after cubic-spline resampling at {spectrum.resample_hz:g} Hz"
    overlap = f"{spectrum.overlap_pct:g}% overlap, from the first beat"
    if spectrum.placement == "spread":
        overlap = f"at least {spectrum.overlap_pct:g}% overlap, spread from first beat to last"
    yield {
        "welch": f"Spectra were estimated by Welch's method (Hann windows of up to "
        f"{spectrum.window_s:g} s, {overlap}) {grid}.",
        "fft": f"Spectra were estimated by an untapered periodogram {grid}.",
        "burg": f"Spectra were estimated by Burg's method of order {spectrum.ar_order} {grid}.",
        "akaike": "Spectra were estimated by Burg's method after cubic-spline resampling at the "
        "mean heart rate, with the order chosen by Akaike's criterion (Akaike 1974).",
        "lomb": "Spectra were estimated by the Lomb-Scargle periodogram of the beats.",
    }[spectrum.method]
    if any(splits_ulf(section.cleaned.nn, spectrum) for section in report.sections):
        widened = f", and Welch's window was {welch_window_s(spectrum, True):g} s"
        yield (
            f"In recordings of three hours or more, ULF lay below {spectrum.ulf_high_hz:g} Hz"
            f"{widened if spectrum.method == 'welch' else ''}."
        )
