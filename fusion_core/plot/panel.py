"""One picture on Matplotlib axes. Every figure, saved or shown, is made of these."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage

from fusion_core.errors import SettingsError
from fusion_core.plot.axes import set_axes
from fusion_core.plot.colours import ColourScale
from fusion_core.plot.display import COLORS, Display
from fusion_core.plot.raster import Pieces, View, emphasis, rasterise
from fusion_core.results import Axis
from fusion_core.settings import GRIDS, Grid
from fusion_core.transforms.scales import height_of

NOTHING_SHOWN = "Nothing that was fused lies in the band or span shown. Widen it."


@dataclass(frozen=True)
class Look:
    """What the panels of one figure share.

    Attributes:
        view: The axes' limits.
        held: The part of the recording that there are cells for. The rest is hatched.
    """

    view: View
    held: View
    grid: Grid
    scale: ColourScale
    display: Display


def draw_panel(axes: Axes, pieces: Pieces, look: Look) -> AxesImage:
    """Draw a picture with its axes, and return the image for a colour bar."""
    view, held = look.view, look.held
    set_axes(axes, view, look.grid)
    image = _Picture(axes, pieces, look)
    axes.add_image(image)
    if image.is_empty:
        place = {"transform": axes.transAxes, "ha": "center", "va": "center"}
        axes.text(0.5, 0.5, "No frame\nin this span", color="0.35", **place)  # type: ignore[arg-type]
    # Plain white would read as silence in grey.
    for first, last in ((view.start, held.start), (held.end, view.end)):
        if first < last:
            axes.axvspan(first, last, facecolor="none", edgecolor="0.8", linewidth=0, hatch="///")
    return image


def name_colour_bar(bar: Colorbar, display: Display) -> None:
    """Say what the colours stand for."""
    bar.set_label("Level (dB, pre-emphasised)" if display.pre_emphasis else "Level (dB)")


def grid_of(freqs: Axis) -> Grid:
    """The grid on which these frequencies are evenly spaced, or linear if there is none."""
    for grid in GRIDS:
        steps = np.diff(height_of(freqs, grid))
        if len(steps) < 2 or np.ptp(steps) < 1e-3 * steps.mean():
            return grid
    return "linear"


def shown_band(band: tuple[float, float], display: Display) -> tuple[float, float]:
    """The part of ``band`` that ``display`` asks for."""
    low, high = display.show_freqs or band
    low, high = float(max(low, band[0])), float(min(high, band[1]))
    if low >= high:
        raise SettingsError(NOTHING_SHOWN)
    return low, high


class _Picture(AxesImage):
    """An image with a cell for each pixel, made anew for the size and limits that it is drawn at.

    Matplotlib's own resampling would drop thin lines, or dim them.
    """

    def __init__(self, axes: Axes, pieces: Pieces, look: Look) -> None:
        super().__init__(
            axes,
            cmap=COLORS[look.display.colors],
            norm=Normalize(look.scale.bottom, look.scale.top),
            interpolation="none",
            origin="lower",
            extent=(0, 1, 0, 1),
        )
        # The cells are equal on the page, so they are placed after the frequency scale.
        self.set_transform(axes.transLimits + axes.transAxes)
        self.set_clip_path(axes.patch)
        self._pieces, self._look = pieces, look
        self._painted: object = None
        self.is_empty = not any(piece.power.size for piece in pieces)
        self._paint(magnification=1)

    def draw(self, renderer: Any) -> None:
        self._paint(renderer.get_image_magnification())
        super().draw(renderer)

    def _paint(self, magnification: float) -> None:
        axes, held = self.axes, self._look.held
        (start, end), (low, high) = axes.get_xbound(), axes.get_ybound()
        view = View(
            max(start, held.start), min(end, held.end), max(low, held.low), min(high, held.high)
        )
        if self.is_empty or view.start >= view.end or view.low >= view.high:
            self._painted = None
            self.set_data(np.ma.masked_all((1, 1)))
            return
        grid = {"linear": "linear", "log": "log"}.get(axes.get_yscale(), self._look.grid)
        corners = [(view.start, view.low), (view.end, view.high)]
        sides = np.ptp(axes.transData.transform(corners), axis=0) * magnification
        width, height = (max(1, round(side)) for side in sides)
        wanted = view, width, height, grid, self.norm.vmin
        if wanted != self._painted:
            self._painted = wanted
            self.set_data(self._levels(view, (width, height), grid))
            # Not `set_extent`, which would move the limits.
            self._extent = tuple(axes.transScale.transform(corners).T.ravel())

    def _levels(self, view: View, size: tuple[int, int], grid: Any) -> Any:
        display, floor = self._look.display, self._look.scale.floor
        if display.smooth:  # blending with the depths of silence would wear thin lines away
            tilt = emphasis(np.array(view.high)) if display.pre_emphasis else 0
            floor = float(self.get_clim()[0] - tilt)
        raster = rasterise(
            self._pieces, view, size, grid, fill=True, smooth=display.smooth, floor=floor
        )
        if display.pre_emphasis:
            return raster.db + emphasis(raster.freqs).astype(np.float32)[:, None]
        return raster.db
