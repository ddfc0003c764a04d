"""One barycenter problem on a time-frequency grid, and its parts."""

from dataclasses import dataclass, replace

import numpy as np

from fusion_core.geometry.costs import Band, Reach, band
from fusion_core.results import Axis, Power, Spectrogram, between


@dataclass(frozen=True, eq=False)
class Problem:
    """Inputs, a target grid and the solver's parameters.

    Attributes:
        weights: One per input, summing to 1.
        start: The first barycenter, ``[frequency, time]``. None is the paper's flat start.
    """

    inputs: tuple[Spectrogram, ...]
    reaches: tuple[Reach, ...]
    weights: tuple[float, ...]
    freqs: Axis
    times: Axis
    eta: float
    iterations: int
    start: Power | None = None

    def bands(self, index: int) -> tuple[Band, Band]:
        """One input's moves in frequency and in time."""
        source, reach = self.inputs[index], self.reaches[index]
        return (
            band(source.freqs, self.freqs, reach.freq),
            band(source.times, self.times, reach.time),
        )

    def part(self, rows: slice, frames: slice) -> "Problem":
        """The problem on these target rows and frames, with the input points that lie in them."""
        inputs = tuple(
            source.take(
                rows if reach.freq is None else points_within(source.freqs, self.freqs, rows),
                frames if reach.time is None else points_within(source.times, self.times, frames),
            )
            for source, reach in zip(self.inputs, self.reaches, strict=True)
        )
        return replace(
            self,
            inputs=inputs,
            freqs=self.freqs[rows],
            times=self.times[frames],
            start=None if self.start is None else self.start[rows, frames],
        )


def points_within(source: Axis, target: Axis, span: slice) -> slice:
    """The source points that belong to a span of the target.

    Neighbouring spans share out the source without overlap, and the outermost ones take what
    lies beyond the target's ends.
    """
    first, stop, _ = span.indices(len(target))
    return slice(_first_from(source, target, first), _first_from(source, target, stop))


def _first_from(source: Axis, target: Axis, index: int) -> int:
    if index in (0, len(target)):
        return len(source) if index else 0
    return int(between(source, float(np.mean(target[index - 1 : index + 1])), None).start)
