"""What the server remembers of one viewer, and how it takes the browser's requests."""

import math
import secrets
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from fusion_core.errors import FusionError
from fusion_core.plot.display import ARRANGEMENTS
from fusion_core.plot.raster import View
from fusion_core.tracks.options import TrackOptions

SPEEDS = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 50.0)
SPEEDS_AT_PITCH = (0.75, 0.5, 0.25)

_NOWHERE = View(0.0, 1.0, 0.0, 1.0)
_PANEL_SIDES = (16, 4000)
_MOST_PLACES = 200
_LOOKS = {"layout": tuple(ARRANGEMENTS), "smooth": (False, True)}

Value = TypeVar("Value")


@dataclass(frozen=True)
class Selection:
    """A span of time, or a box.

    Attributes:
        start, end: Seconds. They are equal for an instant.
        low, high: Hertz, or both None for all frequencies.
    """

    start: float
    end: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Chunk:
    """A stretch of sound that the browser waits for.

    Attributes:
        speed: One of `SPEEDS`, or of `SPEEDS_AT_PITCH` with ``keeps_pitch``.
        index: Which stretch, counted from 0 at this speed.
        band: The only frequencies to hear, in the recording's hertz. None keeps all.
        keeps_pitch: Stretch the sound, in place of playing it as on tape.
    """

    speed: float
    index: int
    band: tuple[float, float] | None = None
    keeps_pitch: bool = False


class _Place(NamedTuple):
    bounds: View
    view: View
    point: tuple[float, float] | None = None
    selection: Selection | None = None


@dataclass
class ViewerState:
    """The view and the open requests of one viewer.

    Attributes:
        epoch: Changes when the server moves the view. Until then the browser decides it.
        wanted: A view to open with, from a link.
        size: A panel's width and height in pixels.
        point, panel: The chosen second and hertz, and the panel that was clicked for them.
        selection: What is selected.
        snaps: Whether the readout snaps to peaks, so that the browser needs them.
        listen: The sound that the browser waits for.
        addon_request: What the add-on sent with the last request, unchecked.
        has: The key of the pictures that the browser said it holds, with its last request.
        has_overview: The key of the overview that it last said it holds.
        held: The digests of the byte strings that it has been sent lately, oldest first.
        top: The top of the colour scale in the last pictures, in dB.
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
    selection: Selection | None = None
    snaps: bool = False
    listen: Chunk | None = None
    addon_request: Any = None
    has: str | None = None
    has_overview: str | None = None
    held: dict[str, None] = field(default_factory=dict)
    request_id: Any = None
    top: float | None = None
    drawn: tuple[str, Any] = ("", None)
    sent: Any = None
    _looks: dict[str, Any] = field(default_factory=dict)
    _tracks: TrackOptions | None = None
    _wants_save: bool = False
    _places: dict[str, _Place] = field(default_factory=dict)
    _kept: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    def fit_to(self, recording_id: str, bounds: View, opening: View) -> None:
        """Open a recording where it was left, and show all of a new frequency range."""
        if (recording_id, bounds, self.wanted) == (self.recording_id, self.bounds, None):
            return
        if recording_id != self.recording_id:
            self._switch_to(recording_id, _Place(bounds, opening))
        view = self.view
        if self.wanted:
            view, self.wanted = self.wanted, None
        elif not _is_same_band(bounds, self.bounds):
            view = replace(view, low=bounds.low, high=bounds.high)
        elif view.low == self.bounds.low:
            view = replace(view, low=bounds.low)
        self.bounds, self.view, self.epoch = bounds, _inside(view, bounds), secrets.token_hex(4)

    def forget(self, recording_id: str) -> None:
        """Drop all that is remembered of a recording."""
        self._places.pop(recording_id, None)
        if recording_id == self.recording_id:
            self.recording_id = ""
            self.drop_pictures()

    def drop_pictures(self) -> None:
        """Free what was drawn. It is drawn again when it is needed."""
        self.drawn, self.sent = ("", None), None
        self._kept.clear()

    def take_looks(self) -> dict[str, Any]:
        """The fields of `Display` that were changed on the toolbar, once for each change."""
        looks, self._looks = self._looks, {}
        return looks

    def take_tracks(self) -> TrackOptions | None:
        """The tracks that were chosen in the viewer, once for each change."""
        tracks, self._tracks = self._tracks, None
        return tracks

    def take_save(self) -> bool:
        """Whether the toolbar's Save was pressed, once for each press."""
        wants_save, self._wants_save = self._wants_save, False
        return wants_save

    def kept(self, name: str, key: Hashable, make: Callable[[], Value]) -> Value:
        """What ``make`` returns. It is made again only when ``key`` changes."""
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = key, make()
        return self._kept[name][1]

    def take(self, request: Any) -> None:
        """Follow a request from the browser, unless it is old or malformed."""
        if not isinstance(request, dict) or request.get("id") == self.request_id:
            return
        self.request_id, self.addon_request = request.get("id"), request.get("addon")
        if request.get("lost") is True:
            self.held.clear()
            if "epoch" not in request:  # from a new viewer, which knows nothing yet
                return
        self.has, self.has_overview = str(request.get("has")), str(request.get("hasOverview"))
        self.snaps, self._wants_save = request.get("snaps") is True, request.get("save") is True
        self._looks = {
            name: request[name] for name, values in _LOOKS.items() if request.get(name) in values
        }
        with suppress(KeyError, TypeError, FusionError):
            self._tracks = TrackOptions(**request["tracks"])
        if size := _numbers(request.get("size"), 2):
            width, height = (int(min(max(side, _PANEL_SIDES[0]), _PANEL_SIDES[1])) for side in size)
            self.size = width, height
        if request.get("epoch") != self.epoch:
            return
        if view := _numbers(request.get("view"), 4):
            self.view = _inside(View(*view), self.bounds)
        point = _numbers(request.get("point"), 2)
        self.point = (point[0], point[1]) if point else None
        self.panel = request["panel"] if isinstance(request.get("panel"), int) else 0
        self.selection = _selection(request.get("selection"), self.bounds.end)
        self.listen = _chunk(request.get("listen"))

    def _switch_to(self, recording_id: str, first_place: _Place) -> None:
        if self.recording_id:
            left = _Place(self.bounds, self.view, self.point, self.selection)
            self._places[self.recording_id] = left
        place = self._places.pop(recording_id, first_place)
        if len(self._places) > _MOST_PLACES:
            del self._places[next(iter(self._places))]
        self.bounds, self.view, self.point, self.selection = place
        self.recording_id, self.listen, self.sent = recording_id, None, None


def _numbers(values: Any, count: int) -> list[float] | None:
    if not isinstance(values, list) or len(values) != count:
        return None
    if not all(isinstance(value, int | float) and abs(value) < 1e15 for value in values):
        return None
    return [float(value) for value in values]


def _band(low: Any, high: Any) -> tuple[float, float] | None:
    band = _numbers([low, high], 2)
    return (band[0], band[1]) if band and 0 <= band[0] <= band[1] else None


def _selection(sent: Any, duration: float) -> Selection | None:
    span = isinstance(sent, dict) and _numbers([sent.get("start"), sent.get("end")], 2)
    if not span:
        return None
    start, end = sorted(min(max(time, 0.0), duration) for time in span)
    return Selection(start, end, *(_band(sent.get("low"), sent.get("high")) or ()))


def _chunk(sent: Any) -> Chunk | None:
    numbers = isinstance(sent, dict) and _numbers([sent.get("speed"), sent.get("index")], 2)
    if not numbers:
        return None
    (speed, index), keeps_pitch = numbers, sent.get("keepsPitch") is True
    if speed not in (SPEEDS_AT_PITCH if keeps_pitch else SPEEDS):
        return None
    return Chunk(speed, max(int(index), 0), _band(sent.get("low"), sent.get("high")), keeps_pitch)


def _is_same_band(one: View, other: View) -> bool:
    """A log grid starts a little above 0 Hz, by its windows. That is no reason to lose the zoom."""
    is_low = max(one.low, other.low) < one.high / 10
    return one.high == other.high and (one.low == other.low or is_low)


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
