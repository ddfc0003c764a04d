"""MP4 and Matroska: nested elements that state their sizes, so a cut leaves one overrunning."""

from fusion_core.audio.containers.part import Part
from fusion_core.audio.source import Span
from fusion_core.errors import AudioError
from fusion_core.runtime.pool import stop_if_abandoned

EBML_MAGIC = b"\x1a\x45\xdf\xa3"
_CLUSTER = b"\x1f\x43\xb6\x75"


def mp4_part(span: Span) -> Part:
    """The first recording of a span that begins as MP4, M4A or MOV."""
    offset, has_index, is_cut = 0, False, False
    while len(header := span.at(offset, 16)) >= 8:
        stop_if_abandoned()
        size, name = int.from_bytes(header[:4], "big"), header[4:8]
        if name == b"ftyp" and has_index:
            return Part(span.between(0, offset))
        if size == 1:
            size = int.from_bytes(header[8:], "big")
        has_index |= name == b"moov"
        is_cut = name in (b"mdat", b"moof") and offset + size > span.size
        offset = offset + size if size >= 8 else span.size  # 0 stands for "all the rest"
    if not has_index and span.start == 0 and span.find(b"moov", 0) == span.size:
        raise AudioError(
            "The MP4 or M4A file has no index, so it was cut short or never finished. "
            "Copy or export the whole recording again."
        )
    return Part(span, is_cut=is_cut)


def matroska_part(span: Span) -> Part:
    """The first recording of a span that begins as Matroska or WebM."""
    if _element_end(span, _element_end(span, 0)) == span.size:
        return Part(span)  # a header and one whole segment, which spares reading it all
    span = span.between(0, _next_ebml_header(span))
    offset = 0
    while offset < span.size:
        stop_if_abandoned()
        header = span.at(offset, 12)
        name_width = _width(header)
        size_width = _width(header[name_width:])
        if name_width > 4 or size_width > 8:
            return Part(span)  # padding, or damage that decoding will find
        unknown_size = (1 << 7 * size_width) - 1
        size = int.from_bytes(header[name_width : name_width + size_width], "big") & unknown_size
        if size == unknown_size and header.startswith(_CLUSTER):
            # Only the last cluster can be cut, and there may be millions of blocks before it.
            following = span.find(header[: name_width + size_width], offset + 1)
            if following < span.size:
                offset = following
                continue
        # A live recorder leaves sizes unknown, and then the element's children come next.
        offset += name_width + size_width + (0 if size == unknown_size else size)
    return Part(span, is_cut=offset > span.size)


def _element_end(span: Span, offset: int) -> int:
    """Where an element with a name of 4 bytes ends, going by its stated size."""
    field = span.at(offset + 4, 8)
    width = _width(field)
    return offset + 4 + width + int.from_bytes(field[:width], "big") % (1 << 7 * width)


def _next_ebml_header(span: Span) -> int:
    offset = 0
    while (offset := span.find(EBML_MAGIC, offset + 1)) < span.size:
        header = span.at(offset, 64)
        if b"webm" in header or b"matroska" in header:
            break
    return offset


def _width(number: bytes) -> int:
    """The bytes in an EBML number, which its leading zero bits give."""
    return 9 - number[0].bit_length() if number else 1
