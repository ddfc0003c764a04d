"""Step 3: three rules for moving, as in the paper's third figure. Each brings in one term."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import streamlit as st

import fusion_core as fc
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.state.recording import Recording
from fusion_ui.viewer.scene import Panel, Scene

_RATE = 500
_ETA = 10


@dataclass(frozen=True)
class Rule:
    """A rule for moving energy, with what the lesson says of it.

    Attributes:
        costs: Its kind, for `count_costs`.
        fuse: Fuses two pictures under it.
    """

    costs: Literal["euclidean", "axis-only", "overlap"]
    fuse: Callable[[Sequence[fc.Spectrogram]], fc.Spectrogram]
    text: str
    task: str
    answer: str


RULES = {
    "Anywhere": Rule(
        "euclidean",
        lambda inputs: fc.wasserstein_fusion(inputs),
        "Every move has a **cost**, which grows with its distance. The fused picture is the one "
        "that both windows can get to most cheaply. First, let energy go anywhere.",
        "does the fused picture have the long window's lines? Then choose the second rule.",
        "No. The cheapest meeting place is halfway between the two pictures, so the lines break "
        "into specks, many of them between the true pitches.",
    ),
    "Along one axis": Rule(
        "axis-only",
        lambda inputs: fc.axis_only_fusion(inputs, eta=_ETA),
        "Now the long window's energy may move only sideways, and the short one's only up or down. "
        "They cannot always meet, so fusion is **unbalanced**: it may lose or make some energy.",
        "the lines are back. Is each in the right note? Then choose the third rule.",
        "No. Energy may travel the whole clip, so the second note's line at 69 Hz shows during the "
        "first note, and the first note's 50 Hz during the second.",
    ),
    "Within reach": Rule(
        "overlap",
        lambda inputs: fc.fuse_spectrograms(inputs, eta=_ETA).fused,
        "A window blurs energy only so far, so a longer move cannot be right. That distance is its "
        "**reach**. The last rule, which the app uses, forbids every move beyond it.",
        "is each note on its own now? And what has become of the number of moves?",
        "Yes: each note has its own lines, with the gap between them. It also has the fewest moves "
        "to work out. Their number grows with the clip's length, and under the other rules with "
        "its square, so only this rule suits a real recording.",
    ),
}


@cache
def clip() -> tuple[Recording, list[fc.Spectrogram]]:
    """Two low notes with fading harmonics, small enough for the exact solver, and two pictures."""
    times = np.arange(round(0.56 * _RATE)) / _RATE
    signal = np.zeros(len(times))
    for start, pitch in [(0.04, 50.0), (0.32, 68.75)]:
        gate = np.clip(np.minimum(times - start, start + 0.2 - times) / 0.01, 0, 1)
        for k in range(1, int(230 / pitch) + 1):
            signal += 0.5 * gate * np.sin(2 * np.pi * k * pitch * times + k * k) / k**1.5
    inputs = [fc.spectrogram(signal, _RATE, window, window / 2) for window in (0.16, 0.032)]
    return Recording.of_signal("Two notes", signal, _RATE), inputs


def fused_under(name: str) -> tuple[fc.Spectrogram, int]:
    """The clip's fusion under one of the `RULES`, and the number of moves that it allows."""
    rule, inputs = RULES[name], clip()[1]
    return rule.fuse(inputs), fc.count_costs(inputs, rule.costs)


def show(lesson: Lesson) -> None:
    """Draw the step."""
    words = st.container(gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="center"):
        name = lesson.control(
            st.segmented_control,
            "Energy may move",
            next(iter(RULES)),
            options=list(RULES),
            required=True,
            label_visibility="collapsed",
        )
        verdict = st.container(width="content")
    with words:
        st.write(f"Here are two low notes, at 50 and then 69 Hz. {RULES[name].text}")
        lesson.task(RULES[name].task, RULES[name].answer)
    fused, n_moves = lesson.compute(fused_under, name)
    verdict.write(f"Moves allowed: **{n_moves:,}**.")
    recording, (long, short) = clip()
    panels = Panel("Long window", [long]), Panel("Short window", [short])
    scene = Scene(name, (*panels, Panel(f"Fused {name.lower()}", [fused])))
    lesson.picture(recording, (0, _RATE / 2), scene, fc.Display(dynamic_range=30))
