"""Made sounds whose pitch and formants are known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Made:
    """A sound with its pitch at each sample, which is 0 where it has none."""

    samples: Floats
    sample_rate: int
    pitch: Floats

    @property
    def times(self) -> Floats:
        """Each sample's, in seconds."""
        return np.arange(len(self.samples)) / self.sample_rate


def harmonic(
    pitch: Callable[[Floats], Floats],
    seconds: float,
    sample_rate: int,
    amplitude: Callable[[int, Floats], Floats | complex] = lambda number, _: 1 / number,
    numbers: Sequence[int] = range(1, 21),
) -> Made:
    """These harmonics of a pitch, between two pauses of a quarter of its length.

    ``amplitude`` takes a harmonic's number and its frequencies, and may give a phase too.
    """
    times = np.arange(round(seconds * sample_rate)) / sample_rate
    freqs = pitch(times) + np.zeros_like(times)
    phase, samples = 2 * np.pi * np.cumsum(freqs) / sample_rate, np.zeros_like(times)
    for number in numbers:
        room = np.clip((0.49 - number * freqs / sample_rate) / 0.01, 0, 1)
        if room.any():
            samples += room * (amplitude(number, number * freqs) * np.exp(1j * number * phase)).real
    samples *= np.clip(np.minimum(times, seconds - times) / (0.02 * seconds), 0, 1)
    pause = len(times) // 4
    peak = np.abs(samples).max()
    return Made(np.pad(0.5 * samples / peak, pause), sample_rate, np.pad(freqs, pause))


def noise(size: int, slope: float = 0.0, seed: int = 0) -> Floats:
    """Noise of unit power, whose power falls as frequency to the ``slope``: 0 is white."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(size))
    samples = np.fft.irfft(spectrum / np.maximum(np.arange(len(spectrum)), 5) ** (slope / 2), size)
    return samples / samples.std()


def with_noise(
    samples: Floats, sample_rate: float, snr: float, seed: int = 0, slope: float = 0.0
) -> Floats:
    """Noise added ``snr`` dB below the parts that sound: the 20 ms within 30 dB of the loudest."""
    size = round(0.02 * sample_rate)
    powers = np.square(samples[: len(samples) // size * size]).reshape(-1, size).mean(axis=1)
    power = powers[powers > 1e-3 * powers.max()].mean()
    return samples + np.sqrt(power / 10 ** (snr / 10)) * noise(len(samples), slope, seed)


def vibrato(centre: float, cents: float, rate: float) -> Callable[[Floats], Floats]:
    """A pitch that swings this far to each side, ``rate`` times a second."""
    return lambda times: centre * 2 ** (cents / 1200 * np.sin(2 * np.pi * rate * times))


def glide(first: float, last: float, seconds: float) -> Callable[[Floats], Floats]:
    """A pitch that moves evenly in octaves."""
    return lambda times: first * (last / first) ** (times / seconds)


def pitched_sounds() -> dict[str, Made]:
    """Sounds that trackers get wrong, by name."""
    return {
        "pure tone, 440 Hz": harmonic(vibrato(440, 0, 0), 1, 16000, numbers=[1]),
        "harmonics 3 to 8 of 130 Hz": harmonic(vibrato(130, 0, 0), 1, 16000, numbers=range(3, 9)),
        "glide, 100 to 400 Hz in 0.25 s": harmonic(glide(100, 400, 0.25), 0.25, 16000),
        "glide, 80 to 2,500 Hz in 2 s": harmonic(glide(80, 2500, 2), 2, 16000),
        "vibrato, 220 Hz ± 100 cents at 12 Hz": harmonic(vibrato(220, 100, 12), 1, 16000),
        "soprano, 880 Hz ± 80 cents at 6 Hz": harmonic(vibrato(880, 80, 6), 1, 44100),
        "bass, 55 Hz": harmonic(vibrato(55, 20, 4), 1, 16000),
        "rumble, 14 to 20 Hz in 4 s": harmonic(glide(14, 20, 4), 4, 2000),
        "trill, 4 kHz ± 200 cents at 40 Hz": harmonic(
            vibrato(4000, 200, 40), 0.5, 44100, numbers=[1]
        ),
        "bat, 80 to 35 kHz in 5 ms": harmonic(
            glide(8e4, 3.5e4, 0.005), 0.005, 384000, numbers=[1, 2]
        ),
    }
