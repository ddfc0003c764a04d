"""Noticing that a peak is only a DC offset's leakage, and taking the offset off."""

import math

import numpy as np

from fusion_core.annotations.measurements import Measurement
from fusion_core.audio.arrays import Signal
from fusion_core.fusion.fuser import Fuser

_DOUBT_DB = 10  # a peak that the leakage comes this near to may be the leakage
ROUNDING_DB = 130  # what is left this far below an offset is its rounding error


def offset_behind(found: Measurement, fuser: Fuser) -> float | None:
    """The level in decibels of an offset that may have made this peak, or None."""
    if found.peak_freq is None or found.peak_time is None or found.peak_level is None:
        return None
    rate, windows, signal = fuser.grids.sample_rate, fuser.settings.windows, fuser.signal
    size = 2 * round(max(windows) * rate)
    weights, first = np.hanning(size), round(found.peak_time * rate) - size // 2
    means = [
        signal.excerpt(each, first, size, np.float64) @ weights / weights.sum()
        for each in range(len(signal.channels))
    ]
    # At 0 Hz, a constant reads as a sine of twice its amplitude.
    level = 10 * math.log10(4 * float(np.mean(np.square(means))) + 1e-300)
    bins = found.peak_freq * min(windows)
    sidelobe = -20 * math.log10(max(math.pi * bins * (bins**2 - 1), 1))  # a Hann window's envelope
    return level if level + sidelobe > found.peak_level - _DOUBT_DB else None


def without_offset(fuser: Fuser, frames: range) -> Fuser:
    """A `Fuser` for these frames, of samples whose mean there is 0."""
    grids, signal = fuser.grids, fuser.signal
    reach = 2 * round(max(fuser.settings.windows) * grids.sample_rate)
    margin = grids.margin_frames * grids.step + reach
    first = max(frames.start * grids.step - margin, signal.first)
    size = min(frames.stop * grids.step + margin, signal.stop) - first
    channels = range(len(signal.channels))
    samples = np.array([signal.excerpt(each, first, size, np.float32) for each in channels])
    samples -= samples.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
    return Fuser(Signal(samples, first), grids.sample_rate, fuser.settings)
