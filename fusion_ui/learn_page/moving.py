"""Step 2: the three grids, and where one cell's energy may go and did go."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_core.results import Axis, nearest
from fusion_ui.learn_page import two_tones
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.learn_page.two_tones import PAUSE
from fusion_ui.parts.charts import ACCENT, chart
from fusion_ui.viewer.scene import Panel, Scene

FIRST_POINT = (0.3, 440.0)

_TITLES = ("Long window", "Short window", "Fused")
_BAND = (405.0, 495.0)  # narrow, so that a cell is large enough to click
_ETA = 10
_DISPLAY = fc.Display(dynamic_range=20, top=-4)


def solved() -> tuple[fc.FusionResult, list[Any]]:
    """The published fusion of the two tones, and each window's moves as a sparse matrix."""
    audio = two_tones.recording().audio
    # Only the rows near the tones, since every move is listed.
    inputs = [
        fc.spectrogram(audio, window, window / 4).crop(min_freq=250, max_freq=650)
        for window in two_tones.SETTINGS.windows
    ]
    masses, costs = [each.power for each in inputs], fc.overlap_costs(inputs)
    plans = fc.uot_barycenter(masses, costs, eta=_ETA).plans
    return fc.fuse_spectrograms(inputs, eta=_ETA), list(plans)


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "The long window's cells are wide and flat, the short one's tall and thin. Fusion **moves "
        "their energy** onto a grid that is fine both ways, until the two agree on one picture, "
        "their *barycenter*. The green box on it shows where the marked cell's energy may go, and "
        "the bars show where it went. This is the paper's method, which keeps the short window's "
        "**beads**. Step 1's fusion has none, since our adaptive method starts from the long "
        "window's sharpened lines."
    )
    lesson.task(
        "the marked cell lies across the pause. Where does its energy go? Then **click** a bright "
        "cell of the short window.",
        "To either side of the pause and hardly any into it, because the short window says that it "
        "is silent. A short-window cell's energy moves up or down instead, onto the long window's "
        "lines. It never moves in time, so each beat stays a bead. Step 4 sets the two methods "
        "side by side.",
    )
    recording = two_tones.recording()
    state = lesson.viewer(recording, _BAND)
    result, plans = lesson.compute(solved)
    is_short = state.panel == 1
    index = int(is_short)
    source, fused = result.inputs[index], result.fused
    time, freq = state.point or FIRST_POINT
    row, frame = int(nearest(source.freqs, freq)), int(nearest(source.times, time))

    moves = plans[index][[row * len(source.times) + frame]].tocoo()
    rows, frames = np.unravel_index(moves.col, fused.power.shape)
    panels = [
        Panel(title, [each], shows_cells=True)
        for title, each in zip(_TITLES, result.pictures, strict=True)
    ]
    panels[index] = replace(panels[index], outlines=(_around(source, [row], [frame]),))
    panels[-1] = replace(panels[-1], outlines=(_around(fused, list(rows), list(frames)),))

    pictures, bars = st.columns([5, 2])
    with pictures:
        scene = Scene((index, row, frame), tuple(panels))
        lesson.picture(recording, _BAND, scene, _DISPLAY, clicks_seek=False)
    with bars:
        if source.power[row, frame] < 1e-9 * source.power.max():
            st.info("This cell is silent, so it has nothing to send. Click a brighter one.")
        elif is_short:
            chart([_bars(fused.freqs[rows], moves.data)], "Where it went", "Hertz", "Share (%)")
        else:
            times = fused.times[frames]
            shares = _bars(times, moves.data)
            chart([shares], "Where it went", "Seconds", "Share (%)", **_pause_among(times))


def _bars(places: Axis, amounts: Axis) -> dict[str, Any]:
    shares = 100 * amounts / amounts.sum()
    return {"type": "bar", "x": places, "y": shares, "marker": {"color": ACCENT}}


def _pause_among(times: Axis) -> dict[str, Any]:
    """The layout that shades the pause, if these times reach it."""
    if times.min() >= PAUSE[1] or times.max() <= PAUSE[0]:
        return {}
    shade = {"type": "rect", "x0": PAUSE[0], "x1": PAUSE[1], "y0": 0, "y1": 1, "yref": "paper"}
    shade |= {"fillcolor": "#888", "opacity": 0.2, "line": {"width": 0}}
    label = {"text": "pause", "x": PAUSE[0], "y": 1, "yref": "paper", "showarrow": False}
    return {"shapes": [shade], "annotations": [label | {"xanchor": "left", "yanchor": "top"}]}


def _around(picture: fc.Spectrogram, rows: list[int], frames: list[int]) -> View:
    """The outline of these cells."""
    times, freqs = picture.times[frames], picture.freqs[rows]
    wide, tall = (float(axis[1] - axis[0]) / 2 for axis in (picture.times, picture.freqs))
    return View(times.min() - wide, times.max() + wide, freqs.min() - tall, freqs.max() + tall)
