"""Signals built from tones, clicks, chirps and noise, whose true picture is known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import maximum_filter

from fusion_core import checks
from fusion_core.experiments.signals import Signal
from fusion_core.measures import Click, Line, ideal_picture, share_outside
from fusion_core.results import Axis, Spectrogram, nearest

Kind = Literal["tone", "click", "chirp", "noise"]

KINDS: tuple[Kind, ...] = ("tone", "click", "chirp", "noise")
_AMPLITUDE = 0.2
_CLICK_HEIGHT = 10 * _AMPLITUDE
_RAMP_SECONDS = 0.005


@dataclass(frozen=True)
class Part:
    """One sound from ``start`` to ``end`` seconds.

    A tone is at ``freq``. A chirp glides from ``freq`` to ``other_freq``, and noise fills the band
    between them. A click is at ``start`` and has every frequency.

    Attributes:
        kind: One of `KINDS`.
        start: In seconds.
        end: In seconds.
        freq: In hertz.
        other_freq: In hertz.
    """

    kind: Kind
    start: float
    end: float = 0.0
    freq: float = 0.0
    other_freq: float = 0.0

    def __post_init__(self) -> None:
        checks.choice("kind", self.kind, KINDS)

    def freq_at(self, times: Axis) -> Axis:
        """A tone's or a chirp's frequency at these times."""
        last = self.other_freq if self.kind == "chirp" else self.freq
        return np.interp(times, [self.start, self.end], [self.freq, last])

    def amplitude_at(self, times: Axis) -> Axis:
        """Its amplitude at these times, with a short ramp at each end. Not for a click."""
        inside = np.minimum(times - self.start, self.end - times)
        return _AMPLITUDE * np.clip(inside / _RAMP_SECONDS, 0, 1)


def build(parts: Sequence[Part], duration: float, sample_rate: int) -> Signal:
    """The sum of the parts.

    Args:
        parts: What sounds.
        duration: The signal's length in seconds.
        sample_rate: In hertz.

    Returns:
        The samples. A tone's amplitude is 0.2, and a click's height 2.
    """
    times = np.arange(round(duration * sample_rate)) / sample_rate
    signal = np.zeros(len(times))
    for seed, part in enumerate(parts):
        if part.kind == "click":
            signal[nearest(times, part.start)] += _CLICK_HEIGHT
            continue
        if part.kind == "noise":
            wave = _band_noise(len(times), sample_rate, sorted([part.freq, part.other_freq]), seed)
        else:
            wave = np.sin(2 * np.pi * np.cumsum(part.freq_at(times)) / sample_rate)
        signal += part.amplitude_at(times) * wave
    return signal


def ideal(parts: Sequence[Part], sample_rate: int, freqs: Axis, times: Axis) -> Spectrogram:
    """The ideal picture of what `build` makes, to scale, for `measures.distance`.

    Noise has its average there: an even patch.

    Args:
        parts: What sounds.
        sample_rate: In hertz.
        freqs: The picture's evenly spaced frequencies in hertz.
        times: Its times in seconds.

    Returns:
        A picture of energy, as from `measures.ideal_picture`.

    Examples:
        >>> import numpy as np
        >>> tone = Part("tone", 0.2, 0.8, 300)
        >>> picture = ideal([tone], 4000, np.arange(0, 1000, 10), np.arange(0, 1, 0.01))
        >>> round(float(picture.to_db()[30, 50]))
        -14
    """
    seconds = np.arange(round(times[-1] * sample_rate) + 1) / sample_rate
    thin: list[Line | Click] = [Click(p.start, _CLICK_HEIGHT) for p in parts if p.kind == "click"]
    thin += [
        Line(part.amplitude_at(seconds), part.freq_at(seconds))
        for part in parts
        if part.kind in ("tone", "chirp")
    ]
    picture = ideal_picture(thin, sample_rate, freqs, times)
    for part in parts:
        if part.kind == "noise":
            as_tone = Line(part.amplitude_at(seconds), float(freqs[0]))
            energies = ideal_picture([as_tone], sample_rate, freqs, times).power.sum(axis=0)
            low, high = sorted(nearest(freqs, [part.freq, part.other_freq]))
            picture.power[low : high + 1] += energies / (high + 1 - low)
    return picture


def truth(parts: Sequence[Part], freqs: Axis, times: Axis) -> Spectrogram:
    """Where the parts are, for `misplaced`. Only a tone's level is to scale.

    Args:
        parts: What sounds.
        freqs: The picture's frequencies in hertz.
        times: Its evenly spaced times in seconds.

    Returns:
        A picture with power only where a part is.
    """
    power = np.zeros((len(freqs), len(times)), np.float32)
    half_step = (times[1] - times[0]) / 2
    for part in parts:
        first, last = nearest(times, [part.start, part.end])
        if part.kind == "click":
            power[:, first] += _AMPLITUDE**2 / 10
        elif part.kind == "noise":
            low, high = sorted(nearest(freqs, [part.freq, part.other_freq]))
            power[low : high + 1, first : last + 1] += _AMPLITUDE**2 / (high + 1 - low)
        else:
            for frame in range(first, last + 1):
                swept = part.freq_at(times[frame] + np.array([-half_step, half_step]))
                low, high = sorted(nearest(freqs, swept))
                power[low : high + 1, frame] += _AMPLITUDE**2
    return Spectrogram(power, freqs, times)


def misplaced(picture: Spectrogram, parts: Sequence[Part], bins: int = 2, frames: int = 1) -> float:
    """The share of a picture's power that lies more than this many steps from the `truth`.

    Args:
        picture: The picture to judge.
        parts: What sounds.
        bins: The tolerance in rows.
        frames: The tolerance in frames.

    Returns:
        A share, from 0 to 1.
    """
    support = truth(parts, picture.freqs, picture.times).power > 0
    return share_outside(picture, maximum_filter(support, (2 * bins + 1, 2 * frames + 1)))


def _band_noise(size: int, sample_rate: int, band: Sequence[float], seed: int) -> Signal:
    """Noise with the power of a sine of amplitude 1."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=size))
    low, high = nearest(np.fft.rfftfreq(size, 1 / sample_rate), band)
    spectrum[:low] = spectrum[high + 1 :] = 0
    noise = np.fft.irfft(spectrum, size)
    return noise / np.sqrt(2 * np.mean(noise**2))
