"""Splitting a file into the recordings that were joined to make it."""

from fusion_core.audio.containers import au, boxes, chunks, flac, rare, streams, tags, wav
from fusion_core.audio.containers.part import Part
from fusion_core.audio.source import Span
from fusion_core.errors import AudioError
from fusion_core.runtime.pool import stop_if_abandoned

_MAX_PARTS = 10_000


def split_parts(file: Span) -> list[Part]:
    """The recordings in ``file``, in order and without their tags. Most files hold one."""
    parts: list[Part] = []
    rest = tags.without_trailing(file)
    while (rest := tags.without_leading(rest)).size:
        stop_if_abandoned()
        if len(parts) == _MAX_PARTS:
            raise AudioError(
                f"The file joins more than {_MAX_PARTS:,} recordings. Export it as a single one."
            )
        parts.append(_first_part(rest))
        rest = rest.between(parts[-1].span.size + parts[-1].trailing_bytes)
    return parts


def _first_part(span: Span) -> Part:
    head = span.at(0, 12)
    if chunks.is_wav(head):
        return wav.wav_part(span)
    if chunks.is_aiff(head):
        return chunks.aiff_part(span)
    if head.startswith(b"riff"):
        return wav.wave64_part(span)
    if head.startswith(b"caff"):
        return chunks.caf_part(span)
    if head.startswith((au.MAGIC, au.LITTLE_ENDIAN_MAGIC)):
        return au.au_part(span)
    if head.startswith(b"OggS"):
        return streams.ogg_part(span)
    if head.startswith(b"fLaC"):
        return flac.flac_part(span)
    if streams.is_mp3(head):
        return streams.mp3_part(span)
    if head[4:8] == b"ftyp":
        return boxes.mp4_part(span)
    if head.startswith(boxes.EBML_MAGIC):
        return boxes.matroska_part(span)
    return Part(span, needs_libsndfile=rare.is_rare(span))
