"""Smoothing a pitch that was read frame by frame. Arrays are hertz, or NaN where unvoiced."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from fusion_core.results import Axis

_SMOOTHING = (0.15, 0.45, 0.8, 1.0, 0.8, 0.45, 0.15)  # the weights of a pitch's neighbours
_NEW_NOTE = 0.15  # octaves from a neighbour, beyond which it has no weight
_SLOPE_REACH = 16  # frames
_RESTORED = 2.5  # times what one smoothing takes


def steadied(freqs: Axis) -> Axis:
    """Without its jitter. Inside a voiced stretch, a vibrato gets back what the blurs took."""
    once = _smoothed(freqs)
    is_inside = ndimage.minimum_filter1d(np.isfinite(freqs), 2 * len(_SMOOTHING) + 1)
    return once * (once / _smoothed(once)) ** (_RESTORED * is_inside)


def _smoothed(freqs: Axis) -> Axis:
    """Averaged over a few frames, but not across a gap or a change of note."""
    octaves, reach = np.log2(freqs), len(_SMOOTHING) // 2
    # Without its slope, or the ends of a glide would be drawn toward its middle.
    slopes = _medians(_around(np.diff(octaves, prepend=np.nan), _SLOPE_REACH))
    trend = np.nan_to_num(slopes)[:, None] * np.arange(-reach, reach + 1)
    steps = _around(octaves, reach) - octaves[:, None] - trend
    weights = np.multiply(_SMOOTHING, np.abs(steps) < _NEW_NOTE)
    return freqs * 2 ** (np.vecdot(weights, np.nan_to_num(steps)) / (weights.sum(axis=1) + 1e-30))


def _medians(rows: Axis) -> Axis:
    """Of each row's numbers. NumPy's nanmedian is several times slower, and warns of empty rows."""
    ordered, counts = np.sort(rows), np.isfinite(rows).sum(axis=1)
    each = np.arange(len(rows))
    return (ordered[each, (counts - 1) // 2] + ordered[each, counts // 2]) / 2


def _around(values: Axis, reach: int) -> Axis:
    gap = np.full(reach, np.nan)
    return sliding_window_view(np.concatenate([gap, values, gap]), 2 * reach + 1)
