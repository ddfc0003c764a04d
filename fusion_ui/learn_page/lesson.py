"""What every step is made of: a control, a picture and a question."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from fusion_core import Display
from fusion_core.plot.raster import View
from fusion_core.runtime import pool
from fusion_core.settings import Grid
from fusion_core.text import number_text
from fusion_ui import viewer
from fusion_ui.holdings.recording import Recording
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.widgets import choice
from fusion_ui.viewer.scene import Panel, Scene
from fusion_ui.viewer.state import ViewerState

Value = TypeVar("Value")


@dataclass(frozen=True)
class Lesson:
    """One step, as one visitor sees it."""

    visitor: Visitor
    waiting: Waiting
    step: str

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
    ) -> tuple[Any, Any]:
        """A slider's value, and the place beside it for saying what that value does."""
        control, verdict = st.columns([3, 2], gap="large", vertical_alignment="center")
        with control:
            return self.slider(label, values, first), verdict

    def compute(self, task: Callable[[], Value]) -> Value:
        """The task's value, from the shared pool."""
        with self.waiting.during("Computing"):
            return pool.run(task, on_wait=self.waiting.on_wait)

    def viewer(self, recording: Recording, band: float, opening: View | None = None) -> ViewerState:
        """This step's viewer, on a recording up to ``band`` hertz."""
        state = self.visitor.viewer(f"step {self.step}")
        bounds = View(0.0, recording.audio.duration, 0.0, band)
        viewer.prepare(state, recording, bounds, opening or bounds)
        return state

    def picture(
        self,
        recording: Recording,
        band: float,
        key: Hashable,
        panels: Sequence[Panel],
        *,
        grid: Grid = "linear",
        dynamic_range: float = 40,
        clicks_seek: bool = True,
    ) -> None:
        """Draw the panels. ``key`` stands for what they show."""
        viewer.show(
            self.viewer(recording, band),
            recording,
            Scene(key, tuple(panels), grid),
            Display(dynamic_range=dynamic_range),
            compact=True,
            clicks_seek=clicks_seek,
        )

    def question(self, question: str, answer: str) -> None:
        """Something to try, with its answer folded away."""
        with st.expander(f"**Try it:** {question}"):
            st.write(answer)
