"""The steps of the Learn page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fusion_ui.computing import prefetch
from fusion_ui.computing.shared_results import shared_task
from fusion_ui.computing.tasks import Task
from fusion_ui.learn_page import builder, convergence, costs, mel, moving, trade_off, two_tones
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.parts.components import mount
from fusion_ui.parts.gate import one_at_a_time
from fusion_ui.parts.messages import Waiting, plain, show_notices, shown_errors
from fusion_ui.parts.uploader import uploader
from fusion_ui.parts.widgets import choice, mark_widgets_as_sent
from fusion_ui.shell import MAIN_PAGE
from fusion_ui.state.notice import Notice
from fusion_ui.state.visitor import Visitor
from fusion_ui.streamlit_internals.session import is_history_step


class Step(NamedTuple):
    """A step's title, and what draws it."""

    title: str
    show: Callable[[Lesson], None]


# The numbers are link parameters.
STEPS = {
    "1": Step("The trade-off", trade_off.show),
    "2": Step("Moving energy", moving.show),
    "3": Step("Why these costs", costs.show),
    "4": Step("η and iterations", convergence.show),
    "5": Step("Mel", mel.show),
    "6": Step("Build a signal", builder.show),
}

_CONVERGENCE = [(1, 1), *((eta, convergence.ITERATIONS[-1]) for eta in (1, 0.01, 0.1, 0.3, 0.03))]
# The slowest of the pictures that the steps' tasks lead to, in that order.
_SLOW: list[Task[Any]] = [
    shared_task(two_tones.goal),
    shared_task(moving.solved),
    shared_task(costs.fused_under, next(iter(costs.RULES))),
    *(
        task
        for eta, iterations in _CONVERGENCE
        for task in (
            shared_task(convergence.objective, eta),
            shared_task(convergence.published, eta, iterations),
            shared_task(two_tones.goal, eta, iterations),
        )
    ),
]

_TO_TOP = Path(__file__).with_name("assets") / "to_top.js"


def current_step(visitor: Visitor, _: Waiting) -> None:
    """Draw the list of steps, the one that is chosen, and the way to the next."""
    st.html(Path(__file__).with_name("lesson.css"))
    with st.container(key="steps", horizontal=True, vertical_alignment="center", gap="xsmall"):
        step = _chosen_step(visitor)
        uploader(visitor, takes_files=False)
    with st.container():
        _way_to_recording(visitor)
        show_notices(visitor.notices())
    prefetch.schedule(visitor.id, _SLOW)
    with st.container(key="lesson", gap="xsmall"):
        body = st.container(gap="xsmall")
        with st.container(key="lesson_footer", horizontal=True):
            answer_place, way_on = st.container(), st.container(width="content")
        with way_on:
            _next_button(visitor.choices, step)
        with body:
            _step_fragment(visitor, step, answer_place, way_on)


@st.fragment
def _step_fragment(
    visitor: Visitor, step: str, answer_place: DeltaGenerator, way_on: DeltaGenerator
) -> None:
    """A step's controls and its viewer rerun nothing else."""
    with one_at_a_time(), shown_errors():
        STEPS[step].show(Lesson(visitor, Waiting("step"), step, answer_place, way_on))
    mark_widgets_as_sent()


def _chosen_step(visitor: Visitor) -> str:
    linked = st.query_params.get("step")
    if "step" not in visitor.choices or is_history_step():
        visitor.choices["step"] = linked if linked in STEPS else "1"
        if linked is not None and linked not in STEPS:
            visitor.notify(Notice(f"This link's step does not exist. There are {len(STEPS)}."))
    step: str = choice(
        st.segmented_control,
        "Step",
        visitor.choices,
        "step",
        options=list(STEPS),
        required=True,
        format_func=lambda number: f"{number} *· {STEPS[number].title}*",
        label_visibility="collapsed",
        width="stretch",
    )
    if (linked or "1") != step:
        st.query_params["step"] = step
    mount(_TO_TOP, "to_top", {"step": step})
    return step


def _way_to_recording(visitor: Visitor) -> None:
    if visitor.sample is None and visitor.recording.name.startswith("microphone"):
        label = f"Open your recording, {plain(visitor.recording.name)}, on the main page"
        st.page_link(MAIN_PAGE, label=label, icon=":material/arrow_forward:")


def _next_button(choices: dict[str, Any], step: str) -> None:
    following = str(int(step) + 1)
    if following in STEPS:
        st.button(
            f"Next: {STEPS[following].title}",
            type="primary",
            on_click=lambda: choices.update(step=following),
        )
