"""One barycenter problem on a time-frequency grid, and its parts."""

from dataclasses import dataclass, replace
from functools import cached_property

from fusion_core.geometry.costs import Band, Reach, band
from fusion_core.geometry.cuts import points_within
from fusion_core.results import Axis, Power, Spectrogram
from fusion_core.solver.runs import Runs, runs_of


@dataclass(frozen=True, eq=False)
class Problem:
    """Inputs, a target grid and the solver's parameters.

    Attributes:
        weights: One per input, summing to 1.
        prior: The first barycenter, ``[frequency, time]``. None is the paper's flat one.
    """

    inputs: tuple[Spectrogram, ...]
    reaches: tuple[Reach, ...]
    weights: tuple[float, ...]
    freqs: Axis
    times: Axis
    eta: float
    iterations: int
    prior: Power | None = None

    def bands(self, index: int) -> tuple[Band, Band]:
        """One input's moves in frequency and in time."""
        source, reach = self.inputs[index], self.reaches[index]
        return (
            band(source.freqs, self.freqs, reach.freq),
            band(source.times, self.times, reach.time),
        )

    @cached_property
    def runs(self) -> tuple[Runs | None, ...]:
        """Each input's plan as runs, if it can be held so. Only moves along one axis can."""
        return tuple(map(self._runs_of, range(len(self.inputs))))

    def _runs_of(self, index: int) -> Runs | None:
        reach, decay = self.reaches[index], self.iterations / (2 * self.eta)
        if (reach.freq is None) == (reach.time is None):
            return None
        in_freq, in_time = self.bands(index)
        if reach.time is None:
            return runs_of(in_freq, len(self.freqs), decay, in_frequency=True)
        return runs_of(in_time, len(self.times), decay, in_frequency=False)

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
            prior=None if self.prior is None else self.prior[rows, frames],
        )
