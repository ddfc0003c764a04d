"""Step 2: the three grids, and where one cell's energy may go and did go."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import fusion_core as fc
from fusion_core.raster import View
from fusion_core.results import nearest
from fusion_ui.charts import ACCENT, chart
from fusion_ui.lessons.lesson import Lesson
from fusion_ui.presets import sample_recording
from fusion_ui.viewer.scene import Panel

_SOURCES = ("Long window", "Short window")
_BAND = 250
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
        "their energy** onto a grid that is fine both ways, until the two agree. **Click a cell**: "
        "the box shows where its energy may go, the bars where it went."
    )
    name = lesson.control(
        st.radio, "Follow energy from the", _SOURCES[0], options=_SOURCES, horizontal=True
    )
    index, recording = _SOURCES.index(name), sample_recording("beats")
    result, plans = lesson.compute(_solved)
    source, fused = result.inputs[index], result.fused
    time, freq = lesson.viewer(recording, _BAND, View(0.2, 0.42, 0, _BAND)).point or _FIRST_POINT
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
        lesson.picture(recording, _BAND, (index, row, frame), panels, with_slices=False)
    with bars:
        if source.power[row, frame] < 1e-9 * source.power.max():
            st.info("This cell is silent, so it has nothing to send. Click a brighter one.")
        else:
            places = fused.freqs[rows] if index else fused.times[frames]
            shares = go.Bar(x=places, y=100 * moves.data / moves.data.sum(), marker_color=ACCENT)
            axis = "Frequency (Hz)" if index else "Time (s)"
            chart(go.Figure(shares), "Where it went", axis, "Share (%)")
    lesson.question(
        "the long window's cell at 0.3 s lies across the pause. Where does its energy go?",
        "Mostly to the moments just before, and none into the pause, because the short window says "
        "that it is silent. The short window's energy moves up or down instead, onto the tones.",
    )


def _around(picture: fc.Spectrogram, rows: list[int], frames: list[int]) -> View:
    """The outline of these cells."""
    times, freqs = picture.times[frames], picture.freqs[rows]
    wide, tall = float(picture.times[1]) / 2, float(picture.freqs[1]) / 2
    return View(times.min() - wide, times.max() + wide, freqs.min() - tall, freqs.max() + tall)
