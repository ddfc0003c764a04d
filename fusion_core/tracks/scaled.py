"""A recording as if it were played at the speed of a human voice, and its pictures at that speed.

A bat's call that is slowed 256 times, or a rumble that is sped up 8 times, suits the same windows
as speech. So the trackers have one set of constants, in *scaled* hertz and frames.
"""

import math
from dataclasses import dataclass

import numpy as np
import soxr

from fusion_core.audio.arrays import Signal
from fusion_core.audio.excerpt import Excerpt
from fusion_core.errors import SettingsError
from fusion_core.fusion.fuser import Fuser
from fusion_core.results import Axis, Power, Spectrogram
from fusion_core.settings import Settings

FRAME_RATE = 200  # a scaled second
ROW_HERTZ = 7.8125  # scaled
SETTINGS = Settings(windows=(0.1, 0.02), method="adaptive", freq_step=ROW_HERTZ)

_MARGIN_FRAMES = 40  # of sound on each side of a picture, for its windows and the resampler
_PASSED = 0.92  # the share of a band that resampling leaves as it was
_MOST_SAMPLES = 1e7  # in a scaled second, of which a few are held at once
_RATE_STEP = 1000  # keeps the frames and the rows exact
_UNIT = 0.00021  # by Parseval, a frame of the picture sums to this × the mean square × the rate²


@dataclass(frozen=True, eq=False)
class Scaled:
    """A recording with its frequencies divided by ``scale``, and its times multiplied by it.

    Attributes:
        top: The highest frequency that is wanted, in scaled hertz.
    """

    signal: Signal
    sample_rate: float
    scale: float
    top: float

    def __post_init__(self) -> None:
        if self.sample_rate / self.scale > _MOST_SAMPLES:
            raise SettingsError(
                f"Frequencies this low cannot be tracked at {self.sample_rate:g} samples a second. "
                "Raise the highest pitch or the ceiling, or resample the recording."
            )

    @property
    def rate(self) -> int:
        """The scaled sample rate of the pictures."""
        needed = min(2 * self.top / _PASSED, self.sample_rate / self.scale)
        return math.ceil(needed / _RATE_STEP) * _RATE_STEP

    @property
    def n_rows(self) -> int:
        """The pictures' height. They start at 0 Hz."""
        return math.floor(min(self.top, self.sample_rate / self.scale / 2) / ROW_HERTZ) + 1

    def times(self, frames: range, stride: int = 1) -> Axis:
        """These frames' centres in the recording's seconds, counting every ``stride``-th."""
        return np.arange(frames.start, frames.stop) * stride / (FRAME_RATE * self.scale)

    def frames_between(self, start: float | None, end: float | None, stride: int = 1) -> range:
        """The frames of a span, within the samples held. A very short one has its nearest."""
        span, per_second = Excerpt.of(start, end), FRAME_RATE * self.scale / stride
        first = max(span.start, self.signal.first / self.sample_rate)
        last = min(span.end, self.signal.stop / self.sample_rate)
        if first >= last:
            raise SettingsError(
                f"The start, {first:g} s, is not before the end, {last:g} s. "
                "Choose a span inside the recording."
            )
        frames = range(math.ceil(first * per_second - 1e-6), int(last * per_second + 1e-6) + 1)
        nearest = round((first + last) / 2 * per_second)
        return frames or range(nearest, nearest + 1)

    def power(self, frames: range, quietest: float = 0.0) -> Power:
        """``[row, frame]``, in which a frame's sum is near the sound's mean square.

        It is all zeros, at no cost, if no sample's square passes ``quietest``.
        """
        samples = self._samples(frames)
        peak = float(np.abs(samples).max())
        if peak**2 <= quietest:
            return np.zeros((self.n_rows, len(frames)), np.float32)
        own = range(_MARGIN_FRAMES, _MARGIN_FRAMES + len(frames))
        return self.picture(samples / peak, own)[: self.n_rows] * np.float32(peak**2)

    def picture(self, samples: Power, frames: range) -> Power:
        """These frames of the fusion of scaled samples, in the units of `power`."""
        fused: Spectrogram = Fuser(samples, self.rate, SETTINGS).fuse_frames(frames).fused
        return fused.power / np.float32(_UNIT * self.rate**2)

    def _samples(self, frames: range) -> Power:
        """``[channel, sample]`` at `rate`, from a margin before the frames to one after them."""
        per_frame = self.sample_rate / (FRAME_RATE * self.scale)
        first = round((frames.start - _MARGIN_FRAMES) * per_frame)
        size = math.ceil((len(frames) + 2 * _MARGIN_FRAMES) * per_frame)
        own_rate = self.sample_rate / self.scale
        channels = (centred(self.signal, each, first, size) for each in channels_of(self.signal))
        return np.array([soxr.resample(each, own_rate, self.rate) for each in channels])


def channels_of(signal: Signal) -> range:
    """The indices of its channels."""
    return range(len(signal.channels))


def centred(signal: Signal, channel: int, first: int, size: int) -> Power:
    """An excerpt without its offset, which would make a step at each end of the recording."""
    samples = signal.excerpt(channel, first, size, np.float32)
    held = samples[max(signal.first - first, 0) : max(signal.stop - first, 0)]
    if len(held):
        held -= held.mean(dtype=np.float64)
    return samples


def blocks_of(frames: range, size: int) -> list[range]:
    """The blocks that cover these frames. They lie alike for any span, so all spans agree."""
    return [range(at, at + size) for at in range(frames.start // size * size, frames.stop, size)]
