"""The float32 blocks in which every decoder delivers its audio."""

from typing import NamedTuple

import numpy as np

from fusion_core.audio.clip import Samples
from fusion_core.audio.shape import Shape

BLOCK_SAMPLES = 1 << 17  # all channels together; small enough to stay in the cache
_LONGEST_SILENCE = 1 << 50  # samples; far past any limit, and within what an array can index


class Block(NamedTuple):
    """``frames[sample, channel]`` and their rate."""

    frames: Samples
    rate: int
    is_silence: bool = False  # it stands for audio that the file does not hold

    @classmethod
    def silence(cls, shape: Shape, count: int) -> "Block":
        """``count`` samples of silence, which take no memory until they are stored."""
        size = min(count, _LONGEST_SILENCE), shape.channels
        return cls(np.broadcast_to(np.float32(0), size), shape.rate, is_silence=True)

    @property
    def shape(self) -> Shape:
        """The rate and the channel count."""
        return Shape(self.rate, self.frames.shape[1])
