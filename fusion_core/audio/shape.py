"""The rate and channel count of a stretch of audio."""

from typing import NamedTuple

from fusion_core.errors import AudioError

MIN_RATE, MAX_RATE = 1, 4_000_000
_MAX_CHANNELS = 256


class Shape(NamedTuple):
    """Hertz, and channels."""

    rate: int
    channels: int

    def check(self) -> None:
        """Raise an `AudioError` for values that only a broken header gives."""
        remedy = "The header is probably damaged: export the recording again."
        if not MIN_RATE <= self.rate <= MAX_RATE:
            raise AudioError(
                f"The file gives a sample rate of {self.rate:,} Hz, outside "
                f"{MIN_RATE:,} to {MAX_RATE:,} Hz. {remedy}"
            )
        if not 1 <= self.channels <= _MAX_CHANNELS:
            raise AudioError(
                f"The file gives {self.channels:,} channels, outside 1 to {_MAX_CHANNELS}. {remedy}"
            )
