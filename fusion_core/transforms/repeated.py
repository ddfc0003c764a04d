"""A picture that is part of a coarser array, and is written out only where that is needed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled, inlined

Floats = NDArray[np.float32]


class Repeated(NamedTuple):
    """Part of the array that results if each of ``points[frame, bin]`` is repeated.

    Attributes:
        copies: How many frames and bins each point stands for.
        corner: The frame and the bin of that array at which the picture starts.
        size: The picture's frames and bins.
    """

    points: Floats
    copies: tuple[int, int]
    corner: tuple[int, int]
    size: tuple[int, int]

    @classmethod
    def of(cls, power: Power) -> "Repeated":
        """An ordinary ``[frequency, time]`` picture, in this form."""
        return cls(np.ascontiguousarray(power.T), (1, 1), (0, 0), (power.shape[1], len(power)))

    def written_out(self) -> Power:
        """The picture as ``[frequency, time]``."""
        by_frame = np.empty(self.size, np.float32)
        _write_out(self, by_frame)
        return by_frame.T


@inlined
def repeat_row(row: Floats, copies: int, out: Floats) -> None:
    """Write each value of ``row`` so many times."""
    for copy in range(copies):
        for k in range(len(row)):
            out[np.uintp(k * copies + copy)] = row[k]


@compiled
def _write_out(picture: Repeated, by_frame: Floats) -> None:
    points, (frame_copies, bin_copies), (first_frame, first_bin), _ = picture
    repeated = np.empty(points.shape[1] * bin_copies, np.float32)
    wanted = repeated[first_bin:]
    for frame in range(len(by_frame)):
        source, copy = divmod(first_frame + frame, frame_copies)
        if frame == 0 or copy == 0:
            repeat_row(points[source], bin_copies, repeated)
        row = by_frame[frame]
        for k in range(len(row)):
            row[k] = wanted[k]
