"""The current recording under several methods, or several η, in one viewer."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from fusion_core.plot.raster import View
from fusion_core.text import number_text
from fusion_ui import labels
from fusion_ui.compare_page import contenders
from fusion_ui.compare_page.contenders import ORDINARY, Contender
from fusion_ui.computing.analysis import Analysis
from fusion_ui.computing.scenes import compute, is_too_wide, unfused_scene
from fusion_ui.parts.charts import duration_text
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.stage import stage
from fusion_ui.parts.widgets import bound, choice
from fusion_ui.state.sound import ETAS
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Panel, Scene

_MODES = ("Methods", "Sweep of η")
_FIRST_CHOICES = {
    "compare_mode": _MODES[0],
    "compare_methods": [ORDINARY, "Paper", "Adaptive"],
    "compare_etas": [0.1, 1.0, 10.0],
    "compare_minus": None,
}
_ABOUT_ETA = (
    "**η** is the price of losing or making energy. When it is low, energy stays where the inputs "
    "have it. When it is high, energy travels to make them agree."
)
_MOST_ETAS = 6


def compared_setting(visitor: Visitor) -> str:
    """The setting that differs from panel to panel, so that the sidebar's would do nothing."""
    return "eta" if visitor.choices.get("compare_mode") == _MODES[1] else "method"


def comparison(visitor: Visitor, waiting: Waiting) -> None:
    """Draw the choice of pictures, and the viewer."""
    choices = visitor.choices
    for name, value in _FIRST_CHOICES.items():
        choices.setdefault(name, value)
    with st.container(horizontal=True, vertical_alignment="center"):
        mode = choice(
            st.segmented_control,
            "Compare",
            choices,
            "compare_mode",
            options=_MODES,
            required=True,
            label_visibility="collapsed",
        )
        chosen = _methods(choices) if mode == _MODES[0] else _etas(choices)
        pair = _difference(choices, [each.title for each in chosen])
    if not chosen:
        st.info("Choose at least one picture above.")
        return
    lines = [f"**{each.title}:** {each.description}" for each in chosen]
    st.caption("  \n".join(lines) if mode == _MODES[0] else _ABOUT_ETA)

    def make_scene(analysis: Analysis, view: View) -> Scene:
        widest = analysis.widest_span(len(chosen))
        if is_too_wide(view, widest):
            return unfused_scene(visitor, analysis, view, widest, waiting)
        groups = [each.tasks(visitor, analysis, view) for each in chosen]
        done = compute(groups, waiting, "Computing")
        pieces, panels = {}, []
        for each, tiles in zip(chosen, done, strict=True):
            pieces[each.title] = [tile.pictures[0] for tile in tiles]
            took = duration_text(sum(tile.seconds for tile in tiles))
            panels.append(Panel(f"{each.title}, took {took}", pieces[each.title]))
        if pair:
            panels.append(Panel(" minus ".join(pair), pieces[pair[0]], minus=pieces[pair[1]]))
        key = analysis.key, tuple(panel.title for panel in panels)
        return Scene(key, tuple(panels), analysis.fuser.settings.grid)

    display = visitor.display
    if display.layout == "fused":  # one picture alone compares nothing
        display = replace(display, layout="side")
    stage(visitor, make_scene, display, len(chosen), addon=partial(labels.addon, visitor, waiting))
    st.caption("Times are one core's work for what is in view. In a difference, red is louder.")


def _methods(choices: dict[str, Any]) -> list[Contender]:
    offered = contenders.methods(choices["windows"])
    names = choices["compare_methods"] = [n for n in offered if n in choices["compare_methods"]]
    choice(
        st.multiselect,
        "Pictures",
        choices,
        "compare_methods",
        options=list(offered),
        label_visibility="collapsed",
        placeholder="Choose pictures",
    )
    return [offered[name] for name in names]


def _etas(choices: dict[str, Any]) -> list[Contender]:
    etas = choice(
        st.multiselect,
        "Values of η",
        choices,
        "compare_etas",
        options=ETAS,
        format_func=number_text,
        max_selections=_MOST_ETAS,
        label_visibility="collapsed",
        placeholder="Choose values of η",
    )
    return [contenders.at_eta(eta) for eta in sorted(etas)]


def _difference(choices: dict[str, Any], names: list[str]) -> tuple[str, str] | None:
    pairs = {f"{a} minus {b}": (a, b) for index, a in enumerate(names) for b in names[:index]}
    chosen = choices["compare_minus"] if choices["compare_minus"] in pairs else None
    bound(
        st.selectbox,
        "Difference",
        "compare_minus",
        chosen,
        lambda new: choices.update(compare_minus=new),
        options=list(pairs),
        index=None,
        placeholder="Add a difference",
        label_visibility="collapsed",
        width=240,
    )
    return pairs[chosen] if chosen else None
