"""Step 1: no single window shows both the two tones and the pause."""

import streamlit as st

from fusion_core import Spectrogram, measures
from fusion_core.text import window_title
from fusion_ui.learn_page import two_tones
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.viewer.scene import Panel, Scene

WINDOWS_MS = (10, 20, 30, 40, 60, 100, 160, 200, 300)

_CLEAR_DB = 5  # half of the colour scale


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "A spectrogram listens through a short **window** and paints what it hears: time to the "
        "right, pitch upward, loud is bright. This sound has **two tones** (440 and 460 Hz), a "
        "tiny **pause** just after 0.3 s, then one tone. Tones that merge throb, or *beat*, and "
        "look like beads."
    )
    lesson.task(
        "find a window that shows both the two tones and the pause.",
        "There is none. Telling tones 20 Hz apart takes more than 100 ms of listening, and a "
        "window that long cannot fit into a pause of 20 ms. So we take a long and a short one, and "
        "**fuse** their pictures: two lines and a pause. Steps 2 to 4 show how.",
    )
    milliseconds, verdict = lesson.slider_with_verdict("Window (ms)", WINDOWS_MS, 20)
    window = milliseconds / 1000
    picture = lesson.compute(two_tones.plain, window)
    panels = [Panel(window_title(window), [picture])]
    with verdict, st.container(gap="xxsmall"):
        tones = "visible" if shows_tones(picture) else "merged"
        pause = "visible" if shows_pause(picture) else "smeared over"
        st.write(f"Two tones: **{tones}**. Pause: **{pause}**.")
        is_fused = lesson.control(st.toggle, "I give up: show the fusion", False)
    if is_fused:
        panels.append(Panel("Fused from 300 and 20 ms", [lesson.compute(two_tones.goal)]))
    scene = Scene((window, is_fused), tuple(panels))
    lesson.picture(two_tones.recording(), two_tones.BAND, scene, two_tones.DISPLAY)


def shows_tones(picture: Spectrogram) -> bool:
    """Whether it is clearly darker between the two tones than on them."""
    return measures.dip(picture, two_tones.TONES) >= _CLEAR_DB


def shows_pause(picture: Spectrogram) -> bool:
    """Whether it is clearly darker in the pause than after it."""
    return measures.pause(picture, sum(two_tones.PAUSE) / 2) >= _CLEAR_DB
