"""The active recording and segment, as every page sees them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import streamlit as st

from hrvcore.catalog.evaluate import evidence
from hrvcore.cleaning.clean import Cleaned, clean
from hrvcore.core.errors import HrvError
from hrvcore.core.nn import NNSeries
from hrvcore.core.recording import Recording
from hrvcore.core.text import format_duration
from hrvcore.settings import Settings
from hrvcore.stats.uncertainty import describe_rate_change
from hrvcore.study.workspace import Entry
from pages.common import state
from pages.common.cache import cached
from pages.common.quality import badge, show_reasons
from pages.common.samples import offer_sample
from pages.common.widgets import plain, warn

Evidence = TypeVar("Evidence")


@dataclass(frozen=True)
class View:
    """``whole`` is the cleaned recording; ``cleaned`` and ``nn`` are its active segment."""

    entry: Entry
    settings: Settings
    whole: Cleaned
    cleaned: Cleaned

    @property
    def recording(self) -> Recording:
        """The beats with the user's edits, before cleaning."""
        return self.entry.recording

    @property
    def nn(self) -> NNSeries:
        return self.cleaned.nn

    @property
    def span_s(self) -> tuple[float, float] | None:
        return self.entry.segment.span_s if self.entry.segment else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.cleaned.warnings_after(self.recording.source)

    def measure(self, measure: Callable[[NNSeries, Settings], Evidence]) -> Evidence:
        """Return a measure's evidence, as the catalog's indices read it. May raise Undefined."""
        return cached(evidence, self.nn, measure, self.settings)


def view_of(entry: Entry) -> View:
    settings = state.settings()
    whole = cached(clean, entry.recording, settings.cleaning)
    segment = entry.segment
    cleaned = whole.between(*segment.span_s) if segment else whole
    return View(entry, settings, whole, cleaned)


def require_view() -> View:
    """Say what is analysed and what is wrong with it. With nothing to analyse, end the page."""
    entry = state.workspace().active_entry
    if entry is None:
        offer_sample()
        st.stop()
    with st.container():
        try:
            view = view_of(entry)
            if len(view.nn) < 2:
                raise HrvError(
                    "No usable intervals are left here. Choose another segment, or check the "
                    f"unit and the cleaning on the Upload page. {' '.join(view.warnings)}"
                )
        except HrvError as reason:
            st.warning(plain(reason), icon=":material/warning:")
            st.page_link("pages/upload.py", label="Go to Upload", icon=":material/upload:")
            st.stop()
        st.caption(_describe(view))
        show_warnings(view)
        for note in describe_rate_change(view.nn):
            st.info(note, icon=":material/trending_up:")
    return view


def show_warnings(view: View) -> None:
    """Show the reasons for a grade that is not good, and then whatever else should be known."""
    quality = view.cleaned.quality
    if quality.reasons:
        show_reasons(view.entry, view.whole, quality)
    warn([warning for warning in view.warnings if warning not in quality.reasons])


def _describe(view: View) -> str:
    entry, detrending = view.entry, view.settings.detrending.method
    facts = [
        f"**{plain(entry.name)}**" + (f", {plain(entry.segment.name)}" if entry.segment else ""),
        f"{len(view.nn):,} intervals in {format_duration(view.nn.end_s - view.nn.start_s)}",
        f"{len(view.cleaned.changes):,} changed by cleaning"
        if view.settings.cleaning.enabled
        else "not cleaned",
        "" if detrending == "none" else "detrended",
        "as Kubios" if view.settings.preset.name == "kubios" else "",
        "pulse rate variability" if view.recording.is_pulse else "",
        "synthetic data" if view.recording.source.synthetic else "",
        "" if view.cleaned.quality.reasons else badge(view.cleaned.quality),
    ]
    return " · ".join(filter(None, facts))
