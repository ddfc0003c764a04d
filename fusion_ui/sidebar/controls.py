"""The sidebar: how to fuse, and how to draw."""

from functools import partial
from itertools import pairwise
from typing import Any

import streamlit as st

from fusion_core import METHODS, Settings, current_limits
from fusion_core.plot.display import ARRANGEMENTS, COLORS, DYNAMIC_RANGES
from fusion_core.settings import DEFAULT_ITERATIONS, GRIDS
from fusion_core.text import number_text
from fusion_ui.holdings.presets import PRESETS, matching_preset, preset_choices
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.parts.widgets import bound, choice

ETAS = (*(float(f"{digit}e{power}") for power in range(-2, 3) for digit in (1, 2, 5)), 1000.0)

Choices = dict[str, Any]


def sidebar(visitor: Visitor, without: str = "") -> None:
    """Draw the controls, but for ``without``: "eta" or "method". They set ``visitor.choices``."""
    choices = visitor.choices
    with st.sidebar:
        _preset(choices)
        # Parts that grow get containers; shifting what follows would fold it up again.
        with st.container():
            _windows(choices)
        with st.container():
            _grid(choices)
        with st.container():
            if without != "eta":
                _eta(choices)
            if without != "method":
                _segments("Method", choices, "method", list(METHODS))
                st.caption(METHODS[choices["method"]])
        with st.expander("Range and channel"):
            _range(choices, len(visitor.recording.audio.samples))
        with st.expander("Display"):
            _display(choices)
        with st.expander("Advanced"):
            _advanced(choices)


def _eta(choices: Choices) -> None:
    choice(
        st.select_slider,
        "η (eta)",
        choices,
        "eta",
        options=sorted({*ETAS, choices["eta"]}),
        format_func=number_text,
        help="How dearly the fusion pays for losing or making energy instead of moving it.",
    )
    st.caption("Small is sparse, large is smooth.")


def _segments(label: str, choices: Choices, name: str, options: list[str]) -> None:
    choice(
        st.segmented_control,
        label,
        choices,
        name,
        options=options,
        format_func=str.capitalize,
        required=True,
        width="stretch",
    )


def _preset(choices: Choices) -> None:
    def store(name: str | None) -> None:
        choices.update(preset_choices(name or "Any sound"))

    bound(
        st.selectbox,
        "Preset",
        "preset",
        matching_preset(choices),
        store,
        options=list(PRESETS),
        index=None,
        placeholder="Choose a kind of sound",
        help="Sets the windows and the frequency range for a kind of sound.",
    )


def _windows(choices: Choices) -> None:
    def store(index: int, milliseconds: float) -> None:
        choices["windows"] = _with(choices["windows"], index, _seconds(milliseconds))

    def resize(windows: tuple[float, ...]) -> None:
        choices.update(windows=windows, weights=None)

    windows = choices["windows"]
    for index, window in enumerate(windows):
        if index % 2 == 0:
            columns = st.columns(2, gap="xsmall")
        bound(
            columns[index % 2].number_input,
            f"Window {index + 1} (ms)",
            f"window_{index}",
            _milliseconds(window),
            partial(store, index),
            min_value=0.0,
            format="%g",
            step=1.0,
        )
    st.caption("Long is sharp in frequency, short in time.")
    with st.container(horizontal=True):
        st.button(
            "Add a window",
            type="tertiary",
            icon=":material/add:",
            on_click=lambda: resize((*choices["windows"], _new_window(choices["windows"]))),
            disabled=len(windows) >= current_limits().max_windows,
        )
        if len(windows) > 2:
            st.button(
                "Remove last",
                type="tertiary",
                icon=":material/remove:",
                on_click=lambda: resize(choices["windows"][: max(len(choices["windows"]) - 1, 2)]),
            )


def _new_window(windows: tuple[float, ...]) -> float:
    """A length in the middle of the widest gap between these, by ratio."""
    known = sorted(window for window in windows if window > 0)
    if len(known) < 2:
        return min(Settings.windows)
    short, long = max(pairwise(known), key=lambda pair: pair[1] / pair[0])
    return float(f"{(short * long) ** 0.5:.2g}")


def _grid(choices: Choices) -> None:
    _segments("Frequency grid", choices, "grid", list(GRIDS))
    st.caption("Mel gives low frequencies more room.")
    if choices["grid"] == "mel":
        choice(
            st.number_input,
            "Mel bands",
            choices,
            "n_mels",
            step=32,
            help="How many frequencies the fused picture has.",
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


def _display(choices: Choices) -> None:
    choice(
        st.radio,
        "Layout",
        choices,
        "layout",
        options=list(ARRANGEMENTS),
        format_func=ARRANGEMENTS.get,
        help="A narrow screen stacks the pictures by itself.",
    )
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
        help="How far below the loudest point the colours reach.",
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


def _advanced(choices: Choices) -> None:
    def weights() -> tuple[float, ...]:
        return choices["weights"] or (1.0,) * len(choices["windows"])

    def store_weight(index: int, weight: float) -> None:
        changed = _with(weights(), index, weight)
        choices["weights"] = None if set(changed) == {1.0} else changed

    choice(
        st.number_input,
        "Iterations",
        choices,
        "iterations",
        value=None,
        step=10,
        placeholder=str(DEFAULT_ITERATIONS[choices["method"]]),
        help="More is not better: many iterations at a small η draw a comb.",
    )
    for index, weight in enumerate(weights()):
        bound(
            st.number_input,
            f"Weight of window {index + 1}",
            f"weight_{index}",
            weight,
            partial(store_weight, index),
            format="%g",
            step=0.25,
            help="A heavier window has more say. Only the ratios count.",
        )
    step = choices["time_step"]
    bound(
        st.number_input,
        "Time step (ms)",
        "time_step",
        step and _milliseconds(step),
        lambda new: choices.update(time_step=new and _seconds(new)),
        value=None,
        placeholder="automatic",
        format="%g",
        step=1.0,
        help="The fused picture's spacing in time. Automatic is the shortest window / 4.",
    )
    choice(
        st.number_input,
        "Frequency step (Hz)",
        choices,
        "freq_step",
        value=None,
        placeholder="automatic",
        format="%g",
        step=1.0,
        help="The linear grid's spacing. Automatic is 0.8 / the longest window.",
    )
    choice(
        st.toggle,
        "Same grid for all inputs",
        choices,
        "same_grid",
        help="The paper's slower setting: every input on the fused picture's fine grid.",
    )


def _with(values: tuple[float, ...], index: int, value: float) -> tuple[float, ...]:
    return tuple(value if place == index else old for place, old in enumerate(values))


def _milliseconds(seconds: float) -> float:
    return float(number_text(seconds * 1000))


def _seconds(milliseconds: float) -> float:
    return float(number_text(milliseconds / 1000))
