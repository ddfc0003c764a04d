"""The mel scale."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion_core.settings import Settings


def hz_to_mel(hertz: ArrayLike) -> NDArray[np.float64]:
    """O'Shaughnessy's formula, 2595·log10(1 + f/700)."""
    return 2595 * np.log10(1 + np.asarray(hertz, np.float64) / 700)


def mel_to_hz(mels: ArrayLike) -> NDArray[np.float64]:
    """The inverse of `hz_to_mel`."""
    return 700 * (10 ** (np.asarray(mels, np.float64) / 2595) - 1)


def mel_frequencies(n_mels: int, max_freq: float, min_freq: float = 0.0) -> NDArray[np.float64]:
    """``n_mels`` frequencies evenly spaced in mel, both ends included."""
    checked = Settings(n_mels=n_mels, min_freq=min_freq, max_freq=max_freq)
    freqs = mel_to_hz(np.linspace(hz_to_mel(min_freq), hz_to_mel(max_freq), checked.n_mels))
    freqs[[0, -1]] = min_freq, max_freq
    return freqs
