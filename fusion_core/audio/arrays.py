"""Sample arrays as the library takes them: ``[channel, sample]``, never copied whole."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from fusion_core.errors import AudioError

Samples = NDArray[Any]

_MOST_CHANNELS = 256
_LOUDEST = 1e10  # its power in the longest window still fits in float32
# The types that sound files hold, with their silence and their full scale. Other integers are
# taken at face value, since nothing says what their full scale is.
_PCM = {"i2": (0, 2**15), "i4": (0, 2**31), "u1": (128, 2**7)}


@dataclass(frozen=True, eq=False)
class Signal:
    """Samples in their place on a recording's time axis, with silence around them.

    Attributes:
        channels: ``[channel, sample]`` as the caller gave them: perhaps PCM, perhaps masked.
            `excerpt` gives their values.
        first: The index in the recording of the first sample that is held.
    """

    channels: Samples
    first: int = 0

    @classmethod
    def of(cls, samples: "ArrayLike | Signal") -> "Signal":
        """A caller's samples, checked."""
        return samples if isinstance(samples, Signal) else cls(as_channels(samples))

    @property
    def stop(self) -> int:
        """The index in the recording after the last sample that is held."""
        return self.first + self.channels.shape[1]

    def excerpt(self, channel: int, first: int, size: int, dtype: DTypeLike) -> Samples:
        """``size`` samples of a channel, from index ``first`` of the recording on.

        PCM is scaled to a full scale of 1, and masked samples are silent. Values are checked
        here, as they are used, so a look at a long recording reads no more.
        """
        first -= self.first
        known = self.channels[channel, max(first, 0) : max(first + size, 0)]
        silence, full_scale = _PCM.get(known.dtype.str[1:], (0, 1))
        known = np.ascontiguousarray(np.ma.filled(known, silence))  # or its checks are slow
        if full_scale != 1:
            known = (known.astype(np.float64) - silence) / full_scale
        if len(known) and not max(float(known.max()), -float(known.min())) <= _LOUDEST:
            raise AudioError(
                f"The samples hold NaN, infinity or values above {_LOUDEST:g}. "
                "Replace those, or scale the recording down."
            )
        excerpt = np.zeros(size, dtype)
        excerpt[max(-first, 0) :][: len(known)] = known
        return excerpt


def as_channels(samples: ArrayLike) -> Samples:
    """``samples`` as a real, non-empty ``[channel, sample]`` array."""
    try:
        array = _as_array(samples)
    except ValueError as error:
        raise AudioError(
            "The channels differ in length. Give a [channel, sample] array."
        ) from error
    if array.dtype.kind not in "fiu":
        raise AudioError(f"The samples are of type {array.dtype}. Give an array of real numbers.")
    if array.size == 0:
        raise AudioError("There are no samples. Give a recording that is not empty.")
    if array.ndim == 1:
        return array[None]
    if array.ndim != 2 or len(array) > min(_MOST_CHANNELS, max(array.shape[1], 8)):
        raise AudioError(
            f"The samples have shape {array.shape}. Give a 1-D array or [channel, sample]; "
            "transpose one that is [sample, channel]."
        )
    return array


def _as_array(samples: ArrayLike) -> Samples:
    """As `numpy.asarray`, which would uncover what a mask hides."""
    if isinstance(samples, np.ma.MaskedArray):
        return samples
    if isinstance(samples, list | tuple) and any(
        map(np.ma.isMaskedArray, samples[:_MOST_CHANNELS])
    ):
        return np.ma.stack(samples)
    return np.asarray(samples)
