"""A sound that is made from known parts, and so has an ideal picture."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import fftconvolve

from fusion_core import Spectrogram
from fusion_core.measures import Click, Line, Noise, distance, ideal_picture

Curve = NDArray[np.floating[Any]]
Part = Line | Click | Noise
Parts = list[Part]

_FIRST_ECHO = 0.005  # seconds


@dataclass(frozen=True)
class Echo:
    """Reverberation that falls 60 dB in ``seconds``. Its ``energy`` is over the direct sound's."""

    seconds: float
    energy: float

    def power(self, delays: Curve) -> Curve:
        """Its expected energy at each of these evenly spaced delays."""
        decay = np.where(delays > _FIRST_ECHO, 1e-6 ** (delays / self.seconds), 0)
        return self.energy * decay / decay.sum()


@dataclass(frozen=True, eq=False)
class Scene:
    """A sound, the parts that its ideal picture shows, and the echo of its lines and clicks."""

    samples: Curve
    rate: int
    parts: Parts
    echo: Echo | None = None

    @classmethod
    def of(
        cls, parts: Parts, rate: int, count: int, rng: Generator, echo: Echo | None = None
    ) -> "Scene":
        """The sum of the parts, ``count`` samples long, at random phases."""
        samples, parts = np.zeros(count), list(parts)
        for index, part in enumerate(parts):
            if isinstance(part, Line):
                turns = np.cumsum(np.broadcast_to(part.freq, count)) / rate + rng.random()
                samples += part.amplitude * np.sin(2 * np.pi * turns)
            elif isinstance(part, Click):
                sample = round(part.time * rate)
                samples[sample] += part.height
                parts[index] = replace(part, time=sample / rate)
        if echo:
            response = np.sqrt(echo.power(np.arange(count) / rate)) * rng.standard_normal(count)
            samples += fftconvolve(samples, response)[:count]
        samples += sum(part.samples(rng) for part in parts if isinstance(part, Noise))
        return cls(samples, rate, parts, echo)

    def ideal(self, freqs: Curve, times: Curve) -> Spectrogram:
        """The ideal picture on these axes. An echo, like a noise, has its expected power."""
        noises = [part for part in self.parts if isinstance(part, Noise)]
        direct = [part for part in self.parts if not isinstance(part, Noise)]
        picture = ideal_picture(direct, self.rate, freqs, times)
        power = picture.power.astype(np.float64)
        if self.echo:
            echoes = fftconvolve(power, self.echo.power(times - times[0])[None], axes=1)
            # The ideal picture ends with the samples.
            power += np.maximum(echoes[:, : len(times)], 0) * (
                times <= len(self.samples) / self.rate
            )
        power += ideal_picture(noises, self.rate, freqs, times).power
        return replace(picture, power=power.astype(np.float32))

    def distance(self, picture: Spectrogram) -> float:
        """How far a picture of this sound is from the ideal one."""
        return distance(picture, self.ideal(picture.freqs, picture.times))


def with_energy(parts: Parts, energy: float) -> Parts:
    """The parts at one gain, so that `energy_of` them is ``energy``. Silent ones are dropped."""
    present = energy_of(parts)
    return [_scaled(part, np.sqrt(energy / present)) for part in parts if present]


def energy_of(parts: Parts) -> float:
    """The expected sum of their squared samples."""
    return sum(map(_energy, parts))


def _energy(part: Part) -> float:
    if isinstance(part, Click):
        return part.height**2
    return float(np.sum(part.amplitude**2) / 2 if isinstance(part, Line) else np.sum(part.level**2))


def _scaled(part: Part, gain: float) -> Part:
    if isinstance(part, Click):
        return replace(part, height=gain * part.height)
    if isinstance(part, Line):
        return replace(part, amplitude=gain * part.amplitude)
    return replace(part, level=gain * part.level)
