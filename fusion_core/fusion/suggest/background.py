"""Turning down what is there all the time: hum, rumble and whines."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from fusion_core.fusion.suggest import spectra
from fusion_core.fusion.suggest.sampling import Band, bins_in
from fusion_core.fusion.suggest.spectra import Floats

_SCRAP = 128  # samples: too few to judge
_FRAMES_ACROSS = 16  # an excerpt; longer frames part hum better, and shorter ones find more pauses
_HARMLESS = 0.1  # broad background this much weaker than the sound is left as it is
_RIPPLE = 1e-7  # the filter leaves this share of a steady sound
_DEPTH = 1e-11  # of float32, roughly


@dataclass(frozen=True, eq=False)
class Foreground:
    """Excerpts, filtered to what is to be judged.

    Attributes:
        excerpts: ``[excerpt, sample]``.
        background: The power that is no sign of sound, from 0 to half the rate. None where what
            is steady counts as the sound.
        faintest: Power below this may be the filter's own doing.
    """

    excerpts: Floats
    background: Floats | None
    faintest: float


def foregrounds(excerpts: Floats, band: Band) -> Iterator[Foreground]:
    """What changes within ``band``; then, for a caller that finds nothing there, all within it."""
    if excerpts.shape[1] < _SCRAP:
        return
    length, faintest = _frame_length(excerpts), 1e-6 * float(excerpts.var()) + 1e-20
    frames = spectra.frames_of(excerpts, length, length // 2)
    # Digital silence says nothing of the background: the microphone was off.
    power = spectra.density(frames[~has_dead_stretch(frames)])
    if len(power) >= _FRAMES_ACROSS // 2:
        level, wanted = _levels(power, bins_in(band, power.shape[1]))
        rest = _filtered(excerpts, band, np.sqrt(wanted / level))
        # All that is left of a steady sound with one short pause is the pause's own edges.
        left = rest.var() / max(excerpts.var(), 1e-30)
        if left > 0.01 or (left > _RIPPLE and not _has_pause(excerpts, length // 2)):
            # Where the filter cut deep, what shows is likely the ripple of what it cut.
            yield Foreground(rest, np.minimum(level, 30 * wanted), faintest)
        if _is_rumble(level, power):
            return
    yield Foreground(_filtered(excerpts, band, np.ones(2)), None, faintest)


def _frame_length(excerpts: Floats) -> int:
    return 8 * scipy.fft.next_fast_len(max(excerpts.shape[1] // _FRAMES_ACROSS // 8, 1), real=True)


def has_dead_stretch(frames: Floats) -> NDArray[np.bool_]:
    """For each of ``[row, frame, sample]``, whether a quarter of it is digital silence."""
    quarters = frames.reshape(*frames.shape[:2], 4, -1)
    return np.asarray((np.ptp(quarters, axis=-1) == 0).any(axis=-1))


def _has_pause(excerpts: Floats, length: int) -> bool:
    """Whether everything, background included, falls silent for this long and then returns."""
    energy = uniform_filter1d(np.square(excerpts, dtype=float), length)
    is_on = energy > 1e-3 * energy.mean()
    return any(not on[on.argmax() : len(on) - on[::-1].argmax()].all() for on in is_on if on.any())


def _is_rumble(level: Floats, power: Floats) -> bool:
    """Whether a background is noise that is loudest at the very bottom, with no line in it."""
    has_line = (level > 30 * spectra.without_lines(level)).any()
    # Close lines look like a broad hump. But noise swings by as much as its mean, and they do not.
    loudest = power[:, power.mean(axis=0).argmax()]
    is_steady = loudest.std() < 0.5 * loudest.mean()
    return bool(level.argmax() < len(level) / 100 and not has_line and not is_steady)


def _levels(power: Floats, bins: slice) -> tuple[Floats, Floats]:
    """The background, and the same with lines down in the noise and loud noise below the sound."""
    mean = power.mean(axis=0)
    level = _background(power + np.float32(_DEPTH * mean.max() + 1e-30))
    broad = spectra.without_lines(level)
    level = maximum_filter1d(level, 3)
    sound = np.where(mean > 8 * np.maximum(level, broad), mean, 0)[bins].max()
    ceiling = max(_HARMLESS * sound, 4 * np.median(broad[bins]))
    return level, np.minimum(level, np.minimum(4 * broad, ceiling))


def _background(power: Floats) -> Floats:
    """Each bin's steady power. A held note differs from hum in that it stops, however briefly."""
    level = spectra.steady_level(power)
    # One bin of noise dips deeply by chance, so a line has to fall far to have stopped.
    quietest = np.partition(power, 1, axis=0)[1]
    level = np.where(level > 10 * len(power) * quietest, quietest, level)
    # Many bins never dip together by chance, so there a small fall is enough.
    decibels = uniform_filter1d(10 * np.log10(power), 15, axis=1)
    order = np.argsort(decibels, axis=0)
    ranked = np.take_along_axis(decibels, order, axis=0)
    paused = np.take_along_axis(power, order[:2], axis=0).mean(axis=0)
    return np.where(ranked[len(power) // 4] - ranked[1] > 7, np.minimum(level, 2 * paused), level)


def _filtered(excerpts: Floats, band: Band, gain: Floats) -> Floats:
    size, fade = excerpts.shape[1], _frame_length(excerpts) // 2
    # Without a fade, the cut at each end would be a click.
    ramp = np.hanning(2 * fade + 1)[:fade]
    faded = excerpts.copy()
    faded[:, :fade] *= ramp
    faded[:, -fade:] *= ramp[::-1]
    n_fft = scipy.fft.next_fast_len(size, real=True)
    freqs, (low, high) = np.fft.rfftfreq(n_fft), band
    slope = 0.05 * (high - low)  # a sheer edge would ring
    inside = np.clip(1 + np.minimum(freqs - low, high - freqs) / slope, 0, 1)
    response = inside * np.interp(freqs, np.linspace(0, 0.5, len(gain)), gain)
    spectrum = scipy.fft.rfft(faded, n_fft) * response.astype(np.float32)
    return scipy.fft.irfft(spectrum, n_fft)[:, :size]
