"""The copy of the sound that the browser plays. Nothing else is ever resampled."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import soxr
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.plot.raster import View
from fusion_ui.state.recording import Recording
from fusion_ui.viewer import stretching
from fusion_ui.viewer.state import SPEEDS, SPEEDS_AT_PITCH, Chunk
from fusion_ui.viewer.stretching import Sound

PLAYBACK_RATE = 48_000
CHUNK_SECONDS = 8  # of listening; a stereo chunk is 1.5 MB

_OVERLAP_SECONDS = 1  # on each side, so that the resampler's edges are cut off
_LEAD_IN_SECONDS, _RUN_OUT_SECONDS = 0.5, 0.3  # the same for the stretcher
_TAPE_RATES = (100, 1_000_000)  # samples a second; beyond them a speed is useless or too costly
_LOWEST_HEARD, _HIGHEST_HEARD = 100, 15_000  # hertz
_FAINT = 1e-3  # a recording that peaks below this is made louder
_BAND_EDGE = 0.1  # of the bandwidth: how far outside a band the sound fades out
_BAND_EDGE_HERTZ = (4, 40)  # a steeper edge would ring for longer than the overlap


def offer(recording: Recording, bounds: View, typical_freq: float | None) -> dict[str, Any]:
    """The speeds for the viewer's menu, and the one at which it opens."""
    natural = natural_speed(bounds, typical_freq)
    speeds = _tape_speeds(recording.audio.sample_rate)
    return {
        "speeds": speeds,
        "speedsAtPitch": SPEEDS_AT_PITCH if natural == 1 else (),
        "naturalSpeed": min(speeds, key=lambda speed: abs(math.log(speed / natural))),
    }


def can_play(recording: Recording, wanted: Chunk) -> bool:
    """Whether the work for a chunk is bounded at this recording's rate."""
    return wanted.keeps_pitch or wanted.speed in _tape_speeds(recording.audio.sample_rate)


def natural_speed(bounds: View, typical_freq: float | None = None) -> float:
    """The speed that brings a sound into hearing. Without its frequency, the band decides."""
    if bounds.high <= _LOWEST_HEARD:
        return 50.0 if bounds.high <= _LOWEST_HEARD / 5 else 10.0
    if typical_freq is None or not bounds.low <= typical_freq <= bounds.high:
        return 0.1 if bounds.low >= 10_000 or bounds.high > 100_000 else 1.0
    if typical_freq <= _HIGHEST_HEARD:
        return 1.0
    return 0.1 if typical_freq <= 8 * _HIGHEST_HEARD else 0.05


def chunk(
    recording: Recording,
    channel: int | None,
    speed: float,
    index: int,
    band: tuple[float, float] | None = None,
    keeps_pitch: bool = False,
) -> NDArray[np.int16]:
    """One chunk as ``[channel, sample]``, played faster or slower as on tape, or at its own pitch.

    Two channels stay apart, so that they cannot cancel. More are mixed to left and right in turn.
    With a ``band``, in the recording's hertz, all else is filtered out.
    """
    start, rate = index * CHUNK_SECONDS, recording.audio.sample_rate
    read = partial(_on_tape, recording, channel, band)
    played = _at_pitch(read, speed, start) if keeps_pitch else read(speed, start, CHUNK_SECONDS)
    seconds_left = recording.audio.samples.shape[1] / (rate * speed) - start
    length = int(np.clip(np.ceil(seconds_left * PLAYBACK_RATE), 1, CHUNK_SECONDS * PLAYBACK_RATE))
    return np.clip(np.rint(played[:, :length]), -32767, 32767).astype("<i2")


def _tape_speeds(sample_rate: int) -> list[float]:
    low, high = _TAPE_RATES
    return [speed for speed in SPEEDS if speed == 1 or low <= sample_rate * speed <= high]


def _on_tape(
    recording: Recording,
    channel: int | None,
    band: tuple[float, float] | None,
    speed: float,
    start: float,
    seconds: float,
) -> Sound:
    """What is heard for ``seconds`` from ``start``, which both count time at this speed."""
    samples, rate = recording.samples(channel), recording.audio.sample_rate * speed
    first = round((start - _OVERLAP_SECONDS) * rate)
    size = round((seconds + 2 * _OVERLAP_SECONDS) * rate)
    sides = np.zeros((min(len(samples), 2), size), np.float32)
    for number in range(len(samples)):
        sides[number % 2] += Signal(samples).excerpt(number, first, size, np.float32)
    sides *= 32767 * _gain(recording) / -(-len(samples) // 2)
    played: Sound = soxr.resample(sides.T, rate, PLAYBACK_RATE).T
    if band:
        played = _band_only(played, band[0] * speed, band[1] * speed)
    return played[:, _OVERLAP_SECONDS * PLAYBACK_RATE :][:, : round(seconds * PLAYBACK_RATE)]


def _at_pitch(read: Callable[[float, float, float], Sound], speed: float, start: float) -> Sound:
    """A stretched chunk, which ends as the next one's stretch is just before that begins."""
    size, lead_in = CHUNK_SECONDS * PLAYBACK_RATE, round(_LEAD_IN_SECONDS * PLAYBACK_RATE)
    seconds = (CHUNK_SECONDS + _LEAD_IN_SECONDS) * speed + _RUN_OUT_SECONDS
    # Both are read alike, since the least difference could make the stretcher choose other cuts.
    sound, next_sound = (
        read(1, (each - _LEAD_IN_SECONDS) * speed - stretching.LEAD_SECONDS, seconds)
        for each in (start, start + CHUNK_SECONDS)
    )
    own = stretching.stretched(sound, PLAYBACK_RATE, speed)
    following = stretching.stretched(next_sound[:, : 2 * lead_in], PLAYBACK_RATE, speed)
    return stretching.leading_into(own[:, lead_in:], size, following[:, :lead_in], PLAYBACK_RATE)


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
