"""The scales that frequencies are spaced and drawn on: linear, mel and logarithmic."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion_core.settings import Grid, Settings

Values = NDArray[np.float64]

_CONCERT_A = 440.0
_LEAST_HERTZ = 1e-9  # stands in for 0 Hz, which a logarithmic axis lacks


def hz_to_mel(hertz: ArrayLike) -> Values:
    """O'Shaughnessy's formula, 2595·log10(1 + f/700)."""
    return 2595 * np.log10(1 + np.asarray(hertz, np.float64) / 700)


def mel_to_hz(mels: ArrayLike) -> Values:
    """The inverse of `hz_to_mel`."""
    return 700 * (10 ** (np.asarray(mels, np.float64) / 2595) - 1)


def hz_to_octaves(hertz: ArrayLike) -> Values:
    """Octaves above the A at 440 Hz."""
    return np.log2(np.maximum(np.asarray(hertz, np.float64), _LEAST_HERTZ) / _CONCERT_A)


def octaves_to_hz(octaves: ArrayLike) -> Values:
    """The inverse of `hz_to_octaves`."""
    return _CONCERT_A * 2 ** np.asarray(octaves, np.float64)


def _unchanged(hertz: ArrayLike) -> Values:
    return np.asarray(hertz, np.float64)


class _Scale(NamedTuple):
    height: Callable[[ArrayLike], Values]
    hertz: Callable[[ArrayLike], Values]


_SCALES: dict[Grid, _Scale] = {
    "linear": _Scale(_unchanged, _unchanged),
    "mel": _Scale(hz_to_mel, mel_to_hz),
    "log": _Scale(hz_to_octaves, octaves_to_hz),
}


def height_of(hertz: ArrayLike, grid: Grid) -> Values:
    """Where frequencies lie on the axis along which ``grid`` is even: hertz, mels or octaves."""
    return _SCALES[grid].height(hertz)


def hertz_at(heights: ArrayLike, grid: Grid) -> Values:
    """The inverse of `height_of`."""
    return _SCALES[grid].hertz(heights)


def mel_frequencies(n_mels: int, max_freq: float, min_freq: float = 0.0) -> Values:
    """The frequencies of a mel grid.

    Args:
        n_mels: How many.
        max_freq: The last, in hertz.
        min_freq: The first, in hertz.

    Returns:
        Frequencies in hertz, evenly spaced in mel.

    Examples:
        >>> import fusion_core as fc
        >>> fc.mel_frequencies(4, 4000).round().tolist()
        [0.0, 621.0, 1791.0, 4000.0]
    """
    checked = Settings(n_mels=n_mels, min_freq=min_freq, max_freq=max_freq)
    freqs = mel_to_hz(np.linspace(hz_to_mel(min_freq), hz_to_mel(max_freq), checked.n_mels))
    freqs[[0, -1]] = min_freq, max_freq
    return freqs
