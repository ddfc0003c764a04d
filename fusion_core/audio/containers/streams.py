"""Ogg and MP3: runs of frames, which still play when cut or joined end to end."""

import struct

from fusion_core.audio.containers import tags
from fusion_core.audio.containers.part import Part
from fusion_core.audio.source import Span
from fusion_core.runtime.pool import stop_if_abandoned

_OGG_MAGIC = b"OggS\0"
_OGG_HEADER_BYTES = 27
_FIRST_PAGE = 2
_MPEG1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_XING_HAS_COUNTS = 0b11  # of frames and of bytes


def ogg_part(span: Span) -> Part:
    """The first link of an Ogg chain. Many voice notes leave their last page unmarked."""
    offset, past_first_pages, is_whole = 0, False, False
    while offset < span.size:
        stop_if_abandoned()
        page = span.at(offset, _OGG_HEADER_BYTES + 255)
        if len(page) < _OGG_HEADER_BYTES:
            return Part(span, is_cut=True)
        flags, segments = page[5], page[26]
        if flags & _FIRST_PAGE and past_first_pages:
            return Part(span.between(0, offset), is_cut=not is_whole)
        past_first_pages = not flags & _FIRST_PAGE
        table_end = _OGG_HEADER_BYTES + segments
        end = offset + table_end + sum(page[_OGG_HEADER_BYTES:table_end])
        # After a cut, the next page can begin anywhere, even inside this one.
        offset = end if span.at(end, 5) == _OGG_MAGIC else span.find(_OGG_MAGIC, offset + 1)
        is_whole = end <= offset
    return Part(span, is_cut=not is_whole)


def is_mp3(head: bytes) -> bool:
    """Whether ``head`` opens with the sync word of an MPEG layer III frame."""
    return len(head) >= 4 and head[0] == 0xFF and head[1] & 0xE6 == 0xE2


def is_partial_mp3_frame(frame: bytes, rate: int) -> bool:
    """Whether ``frame`` is shorter than its header says, which the decoder does not mind."""
    if not is_mp3(frame):
        return False
    samples, kbps = (1152, _MPEG1_KBPS) if frame[1] & 0x08 else (576, _MPEG2_KBPS)
    return len(frame) < samples * kbps[frame[2] >> 4] * 1000 // (8 * rate)


def mp3_part(span: Span) -> Part:
    """An MP3 stream, up to the end that its Xing header gives if another stream follows there."""
    frame = span.at(0, 64)
    start = max(frame.find(b"Xing"), frame.find(b"Info"))
    if start < 0 or len(frame) < start + 16:
        return Part(span)
    flags, frame_count, size = struct.unpack_from(">III", frame, start + 4)
    if flags & _XING_HAS_COUNTS != _XING_HAS_COUNTS or not frame_count or not size:
        return Part(span)
    if is_mp3(tags.without_leading(span.between(size)).at(0, 4)):
        span = span.between(0, size)
    return Part(span, states_length=True)
