"""The controls of step 6: one part of the built sound at a time, so that they fit in a row."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from fusion_core.experiments.parts import Kind, Part
from fusion_ui.parts.widgets import bound

DURATION = 1.0  # seconds
TOP = 1000.0  # hertz
NEW_PARTS: dict[Kind, Part] = {
    "tone": Part("tone", 0.1, 0.6, 340),
    "click": Part("click", 0.9),
    "chirp": Part("chirp", 0.3, 0.9, 450, 900),
    "noise": Part("noise", 0.1, 0.4, 550, 850),
}
FIRST_PARTS = (
    Part("tone", 0.1, 0.22, 300),
    Part("tone", 0.26, 0.38, 300),
    Part("chirp", 0.5, 0.65, 200, 900),
    Part("click", 0.8),
)

_MOST_PARTS = 8
_SECONDS = {"min_value": 0.0, "max_value": DURATION, "step": 0.01, "format": "%g"}
_HERTZ = {"min_value": 50.0, "max_value": TOP - 50, "step": 10.0, "format": "%g"}


def part_editor(choices: dict[str, Any]) -> tuple[tuple[Part, ...], Part | None]:
    """Draw the controls. Returns all the parts, and the one that is being edited if any is."""
    parts: tuple[Part, ...] = choices.setdefault("parts", FIRST_PARTS)
    index = choices["part"] = max(min(choices.get("part", 2), len(parts) - 1), 0)

    def put(*new: Part) -> None:
        """Replace the chosen part, or with nothing given, remove it."""
        choices["parts"] = (*choices["parts"][:index], *new, *choices["parts"][index + 1 :])

    def change(**fields: float) -> None:
        put(replace(choices["parts"][index], **fields))

    def add() -> None:
        choices["parts"] = (*choices["parts"], NEW_PARTS[st.session_state.new_part])[:_MOST_PARTS]
        choices["part"] = len(choices["parts"]) - 1

    left, right = st.columns([2, 3], vertical_alignment="center")
    with left, st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.menu_button(
            "Add",
            list(NEW_PARTS),
            key="new_part",
            format_func=str.capitalize,
            icon=":material/add:",
            on_click=add,
            disabled=len(parts) >= _MOST_PARTS,
        )
        if not parts:
            return parts, None
        # The browser answers with an option's text, so other texts need another widget.
        bound(
            st.selectbox,
            "Part",
            f"part of {[each.kind for each in parts]}",
            index,
            lambda new: choices.update(part=new),
            options=range(len(parts)),
            format_func=lambda place: f"Part {place + 1}: {parts[place].kind}",
            label_visibility="collapsed",
            filter_mode=None,  # or a phone's keyboard would cover the picture
        )
        st.button("Remove", on_click=put)
    with right:
        _sliders(parts[index], f"part {index} {parts[index].kind}", change)
    return parts, parts[index]


def _sliders(part: Part, key: str, change: Callable[..., None]) -> None:
    def time_slider(value: Any, store: Callable[[Any], None]) -> None:
        bound(st.slider, "Time (s)", f"{key} time", value, store, **_SECONDS)

    def pitch_slider(label: str, field: str) -> None:
        hertz = float(getattr(part, field))
        bound(
            st.slider, label, f"{key} {field}", hertz, lambda new: change(**{field: new}), **_HERTZ
        )

    if part.kind == "click":
        time_slider(part.start, lambda new: change(start=new))
        return
    pitches = {"From (Hz)": "freq", "To (Hz)": "other_freq"}
    if part.kind == "tone":
        pitches = {"Frequency (Hz)": "freq"}
    first, *rest = st.container(key="sliders").columns(1 + len(pitches))
    with first:
        time_slider((part.start, part.end), lambda new: change(start=new[0], end=new[1]))
    for column, (label, field) in zip(rest, pitches.items(), strict=True):
        with column:
            pitch_slider(label, field)
