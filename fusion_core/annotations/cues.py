"""The markers and regions that recorders and editors put into a WAV file."""

import struct
from collections.abc import Iterator

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.decoding import UnknownEncodingError, decoded
from fusion_core.annotations.document import LabelDocument, Layout
from fusion_core.audio.containers import chunks, wav
from fusion_core.audio.source import Source, Span, open_source
from fusion_core.errors import FileError

_POINT = struct.Struct("<I16xI")  # a marker's id, and its place in samples


def read_cues(
    source: Source, sample_rate: float | None = None, encoding: str | None = None
) -> LabelDocument:
    """A WAV file's markers. Any other file has none. None is the rate that `load_audio` gives."""
    with open_source(source) as span:
        if not chunks.is_wav(span.at(0, 12)) or span.at(0, 4) == b"RIFX":
            return LabelDocument()
        bodies = list(_metadata(span))
        points = next((body[4:] for name, body in bodies if name == b"cue "), b"")
        if len(points) < _POINT.size:
            return LabelDocument()
        stated = next((body[4:8] for name, body in bodies if name == b"fmt "), b"")
        rate = sample_rate or _whole(stated) * wav.wav_part(span).time_expansion
    if not rate:
        raise FileError("The WAV file states no sample rate. Export it again.")
    size.check_size(len(points) // _POINT.size, size.MOST_LABELS, "labels")
    notes = {
        (kind, _whole(note[:4])): note[4:]
        for name, body in bodies
        if name == b"LIST" and body.startswith(b"adtl")
        for kind, note in _notes(body)
    }
    marks = []
    for id, start in _POINT.iter_unpack(points[: len(points) - len(points) % _POINT.size]):
        length = _whole(notes.get((b"ltxt", id), b"")[:4])
        label, note = (_text(notes.get((kind, id), b""), encoding) for kind in (b"labl", b"note"))
        extra = {"comment": note} if note else {}
        marks.append(Annotation(start / rate, (start + length) / rate, label=label, extra=extra))
    return LabelDocument(marks, Layout(sample_rate=rate))


def _metadata(span: Span) -> Iterator[tuple[bytes, bytes]]:
    offset, large_size = 12, None
    for _ in range(chunks.MAX_CHUNKS):
        header = span.at(offset, 8)
        if len(header) < 8:
            return
        name, length = header[:4], _whole(header[4:])
        if name == b"ds64":
            large_size = _whole(span.at(offset + 16, 8))
        elif name == b"data" and length == chunks.UNKNOWN_SIZE and large_size is not None:
            length = large_size
        elif name in (b"fmt ", b"cue ", b"LIST") and length <= size.MOST_MEGABYTES * 10**6:
            yield name, span.at(offset + 8, length)
        offset += 8 + length
        offset += length % 2 and span.at(offset, 1) == b"\0"  # not every writer pads


def _notes(body: bytes) -> Iterator[tuple[bytes, bytes]]:
    offset = 4
    while offset + 8 <= len(body):
        length = _whole(body[offset + 4 : offset + 8])
        yield body[offset : offset + 4], body[offset + 8 : offset + 8 + length]
        offset += 8 + length
        offset += length % 2 and body[offset : offset + 1] == b"\0"


def _whole(field: bytes) -> int:
    return int.from_bytes(field, "little")


def _text(field: bytes, encoding: str | None) -> str:
    try:
        return decoded(b" " * 4 + field.partition(b"\0")[0], encoding)[4:]
    except UnknownEncodingError:
        raise UnknownEncodingError(
            "A marker's text is not UTF-8. Give its encoding, such as cp1252."
        ) from None
