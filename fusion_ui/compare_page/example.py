"""One signal of an experiment, to show what is scored."""

import streamlit as st

from fusion_core import Display, experiments, measures
from fusion_core.plot.raster import View
from fusion_ui import viewer
from fusion_ui.computing.shared_results import computed_once
from fusion_ui.parts.messages import Waiting
from fusion_ui.state import cache
from fusion_ui.state.recording import Recording
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Panel, Scene

_PICTURES = ("long", "short", "paper", "adaptive")
_SEED = 0
_TOLERANCE = 15.6  # hertz, as in the paper's tables
_BAND = (100.0, 500.0)


def example(visitor: Visitor, waiting: Waiting, protocol: experiments.Protocol) -> None:
    """Draw a few pictures of the experiment's first signal, each with its error."""
    st.caption(
        "**An example:** the first signal, in four pictures. "
        "Each box is a packet's true place, give or take "
        f"{_TOLERANCE} Hz, and each title has the share outside the boxes. **Run** scores many."
    )
    recording, scene = computed_once(waiting, _scored_example, protocol)
    state, bounds = visitor.viewer("experiment"), View(0, recording.audio.duration, *_BAND)
    viewer.prepare(state, recording, bounds, bounds)
    look = Display(dynamic_range=30)
    viewer.show(state, recording, scene, look, owner=cache.EVERYONE, compact=True)


def _scored_example(protocol: experiments.Protocol) -> tuple[Recording, Scene]:
    draw = experiments.single_packet if protocol == experiments.SINGLE else experiments.mixture
    packets = draw(_SEED)
    signal = experiments.render(packets)
    boxes = tuple(
        View(each.onset, each.offset, each.freq - _TOLERANCE, each.freq + _TOLERANCE)
        for each in packets
    )
    panels = []
    for name in _PICTURES:
        picture = experiments.picture(name, signal, protocol)
        error = measures.concentration_error(picture, packets, _TOLERANCE)
        panels.append(Panel(f"{name}: {error:.3f}", [picture], outlines=boxes))
    recording = Recording.of_signal("Packets", signal / len(packets), protocol.sample_rate)
    return recording, Scene(protocol.name, tuple(panels))
