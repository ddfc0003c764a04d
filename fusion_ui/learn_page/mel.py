"""Step 5: fusion straight onto mel bands, beside a filter bank."""

import streamlit as st

import fusion_core as fc
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.state.samples import sample_recording
from fusion_ui.viewer.scene import Panel, Scene

BANDS = (32, 64, 128, 192, 256, 384, 512)

_TOP = 5000


def bank_and_fusion(n_mels: int) -> tuple[fc.Spectrogram, fc.Spectrogram]:
    """The speech sample on so many mel bands: through a filter bank, and fused."""
    audio = sample_recording("speech").audio
    return (
        fc.mel_spectrogram(audio, 0.04, 0.005, n_mels=n_mels, max_freq=_TOP),
        fc.fuse(audio, method="adaptive", grid="mel", n_mels=n_mels, max_freq=_TOP).fused,
    )


def empty_bands(picture: fc.Spectrogram) -> int:
    """How many rows hold no energy at any time."""
    return int((~picture.power.any(axis=1)).sum())


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "Ears tell low pitches apart better than high ones, and the **mel scale** spaces its bands "
        "that way. The usual **filter bank** collects an ordinary spectrogram's rows into those "
        "bands. Fusion can move energy straight onto them. The sound is a voice."
    )
    lesson.task(
        "add bands until black lines cut the filter bank's picture. Why at the bottom first?",
        "Low mel bands are the narrowest. Once one is narrower than the 25 Hz between the "
        "spectrogram's rows, it can fall between two of them and catch nothing. In fusion every "
        "band is within reach of some energy, and more bands only make the lines finer.",
    )
    n_mels, verdict = lesson.slider_with_verdict("Mel bands", BANDS, 64)
    bank, fused = lesson.compute(bank_and_fusion, n_mels)
    verdict.write(
        f"Empty bands: **{empty_bands(bank)}** in the filter bank, **{empty_bands(fused)}** fused."
    )
    panels = Panel("Filter bank, 40 ms", [bank]), Panel("Fused onto mel", [fused])
    scene = Scene(n_mels, panels, "mel")
    lesson.picture(sample_recording("speech"), (0, _TOP), scene, fc.Display(dynamic_range=60))
