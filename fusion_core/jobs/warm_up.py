"""Getting the kernels ready before anyone waits for them."""

from collections.abc import Callable

import numpy as np

from fusion_core.fusion.from_audio import fuse
from fusion_core.plot.raster import View, rasterise
from fusion_core.runtime.compiling import announce_compiling
from fusion_core.settings import METHODS
from fusion_core.tracks.path import best_path


def warm_up(say: Callable[[str], None]) -> None:
    """Load every kernel by using it once. ``say`` is told if they have to be compiled first."""
    announce_compiling(say)
    for method in METHODS:
        picture = fuse(np.hanning(100), 1000, method=method).fused
    fuse(np.hanning(100), 1000, method="adaptive", soften_noise=True)
    fuse(np.hanning(100), 100_000, max_freq=100)  # a narrow band has transforms of its own
    best_path(np.zeros((1, 1), np.float32))
    rasterise([picture], View(0, 0.1, 0, 500), (4, 4), "linear")
