"""Thinning the lines of a reassigned spectrogram, for the sharp method."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Power, Spectrogram
from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.reassignment import bin_shares
from fusion_core.transforms.stft import Framing

_RIDGE_RADIUS = 1.25  # in units of 1 / window; two tones need about 2 to be told apart
_RIDGE_SMOOTHING = 0.1  # the standard deviation in time of the blur that finds ridges, in windows
_RIDGE_STEPS = 3


def gather_on_ridges(picture: Spectrogram, framing: Framing) -> Spectrogram:
    """Slide each frame's energy toward the nearest ridge, keeping the frame's total.

    Reassignment leaves a line frayed where a note starts, ends or meets another. This gathers
    what lies closer to a ridge than the window could have told apart anyway.
    """
    spread = _RIDGE_SMOOTHING * framing.length / framing.hop
    taps = np.arange(-math.ceil(3 * spread), math.ceil(3 * spread) + 1)
    blur = np.exp(-0.5 * (taps / spread) ** 2).astype(np.float32)
    radius = int(_RIDGE_RADIUS * framing.n_fft / framing.length)
    power = _climb(np.ascontiguousarray(picture.power.T), blur, radius)
    return replace(picture, power=power.T)


@compiled(fastmath={"contract", "arcp", "nsz"})
def _climb(power: NDArray[np.float32], blur: NDArray[np.float32], radius: int) -> Power:
    """Mean shift along frequency, on ``power[frame, bin]``."""
    n_frames, n_bins = power.shape
    result = np.empty_like(power)
    density = np.empty(n_bins, np.float32)
    height = np.zeros(n_bins + 2 * radius)
    mass, moment = np.empty(n_bins), np.empty(n_bins)
    places = np.empty(n_bins, np.uint32)
    shares = np.empty((3, n_bins), np.float32)
    moved = np.empty(n_bins + 2, np.float32)
    reach = len(blur) // 2
    for frame in range(n_frames):
        density[:] = 0
        for other in range(max(frame - reach, 0), min(frame + reach + 1, n_frames)):
            weight, neighbour = blur[other - frame + reach], power[other]
            for k in range(n_bins):
                density[k] += weight * neighbour[k]
        inner = height[radius:]
        for k in range(n_bins):
            # The fourth power makes the centroid lean toward the peak.
            inner[k] = np.float64(density[k]) ** 4 + 1e-250
        mass[:] = moment[:] = 0
        for tap in range(2 * radius + 1):
            shifted = height[tap:]
            for k in range(n_bins):
                mass[k] += shifted[k]
                moment[k] += (tap - radius) * shifted[k]
        for k in range(n_bins):
            up = np.float32(moment[k] / mass[k])
            bins = np.floor(up + np.float32(0.5))
            places[k] = k + np.int32(bins)
            shares[0, k], shares[1, k], shares[2, k] = bin_shares(up - bins)
        row, source, landed = result[frame], power[frame], moved[1:]
        for _ in range(_RIDGE_STEPS):
            moved[:] = 0
            for k in range(n_bins):
                for column in range(3):
                    moved[places[k] + np.uint32(column)] += shares[column, k] * source[k]
            moved[1] += moved[0]
            moved[n_bins] += moved[n_bins + 1]
            for k in range(n_bins):
                row[k] = landed[k]
            source = row
    return result
