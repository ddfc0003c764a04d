"""WAV, Wave64, AIFF and CAF: named chunks, one of which holds samples and may misstate its size."""

import re
from dataclasses import replace
from typing import Literal

from fusion_core.audio.containers import tags
from fusion_core.audio.containers.part import Part
from fusion_core.audio.shape import Shape
from fusion_core.audio.source import Span

ByteOrder = Literal["little", "big"]

_CHUNK_NAME = re.compile(rb"[A-Za-z_(][ -~]{3}")
_COMMON_METADATA = (b"LIST", b"id3 ", b"ID3 ", b"bext", b"iXML", b"cue ", b"guan")
_UNKNOWN_SIZE = 0xFFFFFFFF
_PIPED_SIZES = range(0x7FFF0000, 0x80000100)  # what other programs write for "unknown"
_TELEPHONY_TAGS = (0x38, 0x40)  # NMS ADPCM and G.721
_MAX_CHUNKS = 1000
_MAX_PADDING = 4096


def is_wav(head: bytes) -> bool:
    """Whether these first 12 bytes open a WAV file."""
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def is_aiff(head: bytes) -> bool:
    """Whether these first 12 bytes open an AIFF file."""
    return head[:4] == b"FORM" and head[8:12] in (b"AIFF", b"AIFC")


def wav_part(span: Span) -> Part:
    """The first recording of a span that begins as WAV."""
    order: ByteOrder = "big" if span.at(0, 4) == b"RIFX" else "little"
    found = _chunks_up_to(b"data", span, order)
    fields = span.at(found[b"fmt "], 8) if b"fmt " in found else b""
    if len(fields) == 8:
        Shape(int.from_bytes(fields[4:], order), int.from_bytes(fields[2:4], order)).check()
    if b"data" not in found:
        return Part(span)
    start = found[b"data"]
    size = int.from_bytes(span.at(start - 4, 4), order)
    if b"ds64" in found and size == _UNKNOWN_SIZE:
        size = int.from_bytes(span.at(found[b"ds64"] + 8, 8), order)
    # Larger packets than the default, because each one costs a trip through Python.
    options = {"max_size": str(1 << 18)}
    is_telephony = int.from_bytes(fields[:2], order) in _TELEPHONY_TAGS
    part = Part(span, is_big_endian=order == "big", is_telephony=is_telephony, options=options)
    end = _end_of_recording(span, start + size, order)
    if end is not None:
        return replace(part, span=span.between(0, end))
    is_cut = start + size > span.size and size != _UNKNOWN_SIZE and size not in _PIPED_SIZES
    span = span.between(0, _next_recording(span, start))
    if is_telephony:  # libsndfile cannot be told to ignore the length
        span = span.patched(start - 4, min(span.size - start, _UNKNOWN_SIZE).to_bytes(4, order))
    options = options | {"ignore_length": "1"}
    return replace(part, span=span, is_cut=is_cut, has_wrong_length=not is_cut, options=options)


def aiff_part(span: Span) -> Part:
    """The first recording of a span that begins as AIFF."""
    found = _chunks_up_to(b"SSND", span, "big")
    if b"SSND" not in found:
        return Part(span)
    start = found[b"SSND"]
    is_gsm = b"COMM" in found and span.at(found[b"COMM"] + 18, 4) == b"GSM "
    size = int.from_bytes(span.at(start - 4, 4), "big")
    end = _end_of_recording(span, start + size, "big")
    if end is not None and size >= 8:
        return Part(span.between(0, end), is_telephony=is_gsm)
    is_cut = start + size > span.size and size != _UNKNOWN_SIZE
    true_size = min(span.size - start, _UNKNOWN_SIZE)
    span = span.patched(start - 4, true_size.to_bytes(4, "big"))
    # With a compressed codec, FFmpeg gives up if the outer chunk runs past the file's end.
    span = span.patched(4, min(span.size - 8, _UNKNOWN_SIZE).to_bytes(4, "big"))
    if is_gsm:  # libsndfile stops at the stated number of samples, which is as stale as the size
        span = span.patched(found[b"COMM"] + 2, _UNKNOWN_SIZE.to_bytes(4, "big"))
    return Part(span, is_cut, not is_cut, is_telephony=is_gsm)


def wave64_part(span: Span) -> Part:
    """A span that begins as Wave64, whose chunks have 16-byte names and count their headers."""
    offset = 40
    for _ in range(_MAX_CHUNKS):
        header = span.at(offset, 24)
        size = int.from_bytes(header[16:], "little")
        end = offset + size + -size % 8
        if header.startswith(b"data"):
            if offset + size > span.size:
                return Part(span, is_cut=True)
            next_size = int.from_bytes(span.at(end + 16, 8), "little")
            if end + 24 <= span.size and not 24 <= next_size <= span.size - end:
                true_size = (span.size - offset).to_bytes(8, "little")
                return Part(span.patched(offset + 16, true_size), has_wrong_length=True)
            break
        offset = end
    return Part(span)


def caf_part(span: Span) -> Part:
    """A span that begins as CAF, where a size of -1 is a lawful way to say "all the rest"."""
    offset = 8
    for _ in range(_MAX_CHUNKS):
        header = span.at(offset, 12)
        size = int.from_bytes(header[4:], "big", signed=True)
        end = offset + 12 + size
        if header.startswith(b"data"):
            if size >= 0 and end + 12 <= span.size and not _is_caf_chunk(span.between(end)):
                return Part(span.patched(offset + 4, b"\xff" * 8), has_wrong_length=True)
            return Part(span, is_cut=end > span.size)
        offset = end
    return Part(span)


def _is_caf_chunk(span: Span) -> bool:
    # The top half of a metadata chunk's size is always zero. One pad byte may come first.
    header = span.at(0, 9).removeprefix(b"\0")
    return bool(_CHUNK_NAME.match(header)) and not any(header[4:8])


def _chunks_up_to(last: bytes, span: Span, order: ByteOrder) -> dict[bytes, int]:
    """Where the body of each chunk starts."""
    starts: dict[bytes, int] = {}
    offset = 12
    for _ in range(_MAX_CHUNKS):
        header = span.at(offset, 8)
        if len(header) < 8 or last in starts:
            break
        starts.setdefault(header[:4], offset + 8)
        size = int.from_bytes(header[4:], order)
        offset += 8 + size + size % 2
    return starts


def _end_of_recording(span: Span, samples_end: int, order: ByteOrder) -> int | None:
    """The end of any metadata after the samples, or None if they do not end at ``samples_end``."""
    if samples_end > span.size:
        return None
    # An odd-sized chunk should be followed by a pad byte, but not every writer adds it.
    for offset in (samples_end, samples_end + samples_end % 2):
        rest = tags.without_leading(span.between(offset))
        head = rest.at(0, _MAX_PADDING + 1)
        if is_wav(head) or is_aiff(head):
            return offset
        if len(head) < 8 or (len(head) <= _MAX_PADDING and not any(head)):
            return span.size
        if head[:4] in _COMMON_METADATA or _starts_with_chunk(rest, order):
            return _next_recording(span, offset)
    return None


def _starts_with_chunk(span: Span, order: ByteOrder) -> bool:
    """Samples can spell a name, but hardly also a size that leads to the end or another name."""
    end = 8 + int.from_bytes(span.at(4, 4), order)
    after = span.at(end, 8).lstrip(b"\0")
    leads_on = len(after) < 4 or _CHUNK_NAME.match(after) or after.startswith((b"ID3", b"TAG"))
    return bool(_CHUNK_NAME.match(span.at(0, 4)) and end <= span.size and leads_on)


def _next_recording(span: Span, offset: int) -> int:
    magic = span.at(0, 4)
    while (offset := span.find(magic, offset)) < span.size:
        head = span.at(offset, 12)
        if is_wav(head) or is_aiff(head):
            break
        offset += 1
    return offset
