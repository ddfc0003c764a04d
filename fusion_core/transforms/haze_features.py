"""What the network that tells lines from noise is told about each cell."""

import math

import numpy as np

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

        def level(power: Floats) -> Floats:
            return np.log(np.minimum(power / floor, _LOUDEST) + _FAINTEST) / 2

        def clean_share(part: Floats, whole: Floats) -> Floats:
            return 4 * part / (whole + _TINY) - 2

        moved_levels = [level(each) for each in moved]
        ratio = min(self._windows[0] / self._windows[-1], 20)
        return np.stack(
            [
                # The windows agree on where a true line lies, but each draws a web of its own.
                sum(moved_levels) / np.float32(len(moved)),
                level(mix),
                moved_levels[0],
                moved_levels[-1],
                level(plain[0]),
                level(plain[-1]),
                level(mean_plain),
                clean_share(clean[0], plain[0]),
                clean_share(clean[-1], plain[-1]),
                clean_share(mean_clean, mean_plain),
                np.full_like(mix, math.log(ratio / 6)),
            ]
        )
