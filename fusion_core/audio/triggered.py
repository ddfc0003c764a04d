"""AudioMoth's triggered recordings, which store a marker in place of each quiet stretch.

A marker fills one 512-byte sector of a 16-bit mono WAV file. Its first 32 samples are the bits of
a count, lowest first, as +1 and −1. The rest are zero. It stands for that many silent sectors.
"""

import re
from collections.abc import Iterator

import numpy as np

from fusion_core.audio.blocks import Block
from fusion_core.audio.containers import PcmLayout
from fusion_core.audio.source import Span

_SECTOR_BYTES = 512
_SECTOR_SAMPLES = _SECTOR_BYTES // 2
_BITS = 32
_ONE = 2.0**-15
_COMMENT = re.compile(rb"AudioMoth.*(threshold|trigger)", re.IGNORECASE)
_MARKER = re.compile(rb"(?:\x01\x00|\xff\xff){32}\x00{448}")
_OPENING_BYTES = 1 << 18


def seems_triggered(layout: PcmLayout, file: Span) -> bool:
    """Whether the recorder's comment or the file's opening suggests that it has markers."""
    if not _could_have_markers(layout):
        return False
    opening = file.at(0, _OPENING_BYTES)
    return bool(_COMMENT.search(opening, 0, 2 * _SECTOR_BYTES) or _MARKER.search(opening))


def cut_before(layout: PcmLayout, offset: int) -> int:
    """The last offset into the samples, up to this one, that cannot lie inside a marker."""
    return offset - _into_sector(layout, offset) if _could_have_markers(layout) else offset


def expanded(layout: PcmLayout, offset: int, block: Block) -> Iterator[Block]:
    """A block that was read at ``offset``, with silence in place of its markers."""
    done = 0
    if _could_have_markers(layout):
        first = -_into_sector(layout, offset) % _SECTOR_BYTES // 2
        aligned = block.frames[first:, 0]
        sectors = aligned[: len(aligned) - len(aligned) % _SECTOR_SAMPLES].reshape(
            -1, _SECTOR_SAMPLES
        )
        for index in np.flatnonzero((np.abs(sectors[:, :_BITS]) == _ONE).all(axis=1)).tolist():
            count = sum(1 << bit for bit in range(_BITS) if sectors[index, bit] > 0)
            if count and not sectors[index, _BITS:].any():
                start = first + index * _SECTOR_SAMPLES
                yield Block(block.frames[done:start], block.rate)
                yield Block.silence(block.shape, count * _SECTOR_SAMPLES)
                done = start + _SECTOR_SAMPLES
    yield Block(block.frames[done:], block.rate)


def _could_have_markers(layout: PcmLayout) -> bool:
    return layout.frame_bytes == layout.width == 2 and layout.header_bytes % 2 == 0


def _into_sector(layout: PcmLayout, offset: int) -> int:
    return (layout.header_bytes + offset) % _SECTOR_BYTES
