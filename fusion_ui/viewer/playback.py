"""The copy of the sound that the browser plays. Nothing else is ever resampled."""

import numpy as np
import soxr
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.plot.raster import View
from fusion_ui.state.recording import Recording
from fusion_ui.viewer.state import SPEEDS

PLAYBACK_RATE = 48_000
CHUNK_SECONDS = 8  # of listening; a stereo chunk is 1.5 MB

_OVERLAP_SECONDS = 1  # on each side, so that the resampler's edges are cut off
_TAPE_RATES = (100, 1_000_000)  # samples a second; beyond them a speed is useless or too costly
_FAINT = 1e-3  # a recording that peaks below this is made louder
_BAND_EDGE = 0.1  # of the bandwidth: how far outside a band the sound fades out
_BAND_EDGE_HERTZ = (4, 40)  # a steeper edge would ring for longer than the overlap


def speeds(sample_rate: int) -> list[float]:
    """The speeds on offer for a recording."""
    low, high = _TAPE_RATES
    return [speed for speed in SPEEDS if speed == 1 or low <= sample_rate * speed <= high]


def natural_speed(bounds: View) -> float:
    """The speed that brings this band into hearing."""
    if bounds.low >= 10_000 or bounds.high > 100_000:
        return 0.1
    return 10.0 if bounds.high <= 100 else 1.0


def chunk(
    recording: Recording,
    channel: int | None,
    speed: float,
    index: int,
    band: tuple[float, float] | None = None,
) -> NDArray[np.int16]:
    """One chunk as ``[channel, sample]``, played faster or slower as on tape.

    Two channels stay apart, so that they cannot cancel. More are mixed to left and right in turn.
    With a ``band``, in the recording's hertz, all else is filtered out.
    """
    samples, rate = recording.samples(channel), recording.audio.sample_rate * speed
    first = round((index * CHUNK_SECONDS - _OVERLAP_SECONDS) * rate)
    size = round((CHUNK_SECONDS + 2 * _OVERLAP_SECONDS) * rate)
    sides = np.zeros((min(len(samples), 2), size), np.float32)
    for number in range(len(samples)):
        sides[number % 2] += Signal(samples).excerpt(number, first, size, np.float32)
    sides *= 32767 * _gain(recording) / -(-len(samples) // 2)
    played = soxr.resample(sides.T, rate, PLAYBACK_RATE).T
    if band:
        played = _band_only(played, band[0] * speed, band[1] * speed)
    seconds_left = samples.shape[1] / rate - index * CHUNK_SECONDS
    length = int(np.clip(np.ceil(seconds_left * PLAYBACK_RATE), 1, CHUNK_SECONDS * PLAYBACK_RATE))
    played = played[:, _OVERLAP_SECONDS * PLAYBACK_RATE :][:, :length]
    return np.clip(np.rint(played), -32767, 32767).astype("<i2")


def _gain(recording: Recording) -> float:
    """1, unless the recording would clip or could not be heard."""
    peak = max(float(np.abs(recording.waveform()).max()), 1e-30)
    return 0.5 / peak if peak < _FAINT else min(1.0, 1 / peak)


def _band_only(sound: NDArray[np.float32], low: float, high: float) -> NDArray[np.float32]:
    """The sound from ``low`` to ``high`` hertz, at its full level and without a delay."""
    freqs = np.fft.rfftfreq(sound.shape[1], 1 / PLAYBACK_RATE)
    edge = np.clip(_BAND_EDGE * (high - low), *_BAND_EDGE_HERTZ)
    outside = np.clip(np.maximum(low - freqs, freqs - high) / edge, 0, 1)
    gains = (0.5 + 0.5 * np.cos(np.pi * outside)).astype(np.float32)
    return np.fft.irfft(np.fft.rfft(sound) * gains, sound.shape[1]).astype(np.float32)
