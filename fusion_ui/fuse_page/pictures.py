"""The main page's viewer with the slider of η: a fragment, so that they rerun nothing else."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fusion_ui import labels
from fusion_ui.computing.analysis import Analysis
from fusion_ui.computing.scenes import fusion_scene
from fusion_ui.fuse_page import phrase
from fusion_ui.fuse_page.downloads import downloads
from fusion_ui.parts.messages import Waiting, shown_errors
from fusion_ui.parts.stage import stage
from fusion_ui.sidebar.controls import eta_control
from fusion_ui.state.visitor import Notice, Visitor
from fusion_ui.viewer.scene import Addon, Scene

_Elsewhere = tuple[tuple[Notice, ...], list[bool]]


def pictures(visitor: Visitor, eta_place: DeltaGenerator) -> None:
    """Draw the viewer, its Save dialog, and the slider in its place in the sidebar."""
    _fragment(visitor, eta_place, _shown_elsewhere(visitor))


@st.fragment
def _fragment(visitor: Visitor, eta_place: DeltaGenerator, elsewhere: _Elsewhere) -> None:
    def addon(shown: tuple[Analysis, Scene] | None) -> Addon:
        made = labels.addon(visitor, waiting, shown)
        # By now the request has changed all that it will, and nothing has been answered yet.
        if _shown_elsewhere(visitor) != elsewhere:
            st.rerun()
        return made

    with eta_place:
        eta_control(visitor.choices)
    waiting = Waiting("pictures")
    with shown_errors():
        make_scene = partial(fusion_scene, visitor, waiting)
        if shown := stage(
            visitor,
            make_scene,
            visitor.display,
            can_save=True,
            phrase=partial(phrase.offer, visitor),
            addon=addon,
        ):
            downloads(visitor, is_fused=shown[1].fusable_span is None)


def _shown_elsewhere(visitor: Visitor) -> _Elsewhere:
    """All that the rest of the page shows, and that the viewer or η can change."""
    return visitor.notices(), [sound.has_unsaved_work for sound in visitor.sounds]
