"""What the network that tells lines from noise is told about each cell."""

import math

import numpy as np

from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.cells import Cells, Floats
from fusion_core.transforms.fitted_reassignment import Fitted
from fusion_core.transforms.neighbourhoods import smooth

N_FEATURES = 11

_FLOOR_BLUR = 2.0  # cells
_FAINTEST, _LOUDEST = 0.01, 1e7  # the levels that are told apart, over the floor
_TINY = np.float32(1e-30)


class Evidence:
    """What the windows say of each cell. It takes one at a time, from the longest down."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._windows: list[float] = []
        self._means: list[list[Floats]] = []

    def add(self, pictures: Fitted, window: float) -> None:
        """Note the pictures of a window. All windows must have been scaled to equal energy."""
        self._windows.append(window)
        self._means.append([self.cells.means(each) for each in pictures])

    def features(self, mix: Floats) -> Floats:
        """``[feature, frame, bin]``, for a mix with these means. None depends on the gain."""
        moved, plain, clean = zip(*self._means, strict=True)
        mean_plain, mean_clean = (sum(each) / np.float32(len(each)) for each in (plain, clean))
        # A mean of low order hardly feels the lines, and so finds the noise between them.
        root = smooth(np.sqrt(np.sqrt(mean_plain)), _FLOOR_BLUR, _FLOOR_BLUR)
        floor = np.square(np.square(root)) + _TINY

        features = np.empty((N_FEATURES, *mix.shape), np.float32)
        agreement, levels, shares, ratio = features[0], features[1:7], features[7:10], features[10]
        powers = mix, moved[0], moved[-1], plain[0], plain[-1], mean_plain
        for power, level in zip(powers, levels, strict=True):
            _write_level(power, floor, level)
        # The windows agree on where a true line lies, but each draws a web of its own.
        np.add(levels[1], levels[2], out=agreement)
        for power in moved[1:-1]:
            agreement += _write_level(power, floor, np.empty_like(mix))
        agreement /= np.float32(max(len(moved), 2))
        pairs = (clean[0], plain[0]), (clean[-1], plain[-1]), (mean_clean, mean_plain)
        for (part, whole), share in zip(pairs, shares, strict=True):
            _write_clean_share(part, whole, share)
        ratio[:] = math.log(min(self._windows[0] / self._windows[-1], 20) / 6)
        return features


def _write_level(power: Floats, floor: Floats, level: Floats) -> Floats:
    _write_ratio(power, floor, level)
    np.log(level, out=level)  # NumPy's is vectorised, and numba's is not
    level *= np.float32(0.5)
    return level


@compiled
def _write_ratio(power: Floats, floor: Floats, ratio: Floats) -> None:
    for frame in range(len(ratio)):
        for k in range(ratio.shape[1]):
            over_floor = min(power[frame, k] / floor[frame, k], np.float32(_LOUDEST))
            ratio[frame, k] = over_floor + np.float32(_FAINTEST)


@compiled
def _write_clean_share(part: Floats, whole: Floats, share: Floats) -> None:
    for frame in range(len(share)):
        for k in range(share.shape[1]):
            clean = part[frame, k] / (whole[frame, k] + _TINY)
            share[frame, k] = np.float32(4) * clean - np.float32(2)
