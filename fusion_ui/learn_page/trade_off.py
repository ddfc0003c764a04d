"""Step 1: no single window shows both the two tones and the pause."""

import streamlit as st

from fusion_core import Fuser, measures, spectrogram
from fusion_core.text import window_title
from fusion_ui.holdings.presets import SAMPLES, sample_recording
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.viewer.scene import Panel

_WINDOWS_MS = (10, 15, 20, 30, 40, 60, 120, 160, 200)
_CLEAR_DIP_DB, _CLEAR_PAUSE_DB = 2, 10


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "A spectrogram listens through a short **window** and paints what it hears: time to the "
        "right, pitch upward, loud is bright. This sound has **two tones** (100 and 120 Hz), a "
        "tiny **pause** at 0.31 s, then one tone. Tones that merge throb, or *beat*, and look like "
        "beads. On small speakers, play it at 4×."
    )
    milliseconds, verdict = lesson.slider_with_verdict("Window (ms)", _WINDOWS_MS, 20)
    window = milliseconds / 1000
    recording = sample_recording("beats")
    audio = recording.audio
    picture = lesson.compute(
        lambda: spectrogram(audio.samples, audio.sample_rate, window, 0.002, 512)
    )
    tones = "visible" if measures.dip(picture) >= _CLEAR_DIP_DB else "merged"
    pause = "visible" if measures.pause(picture) >= _CLEAR_PAUSE_DB else "smeared over"
    verdict.write(f"Two tones: **{tones}**. Pause: **{pause}**.")
    panels = [Panel(window_title(window), [picture])]
    with verdict:
        if lesson.control(st.toggle, "I give up: show the fusion", False):
            fuser = Fuser(audio.samples, audio.sample_rate, SAMPLES["beats"].settings)
            panels.append(Panel("Fused from 100 and 20 ms", [lesson.compute(fuser.fuse).fused]))
    lesson.picture(recording, 250, (window, len(panels)), panels, dynamic_range=25)
    lesson.question(
        "find a window that shows both the two tones and the pause.",
        "There is none. Telling tones 20 Hz apart takes about 100 ms of listening, and a window "
        "that long cannot fit into a pause of 20 ms. So we take a long and a short one, and fuse "
        "their pictures. The next steps show how the published method does it. The fusion here is "
        "our “sharp” one, which also thins the lines.",
    )
