"""What the server remembers of one viewer, and how it takes the browser's requests."""

import math
import secrets
from dataclasses import dataclass, field, replace
from typing import Any

from fusion_core.plot.raster import View

SPEEDS = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 50.0)

_NOWHERE = View(0.0, 1.0, 0.0, 1.0)
_PANEL_SIDES = (16, 4000)


@dataclass
class ViewerState:
    """The view and the open requests of one viewer.

    Attributes:
        epoch: Changes when the server moves the view. Until then the browser decides it.
        wanted: A view to open with, from a link.
        size: A panel's width and height in pixels.
        point, panel: The chosen second and hertz, and the panel that was clicked for them.
        listen: The speed and index of a chunk of sound that the browser waits for.
        has: The key of the pictures that the browser said it holds, with its last request.
        drawn: The key and content of the last pictures made.
        sent: The last message, to keep on show beside an error.
    """

    key: str = field(default_factory=lambda: f"viewer_{secrets.token_hex(4)}")
    recording_id: str = ""
    epoch: str = ""
    bounds: View = _NOWHERE
    view: View = _NOWHERE
    wanted: View | None = None
    size: tuple[int, int] = (320, 400)
    point: tuple[float, float] | None = None
    panel: int = 0
    listen: tuple[float, int] | None = None
    has: str | None = None
    request_id: Any = None
    drawn: tuple[str, Any] = ("", None)
    sent: Any = None

    def fit_to(self, recording_id: str, bounds: View, opening: View) -> None:
        """Start afresh for a new recording, and show all of a new frequency range."""
        if recording_id != self.recording_id or self.wanted:
            view = self.wanted or opening
            self.point = self.listen = self.wanted = self.sent = None
        elif bounds != self.bounds:
            view = replace(self.view, low=bounds.low, high=bounds.high)
        else:
            return
        self.recording_id, self.bounds, self.epoch = recording_id, bounds, secrets.token_hex(4)
        self.view = _inside(view, bounds)

    def take(self, request: Any) -> None:
        """Follow a request from the browser, unless it is old or malformed."""
        if not isinstance(request, dict) or request.get("id") == self.request_id:
            return
        self.request_id, self.has = request.get("id"), str(request.get("has"))
        if size := _numbers(request.get("size"), 2):
            width, height = (int(min(max(side, _PANEL_SIDES[0]), _PANEL_SIDES[1])) for side in size)
            self.size = width, height
        if request.get("epoch") != self.epoch:
            return
        if view := _numbers(request.get("view"), 4):
            self.view = _inside(View(*view), self.bounds)
        point, listen = _numbers(request.get("point"), 2), _numbers(request.get("listen"), 2)
        self.panel = request["panel"] if isinstance(request.get("panel"), int) else 0
        self.point = (point[0], point[1]) if point else None
        self.listen = (
            (listen[0], max(int(listen[1]), 0)) if listen and listen[0] in SPEEDS else None
        )


def _numbers(values: Any, count: int) -> list[float] | None:
    if not isinstance(values, list) or len(values) != count:
        return None
    if not all(isinstance(value, int | float) and abs(value) < 1e15 for value in values):
        return None
    return [float(value) for value in values]


def _inside(view: View, bounds: View) -> View:
    return View(
        *_span(view.start, view.end, bounds.start, bounds.end),
        *_span(view.low, view.high, bounds.low, bounds.high),
    )


def _span(first: float, last: float, lowest: float, highest: float) -> tuple[float, float]:
    """A span within its bounds, rounded to far below a pixel so that it reads well in code."""
    first, last = max(first, lowest), min(last, highest)
    if last - first < (highest - lowest) * 1e-9:
        return lowest, highest
    digits = 4 - math.floor(math.log10(last - first))
    return (
        lowest if first == lowest else max(round(first, digits), lowest),
        highest if last == highest else min(round(last, digits), highest),
    )
