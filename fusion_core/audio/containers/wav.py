"""WAV and Wave64: where the samples are, whatever the header says, and how they lie."""

from dataclasses import replace

from fusion_core.audio.containers import chunks, guano
from fusion_core.audio.containers.chunks import MAX_CHUNKS, UNKNOWN_SIZE
from fusion_core.audio.containers.part import Part
from fusion_core.audio.containers.pcm_layout import ByteOrder, pcm_layout
from fusion_core.audio.shape import Shape
from fusion_core.audio.source import Span

_PIPED_SIZES = range(0x7FFF0000, 0x80000100)  # what other programs write for "unknown"
_TELEPHONY_TAGS = (0x38, 0x40)  # NMS ADPCM and G.721
_FORMAT_BYTES = 40
_MAX_GUANO_BYTES = 1 << 20


def wav_part(span: Span) -> Part:
    """The first recording of a span that begins as WAV."""
    order: ByteOrder = "big" if span.at(0, 4) == b"RIFX" else "little"
    found = chunks.bodies_up_to(b"data", span, order)
    fields = _body(span, found.get(b"fmt "), order, _FORMAT_BYTES)
    if b"data" in found and not fields:  # a few writers put the format last
        last = chunks.bodies_up_to(b"fmt ", span, order).get(b"fmt ")
        fields = _body(span, last, order, _FORMAT_BYTES)
    if len(fields) < 8:
        return Part.without_samples(span)
    rate = int.from_bytes(fields[4:8], order)
    Shape(rate, int.from_bytes(fields[2:4], order)).check()
    if b"data" not in found:
        return Part.without_samples(span)

    start = found[b"data"]
    size_field = start - 4, 4  # where, and how wide
    if b"ds64" in found and span.at(*size_field) == b"\xff" * 4:
        size_field = found[b"ds64"] + 8, 8
    size = int.from_bytes(span.at(*size_field), order)
    part = _with_true_size(span, start, size, order)
    samples = part.span.between(start)
    # Told less than there is, FFmpeg looks for chunks in the rest, 8 bytes of silence at a time.
    true_size = min(samples.size, 256 ** size_field[1] - 1).to_bytes(size_field[1], order)

    pcm = pcm_layout(fields, order, part.span, start)
    if not pcm and b"fmt " not in found:
        return Part(span)  # FFmpeg must see the format, after the samples
    if pcm and part.is_cut:
        pcm = replace(pcm, missing_bytes=size - samples.size)
    metadata = _guano(span, found, part.span.size, order)
    is_telephony = int.from_bytes(fields[:2], order) in _TELEPHONY_TAGS
    return replace(
        part,
        span=part.span.patched(size_field[0], true_size),
        pcm=pcm,
        needs_libsndfile=not pcm and (is_telephony or order == "big"),
        time_expansion=guano.time_expansion(metadata, rate),
        # Larger packets than the default, because each one costs a trip through Python.
        options={"ignore_length": "1", "max_size": str(1 << 18)},
    )


def _with_true_size(span: Span, start: int, size: int, order: ByteOrder) -> Part:
    """A part that ends with the samples, which begin at ``start`` and claim ``size`` bytes."""
    if size in (span.size, span.size - 8):  # the recorder counted the header too
        return Part(span)
    end = chunks.end_of_recording(span, start + size, order)
    if end is not None:
        return Part(span.between(0, start + size), trailing_bytes=end - start - size)
    is_cut = start + size > span.size and size != UNKNOWN_SIZE and size not in _PIPED_SIZES
    span = span.between(0, chunks.next_recording(span, start))
    return Part(span, is_cut=is_cut, has_wrong_length=not is_cut)


def _guano(span: Span, before: dict[bytes, int], samples_end: int, order: ByteOrder) -> bytes:
    """The GUANO text, from ``before`` the samples or from after them."""
    has_pad = span.at(samples_end, 1) == b"\0"
    after = chunks.bodies_up_to(b"guan", span, order, samples_end + has_pad)
    return _body(span, (after | before).get(b"guan"), order, _MAX_GUANO_BYTES)


def _body(span: Span, start: int | None, order: ByteOrder, most: int) -> bytes:
    if start is None:
        return b""
    return span.at(start, min(int.from_bytes(span.at(start - 4, 4), order), most))


def wave64_part(span: Span) -> Part:
    """A span that begins as Wave64, whose chunks have 16-byte names and count their headers."""
    offset, fields = 40, b""
    for _ in range(MAX_CHUNKS):
        header = span.at(offset, 24)
        size = int.from_bytes(header[16:], "little")
        if header.startswith(b"fmt "):
            fields = span.at(offset + 24, min(size - 24, _FORMAT_BYTES))
        if header.startswith(b"data"):
            return _wave64_samples(span, offset, size, fields)
        offset += size + -size % 8
    return Part(span)


def _wave64_samples(span: Span, offset: int, size: int, fields: bytes) -> Part:
    part, end = Part(span, is_cut=offset + size > span.size), offset + size + -size % 8
    next_size = int.from_bytes(span.at(end + 16, 8), "little")
    if size < 24 or (end + 24 <= span.size and not 24 <= next_size <= span.size - end):
        size = span.size - offset
        part = Part(span.patched(offset + 16, size.to_bytes(8, "little")), has_wrong_length=True)
    pcm = pcm_layout(fields, "little", span.between(0, offset + size), offset + 24)
    return replace(part, pcm=pcm)
