"""The steps of the Learn page."""

import streamlit as st

from fusion_ui.holdings.session import is_history_step
from fusion_ui.holdings.visitor import Remark, Visitor
from fusion_ui.learn_page import builder, convergence, costs, mel, moving, trade_off
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.parts.messages import Waiting, show_remarks
from fusion_ui.parts.widgets import choice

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
    if "step" not in visitor.choices or is_history_step():
        visitor.choices["step"] = linked if linked in STEPS else "1"
        if linked is not None and linked not in STEPS:
            visitor.remark(Remark(f"This link's step does not exist. There are {len(STEPS)}."))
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
    if (linked or "1") != step:
        st.query_params["step"] = step
    with st.container():
        show_remarks(visitor.remarks())
    with st.container(key="lesson"):
        STEPS[step][1](Lesson(visitor, waiting, step))
