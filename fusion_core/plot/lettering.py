"""Users' text in a figure: fonts that have its characters, and the room that it takes."""

from contextlib import suppress
from typing import Any

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from fusion_core.text import printable

_FONT = "DejaVu Sans"
_MOST_CHARACTERS = 400  # more than any figure has room for


class Lettering:
    """A size in points, and fonts for every character of ``sample``."""

    def __init__(self, points: float, sample: str = "") -> None:
        self._font = font_manager.FontProperties(family=_fonts_for(printable(sample)), size=points)

    @property
    def style(self) -> dict[str, Any]:
        """Matplotlib's arguments for drawing text as it is written, never as mathematics."""
        return {"fontproperties": self._font, "parse_math": False, "usetex": False}

    def width(self, text: str) -> float:
        """In points."""
        return text_to_path.get_text_width_height_descent(text, self._font, ismath=False)[0]

    def fitted(self, text: str, room: float) -> str:
        """``text`` on one line, cut short if it is wider than ``room`` points."""
        shown = text = printable(text[:_MOST_CHARACTERS])
        while text and (width := self.width(shown)) > room:
            text = text[: min(len(text) - 1, int(len(text) * max(room, 0) / width))]
            shown = f"{text}…"
        return shown


def _fonts_for(text: str) -> list[str]:
    """The usual font, and installed ones that have the characters it lacks."""
    families, missing = [], set(map(ord, text + "…"))
    regular = [
        font
        for font in font_manager.fontManager.ttflist
        if (font.weight, font.style) == (400, "normal") and "Last Resort" not in font.name
    ]
    for font in sorted(regular, key=lambda font: font.name != _FONT):
        with suppress(OSError, RuntimeError):  # uninstalled since Matplotlib listed it
            if found := missing & font_manager.get_font(font.fname).get_charmap().keys():
                families.append(font.name)
                missing -= found
        if not missing:
            break
    return families or [_FONT]
