"""One visitor's blocks of sound, turned into columns of their three pictures."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core import Spectrogram
from fusion_core.fusion.methods import grids_for
from fusion_core.plot.raster import View, rasterise
from fusion_core.text import window_title
from fusion_ui.live.choices import Choices, quick_fuser
from fusion_ui.live.pitch import LivePitch

# A level is sent as one byte, on a fixed scale. The page chooses the colours.
_LOWEST_DB = -124.0
_DB_STEP = 0.5


class Answer(NamedTuple):
    """A message to the page: values for JSON, and the bytes that they describe."""

    header: dict[str, Any]
    codes: bytes = b""


class Stream:
    """Fuses a microphone with one set of choices. It begins anew after sound was left out."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        grids = grids_for(choices.settings, choices.rate, 1)
        self._hops = [*(each.hop for each in grids.framings), grids.step]
        self._band = choices.settings.band(choices.rate)
        self._begin(0)

    @property
    def rate(self) -> int:
        """The microphone's sample rate."""
        return self._choices.rate

    def layout(self) -> dict[str, Any]:
        """What the page needs to draw the columns that follow."""
        settings, (low, high) = self._choices.settings, self._band
        titles = [*map(window_title, settings.windows), "Fused"]
        return {
            "panels": [
                {"title": title, "step": hop / self.rate}
                for title, hop in zip(titles, self._hops, strict=True)
            ],
            "rows": self._choices.rows,
            "grid": settings.grid,
            "low": low,
            "high": high,
            "lowestDb": _LOWEST_DB,
            "dbStep": _DB_STEP,
        }

    def take(self, first: int, samples: NDArray[np.int16]) -> Answer:
        """The columns that are ready, after the block that starts at sample ``first``."""
        if first != self._next_sample:
            self._begin(first)
        self._next_sample += len(samples)
        piece = self._fuser.push(samples)
        if self._pitch:
            self._pitch.follow(samples, piece)
        columns, codes = [], []
        for panel, picture in enumerate(piece.pictures if piece else ()):
            # Sound that is cut into would begin with a click.
            whole = picture.crop(max(self._choices.settings.windows) / 2)
            if count := len(whole.times):
                start = self._origin / self.rate + float(whole.times[0])
                columns.append({"panel": panel, "start": start, "count": count})
                codes.append(self._codes(whole, self._hops[panel] / self.rate))
        pitch = self._pitch.hertz if self._pitch else None
        return Answer({"columns": columns, "pitch": pitch}, b"".join(codes))

    def _begin(self, first: int) -> None:
        settings = self._choices.settings
        self._origin = self._next_sample = first
        self._fuser = quick_fuser(self.rate, settings)
        self._pitch = LivePitch(self.rate, settings) if self._choices.shows_pitch else None

    def _codes(self, picture: Spectrogram, step: float) -> bytes:
        """Column after column, each from its lowest row up."""
        view = View(picture.times[0] - step / 2, picture.times[-1] + step / 2, *self._band)
        size = len(picture.times), self._choices.rows
        levels = rasterise([picture], view, size, self._choices.settings.grid, fill=True).db
        codes = np.clip(np.rint((levels.T - _LOWEST_DB) / _DB_STEP), 0, 255)
        return codes.astype(np.uint8).tobytes()
