"""Letting an `Audio` stand wherever samples and a rate do."""

from collections.abc import Callable
from functools import wraps
from numbers import Real
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, overload

from numpy.typing import ArrayLike

from fusion_core.audio.arrays import Signal, as_channels
from fusion_core.audio.clip import Audio
from fusion_core.errors import SettingsError

Rest = ParamSpec("Rest")
Result = TypeVar("Result", covariant=True)


class TakesAudio(Protocol[Rest, Result]):
    """A function of an `Audio`, or of samples and their rate."""

    @overload
    def __call__(self, samples: Audio, *args: Rest.args, **kwargs: Rest.kwargs) -> Result: ...

    @overload
    def __call__(
        self,
        samples: ArrayLike | Signal,
        sample_rate: float,
        *args: Rest.args,
        **kwargs: Rest.kwargs,
    ) -> Result: ...


def takes_audio(
    function: Callable[Concatenate[Any, float, Rest], Result],
) -> TakesAudio[Rest, Result]:
    """Let one `Audio` stand for a function's first two arguments: samples and their rate."""

    @wraps(function)
    def either(samples: Any, *args: Any, **kwargs: Any) -> Result:
        if "sample_rate" in kwargs:
            args = kwargs.pop("sample_rate"), *args
            if isinstance(samples, Audio) and args[0] != samples.sample_rate:
                raise SettingsError(
                    f"sample_rate is {args[0]}, but the Audio's is {samples.sample_rate}. "
                    "Leave it out."
                )
        signal, sample_rate, *rest = unpacked(samples, *args)
        return function(signal, sample_rate, *rest, **kwargs)

    return either


def unpacked(samples: Any, *rest: Any) -> tuple[Any, ...]:
    """The same positional arguments, with a leading `Audio` replaced by samples and a rate."""
    if not isinstance(samples, Audio):
        if not rest or rest[0] is None:
            raise SettingsError(
                "sample_rate is missing. Give it after the samples, or give an Audio."
            )
        return samples, *rest
    rate = samples.sample_rate
    repeats_rate = bool(rest) and isinstance(rest[0], Real) and rest[0] == rate
    signal = Signal(as_channels(samples.samples), round(samples.start * rate))
    return signal, rate, *(rest[1:] if repeats_rate else rest)
