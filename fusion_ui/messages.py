"""Errors, notices and progress on the page."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from fusion_core import FusionError, compiling

_UPDATE_SECONDS = 0.4  # quicker work shows nothing


def plain(text: str) -> str:
    """``text`` with Markdown's marks escaped."""
    return re.sub(r"([\\`*_\[\]<>$~#|:])", r"\\\1", text)


@contextmanager
def shown_errors() -> Iterator[None]:
    """Show a `FusionError` as a message, and go on after the block."""
    try:
        yield
    except FusionError as error:
        st.error(plain(str(error)))


class Waiting:
    """A progress bar for work on the pool.

    `on_wait` is also where Streamlit ends a run that a newer change has made stale, and that
    abandons the work.
    """

    def __init__(self) -> None:
        self._place = st.container(key="progress").empty()
        self._label, self._done, self._next_update = "", 0.0, 0.0

    @contextmanager
    def during(self, label: str) -> Iterator[None]:
        """Show progress under this label while the block runs."""
        self._label, self._done, self._next_update = label, 0.0, time.monotonic() + _UPDATE_SECONDS
        try:
            yield
        finally:
            self._place.empty()

    def record(self, done: float) -> None:
        """Note the share that is done. Any thread may call this."""
        self._done = min(max(done, 0.0), 1.0)

    def advance(self, done: float) -> None:
        """Note the share that is done, and show it."""
        self.record(done)
        self.on_wait(0)

    def on_wait(self, jobs_ahead: int) -> None:
        """Show the state of the work, for `fusion_core.pool`."""
        st.session_state.get("visitor")  # any look at the state lets Streamlit end a stale run
        if time.monotonic() < self._next_update:
            return
        self._next_update = time.monotonic() + _UPDATE_SECONDS
        if jobs_ahead:
            text = f"The server is busy. Waiting behind {jobs_ahead}…"
        elif compiling.is_compiling():
            text = compiling.NOTICE
        else:
            text = f"{self._label}… {self._done:.0%}"
        self._place.progress(self._done, text)
