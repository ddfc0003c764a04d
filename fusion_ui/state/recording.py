"""A sound as the app holds it."""

import hashlib
import secrets
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fusion_core import Audio
from fusion_core.runtime.pool import stop_if_abandoned
from fusion_core.text import printable

_WAVEFORM_COLUMNS = 1000
_DIGEST_BLOCK = 1 << 18  # samples of each channel


def _new_id() -> str:
    return secrets.token_hex(16)


@dataclass(frozen=True, eq=False)
class Recording:
    """Audio with its name and outline.

    Attributes:
        id: Stands for the audio in cache keys.
        digest: The same for the same samples, whatever their file's name and their rate.
    """

    name: str
    audio: Audio
    digest: str
    id: str = field(default_factory=_new_id)
    _outlines: dict[int | None, NDArray[np.float32]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, name: str, audio: Audio) -> "Recording":
        """Read through the audio, for its digest and its outline."""
        recording = cls(printable(name), audio, _digest(audio))
        recording.waveform()
        return recording

    @classmethod
    def of_signal(cls, name: str, signal: NDArray[np.floating], sample_rate: int) -> "Recording":
        """A signal that the app made."""
        return cls.of(name, Audio(signal.astype(np.float32)[None], sample_rate, ()))

    def retimed(self, audio: Audio) -> "Recording":
        """This recording with ``audio``, which has the same samples at another rate."""
        return replace(self, audio=audio, id=_new_id())

    def is_same_file(self, other: "Recording") -> bool:
        """Whether both have the same name, samples and rate."""
        mine, theirs = ((each.name, each.digest, each.audio.sample_rate) for each in (self, other))
        return mine == theirs

    def samples(self, channel: int | None) -> NDArray[np.float32]:
        """All channels, or the one with this number, counted from 1."""
        return self.audio.samples if channel is None else self.audio.channel(channel - 1)

    def waveform(self, channel: int | None = None) -> NDArray[np.float32]:
        """The lowest and highest sample of each column of an overview, as ``[2, column]``."""
        if channel not in self._outlines:
            samples = self.samples(channel)
            count = min(samples.shape[1], _WAVEFORM_COLUMNS)
            extremes = []
            for first, stop in pairwise(np.linspace(0, samples.shape[1], count + 1).astype(int)):
                stop_if_abandoned()
                extremes.append((samples[:, first:stop].min(), samples[:, first:stop].max()))
            self._outlines[channel] = np.array(extremes, np.float32).T
        return self._outlines[channel]


def _digest(audio: Audio) -> str:
    digest = hashlib.sha256(str(audio.samples.shape).encode())
    for first in range(0, audio.samples.shape[1], _DIGEST_BLOCK):
        stop_if_abandoned()
        digest.update(np.ascontiguousarray(audio.samples[:, first : first + _DIGEST_BLOCK].T).data)
    return digest.hexdigest()[:32]
