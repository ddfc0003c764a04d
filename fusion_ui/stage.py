"""The viewer of the visitor's recording, which the main page and Compare share."""

from collections.abc import Callable

import streamlit as st

from fusion_core import FusionError
from fusion_core.raster import View
from fusion_ui import links, viewer
from fusion_ui.messages import plain
from fusion_ui.scenes import Subject
from fusion_ui.viewer.scene import Scene
from fusion_ui.visitor import Visitor


def stage(
    visitor: Visitor, make_scene: Callable[[Subject, View], Scene], n_pictures: int = 1
) -> tuple[Subject, Scene] | None:
    """Show the scene for the current view. After an error, say so above the last picture."""
    problems, state = st.container(), visitor.viewer()
    try:
        subject = Subject(visitor, visitor.settings)
        links.keep_in_address(visitor)
        viewer.prepare(state, subject.recording, subject.bounds, subject.opening_view(n_pictures))
        scene = make_scene(subject, state.view)
        viewer.show(state, subject.recording, scene, visitor.display, channel=subject.channel)
    except FusionError as error:
        problems.error(plain(str(error)))
        viewer.show_again(state, visitor.recording)
        return None
    return subject, scene
