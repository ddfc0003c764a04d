"""Reassignment: each STFT point's energy moves to its local centre of gravity.

It takes three transforms: with the window, its slope, and time × window.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.results import Power, Spectrogram
from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.stft import Framing

MAIN_LOBE = 4.0  # its width, in units of 1 / window
GUARD = 36.0  # the slope's sidelobes fall more slowly than the window's own
_HANN_NOISE_BANDWIDTH = 1.5


class Canvas:
    """Where reassigned energy lands, for these ``frames`` and ``rows`` of a framing's grid.

    Its border takes the longest move and ``spare`` more points, so kernels check no bounds.

    Attributes:
        frame_reach, bin_reach: The longest moves: half a window, and ``width`` / the window.
        sources: The frames whose energy can land in those asked for.
        low, high: Likewise the bins, with ``context`` more on each side.
        first_frame, first_bin: Where the first source point lies in ``energy[frame, bin]``.
        corner: And the first point that was asked for.
    """

    def __init__(
        self,
        framing: Framing,
        signal: Signal,
        frames: range,
        rows: slice,
        *,
        width: float = MAIN_LOBE,
        context: int = 0,
        spare: int = 0,
    ) -> None:
        n_bins = framing.n_fft // 2 + 1
        first_row, stop_row, _ = rows.indices(n_bins)
        self.frame_reach = framing.length / 2 / framing.hop
        self.bin_reach = width * framing.n_fft / framing.length
        self.first_frame = math.ceil(self.frame_reach) + 1 + spare
        self.first_bin = math.ceil(self.bin_reach) + 2 + spare
        self.sources = range(
            max(frames.start - self.first_frame, 0),
            min(frames.stop + self.first_frame, framing.frame_count(signal.stop)),
        )
        self.low = max(first_row - self.first_bin - context, 0)
        self.high = min(stop_row + self.first_bin + context, n_bins)
        n_frames = max(self.sources.stop, frames.stop) - self.sources.start
        self.energy = np.zeros(
            (n_frames + 2 * self.first_frame, self.high - self.low + 2 * self.first_bin), np.float32
        )
        earliest = frames.start - self.sources.start + self.first_frame
        lowest = first_row - self.low + self.first_bin
        self.corner = earliest, lowest
        self._wanted = np.s_[
            earliest : earliest + len(frames), lowest : lowest + stop_row - first_row
        ]

    def wanted(self, array: Power) -> Power:
        """A ``[frequency, time]`` view of what was asked for, in an array like ``energy``."""
        return array[self._wanted].T


def reassign(
    framing: Framing, signal: Signal, frames: range, rows: slice, *, smooth: bool
) -> Spectrogram:
    """These frames and rows of the reassigned spectrogram, on the grid of ``framing``.

    Energy lands on the nearest point, or if ``smooth`` is spread over three bins and two frames
    (about half a bin of blur). It moves at most half a window in time and a main lobe's width in
    frequency, which keeps the result local.
    """
    canvas = Canvas(framing, signal, frames, rows)
    bins = slice(canvas.low, canvas.high)
    for place, spectra in framing.transform(
        signal, canvas.sources, tapers(framing, signal), bins, GUARD
    ):
        _deposit(
            spectra.view(np.float32),
            canvas.high - canvas.low,
            canvas.energy,
            place.start + canvas.first_frame,
            canvas.first_bin,
            canvas.frame_reach,
            canvas.bin_reach,
            smooth=smooth,
        )
    power, freqs = canvas.wanted(canvas.energy), framing.freqs[rows]
    scale = framing.full_scale * lobe_bins(framing)
    return Spectrogram(power, freqs, framing.times(frames), framing.window, scale)


def lobe_bins(framing: Framing) -> float:
    """A sine's whole energy in one frame, over its peak power."""
    return _HANN_NOISE_BANDWIDTH * framing.n_fft / (framing.length - 1)


def tapers(framing: Framing, signal: Signal) -> NDArray[np.float32]:
    """The three windows, scaled so that the moves come out in bins and frames."""
    length = framing.length
    index = np.arange(length)
    window = np.hanning(length)
    slope = np.sin(2 * np.pi * index / (length - 1)) * framing.n_fft / (2 * (length - 1))
    ramp = window * (index - length // 2) / framing.hop
    return (np.stack([window, slope, ramp]) / math.sqrt(len(signal.channels))).astype(np.float32)


@compiled(fastmath={"contract", "arcp", "nsz"})
def _deposit(
    spectra: NDArray[Any],
    count: int,
    canvas: NDArray[np.float32],
    first_frame: int,
    first_bin: int,
    frame_reach: float,
    bin_reach: float,
    smooth: bool,
) -> None:
    """Add ``count`` bins of ``spectra[taper, frame, real and imaginary]`` to a canvas."""
    width = canvas.shape[1]
    flat = canvas.reshape(-1)
    places = np.empty(count, np.uint32)
    shares = np.empty((5, count), np.float32)
    zero, half, one = np.float32(0), np.float32(0.5), np.float32(1)
    most_frames, most_bins = np.float32(frame_reach), np.float32(bin_reach)
    for frame in range(spectra.shape[1]):
        plain, slope, ramp = spectra[0, frame], spectra[1, frame], spectra[2, frame]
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
        scatter(flat, width, places, shares)


@compiled(inline="always")
def scatter(
    flat: NDArray[np.float32], width: int, places: NDArray[np.uint32], shares: NDArray[np.float32]
) -> None:
    """Add each point's three shares by bin, times its two shares by frame, from its place on."""
    for k in range(len(places)):
        # Read first, or the compiler reads them again after each write.
        by_bin, by_frame = (shares[0, k], shares[1, k], shares[2, k]), (shares[3, k], shares[4, k])
        corner = np.uint64(places[k])
        for row in range(2):
            for column in range(3):
                flat[corner + np.uint64(row * width + column)] += by_bin[column] * by_frame[row]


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
