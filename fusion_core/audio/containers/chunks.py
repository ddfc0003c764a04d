"""Named chunks, one of which holds samples and may misstate its size: AIFF, CAF and WAV."""

import re
import struct

from fusion_core.audio.containers import tags
from fusion_core.audio.containers.part import Part
from fusion_core.audio.containers.pcm_layout import ByteOrder
from fusion_core.audio.source import Span

_CHUNK_NAME = re.compile(rb"[A-Za-z_(][ -~]{3}")
_COMMON_METADATA = (b"LIST", b"id3 ", b"ID3 ", b"bext", b"iXML", b"cue ", b"guan")
_LIBSNDFILE_CODECS = (b"GSM ", b"DWVW", b"42n1", b"23ni")  # the last two are little-endian PCM
UNKNOWN_SIZE = 0xFFFFFFFF
MAX_CHUNKS = 1000
_MAX_PADDING = 4096


def is_wav(head: bytes) -> bool:
    """Whether these first 12 bytes open a WAV file."""
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def is_aiff(head: bytes) -> bool:
    """Whether these first 12 bytes open an AIFF file."""
    return head[:4] == b"FORM" and head[8:12] in (b"AIFF", b"AIFC")


def aiff_part(span: Span) -> Part:
    """The first recording of a span that begins as AIFF."""
    found = bodies_up_to(b"SSND", span, "big")
    if b"SSND" not in found:
        return Part.without_samples(span)
    start = found[b"SSND"]
    codec = span.at(found[b"COMM"] + 18, 4) if b"COMM" in found else b""
    needs_libsndfile = codec in _LIBSNDFILE_CODECS
    size = int.from_bytes(span.at(start - 4, 4), "big")
    end = end_of_recording(span, start + size, "big")
    if end is not None and size >= 8:
        return Part(span.between(0, end), needs_libsndfile=needs_libsndfile)
    is_cut = start + size > span.size and size != UNKNOWN_SIZE
    true_size = min(span.size - start, UNKNOWN_SIZE)
    span = span.patched(start - 4, true_size.to_bytes(4, "big"))
    # With a compressed codec, FFmpeg gives up if the outer chunk runs past the file's end.
    span = span.patched(4, min(span.size - 8, UNKNOWN_SIZE).to_bytes(4, "big"))
    if (
        codec == b"GSM "
    ):  # libsndfile stops at the stated number of samples, which is as stale as the size
        span = span.patched(found[b"COMM"] + 2, UNKNOWN_SIZE.to_bytes(4, "big"))
    return Part(span, is_cut=is_cut, has_wrong_length=not is_cut, needs_libsndfile=needs_libsndfile)


def caf_part(span: Span) -> Part:
    """A span that begins as CAF, where a size of -1 is a lawful way to say "all the rest"."""
    chunks = _caf_chunks(span)
    if b"data" not in chunks:
        return Part.without_samples(span)
    if b"desc" in chunks and b"pakt" in chunks:
        span = _with_true_remainder(span, chunks[b"desc"][0], chunks[b"pakt"][0])
    start, size = chunks[b"data"]
    end = start + size
    if size >= 0 and end + 12 <= span.size and not _is_caf_chunk(span.between(end)):
        return Part(span.patched(start - 8, b"\xff" * 8), has_wrong_length=True)
    return Part(span, is_cut=end > span.size)


def _caf_chunks(span: Span) -> dict[bytes, tuple[int, int]]:
    """Where the body of each chunk starts, and its stated size."""
    chunks: dict[bytes, tuple[int, int]] = {}
    offset = 8
    for _ in range(MAX_CHUNKS):
        header = span.at(offset, 12)
        size = int.from_bytes(header[4:], "big", signed=True)
        chunks.setdefault(header[:4], (offset + 12, size))
        if len(header) < 12 or size < 0:
            break
        offset += 12 + size
    return chunks


def _with_true_remainder(span: Span, description: int, table: int) -> Span:
    """The span with a packet table whose count of unused samples agrees with its other counts.

    libsndfile calls the whole last packet unused when it is full, and FFmpeg then drops it.
    """
    per_packet = int.from_bytes(span.at(description + 20, 4), "big")
    packets, valid, priming, stated = struct.unpack(">qqii", span.at(table, 24).ljust(24, b"\0"))
    remainder = packets * per_packet - priming - valid
    if remainder == stated or not 0 <= remainder < per_packet:
        return span
    return span.patched(table + 20, remainder.to_bytes(4, "big"))


def _is_caf_chunk(span: Span) -> bool:
    # The top half of a metadata chunk's size is always zero. One pad byte may come first.
    header = span.at(0, 9).removeprefix(b"\0")
    return bool(_CHUNK_NAME.match(header)) and not any(header[4:8])


def bodies_up_to(last: bytes, span: Span, order: ByteOrder, offset: int = 12) -> dict[bytes, int]:
    """Where the body of each chunk starts."""
    starts: dict[bytes, int] = {}
    for _ in range(MAX_CHUNKS):
        header = span.at(offset, 8)
        if len(header) < 8 or last in starts:
            break
        starts.setdefault(header[:4], offset + 8)
        size = int.from_bytes(header[4:], order)
        offset += 8 + size + size % 2
    return starts


def end_of_recording(span: Span, samples_end: int, order: ByteOrder) -> int | None:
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
            return next_recording(span, offset)
    return None


def _starts_with_chunk(span: Span, order: ByteOrder) -> bool:
    """Samples can spell a name, but hardly also a size that leads to the end or another name."""
    end = 8 + int.from_bytes(span.at(4, 4), order)
    after = span.at(end, 8).lstrip(b"\0")
    leads_on = len(after) < 4 or _CHUNK_NAME.match(after) or after.startswith((b"ID3", b"TAG"))
    return bool(_CHUNK_NAME.match(span.at(0, 4)) and end <= span.size and leads_on)


def next_recording(span: Span, offset: int) -> int:
    """Where the next file of the same kind begins, or else the end."""
    magic = span.at(0, 4)
    while (offset := span.find(magic, offset)) < span.size:
        head = span.at(offset, 12)
        if is_wav(head) or is_aiff(head):
            break
        offset += 1
    return offset
