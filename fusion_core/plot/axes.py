"""A panel's axes. Their data are seconds and hertz, and their ticks follow their size and zoom."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, NullLocator

from fusion_core.plot import ticks
from fusion_core.plot.raster import View
from fusion_core.plot.ticks import Ticks
from fusion_core.settings import Grid
from fusion_core.transforms.scales import height_of, hertz_at

Chooser = Callable[[float, float, float], Ticks]


def set_axes(axes: Axes, view: View, grid: Grid) -> None:
    """Give ``axes`` the view's limits, the grid's scale, ticks and names."""
    if grid == "mel":
        scale = partial(height_of, grid=grid), partial(hertz_at, grid=grid)
        axes.set_yscale("function", functions=scale)
    else:
        axes.set_yscale(grid)
    axes.set(xlim=(view.start, view.end), ylim=(view.low, view.high))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_position(("outward", 0.5))  # off the outermost cells
    per_unit = ticks.hertz_per_unit(view.low, view.high, grid)
    _tick(axes.xaxis, ticks.time_ticks, 1)
    _tick(axes.yaxis, partial(ticks.frequency_ticks, grid=grid, per_unit=per_unit), per_unit)
    unit = "Hz" if per_unit == 1 else "kHz"
    axes.set_xlabel("Time (s)")
    axes.set_ylabel(f"Frequency ({unit}, mel)" if grid == "mel" else f"Frequency ({unit})")


def set_pitch_axis(axes: Axes, low: float, high: float, *, in_notes: bool) -> None:
    """Make the twin of a panel an axis for the pitch, on its right."""
    grid: Grid = "log" if in_notes else "linear"
    axes.set_yscale(grid)
    axes.set_ylim(low, high)
    axes.spines[:].set_visible(False)
    per_unit = ticks.hertz_per_unit(low, high, grid)
    _tick(axes.yaxis, partial(ticks.frequency_ticks, grid=grid, per_unit=per_unit), per_unit)
    axes.set_ylabel("Pitch (Hz)" if per_unit == 1 else "Pitch (kHz)")


def _tick(axis: Axis, choose: Chooser, per_unit: int) -> None:
    locator = _Locator(choose)
    axis.set_major_locator(locator)
    axis.set_major_formatter(_Formatter(locator, per_unit))
    axis.set_minor_locator(NullLocator())


class _Locator(Locator):
    axis: Any

    def __init__(self, choose: Chooser) -> None:
        self._choose = choose

    def __call__(self) -> Sequence[float]:
        return list(self.ticks())

    def ticks(self) -> Ticks:
        axes = self.axis.axes
        pixels = axes.bbox.width if self.axis is axes.xaxis else axes.bbox.height
        ems = pixels * 72 / axes.figure.dpi / self.axis.majorTicks[0].label1.get_size()
        low, high = sorted(self.axis.get_view_interval())
        if self.axis is axes.yaxis:
            low = max(low, 0)
        return self._choose(low, high, ems) if high > low and ems > 0 else {}


class _Formatter(Formatter):
    def __init__(self, locator: _Locator, per_unit: int) -> None:
        self._locator, self._per_unit = locator, per_unit

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x / self._per_unit:.6g}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        labels = self._locator.ticks()
        return [labels.get(value) or self(value) for value in values]  # the user may set others
