"""The sidebar: how to fuse, and how to draw."""

from collections.abc import Callable, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fusion_core import METHODS, FusionError
from fusion_core.settings import GRIDS, MOST_BINS_PER_OCTAVE
from fusion_core.text import number_text
from fusion_ui.computing.auto_settings import fit_to_view, suit_range_to_grid
from fusion_ui.parts.messages import in_our_words
from fusion_ui.parts.widgets import bound, choice
from fusion_ui.sidebar.display import display_controls
from fusion_ui.sidebar.recording import recording_controls
from fusion_ui.sidebar.windows import advanced_controls, window_controls
from fusion_ui.state.notice import Notice
from fusion_ui.state.presets import PRESETS, matching_preset
from fusion_ui.state.samples import OPENING_METHOD
from fusion_ui.state.sound import ETAS, Choices
from fusion_ui.state.visitor import Visitor

_METHODS = sorted(METHODS, key=lambda method: method != OPENING_METHOD)
_GRID_LINES = {
    "linear": "Harmonics stand evenly spaced.",
    "mel": "Low frequencies get more room, as in hearing.",
    "log": "Every octave is equally tall, with note names.",
}


def sidebar(visitor: Visitor, without: str = "") -> DeltaGenerator:
    """Draw the controls, but for ``without``: "eta" or "method". They set ``visitor.choices``.

    Returns:
        The place of `eta_control`.
    """

    def store_method(method: str) -> None:
        choices["method"] = method

    choices = visitor.choices
    with st.sidebar:
        _fit(visitor)
        _preset(visitor)
        # Parts that grow get containers; shifting what follows would fold it up again.
        with st.container():
            window_controls(choices)
        with st.container():
            _grid(visitor)
        with (eta_place := st.container()):
            if without != "eta":
                eta_control(choices)
        with st.container():
            if without != "method":
                _segments("Method", "method", choices["method"], store_method, _METHODS)
                st.caption(METHODS[choices["method"]])
            if choices["method"] == "adaptive" or without == "method":
                _soften_noise(choices)
        with st.expander("Range and channel"):
            _range(choices, len(visitor.recording.audio.samples))
        with st.expander("Display"):
            display_controls(visitor)
        with st.expander("Advanced"):
            advanced_controls(choices)
        if visitor.sample is None:
            with st.expander("This recording"):
                recording_controls(visitor)
    return eta_place


def _fit(visitor: Visitor) -> None:
    def fit() -> None:
        try:
            fit_to_view(visitor)
        except FusionError as error:
            visitor.notify(Notice(in_our_words(error)))

    st.button(
        "Fit to this view",
        icon=":material/auto_fix_high:",
        on_click=fit,
        disabled=bool(visitor.missing_sound_notice),
        width="stretch",
        help="Chooses windows for what is on screen, and a frequency range if you see all of it.",
    )


def _preset(visitor: Visitor) -> None:
    def store(name: str) -> None:
        visitor.choose(PRESETS.get(name, {}))
        suit_range_to_grid(visitor)

    bound(
        st.selectbox,
        "Preset",
        "preset",
        matching_preset(visitor.choices),
        store,
        options=list(PRESETS),
        index=None,
        placeholder="Or choose a preset",
        label_visibility="collapsed",
    )


def eta_control(choices: Choices) -> None:
    """Draw the slider of η."""
    choice(
        st.select_slider,
        "η (eta)",
        choices,
        "eta",
        options=sorted({*ETAS, choices["eta"]}),
        format_func=number_text,
        help="How freely energy moves: the price that the fusion pays for losing or making it.",
    )
    if choices["method"] == "adaptive":
        st.caption("A small η leaves a halo around each line. A large η removes it.")
    else:
        st.caption("A small η gives a grainy picture, and a large η a smooth one.")


def _soften_noise(choices: Choices) -> None:
    choice(
        st.toggle,
        "Soften noise",
        choices,
        "soften_noise",
        help="Adaptive draws noise and echo as a smooth haze, and keeps tones and clicks thin. "
        "Switched off, it sharpens everything, and noise becomes a web of lines.",
    )


def _segments(
    label: str, name: str, value: str, store: Callable[[str], None], options: Sequence[str]
) -> None:
    bound(
        st.segmented_control,
        label,
        name,
        value,
        store,
        options=options,
        format_func=str.capitalize,
        required=True,
        width="stretch",
    )


def _grid(visitor: Visitor) -> None:
    def store(grid: str) -> None:
        choices["grid"] = grid
        suit_range_to_grid(visitor)

    choices = visitor.choices
    _segments("Frequency grid", "grid", choices["grid"], store, GRIDS)
    st.caption(_GRID_LINES[choices["grid"]])
    if choices["grid"] == "mel":
        choice(
            st.number_input,
            "Mel bands",
            choices,
            "n_mels",
            step=32,
            help="How many frequencies the fused picture has.",
        )
    elif choices["grid"] == "log":
        choice(
            st.number_input,
            "Bins per octave",
            choices,
            "bins_per_octave",
            step=12,
            help=f"12 is one for each semitone, and {MOST_BINS_PER_OCTAVE} is the most.",
        )


def _range(choices: Choices, n_channels: int) -> None:
    low, high = st.columns(2, gap="xsmall")
    choice(
        low.number_input,
        "From (Hz)",
        choices,
        "min_freq",
        format="%g",
        step=100.0,
        help="The lowest frequency to fuse.",
    )
    choice(
        high.number_input,
        "To (Hz)",
        choices,
        "max_freq",
        value=None,
        placeholder="all",
        format="%g",
        step=100.0,
        help="The highest frequency to fuse. A narrow range is faster.",
    )
    bound(
        st.selectbox,
        "Channel",
        "channel",
        choices["channel"] or 0,
        lambda number: choices.update(channel=number or None),
        options=range(n_channels + 1),
        disabled=n_channels == 1,
        format_func=lambda number: f"Channel {number}" if number else "All",
        help="All averages the channels' powers, so they never cancel.",
    )
