"""FFmpeg's many small frames, gathered into float32 blocks at their true level."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import av
import numpy as np

from fusion_core.audio.blocks import BLOCK_SAMPLES, Block
from fusion_core.audio.shape import Shape

_DTYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}


class Decoded(NamedTuple):
    """One of FFmpeg's frames, and its shape."""

    frame: av.AudioFrame
    shape: Shape


def gather(pieces: Iterable[Decoded | Block]) -> Iterator[Block]:
    """Blocks of about `BLOCK_SAMPLES`. A change of rate, channels or format starts a new one."""
    batch: list[av.AudioFrame] = []
    batch_kind, count = None, 0
    for piece in pieces:
        kind = None if isinstance(piece, Block) else (piece.shape, piece.frame.format.name)
        if batch and (kind != batch_kind or count >= BLOCK_SAMPLES):
            yield _to_block(batch)
            batch, count = [], 0
        if isinstance(piece, Block):
            yield piece
            continue
        batch.append(piece.frame)
        batch_kind = kind
        count += piece.frame.samples * piece.shape.channels
    if batch:
        yield _to_block(batch)


def _to_block(batch: list[av.AudioFrame]) -> Block:
    first = batch[0]
    channels = first.layout.nb_channels
    dtype = np.dtype(_DTYPES[first.format.packed.name])
    per_plane = 1 if first.format.is_planar else channels
    lengths = [frame.samples * per_plane * dtype.itemsize for frame in batch]  # planes are padded
    frames = np.empty((sum(frame.samples for frame in batch), channels), np.float32)
    for index, planes in enumerate(zip(*(frame.planes for frame in batch), strict=True)):
        data = b"".join(memoryview(plane)[:n] for plane, n in zip(planes, lengths, strict=True))
        # Doubles beyond float32 become infinite, and are then repaired like any other infinity.
        with np.errstate(over="ignore", invalid="ignore"):
            frames[:, index : index + per_plane] = np.frombuffer(data, dtype).reshape(-1, per_plane)
    if dtype.kind == "u":
        frames -= 128
    if dtype.kind != "f":
        frames *= 2.0 ** (1 - 8 * dtype.itemsize)
    return Block(frames, first.sample_rate)
