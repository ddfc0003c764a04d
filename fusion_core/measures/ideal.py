"""The ideal picture of a sound whose parts are known, and a picture's distance from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.geometry.costs import same_axis
from fusion_core.results import Axis, Spectrogram


@dataclass(frozen=True, eq=False)
class Line:
    """A sine whose amplitude and frequency may change.

    Attributes:
        amplitude: Its amplitude at each sample.
        freq: Its frequency in hertz at each sample, or one for all.
    """

    amplitude: NDArray[np.floating[Any]]
    freq: NDArray[np.floating[Any]] | float


@dataclass(frozen=True)
class Click:
    """One sample that stands out.

    Attributes:
        time: In seconds.
        height: The sample's value.
    """

    time: float
    height: float


@dataclass(frozen=True, eq=False)
class Noise:
    """Random sound. Its ideal picture is a smooth haze: the power to be expected at each place.

    Attributes:
        level: Its root mean square at each sample.
        spectrum: Its power at evenly spaced frequencies from 0 to half the rate, at any scale.
            The default is white.
    """

    level: NDArray[np.floating[Any]]
    spectrum: Sequence[float] | NDArray[np.floating[Any]] = (1.0, 1.0)

    def _density(self, shares_of_band: ArrayLike) -> Axis:
        """The spectrum with a mean of 1, at these shares of half the rate."""
        spectrum = np.asarray(self.spectrum, np.float64)
        places = np.linspace(0, 1, len(spectrum))
        mean = np.trapezoid(spectrum, places)
        return np.interp(np.asarray(shares_of_band, np.float64), places, spectrum / mean)

    def samples(self, rng: np.random.Generator) -> Axis:
        """Draw the noise once.

        Args:
            rng: The source of chance.

        Returns:
            A sample for each of ``level``.
        """
        count = len(self.level)
        colour = np.sqrt(self._density(2 * np.fft.rfftfreq(count)))
        return self.level * np.fft.irfft(np.fft.rfft(rng.standard_normal(count)) * colour, count)


def ideal_picture(
    parts: Sequence[Line | Click | Noise], sample_rate: float, freqs: ArrayLike, times: ArrayLike
) -> Spectrogram:
    """Every part's energy at its own time and frequency, shared among the points around it.

    Args:
        parts: What the sound is the sum of.
        sample_rate: In hertz.
        freqs: The picture's rising frequencies in hertz. What lies beyond them is left out.
        times: Its rising times in seconds, likewise.

    Returns:
        A picture of energy, in which a steady sine of amplitude 1 on a row reads 0 dB.
    """
    rate = checks.number("sample_rate", sample_rate)
    freqs, times = np.array(freqs, np.float64), np.array(times, np.float64)
    if min(freqs.size, times.size) < 2:
        raise SettingsError("An axis has fewer than two points. Give the axes of a picture.")
    energy = np.zeros((len(freqs), len(times)))
    rows, row_widths = np.arange(len(freqs)), np.gradient(freqs) / (rate / 2)
    for part in parts:
        if isinstance(part, Line):
            seconds = np.arange(len(part.amplitude)) / rate
            _deposit(
                energy, _places(freqs, part.freq), _places(times, seconds), part.amplitude**2 / 2
            )
        elif isinstance(part, Noise):
            seconds, by_frame = np.arange(len(part.level)) / rate, np.zeros((2, len(times)))
            _deposit(by_frame, 0, _places(times, seconds), part.level**2)
            energy += np.outer(part._density(freqs / (rate / 2)) * row_widths, by_frame[0])
        else:  # a click's spectrum is flat up to half the sample rate
            _deposit(energy, rows, _places(times, part.time), part.height**2 * row_widths)
    full_scale = float(np.mean(np.diff(times))) * rate / 2
    return Spectrogram(energy.astype(np.float32), freqs, times, None, full_scale)


def distance(
    picture: Spectrogram, ideal: Spectrogram, *, time_blur: float = 0.005, freq_blur: float = 8.0
) -> float:
    """How far a picture is from the ideal one: 1 − their Bhattacharyya overlap, after a blur.

    Unlike the paper's errors, it counts weak parts too, and punishes invented ones.

    Args:
        picture: On evenly spaced times and frequencies, at any gain.
        ideal: From `ideal_picture`, on the same axes.
        time_blur: The Gaussian blur's standard deviation in seconds.
        freq_blur: The same in hertz.

    Returns:
        From 0, for pictures of one shape, to 1, for pictures that share nothing.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> tone = np.sin(2 * np.pi * 1000 * np.arange(8000) / 8000)
        >>> short = fc.spectrogram(tone, 8000, 0.02, n_fft=1024)
        >>> line = fc.measures.Line(np.ones(8000), 1000)
        >>> ideal = fc.measures.ideal_picture([line], 8000, short.freqs, short.times)
        >>> round(fc.measures.distance(short, ideal), 1)
        0.3
    """
    if not (same_axis(picture.freqs, ideal.freqs) and same_axis(picture.times, ideal.times)):
        raise SettingsError("The pictures differ in their axes. Give ideal_picture the picture's.")
    sigma = (
        checks.number("freq_blur", freq_blur, allow_zero=True) / _even_step(picture.freqs),
        checks.number("time_blur", time_blur, allow_zero=True) / _even_step(picture.times),
    )
    ours, truth = (
        gaussian_filter(each.power.astype(np.float64), sigma) for each in (picture, ideal)
    )
    if not (ours.any() and truth.any()):
        raise SettingsError("A picture is silent, so it has no shape to compare. Use sound.")
    return max(float(1 - np.sqrt(ours / ours.sum() * truth / truth.sum()).sum()), 0.0)


def _even_step(axis: Axis) -> float:
    steps = np.diff(axis)
    if not len(steps) or np.ptp(steps) > 1e-6 * steps[0]:
        raise SettingsError("The picture's points are not evenly spaced. Use the linear grid.")
    return float(steps[0])


def _places(axis: Axis, values: ArrayLike) -> Axis:
    """Fractional indices into ``axis``, or NaN more than half a step beyond its ends."""
    corners = np.r_[1.5 * axis[0] - 0.5 * axis[1], axis, 1.5 * axis[-1] - 0.5 * axis[-2]]
    indices = np.r_[0, np.arange(len(axis)), len(axis) - 1]
    return np.interp(np.asarray(values, np.float64), corners, indices, np.nan, np.nan)


def _deposit(picture: Axis, rows: ArrayLike, frames: ArrayLike, energy: Axis) -> None:
    """Add energy at fractional places, shared linearly among the four points around each."""
    places = np.array(np.broadcast_arrays(rows, frames, energy))
    row, frame, amount = places[:, np.isfinite(places).all(axis=0) & (places[2] > 0)]
    lower = np.minimum(row.astype(int), picture.shape[0] - 2)
    earlier = np.minimum(frame.astype(int), picture.shape[1] - 2)
    for at_row in (lower, lower + 1):
        for at_frame in (earlier, earlier + 1):
            share = (1 - np.abs(row - at_row)) * (1 - np.abs(frame - at_frame))
            np.add.at(picture, (at_row, at_frame), amount * share)
