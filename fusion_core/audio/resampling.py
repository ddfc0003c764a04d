"""A change of sample rate, by FFmpeg."""

from collections.abc import Iterable, Iterator

import av
import numpy as np

from fusion_core.audio.clip import Samples
from fusion_core.audio.failures import as_audio_error
from fusion_core.audio.shape import Shape


def resampled(pieces: Iterable[Samples], shape: Shape, rate: int) -> Iterator[Samples]:
    """Consecutive ``[sample, channel]`` pieces of this shape, at another rate."""
    # One resampler a channel, because FFmpeg's handling of layouts would remix them.
    with as_audio_error():
        resamplers = [av.AudioResampler("flt", "mono", rate) for _ in range(shape.channels)]
        for piece in pieces:
            yield _resample(resamplers, [_mono_frame(channel, shape.rate) for channel in piece.T])
        yield _resample(resamplers, [None] * shape.channels)


def _resample(resamplers: list[av.AudioResampler], frames: list[av.AudioFrame | None]) -> Samples:
    nothing = np.empty((1, 0), np.float32)
    channels = [
        np.hstack([nothing, *(out.to_ndarray() for out in resampler.resample(frame))])
        for resampler, frame in zip(resamplers, frames, strict=True)
    ]
    return np.vstack(channels, dtype=np.float32).T


def _mono_frame(channel: Samples, rate: int) -> av.AudioFrame:
    frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(channel[None]), "flt", "mono")
    frame.sample_rate = rate
    return frame
