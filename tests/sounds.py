"""Signals and comparisons that many tests use."""

import io

import numpy as np
import scipy.signal
import soundfile

RATE = 8000
VOWEL_FORMANTS = (700, 1200, 2600, 3500)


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


def vowel(first_pitch, last_pitch, seconds=0.4, formants=VOWEL_FORMANTS, rate=RATE):
    """A vowel whose pitch glides evenly."""
    pitch = np.linspace(first_pitch, last_pitch, round(seconds * rate))
    phase = 2 * np.pi * np.cumsum(pitch) / rate
    signal = sum(np.cos(k * phase) / k * (k * pitch < rate / 2) for k in range(1, 80))
    for formant in formants:
        pole = np.exp((2j * formant - 90) * np.pi / rate)
        signal = scipy.signal.lfilter([1], np.poly([pole, pole.conjugate()]), signal)
    return 0.5 * signal / np.abs(signal).max()


def distance(ours, expected):
    """Relative L1."""
    assert ours.shape == expected.shape
    return np.abs(ours - expected).sum(dtype=float) / np.abs(expected).sum(dtype=float)


def wav(signal, rate=RATE):
    """The bytes of a WAV file of a 1-D or [channel, sample] signal."""
    file = io.BytesIO()
    soundfile.write(file, np.transpose(signal), rate, "FLOAT", format="WAV")
    return file.getvalue()
