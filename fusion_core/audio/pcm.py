"""Plain samples, read straight from the file."""

from collections.abc import Iterator

import numpy as np

from fusion_core.audio import triggered
from fusion_core.audio.blocks import BLOCK_SAMPLES, Block
from fusion_core.audio.clip import Samples
from fusion_core.audio.containers import PcmLayout


def blocks(layout: PcmLayout, first: int) -> Iterator[tuple[Block, int]]:
    """The audio from sample ``first`` on, each block with the number of bytes that it took."""
    data = layout.samples
    step = BLOCK_SAMPLES // layout.shape.channels * layout.frame_bytes
    offset = first * layout.frame_bytes
    while offset + layout.frame_bytes <= data.size:
        end = min(triggered.cut_before(layout, offset + step), data.size)
        frames = _frames(layout, data.at(offset, end - offset))
        for block in triggered.expanded(layout, offset, Block(frames, layout.shape.rate)):
            yield block, end - offset
            offset = end


def _frames(layout: PcmLayout, data: bytes) -> Samples:
    channels, width = layout.shape.channels, layout.width
    count = len(data) // layout.frame_bytes * channels
    order = "<" if layout.order == "little" else ">"
    if layout.is_float:
        # Doubles beyond float32 become infinite, and are then repaired like any other infinity.
        with np.errstate(over="ignore", invalid="ignore"):
            floats = np.frombuffer(data, f"{order}f{width}", count).astype(np.float32)
            return (floats * np.float32(layout.float_scale)).reshape(-1, channels)
    if width == 1:
        unsigned = np.frombuffer(data, np.uint8, count).reshape(-1, channels)
        return np.subtract(unsigned / 128, 1, dtype=np.float32)
    # NumPy has no type of 3 bytes, so such a sample is read with a neighbour's byte below it.
    size = 1 << (width - 1).bit_length()
    padding = bytes(size - width)
    data = padding + data if layout.order == "little" else data + padding
    words = np.ndarray(count, f"{order}i{size}", data, strides=layout.stride)
    frames = (words >> 8 * len(padding)).astype(np.float32)
    frames *= 2.0 ** (1 - 8 * width)
    return frames.reshape(-1, channels)
