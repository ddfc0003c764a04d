"""Errors, notices and progress on the page."""

import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st

from fusion_core import FusionError
from fusion_core.runtime import compiling
from fusion_ui.parts.gate import standing_aside
from fusion_ui.state.notice import Notice
from fusion_ui.streamlit_internals.session import end_run_if_stale

# The library's names in messages, with their controls' labels and sections.
_CONTROLS = {
    "min_freq": ("From (Hz)", "Range and channel"),
    "max_freq": ("To (Hz)", "Range and channel"),
    "time_step": ("Time step", "Advanced"),
    "freq_step": ("Frequency step", "Advanced"),
    "n_mels": ("Mel bands", ""),
    "bins_per_octave": ("Bins per octave", ""),
    "min_pitch": ("Lowest pitch", ""),
    "time_expansion": ("Time expansion", "This recording"),
}
_UPDATE_SECONDS = 0.4  # quicker work shows nothing


def plain(text: str) -> str:
    """``text`` with Markdown's marks escaped."""
    return re.sub(r"([\\`*_\[\]<>$~#|:])", r"\\\1", text)


def show_error(error: FusionError) -> None:
    """Show an error in the words of the controls."""
    st.error(plain(in_our_words(error)))


def in_our_words(error: FusionError) -> str:
    """An error with the controls' labels for the library's names, and where a folded one is."""
    text, sections = str(error), []
    for name, (label, section) in _CONTROLS.items():
        if name in text:
            text = text.replace(name, f"“{label}”")
            sections.append(section)
    place = f" See “{sections[0]}” in the sidebar." if sections and sections[0] else ""
    return text + place


def show_notices(notices: Iterable[Notice]) -> None:
    """Show notices and refused files."""
    for notice in notices:
        if notice.file_name is None:
            st.warning(plain(notice.text))
        else:
            st.text(f"Not opened: {notice.file_name}")
            st.error(plain(notice.text))


@contextmanager
def shown_errors() -> Iterator[None]:
    """Show a `FusionError` as a message, and go on after the block."""
    try:
        yield
    except FusionError as error:
        show_error(error)


class Waiting:
    """A progress bar for work on the pool.

    `on_wait` is also where Streamlit ends a run that a newer change has made stale, and that
    abandons the work. A fragment of the page has one of its own, which ``part`` names.
    """

    def __init__(self, part: str = "page") -> None:
        self._place = st.container(key=f"progress_of_{part}").empty()
        self._is_shown = False
        self._label, self._done, self._next_update = "", 0.0, 0.0

    @contextmanager
    def during(self, label: str) -> Iterator[None]:
        """Show progress under this label while the block runs."""
        self._label, self._done, self._next_update = label, 0.0, time.monotonic() + _UPDATE_SECONDS
        try:
            with standing_aside():
                yield
        finally:
            if self._is_shown:
                self._is_shown = False
                self._place.empty()

    def record(self, done: float) -> None:
        """Note the share that is done. Any thread may call this."""
        self._done = min(max(done, 0.0), 1.0)

    def advance(self, done: float) -> None:
        """Note the share that is done, and show it."""
        self.record(done)
        self.on_wait(0)

    def on_wait(self, jobs_ahead: int) -> None:
        """Show the state of the work, for `fusion_core.runtime.pool`."""
        end_run_if_stale()
        if time.monotonic() < self._next_update:
            return
        self._next_update = time.monotonic() + _UPDATE_SECONDS
        if jobs_ahead:
            text = f"The server is busy. Waiting behind {jobs_ahead}…"
        elif compiling.is_compiling():
            text = compiling.NOTICE
        else:
            text = f"{self._label}… {self._done:.0%}"
        self._is_shown = True
        self._place.progress(self._done, text)
