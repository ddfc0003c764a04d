"""How well each pitch explains each frame of a picture: a comb with a tooth on every harmonic.

Frequencies are in rows of the picture, whose first row is at 0 Hz. Arrays are ``[frame, row]``.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage

from fusion_core.results import Axis, Power

PER_OCTAVE = 60  # candidates

_TEETH = 12
_TOOTH_WIDTH = 0.16  # a Gaussian's σ, as a share of the pitch
_LINE_WIDTH = 0.3  # in rows, which widens the teeth of the lowest pitches
_FALL = 0.3  # the teeth fall as this power of their number, so that half the pitch scores less
_THIN_ROWS, _THIN_SHARE = 0.9, 0.01  # a thin tooth's σ, in rows and as a share of its frequency
_LOW_TEETH = 4
_LOUDNESS = 0.4  # the power to which levels are raised, so that weak harmonics count too
_FLOOR_ROWS = 41
_FLOOR_ORDER = 0.1  # a mean of so low an order hardly notices thin lines
_FIT_WIDTH, _FIT_ROWS = 0.08, 2.0  # how near a harmonic a line counts, in pitches and in rows
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Comb:
    """The candidate pitches, and their weights as ``[candidate, row]``.

    Attributes:
        teeth: Positive on the harmonics and negative between them, so that flat noise scores 0.
        envelope: The height that a tooth would have on each row.
        thin: Teeth as thin as a steady line, of mean 0 and norm 1: they gather the least noise.
    """

    pitches: Axis
    teeth: Power
    envelope: Power
    thin: Power


@dataclass(frozen=True, eq=False)
class Match:
    """Each candidate's score in each frame, and the evidence for each frame's best.

    Attributes:
        lines: The picture less its noise.
        scores: ``[frame, candidate]``, where the frame's best is 1.
        purity: From 0 for lines that lie anywhere, to 1 if all are on the best one's harmonics.
        low_purity: The same among its first few harmonics, which are the last to drown in noise.
        power: That of its harmonics, less that between them.
        noise: The noise floor's power under its teeth.
    """

    lines: Power
    scores: Power
    purity: Power
    low_purity: Power
    power: Power
    noise: Power


@lru_cache(maxsize=16)
def comb_for(n_rows: int, lowest: float, highest: float) -> Comb:
    """The comb of the pitches from ``lowest`` to ``highest``."""
    count = math.ceil(math.log2(highest / lowest) * PER_OCTAVE) + 1
    pitches, rows = np.geomspace(lowest, highest, count), np.arange(n_rows)
    number = rows / pitches[:, None]
    width = np.hypot(_TOOTH_WIDTH, _LINE_WIDTH / pitches[:, None])
    bumps = np.exp(-0.5 * ((number - np.maximum(number.round(), 1)) / width) ** 2)
    mean = width * math.sqrt(2 * math.pi)
    envelope = np.maximum(number, 1) ** -_FALL * np.clip(_TEETH + 1 - number, 0, 1)
    envelope *= rows > 0.6 * lowest  # what lies far below the range is rumble
    teeth = envelope * (bumps - mean) / (1 - mean)
    thin = _thin_teeth(number, pitches[:, None])
    return Comb(pitches, *(each.astype(np.float32) for each in (teeth, envelope, thin)))


def _thin_teeth(number: Axis, pitches: Axis) -> Axis:
    nearest = np.maximum(number.round(), 1)
    width = np.hypot(_THIN_ROWS, _THIN_SHARE * nearest * pitches)
    envelope = nearest**-_FALL * (number > 0.5) * (nearest <= _TEETH)
    teeth = envelope * np.exp(-0.5 * ((number - nearest) * pitches / width) ** 2) / width
    teeth -= envelope * teeth.sum(1, keepdims=True) / (envelope.sum(1, keepdims=True) + _TINY)
    teeth[np.abs(teeth) < 1e-9] = 0  # denormal numbers are slow
    return teeth / (np.linalg.norm(teeth, axis=1, keepdims=True) + _TINY)


def noise_floor(power: Power, n_frames: int = 1) -> Power:
    """The level between the lines. It is taken along frequency, so a steady tone is no noise."""
    mean = ndimage.uniform_filter(power**_FLOOR_ORDER, (n_frames, _FLOOR_ROWS))
    return np.maximum(mean, 0) ** (1 / _FLOOR_ORDER)


def match(comb: Comb, power: Power, floor: Power, margin: float) -> Match:
    """Hold the comb against what stands more than ``margin`` times above the floor."""
    lines = np.maximum(power - margin * floor, 0)
    loudness = lines**_LOUDNESS
    scores = loudness @ comb.teeth.T
    best, top = scores.argmax(axis=1), np.maximum(scores.max(axis=1), _TINY)
    teeth, envelope = comb.teeth[best], comb.envelope[best]
    number = np.arange(power.shape[1], dtype=np.float32) / comb.pitches[best, None].astype("f4")
    low = loudness * np.clip(_LOW_TEETH + 0.5 - number, 0, 1)
    return Match(
        lines,
        np.maximum(scores, -top[:, None]) / top[:, None],
        top / (np.vecdot(envelope, loudness) + 1e-20),
        np.vecdot(teeth, low) / (np.vecdot(envelope, low) + 1e-20),
        np.maximum(np.vecdot(teeth, lines), _TINY),
        np.vecdot(np.maximum(teeth, 0), floor) + 1e-20,
    )


def significance(comb: Comb, power: Power, floor: Power) -> Power:
    """``[frame, candidate]``: how far its lines stand out of the noise. Noise seldom reaches 2."""
    return np.log1p(power / (3 * floor + 1e-20)) @ comb.thin.T


def refined(lines: Power, pitches: Axis) -> Axis:
    """Each frame's pitch, as the mean of what the lines near its harmonics say, by power."""
    rows, pitches = np.arange(lines.shape[1], dtype=np.float32), pitches.astype(np.float32)
    for _ in range(3):
        number = np.maximum((rows / pitches[:, None]).round(), 1)
        # A flat top that holds a whole line, or the fit would lean toward the nearest row.
        reach = np.hypot(_FIT_WIDTH * pitches[:, None], _FIT_ROWS)
        away = np.square((rows - number * pitches[:, None]) / reach)
        nearness = np.square(np.maximum(1 - np.square(np.square(away)), 0))
        # The fundamental moves least, so the picture draws it with a long window and flattens it.
        weights = lines * nearness * np.minimum(number, 3)
        total = np.sum(weights, axis=1)
        np.divide((weights / number) @ rows, total, out=pitches, where=total > 0)
    return pitches.astype(np.float64)
