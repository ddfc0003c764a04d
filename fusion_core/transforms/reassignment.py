"""Reassignment: each STFT point's energy moves to its local centre of gravity.

It takes three transforms: with the window, its slope, and time × window.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.results import Spectrogram
from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.stft import Framing

_MAIN_LOBE = 4.0  # its width, in units of 1 / window
_HANN_NOISE_BANDWIDTH = 1.5


def reassign(
    framing: Framing, signal: Signal, frames: range, rows: slice, *, smooth: bool
) -> Spectrogram:
    """These frames and rows of the reassigned spectrogram, on the grid of ``framing``.

    Energy lands on the nearest point, or if ``smooth`` is spread over three bins and two frames
    (about half a bin of blur). It moves at most half a window in time and a main lobe's width in
    frequency, which keeps the result local.
    """
    length, n_bins = framing.length, framing.n_fft // 2 + 1
    first_row, stop_row, _ = rows.indices(n_bins)
    frame_reach = length / 2 / framing.hop
    bin_reach = _MAIN_LOBE * framing.n_fft / length
    extra_frames, extra_bins = math.ceil(frame_reach) + 1, math.ceil(bin_reach) + 2
    used = range(
        max(frames.start - extra_frames, 0),
        min(frames.stop + extra_frames, framing.frame_count(signal.stop)),
    )
    low, high = max(first_row - extra_bins, 0), min(stop_row + extra_bins, n_bins)
    # A border as wide as the longest move spares the kernel all bounds checks.
    canvas = np.zeros(
        (max(used.stop, frames.stop) - used.start + 2 * extra_frames, high - low + 2 * extra_bins),
        np.float32,
    )
    for place, spectra in framing.transform(signal, used, _tapers(framing, len(signal.channels))):
        _deposit(
            spectra.view(np.float32),
            low,
            high,
            canvas,
            place.start + extra_frames,
            extra_bins,
            frame_reach,
            bin_reach,
            smooth,
        )
    power = canvas[frames.start - used.start + extra_frames :][: len(frames)]
    power = power[:, first_row - low + extra_bins :][:, : stop_row - first_row]
    sine_energy = framing.full_scale * _HANN_NOISE_BANDWIDTH * framing.n_fft / (length - 1)
    freqs, times = framing.freqs[rows], framing.times(frames)
    return Spectrogram(power.T, freqs, times, framing.window, sine_energy)


def _tapers(framing: Framing, n_channels: int) -> NDArray[np.float32]:
    """The three windows, scaled so that the moves come out in bins and frames."""
    length = framing.length
    index = np.arange(length)
    window = np.hanning(length)
    slope = np.sin(2 * np.pi * index / (length - 1)) * framing.n_fft / (2 * (length - 1))
    ramp = window * (index - length // 2) / framing.hop
    return (np.stack([window, slope, ramp]) / math.sqrt(n_channels)).astype(np.float32)


@compiled(fastmath={"contract", "arcp", "nsz"})
def _deposit(
    spectra: NDArray[Any],
    low: int,
    high: int,
    canvas: NDArray[np.float32],
    first_frame: int,
    first_bin: int,
    frame_reach: float,
    bin_reach: float,
    smooth: bool,
) -> None:
    """Add bins ``low`` to ``high`` of ``spectra[taper, frame, real and imaginary]`` to a canvas."""
    count, width = high - low, canvas.shape[1]
    flat = canvas.reshape(-1)
    places = np.empty(count, np.uint32)
    shares = np.empty((5, count), np.float32)
    zero, half, one = np.float32(0), np.float32(0.5), np.float32(1)
    most_frames, most_bins = np.float32(frame_reach), np.float32(bin_reach)
    for frame in range(spectra.shape[1]):
        plain = spectra[0, frame, 2 * low :]
        slope = spectra[1, frame, 2 * low :]
        ramp = spectra[2, frame, 2 * low :]
        origin = (first_frame + frame) * width + first_bin - 1
        # Two loops, because the first can be vectorised and the second cannot.
        for k in range(count):
            real, imag = plain[2 * k], plain[2 * k + 1]
            power = real * real + imag * imag
            inverse = one / max(power, np.float32(1e-36))
            up = (slope[2 * k] * imag - slope[2 * k + 1] * real) * inverse
            later = (ramp[2 * k] * real + ramp[2 * k + 1] * imag) * inverse
            up = min(max(up, -most_bins), most_bins)
            later = min(max(later, -most_frames), most_frames)
            later = later if smooth else np.floor(later + half)
            bins, frames = np.floor(up + half), np.floor(later)
            places[k] = origin + k + np.int32(frames) * width + np.int32(bins)
            below, middle, above = bin_shares(up - bins) if smooth else (zero, one, zero)
            shares[0, k], shares[1, k], shares[2, k] = power * below, power * middle, power * above
            shares[3, k] = one - (later - frames)
            shares[4, k] = later - frames
        for k in range(count):
            for row in range(2):
                for column in range(3):
                    place = places[k] + np.uint32(row * width + column)
                    flat[place] += shares[column, k] * shares[3 + row, k]


@compiled(inline="always")
def bin_shares(offset: np.float32) -> tuple[np.float32, np.float32, np.float32]:
    """The shares of the bins below, at and above a point within half a bin of the middle one.

    They are a quadratic B-spline, so a tone's peak varies little with where it falls.
    """
    half = np.float32(0.5)
    return (
        half * (half - offset) * (half - offset),
        np.float32(0.75) - offset * offset,
        half * (half + offset) * (half + offset),
    )
