"""A peak's frequency and level between the grid's points, from the samples under it."""

import math

import numpy as np
from numpy.typing import NDArray

from fusion_core.annotations.measurements import Measurement
from fusion_core.fusion.fuser import Fuser
from fusion_core.results import nearest

_STEADY_DB = 6  # a sound is steady while it stays this near its peak, and
_STEADY_ROWS = 1.5  # this near in frequency
_FEWEST_PERIODS = 4
_FEWEST_SAMPLES = 8
_PADDING = 4

Floats = NDArray[np.float64]


def fine_peak(found: Measurement, fuser: Fuser) -> tuple[float, float] | None:
    """The hertz and decibels of the sine that best fits the samples at a measurement's peak.

    The fit is weighted by a Hann window over the stretch in which the peak is steady, though
    no longer or shorter than the fusion's windows.
    """
    if found.peak_freq is None or found.peak_time is None:
        return None
    rate, freqs, mark = fuser.grids.sample_rate, fuser.grids.freqs, found.annotation
    row = int(nearest(freqs, found.peak_freq))
    spacing = float(np.diff(freqs[max(row - 1, 0) : row + 2]).max(initial=0))
    first, size = _window(found, fuser, spacing)
    if size < _FEWEST_SAMPLES:
        return None
    signal = fuser.signal
    samples = [
        signal.excerpt(each, first, size, np.float64) for each in range(len(signal.channels))
    ]
    reach = max(spacing, 2 * rate / size)
    low = max(found.peak_freq - reach, min(mark.low or freqs[0], found.peak_freq))
    high = min(found.peak_freq + reach, max(mark.high or freqs[-1], found.peak_freq))
    cycles, power = _best_sine(np.array(samples, np.float64), low / rate, high / rate)
    return (cycles * rate, 10 * math.log10(power)) if power > 0 else None


def _window(found: Measurement, fuser: Fuser, spacing: float) -> tuple[int, int]:
    """The first sample and the length of the stretch to fit."""
    contour, windows, rate = found.contour, fuser.settings.windows, fuser.grids.sample_rate
    at = int(nearest(contour.times, found.peak_time or 0.0))
    is_steady = contour.levels >= contour.levels[at] - _STEADY_DB
    is_steady &= np.abs(contour.freqs - contour.freqs[at]) <= _STEADY_ROWS * spacing
    breaks = np.flatnonzero(~is_steady)
    start = contour.times[breaks[breaks < at].max(initial=-1) + 1]
    end = contour.times[breaks[breaks > at].min(initial=len(is_steady)) - 1]
    periods = _FEWEST_PERIODS / contour.freqs[at] if contour.freqs[at] else math.inf
    length = min(max(end - start, min(windows), periods), max(windows))
    slack = max(end - start - length, 0) / 2
    middle = np.clip(contour.times[at], (start + end) / 2 - slack, (start + end) / 2 + slack)
    signal = fuser.signal
    size = min(round(length * rate), signal.stop - signal.first)
    return min(max(round(middle * rate - size / 2), signal.first), signal.stop - size), size


def _best_sine(samples: Floats, low: float, high: float) -> tuple[float, float]:
    """Its cycles a sample, from ``low`` to ``high``, and its squared amplitude, over channels."""
    size = samples.shape[1]
    weights = np.hanning(size + 2)[1:-1]
    samples = samples - (samples @ weights)[:, None] / weights.sum()
    points = 1 << (_PADDING * size - 1).bit_length()
    spectrum = (np.abs(np.fft.rfft(samples * weights, points)) ** 2).mean(axis=0)
    bins = np.arange(math.floor(low * points), min(math.ceil(high * points), points // 2) + 1)
    best = bins[spectrum[bins].argmax()]
    cycles = float(np.clip(best / points, low, high))
    if not 1 / size < cycles < 0.5 - 1 / size:  # too slow, or too fast, to tell from its image
        return cycles, float(spectrum[best] * (2 / weights.sum()) ** 2)
    for step in (1 / points, 0.1 / points):
        below, here, above = (
            _fit(samples, weights, cycles + step * side)[0] for side in (-1, 0, 1)
        )
        if (bend := 2 * here - below - above) > 0:
            cycles += step * float(np.clip((above - below) / (2 * bend), -1.5, 1.5))
    cycles = float(np.clip(cycles, low, high))
    return cycles, _fit(samples, weights, cycles)[1]


def _fit(samples: Floats, weights: Floats, cycles: float) -> tuple[float, float]:
    """The energy that a sine and an offset explain, and the sine's squared amplitude."""
    phase = 2 * np.pi * cycles * np.arange(len(weights))
    basis = np.array([np.cos(phase), np.sin(phase), np.ones_like(phase)])
    weighted = basis * weights
    projections = weighted @ samples.T
    amounts = np.linalg.solve(weighted @ basis.T, projections)
    return float((amounts * projections).sum()), float((amounts[:2] ** 2).sum(axis=0).mean())
