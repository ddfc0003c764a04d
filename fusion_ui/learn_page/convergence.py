"""Step 4: the barycenter forming, beside its falling objective."""

from functools import cache

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import fusion_core as fc
from fusion_core.results import Axis
from fusion_ui.holdings.presets import sample_recording
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.parts.charts import ACCENT, chart
from fusion_ui.viewer.scene import Panel

_ITERATIONS = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500)
_ETAS = (0.01, 0.03, 0.1, 0.3, 1, 10, 100)
_BAND = 250


def _fuse(eta: float, iterations: int, *, objective: bool = False) -> fc.FusionResult:
    audio = sample_recording("beats").audio
    return fc.fuse(
        audio.samples,
        audio.sample_rate,
        method="paper",
        eta=eta,
        iterations=iterations,
        freq_step=4,
        objective=objective,
    )


@cache
def _objective(eta: float) -> Axis:
    return np.asarray(_fuse(eta, _ITERATIONS[-1], objective=True).objective)


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "The fused picture, the **barycenter**, starts flat and improves in **iterations**. Each "
        "lowers the **objective**: the cost of all moves, plus **η** times what is left unmatched. "
        "Slide the iterations up and watch it form."
    )
    left, right = st.columns(2, gap="large")
    with left:
        iterations = lesson.slider("Iterations", _ITERATIONS, 1)
    with right:
        eta = lesson.slider("η", _ETAS, 1)
    fused, history = lesson.compute(lambda: (_fuse(eta, iterations).fused, _objective(eta)))
    picture, curve = st.columns([3, 2])
    with picture:
        panel = Panel(f"After iteration {iterations}", [fused])
        lesson.picture(
            sample_recording("beats"), _BAND, (eta, iterations), [panel], dynamic_range=30
        )
    with curve:
        figure = go.Figure(layout={"showlegend": False, "xaxis": {"type": "log", "dtick": 1}})
        figure.add_scatter(x=np.arange(len(history)) + 1, y=history, line_color="#888")
        now = {"color": ACCENT, "size": 14}
        figure.add_scatter(x=[iterations], y=[history[iterations - 1]], marker=now)
        chart(figure, "Objective", "Iteration", "")
    lesson.question(
        "go to 500 iterations, then lower η to 0.01. The curve has settled: is the picture good?",
        "No. At a small η moving is dear, so energy stays on the long window's frames and the band "
        "breaks into a comb: too sparse. After a few iterations it is still too diffuse. About 100 "
        "iterations at η = 1 lie between: a band as thin as the long window's, with the short "
        "one's beats and pause.",
    )
