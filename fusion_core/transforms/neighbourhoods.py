"""Means over the neighbourhood of each place in a picture, held on cells of several points."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.cells import Cells, Floats
from fusion_core.transforms.repeated import Repeated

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

    @property
    def reach(self) -> int:
        """How many cells away a point still bears on another."""
        return len(self.weights) // 2 + 2  # a cell to interpolate, and one to soften


class Neighbourhoods:
    """Local means over pictures of one ``shape``, ``[frequency, time]``, that start with a cell."""

    def __init__(self, in_freq: Blur, in_time: Blur, shape: tuple[int, int]) -> None:
        self._in_freq, self._in_time, self.shape = in_freq, in_time, shape
        self.cells = Cells(in_freq.cell, in_time.cell, shape)
        self.map_shape = self.cells.map_shape
        self._counts = _blurred(self.cells.counts(), in_time.weights, in_freq.weights)

    def mean(self, power: Repeated, roots: int = 0) -> Map:
        """The weighted mean around each cell, after taking the square root so many times."""
        sums = self.cells.sums(power, roots)
        return _blurred(sums, self._in_time.weights, self._in_freq.weights) / self._counts

    def softened(self, power: Power, share: float) -> Power:
        """The picture, blurred over this share of a neighbourhood. A sixth is the most."""
        sigmas = share * self._in_time.sigma, share * self._in_freq.sigma
        weights = (_gaussian(sigma).astype(np.float32) for sigma in sigmas)
        return _blurred(np.ascontiguousarray(power.T), *weights).T


def smooth(cells: Floats, in_time: float, in_freq: float) -> Floats:
    """A Gaussian blur of so many cells, under which an even map stays even up to its edges."""
    if not (in_time or in_freq):
        return cells
    down, across = (_gaussian(sigma).astype(np.float32) for sigma in (in_time, in_freq))
    result: Floats = _blurred(cells, down, across)
    if in_time:
        result /= _weight_inside(down, len(cells))[:, None]
    if in_freq:
        result /= _weight_inside(across, cells.shape[1])
    return result


def _weight_inside(weights: Floats, size: int) -> Floats:
    """How much of a blur's weight lies within an axis of ``size``, around each of its cells."""
    return np.convolve(np.ones(size, np.float32), weights)[len(weights) // 2 :][:size]


@lru_cache(maxsize=64)
def _gaussian(sigma: float) -> NDArray[np.float64]:
    """The weights of a Gaussian blur. A ``sigma`` of 0 leaves a picture as it is."""
    if not sigma:
        return np.ones(1)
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
