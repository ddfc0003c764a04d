"""Clean two-second sounds whose ideal picture is known, each kind drawn at random from a seed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

import fusion_core as fc
from benchmarks.synthesis import Curve, Parts, Scene
from fusion_core.measures import Click, Line

RATE = 8000
TIMES = np.arange(2 * RATE) / RATE
WINDOWS = (0.1, 0.07, 0.045, 0.03, 0.02)  # of which a plain spectrogram may have the best
HOP, N_FFT = 40, 1024  # the default grid at this rate
FIRST_SEED = 1000  # of the benchmarks; adaptive's constants were chosen on seeds below this
_FIRST, _LAST = 0.15, 1.85
_HIGHEST = 3800


def burst(onset: float = _FIRST, length: float = _LAST - _FIRST, fade: float = 0.005) -> Curve:
    corners = onset + np.array([0, fade, length - fade, length])
    return np.interp(TIMES, corners, [0, 1, 1, 0])


def wave(rng: Generator, slowest: float, fastest: float) -> Curve:
    return np.sin(2 * np.pi * (rng.uniform(slowest, fastest) * TIMES + rng.random()))


def _with_overtones(envelope: Curve, pitch: Curve | float, count: int) -> Parts:
    top = np.max(pitch * (envelope > 0))
    return [Line(envelope / k, k * pitch) for k in range(1, min(count, int(_HIGHEST / top)) + 1)]


def _notes(rng: Generator) -> Parts:
    """Ten plucked notes of two octaves, which overlap and often share overtones."""
    parts: Parts = []
    for _ in range(10):
        onset, pitch = rng.uniform(0.1, 1.6), 110 * 2 ** (rng.integers(25) / 12)
        dying = np.exp(np.minimum(onset - TIMES, 0) / 0.3)
        parts += _with_overtones(burst(onset, rng.uniform(0.1, 0.3)) * dying, pitch, 6)
    return parts


def _voice(rng: Generator, low: float = 100, high: float = 220, delay: float = 0) -> Parts:
    """Six syllables on a pitch that wanders by half an octave."""
    pitch = rng.uniform(low, high) * 2 ** (wave(rng, 1, 2) / 4)
    syllables = [burst(_FIRST + delay + 0.3 * k, rng.uniform(0.12, 0.24), 0.015) for k in range(6)]
    return _with_overtones(np.sum(syllables, axis=0), pitch, 14)


def _vibrato(rng: Generator, count: int = 8, shift: float = 0) -> Parts:
    """One sung note."""
    pitch = rng.uniform(250, 450) * (1 + rng.uniform(0.03, 0.06) * wave(rng, 5, 7))
    return _with_overtones(burst(fade=0.03), pitch + shift, count)


def _sweeps(rng: Generator) -> Parts:
    """Ten calls that fall steeply and level off."""
    parts: Parts = []
    for onset in _FIRST + 0.16 * np.arange(10):
        length, fall = rng.uniform(0.04, 0.12), rng.uniform(400, 1500)
        left = np.clip(1 - (TIMES - onset) / length, 0, 1)
        parts.append(Line(burst(onset, length), rng.uniform(2000, 3500) - fall + fall * left**2))
    return parts


def _warble(rng: Generator) -> Parts:
    """A fast, wide trill."""
    pitch = rng.uniform(1500, 2500) + rng.uniform(100, 250) * wave(rng, 8, 16)
    return [Line(burst(fade=0.03), pitch)]


def _drums(rng: Generator) -> Parts:
    """Clicks over a chord."""
    chord = rng.uniform(150, 300) * 2 ** (np.array([0, 3, 7, 10, 12]) / 12)
    hits = 0.2 + 0.14 * np.arange(11) + rng.uniform(0, 0.1, 11)
    return [*(Line(burst(), pitch) for pitch in chord), *(Click(hit, 45) for hit in hits)]


def _mixed(rng: Generator) -> Parts:
    """Close low tones, a vibrato, sweeps and clicks, which want different windows at once."""
    lowest = rng.uniform(100, 200)
    tones = [Line(burst(), lowest + step) for step in (0, 30, 65)]
    clicks = [Click(time, 30) for time in rng.uniform(0.2, 1.8, 6)]
    return [*tones, *_vibrato(rng, 1, 700), *_sweeps(rng), *clicks]


def _crossing(rng: Generator) -> Parts:
    """Four pairs of straight sweeps that cross."""
    parts: Parts = []
    for onset in _FIRST + 0.43 * np.arange(4):
        length, middle = rng.uniform(0.15, 0.4), rng.uniform(1200, 2800)
        along = np.clip(2 * (TIMES - onset) / length - 1, -1, 1)
        rises = rng.uniform(100, 900), -rng.uniform(100, 900)
        parts += [Line(burst(onset, length), middle + rise * along) for rise in rises]
    return parts


def _two_voices(rng: Generator) -> Parts:
    """A low and a high voice that talk over each other."""
    return _voice(rng, 95, 130) + _voice(rng, 180, 260, delay=0.08)


def _pips(rng: Generator) -> Parts:
    """Thirty tones of 10 to 40 ms."""
    return [
        Line(burst(rng.uniform(0.1, 1.8), rng.uniform(0.01, 0.04), 0.004), rng.uniform(300, 3600))
        for _ in range(30)
    ]


def _weak_tone(rng: Generator) -> Parts:
    """Three tones, each with one 10 to 20 dB weaker and 25 to 60 Hz away."""
    parts: Parts = []
    for pitch in rng.uniform(300, 900, 3) + np.array([0, 1000, 2000]):
        weak = burst(rng.uniform(0.2, 0.6), 1.2) * 10 ** rng.uniform(-1, -0.5)
        parts += [Line(burst(), pitch), Line(weak, pitch + rng.uniform(25, 60))]
    return parts


def _close_tones(rng: Generator) -> Parts:
    """Six pairs of like tones, 18 to 35 Hz apart, which beat."""
    parts: Parts = []
    for pitch in 200 + 550 * np.arange(6) + rng.uniform(0, 200, 6):
        envelope = burst(rng.uniform(0.1, 1.0), rng.uniform(0.25, 0.8))
        other = Line(envelope * rng.uniform(0.6, 1), pitch + rng.uniform(18, 35))
        parts += [Line(envelope, pitch), other]
    return parts


def _tremolo(rng: Generator) -> Parts:
    """A note that is switched on and off 6 to 12 times a second, over a steady one."""
    pulses = burst() * np.clip(4 * wave(rng, 6, 12) + 1, 0, 1)
    return _with_overtones(pulses, rng.uniform(400, 700), 4) + _with_overtones(
        burst() / 2, rng.uniform(110, 150), 2
    )


def _rattle(rng: Generator) -> Parts:
    """Clicks 15 to 60 ms apart, over a faint whistle."""
    times = _FIRST + np.cumsum(rng.uniform(0.015, 0.06, 100))
    clicks = [Click(time, rng.uniform(10, 30)) for time in times[times < _LAST]]
    return [*clicks, Line(burst() / 2, rng.uniform(1000, 3000) + 200 * wave(rng, 0.5, 1))]


BASIC_KINDS = ("notes", "voice", "vibrato", "sweeps", "warble", "drums", "mixed")
KINDS: dict[str, Callable[[Generator], Parts]] = {
    "notes": _notes,
    "voice": _voice,
    "vibrato": _vibrato,
    "sweeps": _sweeps,
    "warble": _warble,
    "drums": _drums,
    "mixed": _mixed,
    "crossing": _crossing,
    "two voices": _two_voices,
    "pips": _pips,
    "weak tone": _weak_tone,
    "tremolo": _tremolo,
    "rattle": _rattle,
    "close tones": _close_tones,
}


def scene(kind: str, seed: int) -> Scene:
    """One sound of one of the `KINDS`. Its noise, 40 dB down, is not in its ideal picture."""
    rng = np.random.default_rng([list(KINDS).index(kind), seed, 1])
    clean = Scene.of(KINDS[kind](rng), RATE, len(TIMES), rng)
    noise = rng.normal(0, clean.samples.std() / 100, len(TIMES))
    return replace(clean, samples=clean.samples + noise)


def plain(samples: Curve, window: float) -> fc.Spectrogram:
    """A scene's ordinary spectrogram, on the default fusion's grid."""
    return fc.spectrogram(samples, RATE, window, HOP / RATE, N_FFT).crop(end=len(samples) / RATE)
