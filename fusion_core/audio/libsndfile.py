"""libsndfile, for the telephone codecs that FFmpeg misreads and the formats that it lacks.

FFmpeg gives G.721 and G.723 up to 4 dB low, takes NMS ADPCM for AMR, and miscounts GSM in AIFF.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fusion_core.audio.blocks import BLOCK_SAMPLES, Block
from fusion_core.audio.containers import Part
from fusion_core.audio.failures import NoTrackError
from fusion_core.audio.reader import reading
from fusion_core.audio.shape import Shape


def measure(part: Part) -> tuple[Shape, int]:
    """The shape, and the samples per channel. A fixed bit rate tells them without decoding."""
    with _open(part) as file:
        return Shape(file.samplerate, file.channels), file.frames


def blocks(part: Part) -> Iterator[tuple[Block, int]]:
    """The part's audio, each block with about as many bytes as it took."""
    with _open(part) as file:
        while len(frames := file.read(BLOCK_SAMPLES // file.channels, "float32", always_2d=True)):
            yield Block(frames, file.samplerate), part.span.size * len(frames) // file.frames


@contextmanager
def _open(part: Part) -> Iterator[Any]:
    import soundfile  # few files need it, so the others do not wait for it to load

    class Stream(soundfile.SoundFile):
        def seekable(self) -> bool:
            return False  # or each read ends with a seek, which some codecs refuse

    try:
        with reading(part.span) as reader, Stream(reader, "r") as file:
            Shape(file.samplerate, file.channels).check()
            yield file
    except soundfile.SoundFileError as error:
        raise NoTrackError(
            "The file's header is damaged, or its codec is not supported. "
            "Export it as WAV, FLAC or MP3."
        ) from error
