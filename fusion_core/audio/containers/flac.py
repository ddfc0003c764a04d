"""FLAC: a header, then numbered frames."""

from fusion_core.audio.containers.part import Part
from fusion_core.audio.source import Span

_OPENINGS = (b"fLaC\0\0\0\x22", b"fLaC\x80\0\0\x22")
_FIXED_SYNC, _VARIABLE_SYNC = b"\xff\xf8", b"\xff\xf9"
_LONGEST_HEADER = 16
_SEARCHED_BYTES = 2 << 20  # a smaller file is quicker to search than to probe
_PROBE_BYTES = 1 << 16
_MAX_METADATA_BLOCKS = 1000
# The code for each sample size in a frame's header. 0 leaves it to the stream's header.
_DEPTHS = {1: 8, 2: 12, 4: 16, 5: 20, 6: 24, 7: 32}


def flac_part(span: Span) -> Part:
    """A FLAC stream, up to the header of the next one."""
    shortest, longest = (int.from_bytes(span.at(offset, 2), "big") for offset in (8, 10))
    sample_count = int.from_bytes(span.at(21, 5), "big") % (1 << 36)
    first_frame = _after_metadata(span)
    sync = span.at(first_frame, 2)
    samples_per_number = longest if sync == _FIXED_SYNC else 1
    numbers = (
        _probed_numbers(span.between(first_frame), sync) if span.size > _SEARCHED_BYTES else []
    )
    # Frames that count up to the stated length are one stream, which spares reading it all.
    is_one_stream = (
        bool(numbers)
        and numbers == sorted(numbers)
        and 0 < sample_count - numbers[-1] * samples_per_number <= longest
    )
    return Part(
        span if is_one_stream else span.between(0, _next_stream(span)),
        has_wrong_length=sample_count == 0,
        # Before 2007, blocks of varying size had the sync word that now means a fixed size.
        has_false_timestamps=sync == _FIXED_SYNC and shortest != longest,
    )


def frame_depth(frame: bytes) -> int | None:
    """The bits per sample that a frame states for itself."""
    return _DEPTHS.get(frame[3] >> 1 & 7) if _frame_number(frame) is not None else None


def with_depth(stream_info: bytes, depth: int) -> bytes:
    """The stream's header, stating another number of bits per sample."""
    field = int.from_bytes(stream_info[12:14], "big") & ~0x1F0 | (depth - 1) << 4
    return stream_info[:12] + field.to_bytes(2, "big") + stream_info[14:]


def _next_stream(span: Span) -> int:
    end = span.find(b"fLaC", 4)
    while end < span.size and span.at(end, 8) not in _OPENINGS:
        end = span.find(b"fLaC", end + 4)
    return end


def _after_metadata(span: Span) -> int:
    offset = 4
    for _ in range(_MAX_METADATA_BLOCKS):
        header = span.at(offset, 4)
        offset += 4 + int.from_bytes(header[1:], "big")
        if not header or header[0] & 0x80:
            break
    return offset


def _probed_numbers(frames: Span, sync: bytes) -> list[int]:
    """The number of the last frame before each of a few places, which end with the span.

    The places close up towards the start, so that a second stream's count shows as a fall.
    """
    model = frames.at(0, 4)
    numbers, end = [], frames.size
    while len(model) == 4 and end > frames.size // 16:
        data = frames.between(max(end - _PROBE_BYTES, 0), end).at(0, _PROBE_BYTES)
        offset = len(data)
        while (offset := data.rfind(sync, 0, offset)) >= 0:
            header = data[offset : offset + _LONGEST_HEADER]
            number = _frame_number(header)
            # A checksum of 8 bits alone would let some samples pass for a header.
            if number is not None and (header[2] & 15, header[3] & 15) == (
                model[2] & 15,
                model[3] & 15,
            ):
                numbers.append(number)
                break
        end = end * 2 // 3
    return numbers[::-1]


def _frame_number(header: bytes) -> int | None:
    """The number in a frame's header, or None if these bytes are no such header."""
    if len(header) < 6 or header[:2] not in (_FIXED_SYNC, _VARIABLE_SYNC):
        return None
    leading_ones = 8 - (header[4] ^ 0xFF).bit_length()  # the number is coded as UTF-8 is
    number, end = header[4] & 0x7F >> leading_ones, 4 + max(leading_ones, 1)
    for byte in header[5:end]:
        number = number << 6 | byte & 0x3F
    end += {6: 1, 7: 2}.get(header[2] >> 4, 0) + {12: 1, 13: 2, 14: 2}.get(header[2] & 15, 0)
    return number if end < len(header) and _checksum(header[:end]) == header[end] else None


def _checksum(data: bytes) -> int:
    remainder = 0
    for byte in data:
        remainder ^= byte
        for _ in range(8):
            remainder = remainder << 1 ^ (0x107 if remainder & 0x80 else 0)
    return remainder
