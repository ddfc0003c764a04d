"""What each method hands to the solver for one padded tile.

The updates are multiplicative, so the start acts as a prior while the objective stays the paper's.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fusion_core import checks
from fusion_core.audio.arrays import Samples
from fusion_core.geometry.costs import band
from fusion_core.geometry.grids import Layout
from fusion_core.results import Axis, Power, Spectrogram
from fusion_core.solver.problem import Problem
from fusion_core.transforms.reassignment import reassign
from fusion_core.transforms.ridges import gather_on_ridges
from fusion_core.transforms.stft import Framing


@dataclass(frozen=True, eq=False)
class Tile:
    """A recording's target ``frames``, on these ``rows`` of the layout's axis."""

    layout: Layout
    samples: Samples
    frames: range
    rows: slice

    def problem(self) -> Problem:
        """The inputs, reaches and start of the settings' method."""
        layout, settings = self.layout, self.layout.settings
        inputs = tuple(
            self._sharpened() if layout.is_sharpened(framing) else self._plain(framing)
            for framing in layout.framings
        )
        weights = checks.shares(settings.weights, len(inputs))
        start = None
        if settings.method != "paper":
            guides = (
                source.power if layout.is_sharpened(framing) else self.finest(framing.window)
                for source, framing in zip(inputs, layout.framings, strict=True)
            )
            start = self.on_target(geometric_mean(guides, weights))
        return Problem(
            inputs,
            layout.reaches,
            weights,
            layout.axis[self.rows],
            layout.times(self.frames),
            settings.eta,
            settings.iteration_count,
            start,
        )

    def finest(self, window: float) -> Power:
        """One window's power on the canonical grid."""
        finest = self.layout.finest(window)
        return finest.spectrogram(self.samples, *self._canonical_part(), np.float32).power

    def reassigned(self, window: float, *, smooth: bool) -> Spectrogram:
        """One window's reassigned spectrogram on the canonical grid."""
        finest = self.layout.finest(window)
        return reassign(finest, self.samples, *self._canonical_part(), smooth=smooth)

    def on_target(self, power: Power) -> Power:
        """Power on the canonical grid, shared out among the nearest target points."""
        layout = self.layout
        finest = layout.finest(layout.long.window)
        frames, bins = self._canonical_part()
        if not layout.has_long_freqs:
            power = _share_out(power, finest.freqs[bins], layout.axis[self.rows], finest.freq_step)
        if layout.step != finest.hop:
            hop = finest.hop / layout.sample_rate
            power = _share_out(power.T, finest.times(frames), layout.times(self.frames), hop).T
        return power

    def _canonical_part(self) -> tuple[range, slice]:
        layout = self.layout
        frames = layout.source_frames(layout.short, self.frames)
        return frames, layout.source_rows(layout.long, self.rows)

    def _plain(self, framing: Framing) -> Spectrogram:
        frames = self.layout.source_frames(framing, self.frames)
        return framing.spectrogram(
            self.samples, frames, self.layout.source_rows(framing, self.rows)
        )

    def _sharpened(self) -> Spectrogram:
        long = self.layout.long
        finest = self.layout.finest(long.window)
        picture = gather_on_ridges(self.reassigned(long.window, smooth=True), finest)
        # Its frames are closer than the plain long input's; give it that input's mass.
        power = np.multiply(picture.power, finest.hop / long.hop, out=picture.power)
        return replace(picture, power=power)


def geometric_mean(powers: Iterable[Power], weights: Sequence[float]) -> Power:
    """The product of each power raised to its weight."""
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
