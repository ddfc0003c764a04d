"""The controls for how the pictures are coloured."""

import streamlit as st

from fusion_core.plot.display import COLORS, DYNAMIC_RANGES, TOPS
from fusion_ui.parts.widgets import bound, choice
from fusion_ui.state.visitor import Visitor


def display_controls(visitor: Visitor) -> None:
    """Draw the controls of the colour scale."""
    choices = visitor.choices
    _top(visitor)
    low, high = DYNAMIC_RANGES
    choice(
        st.slider,
        "Dynamic range (dB)",
        choices,
        "dynamic_range",
        min_value=float(low),
        max_value=float(high),
        step=5.0,
        format="%g",
        help="How far below their top the colours reach.",
    )
    choice(
        st.selectbox,
        "Colours",
        choices,
        "colors",
        options=list(COLORS),
        format_func=str.capitalize,
        help="Grey is for print: loud is black.",
    )
    choice(
        st.toggle,
        "Pre-emphasis",
        choices,
        "pre_emphasis",
        help="Brightens by 6 dB an octave. The readout keeps the true level.",
    )


def _top(visitor: Visitor) -> None:
    choices = visitor.choices

    def lock(is_locked: bool) -> None:
        in_use = visitor.viewer().top or 0.0
        choices["top"] = float(min(max(in_use, TOPS[0]), TOPS[1])) if is_locked else None

    bound(
        st.toggle,
        "Lock the colours",
        "lock_colours",
        choices["top"] is not None,
        lock,
        help="Keeps the colour scale as it is, so that you can compare zooms and files.",
    )
    choice(
        st.number_input,
        "Top (dB)",
        choices,
        "top",
        value=None,
        min_value=float(TOPS[0]),
        max_value=float(TOPS[1]),
        placeholder="the loudest in view",
        format="%g",
        step=5.0,
        help="Type a level to lock the brightest colour to it. A full-scale sine is 0 dB.",
    )
