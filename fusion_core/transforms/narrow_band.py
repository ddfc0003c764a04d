"""Transforms of a few bins, at the cost of those bins.

The band is filtered out as a complex signal, and only every D-th sample of that is kept. Its bins
then fold into a transform D times shorter, each to a place of its own. Each bin is right but for a
phase that all tapers share, and for the far sidelobes of sound outside the band (below −70 dB).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.fft import library_fft

Floats = NDArray[np.float32]

_SLACK = 1.15  # the kept rate over the guarded band's width; the rest is the filter's slope
_STOP_DB = 120
_LEAST_FACTOR = 4  # below this the filter costs more than it saves


@dataclass(frozen=True, eq=False)
class NarrowBand:
    """Bins ``low`` to ``high`` of a transform of ``n_fft`` points, from every ``factor``-th sample.

    Attributes:
        taps: The filter, reversed, as ``[real or imaginary, tap]``.
    """

    n_fft: int
    low: int
    high: int
    factor: int
    taps: Floats

    def kept(self, signal: Signal, channel: int, first: int, count: int) -> Floats:
        """``[real or imaginary, k]`` of the band, from its sample ``first`` on.

        They are counted from the recording's start, so that every tile has the same.
        """
        reach = self.taps.shape[1] // 2
        start, size = first * self.factor - reach, count * self.factor + 2 * reach
        return _filtered(
            signal.excerpt(channel, start, size, np.float32), self.taps, self.factor, count
        )

    def spectra(
        self, signal: Signal, channel: int, firsts: NDArray[np.int64], tapers: NDArray[Any]
    ) -> NDArray[Any]:
        """``[taper, frame, bin]`` of the frames that start at these rising samples."""
        factor = self.factor
        first, stop = firsts[0] // factor, (firsts[-1] + tapers.shape[1]) // factor + 1
        kept = self.kept(signal, channel, first, stop - first)
        frames = np.zeros((len(tapers), len(firsts), self.n_fft // factor), np.complex64)
        _taper(kept, firsts - first * factor, tapers.astype(np.float32, copy=False), factor, frames)
        folded = library_fft(tapers.dtype).fft(
            frames.astype(np.result_type(tapers, frames), copy=False)
        )
        return np.take(folded, np.arange(self.low, self.high), axis=2, mode="wrap")


@lru_cache(maxsize=64)
def narrow_band(
    n_fft: int, length: int, low: int, high: int, guard: float, least_factor: int = _LEAST_FACTOR
) -> NarrowBand | None:
    """The plan for these bins and a window of ``length`` samples, or None if nothing is gained.

    ``guard`` is how much more is kept on each side, in units of 1 / window.
    """
    width = (high - low) / n_fft + 2 * guard / length  # in cycles a sample
    factors = range(int(1 / (width * _SLACK)), least_factor - 1, -1)
    factor = next((each for each in factors if n_fft % each == 0), None)
    if factor is None:
        return None
    # Kaiser's formulas, for a slope from the band's edge to the nearest sound that would fold in.
    reach = math.ceil((_STOP_DB - 8) / (2.285 * 2 * math.pi * (1 / factor - width)) / 2)
    index = np.arange(-reach, reach + 1)
    low_pass = np.sinc(index / factor) * np.kaiser(len(index), 0.1102 * (_STOP_DB - 8.7))
    taps = (
        low_pass * factor / low_pass.sum() * np.exp(-1j * np.pi * (low + high - 1) / n_fft * index)
    )
    return NarrowBand(n_fft, low, high, factor, np.array([taps.real, taps.imag], np.float32))


@compiled(fastmath={"contract", "reassoc"})
def _filtered(samples: Floats, taps: Floats, factor: int, count: int) -> Floats:
    kept, real_taps, imag_taps = np.empty((2, count), np.float32), taps[0], taps[1]
    for index in range(count):
        near, real, imag = samples[index * factor :], np.float32(0), np.float32(0)
        for tap in range(len(real_taps)):
            real += near[tap] * real_taps[tap]
            imag += near[tap] * imag_taps[tap]
        kept[0, index], kept[1, index] = real, imag
    return kept


@compiled
def _taper(
    kept: Floats,
    firsts: NDArray[np.int64],
    tapers: Floats,
    factor: int,
    frames: NDArray[np.complex64],
) -> None:
    """Fill ``frames[taper, frame]`` with the kept samples, each times the taper where it lies."""
    for frame, first in enumerate(firsts):
        skipped = -first % factor
        start = (first + skipped) // factor
        real, imag = kept[0, start:], kept[1, start:]
        for index in range(len(tapers)):
            taper, target = tapers[index, skipped::factor], frames[index, frame]
            for k in range(len(taper)):
                target[k] = complex(real[k] * taper[k], imag[k] * taper[k])
