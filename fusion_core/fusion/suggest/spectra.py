"""Quick spectrograms of excerpts, for judging a sound and not for showing it."""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.ndimage import median_filter

Floats = NDArray[np.floating]

ABOVE_NOISE = 15.0  # noise passes this many times its mean power in one cell of three million


def frames_of(excerpts: Floats, length: int, hop: int) -> Floats:
    """A view ``[excerpt, frame, sample]`` of the frames that lie wholly inside the excerpts."""
    return sliding_window_view(excerpts, length, axis=-1)[..., ::hop, :]


def density(frames: Floats) -> Floats:
    """Each frame's power by bin, scaled so that white noise reads its variance at any length."""
    length = frames.shape[-1]
    taper = np.hanning(length + 1)[:-1]
    taper = (taper / np.linalg.norm(taper)).astype(np.float32)
    power = np.abs(scipy.fft.rfft(frames * taper, overwrite_x=True))
    return np.square(power, out=power)


def steady_level(power: Floats) -> Floats:
    """Each bin's mean power if it held only noise, judged by the quietest of ``[frame, bin]``."""
    some = power[:: max(1, len(power) // 512)]
    quartile = np.sort(some, axis=0)[len(some) // 4]
    level = quartile / np.float32(-np.log(0.75))  # the power of noise is exponentially distributed
    level[[0, -1]] *= 5  # but in the two real bins, where it swings much farther both ways
    return level


def without_lines(level: Floats) -> Floats:
    """A spectrum's broad shape: slopes and steps stay, and peaks of a few bins go."""
    return median_filter(level, 15, mode="nearest")


def ink(power: Floats, threshold: Floats | float) -> Floats:
    """How bright each cell would be drawn: its decibels above ``threshold``, or 0."""
    return 10 * np.log10(np.maximum(power / threshold, 1))


def share_reached(weights: Floats, share: float) -> int:
    """The index at which the running sum of ``weights`` reaches this share of the whole."""
    total = np.cumsum(weights, dtype=float)
    return int(np.searchsorted(total, share * total[-1]))
