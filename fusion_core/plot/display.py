"""How pictures are drawn, in the app and in figures alike. None of it changes the fusion."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.settings import Settings
from fusion_core.text import number_text

Arrangement = Literal["side", "stacked", "fused"]

ARRANGEMENTS: dict[Arrangement, str] = {
    "side": "Side by side",
    "stacked": "Stacked",
    "fused": "Fused alone",
}
# Our names, and Matplotlib's.
COLORS = {"magma": "magma", "viridis": "viridis", "cividis": "cividis", "grey": "gray_r"}
# For each of those, the colours of the pitch and of the formants that stand out from it.
TRACK_COLORS = {
    "magma": ("#00c8ff", "#ffffff"),
    "viridis": ("#b8f4ff", "#ff4040"),
    "cividis": ("#6ee2ff", "#ff4040"),
    "grey": ("#00c8ff", "#ff4040"),
}
DYNAMIC_RANGES = (10, 120)
TOPS = (-300, 300)
FIGURE_FORMATS = ("png", "svg", "pdf")
OUTPUT_FORMATS = (*FIGURE_FORMATS, "csv", "npz")
FIGURE_SIZE = (1800, 640)
FIGURE_SIDES = (200, 6000)


@dataclass(frozen=True)
class Display:
    """The look of a set of panels. An impossible value raises a `FusionError`.

    Attributes:
        layout: "side" by side, "stacked", or the "fused" picture alone.
        dynamic_range: How many decibels below their top the colours reach, from 10 to 120.
        colors: "magma", "viridis", "cividis" or "grey". Grey is for print: loud is black.
        pre_emphasis: Tilt the colours by +6 dB an octave, to bring out high frequencies.
        show_freqs: The band to draw, in hertz. None draws all that was fused.
        top: The level at the top of the colour scale, in dB. None takes the loudest sound in
            view, leaving out rumble and a DC offset. Give one to compare figures by colour.
        smooth: Blend neighbouring cells where they are larger than a pixel.

    Examples:
        >>> import fusion_core as fc
        >>> fc.Display("fused", colors="grey", show_freqs=(0, 5000), top=-20).top
        -20.0
    """

    layout: Arrangement = "side"
    dynamic_range: float = 60.0
    colors: str = "magma"
    pre_emphasis: bool = False
    show_freqs: tuple[float, ...] | None = None
    top: float | None = None
    smooth: bool = False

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
        if self.top is not None:
            object.__setattr__(self, "top", _checked_top(self.top))


def _checked_top(top: object) -> float:
    low, high = TOPS
    if not isinstance(top, Real) or not low <= float(top) <= high:
        raise SettingsError(f"top is {top!s:.60}. Give a level from {low} to {high} dB.")
    return float(top)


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


def span_to_draw(
    settings: Settings, start: float | None, end: float | None
) -> tuple[float | None, float | None]:
    """The seconds to fuse for a figure of a span: its edges need the frames just outside it."""
    margin = max(max(settings.windows) / 2, 1.5 * (settings.time_step or 0))
    return (
        None if start is None else float(number_text(max(start - margin, 0))),
        None if end is None else float(number_text(end + margin)),
    )


def checked_display(display: Display | None) -> Display:
    """``display``, or the defaults for None."""
    if not isinstance(display, Display | None):
        kind = type(display).__name__
        raise SettingsError(f"display is a {kind}. Give a Display, such as Display('fused').")
    return display or Display()
