"""Step 6: build a signal, and measure each picture's distance from its ideal one."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

import fusion_core as fc
from fusion_core.experiments.parts import Part, build, ideal
from fusion_core.plot.raster import View
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.learn_page.part_editor import DURATION, TOP, part_editor
from fusion_ui.shell import MAIN_PAGE
from fusion_ui.state.recording import Recording
from fusion_ui.viewer.scene import Panel, Scene

_RATE = 4000
_SETTINGS = fc.Settings(max_freq=TOP, method="adaptive")
_MARGINS = (0.02, 25.0)  # seconds and hertz, between the chosen part and its outline


def scored_pictures(parts: tuple[Part, ...], soften_noise: bool = False) -> tuple[Panel, ...]:
    """The ideal picture, and then the others with their distances from it in their titles."""
    signal = build(parts, DURATION, _RATE)
    pictures = {
        "Long window": fc.geometric_mean(signal, _RATE, replace(_SETTINGS, weights=(1, 0))),
        "Short window": fc.geometric_mean(signal, _RATE, replace(_SETTINGS, weights=(0, 1))),
        "Paper": fc.fuse(signal, _RATE, settings=_SETTINGS, method="paper").fused,
        "Adaptive": fc.fuse(signal, _RATE, settings=_SETTINGS, soften_noise=soften_noise).fused,
    }
    axes = pictures["Adaptive"].freqs, pictures["Adaptive"].times
    truth = ideal(parts, _RATE, *axes)
    # A distance is a share of all the energy, so noise would water down the faults in the lines.
    lines = ideal([part for part in parts if part.kind != "noise"], _RATE, *axes).power.sum()
    scale = truth.power.sum() / lines if lines else 1
    scored = (
        Panel(f"{name}: {scale * fc.measures.distance(picture, truth):.3f}", [picture])
        for name, picture in pictures.items()
    )
    return Panel("Ideal", [truth]), *scored


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "Build a sound from parts, so that its **ideal** picture is known. The number above each "
        "other picture is its **distance** from the ideal. Smaller is truer, and 0 is perfect."
    )
    lesson.task(
        "add noise. Which picture's distance grows most, and what does it draw that is not there? "
        "Then switch on **Soften noise**.",
        "Adaptive's. Ideally noise is an even haze. Every picture shows its chance ups and downs "
        "instead, and sharpening turns those into threads: sharper is not always truer. Soften "
        "noise keeps the lines thin and spreads the rest out again, so the threads go. Your own "
        "recordings open with it on.",
    )
    choices = lesson.visitor.choices
    parts, chosen = part_editor(choices)
    recording = lesson.compute(_recording, parts)
    if chosen is None or not recording.audio.samples.any():
        st.info("The sound is silent. Add a part, or make one longer.")
        return
    way_on = lesson.way_on.container(horizontal=True, vertical_alignment="center")
    softens = lesson.control(way_on.toggle, "Soften noise", False)
    truth, *others = lesson.compute(scored_pictures, parts, softens)
    scene = Scene((parts, chosen, softens), (replace(truth, outlines=(_around(chosen),)), *others))
    lesson.picture(recording, (0, TOP), scene, fc.Display(dynamic_range=35))
    # The press is noted at once, since a newer run can end this one before it gets here.
    note_press = partial(choices.update, opens_built_sound=True)
    way_on.button("Open this sound on the main page", type="primary", on_click=note_press)
    if choices.pop("opens_built_sound", False):
        lesson.visitor.open_own(recording, replace(_SETTINGS, soften_noise=softens))
        st.switch_page(MAIN_PAGE)


def _recording(parts: tuple[Part, ...]) -> Recording:
    signal = build(parts, DURATION, _RATE)
    recording = Recording.of_signal("built signal", signal / max(1, np.abs(signal).max()), _RATE)
    # The same parts are the same sound, so the zoom and the playback carry on.
    return replace(recording, id=repr(parts))


def _around(part: Part) -> View:
    seconds, hertz = _MARGINS
    if part.kind == "click":
        return View(part.start - seconds, part.start + seconds, 0, TOP)
    low, high = sorted([part.freq, part.freq if part.kind == "tone" else part.other_freq])
    return View(part.start - seconds, part.end + seconds, low - hertz, high + hertz)
