"""The toolbar's Save: the view as a figure, as data, as a link or as code."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from fusion_core import FusionError
from fusion_core.export.table import width_notice
from fusion_core.plot.display import FIGURE_FORMATS, FIGURE_SIDES
from fusion_core.plot.sheet import DPIS
from fusion_ui import APP_FOLDER
from fusion_ui.fuse_page import reproduce
from fusion_ui.fuse_page.saving import SaveState, ViewExport
from fusion_ui.parts.downloader import download_button, downloader
from fusion_ui.parts.messages import show_error, shown_errors
from fusion_ui.parts.widgets import bound, choice
from fusion_ui.state import links
from fusion_ui.state.visitor import Visitor

_UNITS = {"px": "Pixels", "cm": "cm", "in": "Inches"}
_TOO_WIDE = "This view is too wide to fuse here. Zoom in, or use the command under **Code**."


def downloads(visitor: Visitor, *, is_fused: bool) -> None:
    """Show the dialog, from a press of the toolbar's Save until it is closed."""
    state = visitor.sound.attached(SaveState)
    # The viewer reruns the page by itself, and a dialog that is not drawn again closes.
    state.is_open = visitor.viewer().take_save() or state.is_open
    if state.is_open:
        close = partial(setattr, state, "is_open", False)
        st.dialog("Save and share", width="medium", on_dismiss=close)(_dialog)(
            visitor, is_fused=is_fused
        )
    elif visitor.downloads:  # the dialog was closed right after a press
        downloader(visitor, "downloader_in_page")


def _dialog(visitor: Visitor, *, is_fused: bool) -> None:
    # Streamlit keeps a dialog's arguments, so they are the visitor, who can let go of the audio.
    export = ViewExport(visitor)
    figure, data, link, code = st.tabs(["Figure", "Data", "Link", "Code"])
    with figure:
        _figure_choices(visitor, export)
        _figure_buttons(visitor, export, is_fused=is_fused)
    with data:
        _data_buttons(visitor, export, is_fused=is_fused)
        with shown_errors():
            _track_buttons(visitor, export)
    with link:
        if visitor.sample:
            st.caption("This opens the same view, with the same settings.")
            st.code(links.link_to(visitor, export.view), None, wrap_lines=True)
        else:
            st.caption("Only a sample has a link. Your own sounds stay private.")
    with code:
        _code(visitor, export, is_fused=is_fused)
    downloader(visitor, "downloader_in_dialog")


def _figure_choices(visitor: Visitor, export: ViewExport) -> None:
    choices, state = visitor.choices, visitor.sound.attached(SaveState)
    bound(
        st.text_input,
        "Title",
        "figure_title",
        export.name if state.title is None else state.title,
        lambda text: setattr(state, "title", None if text == export.name else text),
        placeholder="No title",
        max_chars=300,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        unit = choice(
            st.segmented_control,
            "Size in",
            choices,
            "figure_unit",
            options=list(_UNITS),
            format_func=_UNITS.get,
            required=True,
            help="In cm or inches, the text is 9 points high whatever the size, as for a paper.",
        )
        limits: dict[str, Any] = {"min_value": 1.0, "max_value": 200.0, "step": 0.5, "format": "%g"}
        if unit == "px":
            limits = {"min_value": FIGURE_SIDES[0], "max_value": FIGURE_SIDES[1], "step": 100}
        # In a row of their own, so that they wrap together on a phone.
        number = partial(st.container(horizontal=True, width="content").number_input, width=88)
        for side in ("width", "height"):
            choice(number, side.capitalize(), choices, f"figure_{side}_{unit}", **limits)
        if unit != "px":
            choice(number, "dpi", choices, "figure_dpi", min_value=DPIS[0], max_value=DPIS[1])
    with st.container(horizontal=True):
        choice(st.checkbox, "Name the method and η", choices, "figure_shows_settings")
        if export.labels:
            choice(st.checkbox, "Show my labels", choices, "figure_shows_labels")


def _figure_buttons(visitor: Visitor, export: ViewExport, *, is_fused: bool) -> None:
    is_possible = is_fused
    try:
        export.check_figure()
    except FusionError as error:
        show_error(error)
        is_possible = False
    with st.container(horizontal=True):
        for format in FIGURE_FORMATS:
            _view_button(visitor, export, format, disabled=not is_possible)
    if not is_fused:
        st.caption(_TOO_WIDE)


def _data_buttons(visitor: Visitor, export: ViewExport, *, is_fused: bool) -> None:
    st.caption("CSV has the fused levels in view, in dB. NPZ has every array, axis and setting.")
    obstacle = export.csv_obstacle() if is_fused else _TOO_WIDE
    with st.container(horizontal=True):
        _view_button(visitor, export, "csv", disabled=bool(obstacle))
        _view_button(visitor, export, "npz", disabled=not is_fused)
    if notice := obstacle or width_notice(export.n_freqs):
        st.info(notice)


def _track_buttons(visitor: Visitor, export: ViewExport) -> None:
    if not export.recipe.tracks.wants_any:
        st.caption("To save the pitch or the formants, turn them on under the pictures.")
        return
    tracks = "The pitch and the formants" if export.recipe.tracks.formants else "The pitch"
    for format, label, content, purpose in (
        ("csv", "Tracks as CSV", "tracks", tracks),
        ("PitchTier", "PitchTier", "pitch", "For Praat, the pitch"),
    ):
        span, name = export.tracks_span(format.lower()), export.file_name(format, content)
        make = partial(_tracks_content, visitor, format.lower())
        with st.container(horizontal=True, vertical_alignment="center"):
            download_button(visitor, label, name, make, disabled=not span)
            if span == export.analysis.bounds:
                st.caption(f"{purpose} of the whole recording.")
            elif span:
                st.caption(f"{purpose} of the view. For all of it, use `specfuse track`.")
            else:
                st.caption("This view is too long to track here. Zoom in, or use `specfuse track`.")


def _tracks_content(visitor: Visitor, format: str) -> bytes:
    return ViewExport(visitor).tracks_content(format)


def _code(visitor: Visitor, export: ViewExport, *, is_fused: bool) -> None:
    path, recipe = export.name, export.recipe
    needed: dict[str, Callable[[], bytes]] = {}
    if visitor.sample:
        sample: Path = APP_FOLDER / "sample_audio" / export.name
        if _is_local():
            path = str(sample)
        else:
            needed[export.name] = sample.read_bytes
    if recipe.labels:
        labels_name, labels_format = reproduce.labels_file(recipe)
        needed[labels_name] = lambda: ViewExport(visitor).labels_content(labels_format)
    st.caption("The same figure from Python, or from the command line.")
    lines = reproduce.python_lines(path, recipe, "png", is_long=not is_fused)
    st.code(lines, "python", wrap_lines=True)
    st.code(reproduce.command_line(path, recipe, "png"), "bash", wrap_lines=True)
    if needed or not visitor.sample:
        st.caption("Run either in the folder that has the files it names.")
    with st.container(horizontal=True):
        for name, make in needed.items():
            download_button(visitor, name, name, make)


def _is_local() -> bool:
    """Whether the browser runs on the server's own machine, and so can use its paths."""
    host = urlsplit(st.context.url or "").hostname
    return st.context.ip_address is None and host in ("localhost", "127.0.0.1", "::1")


def _view_button(visitor: Visitor, export: ViewExport, format: str, *, disabled: bool) -> None:
    def make() -> bytes:
        return ViewExport(visitor).content(format)  # the press may have ended the typing of a title

    download_button(visitor, format.upper(), export.file_name(format), make, disabled=disabled)
