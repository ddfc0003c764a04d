"""`suggest_opening`: the part of a recording to show first."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.fusion.suggest import survey
from fusion_core.settings import Settings, checked_settings

_LONG_WINDOWS_ACROSS = 24


@dataclass(frozen=True)
class Opening:
    """A first view of a recording.

    Attributes:
        start: In seconds.
        end: In seconds.
        low: The lowest frequency to show, in hertz.
        high: The highest.
        dynamic_range: How many decibels below the loudest point the colours should reach.
    """

    start: float
    end: float
    low: float
    high: float
    dynamic_range: float


@takes_audio
def suggest_opening(
    samples: ArrayLike | Signal, sample_rate: float, settings: Settings | None = None
) -> Opening:
    """Choose a view that has sound in it, and is short enough for fusion's gain to be seen."""
    signal, rate = Signal.of(samples), checks.number("sample_rate", sample_rate)
    settings = checked_settings(settings)
    low, high = settings.band(rate)
    size = round(_LONG_WINDOWS_ACROSS * max(settings.windows) * rate)
    span = range(signal.first, signal.stop)
    place = survey.liveliest(signal, span, (low / rate, high / rate), size, 1)[0]
    return Opening(place.first / rate, (place.first + place.size) / rate, low, high, 50.0)
