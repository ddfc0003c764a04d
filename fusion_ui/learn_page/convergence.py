"""Step 4: the barycenter forming beside its falling objective, and how adaptive finishes it."""

from dataclasses import replace

import streamlit as st

import fusion_core as fc
from fusion_core.results import Axis
from fusion_core.solver.objective import objectives_after
from fusion_ui.learn_page import two_tones
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.parts.charts import ACCENT, chart
from fusion_ui.viewer.scene import Panel, Scene

ITERATIONS = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500)
CHARTED = sorted({*ITERATIONS, 4, 7, 14, 30, 70, 140, 300})
ETAS = (0.01, 0.03, 0.1, 0.3, 1, 10)

_AS_PUBLISHED = replace(two_tones.SETTINGS, method="paper", weights=None, freq_step=2)


def published(eta: float, iterations: int) -> fc.Spectrogram:
    """The two tones, fused as in the paper."""
    audio = two_tones.recording().audio
    return fc.fuse(audio, settings=_AS_PUBLISHED, eta=eta, iterations=iterations).fused


def objective(eta: float) -> Axis:
    """The objective of `published` after each of `CHARTED` iterations."""
    settings = replace(_AS_PUBLISHED, eta=eta, iterations=ITERATIONS[-1])
    fuser = fc.Fuser(two_tones.recording().audio, settings)
    prepared = fuser.prepare(fuser.frames_between())
    return objectives_after(CHARTED, replace(prepared.problem, eta=eta), *prepared.place)


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "In the method of the **paper** behind this app, the fused picture starts flat and "
        "improves in **iterations**. Each lowers the *objective*: the cost of all moves, plus a "
        "price **η** for energy lost or made. Our **adaptive** method sharpens several windows, "
        "pulling each blur to its centre, and starts from whichever is clearest at each place."
    )
    lesson.task(
        "slide the iterations up to 500, then η down to 0.01. Do you get step 1's picture?",
        "Not from the flat start. The pause opens, but the beads stay, and at a small η moving is "
        "so dear that energy huddles on the windows' own grids, in spikes. Adaptive, here told to "
        "favour the long window, has the two lines and the pause from the first iteration. It is "
        "step 1's fusion, and the method that the app opens with.",
    )
    left, right = st.container(key="sliders").columns(2)
    with left:
        iterations = lesson.slider("Iterations", ITERATIONS, 1)
    with right:
        eta = lesson.slider("η", ETAS, 1)
    panels = (
        Panel(f"Paper, iteration {iterations}", [lesson.compute(published, eta, iterations)]),
        Panel(
            f"Adaptive, iteration {iterations}", [lesson.compute(two_tones.goal, eta, iterations)]
        ),
    )
    history = lesson.compute(objective, eta)
    picture, curve = st.columns([5, 2])
    with picture:
        scene = Scene((eta, iterations), panels)
        lesson.picture(two_tones.recording(), two_tones.BAND, scene, two_tones.DISPLAY)
    with curve:
        course = {"x": CHARTED, "y": history, "mode": "lines", "line": {"color": "#888"}}
        marker = {"color": ACCENT, "size": 14}
        now = {"x": [iterations], "y": [history[CHARTED.index(iterations)]], "marker": marker}
        layout = {"showlegend": False, "xaxis": {"type": "log", "dtick": 1}}
        chart([course, now], "The paper's objective", "Iteration", "", **layout)
