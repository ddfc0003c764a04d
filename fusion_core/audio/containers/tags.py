"""ID3 and APE tags, which taggers attach to any format and decoders mistake for damage."""

from fusion_core.audio.source import Span
from fusion_core.runtime.pool import stop_if_abandoned

_ID3V1_BYTES = 128
_APE_HEADER_BYTES = 32


def without_leading(span: Span) -> Span:
    """``span`` from its first byte that is not in a tag."""
    while length := _leading_length(span.at(0, _APE_HEADER_BYTES)):
        stop_if_abandoned()
        span = span.between(length)
    return span


def without_trailing(span: Span) -> Span:
    """``span`` up to its closing tags."""
    # The same three letters turn up inside an APE tag's "APETAGEX".
    last = span.at(span.size - _ID3V1_BYTES, _ID3V1_BYTES)
    if last.startswith(b"TAG") and not last.startswith(b"TAGEX"):
        span = span.between(0, span.size - _ID3V1_BYTES)
    footer = span.at(span.size - _APE_HEADER_BYTES, _APE_HEADER_BYTES)
    if footer.startswith(b"APETAGEX"):
        has_header = footer[23] >> 7
        length = int.from_bytes(footer[12:16], "little") + has_header * _APE_HEADER_BYTES
        if length < span.size:
            span = span.between(0, span.size - length)
    return span


def _leading_length(head: bytes) -> int:
    if head[:4] in (b"ID3\2", b"ID3\3", b"ID3\4") and len(head) >= 10 and max(head[6:10]) < 128:
        body = sum(byte << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=True))
        has_footer = head[5] & 0x10
        return body + (20 if has_footer else 10)
    if head.startswith(b"APETAGEX"):
        return _APE_HEADER_BYTES + int.from_bytes(head[12:16], "little")
    return _ID3V1_BYTES if head.startswith(b"TAG") else 0
