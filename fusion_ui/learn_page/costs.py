"""Step 3: the same two inputs under three rules for moving, as in the paper's third figure."""

import threading
import time
from collections.abc import Callable
from functools import cache

import numpy as np
import streamlit as st

import fusion_core as fc
from fusion_ui.holdings.recording import Recording
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.parts.charts import duration_text
from fusion_ui.viewer.scene import Panel

_RATE = 500
_ETAS = (0.3, 1, 3, 10, 100)
_one_at_a_time = threading.Lock()  # so a class that arrives together solves the slow one once

Timed = tuple[fc.Spectrogram, float]


@cache
def _clip() -> tuple[Recording, list[fc.Spectrogram]]:
    """Two low notes with fading harmonics, small enough for the exact solver."""
    times = np.arange(round(0.56 * _RATE)) / _RATE
    signal = np.zeros(len(times))
    for start, pitch in [(0.04, 50.0), (0.32, 68.75)]:
        gate = np.clip(np.minimum(times - start, start + 0.2 - times) / 0.01, 0, 1)
        for k in range(1, int(230 / pitch) + 1):
            signal += 0.5 * gate * np.sin(2 * np.pi * k * pitch * times + k * k) / k**1.5
    inputs = [fc.spectrogram(signal, _RATE, window, window / 2) for window in (0.16, 0.032)]
    return Recording.of_signal("Two notes", signal, _RATE), inputs


def _timed(fuse: Callable[[], fc.Spectrogram]) -> Timed:
    started = time.thread_time()
    return fuse(), time.thread_time() - started


@cache
def _balanced() -> Timed:
    fuse = fc.wasserstein_fusion  # loaded before the clock starts
    return _timed(lambda: fuse(_clip()[1]))


def _all_three(eta: float) -> list[Timed]:
    inputs = _clip()[1]
    with _one_at_a_time:
        balanced = _balanced()
    fc.fuse_spectrograms(inputs, iterations=1)  # so that loading the kernel is not timed
    return [
        balanced,
        _timed(lambda: fc.axis_only_fusion(inputs, eta=eta)),
        _timed(lambda: fc.fuse_spectrograms(inputs, eta=eta).fused),
    ]


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "Every move has a **cost** that grows with its distance. May energy go **anywhere**, with "
        "none lost? Only along the **axis** where its window is blurred? Or only as far as the "
        "windows **overlap**? The last two are *unbalanced*: they may also lose or make energy, "
        "at the price η. Each allowed move is one *finite cost* to compute with."
    )
    control, _ = st.columns([2, 3])
    with control:
        eta = lesson.slider("η, for the last two", _ETAS, 10)
    recording, inputs = _clip()
    results = lesson.compute(lambda: _all_three(eta))
    titles = ["Long window", "Short window", "Anywhere", "Along one axis", "Within overlap"]
    pictures = [*inputs, *(picture for picture, _ in results)]
    panels = [Panel(title, [each]) for title, each in zip(titles, pictures, strict=True)]
    lesson.picture(recording, _RATE / 2, eta, panels)
    counts = [fc.count_costs(inputs, kind) for kind in ("euclidean", "axis-only", "overlap")]
    names = ["Wasserstein barycenter", "Unbalanced, axis-only costs", "Unbalanced, overlap costs"]
    columns = st.columns([2.25, 1, 1, 1])[1:]  # under their panels
    for column, name, count, (_, seconds) in zip(columns, names, counts, results, strict=True):
        column.caption(f"{name}  \n{count:,} finite costs, {duration_text(seconds)}")
    lesson.question(
        "the first note is at 50 Hz, the second at 69 Hz. Which rule keeps each note to itself?",
        "Only overlap. Free movement meets the two pictures halfway, so lines break up and land "
        "where neither had them. One axis mends that, but each note's energy leaks into the "
        "other's time. Overlap forbids such long moves, and has the fewest costs: its count "
        "grows with the clip's length, the others' with its square.",
    )
