"""A sound as the app holds it."""

import secrets
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fusion_core import Audio
from fusion_core.pool import stop_if_abandoned
from fusion_core.text import printable

_WAVEFORM_COLUMNS = 1000


@dataclass(frozen=True, eq=False)
class Recording:
    """Audio with its name and outline.

    Attributes:
        waveform: The lowest and highest sample of each column, as ``[2, column]``.
        id: Stands for the audio in cache keys.
    """

    name: str
    audio: Audio
    waveform: NDArray[np.float32]
    id: str = field(default_factory=lambda: secrets.token_hex(16))

    @classmethod
    def of(cls, name: str, audio: Audio) -> "Recording":
        """Read through the audio once, for its outline."""
        length = audio.samples.shape[1]
        cuts = np.linspace(0, length, min(length, _WAVEFORM_COLUMNS) + 1).astype(int)
        waveform = np.empty((2, len(cuts) - 1), np.float32)
        for column in range(len(cuts) - 1):
            stop_if_abandoned()
            part = audio.samples[:, cuts[column] : cuts[column + 1]]
            waveform[:, column] = part.min(), part.max()
        return cls(printable(name), audio, waveform)

    @classmethod
    def of_signal(cls, name: str, signal: NDArray[np.floating], sample_rate: int) -> "Recording":
        """A signal that the app made."""
        return cls.of(name, Audio(signal.astype(np.float32)[None], sample_rate, ()))

    def samples(self, channel: int | None) -> NDArray[np.float32]:
        """All channels, or the one with this number, counted from 1."""
        return self.audio.samples if channel is None else self.audio.channel(channel - 1)
