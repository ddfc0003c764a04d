"""What surrounds every page: its configuration, the navigation and the style sheet."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from fusion_ui import APP_FOLDER
from fusion_ui.computing.reading import read_uploads
from fusion_ui.parts.messages import Waiting, shown_errors
from fusion_ui.parts.uploader import take_report
from fusion_ui.parts.widgets import drawing_a_page
from fusion_ui.state.tab import current_visitor, tell_tab
from fusion_ui.state.visitor import Visitor

MAIN_PAGE = APP_FOLDER / "pages" / "fuse.py"

_through_entry_point = ContextVar("through_entry_point", default=False)


def run() -> None:
    """Run the page that the address asks for."""
    st.set_page_config("Spectrogram Fusion", str(Path(__file__).with_name("icon.svg")), "wide")
    page = _navigation()
    st.html(Path(__file__).with_name("style.css"))
    token = _through_entry_point.set(True)
    try:
        page.run()
    finally:
        _through_entry_point.reset(token)


def page(body: Callable[[Visitor, Waiting], None]) -> None:
    """Draw a page for its visitor. A `FusionError` in ``body`` becomes a message.

    The body is a function because a script's globals outlive its run, and would keep the audio.
    """
    if not _through_entry_point.get():
        # A cold server runs a deep-linked page without app.py, until it has seen a navigation.
        _navigation()
        st.rerun()
    with drawing_a_page(), shown_errors():
        waiting, visitor = Waiting(), current_visitor()
        take_report(visitor)
        if visitor.upload_queue.has_work:  # first, since all that follows depends on the sound
            read_uploads(visitor, waiting)
        tell_tab()
        body(visitor, waiting)


def _navigation() -> st.Page:
    pages = [
        st.Page(MAIN_PAGE, title="Spectrogram Fusion", default=True),
        st.Page(MAIN_PAGE.with_name("learn.py"), title="Learn"),
        st.Page(MAIN_PAGE.with_name("compare.py"), title="Compare"),
    ]
    return st.navigation(pages, position="top")
