"""AudioMoth's triggered recordings, which store a marker in place of each quiet stretch.

A marker fills one 512-byte sector of a 16-bit mono WAV file. Its first 32 samples are the bits of
a count, lowest first, as +1 and −1. The rest are zero. It stands for that many silent sectors.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio.blocks import Block
from fusion_core.audio.containers import PcmLayout
from fusion_core.audio.source import Span
from fusion_core.runtime.pool import stop_if_abandoned

_SECTOR_BYTES = 512
_SECTOR_SAMPLES = _SECTOR_BYTES // 2
_BITS = 32
_ONE = 2.0**-15
_SEARCH_BYTES = 1 << 18  # at a time
_LONG_BYTES = 8 << 20


class Place(NamedTuple):
    """A sample's index in the recording, and among those that the file stores."""

    true: int
    stored: int


class MarkerIndex:
    """The markers of one file, as far as it has been searched.

    No header says that a file has any, so all that lies before a span is searched, once. The one
    exception keeps spans of long, plain files cheap: a recorder always writes a LIST chunk, so the
    search of a long file without one is given up if its opening has no marker.
    """

    def __init__(self) -> None:
        self._resumptions = [Place(0, 0)]  # the start, and the sample after each marker
        self._searched = 0  # in stored samples

    def place_before(self, layout: PcmLayout, file: Span, wanted: int) -> Place:
        """The last place, up to this sample of the recording, from which reading can start."""
        places, header = self._resumptions, file.at(0, min(layout.header_bytes, _SEARCH_BYTES))
        is_long_and_plain = layout.samples.size > _LONG_BYTES and b"LIST" not in header
        while _could_have_markers(layout) and self._searched < layout.count:
            has_reached = places[-1].true + self._searched - places[-1].stored >= wanted
            if has_reached or (self._searched and len(places) == 1 and is_long_and_plain):
                break
            self._search_on(layout)
        after = bisect_right(places, wanted, key=lambda place: place.true)
        stop = places[after].stored - _SECTOR_SAMPLES if after < len(places) else layout.count
        true, stored = places[after - 1]
        onward = min(wanted - true, stop - stored)
        return Place(true + onward, stored + onward)

    def _search_on(self, layout: PcmLayout) -> None:
        stop_if_abandoned()
        first, offset = self._searched, 2 * self._searched
        end = min(cut_before(layout, offset + _SEARCH_BYTES), 2 * layout.count)
        data = layout.samples.at(offset, end - offset)
        samples = np.frombuffer(data, "<i2" if layout.order == "little" else ">i2", len(data) // 2)
        for start, silence in _markers(layout, offset, samples, one=1):
            last, marker = self._resumptions[-1], first + start
            true = last.true + marker - last.stored + silence
            self._resumptions.append(Place(true, marker + _SECTOR_SAMPLES))
        self._searched = end // 2


def cut_before(layout: PcmLayout, offset: int) -> int:
    """The last offset into the samples, up to this one, that cannot lie inside a marker."""
    return offset - _into_sector(layout, offset) if _could_have_markers(layout) else offset


def expanded(layout: PcmLayout, offset: int, block: Block) -> Iterator[Block]:
    """A block that was read at ``offset``, with silence in place of its markers."""
    done = 0
    if _could_have_markers(layout):
        for start, silence in _markers(layout, offset, block.frames[:, 0], one=_ONE):
            yield Block(block.frames[done:start], block.rate)
            yield Block.silence(block.shape, silence)
            done = start + _SECTOR_SAMPLES
    yield Block(block.frames[done:], block.rate)


def _markers(
    layout: PcmLayout, offset: int, samples: NDArray[Any], one: float
) -> Iterator[tuple[int, int]]:
    """Where each marker starts among samples read at ``offset``, and the samples it stands for."""
    first = -_into_sector(layout, offset) % _SECTOR_BYTES // 2
    aligned = samples[first:]
    sectors = aligned[: len(aligned) - len(aligned) % _SECTOR_SAMPLES].reshape(-1, _SECTOR_SAMPLES)
    for index in np.flatnonzero((np.abs(sectors[:, :_BITS]) == one).all(axis=1)).tolist():
        count = sum(1 << bit for bit in range(_BITS) if sectors[index, bit] > 0)
        if count and not sectors[index, _BITS:].any():
            yield first + index * _SECTOR_SAMPLES, count * _SECTOR_SAMPLES


def _could_have_markers(layout: PcmLayout) -> bool:
    return layout.frame_bytes == layout.width == 2 and layout.header_bytes % 2 == 0


def _into_sector(layout: PcmLayout, offset: int) -> int:
    return (layout.header_bytes + offset) % _SECTOR_BYTES
