"""What every step is made of: a task, a control, a picture and an answer."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fusion_core import Display
from fusion_core.plot.raster import View
from fusion_core.text import number_text
from fusion_ui import viewer
from fusion_ui.computing.shared_results import computed_once
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.widgets import choice
from fusion_ui.state import cache
from fusion_ui.state.recording import Recording
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Scene
from fusion_ui.viewer.state import ViewerState

Value = TypeVar("Value")


@dataclass(frozen=True)
class Lesson:
    """One step, as one visitor sees it.

    Attributes:
        step: Its number.
        answer_place: Where its answer goes, under the picture.
        way_on: The place of the button that leads on, beside the answer.
    """

    visitor: Visitor
    waiting: Waiting
    step: str
    answer_place: DeltaGenerator
    way_on: DeltaGenerator

    def task(self, task: str, answer: str) -> None:
        """Set something to try here, above the picture, and fold its answer away below."""
        st.container(key="task").write(f"**Try it:** {task}")
        self.answer_place.expander("Answer", key=f"answer to {task}").write(answer)

    def control(self, widget: Any, label: str, first: Any, **options: Any) -> Any:
        """A widget that keeps its value while the visitor looks at other steps."""
        name = f"step {self.step}: {label}"
        self.visitor.choices.setdefault(name, first)
        return choice(widget, label, self.visitor.choices, name, **options)

    def slider(self, label: str, values: Sequence[float], first: float) -> Any:
        """A slider over these values."""
        return self.control(st.select_slider, label, first, options=values, format_func=number_text)

    def slider_with_verdict(
        self, label: str, values: Sequence[float], first: float
    ) -> tuple[Any, DeltaGenerator]:
        """A slider's value, and the place beside it for saying what that value does."""
        control, verdict = st.columns(2, vertical_alignment="center")
        with control:
            return self.slider(label, values, first), verdict

    def compute(self, function: Callable[..., Value], *arguments: Hashable) -> Value:
        """``function(*arguments)``, computed once for all visitors, who must not change it."""
        return computed_once(self.waiting, function, *arguments)

    def viewer(self, recording: Recording, band: tuple[float, float]) -> ViewerState:
        """This step's viewer, on a recording within ``band`` hertz."""
        state = self.visitor.viewer(f"step {self.step}")
        bounds = View(0.0, recording.audio.duration, *band)
        viewer.prepare(state, recording, bounds, bounds)
        return state

    def picture(
        self,
        recording: Recording,
        band: tuple[float, float],
        scene: Scene,
        display: Display,
        *,
        clicks_seek: bool = True,
    ) -> None:
        """Draw the scene in this step's viewer."""
        state = self.viewer(recording, band)
        scene = replace(scene, key=(self.step, scene.key))  # several steps show one recording
        viewer.show(
            state,
            recording,
            scene,
            display,
            owner=cache.EVERYONE,
            compact=True,
            clicks_seek=clicks_seek,
        )
