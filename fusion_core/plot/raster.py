"""Pictures reduced to a screen's or a figure's pixels.

Reducing takes maxima, so a click or a thin tone never vanishes. A picture comes as consecutive
pieces, so a long one is never joined at full size.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import SILENCE_DB, Axis, Power, Spectrogram, between, join, nearest
from fusion_core.runtime.compiling import compiled
from fusion_core.settings import Grid
from fusion_core.transforms.scales import height_of, hertz_at

Pieces = Sequence[Spectrogram]

_ROUNDING = 1e-9  # what `between` allows


@dataclass(frozen=True)
class View:
    """A rectangle in seconds and hertz."""

    start: float
    end: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Raster:
    """Decibels in equal cells, ``[frequency, time]``, between outer edges.

    ``x`` is in seconds. ``y`` is a `height_of` frequency on the ``grid``.
    """

    db: Power
    x: tuple[float, float]
    y: tuple[float, float]
    grid: Grid

    @property
    def freqs(self) -> Axis:
        """The rows' centres in hertz."""
        return hertz_at(_centres(*self.y, len(self.db)), self.grid)

    @property
    def times(self) -> Axis:
        """The columns' centres."""
        return _centres(*self.x, self.db.shape[1])


def emphasis(freqs: Axis) -> Axis:
    """Pre-emphasis in dB: +6 an octave above 50 Hz, and 0 at 1 kHz."""
    return 20 * np.log10(np.maximum(freqs, 50) / 1000)


def rasterise(
    pieces: Pieces,
    view: View,
    size: tuple[int, int],
    grid: Grid,
    *,
    fill: bool = False,
    smooth: bool = False,
    floor: float = SILENCE_DB,
) -> Raster:
    """The view in about ``size`` (width, height) cells, with no level under ``floor`` dB.

    A picture coarser than that keeps its own cells, unless ``fill`` asks for exactly that many.
    Cells between its points repeat the nearest one, or with ``smooth`` blend the two around them.
    """
    rows = covering(pieces[0].freqs, view.low, view.high)
    picture = join([condense(p, view, size[0]).take(rows, slice(None)) for p in pieces])
    # A piece of one frame is not condensed, so it may lie before the centre of its own column.
    picture = replace(picture, times=np.maximum.accumulate(picture.times))
    picture = picture.take(slice(None), covering(picture.times, view.start, view.end))
    fit = partial(_fit, fill=fill, smooth=smooth)
    db, x = fit(picture.to_db(floor=floor).T, picture.times, (view.start, view.end), size[0])
    low, high = height_of([view.low, view.high], grid)
    db, y = fit(db.T, height_of(picture.freqs, grid), (low, high), size[1])
    return Raster(db, x, y, grid)


def condense(picture: Spectrogram, view: View, width: int) -> Spectrogram:
    """The picture with one frame per pixel column, if it has more. Columns may repeat."""
    times = picture.times
    if len(times) < 2 or times[1] - times[0] >= (view.end - view.start) / width:
        return picture
    return column_peaks(picture, view, width)


def column_peaks(picture: Spectrogram, view: View, width: int) -> Spectrogram:
    """The maximum of the frames in each column that has any, and in the one beyond each side."""
    times, column = picture.times, (view.end - view.start) / width
    near = between(times, view.start - column, view.end + column)
    index = np.floor((times[near] - view.start + _ROUNDING) / column)
    inside = between(times[near], view.start, view.end)
    index[inside] = index[inside].clip(0, width - 1)  # a frame on either edge belongs to the view
    firsts = np.flatnonzero(np.diff(index, prepend=np.nan))
    stops = np.r_[firsts[1:], len(index)][: len(firsts)]
    peaks = _maxima(picture.power.T[near], firsts, stops)
    return replace(picture, power=peaks.T, times=view.start + (index[firsts] + 0.5) * column)


def covering(axis: Axis, low: float, high: float) -> slice:
    """The points from ``low`` to ``high``, and one more on each side."""
    inside = between(axis, low, high)
    return slice(max(inside.start - 1, 0), inside.stop + 1)


def _fit(
    values: Power, axis: Axis, span: tuple[float, float], count: int, *, fill: bool, smooth: bool
) -> tuple[Power, tuple[float, float]]:
    """Axis 0 of ``values`` in equal cells, and the cells' outer edges."""
    low, high = float(span[0]), float(span[1])
    cell, steps = (high - low) / count, np.diff(axis)
    if not fill and len(steps) and steps.min() > cell * 1.001 and np.ptp(steps) < 1e-6 * steps[0]:
        edges = float(axis[0] - steps[0] / 2), float(axis[-1] + steps[0] / 2)
        if edges[0] < low + cell and edges[1] > high - cell:  # or they would leave a blank strip
            return values, edges
    cuts = np.searchsorted(axis, np.linspace(low - _ROUNDING, high + _ROUNDING, count + 1))
    is_empty, centres = cuts[:-1] == cuts[1:], _centres(low, high, count)
    firsts = np.where(is_empty, nearest(axis, centres), cuts[:-1])
    cells = _maxima(values, firsts, np.where(is_empty, firsts + 1, cuts[1:]))
    if smooth:  # a cell that holds a point keeps it, so no peak is lowered
        cells[is_empty] = _blended(values, axis, centres[is_empty])
    return cells, (low, high)


def _blended(values: Power, axis: Axis, places: Axis) -> Power:
    """Axis 0 of ``values`` at these places, on straight lines between its points."""
    position = np.interp(places, axis, np.arange(len(axis)))
    before = position.astype(np.intp)
    after = np.minimum(before + 1, len(axis) - 1)
    share = (position - before).astype(np.float32)[:, None]
    return values[before] + share * (values[after] - values[before])


def _maxima(values: Power, firsts: NDArray[np.intp], stops: NDArray[np.intp]) -> Power:
    """The maximum along axis 0 of each run of rows. NumPy's reduceat is far slower at this."""
    return _run_maxima(np.require(values, np.float32, ["C", "W"]), firsts, stops)


@compiled
def _run_maxima(values: Power, firsts: NDArray[np.intp], stops: NDArray[np.intp]) -> Power:
    peaks = np.full((len(firsts), values.shape[1]), -np.inf, np.float32)
    for run in range(len(firsts)):
        peak = peaks[run]
        for row in values[firsts[run] : stops[run]]:
            for k in range(len(peak)):
                peak[k] = max(peak[k], row[k])
    return peaks


def _centres(low: float, high: float, count: int) -> Axis:
    return low + (np.arange(count) + 0.5) * (high - low) / count
