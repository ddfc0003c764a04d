"""Signals and comparisons that many tests use."""

import io

import numpy as np
import soundfile

RATE = 8000


def tone(freq, seconds=1.0, amplitude=0.5, rate=RATE):
    return amplitude * np.sin(2 * np.pi * freq * np.arange(round(seconds * rate)) / rate)


def busy(seconds=0.5, rate=RATE, seed=0):
    """A gliding voice in bursts, with clicks and faint noise: something in every cell."""
    rng = np.random.default_rng(seed)
    times = np.arange(round(seconds * rate)) / rate
    phase = 2 * np.pi * np.cumsum(rate / 50 * (1 + 0.2 * np.sin(7 * times))) / rate
    signal = sum(np.sin(k * phase) / k for k in range(1, 12)) * (np.sin(23 * times) > -0.3) * 0.2
    signal[rng.integers(len(times), size=1 + int(4 * seconds))] += 0.6
    return signal + rng.normal(0, 0.003, len(times))


def distance(ours, expected):
    """Relative L1."""
    assert ours.shape == expected.shape
    return np.abs(ours - expected).sum(dtype=float) / np.abs(expected).sum(dtype=float)


def wav(signal, rate=RATE):
    """The bytes of a WAV file of a 1-D or [channel, sample] signal."""
    file = io.BytesIO()
    soundfile.write(file, np.transpose(signal), rate, "FLOAT", format="WAV")
    return file.getvalue()
