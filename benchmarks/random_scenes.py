"""Random mixtures of every sort of line, click, noise and echo, to train the haze network on."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from benchmarks.synthesis import Curve, Echo, Parts, Scene, with_energy
from fusion_core.measures import Click, Line, Noise

RATE, SECONDS = 4000, 1.6
_TIMES = np.arange(round(RATE * SECONDS)) / RATE
_HERTZ = np.linspace(0, RATE / 2, 401)
_HIGHEST = 0.485 * RATE


def _between(rng: Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _drift(rng: Generator, seconds: float) -> Curve:
    """A random curve with a standard deviation of 1, which changes within about ``seconds``."""
    knots = np.arange(-seconds, SECONDS + 2 * seconds, seconds)
    curve = np.interp(_TIMES, knots, rng.standard_normal(len(knots)))
    return gaussian_filter1d(curve, min(seconds * RATE / 3, 60))


def _wave(rng: Generator, slowest: float, fastest: float) -> Curve:
    return np.sin(2 * np.pi * (_between(rng, slowest, fastest) * _TIMES + rng.random()))


def _gate(rng: Generator, onset: float, length: float) -> Curve:
    rise, fall = (min(_between(rng, 0.003, 0.04), length / 2) for _ in range(2))
    return np.interp(_TIMES, onset + np.array([0, rise, length - fall, length]), [0, 1, 1, 0])


def _events(rng: Generator, shortest: float, longest: float) -> list[tuple[float, float]]:
    """The onsets and lengths of a run of like events, with pauses between them."""
    usual, pause = _between(rng, shortest, longest), _between(rng, 0.03, 0.4)
    events, onset = [], rng.uniform(-0.1, 0.4)
    while onset < SECONDS:
        events.append((onset, usual * _between(rng, 0.6, 1.6)))
        onset += events[-1][1] + pause * _between(rng, 0.5, 2)
    return events


def _held(rng: Generator) -> Curve:
    return _gate(rng, rng.uniform(-0.5, 0.6), rng.uniform(0.8, 2.5))


def _dying(rng: Generator, onset: float, seconds: float) -> Curve:
    return _gate(rng, onset, 8 * seconds) * np.exp(np.minimum(onset - _TIMES, 0) / seconds)


def _colour(rng: Generator) -> Curve:
    """A power spectrum on `_HERTZ`: flat or sloping, with bumps, bands or a steep edge."""
    power = (_HERTZ + _between(rng, 20, 500)) ** -rng.choice([0, rng.uniform(-1, 2.5)])
    shape, centre = rng.integers(5), rng.uniform(0, RATE / 2)
    if shape == 0:
        power *= np.exp(-0.5 * ((_HERTZ - centre) / _between(rng, 30, 700)) ** 2)
    elif shape == 1:
        bumps = gaussian_filter1d(rng.standard_normal(len(_HERTZ)), _between(rng, 6, 40))
        power *= np.exp(bumps / bumps.std() * rng.uniform(0.5, 2.5))
    elif shape == 2:
        side = rng.choice([-1, 1]) * (_HERTZ - np.clip(centre, 300, 1700))
        power *= 1 + np.tanh(side / _between(rng, 10, 200))
    return power / power.max()


def _harmonics(rng: Generator, envelope: Curve, pitch: Curve, count: int) -> Parts:
    colour, slope = _colour(rng) ** 0.5 + 0.03, rng.uniform(0, 1.5)
    lines: Parts = []
    for k in range(1, count + 1):
        fits = np.clip((_HIGHEST - k * pitch) / 30, 0, 1)
        if (level := envelope * fits * np.interp(k * pitch, _HERTZ, colour) / k**slope).any():
            lines.append(Line(level, np.minimum(k * pitch, _HIGHEST)))
    return lines


def _voice(rng: Generator) -> Parts:
    octaves = rng.uniform(0, 0.3) * _drift(rng, _between(rng, 0.1, 0.6))
    octaves += rng.choice([0, rng.uniform(0.01, 0.08)]) * _wave(rng, 4, 8)
    octaves += rng.choice([0, 0.015 * rng.random()]) * _drift(rng, 0.015)  # jitter
    syllables = sum(_gate(rng, *event) for event in _events(rng, 0.1, 1))
    shimmer = np.exp(rng.uniform(0, 0.4) * _drift(rng, _between(rng, 0.02, 0.2)))
    pitch = _between(rng, 60, 600) * 2**octaves
    return _harmonics(rng, syllables * shimmer, pitch, rng.choice([4, 10, 24, 32]))


def _notes(rng: Generator) -> Parts:
    parts: Parts = []
    for onset in rng.uniform(-0.2, SECONDS - 0.1, rng.integers(3, 12)):
        envelope = _dying(rng, onset, _between(rng, 0.05, 0.8))
        envelope *= _gate(rng, onset, _between(rng, 0.1, 1.2))
        parts += _harmonics(rng, envelope, np.full(len(_TIMES), _between(rng, 80, 900)), 6)
    return parts


def _tones(rng: Generator) -> Parts:
    """Held tones, some in pairs that beat, and some switched on and off."""
    parts: Parts = []
    for pitch in rng.uniform(40, _HIGHEST - 60, rng.integers(1, 6)):
        envelope = _held(rng) * _between(rng, 0.2, 1)
        if rng.random() < 0.15:
            envelope *= np.clip(4 * _wave(rng, 4, 14) + 1, 0, 1)
        parts.append(Line(envelope, pitch))
        if rng.random() < 0.35:
            parts.append(Line(envelope * _between(rng, 0.1, 1), pitch + rng.uniform(15, 60)))
    return parts


def _sweeps(rng: Generator) -> Parts:
    parts: Parts = []
    rise, bend = rng.choice([-1, 1]) * _between(rng, 100, 1500), _between(rng, 0.4, 2.5)
    count = rng.choice([1, 1, 3])
    for onset, length in _events(rng, 0.03, 0.35):
        span = np.clip(rise * _between(rng, 0.5, 1.5), -1700, 1700)
        low = rng.uniform(100, _HIGHEST - abs(span))
        done = np.clip((_TIMES - onset) / length, 0, 1)
        along = done**bend if bend > 1 else 1 - (1 - done) ** (1 / bend)
        pitch = low + abs(span) * (along if span > 0 else 1 - along)
        envelope = _gate(rng, onset, length)
        parts += _harmonics(rng, envelope, pitch, count) if count > 1 else [Line(envelope, pitch)]
    return parts


def _trill(rng: Generator) -> Parts:
    swing = _wave(rng, 3, 20) if rng.random() < 0.6 else _drift(rng, _between(rng, 0.03, 0.3))
    pitch = rng.uniform(600, 1400) + _between(rng, 20, 280) * swing
    return [Line(_held(rng), np.clip(pitch, 50, _HIGHEST))]


def _pips(rng: Generator) -> Parts:
    onsets = rng.uniform(0, SECONDS - 0.05, rng.integers(4, 20))
    return [
        Line(_gate(rng, onset, rng.uniform(0.01, 0.06)), rng.uniform(100, _HIGHEST))
        for onset in onsets
    ]


def _clicks(rng: Generator) -> Parts:
    gap, irregular = _between(rng, 0.02, 0.4), rng.uniform(0, 0.7)
    times = rng.uniform(0, 0.4) + np.cumsum(gap * (1 + irregular * rng.uniform(-1, 1, 80)))
    return [Click(time, _between(rng, 0.4, 1)) for time in times[times < SECONDS - 0.01]]


def _ringing(rng: Generator) -> Parts:
    """Pulses that set resonances ringing, as a voice's do under a very short window."""
    period, seconds = _between(rng, 0.04, 0.3), _between(rng, 0.008, 0.06)
    since = (_TIMES + 0.1 * period * _drift(rng, 0.3)) % period
    held, pitches = _held(rng), np.cumsum(_between(rng, 60, 400) * rng.uniform(0.4, 1.6, 30))
    return [
        Line(held * np.exp(-since / (seconds * _between(rng, 0.6, 1.6))) * rng.random(), pitch)
        for pitch in pitches[pitches < _HIGHEST]
    ]


def _noise(rng: Generator) -> Parts:
    """Steady, gusty, chirping, in bursts, or struck and dying away."""
    shape = rng.integers(7)
    level = np.ones(len(_TIMES))
    if shape == 0:
        level = np.exp(rng.uniform(0.2, 0.8) * _drift(rng, _between(rng, 0.08, 0.6)))
    elif shape == 1:
        level += rng.uniform(0.3, 1) * _wave(rng, 0.5, 10)
    elif shape in (2, 3):
        level = np.sum([_gate(rng, *event) for event in _events(rng, 0.02, 0.4)], axis=0)
    elif shape == 4:
        seconds = _between(rng, 0.01, 0.15)
        level = np.sum([_dying(rng, onset, seconds) for onset, _ in _events(rng, 0.05, 0.3)], 0)
    return [Noise(level, _colour(rng))]


_SOURCES: tuple[Callable[[Generator], Parts], ...] = (
    *(_voice, _voice, _voice, _voice, _notes, _notes, _tones, _ringing),
    *(_sweeps, _sweeps, _sweeps, _trill, _pips, _clicks, _clicks),
)


def _at_level(parts: Parts, decibels: float) -> Parts:
    return with_energy(parts, 10 ** (decibels / 10))


def random_scene(seed: int) -> Scene:
    """One to three sources. Most have noises or an echo too, and a quarter are clean."""
    rng = np.random.default_rng([seed, 2])
    parts: Parts = []
    for index in range(rng.choice([1, 1, 2, 2, 3])):
        source = _SOURCES[rng.integers(len(_SOURCES))]
        parts += _at_level(source(rng), rng.uniform(-18, 0) if index else 0)
    is_clean, echo = rng.random() < 0.25, None
    if not is_clean and rng.random() < 0.4:
        echo = Echo(_between(rng, 0.15, 1.5), _between(rng, 0.08, 1.5))
    for _ in range(0 if is_clean else rng.integers(0 if echo else 1, 3)):
        parts += _at_level(_noise(rng), rng.triangular(-30, 0, 14))
    hiss = rng.uniform(-80, -35) if is_clean or rng.random() < 0.6 else rng.uniform(-30, 8)
    parts += _at_level([Noise(np.ones(len(_TIMES)))], hiss)
    if hiss > -30:  # tones that barely stand out of it, and must not be lost
        for _ in range(rng.integers(5)):
            tone = Line(_held(rng), rng.uniform(40, _HIGHEST))
            parts += _at_level([tone], hiss + rng.uniform(-20, -10))
    return Scene.of(parts, RATE, len(_TIMES), rng, echo)


def random_filter(rng: Generator) -> Callable[[Curve], Curve]:
    """The power that a microphone or a throat passes at each frequency. Half are flat."""
    bumps = gaussian_filter1d(rng.standard_normal(len(_HERTZ)), _between(rng, 8, 40))
    depth = rng.choice([0, rng.uniform(0.7, 2.3)])
    return lambda hertz: np.exp(np.interp(hertz, _HERTZ, depth * bumps / bumps.std()))
