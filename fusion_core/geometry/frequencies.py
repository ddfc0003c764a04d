"""The target's frequencies on each kind of grid."""

import math
from typing import NamedTuple

import numpy as np

from fusion_core.errors import SettingsError
from fusion_core.geometry.costs import overlap
from fusion_core.geometry.cuts import points_within
from fusion_core.results import Axis, between
from fusion_core.settings import Settings
from fusion_core.transforms.fft import fast_size
from fusion_core.transforms.scales import height_of, hertz_at, mel_frequencies
from fusion_core.transforms.stft import Framing, check_frequencies, window_samples

_ZERO_PADDING = 1.28  # the paper's: 1024 points for a window of 800
_FINEST_SPACING = 0.003  # of a mel or log grid on average, in units of 1 / the longest window
_OCTAVES_BELOW = 1  # how far a log axis goes on below its band: it would never reach 0 Hz


def long_fft_size(settings: Settings, rate: float) -> int:
    """The size of the longest window's transform."""
    length = window_samples(max(settings.windows), rate)
    if settings.freq_step is not None:
        check_frequencies(rate / settings.freq_step / 2)
        if round(rate / settings.freq_step) >= length:
            return round(rate / settings.freq_step)
    n_fft = 2 * fast_size(math.ceil(length * _ZERO_PADDING / 2 - 1e-9))
    check_frequencies(n_fft // 2 + 1)
    return n_fft


class Frequencies(NamedTuple):
    """The frequencies that are solved on, and those of the result.

    Attributes:
        axis: Goes on beyond the band, so that the band's edges have a margin like any other cut.
        rows: The part of ``axis`` that the result is made from.
        freqs: The result's: those rows, or fewer for a ``freq_step`` that no FFT can give.
    """

    axis: Axis
    rows: slice
    freqs: Axis


def target_frequencies(settings: Settings, long: Framing, n_reaches: float) -> Frequencies:
    """The settings' band on their grid, with margins of ``n_reaches``."""
    low, high = settings.band(long.sample_rate)
    if low >= high and settings.min_freq:
        raise SettingsError(
            f"min_freq is {low:g} Hz, but this recording ends at {high:g} Hz. Lower min_freq."
        )
    if settings.grid == "linear":
        return _linear(settings, long, low, high)
    spaced = _mel_band if settings.grid == "mel" else _log_band
    return _continued(spaced(settings, low, high), settings, long.sample_rate / 2, n_reaches)


def _linear(settings: Settings, long: Framing, low: float, high: float) -> Frequencies:
    axis, step = long.freqs, settings.freq_step or long.freq_step
    is_coarse = round(long.sample_rate / step) < long.length
    points = np.arange(int(long.sample_rate / 2 / step) + 1) * step if is_coarse else axis
    rows = between(points, low, high)
    if rows.stop - rows.start < 2:
        raise SettingsError(
            f"Fewer than two frequencies lie from {low:g} to {high:g} Hz, at steps of "
            f"{step:.3g} Hz. Widen the range, or use a longer window or a smaller frequency step."
        )
    return Frequencies(axis, points_within(axis, points, rows), points[rows])


def _mel_band(settings: Settings, low: float, high: float) -> Axis:
    _check_spacing(settings, (high - low) / settings.n_mels, f"{settings.n_mels} mel bands")
    return mel_frequencies(settings.n_mels, high, low)


def _log_band(settings: Settings, low: float, high: float) -> Axis:
    bottom, top = height_of([low, high], "log") * settings.bins_per_octave
    steps = np.arange(math.ceil(bottom - 1e-9), math.floor(top + 1e-9) + 1)
    if len(steps) < 2:
        raise SettingsError(
            f"Fewer than two frequencies of the log grid lie from {low:g} to {high:g} Hz. "
            "Widen the range, or use more bins per octave."
        )
    bins = f"{settings.bins_per_octave} bins per octave"
    _check_spacing(settings, (high - low) / len(steps), bins)
    return hertz_at(steps / settings.bins_per_octave, "log")


def _check_spacing(settings: Settings, mean_hertz: float, points: str) -> None:
    if mean_hertz * max(settings.windows) < _FINEST_SPACING:
        raise SettingsError(
            f"{points} are far finer in this range than these windows can resolve. "
            "Widen the range, or use fewer."
        )


def _continued(band: Axis, settings: Settings, nyquist: float, n_reaches: float) -> Frequencies:
    """``band`` with margins of the same spacing, as far as the recording's frequencies go."""
    grid = settings.grid
    bottom, top = map(float, height_of(band[[0, -1]], grid))
    step = (top - bottom) / (len(band) - 1)
    margin = n_reaches * overlap(min(settings.windows), settings.windows)[0]
    lowest = band[0] / 2**_OCTAVES_BELOW if grid == "log" else 0.0

    def count(edge: float, wanted: float, end: float) -> int:
        steps = max(abs(float(height_of(wanted, grid)) - edge) / step, n_reaches)
        return min(math.ceil(steps), int(abs(float(height_of(end, grid)) - edge) / step))

    below = count(bottom, max(band[0] - margin, lowest), lowest)
    above = count(top, band[-1] + margin, nyquist)
    check_frequencies(below + len(band) + above)
    lower = hertz_at(bottom - step * np.arange(below, 0, -1), grid)
    upper = hertz_at(top + step * np.arange(1, above + 1), grid)
    return Frequencies(np.concatenate([lower, band, upper]), slice(below, below + len(band)), band)
