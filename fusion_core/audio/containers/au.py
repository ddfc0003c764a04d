"""AU: a fixed header, then samples."""

from fusion_core.audio.containers.part import Part
from fusion_core.audio.containers.pcm_layout import ByteOrder
from fusion_core.audio.source import Span

MAGIC, LITTLE_ENDIAN_MAGIC = b".snd", b"dns."
_HEADER_BYTES = 24
_UNKNOWN_SIZE = 0xFFFFFFFF  # a lawful way to say "all the rest"
_TELEPHONY_ENCODINGS = (23, 25, 26)  # G.721, and G.723 at 24 and 40 kbit/s


def au_part(span: Span) -> Part:
    """The first recording of a span that begins as AU."""
    magic = span.at(0, 4)
    order: ByteOrder = "big" if magic == MAGIC else "little"
    start, size, encoding = (int.from_bytes(span.at(offset, 4), order) for offset in (4, 8, 12))
    if magic == MAGIC and encoding not in _TELEPHONY_ENCODINGS:
        return Part(span)  # FFmpeg reads to the end, and gives the stated length to compare
    end = span.size if size == _UNKNOWN_SIZE else start + size
    if end >= _HEADER_BYTES and span.at(end, 4) == magic:
        span = span.between(0, end)
    whole = span.patched(8, _UNKNOWN_SIZE.to_bytes(4, "big"))
    return Part(
        whole, is_cut=end > span.size, has_wrong_length=end < span.size, needs_libsndfile=True
    )
