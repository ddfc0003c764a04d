"""Where a figure's panels, colour bar and heading go."""

import math
from dataclasses import dataclass, replace

from fusion_core.errors import SettingsError
from fusion_core.plot.display import Arrangement
from fusion_core.plot.raster import View
from fusion_core.plot.sheet import Sheet
from fusion_core.plot.ticks import widest_frequency_label
from fusion_core.settings import Grid

TEXT_POINTS = 9
TITLE_POINTS = 10

# In inches, for text of those sizes.
_AXIS_NAME, _BOTTOM, _PANEL_TITLE, _HEADING = 0.34, 0.48, 0.26, 0.32
_ACROSS, _DOWN = 0.16, 0.32
_BAR_GAP, _BAR, _BAR_TEXT = 0.1, 0.11, 0.68
_SMALLEST_PANEL = 0.4
_STRIP, _ABOVE_STRIPS = 0.2, 0.06
_STRIPS_SHARE = 0.5  # of the panels' height, at most

Box = tuple[float, float, float, float]


def axis_inches(low: float, high: float, grid: Grid) -> float:
    """The width of a frequency axis with its name."""
    return _AXIS_NAME + widest_frequency_label(low, high, grid) * TEXT_POINTS / 72


@dataclass(frozen=True)
class Page:
    """Places in whole pixels, so that each panel's cells can match its pixels.

    Attributes:
        size: The figure's width and height.
        panel: Each panel's width and height.
        corners: The panels' lower left corners, in reading order.
        strips: The height that tiers take under the lowest panels, with the gap above them.
        beside: The width that the pitch's axis takes, between the panels and the colour bar.
    """

    size: tuple[float, float]
    dpi: float
    panel: tuple[int, int]
    corners: list[tuple[int, int]]
    strips: int = 0
    beside: int = 0

    @classmethod
    def of(
        cls,
        sheet: Sheet,
        n_pictures: int,
        layout: Arrangement,
        view: View,
        grid: Grid,
        *,
        has_heading: bool,
        inches_beside: float = 0.0,
    ) -> "Page":
        """The page for this view of so many pictures, or a `FusionError` if it is too small."""
        count = 1 if layout == "fused" else n_pictures
        columns, rows = (1, count) if layout == "stacked" else (count, 1)
        size = sheet.pixels
        dpi = sheet.dpi or min(
            size[0] / max(7.0, 3.0 + 2.6 * columns), size[1] / (2.6 + 1.2 * rows)
        )
        left = axis_inches(view.low, view.high, grid)
        top = _PANEL_TITLE + _HEADING * has_heading
        margins = (
            left + inches_beside + _BAR_GAP + _BAR + _BAR_TEXT + _ACROSS * (columns - 1),
            _BOTTOM + top + _DOWN * (rows - 1),
        )
        least = margins[0] + _SMALLEST_PANEL * columns, margins[1] + _SMALLEST_PANEL * rows
        if size[0] < least[0] * dpi or size[1] < least[1] * dpi:
            cm = [math.ceil(inches * 25.4) / 10 for inches in least]
            raise SettingsError(
                f"This figure needs at least {cm[0]:g} × {cm[1]:g} cm to hold its text. "
                "Make it larger, or choose another layout."
            )
        width = int((size[0] - margins[0] * dpi) / columns)
        height = int((size[1] - margins[1] * dpi) / rows)
        corners = [
            (
                round(left * dpi) + column * (width + round(_ACROSS * dpi)),
                round(_BOTTOM * dpi) + row * (height + round(_DOWN * dpi)),
            )
            for row in reversed(range(rows))
            for column in range(columns)
        ]
        return cls(size, dpi, (width, height), corners, beside=round(inches_beside * dpi))

    @property
    def room_for_strips(self) -> int:
        """How many tiers can stand under the panels."""
        rows, height = len({y for _, y in self.corners}), self.panel[1] / self.dpi
        spare = rows * min(height * _STRIPS_SHARE, height - _SMALLEST_PANEL)
        return max(int((spare - _ABOVE_STRIPS) / _STRIP), 0)

    def with_strips(self, count: int) -> "Page":
        """The same page, with lower panels that leave room for so many tiers."""
        if not count:
            return self
        levels = sorted({y for _, y in self.corners})
        each = math.ceil((count * _STRIP + _ABOVE_STRIPS) * self.dpi / len(levels))
        corners = [(x, y + each * (len(levels) - levels.index(y))) for x, y in self.corners]
        panel = self.panel[0], self.panel[1] - each
        return replace(self, panel=panel, corners=corners, strips=each * len(levels))

    @property
    def strip_boxes(self) -> dict[int, Box]:
        """The tiers' box under each of the lowest panels, by that panel's index."""
        lowest, height = self.corners[-1][1], self.strips - round(_ABOVE_STRIPS * self.dpi)
        return {
            index: self._box(x, y - self.strips, self.panel[0], height)
            for index, (x, y) in enumerate(self.corners)
            if y == lowest and self.strips
        }

    @property
    def inches(self) -> tuple[float, float]:
        """The figure's size. A trace more keeps rounding from taking a whole pixel away."""
        return (self.size[0] + 1e-6) / self.dpi, (self.size[1] + 1e-6) / self.dpi

    @property
    def panel_boxes(self) -> list[Box]:
        """Each panel's left, bottom, width and height, as shares of the figure."""
        return [self._box(*corner, *self.panel) for corner in self.corners]

    @property
    def bar_box(self) -> Box:
        """The same for the colour bar."""
        (x, y), highest = self.corners[-1], self.corners[0][1] + self.panel[1]
        left = x + self.panel[0] + self.beside + _BAR_GAP * self.dpi
        return self._box(left, y, _BAR * self.dpi, highest - y)

    def _box(self, x: float, y: float, width: float, height: float) -> Box:
        return x / self.size[0], y / self.size[1], width / self.size[0], height / self.size[1]
