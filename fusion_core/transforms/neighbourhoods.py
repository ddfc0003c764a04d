"""Means over the neighbourhood of each place in a picture.

Maps are held on cells of several points. Cells are counted from the recording's start and from
0 Hz, so that every tile has the same ones.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled

Map = NDArray[np.float64]  # [frame, bin] of cells

_CELLS_PER_SIGMA = 2
_TRUNCATE = 2.5  # standard deviations


@dataclass(frozen=True)
class Blur:
    """A Gaussian blur along one axis, whose standard deviation is ``sigma`` points."""

    sigma: float

    @property
    def cell(self) -> int:
        """The points in a cell."""
        return max(1, round(self.sigma / _CELLS_PER_SIGMA))

    @property
    def weights(self) -> NDArray[np.float64]:
        """Of the cells around one."""
        return _gaussian(self.sigma / self.cell)

    def context(self, points: range | slice, size: int) -> range:
        """The points of an axis of ``size`` that bear on these. It starts where a cell does."""
        margin = len(self.weights) // 2 + 2  # a cell to interpolate, and one to soften
        first_cell, stop_cell = (
            points.start // self.cell - margin,
            -(-points.stop // self.cell) + margin,
        )
        return range(max(first_cell * self.cell, 0), min(stop_cell * self.cell, size))


class Neighbourhoods:
    """Local means over pictures of one ``shape``, ``[frequency, time]``, that start with a cell."""

    def __init__(self, in_freq: Blur, in_time: Blur, shape: tuple[int, int]) -> None:
        self._in_freq, self._in_time, self.shape = in_freq, in_time, shape
        bins, frames = (
            np.bincount(np.arange(size) // blur.cell).astype(np.float64)
            for size, blur in zip(shape, (in_freq, in_time), strict=True)
        )
        self.map_shape = len(frames), len(bins)
        self._counts = _blurred(np.outer(frames, bins), in_time.weights, in_freq.weights)

    def mean(self, power: Power, roots: int = 0) -> Map:
        """The weighted mean around each cell, after taking the square root so many times."""
        cells = self._in_time.cell, self._in_freq.cell
        sums = _cell_sums(np.ascontiguousarray(power.T), *cells, roots)
        return _blurred(sums, self._in_time.weights, self._in_freq.weights) / self._counts

    def at_points(self, cells: Map) -> Power:
        """A map, interpolated to every point of the picture."""
        return _interpolated(cells, self._in_time.cell, self._in_freq.cell, *self.shape).T

    def softened(self, power: Power, share: float) -> Power:
        """The picture, blurred over this share of a neighbourhood. A sixth is the most."""
        sigmas = share * self._in_time.sigma, share * self._in_freq.sigma
        weights = (_gaussian(sigma).astype(np.float32) for sigma in sigmas)
        return _blurred(np.ascontiguousarray(power.T), *weights).T


def _gaussian(sigma: float) -> NDArray[np.float64]:
    radius = math.ceil(_TRUNCATE * sigma)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    return weights / weights.sum()


@compiled(fastmath={"contract"})
def _blurred(values: NDArray[Any], down: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
    """Correlate along both axes, with zeros outside. SciPy's is slower, and slow to import."""
    n_rows, n_columns = values.shape
    result, padded = np.zeros_like(values), np.zeros(n_columns + len(across) - 1, values.dtype)
    inner, radius = padded[len(across) // 2 :], len(down) // 2
    for row in range(n_rows):
        padded[:] = 0
        for other in range(max(row - radius, 0), min(row + radius + 1, n_rows)):
            weight, source = down[other - row + radius], values[other]
            for k in range(n_columns):
                inner[k] += weight * source[k]
        target = result[row]
        for tap in range(len(across)):
            weight, shifted = across[tap], padded[tap:]
            for k in range(n_columns):
                target[k] += weight * shifted[k]
    return result


@compiled
def _cell_sums(power: Power, frames: int, bins: int, roots: int) -> Map:
    """The sums of roots of ``power[frame, bin]``, over cells of this size."""
    n_frames, n_bins = power.shape
    sums = np.zeros((-(-n_frames // frames), -(-n_bins // bins)))
    by_bin, rooted = np.zeros(sums.shape[1] * bins, np.float32), np.empty(n_bins, np.float32)
    for cell in range(len(sums)):
        by_bin[:] = 0
        for frame in range(cell * frames, min((cell + 1) * frames, n_frames)):
            row = power[frame]
            if roots:
                for k in range(n_bins):
                    rooted[k] = np.sqrt(row[k])
                for _ in range(roots - 1):
                    for k in range(n_bins):
                        rooted[k] = np.sqrt(rooted[k])
                row = rooted
            for k in range(n_bins):
                by_bin[k] += row[k]
        totals = sums[cell]
        for member in range(bins):
            for column in range(len(totals)):
                totals[column] += by_bin[np.uint32(column * bins + member)]
    return sums


@compiled
def _interpolated(cells: Map, frames: int, bins: int, n_bins: int, n_frames: int) -> Power:
    """``[frame, bin]``, linear between the centres of cells of this size."""
    points = np.empty((n_frames, n_bins), np.float32)
    rows = np.empty((len(cells), n_bins), np.float32)
    for k in range(n_bins):
        before, after, share = _between(k, bins, cells.shape[1])
        for cell in range(len(cells)):
            rows[cell, k] = (1 - share) * cells[cell, before] + share * cells[cell, after]
    for frame in range(n_frames):
        before, after, share = _between(frame, frames, len(cells))
        row, earlier, later = points[frame], rows[before], rows[after]
        kept, added = np.float32(1 - share), np.float32(share)
        for k in range(n_bins):
            row[k] = kept * earlier[k] + added * later[k]
    return points


@compiled(inline="always")
def _between(point: int, cell: int, n_cells: int) -> tuple[int, int, float]:
    """The two cells whose centres lie around a point, and the second one's share."""
    place = max((point + 0.5) / cell - 0.5, 0.0)
    return int(place), min(int(place) + 1, n_cells - 1), place - int(place)
