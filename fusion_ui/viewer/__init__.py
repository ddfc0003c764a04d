"""The viewer: a Streamlit component around Plotly heatmaps. docs/development.md has its protocol.

A page calls `prepare`, makes a scene for ``state.view``, and calls `show`.
"""

import hashlib
import json
import struct
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st
from streamlit.components.v1 import declare_component

from fusion_core import Display
from fusion_core.plot.raster import View
from fusion_ui.holdings.recording import Recording
from fusion_ui.viewer import drawing, playback
from fusion_ui.viewer.scene import Scene
from fusion_ui.viewer.state import ViewerState

_ASSETS = Path(__file__).with_name("assets")


def prepare(state: ViewerState, recording: Recording, bounds: View, opening: View) -> None:
    """Bring ``state.view`` up to date with the browser and the recording."""
    state.take(st.session_state.get(state.key, {}).get("request"))
    state.fit_to(recording.id, bounds, opening)


def show(
    state: ViewerState,
    recording: Recording,
    scene: Scene,
    display: Display,
    *,
    channel: int | None = None,
    compact: bool = False,
    clicks_seek: bool = True,
) -> None:
    """Draw the scene.

    A compact viewer is lower, and has no overview strip. Without ``clicks_seek`` a click only
    sets ``state.point``, for the page to use, and brings no playhead and no slices.
    """
    view, size, point = state.view, state.size, state.point
    key = hashlib.sha256(repr((scene.key, view, size, display)).encode()).hexdigest()[:16]
    if state.drawn[0] != key:
        # Light work, so it does not queue for the pool behind other visitors' fusions.
        state.drawn = key, drawing.pictures(scene, view, size, display)
    peak = max(float(np.abs(recording.waveform()).max()), 1e-30)
    state.sent = {
        "epoch": state.epoch,
        "sound": f"{recording.id}/{channel}",
        "bounds": asdict(state.bounds),
        "view": asdict(view),
        "size": size,
        "point": point,
        "compact": compact,
        "clicksSeek": clicks_seek,
        "notice": scene.notice,
        "fusableSpan": scene.fusable_span,
        "waveform": None
        if compact
        else np.rint(recording.waveform(channel) / peak * 99).astype(int).tolist(),
        "speeds": playback.speeds(recording.audio.sample_rate),
        "naturalSpeed": playback.natural_speed(state.bounds),
        "playback": {"rate": playback.PLAYBACK_RATE, "chunkSeconds": playback.CHUNK_SECONDS},
        "slices": drawing.slices(scene, view, point) if point and clicks_seek else None,
        "picturesKey": key,
        "pictures": state.drawn[1],
    }
    _mount(state, recording, channel)


def show_again(state: ViewerState, recording: Recording, channel: int | None = None) -> None:
    """Keep the last scene on the page, if it was of this recording."""
    if state.sent and state.recording_id == recording.id:
        state.take(st.session_state.get(state.key, {}).get("request"))
        _mount(state, recording, channel)


def _mount(state: ViewerState, recording: Recording, channel: int | None) -> None:
    message = {**state.sent, "answers": state.request_id}
    if state.has == message["picturesKey"]:
        message["pictures"] = None
    if state.listen and state.listen[0] in message["speeds"]:
        speed, index = state.listen
        sound = playback.chunk(recording, channel, speed, index)
        message["chunk"] = {
            "speed": speed,
            "index": index,
            "channels": len(sound),
            "pcm": sound.tobytes(),
        }
    _component()(key=state.key, data=_packed(message), on_request_change=lambda: None)
    state.has = state.listen = None


def _packed(message: dict[str, Any]) -> bytes:
    """The length of the JSON, the JSON, and then the byte strings that it refers to."""
    blobs = bytearray()

    def refer(blob: bytes) -> dict[str, list[int]]:
        blobs.extend(blob)
        return {"$bytes": [len(blobs) - len(blob), len(blobs)]}

    text = json.dumps(message, default=refer, separators=(",", ":")).encode()
    return struct.pack("<I", len(text)) + text + blobs


def _component() -> Any:
    # Declaring a first-generation component is Streamlit's public way to serve a folder.
    assets = declare_component("assets", path=_ASSETS).name
    plotly = declare_component("plotly", path=str(files("plotly") / "package_data")).name
    loader = (_ASSETS / "loader.js").read_text(encoding="utf-8")
    loader = loader.replace("$ASSETS", assets).replace("$PLOTLY", plotly)
    return st.components.v2.component("fusion_viewer", js=loader, isolate_styles=False)
