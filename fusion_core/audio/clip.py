"""A decoded recording."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion_core.errors import SettingsError

Samples = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Audio:
    """Finite float32 ``samples[channel, sample]``, where 1 is full scale.

    The array is a transposed view of interleaved frames, so it need not be C-contiguous.
    ``warnings`` has a sentence for each thing that was wrong with the file.
    ``start`` is the time of the first sample in seconds: above 0 for a span of a recording.
    """

    samples: Samples
    sample_rate: int
    warnings: tuple[str, ...] = ()
    start: float = 0.0

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.samples.shape[1] / self.sample_rate

    def channel(self, index: int) -> Samples:
        """A ``[1, sample]`` view of one channel, counted from 0."""
        count = len(self.samples)
        if not isinstance(index, int | np.integer) or not 0 <= index < count:
            # No number is quoted, since callers may count channels from 1.
            has = "only 1 channel" if count == 1 else f"{count} channels"
            raise SettingsError(
                f"There is no such channel: the audio has {has}. Choose one that it has."
            )
        return self.samples[index : index + 1]
