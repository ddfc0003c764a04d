"""The clean scenes as they are recorded outdoors or in a room, with noise and echo.

Their ideal picture has the lines on a smooth haze of the power that is to be expected. So a web of
lines in the noise counts against a picture, and so does a background that was cut away.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks import scenes
from benchmarks.scenes import RATE, TIMES, burst, wave
from benchmarks.synthesis import Curve, Echo, Scene, energy_of, with_energy
from fusion_core.measures import Noise

_HERTZ = np.linspace(0, RATE / 2, 801)
_STEADY = np.ones(len(TIMES))


class Field(NamedTuple):
    """A kind of clean scene, and what lies around it. The noise's energy is relative to its."""

    clean: str
    noise: Noise = Noise(_STEADY)
    noise_energy: float = 0.0
    echo: Echo | None = None


def _band(centre: float, width: float) -> Curve:
    return np.exp(-np.square((_HERTZ - centre) / width) / 2)


def _wind(rng: Generator) -> Field:
    """Gusts of low noise, twice as strong as the calls."""
    return Field("sweeps", Noise(1 + 0.6 * wave(rng, 0.5, 1.2), 1 / (100 + _HERTZ)), 2)


def _insects(rng: Generator) -> Field:
    """A narrow chorus that swells a few times a second, above plucked notes."""
    chorus = Noise(3 + 2 * wave(rng, 2, 4), _band(rng.uniform(2600, 3200), 200))
    return Field("notes", chorus, 1)


def _breath(rng: Generator) -> Field:
    """A fricative after each syllable."""
    fricatives = [burst(0.38 + 0.3 * k, rng.uniform(0.06, 0.08), 0.015) for k in range(5)]
    return Field("voice", Noise(np.sum(fricatives, axis=0), _band(3000, 500)), 0.4)


def _snare(rng: Generator) -> Field:
    """Hits of noise that die away within a tenth of a second, over a sung note."""
    since = (TIMES + rng.random()) % rng.uniform(0.2, 0.4)
    return Field("vibrato", Noise(np.exp(-since / 0.04), _band(1500, 1500)), 1)


KINDS: dict[str, Callable[[Generator], Field]] = {
    "hiss": lambda _: Field("voice", noise_energy=1),
    "wind": _wind,
    "insects": _insects,
    "breath": _breath,
    "forest": lambda rng: Field("sweeps", echo=Echo(rng.uniform(0.3, 0.6), 0.5)),
    "10 dB SNR": lambda _: Field("voice", noise_energy=0.1),
    "snare": _snare,
    "hall": lambda rng: Field("vibrato", echo=Echo(rng.uniform(1, 2), 1)),
    "clicks in hiss": lambda _: Field("rattle", noise_energy=0.5),
    "pips in a cave": lambda rng: Field("pips", Noise(_STEADY), 0.2, Echo(rng.uniform(0.5, 1), 1)),
}


def scene(kind: str, seed: int) -> Scene:
    """One sound of one of the `KINDS`, over a hiss that is 40 dB down."""
    rng = np.random.default_rng([list(KINDS).index(kind), seed, 3])
    field = KINDS[kind](rng)
    parts = scenes.KINDS[field.clean](rng)
    energy = energy_of(parts)
    parts += with_energy([field.noise], field.noise_energy * energy)
    parts += with_energy([Noise(_STEADY)], 1e-4 * energy)
    return Scene.of(parts, RATE, len(TIMES), rng, field.echo)
