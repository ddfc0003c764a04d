"""Pictures reduced to a screen's or a figure's pixels.

Reducing takes maxima, so a click or a thin tone never vanishes. A picture comes as consecutive
pieces, so a long one is never joined at full size.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Axis, Power, Spectrogram, between, join, nearest
from fusion_core.runtime.compiling import compiled
from fusion_core.settings import Grid
from fusion_core.transforms.scales import height_of, hertz_at

Pieces = Sequence[Spectrogram]

_QUIETEST_TOP_DB = -120.0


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
    pieces: Pieces, view: View, size: tuple[int, int], grid: Grid, *, fill: bool = False
) -> Raster:
    """The view in about ``size`` (width, height) cells.

    A picture coarser than that keeps its own cells, unless ``fill`` asks for exactly that many.
    """
    rows = _covering(pieces[0].freqs, view.low, view.high)
    picture = join([condense(p, view, size[0]).take(rows, slice(None)) for p in pieces])
    # A piece of one frame is not condensed, so it may lie before the centre of its own column.
    picture = replace(picture, times=np.maximum.accumulate(picture.times))
    picture = picture.take(slice(None), _covering(picture.times, view.start, view.end))
    db, x = _fit(picture.to_db().T, picture.times, (view.start, view.end), size[0], fill=fill)
    low, high = height_of([view.low, view.high], grid)
    db, y = _fit(db.T, height_of(picture.freqs, grid), (low, high), size[1], fill=fill)
    return Raster(db, x, y, grid)


def condense(picture: Spectrogram, view: View, width: int) -> Spectrogram:
    """The picture with one frame per pixel column, if it has more. Columns may repeat."""
    times, column = picture.times, (view.end - view.start) / width
    if len(times) < 2 or times[1] - times[0] >= column:
        return picture
    near = between(times, view.start - column, view.end + column)
    index = np.floor((times[near] - view.start) / column)
    inside = between(times[near], view.start, view.end)
    index[inside] = index[inside].clip(0, width - 1)  # a frame on either edge belongs to the view
    firsts = np.flatnonzero(np.diff(index, prepend=np.nan))
    stops = np.r_[firsts[1:], len(index)][: len(firsts)]
    peaks = _maxima(picture.power.T[near], firsts, stops)
    return replace(picture, power=peaks.T, times=view.start + (index[firsts] + 0.5) * column)


def colour_top(pictures: Sequence[Pieces], view: View, *, pre_emphasis: bool) -> float:
    """The level at the top of the colour scale: the loudest in view that is not a DC offset.

    Single windows decide it where there are any, because their leakage from 0 Hz is known.
    """
    plain = [pieces for pieces in pictures if pieces[0].window]
    loudest = 10 ** (_QUIETEST_TOP_DB / 10)
    for pieces in plain or pictures:
        picture = join([condense(piece, view, 256) for piece in pieces])
        picture = picture.take(slice(None), _covering(picture.times, view.start, view.end))
        level = _row_peaks(picture) / picture.full_scale
        if pre_emphasis:
            level = level * 10 ** (emphasis(picture.freqs) / 10)
        loudest = max(loudest, level[_covering(picture.freqs, view.low, view.high)].max())
    return float(np.ceil(10 * np.log10(loudest)))


def _row_peaks(picture: Spectrogram) -> Axis:
    """Each row's greatest power, or 0 where leakage from a constant offset could explain it."""
    power, times, window = picture.power, picture.times, picture.window
    peaks = power.max(axis=1).astype(np.float64)
    if not window or picture.freqs[0] > 0:
        return peaks
    offset = 4 * float(np.median(power[0]))  # with 6 dB to spare
    lobes = np.maximum(picture.freqs * window, 1.001)
    leakage = offset * np.minimum(1, 2 / (np.pi * lobes * (lobes**2 - 1))) ** 2
    # Where the recording starts and ends, an offset is a step, which splashes much farther.
    splash = np.maximum(offset / lobes**2, leakage)
    border = window + (times[-1] - times[0]) / len(times)
    steady = power[:, between(times, times[0] + border, times[-1] - border)].max(axis=1, initial=0)
    return np.where(peaks > splash, peaks, np.where(steady > leakage, steady, 0))


def _covering(axis: Axis, low: float, high: float) -> slice:
    """The points from ``low`` to ``high``, and one more on each side."""
    inside = between(axis, low, high)
    return slice(max(inside.start - 1, 0), inside.stop + 1)


def _fit(
    values: Power, axis: Axis, span: tuple[float, float], count: int, *, fill: bool
) -> tuple[Power, tuple[float, float]]:
    """Axis 0 of ``values`` in equal cells, and the cells' outer edges."""
    low, high = float(span[0]), float(span[1])
    cell, steps = (high - low) / count, np.diff(axis)
    if not fill and len(steps) and steps.min() > cell * 1.001 and np.ptp(steps) < 1e-6 * steps[0]:
        edges = float(axis[0] - steps[0] / 2), float(axis[-1] + steps[0] / 2)
        if edges[0] < low + cell and edges[1] > high - cell:  # or they would leave a blank strip
            return values, edges
    cuts = np.searchsorted(axis, np.linspace(low - 1e-9, high + 1e-9, count + 1))
    is_empty = cuts[:-1] == cuts[1:]
    firsts = np.where(is_empty, nearest(axis, _centres(low, high, count)), cuts[:-1])
    return _maxima(values, firsts, np.where(is_empty, firsts + 1, cuts[1:])), (low, high)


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
