"""`LiveFuser`: fusing sound as it comes, block by block."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arrays import Samples, Signal
from fusion_core.errors import AudioError
from fusion_core.fusion.fuser import Fuser
from fusion_core.results import FusionResult, join
from fusion_core.settings import Settings, checked_settings

# These are in longest windows.
_DELAY = 1.5
_LEAST_CONTEXT = 0.75  # after a frame, for adaptive to choose its window by
_MOST_UNJUDGED = 0.3
_HISTORY = 8  # beyond the solver's margin: a method judges each place by its neighbourhood


class LiveFuser:
    """Fuses a stream of samples, and holds only the last second or so of them.

    A frame is ready once a little sound has followed it, so it is close to that of the whole
    recording's fusion. The pieces are consecutive, and their times count from the first sample.

    Args:
        sample_rate: In hertz.
        settings: None is the defaults.
        lookahead: The seconds of sound that must follow a frame. Less is sooner and rougher.
            None keeps `delay` within 1.5 times the longest window.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> live = fc.LiveFuser(8000, fc.Settings(max_freq=1000))
        >>> live.push(np.zeros(400)) is None
        True
        >>> live.push(np.zeros(3600)).fused
        <Spectrogram: 129 × 76 cells, 0 to 1000 Hz, 0 to 0.375 s>
        >>> live.finish().fused
        <Spectrogram: 129 × 26 cells, 0 to 1000 Hz, 0.38 to 0.505 s>
    """

    def __init__(
        self,
        sample_rate: float,
        settings: Settings | None = None,
        *,
        lookahead: float | None = None,
    ) -> None:
        self.sample_rate = checks.number("sample_rate", sample_rate)
        self.settings = settings = checked_settings(settings)
        # A stream has no length yet. This stand-in is long enough for one step.
        silence = np.zeros(math.ceil((settings.time_step or 0) * self.sample_rate) + 1, np.float32)
        self._fuser = Fuser(silence, self.sample_rate, settings)
        grids = self._fuser.grids
        long = grids.long
        if lookahead is None:
            gathering = math.ceil(long.hop / grids.short.hop) * grids.short.hop
            ahead = math.floor(_DELAY * long.window * self.sample_rate + 1e-6) - gathering
        else:
            ahead = round(checks.number("lookahead", lookahead) * self.sample_rate)
        self._lookahead = ahead + max(grids.step - grids.short.hop, 0)  # a frame gathers that far
        # Windows that reach past the last sample see a click there, which would sway adaptive.
        spare = round(min(ahead - _LEAST_CONTEXT * long.length, _MOST_UNJUDGED * long.length))
        self._unjudged = max(spare, 0) if settings.method == "adaptive" else 0
        self._history = grids.margin_frames * grids.step + _HISTORY * long.length
        # Each piece repeats its margins, so it is worth a frame of every input at least.
        self._least_frames = math.ceil(max(each.hop for each in grids.framings) / grids.step)
        self._restart()

    def __repr__(self) -> str:
        seconds = self._n_samples / self.sample_rate
        return f"<LiveFuser: {self.settings.method}, {seconds:.4g} s at {self.sample_rate:g} Hz>"

    @property
    def delay(self) -> float:
        """The most seconds by which the last frame lies behind the last sample, after a push."""
        return (self._lookahead + self._least_frames * self._fuser.grids.step) / self.sample_rate

    def push(self, samples: ArrayLike) -> FusionResult | None:
        """Add the next block, and fuse on the calling thread what has become ready.

        Args:
            samples: 1-D or ``[channel, sample]``, as for `fuse`. It may have any length, and its
                memory may be used again afterwards.

        Returns:
            The frames that are newly ready, or None if there are too few yet.

        Raises:
            AudioError: For unusable samples, or another number of channels than before. The
                block is then left out, and the stream can go on.
        """
        if getattr(samples, "size", None) == 0 or (isinstance(samples, list) and not samples):
            return None
        self._add(Signal.of(samples))
        ready = (self._n_samples - self._lookahead) // self._fuser.grids.step + 1
        if ready - self._n_frames < self._least_frames:
            return None
        return self._fuse_until(ready, self._n_samples - self._unjudged)

    def finish(self) -> FusionResult | None:
        """End the stream. A later `push` begins a new one, at 0 s.

        Returns:
            The frames that were still held back, or None if there are none.
        """
        stop = replace(self._fuser.grids, n_samples=self._n_samples).n_frames
        has_rest = self._n_samples and stop > self._n_frames
        rest = self._fuse_until(stop, self._n_samples) if has_rest else None
        self._restart()
        return rest

    def _restart(self) -> None:
        self._blocks: list[Samples] = []
        self._n_samples = self._n_frames = 0

    def _add(self, block: Signal) -> None:
        count = len(block.channels)
        if self._blocks and count != len(self._blocks[0]):
            raise AudioError(
                f"This block has {count} channels, and those before had {len(self._blocks[0])}. "
                "Give every block as [channel, sample]."
            )
        values = [block.excerpt(channel, 0, block.stop, np.float32) for channel in range(count)]
        self._blocks.append(np.array(values))
        self._n_samples += block.stop

    def _fuse_until(self, stop: int, length: int) -> FusionResult:
        """The frames before ``stop``, as those of a recording of ``length`` samples."""
        fuser, held = self._fuser, np.concatenate(self._blocks, axis=1)
        # One Fuser follows the stream, since making one would cost a quarter of a short piece.
        fuser.signal = Signal(held, self._n_samples - held.shape[1])
        fuser.grids = replace(fuser.grids, n_samples=length)
        pieces = [
            fuser.fuse_frames(tile) for tile in fuser.grids.tiles(range(self._n_frames, stop))
        ]
        n_kept = self._n_samples - stop * fuser.grids.step + self._history
        self._blocks, self._n_frames = [held[:, -n_kept:].copy()], stop
        fuser.signal = Signal(self._blocks[0])  # or it would keep a long block
        *inputs, fused = map(join, zip(*(piece.pictures for piece in pieces), strict=True))
        return replace(pieces[0], fused=fused, inputs=tuple(inputs))
