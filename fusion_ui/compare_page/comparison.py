"""The current recording under several methods, or several η, in one viewer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_core.solver.tiling import Progress
from fusion_core.text import number_text, window_title
from fusion_core.transforms.stft import Framing
from fusion_ui.computing.scenes import Subject, Task, compute, is_too_wide, unfused_scene
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.parts.charts import duration_text
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.stage import stage
from fusion_ui.parts.widgets import bound, choice
from fusion_ui.sidebar.controls import ETAS
from fusion_ui.viewer.scene import Panel, Scene

_MODES = ("Methods", "Sweep of η")
_OTHERS: dict[str, Callable[..., fc.Spectrogram]] = {
    "Geometric mean": fc.geometric_mean,
    "Reassigned": fc.reassigned_spectrogram,
}
_FUSIONS = ("Paper", "Guided", "Sharp")
_FIRST_CHOICES = {
    "compare_mode": _MODES[0],
    "compare_methods": ["Reassigned", "Guided", "Sharp"],
    "compare_etas": [0.1, 1.0, 10.0],
    "compare_minus": None,
}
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
        entries = _methods(choices) if mode == _MODES[0] else _etas(choices)
        pair = _difference(choices, list(entries))
    if not entries:
        st.info("Choose at least one picture above.")
        return

    def make_scene(subject: Subject, view: View) -> Scene:
        widest = subject.widest_span(len(entries))
        if is_too_wide(view, widest):
            return unfused_scene(visitor, subject, view, widest, waiting)
        groups = [_tasks(visitor, subject, view, entry) for entry in entries.values()]
        done = compute(visitor.id, groups, waiting, "Computing")
        pieces = {
            name: [tile.pictures[-1] for tile in tiles]
            for name, tiles in zip(entries, done, strict=True)
        }
        panels = [
            Panel(
                f"{name}, took {duration_text(sum(tile.seconds for tile in tiles))}", pieces[name]
            )
            for name, tiles in zip(entries, done, strict=True)
        ]
        if pair:
            panels.append(Panel(" minus ".join(pair), pieces[pair[0]], minus=pieces[pair[1]]))
        key = subject.key, tuple(panel.title for panel in panels)
        return Scene(key, tuple(panels), subject.fuser.settings.grid)

    display = visitor.display
    if display.layout == "fused":  # one picture alone compares nothing
        display = replace(display, layout="side")
    stage(visitor, make_scene, display, len(entries))
    st.caption("Times are one core's work for the tiles in view. In a difference, red is louder.")


def _methods(choices: dict[str, Any]) -> dict[str, Any]:
    """The chosen pictures: a window's index, a comparison function, or changes to the settings."""
    offered: dict[str, Any] = {f"Window {i + 1}": i for i in range(len(choices["windows"]))}
    offered |= _OTHERS | {name: {"method": name.lower()} for name in _FUSIONS}
    titles = {name: name for name in offered}
    titles |= {f"Window {i + 1}": window_title(each) for i, each in enumerate(choices["windows"])}
    chosen = choices["compare_methods"] = [n for n in offered if n in choices["compare_methods"]]
    choice(
        st.multiselect,
        "Pictures",
        choices,
        "compare_methods",
        options=list(offered),
        label_visibility="collapsed",
        placeholder="Choose pictures",
    )
    return {titles[name]: offered[name] for name in chosen}


def _etas(choices: dict[str, Any]) -> dict[str, Any]:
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
    return {f"η = {eta:g}": {"eta": eta} for eta in sorted(etas)}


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


def _tasks(visitor: Visitor, subject: Subject, view: View, entry: Any) -> list[Task]:
    fuser = subject.fuser
    grids, settings = fuser.grids, fuser.settings
    if isinstance(entry, dict):
        return Subject(visitor, replace(settings, **entry)).fusion_tasks(view)

    def plain(framing: Framing, tile: range, _: Progress) -> Sequence[fc.Spectrogram]:
        frames = grids.source_frames(framing, tile)
        return [framing.spectrogram(fuser.signal, frames, grids.shown_rows(framing))]

    def other(tile: range, _: Progress) -> Sequence[fc.Spectrogram]:
        start, end = grids.times(tile)[[0, -1]]
        return [entry(fuser.signal, grids.sample_rate, settings, start=start, end=end or None)]

    make = partial(plain, grids.framings[entry]) if isinstance(entry, int) else other
    return [((subject.key, entry, tile), partial(make, tile)) for tile in subject.tiles_in(view)]
