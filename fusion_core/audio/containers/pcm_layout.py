"""How plain samples lie in a WAV or Wave64 file.

FFmpeg takes a sample's valid bits for its width, which turns padded samples into garbage.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio.shape import Shape
from fusion_core.audio.source import Span
from fusion_core.runtime.pool import stop_if_abandoned

ByteOrder = Literal["little", "big"]

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COOL_EDIT_FLOAT = b"\2\0\1\0"  # follows the format of what claims to be 32-bit integers
# S/PDIF, and DTS in 14 and 16 bits: compressed surround sound that poses as 16-bit stereo.
_SURROUND_MARKS = (b"\x72\xf8\x1f\x4e", b"\xff\x1f\x00\xe8", b"\xfe\x7f\x01\x80")
_PROBE_BYTES = 1 << 16
_PROBE_SAMPLES = 4096


@dataclass(frozen=True)
class PcmLayout:
    """Interleaved samples, each in the first ``width`` of ``stride`` bytes."""

    samples: Span
    header_bytes: int  # from the start of the file to the samples
    shape: Shape
    order: ByteOrder
    stride: int
    width: int
    is_float: bool = False
    float_scale: float = 1.0  # brings full scale to 1
    missing_bytes: int = 0  # against what the header states

    @property
    def frame_bytes(self) -> int:
        """The size of one sample of every channel."""
        return self.stride * self.shape.channels

    @property
    def count(self) -> int:
        """The number of samples of each channel that are stored."""
        return self.samples.size // self.frame_bytes


def pcm_layout(fields: bytes, order: ByteOrder, file: Span, start: int) -> PcmLayout | None:
    """The layout of a file's bytes from ``start`` on, or None if they need a decoder.

    ``fields`` is the body of the format chunk.
    """

    def field(offset: int, size: int) -> int:
        return int.from_bytes(fields[offset : offset + size], order)

    tag, shape = field(0, 2), Shape(field(4, 4), field(2, 2))
    frame_bytes, width = field(12, 2), (field(14, 2) + 7) // 8
    if tag == _EXTENSIBLE:
        tag = field(24, 2) or field(24, 4)  # writers of big-endian files differ
    if tag not in (_INTEGER, _FLOAT) or not 1 <= width <= 8:
        return None
    shape.check()
    samples = file.between(start)
    layout = PcmLayout(samples, start, shape, order, width, width, is_float=tag == _FLOAT)
    if layout.is_float:
        return layout if width in (4, 8) else None
    if width == 4 and fields[16:] == _COOL_EDIT_FLOAT:
        return None
    if width == shape.channels == 2 and _holds_surround(samples):
        return None
    stride, remainder = divmod(frame_bytes, shape.channels)
    return _padded(layout, stride) if width < stride <= 8 and not remainder else layout


def _holds_surround(samples: Span) -> bool:
    opening = samples.at(0, _PROBE_BYTES)
    return any(opening.count(mark) > 1 for mark in _SURROUND_MARKS)


def _padded(layout: PcmLayout, stride: int) -> PcmLayout:
    """Samples in more bytes than they need. Only their values tell where the padding is."""
    words = _first_sound(layout.samples, stride)
    if layout.order == "big":
        words = words[:, ::-1]
    widened = replace(layout, stride=stride, width=stride)
    if not words[:, : stride - layout.width].any():
        return widened  # below the sample, as the standard has it
    if (layout.width, stride, layout.order) == (3, 4, "little"):
        if np.isin(words[:, 3], (0, 255)).all():
            return replace(layout, stride=stride)  # above it, as arecord writes
        with np.errstate(invalid="ignore"):
            is_cool_edit_float = (np.abs(words.view("<f4")) < 2**25).all()
        if is_cool_edit_float:
            return replace(widened, is_float=True, float_scale=2**-23)
    # With 16 bits or fewer, a wrong frame size is likelier than padding that is not zero.
    return widened if layout.width > 2 else layout


def _first_sound(samples: Span, stride: int) -> NDArray[np.uint8]:
    """``[sample, byte]`` for the first few thousand samples that are not zero."""
    found, step = np.empty((0, stride), np.uint8), _PROBE_BYTES * stride
    for offset in range(0, samples.size, step):
        stop_if_abandoned()
        data = samples.at(offset, step)
        words = np.frombuffer(data, np.uint8, len(data) // stride * stride).reshape(-1, stride)
        if words.any():
            found = np.vstack([found, words[words.any(axis=1)]])
        if len(found) >= _PROBE_SAMPLES:
            break
    return found
