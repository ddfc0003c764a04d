"""How sparse a picture is around each place, and blending pictures by such a map.

Maps are held on cells of several points. Cells are counted from the recording's start and from
0 Hz, so that every tile has the same ones.
"""

import math
from dataclasses import dataclass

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
        radius = math.ceil(_TRUNCATE * self.sigma / self.cell)
        return np.exp(-0.5 * (np.arange(-radius, radius + 1) * self.cell / self.sigma) ** 2)

    def context(self, first: int, stop: int, size: int) -> range:
        """The points of an axis of ``size`` that bear on these. It starts where a cell does."""
        margin = len(self.weights) // 2 + 1
        first_cell, stop_cell = first // self.cell - margin, -(-stop // self.cell) + margin
        return range(max(first_cell * self.cell, 0), min(stop_cell * self.cell, size))


def log_sparsity(power: Power, in_time: Blur, in_freq: Blur) -> Map:
    """log(sqrt(blur(X)) / blur(sqrt(X))), which is larger for thinner lines and ignores gain."""
    sums = _cell_sums(power.T, in_time.cell, in_freq.cell)
    energy, roots = (_blurred(each, in_time.weights, in_freq.weights) for each in sums)
    return 0.5 * np.log((energy + 1e-200) / (roots**2 + 1e-200))


def blend(mix: Power, other: Power, share: Map, in_time: Blur, in_freq: Blur) -> None:
    """Move ``mix`` toward ``other`` by ``share``, which is interpolated between its cells."""
    _blend(mix.T, other.T, share, in_time.cell, in_freq.cell)


@compiled(fastmath={"contract", "nsz"})
def _cell_sums(power: Power, frames: int, bins: int) -> NDArray[np.float64]:
    """The sums of ``power[frame, bin]``, and of its roots, over cells of this size."""
    n_frames, n_bins = power.shape
    sums = np.zeros((2, -(-n_frames // frames), -(-n_bins // bins)))
    row = np.empty(n_bins, np.float32)
    energy, roots = np.empty(n_bins), np.empty(n_bins)
    for cell in range(sums.shape[1]):
        energy[:] = roots[:] = 0
        for frame in range(cell * frames, min((cell + 1) * frames, n_frames)):
            for k in range(n_bins):  # a copy that is known to be contiguous, so as to be vectorised
                row[k] = power[frame, k]
            for k in range(n_bins):
                energy[k] += row[k]
                roots[k] += np.sqrt(row[k])
        for column in range(sums.shape[2]):
            for k in range(column * bins, min((column + 1) * bins, n_bins)):
                sums[0, cell, column] += energy[k]
                sums[1, cell, column] += roots[k]
    return sums


def _blurred(cells: Map, *weights: NDArray[np.float64]) -> Map:
    from scipy.ndimage import correlate1d  # slow to import, and the other methods do without

    for axis, each in enumerate(weights):
        cells = correlate1d(cells, each, axis, mode="constant")
    return cells


@compiled(fastmath={"contract", "nsz"})
def _blend(mix: Power, other: Power, share: Map, frames: int, bins: int) -> None:
    n_frames, n_bins = mix.shape
    places, centres = (np.arange(n_bins) + 0.5) / bins - 0.5, np.arange(share.shape[1] * 1.0)
    cell, before = -1, np.interp(places, centres, share[0])
    after = before
    for frame in range(n_frames):
        place = (frame + 0.5) / frames - 0.5
        if place >= cell + 1:
            cell += 1
            before, after = after, np.interp(places, centres, share[min(cell + 1, len(share) - 1)])
        for k in range(n_bins):
            part = before[k] + (place - cell) * (after[k] - before[k])
            mix[frame, k] = (1 - part) * mix[frame, k] + part * other[frame, k]
