"""Copying pictures to and from the kernel's blocks, ``[block, frame, 16 frequencies]``."""

import numpy as np

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled
from fusion_core.runtime.simd import LANES, item, load, splat, store
from fusion_core.runtime.vector_math import maximum, unless_below
from fusion_core.solver.records import Floats

_STRETCH = 16  # frames at a time, so that both sides are read and written in long pieces


def to_blocks(power: Power, blocks: Floats, gain: float, floor: float) -> None:
    """Fill ``blocks`` with ``power[frequency, time]`` times ``gain``, and at least ``floor``."""
    by_frame = power.T
    if by_frame.dtype != np.float32 or by_frame.strides[1] != 4 or by_frame.strides[0] % 4:
        by_frame = np.array(by_frame, np.float32, order="C")
    # One type for every picture, whatever its strides, so that this is compiled only once.
    corner = np.ascontiguousarray(by_frame[:1, :1]).reshape(-1).view()
    corner.flags.writeable = False
    _to_blocks(corner, by_frame.strides[0] // 4, *by_frame.shape, blocks, gain, floor)


@compiled
def _to_blocks(
    corner: Floats, step: int, frames: int, rows: int, blocks: Floats, gain: float, floor: float
) -> None:
    """The picture starts at ``corner``, and its frames are ``step`` floats apart."""
    whole, width = rows // LANES, blocks.shape[1]
    for first in range(0, frames, _STRETCH):
        for block in range(whole):
            for frame in range(first, min(first + _STRETCH, frames)):
                scaled = load(corner, frame * step + block * LANES) * gain
                store(blocks, (block * width + frame) * LANES, maximum(scaled, floor))
    for block in range(len(blocks)):
        for frame in range(frames if block < whole else 0, width):
            store(blocks, (block * width + frame) * LANES, splat(floor))
    for frame in range(frames):
        for row in range(whole * LANES, rows):
            scaled = item(corner, frame * step + row) * np.float32(gain)
            blocks[whole, frame, row % LANES] = max(scaled, floor)


def from_blocks(blocks: Floats, shape: tuple[int, ...], gain: float, least: float) -> Power:
    """A ``[frequency, time]`` copy, times ``gain``. What is below ``least`` becomes 0."""
    by_frame = np.empty((shape[1], len(blocks), LANES), np.float32)
    _from_blocks(blocks, by_frame, np.float32(gain), np.float32(least))
    return by_frame.reshape(shape[1], len(blocks) * LANES)[:, : shape[0]].T


@compiled
def _from_blocks(blocks: Floats, by_frame: Floats, gain: np.float32, least: np.float32) -> None:
    for first in range(0, len(by_frame), _STRETCH):
        for block in range(len(blocks)):
            for frame in range(first, min(first + _STRETCH, len(by_frame))):
                value = load(blocks, (block * blocks.shape[1] + frame) * LANES)
                kept = unless_below(value, least) * gain
                store(by_frame, (frame * len(blocks) + block) * LANES, kept)
