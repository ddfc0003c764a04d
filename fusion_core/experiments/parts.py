"""Signals built from tones, clicks, chirps and noise, whose true picture is known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import maximum_filter

from fusion_core import checks
from fusion_core.experiments.signals import Signal
from fusion_core.measures import share_outside
from fusion_core.results import Axis, Spectrogram, nearest

Kind = Literal["tone", "click", "chirp", "noise"]

KINDS: tuple[Kind, ...] = ("tone", "click", "chirp", "noise")
_AMPLITUDE = 0.2
_RAMP_SECONDS = 0.005


@dataclass(frozen=True)
class Part:
    """One sound from ``start`` to ``end`` seconds.

    A tone is at ``freq``. A chirp glides from ``freq`` to ``other_freq``, and noise fills the band
    between them. A click is at ``start`` and has every frequency.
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


def build(parts: Sequence[Part], duration: float, sample_rate: int) -> Signal:
    """The sum of the parts."""
    times = np.arange(round(duration * sample_rate)) / sample_rate
    signal = np.zeros(len(times))
    for seed, part in enumerate(parts):
        if part.kind == "click":
            signal[nearest(times, part.start)] += 10 * _AMPLITUDE
            continue
        if part.kind == "noise":
            wave = _band_noise(len(times), sample_rate, sorted([part.freq, part.other_freq]), seed)
        else:
            wave = np.sin(2 * np.pi * np.cumsum(part.freq_at(times)) / sample_rate)
        inside = np.minimum(times - part.start, part.end - times)
        signal += _AMPLITUDE * wave * np.clip(inside / _RAMP_SECONDS, 0, 1)
    return signal


def truth(parts: Sequence[Part], freqs: Axis, times: Axis) -> Spectrogram:
    """The ideal picture: power only where a part is. Only a tone's level is to scale."""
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
    """The share of a picture's power that lies more than this many steps from the `truth`."""
    support = truth(parts, picture.freqs, picture.times).power > 0
    return share_outside(picture, maximum_filter(support, (2 * bins + 1, 2 * frames + 1)))


def _band_noise(size: int, sample_rate: int, band: Sequence[float], seed: int) -> Signal:
    """Noise with the power of a sine of amplitude 1."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=size))
    low, high = nearest(np.fft.rfftfreq(size, 1 / sample_rate), band)
    spectrum[:low] = spectrum[high + 1 :] = 0
    noise = np.fft.irfft(spectrum, size)
    return noise / np.sqrt(2 * np.mean(noise**2))
