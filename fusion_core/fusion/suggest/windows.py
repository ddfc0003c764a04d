"""Which window lengths draw a sound in the least area."""

import math

import numpy as np

from fusion_core.fusion.suggest import spectra
from fusion_core.fusion.suggest.spectra import Floats

Pair = tuple[float, float]  # a long and a short window

_SHORTEST = 12  # samples; it and its doubles divide into three hops
_LONGEST_SHARE = 1 / 4  # of an excerpt
_SPREAD = math.sqrt(5)


def areas(excerpts: Floats) -> tuple[Floats, Floats]:
    """Window lengths an octave apart, and the area that the sound covers with each.

    The area is the sum of the magnitudes. Energy is the same with every window, so the sum is
    least where the energy is most concentrated. Steady noise adds the same to all.
    """
    count = int(math.log2(_LONGEST_SHARE * excerpts.shape[1] / _SHORTEST)) + 1
    lengths = _SHORTEST * 2 ** np.arange(count)
    joined = np.pad(excerpts.ravel(), lengths[-1])
    found = []
    for length in lengths.tolist():
        power = spectra.density(spectra.frames_of(joined, length, length // 3))
        magnitude = np.sqrt(power, out=power)
        # The first and the last bin are half as wide as the others.
        found.append(magnitude.sum(dtype=float) - magnitude[:, [0, -1]].sum(dtype=float) / 2)
    return lengths.astype(float), np.array(found)


def best_pair(excerpts: Floats) -> Pair:
    """A long and a short window, in samples."""
    lengths, area = areas(excerpts)
    best = int(np.clip(area.argmin(), 1, len(area) - 2))
    before, at, after = area[best - 1 : best + 2]
    shift = np.clip((before - after) / (2 * max(before - 2 * at + after, 1e-30)), -1, 1)
    centre = float(lengths[best] * 2**shift)
    return centre * _SPREAD, centre / _SPREAD


def plain_pair(n_samples: int) -> Pair:
    """Windows in samples for a clip that has nothing to judge by."""
    long = min(n_samples / 8, 1024)
    return long, long / 5
