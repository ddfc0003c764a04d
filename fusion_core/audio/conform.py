"""One rate and one channel count for audio that changes them midway."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from fusion_core.audio.blocks import BLOCK_SAMPLES, Block
from fusion_core.audio.clip import Samples
from fusion_core.audio.failures import as_audio_error
from fusion_core.audio.shape import Shape

_GLITCH_SECONDS = 0.2


def widest_shape(seconds_by_shape: dict[Shape, float]) -> Shape:
    """The highest rate and the most channels, so that no stretch loses anything.

    Damage can pass for a frame or two of another shape, and those do not count.
    """
    least = min(_GLITCH_SECONDS, max(seconds_by_shape.values()) / 4)
    shapes = [shape for shape, seconds in seconds_by_shape.items() if seconds >= least]
    return Shape(max(shape.rate for shape in shapes), max(shape.channels for shape in shapes))


def conform(blocks: Iterable[Block], target: Shape) -> Iterator[Samples]:
    """The blocks as ``[sample, channel]`` arrays of the target's shape."""
    for shape, run in groupby(blocks, lambda block: block.shape):
        if shape == target:
            yield from (block.frames for block in run)
            continue
        # Short pieces, since conversion can multiply their size many times over.
        step = max(1, BLOCK_SAMPLES * shape.rate // (target.rate * target.channels))
        pieces: Iterable[Samples] = (
            block.frames[start : start + step]
            for block in run
            for start in range(0, len(block.frames), step)
        )
        if shape.rate != target.rate:
            with as_audio_error():
                from fusion_core.audio.resampling import resampled  # FFmpeg is slow to load
            pieces = resampled(pieces, shape, target.rate)
        yield from (_with_channels(piece, target.channels) for piece in pieces)


def _with_channels(frames: Samples, channels: int) -> Samples:
    """Mono is copied to every channel, which keeps its level. Other new channels are silent."""
    if frames.shape[1] == 1:
        return frames.repeat(channels, axis=1)
    kept = frames[:, :channels]
    return np.pad(kept, ((0, 0), (0, channels - kept.shape[1])))
