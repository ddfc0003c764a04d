"""The wide picture of a whole phrase, which the panels magnify. phrase.js shows it.

It has a route of its own, so that the panels never wait for it. The first answer is a plain
spectrogram. The fusion follows when the server is idle, with a narrower pair of windows where the
visitor's own would make far more points than there are pixels.
"""

import json
import math
import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from starlette.responses import Response

from fusion_core import Fuser, FusionError, Settings, Spectrogram
from fusion_core.fusion.suggest.rounding import window_between
from fusion_core.plot.raster import View, condense
from fusion_core.runtime import pool
from fusion_core.text import window_title
from fusion_core.transforms.stft import Framing
from fusion_ui.computing import prefetch
from fusion_ui.computing.analysis import Analysis, Computed
from fusion_ui.computing.tasks import Task
from fusion_ui.server.routes import Call, route
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer import drawing
from fusion_ui.viewer.scene import Panel, Scene

_POINTS = 1e6  # aimed at
_POINTS_PER_AREA = 5  # for each second and hertz, times the ratio of the windows
_NARROWEST_RATIO = 2.5
_MOST_WORK = 6e9  # in units of `Cost.work`; a dearer picture stays plain
_MOST_FRAMES = 8000  # of a plain one; beyond them its frames no longer overlap
_SIZES = (16, 16), (2600, 400)  # the least and the most, as (width, height)
_WAIT_SECONDS, _POLL_SECONDS = 2.0, 0.05
_NOT_YET = 204


def offer(visitor: Visitor, analysis: Analysis) -> dict[str, Any] | None:
    """What the viewer needs to ask for the picture, or None if this sound has none."""
    opening = visitor.sound.opening
    if opening is None or opening.detail is None:
        return None
    display = replace(visitor.display, layout="side")
    first = {name: getattr(opening, name) for name in ("start", "end", "low", "high")}
    return {"key": f"{hash((analysis.inputs_key, display)):x}", "first": first}


def picture(visitor: Visitor, call: Call) -> Response:
    """A line of JSON, and then a byte for each cell. No content if it is not fused yet."""
    request = _Request(visitor, call)
    if request.wants_fused and (tasks := request.fusion_tasks()):
        prefetch.put_first(visitor.id, tasks)
        deadline = time.monotonic() + _WAIT_SECONDS
        while len(done := [each for task in tasks if (each := task.cached())]) < len(tasks):
            if time.monotonic() > deadline:
                return Response(status_code=_NOT_YET)
            time.sleep(_POLL_SECONDS)
        panel, is_final = Panel(window_title(None), [each.pictures[0] for each in done]), True
    else:
        plain = pool.run(request.plain)
        panel, is_final = Panel(window_title(plain.window), [plain]), request.wants_fused
    scene = Scene(None, (panel,), request.settings.grid)
    drawn = drawing.pictures(scene, request.view, request.size, visitor.display)
    (cells,), scale = drawn["panels"], drawn["scale"]
    codes = cells.pop("codes")
    # A thin line in so small a picture would be dim, so a few of the loudest cells are clipped.
    loud = cells["lowest"] + cells["step"] * np.quantile(np.frombuffer(codes, np.uint8), 0.998)
    top = float(np.clip(loud, scale["max"] - visitor.display.dynamic_range / 4, scale["max"]))
    facts = cells | {"grid": scene.grid, "min": scale["min"], "max": top, "isFinal": is_final}
    text = json.dumps(facts, separators=(",", ":")).encode()
    return Response(text + b"\n" + codes, media_type="application/octet-stream")


class _Request:
    """A span of the sound on show, and the settings to picture it with."""

    def __init__(self, visitor: Visitor, call: Call) -> None:
        self.analysis, opening = Analysis(visitor, visitor.settings), visitor.sound.opening
        bounds = self.analysis.bounds
        try:
            start, low, high, *size = (
                float(call.params[name]) for name in ("start", "low", "high", "width", "height")
            )
            width, height = np.clip([int(side) for side in size], *_SIZES).tolist()
        except (KeyError, ValueError, OverflowError):
            raise FusionError("The request has no span or no size. Reload the page.") from None
        low, high = max(low, bounds.low), min(high, bounds.high)
        is_on_show = call.params.get("recording") == self.analysis.recording.id
        if not (opening and is_on_show and 0 <= start < bounds.end and low < high):
            raise FusionError("This part of the recording is no longer on show.")
        end = min(start + opening.end - opening.start, bounds.end)
        self.view, self.size = View(start, end, low, high), (width, height)
        self.wants_fused = call.params.get("fused") == "1"
        self.settings = settings_for(self.analysis.fuser.settings, self.view)

    def plain(self) -> Spectrogram:
        """The spectrogram of the window between the two."""
        fuser, view = self.analysis.fuser, self.view
        rate, window = fuser.grids.sample_rate, window_between(*self.settings.windows)
        hop = max(window / 2, (view.end - view.start) / _MOST_FRAMES)
        framing = Framing.of(rate, window, hop)
        frames = range(int(view.start * rate / framing.hop), int(view.end * rate / framing.hop) + 2)
        rows = fuser.grids.shown_rows(framing)
        return framing.spectrogram(fuser.signal, frames, rows, np.float32)

    def fusion_tasks(self) -> list[Task[Computed]]:
        """A task for each tile, or none if that is too much work or beyond the host's limits."""
        analysis, view, width = self.analysis, self.view, self.size[0]
        try:
            fuser = Fuser(analysis.fuser.signal, analysis.fuser.grids.sample_rate, self.settings)
        except FusionError:
            return []
        if fuser.cost(view.start, view.end).work > _MOST_WORK:
            return []

        def fused(tile: range) -> list[Spectrogram]:
            return [condense(fuser.fuse_prepared(fuser.prepare(tile)), view, width)]

        key = analysis.key[:2], "phrase", self.settings, view, width
        tiles = fuser.grids.tiles(fuser.frames_between(view.start, view.end), cores=4)
        return [analysis.task((key, tile), partial(fused, tile)) for tile in tiles]


def settings_for(chosen: Settings, view: View) -> Settings:
    """The chosen method and grid for this view, with windows that make about `_POINTS` points."""
    long, short = max(chosen.windows), min(chosen.windows)
    affordable = _POINTS / _POINTS_PER_AREA / (view.end - view.start) / (view.high - view.low)
    spread = math.sqrt(min(max(affordable, _NARROWEST_RATIO), long / short))
    middle = math.sqrt(long * short)
    return replace(
        chosen,
        windows=(float(f"{middle * spread:.3g}"), float(f"{middle / spread:.3g}")),
        min_freq=view.low,
        max_freq=view.high,
        weights=None,
        time_step=None,
        freq_step=None,
        same_grid=False,
        eta=Settings.eta,
        iterations=None,
    )


ROUTES = [route("/phrase", picture)]
