"""One padded stretch of a recording, and the pictures that a method can make of it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fusion_core import checks
from fusion_core.audio.arrays import Signal
from fusion_core.geometry import cuts
from fusion_core.geometry.costs import band
from fusion_core.geometry.grids import Grids
from fusion_core.results import Axis, Power, Spectrogram
from fusion_core.solver.problem import Problem
from fusion_core.transforms.reassignment import reassign
from fusion_core.transforms.stft import Framing


@dataclass(frozen=True, eq=False)
class Tile:
    """A recording's target ``frames`` on these ``rows`` of the grids' axis, margins included."""

    grids: Grids
    signal: Signal
    frames: range
    rows: slice
    _plain: dict[Framing, Spectrogram] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def around(cls, grids: Grids, signal: Signal, frames: range, rows: slice) -> "Tile":
        """The tile that holds these frames and rows with their margins."""
        return cls(grids, signal, grids.padded_frames(frames), grids.padded_rows(rows))

    @property
    def weights(self) -> tuple[float, ...]:
        """One for each window, summing to 1."""
        return checks.shares(self.grids.settings.weights, len(self.grids.framings))

    @property
    def canonical_part(self) -> tuple[range, slice]:
        """The tile's frames and bins on the canonical grid."""
        grids = self.grids
        frames = grids.source_frames(grids.short, self.frames)
        return frames, grids.source_rows(grids.long, self.rows)

    def place_of(self, rows: slice, frames: range) -> tuple[slice, slice]:
        """Where these target rows and frames lie in the tile's arrays."""
        return cuts.within(rows, self.rows), cuts.within(frames, self.frames)

    def problem(self, inputs: Iterable[Spectrogram], prior: Power | None) -> Problem:
        """The problem of fusing these inputs, from a ``prior`` on the canonical grid."""
        grids = self.grids
        return Problem(
            tuple(inputs),
            grids.reaches,
            self.weights,
            grids.axis[self.rows],
            grids.times(self.frames),
            grids.settings.eta,
            grids.settings.iteration_count,
            None if prior is None else self.on_target(prior),
        )

    def plain(self, framing: Framing) -> Spectrogram:
        """One window's spectrogram on its own grid. It is kept, so nobody may change it."""
        if framing not in self._plain:
            frames = self.grids.source_frames(framing, self.frames)
            rows = self.grids.source_rows(framing, self.rows)
            self._plain[framing] = framing.spectrogram(self.signal, frames, rows)
        return self._plain[framing]

    def canonical(self, window: float) -> Power:
        """One window's power on the canonical grid."""
        framing = self.grids.canonical(window)
        return framing.spectrogram(self.signal, *self.canonical_part, np.float32).power

    def reassigned(self, window: float, *, smooth: bool) -> Spectrogram:
        """One window's reassigned spectrogram on the canonical grid."""
        framing = self.grids.canonical(window)
        return reassign(framing, self.signal, *self.canonical_part, smooth=smooth)

    def as_long_input(self, picture: Spectrogram) -> Spectrogram:
        """A picture on the canonical grid, with the mass of the long window's fewer frames."""
        return replace(picture, power=picture.power * (self.grids.short.hop / self.grids.long.hop))

    def on_target(self, power: Power) -> Power:
        """Power on the canonical grid, shared out among the nearest target points."""
        grids = self.grids
        canonical = grids.canonical(grids.long.window)
        frames, bins = self.canonical_part
        if not grids.has_long_freqs:
            freqs = grids.axis[self.rows]
            power = _share_out(power, canonical.freqs[bins], freqs, canonical.freq_step)
        if grids.step != canonical.hop:
            hop = canonical.hop / grids.sample_rate
            power = _share_out(power.T, canonical.times(frames), grids.times(self.frames), hop).T
        return power


def sine_tile(grids: Grids, row: int, hertz: float) -> tuple[Tile, slice, range]:
    """A tile of a full-scale sine, the rows around ``row``, and frames where it is steady."""
    period = math.ceil(2 * grids.long.hop / grids.step)  # the level ripples at the long hop
    first = grids.margin_frames + math.ceil(grids.long.length / grids.step)
    frames = range(first, first + period)
    n_samples = (2 * first + period) * grids.step
    # A phase that keeps a tone at 0 Hz or at half the sample rate from vanishing.
    sine = np.sin(2 * np.pi * hertz / grids.sample_rate * np.arange(n_samples) + np.pi / 6)
    grids = replace(grids, n_samples=n_samples)
    rows = cuts.with_margin(grids.axis, slice(row, row + 1), grids.freq_reach, 1)
    return Tile.around(grids, Signal(sine[None]), frames, rows), rows, frames


def weighted_product(powers: Iterable[Power], weights: Sequence[float]) -> Power:
    """The product of each power raised to its weight: their geometric mean, if those sum to 1."""
    factors = (power**weight for power, weight in zip(powers, weights, strict=True))
    product = next(factors)
    for factor in factors:
        product *= factor
    return product


def _share_out(power: Power, source: Axis, target: Axis, source_step: float) -> Power:
    """Move axis 0 to ``target`` with triangular weights that keep the total."""
    from scipy.sparse import csr_array  # slow to import, and the default grid does without

    moves = band(source, target, source_step)
    weights = np.maximum(1 - np.sqrt(moves.costs), 1e-6)
    weights /= np.bincount(moves.sources, weights, len(source))[moves.sources]
    entries = weights.astype(np.float32), (moves.targets, moves.sources)
    return csr_array(entries, shape=(len(target), len(source))) @ power
