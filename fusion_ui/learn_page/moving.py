"""Step 2: the three grids, and where one cell's energy may go and did go."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_core.results import nearest
from fusion_ui.holdings.presets import sample_recording
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.parts.charts import ACCENT, chart
from fusion_ui.viewer.scene import Panel

_SOURCES = ("Long window", "Short window")
_BAND = 250
_PAUSE = (0.3025, 0.3175)  # to the edges of the frames that lie within it
_FIRST_POINT = (0.3, 101.0)


@cache
def _solved() -> tuple[fc.FusionResult, list[Any]]:
    audio = sample_recording("beats").audio
    inputs = [
        fc.spectrogram(audio.samples, audio.sample_rate, 0.1, 0.025, 128),
        fc.spectrogram(audio.samples, audio.sample_rate, 0.02, 0.005),
    ]
    barycenter = fc.uot_barycenter([each.power for each in inputs], fc.overlap_costs(inputs))
    return fc.fuse_spectrograms(inputs), list(barycenter.plans)


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "The long window's cells are wide and flat, the short one's tall and thin. Fusion **moves "
        "their energy** onto a grid that is fine both ways, until the two agree. **Click a cell** "
        "in either window. The long box shows where its energy may go, the bars where it went."
    )
    recording = sample_recording("beats")
    state = lesson.viewer(recording, _BAND, View(0.2, 0.42, 0, _BAND))
    result, plans = lesson.compute(_solved)
    index = int(state.panel == 1)
    source, fused = result.inputs[index], result.fused
    time, freq = state.point or _FIRST_POINT
    row, frame = int(nearest(source.freqs, freq)), int(nearest(source.times, time))

    moves = plans[index][[row * len(source.times) + frame]].tocoo()
    rows, frames = np.unravel_index(moves.col, fused.power.shape)
    panels = [
        Panel(title, [each], shows_cells=True)
        for title, each in zip((*_SOURCES, "Fused"), result.pictures, strict=True)
    ]
    panels[index] = replace(panels[index], outlines=(_around(source, [row], [frame]),))
    panels[-1] = replace(panels[-1], outlines=(_around(fused, list(rows), list(frames)),))

    pictures, bars = st.columns([5, 2])
    with pictures:
        lesson.picture(recording, _BAND, (index, row, frame), panels, clicks_seek=False)
    with bars:
        if source.power[row, frame] < 1e-9 * source.power.max():
            st.info("This cell is silent, so it has nothing to send. Click a brighter one.")
        else:
            places = fused.freqs[rows] if index else fused.times[frames]
            shares = go.Bar(x=places, y=100 * moves.data / moves.data.sum(), marker_color=ACCENT)
            axis = "Frequency (Hz)" if index else "Time (s)"
            figure = go.Figure(shares)
            if not index and places.min() < _PAUSE[1] and places.max() > _PAUSE[0]:
                figure.add_vrect(
                    *_PAUSE, annotation_text="pause", fillcolor="#888", opacity=0.2, line_width=0
                )
            chart(figure, "Where it went", axis, "Share (%)")
    lesson.question(
        "the long window's cell at 0.3 s lies across the pause. Where does its energy go?",
        "Mostly to just before it, and hardly any into the pause, because the short window "
        "says that it is silent. A short-window cell's energy moves up or down instead, into the "
        "narrow band where the long window has its energy.",
    )


def _around(picture: fc.Spectrogram, rows: list[int], frames: list[int]) -> View:
    """The outline of these cells."""
    times, freqs = picture.times[frames], picture.freqs[rows]
    wide, tall = float(picture.times[1]) / 2, float(picture.freqs[1]) / 2
    return View(times.min() - wide, times.max() + wide, freqs.min() - tall, freqs.max() + tall)
