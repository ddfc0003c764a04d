"""Maps that hold one value for each block of a picture's points, and the way there and back.

A picture is ``[frequency, time]`` and a map is ``[frame, bin]``, which is the same order in memory.
Cells are counted from the recording's start and from 0 Hz, so that every tile has the same ones.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled

Floats = NDArray[np.float32]


class Cells:
    """Blocks of ``bins`` by ``frames`` points, in pictures of one ``shape`` that start with one."""

    def __init__(self, bins: int, frames: int, shape: tuple[int, int]) -> None:
        self.bins, self.frames, self.shape = bins, frames, shape
        # The last ones may be cut short.
        self._heights, self._lengths = (
            np.bincount(np.arange(size) // cell).astype(np.float32)
            for size, cell in zip(shape, (bins, frames), strict=True)
        )
        self.map_shape = len(self._lengths), len(self._heights)

    def counts(self) -> NDArray[np.float64]:
        """How many points each cell has."""
        return np.outer(self._lengths, self._heights).astype(np.float64)

    def sums(self, power: Power, roots: int = 0, dtype: type = np.float64) -> NDArray[Any]:
        """Each cell's sum, after taking the square root so many times."""
        sums: NDArray[Any] = np.zeros(self.map_shape, dtype)
        _add_up(np.ascontiguousarray(power.T), self.frames, self.bins, roots, sums)
        return sums

    def means(self, power: Power) -> Floats:
        """Each cell's mean."""
        means = self.sums(power, dtype=np.float32)
        means *= np.float32(1 / (self.bins * self.frames))
        means[-1] *= self.frames / self._lengths[-1]
        means[:, -1] *= self.bins / self._heights[-1]
        return means

    def at_points(self, cells: NDArray[Any]) -> Power:
        """A map at every point of the picture, linear between the centres of its cells."""
        n_bins, n_frames = self.shape
        return self.at(cells, np.arange(n_bins), np.arange(n_frames))

    def at(self, cells: NDArray[Any], bins: NDArray[Any], frames: NDArray[Any]) -> Power:
        """The same at these bins and frames, which need not be whole."""
        return self.at_frames(self.at_bins(cells, bins), frames).T

    def at_bins(self, cells: NDArray[Any], bins: NDArray[Any]) -> Floats:
        """A map, interpolated along frequency alone."""
        return _across(cells, *_between(bins, self.bins, cells.shape[1]))

    def at_frames(self, cells: Floats, frames: NDArray[Any]) -> Floats:
        """A map, interpolated along time alone."""
        return _down(cells, *_between(frames, self.frames, len(cells)))


def context(points: range | slice, size: int, *needs: tuple[int, int]) -> range:
    """The points of an axis of ``size`` that bear on these.

    Each need is the points in a cell and a number of such cells. The range starts where cells of
    every size do.
    """
    first = min((points.start // cell - count) * cell for cell, count in needs)
    stop = max((-(-points.stop // cell) + count) * cell for cell, count in needs)
    return range(max(first - first % math.lcm(*(cell for cell, _ in needs)), 0), min(stop, size))


def _between(points: NDArray[Any], cell: int, n_cells: int) -> tuple[NDArray[Any], ...]:
    """The two cells whose centres lie around each point, and the second one's share."""
    places = np.clip((points + 0.5) / cell - 0.5, 0, n_cells - 1)
    before = places.astype(np.uint32)
    return before, np.minimum(before + 1, np.uint32(n_cells - 1)), places - before


@compiled
def _add_up(power: Power, frames: int, bins: int, roots: int, sums: NDArray[Any]) -> None:
    """Add the roots of ``power[frame, bin]`` to the ``sums`` of cells of this size."""
    n_frames, n_bins = power.shape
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


@compiled
def _across(
    cells: NDArray[Any], before: NDArray[Any], after: NDArray[Any], share: NDArray[Any]
) -> Floats:
    result = np.empty((len(cells), len(share)), np.float32)
    for frame in range(len(cells)):
        source, row = cells[frame], result[frame]
        for k in range(len(row)):
            row[k] = (1 - share[k]) * source[before[k]] + share[k] * source[after[k]]
    return result


@compiled
def _down(cells: Floats, before: NDArray[Any], after: NDArray[Any], share: NDArray[Any]) -> Floats:
    result = np.empty((len(share), cells.shape[1]), np.float32)
    for frame in range(len(result)):
        row, earlier, later = result[frame], cells[before[frame]], cells[after[frame]]
        kept, added = np.float32(1 - share[frame]), np.float32(share[frame])
        for k in range(len(row)):
            row[k] = kept * earlier[k] + added * later[k]
    return result
