"""Step 6: build a signal, and score each method against its known truth."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

import fusion_core as fc
from fusion_core.experiments import parts as signals
from fusion_core.experiments.parts import Kind, Part
from fusion_ui.holdings.recording import Recording
from fusion_ui.learn_page.lesson import Lesson
from fusion_ui.parts.widgets import bound
from fusion_ui.shell import MAIN_PAGE
from fusion_ui.viewer.scene import Panel

_RATE, _DURATION, _BAND = 4000, 1.0, 1000
_SETTINGS = fc.Settings(max_freq=_BAND)
_MOST_PARTS = 8
_NEW: dict[Kind, Part] = {
    "tone": Part("tone", 0.1, 0.6, 340),
    "click": Part("click", 0.8),
    "chirp": Part("chirp", 0.3, 0.9, 450, 900),
    "noise": Part("noise", 0.1, 0.25, 600, 800),
}
_FIRST = (
    Part("tone", 0.1, 0.22, 300),
    Part("tone", 0.26, 0.38, 300),
    Part("chirp", 0.5, 0.65, 200, 900),
    _NEW["click"],
)


def show(lesson: Lesson) -> None:
    """Draw the step."""
    st.write(
        "Build a sound in the sidebar (» on a phone). You know where its energy truly is, so each "
        "picture gets an **error**: the share that it puts more than 16 Hz or 5 ms away."
    )
    choices = lesson.visitor.choices
    with st.sidebar:
        _editor(choices)
    parts = choices["parts"]
    signal = signals.build(parts, _DURATION, _RATE)
    if not signal.any():
        st.info("The sound is silent. Add a part in the sidebar, or make one longer.")
        return
    signal /= max(1.0, np.abs(signal).max())
    recording = Recording.of_signal("built signal", signal, _RATE)
    # The same parts are the same sound, so the zoom and the playback carry on.
    recording = replace(recording, id=repr(parts))
    panels = lesson.compute(lambda: _panels(recording, parts))
    lesson.picture(recording, _BAND, parts, panels, dynamic_range=50)
    st.caption(
        "*Geometric mean* multiplies the two windows. *Reassigned* pulls the long one's energy to "
        "its centres. *Paper* is the fusion of these steps; *Guided* and *Sharp* are our own."
    )
    if st.button("Open this sound on the main page", type="primary"):
        lesson.visitor.open_own(recording, _SETTINGS)
        st.switch_page(MAIN_PAGE)
    lesson.question(
        "add noise. Does the picture with the lowest error still tell the truth?",
        "Not quite. Sharp and reassigned pictures draw noise as thin lines, which look like "
        "tones. The error only counts energy outside the true region, not its shape inside.",
    )


def _panels(recording: Recording, parts: tuple[Part, ...]) -> list[Panel]:
    samples = recording.audio.samples
    pictures = {
        "Long window": fc.geometric_mean(samples, _RATE, replace(_SETTINGS, weights=(1, 0))),
        "Short window": fc.geometric_mean(samples, _RATE, replace(_SETTINGS, weights=(0, 1))),
        "Geometric mean": fc.geometric_mean(samples, _RATE, _SETTINGS),
        "Reassigned": fc.reassigned_spectrogram(samples, _RATE, _SETTINGS),
    }
    for method in ("paper", "guided", "sharp"):
        pictures[method.capitalize()] = fc.fuse(samples, _RATE, max_freq=_BAND, method=method).fused
    truth = signals.truth(parts, pictures["Paper"].freqs, pictures["Paper"].times)
    return [
        Panel("Truth", [truth]),
        *(Panel(f"{name}: {signals.misplaced(p, parts):.1%}", [p]) for name, p in pictures.items()),
    ]


def _editor(choices: dict[str, Any]) -> None:
    def add(kind: Kind) -> None:
        choices["parts"] = (*choices["parts"], _NEW[kind])[:_MOST_PARTS]

    parts = choices.setdefault("parts", _FIRST)
    columns = st.columns(2, gap="xsmall")
    for index, kind in enumerate(_NEW):
        columns[index % 2].button(
            kind.capitalize(),
            icon=":material/add:",
            on_click=add,
            args=(kind,),
            disabled=len(parts) >= _MOST_PARTS,
            width="stretch",
        )
    for index, part in enumerate(parts):
        is_newest = index == len(parts) - 1
        with st.expander(f"Part {index + 1}: {part.kind}", expanded=is_newest):
            _part_controls(choices, index, part)


def _part_controls(choices: dict[str, Any], index: int, part: Part) -> None:
    def store(names: tuple[str, ...], value: Any) -> None:
        changes = dict(zip(names, value if len(names) > 1 else [value], strict=True))
        choices["parts"] = tuple(
            replace(each, **changes) if place == index else each
            for place, each in enumerate(choices["parts"])
        )

    def slider(label: str, names: tuple[str, ...], bounds: tuple[float, float, float]) -> None:
        values = tuple(float(getattr(part, name)) for name in names)
        bound(
            st.slider,
            label,
            f"part {index} {part.kind} {label}",
            values if len(names) > 1 else values[0],
            partial(store, names),
            min_value=bounds[0],
            max_value=bounds[1],
            step=bounds[2],
            format="%g",
        )

    def remove() -> None:
        choices["parts"] = choices["parts"][:index] + choices["parts"][index + 1 :]

    seconds, hertz = (0.0, _DURATION, 0.01), (50.0, _BAND - 50.0, 10.0)
    slider("Time (s)", ("start",) if part.kind == "click" else ("start", "end"), seconds)
    if part.kind == "tone":
        slider("Frequency (Hz)", ("freq",), hertz)
    elif part.kind != "click":
        slider("From (Hz)", ("freq",), hertz)
        slider("To (Hz)", ("other_freq",), hertz)
    st.button(
        "Remove", f"remove {index}", on_click=remove, type="tertiary", icon=":material/delete:"
    )
