"""The viewer of the visitor's recording, which the main page and Compare share."""

from collections.abc import Callable

import streamlit as st

from fusion_core import Display, FusionError
from fusion_core.plot.raster import View
from fusion_ui import viewer
from fusion_ui.computing.scenes import Subject
from fusion_ui.holdings import links
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.parts.messages import show_error
from fusion_ui.viewer.scene import Scene


def stage(
    visitor: Visitor,
    make_scene: Callable[[Subject, View], Scene],
    display: Display,
    n_pictures: int = 1,
) -> tuple[Subject, Scene] | None:
    """Show the scene for the current view. After an error, say so above the last picture."""
    problems, state = st.container(), visitor.viewer()
    try:
        subject = Subject(visitor, visitor.settings)
        links.keep_in_address(visitor)
        viewer.prepare(state, subject.recording, subject.bounds, subject.opening_view(n_pictures))
        scene = make_scene(subject, state.view)
        viewer.show(state, subject.recording, scene, display, channel=subject.channel)
    except FusionError as error:
        with problems:
            show_error(error)
        viewer.show_again(state, visitor.recording, visitor.choices["channel"])
        return None
    return subject, scene
