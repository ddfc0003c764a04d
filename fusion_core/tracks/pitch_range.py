"""`find_pitch_range`: what the tracker must know of a whole recording before it reads any span."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.errors import SettingsError
from fusion_core.results import Axis
from fusion_core.tracks.survey import Sightings, survey

_VOICES = (62.0, 400.0)  # typical pitches that are tracked at their own speed
_ALWAYS = (50.0, 800.0)  # scaled hertz that are searched whatever was sighted
_POSSIBLE = (20.0, 16000.0)  # scaled hertz that the windows can show
_TYPICAL = (110.0, 700.0)  # scaled hertz to which any other typical pitch is brought
_LOWEST = 55.0  # scaled hertz: the harmonics of a lower pitch merge
_STEADY = 0.16  # scaled seconds for which a line of speech keeps its height
_QUIETEST = 10**-3.5  # a sighting's power over the loudest: mains hum lies lower
_FARTHEST = 10.0  # a sighting's ratio to the typical pitch, beyond which it is another source


@dataclass(frozen=True)
class PitchRange:
    """Where to look for a recording's pitch. `find_pitch_range` makes one.

    Attributes:
        min_freq: The lowest pitch, in hertz.
        max_freq: The highest pitch, in hertz.
        scale: How many times faster than speech the sound is taken to be. The windows and the
            time step of 5 ms are divided by it.
        level: The mean square of the recording's loud voiced sound. What lies far below it, such
            as mains hum in a pause, is unvoiced. 0 takes sound at any level.

    Examples:
        >>> import fusion_core as fc
        >>> fc.PitchRange(60, 500).time_step
        0.005
    """

    min_freq: float
    max_freq: float
    scale: float = 1.0
    level: float = 0.0

    def __post_init__(self) -> None:
        for name in ("min_freq", "max_freq", "scale", "level"):
            value = checks.number(name, getattr(self, name), allow_zero=name == "level")
            object.__setattr__(self, name, value)
        _check_order(self.min_freq, self.max_freq)
        low, high = (each * self.scale for each in _POSSIBLE)
        if self.min_freq < low or self.max_freq > high:
            raise SettingsError(
                f"At a scale of {self.scale:g}, a pitch from {low:g} to {high:g} Hz can be "
                f"tracked, not from {self.min_freq:g} to {self.max_freq:g} Hz. Narrow the range."
            )

    @property
    def time_step(self) -> float:
        """The seconds between two frames of the pitch."""
        return 0.005 / self.scale


@takes_audio
def find_pitch_range(
    samples: ArrayLike | Signal,
    sample_rate: float,
    *,
    min_freq: float | None = None,
    max_freq: float | None = None,
) -> PitchRange:
    """Find where a recording's pitch lies, once for any number of calls to `track_pitch`.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        min_freq: The lowest pitch in hertz, if it is known.
        max_freq: The highest pitch in hertz, if it is known.

    Returns:
        A range with room to spare on each side. It is a voice's if no pitch is found.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> call = np.sin(2 * np.pi * 40_000 * np.arange(20_000) / 250_000)
        >>> found = fc.find_pitch_range(call, 250_000)
        >>> found.min_freq < 40_000 < found.max_freq
        True
    """
    rate = checks.number("sample_rate", sample_rate)
    low, high = _given(min_freq, max_freq, rate / 2)
    seen = _of_main_source(survey(Signal.of(samples), rate, low, high))
    if len(seen.pitch):
        weights = seen.power**0.25
        least, typical, most = _quantiles(seen.pitch, weights, [0.04, 0.5, 0.96])
        scale = _scale_for(least, typical, _quantiles(seen.steady, weights, [0.5])[0])
        level = float(np.quantile(seen.power, 0.9))
    else:
        least = typical = most = min(max(150.0, min(2 * low, math.sqrt(low * high))), high / 1.2)
        scale, level = _scale_for(least, typical, _STEADY * 150 / typical), 0.0
    low = low or min(_ALWAYS[0] * scale, max(_in_half_octaves(least / 1.6), 35 * scale), high / 2)
    if max_freq is None:
        high = min(max(_ALWAYS[1] * scale, _in_half_octaves(most * 2), 2 * low), high)
    low, high = max(low, _POSSIBLE[0] * scale), min(high, _POSSIBLE[1] * scale)
    return PitchRange(low, high, scale, level)


def _given(min_freq: float | None, max_freq: float | None, nyquist: float) -> tuple[float, float]:
    """The caller's bounds, checked. An open side is 0 or half the sample rate."""
    low = 0.0 if min_freq is None else checks.number("min_freq", min_freq, allow_zero=True)
    high = math.inf if max_freq is None else checks.number("max_freq", max_freq)
    _check_order(low, high)
    check_below_nyquist(low, nyquist)
    return low, min(high, nyquist)


def check_below_nyquist(min_freq: float, nyquist: float) -> None:
    """Refuse a lowest pitch that the recording cannot hold."""
    if min_freq >= nyquist:
        raise SettingsError(
            f"min_freq is {min_freq:g} Hz, but the recording ends at {nyquist:g} Hz, half its "
            "sample rate. Give a lower one."
        )


def _check_order(min_freq: float, max_freq: float) -> None:
    if max_freq <= min_freq:
        raise SettingsError(
            f"max_freq ({max_freq:g} Hz) is not above min_freq ({min_freq:g} Hz). "
            "Widen the range of the pitch."
        )


def _of_main_source(seen: Sightings) -> Sightings:
    """Without the sightings that are very quiet, or very far from the typical one."""
    if not len(seen.pitch):
        return seen
    is_loud = seen.power >= _QUIETEST * seen.power.max()
    (typical,) = _quantiles(seen.pitch, is_loud * np.sqrt(seen.power), [0.5])
    kept = is_loud & (np.abs(np.log(seen.pitch / typical)) < math.log(_FARTHEST))
    return Sightings(*(each[kept] for each in seen))


def _scale_for(least: float, typical: float, steady: float) -> float:
    """The scale at which the sound changes as fast as speech, as far as its pitch allows."""
    if _VOICES[0] <= typical <= _VOICES[1]:
        return 1.0
    largest = min(typical / _TYPICAL[0], least / _LOWEST)
    if typical < _VOICES[0]:
        return _in_half_octaves(largest)
    scale = min(max(_STEADY / steady, typical / _TYPICAL[1]), largest)
    return max(_in_half_octaves(scale), 1.0)


def _in_half_octaves(value: float) -> float:
    """Rounded, so that a little more or less of a recording seldom changes anything."""
    return 2 ** (round(2 * math.log2(value)) / 2)


def _quantiles(values: Axis, weights: Axis, shares: list[float]) -> list[float]:
    return np.quantile(values, shares, weights=weights, method="inverted_cdf").tolist()
