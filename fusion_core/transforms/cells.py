"""Maps that hold one value for each block of a picture's points, and the way there and back.

A picture is ``[frequency, time]`` and a map is ``[frame, bin]``, which is the same order in memory.
Cells are counted from the recording's start and from 0 Hz, so that every tile has the same ones.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled, inlined
from fusion_core.runtime.simd import LANES, load, store
from fusion_core.runtime.vector_math import sqrt
from fusion_core.transforms.repeated import Repeated, repeat_row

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

    def sums(
        self, power: Power | Repeated, roots: int = 0, dtype: type = np.float64
    ) -> NDArray[Any]:
        """Each cell's sum, after taking the square root so many times."""
        sums: NDArray[Any] = np.empty(self.map_shape, dtype)
        picture = power if isinstance(power, Repeated) else Repeated.of(power)
        _add_up(picture, self.frames, self.bins, roots, sums)
        return sums

    def means(self, power: Power | Repeated) -> Floats:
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

    def blend(self, mix: Power, other: Repeated, shares: NDArray[Any]) -> None:
        """Replace the share of ``mix`` that a map gives by ``other``, which repeats no point."""
        across = self.at_bins(shares, np.arange(self.shape[0]))
        _blend(mix.T, other, across, *_between(np.arange(self.shape[1]), self.frames, len(shares)))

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
def _add_up(picture: Repeated, frames: int, bins: int, roots: int, sums: NDArray[Any]) -> None:
    """Fill ``sums`` with those of the picture's roots, over cells of this size."""
    points, (frame_copies, bin_copies), (first_frame, first_bin), (n_frames, n_bins) = picture
    low, skipped = divmod(first_bin, bin_copies)
    count = (skipped + n_bins + bin_copies - 1) // bin_copies
    rooted, by_point = np.empty(count, np.float32), np.empty(count + bins, np.float32)
    repeated = by_point if bin_copies == 1 else np.empty(count * bin_copies + bins, np.float32)
    by_bin, sliding = repeated[skipped:], np.empty(n_bins, np.float32)
    for cell in range(len(sums)):
        by_point[:] = 0
        first, stop = first_frame + cell * frames, first_frame + min((cell + 1) * frames, n_frames)
        for source in range(first // frame_copies, (stop - 1) // frame_copies + 1):
            row = points[source, low:]
            for _ in range(roots):
                _take_roots(row, rooted)
                row = rooted
            inside = min(stop, (source + 1) * frame_copies) - max(first, source * frame_copies)
            for k in range(count):
                by_point[k] += np.float32(inside) * row[k]
        if bin_copies > 1:
            repeat_row(by_point[:count], bin_copies, repeated)
        by_bin[n_bins:] = sliding[:] = 0
        for member in range(bins):  # at every bin, which is vectorised, and so quicker than at some
            shifted = by_bin[member:]
            for k in range(n_bins):
                sliding[k] += shifted[k]
        totals = sums[cell]
        for column in range(len(totals)):
            totals[column] = sliding[np.uintp(column * bins)]


@inlined
def _take_roots(values: Floats, roots: Floats) -> None:
    """The two may be one array, which the compiler would not vectorise by itself."""
    whole = len(roots) // LANES * LANES
    for k in range(0, whole, LANES):
        store(roots, k, sqrt(load(values, k)))
    for k in range(whole, len(roots)):
        roots[k] = np.sqrt(values[k])


@compiled
def _blend(
    mix: Floats,
    other: Repeated,
    shares: Floats,
    before: NDArray[Any],
    after: NDArray[Any],
    onward: NDArray[Any],
) -> None:
    for frame in range(len(mix)):
        row, new = mix[frame], other.points[other.corner[0] + frame, other.corner[1] :]
        earlier, later = shares[before[frame]], shares[after[frame]]
        kept, added = np.float32(1 - onward[frame]), np.float32(onward[frame])
        for k in range(len(row)):
            share = kept * earlier[k] + added * later[k]
            row[k] = (np.float32(1) - share) * row[k] + share * new[k]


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
