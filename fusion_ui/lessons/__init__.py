"""The steps of the Learn page."""

import streamlit as st

from fusion_ui.lessons import builder, convergence, costs, mel, moving, trade_off
from fusion_ui.lessons.lesson import Lesson
from fusion_ui.messages import Waiting
from fusion_ui.visitor import Visitor
from fusion_ui.widgets import choice

# The numbers are link parameters.
STEPS = {
    "1": ("The trade-off", trade_off.show),
    "2": ("Moving energy", moving.show),
    "3": ("Why these costs", costs.show),
    "4": ("η and iterations", convergence.show),
    "5": ("Mel", mel.show),
    "6": ("Build a signal", builder.show),
}


def current_step(visitor: Visitor, waiting: Waiting) -> None:
    """Draw the list of steps, and the one that is chosen."""
    linked = st.query_params.get("step")
    visitor.choices.setdefault("step", linked if linked in STEPS else "1")
    step = choice(
        st.segmented_control,
        "Step",
        visitor.choices,
        "step",
        options=list(STEPS),
        required=True,
        format_func=lambda number: f"{number} · {STEPS[number][0]}",
        label_visibility="collapsed",
        width="stretch",
    )
    if linked != step:
        st.query_params["step"] = step
    with st.container(key="lesson"):
        STEPS[step][1](Lesson(visitor, waiting, step))
