"""How pictures are drawn, in the app and in figures alike. None of it changes the fusion."""

from dataclasses import dataclass
from typing import Literal

from fusion_core import checks
from fusion_core.errors import SettingsError

Arrangement = Literal["side", "stacked", "fused"]

ARRANGEMENTS: dict[Arrangement, str] = {
    "side": "Side by side",
    "stacked": "Stacked",
    "fused": "Fused alone",
}
# Our names, and Matplotlib's.
COLORS = {"magma": "magma", "viridis": "viridis", "cividis": "cividis", "grey": "gray_r"}
DYNAMIC_RANGES = (10, 120)
FIGURE_FORMATS = ("png", "svg", "pdf")
OUTPUT_FORMATS = (*FIGURE_FORMATS, "csv", "npz")
FIGURE_SIZE = (1800, 640)
FIGURE_SIDES = (200, 6000)


@dataclass(frozen=True)
class Display:
    """The look of a set of panels.

    Attributes:
        layout: See `ARRANGEMENTS`.
        dynamic_range: How many decibels below the loudest point the colours reach.
        colors: See `COLORS`. Grey is for print: loud is black.
        pre_emphasis: Tilt the colours by +6 dB an octave, to bring out high frequencies.
        show_freqs: The band to draw, in hertz. None draws all that was fused.
    """

    layout: Arrangement = "side"
    dynamic_range: float = 60.0
    colors: str = "magma"
    pre_emphasis: bool = False
    show_freqs: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        checks.choice("layout", self.layout, ARRANGEMENTS)
        checks.choice("colors", self.colors, COLORS)
        low, high = DYNAMIC_RANGES
        if not low <= checks.number("dynamic_range", self.dynamic_range) <= high:
            raise SettingsError(
                f"dynamic_range is {self.dynamic_range:g}. Give from {low} to {high} dB."
            )
        if self.show_freqs is not None:
            band = checks.numbers("show_freqs", self.show_freqs, allow_zero=True)
            if len(band) != 2 or band[0] >= band[1]:
                raise SettingsError(f"show_freqs is {band}. Give a low and a higher frequency.")
            object.__setattr__(self, "show_freqs", band)


def checked_size(size: tuple[float, ...]) -> tuple[int, int]:
    """A figure's width and height in whole pixels."""
    low, high = FIGURE_SIDES
    sides = [
        checks.count("A side of the figure", side, least=low)
        for side in checks.numbers("size", size)
    ]
    if len(sides) != 2 or max(sides) > high:
        raise SettingsError(
            f"size is {sides}. Give a width and a height of {low} to {high} pixels."
        )
    return sides[0], sides[1]
