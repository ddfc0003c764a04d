"""The controls for the windows, and the advanced ones that go with them."""

from functools import partial
from itertools import pairwise

import streamlit as st

from fusion_core import Settings, current_limits
from fusion_core.fusion.suggest.rounding import window_between
from fusion_core.settings import DEFAULT_ITERATIONS
from fusion_core.text import number_text
from fusion_ui.parts.widgets import bound, choice
from fusion_ui.state.sound import Choices


def window_controls(choices: Choices) -> None:
    """Draw a length for each window, and the buttons that add and remove one."""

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
    st.caption("A long window is sharp in frequency, and a short one in time.")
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
    return window_between(short, long)


def advanced_controls(choices: Choices) -> None:
    """Draw the iterations, the weights and the fused picture's spacing."""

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
