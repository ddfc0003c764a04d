"""The viewer of the visitor's recording, which the main page and Compare share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from fusion_core import Display, FusionError
from fusion_core.plot.display import ARRANGEMENTS
from fusion_core.plot.raster import View
from fusion_ui import tracks, viewer
from fusion_ui.computing.analysis import Analysis
from fusion_ui.parts.messages import show_error
from fusion_ui.state import links
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Addon, Scene


def stage(
    visitor: Visitor,
    make_scene: Callable[[Analysis, View], Scene],
    display: Display,
    n_pictures: int = 1,
    *,
    can_save: bool = False,
    phrase: Callable[[Analysis], dict[str, Any] | None] | None = None,
    addon: Callable[[tuple[Analysis, Scene] | None], Addon] | None = None,
) -> tuple[Analysis, Scene] | None:
    """Show the scene for the current view. After an error, say so above the last picture.

    Args:
        visitor: Whose recording to show.
        make_scene: Makes the pictures of a view.
        display: Their look.
        n_pictures: How many fusions the scene holds. Several cannot be shown as one alone.
        can_save: Show the toolbar's Save. The page reads ``visitor.viewer().take_save()``.
        phrase: Offers the wide picture, if the sound has one.
        addon: Makes the viewer's add-on, once the request is taken and the scene is made.
            After an error it gets None.

    Returns:
        What is on show, or None after an error.
    """
    problems, state = st.container(), visitor.viewer()
    viewer.take_request(state)
    looks = state.take_looks()
    visitor.choices |= looks | {"tracks": state.take_tracks() or visitor.tracks}
    display = replace(display, **looks)
    try:
        analysis = Analysis(visitor, visitor.settings)
        links.keep_in_address(visitor)
        viewer.prepare(
            state, analysis.recording, analysis.bounds, analysis.opening_view(n_pictures)
        )
        scene = make_scene(analysis, state.view)
        viewer.show(
            state,
            analysis.recording,
            scene,
            display,
            owner=analysis.owner,
            channel=analysis.channel,
            layouts=[each for each in ARRANGEMENTS if n_pictures == 1 or each != "fused"],
            can_save=can_save,
            typical_freq=opening.typical_freq if (opening := visitor.sound.opening) else None,
            phrase=phrase(analysis) if phrase else None,
            tracks=tracks.offer(visitor.tracks, display),
            addon=addon((analysis, scene)) if addon else None,
        )
    except FusionError as error:
        with problems:
            show_error(error)
        channel = visitor.choices["channel"]
        viewer.show_again(state, visitor.recording, channel, addon(None) if addon else None)
        return None
    return analysis, scene
