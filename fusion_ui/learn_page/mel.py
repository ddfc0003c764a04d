"""Step 5: fusion straight onto mel bands, beside a filter bank."""

import streamlit as st

import fusion_core as fc
from fusion_ui.holdings.presets import sample_recording
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.viewer.scene import Panel

_BANDS = (32, 64, 128, 192, 256, 384, 512)
_TOP = 5000


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "Ears tell low pitches apart better than high ones, and the **mel scale** spaces its bands "
        "that way. The usual **filter bank** collects an ordinary spectrogram's rows into those "
        "bands. Fusion can move energy straight onto them."
    )
    n_mels, verdict = lesson.slider_with_verdict("Mel bands", _BANDS, 64)
    recording = sample_recording("speech")
    samples, rate = recording.audio.samples, recording.audio.sample_rate
    bank, fused = lesson.compute(
        lambda: (
            fc.mel_spectrogram(samples, rate, 0.04, 0.005, n_mels=n_mels, max_freq=_TOP),
            fc.fuse(samples, rate, grid="mel", n_mels=n_mels, max_freq=_TOP).fused,
        )
    )
    in_bank, in_fused = (int((~each.power.any(axis=1)).sum()) for each in (bank, fused))
    verdict.write(f"Empty bands: **{in_bank}** in the filter bank, **{in_fused}** fused.")
    panels = [Panel("Filter bank, 40 ms window", [bank]), Panel("Fused onto mel", [fused])]
    lesson.picture(recording, _TOP, n_mels, panels, grid="mel", dynamic_range=60)
    lesson.question(
        "add bands until black lines cut through the left picture. Why at the bottom first?",
        "Low mel bands are the narrowest. Once one is narrower than the 25 Hz between the "
        "spectrogram's rows, it can fall between two of them and catch nothing. In fusion every "
        "band is within reach of some energy.",
    )
