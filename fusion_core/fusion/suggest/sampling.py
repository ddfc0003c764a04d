"""Finding the sound in a recording of any length, from a bounded number of samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from fusion_core import checks
from fusion_core.audio.arrays import Signal
from fusion_core.errors import SettingsError
from fusion_core.fusion.suggest import spectra
from fusion_core.fusion.suggest.spectra import Floats

Band = tuple[float, float]  # in cycles a sample, so from 0 to 0.5

_PROBED_SAMPLES = 1 << 20  # of one channel; more than two channels share twice as many
_PROBE_SAMPLES = 256
_DEPTH = 1e-5  # what is this much weaker than the loudest counts as silence


@dataclass(frozen=True)
class Place:
    """A stretch of one channel, in samples from the start of the recording."""

    channel: int
    first: int
    size: int


@dataclass(frozen=True, eq=False)
class Probes:
    """Short frames all over a span, which tell when and at which frequencies there is sound.

    Attributes:
        span: The samples that they stand for.
        size: Each one's samples.
        firsts: Each one's first sample.
        activity: How much each holds besides the steady background: ``[channel, probe]``.
        by_bin: How much all hold in each bin, from 0 to half the rate. Loud sounds count more.
    """

    span: range
    size: int
    firsts: NDArray[np.int64]
    activity: Floats
    by_bin: Floats

    @classmethod
    def of(cls, signal: Signal, span: range, band: Band, size: int) -> "Probes":
        """Probes of ``size`` samples, which hear only ``band``."""
        most = 2 * _PROBED_SAMPLES // max(len(signal.channels), 2) // size
        firsts = spread(span, size, max(most, 2))
        power = spectra.density(frames_at(signal, firsts, size))
        bins, by_bin = bins_in(band, power.shape[-1]), np.zeros(power.shape[-1])
        noise = np.array([spectra.steady_level(each)[bins] for each in power])[:, None]
        power = power[..., bins]
        faintest = _DEPTH * power.max() + 1e-20
        ink = spectra.ink(power, np.maximum(spectra.ABOVE_NOISE * noise, faintest))
        # Loudness decides where nothing stands out, as between a steady and a dead channel.
        ink += 1e-3 / power.shape[-1] * spectra.ink(power, faintest)
        by_bin[bins] = np.square(ink, dtype=float).sum(axis=(0, 1)) + 1e-30
        by_bin[:2] *= 1e-6  # these hold what is left of each probe's offset
        return cls(span, size, firsts, ink.sum(axis=-1, dtype=float), by_bin)

    def frequency(self, share: float) -> float:
        """The frequency that has this share of the sound below it, in cycles a sample."""
        return spectra.share_reached(self.by_bin, share) / self.size

    def liveliest(
        self, size: int, count: int, weigh: Callable[[Floats], Floats] = np.asarray
    ) -> list[Place]:
        """Up to ``count`` places of ``size`` samples with the most weighed activity, best first."""
        span, size = self.span, min(size, len(self.span))
        starts = np.clip(self.firsts + self.size // 2 - size // 2, span.start, span.stop - size)
        # Averaging twice makes a peak, so that a short sound lies in the middle of its place.
        half = math.ceil(size / 2 / len(span) * len(starts)) | 1
        score = weigh(self.activity)
        for _ in range(2):
            score = uniform_filter1d(score, half, mode="constant")
        least = 0.02 * score.max()
        places: list[Place] = []
        while len(places) < count and score.max() >= least:
            channel, probe = np.unravel_index(score.argmax(), score.shape)
            places.append(Place(int(channel), int(starts[probe]), size))
            score[channel, abs(starts - starts[probe]) < 0.75 * size] = -1
        return places


def span_of(signal: Signal, rate: float, start: float | None, end: float | None) -> range:
    """The samples that are held from ``start`` to ``end`` seconds: at least one."""
    earliest, latest = signal.first / rate, signal.stop / rate
    start = 0.0 if start is None else checks.number("start", start, allow_zero=True)
    end = latest if end is None else checks.number("end", end)
    start, end = max(start, earliest), min(end, latest)
    if start >= end:
        raise SettingsError(
            f"The start, {start:g} s, is not before the end, {end:g} s. "
            "Choose a span inside the recording."
        )
    first = min(round(start * rate), signal.stop - 1)
    return range(first, max(round(end * rate), first + 1))


def liveliest(signal: Signal, span: range, band: Band, size: int, count: int) -> list[Place]:
    """Up to ``count`` places of ``size`` samples with the most sound in ``band``, best first."""
    size, channels = min(size, len(span)), range(len(signal.channels))
    if len(span) < 2 * _PROBE_SAMPLES or (size == len(span) and len(channels) <= count):
        return [Place(channel, span.start, size) for channel in channels]
    return Probes.of(signal, span, band, _PROBE_SAMPLES).liveliest(size, count)


def read(signal: Signal, places: list[Place]) -> Floats:
    """``[place, sample]``, each without its offset, and scaled together to a peak of 1."""
    rows = np.array([signal.excerpt(p.channel, p.first, p.size, np.float64) for p in places])
    rows -= np.median(rows[:, :: 1 + rows.shape[1] // 4096], axis=1, keepdims=True)
    return _normalised(rows)


def bins_in(band: Band, n_bins: int) -> slice:
    """The bins, of ``n_bins`` from 0 to half the rate, that cover ``band``."""
    low, high = (2 * edge * (n_bins - 1) for edge in band)
    return slice(math.floor(low), math.ceil(high) + 1)


def spread(span: range, size: int, most: int) -> NDArray[np.int64]:
    """Where frames start: one in each of equal parts, at offsets that no rhythm keeps missing."""
    count = min(most, len(span) // size)
    part, index = len(span) / count, np.arange(count)
    offsets = (index**2 * math.sqrt(2) % 1) * (part - size)
    return span.start + (index * part + offsets).astype(np.int64)


def frames_at(signal: Signal, firsts: NDArray[np.int64], size: int) -> Floats:
    """``[channel, frame, sample]``, each without its offset, and scaled together to a peak of 1."""
    # Gathered first, since reading thousands of frames one by one would take most of the time.
    indices = (firsts[:, None] - signal.first + np.arange(size)).ravel()
    rows = (Signal(channel[indices][None]) for channel in signal.channels)
    frames = np.array([row.excerpt(0, 0, len(indices), np.float64) for row in rows])
    frames = frames.reshape(len(frames), len(firsts), size)
    frames -= frames.mean(axis=-1, keepdims=True)
    return _normalised(frames)


def _normalised(samples: Floats) -> Floats:
    peak = max(samples.max(), -samples.min())
    return (samples / (peak or 1)).astype(np.float32)
