"""Step 1: no single window shows both the two tones and the pause."""

import streamlit as st

from fusion_core import measures, spectrogram
from fusion_core.text import window_title
from fusion_ui.lessons.lesson import Lesson
from fusion_ui.presets import sample_recording
from fusion_ui.viewer.scene import Panel

_WINDOWS_MS = (10, 15, 20, 30, 40, 60, 80, 100, 120, 160, 200)
_CLEAR_DIP_DB, _CLEAR_PAUSE_DB = 2, 10


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "A spectrogram listens through a short **window** and paints what it hears: time to the "
        "right, pitch upward, loud is bright. This sound has **two tones** (100 and 120 Hz), a "
        "tiny **pause** at 0.31 s, then one tone. On small speakers, play it at 4×."
    )
    control, verdict = st.columns([3, 2], gap="large", vertical_alignment="center")
    with control:
        window = lesson.slider("Window (ms)", _WINDOWS_MS, 20) / 1000
    recording = sample_recording("beats")
    audio = recording.audio
    picture = lesson.compute(
        lambda: spectrogram(audio.samples, audio.sample_rate, window, 0.002, 512)
    )
    tones = "visible" if measures.dip(picture) >= _CLEAR_DIP_DB else "merged"
    pause = "visible" if measures.pause(picture) >= _CLEAR_PAUSE_DB else "smeared over"
    verdict.write(f"Two tones: **{tones}**. Pause: **{pause}**.")
    lesson.picture(
        recording, 250, window, [Panel(window_title(window), [picture])], dynamic_range=25
    )
    lesson.question(
        "find a window that shows both the two tones and the pause.",
        "There is none. Telling tones 20 Hz apart takes about 100 ms of listening, and a window "
        "that long cannot fit into a pause of 20 ms. (The stripes at short windows are the two "
        "tones beating.) So we take one long and one short window, and fuse their pictures.",
    )
