"""Taking a view away: as a figure, as data, as a link or as code."""

import io
import re
from dataclasses import replace
from functools import partial

import streamlit as st

from fusion_core.jobs.recipe import Recipe, write_fusion
from fusion_core.plot.display import FIGURE_FORMATS, FIGURE_SIDES, FIGURE_SIZE
from fusion_core.runtime import pool
from fusion_ui.computing.scenes import Subject
from fusion_ui.fuse_page import reproduce
from fusion_ui.holdings import links
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.parts.widgets import choice

_MIME_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "npz": "application/octet-stream",
}
_MOST_CSV_CELLS = 15_000_000  # about 100 MB


def downloads(visitor: Visitor, subject: Subject, is_fused: bool) -> None:
    """Draw the folded section with every way to save or share the current view."""
    choices, view, name = visitor.choices, visitor.viewer().view, subject.recording.name
    with st.expander("Save and share"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for side, usual in zip(("width", "height"), FIGURE_SIZE, strict=True):
                choices.setdefault(f"figure_{side}", usual)
                choice(
                    st.number_input,
                    f"Figure {side} (px)",
                    choices,
                    f"figure_{side}",
                    step=100,
                    min_value=FIGURE_SIDES[0],
                    max_value=FIGURE_SIDES[1],
                    width=150,
                )
            is_whole_band = (view.low, view.high) == (subject.bounds.low, subject.bounds.high)
            recipe = Recipe(
                subject.fuser.settings,
                replace(
                    visitor.display, show_freqs=None if is_whole_band else (view.low, view.high)
                ),
                (choices["figure_width"], choices["figure_height"]),
                subject.channel,
                view.start,
                view.end,
            )
            fits_csv = subject.fuser.cost(view.start, view.end).cells <= _MOST_CSV_CELLS
            for format, mime in _MIME_TYPES.items():
                st.download_button(
                    format.upper(),
                    partial(_content, visitor, subject, recipe, format),
                    _file_name(name, format),
                    mime,
                    on_click="ignore",
                    icon=":material/image:" if format in FIGURE_FORMATS else ":material/table:",
                    disabled=not is_fused or (format == "csv" and not fits_csv),
                )
        if is_fused and fits_csv:
            st.caption("CSV has the fused levels in dB. NPZ has every array, axis and setting.")
        else:
            st.caption(
                "This view is too wide to save in every form here. Zoom in, or use the command."
            )
        if visitor.sample:
            st.caption("A link to this view")
            st.code(links.link_to(visitor, view), None, wrap_lines=True)
        st.caption("The same figure from Python, or from the command line")
        st.code(reproduce.python_lines(name, recipe, "png"), "python", wrap_lines=True)
        st.code(reproduce.command_line(name, recipe, "png"), "bash", wrap_lines=True)


def _content(visitor: Visitor, subject: Subject, recipe: Recipe, format: str) -> bytes:
    file, name = io.BytesIO(), subject.recording.name
    pool.run(lambda: write_fusion(subject.fuser, recipe, file, format, name))
    content = file.getvalue()
    visitor.files.keep_download(content, _MIME_TYPES[format], _file_name(name, format))
    return content


def _file_name(name: str, format: str) -> str:
    """After the recording, without what a file system or a header would refuse."""
    stem = re.sub(r'[<>:"/\\|?*;%]', "_", name.rpartition(".")[0] or name).strip(". ")
    return f"{stem[:80] or 'sound'}-fused.{format}"
