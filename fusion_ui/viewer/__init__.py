"""The viewer: a Streamlit component around Plotly heatmaps. See docs/development/viewer.md.

A page calls `prepare`, makes a scene for ``state.view``, and calls `show`.
"""

import hashlib
import pickle
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from fusion_core import Display
from fusion_core.plot.display import ARRANGEMENTS, Arrangement
from fusion_core.plot.raster import View
from fusion_ui.state import cache
from fusion_ui.state.recording import Recording
from fusion_ui.viewer import component, drawing, playback, strips
from fusion_ui.viewer.scene import Addon, Scene
from fusion_ui.viewer.slices import slices
from fusion_ui.viewer.state import ViewerState


def take_request(state: ViewerState) -> None:
    """Bring ``state`` up to date with the browser. `prepare` does this too."""
    state.take(component.last_request(state.key))


def prepare(state: ViewerState, recording: Recording, bounds: View, opening: View) -> None:
    """Bring ``state.view`` up to date with the browser and the recording.

    Args:
        state: The viewer.
        recording: The sound to show.
        bounds: All that can be shown of it.
        opening: The view in which it opens the first time.
    """
    take_request(state)
    state.fit_to(recording.id, bounds, opening)


def show(
    state: ViewerState,
    recording: Recording,
    scene: Scene,
    display: Display,
    *,
    owner: str,
    channel: int | None = None,
    compact: bool = False,
    clicks_seek: bool = True,
    layouts: Sequence[Arrangement] = (),
    can_save: bool = False,
    typical_freq: float | None = None,
    phrase: dict[str, Any] | None = None,
    tracks: dict[str, Any] | None = None,
    addon: Addon | None = None,
) -> None:
    """Draw the scene.

    Args:
        state: The viewer, after `prepare`.
        recording: The sound to play.
        scene: The pictures, which cover ``state.view``.
        display: Their look.
        owner: Who may see them, as in `cache`, which keeps what is drawn.
        channel: The channel on show, counted from 1, or None for all.
        compact: Leave room for a lesson: lower, with fewer tools, no strips and no selection.
        clicks_seek: If false, a click only sets ``state.point``, for the page to use, and brings
            no playhead and no slices.
        layouts: What the toolbar's Layout offers. The page reads ``state.take_looks()``.
        can_save: Show the toolbar's Save. The page reads ``state.take_save()``.
        typical_freq: The sound's frequency, which decides the speed that it is played at.
        phrase: The offer of a wide picture under the panels.
        tracks: The offer of the pitch and the formants.
        addon: A script that extends the viewer.
    """
    view, size, point = state.view, state.size, state.point
    key = _digest(scene.key, view, size, display, state.snaps)
    kept = partial(_cached, owner, recording)
    if state.drawn[0] != key:
        # Light work, so it does not queue for the pool behind other visitors' fusions.
        drawn = drawing.pictures(scene, view, size, display, with_peaks=state.snaps, kept=kept)
        state.drawn = key, drawn
    pictures = state.drawn[1]
    top = state.top = pictures["scale"]["max"]
    state.sent = {
        "epoch": state.epoch,
        "recording": recording.id,
        "channel": channel,
        "bounds": asdict(state.bounds),
        "view": asdict(view),
        "size": size,
        "point": point,
        "selection": state.selection and asdict(state.selection),
        "snaps": state.snaps,
        "compact": compact,
        "clicksSeek": clicks_seek,
        "layout": display.layout,
        "smooth": display.smooth,
        "layouts": {layout: ARRANGEMENTS[layout] for layout in layouts},
        "canSave": can_save,
        "notice": scene.notice,
        "fusableSpan": scene.fusable_span,
        "phrase": phrase,
        "tracks": tracks,
        **playback.offer(recording, state.bounds, typical_freq),
        "playback": {"rate": playback.PLAYBACK_RATE, "chunkSeconds": playback.CHUNK_SECONDS},
        "slices": slices(scene, view, point, display, top) if point and clicks_seek else None,
        "picturesKey": key,
        "pictures": pictures,
        **({} if compact else _strips(state, recording, channel, scene, kept)),
    }
    _send(state, recording, channel, dict(state.sent), addon)


def show_again(
    state: ViewerState, recording: Recording, channel: int | None = None, addon: Addon | None = None
) -> None:
    """Keep the last scene on the page, if it was of this recording."""
    if state.sent and state.recording_id == recording.id:
        take_request(state)
        _send(state, recording, channel, dict(state.sent), addon)


def _strips(
    state: ViewerState,
    recording: Recording,
    channel: int | None,
    scene: Scene,
    kept: drawing.GetOrMake,
) -> dict[str, Any]:
    view, width, bounds = state.view, state.size[0], state.bounds
    key = _digest(recording.id, channel, bounds, scene.grid)
    return {
        "waveform": state.kept(
            "waveform",
            (recording.id, channel, view.start, view.end, width),
            lambda: strips.waveform(recording, channel, view, width),
        ),
        "overviewKey": key,
        "overview": kept(
            ("overview", key), lambda: strips.overview(recording, channel, bounds, scene.grid)
        ),
    }


def _send(
    state: ViewerState,
    recording: Recording,
    channel: int | None,
    message: dict[str, Any],
    addon: Addon | None,
) -> None:
    """Send the message without what the browser has, and with what it waits for."""
    message["answers"] = state.request_id
    message["addon"] = addon and {"script": component.address_of(addon.script), "data": addon.data}
    if state.has == message["picturesKey"]:
        message["pictures"] = None
    if state.has_overview == message.get("overviewKey"):
        message["overview"] = None
    if state.listen and playback.can_play(recording, state.listen):
        sound = playback.chunk(recording, channel, **asdict(state.listen))
        message["chunk"] = {**asdict(state.listen), "channels": len(sound), "pcm": sound.tobytes()}
    component.mount(state.key, message, state.held)
    state.has, state.listen = None, None


def _cached(owner: str, recording: Recording, key: Hashable, make: Callable[[], Any]) -> Any:
    key = "drawn", recording.id, key
    if (value := cache.get(owner, key)) is None:
        value = make()
        cache.put(owner, key, value, len(pickle.dumps(value)))
    return value


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
