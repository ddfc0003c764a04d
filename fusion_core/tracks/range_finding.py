"""`find_pitch_range`: from the survey's sightings to a range, a scale and a level."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.results import Axis
from fusion_core.runtime import pool
from fusion_core.tracks.pitch_range import POSSIBLE, PitchRange, check_below_nyquist, check_order
from fusion_core.tracks.reading import read_pitch, scaled_for_pitch
from fusion_core.tracks.scaled import FRAME_RATE, centred, channels_of
from fusion_core.tracks.survey import Sightings, survey

_VOICES = (62.0, 400.0)  # typical pitches that are tracked at their own speed
_ALWAYS = (50.0, 800.0)  # scaled hertz that are searched whatever was sighted
_TYPICAL = (110.0, 700.0)  # scaled hertz to which any other typical pitch is brought
_LOWEST = 55.0  # scaled hertz: the harmonics of a lower pitch merge
_STEADY = 0.16  # scaled seconds for which a line of speech keeps its height
_BRIEFEST = 0.02  # scaled seconds: a shorter line is a formant's ringing
_OUTLYING = 0.04  # the share of the sightings at each end that may be wrong
_VOICE_SHARE = 0.1  # of a second's power
_QUIETEST = 10**-3.5  # a sighting's power over the loudest: mains hum lies lower
_FARTHEST = 10.0  # a sighting's ratio to the typical pitch, beyond which it is another source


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
    signal = Signal.of(samples)
    seen = _of_main_source(survey(signal, rate, low, high))
    scale, level = _scale_unseen(low, high), 0.0
    if len(seen.pitch):
        scale, level = _scale_for(seen), float(np.quantile(seen.power, 0.9))
        if scale != 1 and pool.run(lambda: _is_voice(signal, rate, seen, low, high)):
            scale = 1.0
    least, most = _extent(seen, scale)
    low = low or min(least, high / 2)
    if max_freq is None:
        high = min(max(most, 2 * low), high)
    return PitchRange(max(low, POSSIBLE[0] * scale), min(high, POSSIBLE[1] * scale), scale, level)


def _given(min_freq: float | None, max_freq: float | None, nyquist: float) -> tuple[float, float]:
    """The caller's bounds, checked. An open side is 0 or half the sample rate."""
    low = 0.0 if min_freq is None else checks.number("min_freq", min_freq, allow_zero=True)
    high = math.inf if max_freq is None else checks.number("max_freq", max_freq)
    check_order(low, high)
    check_below_nyquist(low, nyquist)
    return low, min(high, nyquist)


def _of_main_source(seen: Sightings) -> Sightings:
    """Without the sightings that are very quiet, or very far from the typical one."""
    if not len(seen.pitch):
        return seen
    is_loud = seen.power >= _QUIETEST * seen.power.max()
    (typical,) = _quantiles(seen.pitch, is_loud * np.sqrt(seen.power), [0.5])
    kept = is_loud & (np.abs(np.log(seen.pitch / typical)) < math.log(_FARTHEST))
    return Sightings(*(each[kept] for each in seen))


def _scale_for(seen: Sightings) -> float:
    """The scale at which the sound changes as fast as speech, as far as its pitch allows."""
    least, typical = _quantiles(seen.pitch, seen.power**0.25, [_OUTLYING, 0.5])
    if _VOICES[0] <= typical <= _VOICES[1]:
        return 1.0
    largest = min(typical / _TYPICAL[0], least / _LOWEST)
    if typical < _VOICES[0]:
        return _in_half_octaves(largest)
    (steady,) = _quantiles(seen.steady, seen.power**0.25, [0.5])
    scale = min(max(_STEADY / steady, typical / _TYPICAL[1]), largest)
    return max(_in_half_octaves(scale), 1.0)


def _scale_unseen(low: float, high: float) -> float:
    """A voice's, unless the given range rules a voice out."""
    if low > _VOICES[1]:
        return _in_half_octaves(low / _TYPICAL[0])
    return _in_half_octaves(high / _VOICES[1]) if high < _VOICES[0] else 1.0


def _is_voice(signal: Signal, rate: float, seen: Sightings, low: float, high: float) -> bool:
    """Whether the tracker itself finds a voice in the second around the strongest sighting.

    In a low voice without its bass, as on a telephone, the survey takes the formants for tones.
    """
    low, high = max(low, _ALWAYS[0]), min(high, 2 * _ALWAYS[1])
    if low >= min(high, _VOICES[1]):
        return False
    found = PitchRange(low, high)
    middle = round(seen.moment[seen.power.argmax()] / rate * FRAME_RATE)
    frames = range(middle - FRAME_RATE // 2, middle + FRAME_RATE // 2)
    picture = scaled_for_pitch(signal, rate, found).power(frames)
    freqs, _ = read_pitch(picture, found)
    changing = np.maximum(picture - np.median(picture, axis=1, keepdims=True), 0)  # without hum
    in_voice = changing[:, (freqs > _VOICES[0]) & (freqs < _VOICES[1])].sum() / len(frames)
    first = round(frames.start / FRAME_RATE * rate)
    excerpts = (centred(signal, each, first, math.ceil(rate)) for each in channels_of(signal))
    whole = np.mean([np.square(each, dtype=np.float64).mean() for each in excerpts])
    return bool(in_voice > _VOICE_SHARE * whole)


def _extent(seen: Sightings, scale: float) -> tuple[float, float]:
    """The pitches to search at this scale, with room to spare around those that it can show."""
    low, high = (each * scale for each in _ALWAYS)
    weights = seen.power**0.25 * (seen.steady * scale >= _BRIEFEST)
    if not weights.any():
        return low, high
    least, most = _quantiles(seen.pitch, weights, [_OUTLYING, 1 - _OUTLYING])
    low = min(low, max(_in_half_octaves(least / 1.6), 0.7 * low))
    return low, max(high, _in_half_octaves(most * 2))


def _in_half_octaves(value: float) -> float:
    """Rounded, so that a little more or less of a recording seldom changes anything."""
    return 2 ** (round(2 * math.log2(value)) / 2)


def _quantiles(values: Axis, weights: Axis, shares: list[float]) -> list[float]:
    return np.quantile(values, shares, weights=weights, method="inverted_cdf").tolist()
