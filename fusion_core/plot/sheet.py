"""A figure's size, on a screen or on paper. Checking one does not load Matplotlib."""

from dataclasses import dataclass
from typing import Literal

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.plot.display import FIGURE_SIDES, checked_size

Unit = Literal["px", "cm", "in"]

UNITS: tuple[Unit, ...] = ("px", "cm", "in")
PER_INCH = {"cm": 2.54, "in": 1.0}
PRINT_DPI = 300
DPIS = (50, 2400)


@dataclass(frozen=True)
class Sheet:
    """The surface that a figure fills.

    Attributes:
        pixels: The width and the height. A size on paper need not come to whole pixels.
        dpi: Pixels an inch. None lets text grow with the figure.
    """

    pixels: tuple[float, float]
    dpi: float | None

    @classmethod
    def of(cls, size: tuple[float, ...], unit: Unit = "px", dpi: float | None = None) -> "Sheet":
        """The sheet of this size, or a `FusionError`."""
        checks.choice("unit", unit, UNITS)
        if dpi is not None and not DPIS[0] <= checks.number("dpi", dpi) <= DPIS[1]:
            raise SettingsError(
                f"dpi is {dpi:g}. Give from {DPIS[0]} to {DPIS[1]}; {PRINT_DPI} is usual in print."
            )
        if unit == "px":
            return cls(checked_size(size), dpi)
        sides, dpi = checks.numbers("size", size), dpi or PRINT_DPI
        if len(sides) != 2:
            raise SettingsError(f"size is {list(sides)}. Give a width and a height.")
        width, height = (side / PER_INCH[unit] * dpi for side in sides)
        least, most = FIGURE_SIDES
        if round(min(width, height)) < least or round(max(width, height)) > most:
            raise SettingsError(
                f"{sides[0]:g} × {sides[1]:g} {unit} at {dpi:g} dpi is {width:.0f} × {height:.0f} "
                f"pixels, and a side may have {least} to {most}. Change the size or the dpi."
            )
        return cls((width, height), dpi)

    def in_whole_pixels(self) -> "Sheet":
        """The nearest sheet that a PNG can have."""
        return Sheet((round(self.pixels[0]), round(self.pixels[1])), self.dpi)
