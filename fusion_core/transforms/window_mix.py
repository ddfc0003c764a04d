"""A mix of reassigned windows: at each place, mostly the one that suits the sound there."""

import math

import numpy as np

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.fitted_reassignment import Fitted
from fusion_core.transforms.neighbourhoods import Map, Neighbourhoods

# A window's score is the sum of these times what they name, and its share goes with exp(score).
_PER_MOVED_SPARSITY = 35
_PER_PLAIN_SPARSITY = 55  # without this, two tones that beat would turn into one
_PER_CLEANNESS = 24  # without this, a long window would win on a vibrato, and flatten it
_PER_LOG_LENGTH = 2.4  # the grid hides how thin a long window's lines are
_PER_LOG_WEIGHT = 6

_STANDS_OUT = 5  # at this multiple of the noise floor, half of the energy stays sharp
_SOFTNESS = 0.12  # of the rest, in neighbourhoods
_NOISE_MEAN = math.gamma(1 + 1 / 8) ** 8  # the mean of order 1/8 of noise whose power is 1
_TINY = 1e-200


class WindowMix:
    """Takes one window at a time, so that memory does not grow with their number.

    With ``blurs_faint``, what hardly stands out of the noise floor is blurred a little.
    """

    def __init__(self, near: Neighbourhoods, *, blurs_faint: bool) -> None:
        self._near, self._blurs_faint = near, blurs_faint
        self._moved = np.zeros(near.shape, np.float32, "F")
        self._log_total = np.full(near.map_shape, -np.inf)
        self._floor, self._energy = np.full((2, *near.map_shape), np.inf)

    def add(self, pictures: Fitted, window: float, weight: float) -> None:
        """Mix in the pictures of a window. All windows must have been scaled to equal energy."""
        near, moved, plain = self._near, pictures.moved, pictures.plain
        energy = near.mean(plain) + _TINY
        score = (
            _PER_MOVED_SPARSITY * _sparsity(near.mean(moved), near.mean(moved, roots=1))
            + _PER_PLAIN_SPARSITY * _sparsity(energy, near.mean(plain, roots=1))
            # Cubed, since beats too are clean for much of the time.
            + _PER_CLEANNESS * (near.mean(pictures.clean) / energy) ** 3
            + _PER_LOG_LENGTH * math.log(window)
            + _PER_LOG_WEIGHT * math.log(weight + _TINY)
        )
        self._log_total = np.logaddexp(self._log_total, score)
        near.cells.blend(self._moved, moved, np.exp(score - self._log_total))
        if self._blurs_faint:
            # A mean of low order hardly feels the lines, and so finds the noise between them.
            low_mean = near.mean(plain, roots=3) ** 8
            self._floor = np.minimum(self._floor, low_mean / _NOISE_MEAN)
            self._energy = np.minimum(self._energy, energy)

    def power(self) -> Power:
        """The finished mix."""
        if not self._blurs_faint:
            return self._moved
        # Loud lines do lift the floor a little, so it counts for less where they are.
        threshold = _STANDS_OUT * self._floor * np.sqrt(self._floor / self._energy)
        faint = self._near.cells.at_points(threshold)
        _take_faint(self._moved.T, faint.T)
        self._moved += self._near.softened(faint, _SOFTNESS)
        return self._moved


def _sparsity(mean: Map, mean_root: Map) -> Map:
    """log(sqrt(mean of X) / mean of sqrt(X)): 0 for an even picture, at any gain."""
    return np.log((mean + _TINY) / (mean_root**2 + _TINY)) / 2


@compiled
def _take_faint(mix: Power, threshold: Power) -> None:
    """Move the faint part of ``mix`` into ``threshold``: half of a point that lies at it."""
    for frame in range(len(mix)):
        row, level = mix[frame], threshold[frame]
        for k in range(len(row)):
            inverse = np.float32(1) / (row[k] + level[k] + np.float32(1e-37))
            above, below = (row[k] * inverse) ** 2, (level[k] * inverse) ** 2
            per_share = row[k] / max(above + below, np.float32(0.5))
            row[k], level[k] = per_share * above, per_share * below
