"""The copy of the sound that the browser plays. Nothing else is ever resampled."""

import numpy as np
import soxr
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.plot.raster import View
from fusion_ui.holdings.recording import Recording
from fusion_ui.viewer.state import SPEEDS

PLAYBACK_RATE = 48_000
CHUNK_SECONDS = 8  # of listening; a stereo chunk is 1.5 MB

_OVERLAP_SECONDS = 1  # on each side, so that the resampler's edges are cut off
_TAPE_RATES = (100, 1_000_000)  # samples a second; beyond them a speed is useless or too costly


def speeds(sample_rate: int) -> list[float]:
    """The speeds on offer for a recording."""
    low, high = _TAPE_RATES
    return [speed for speed in SPEEDS if speed == 1 or low <= sample_rate * speed <= high]


def natural_speed(bounds: View) -> float:
    """The speed that brings this band into hearing."""
    if bounds.low >= 10_000 or bounds.high > 100_000:
        return 0.1
    return 10.0 if bounds.high <= 100 else 1.0


def chunk(recording: Recording, channel: int | None, speed: float, index: int) -> NDArray[np.int16]:
    """One chunk as ``[channel, sample]``, played faster or slower as on tape.

    Two channels stay apart, so that they cannot cancel. More are mixed to left and right in turn.
    """
    samples, rate = recording.samples(channel), recording.audio.sample_rate * speed
    first = round((index * CHUNK_SECONDS - _OVERLAP_SECONDS) * rate)
    size = round((CHUNK_SECONDS + 2 * _OVERLAP_SECONDS) * rate)
    sides = np.zeros((min(len(samples), 2), size), np.float32)
    for number in range(len(samples)):
        sides[number % 2] += Signal(samples).excerpt(number, first, size, np.float32)
    sides *= 32767 / (-(-len(samples) // 2) * max(1.0, float(np.abs(recording.waveform()).max())))
    played = soxr.resample(sides.T, rate, PLAYBACK_RATE).T
    seconds_left = samples.shape[1] / rate - index * CHUNK_SECONDS
    length = int(np.clip(np.ceil(seconds_left * PLAYBACK_RATE), 1, CHUNK_SECONDS * PLAYBACK_RATE))
    played = played[:, _OVERLAP_SECONDS * PLAYBACK_RATE :][:, :length]
    return np.clip(np.rint(played), -32767, 32767).astype("<i2")
