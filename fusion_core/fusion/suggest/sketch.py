"""A rough picture of an excerpt, which tells where a real one would be bright."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import uniform_filter1d

from fusion_core.fusion.suggest import spectra
from fusion_core.fusion.suggest.background import Foreground
from fusion_core.fusion.suggest.sampling import Band, bins_in
from fusion_core.fusion.suggest.spectra import Floats

_BELOW, _ABOVE = 0.01, 0.005  # the shares of the sound that lie outside the band
_ABOVE_BACKGROUND = 4.0  # less than for noise, since that estimate errs high
_STRAY_FRAMES = 4
_LEAST_INK = 30.0  # decibels in all cells together; noise alone makes less


@dataclass(frozen=True, eq=False)
class Sketch:
    """A spectrogram of excerpts, one after another.

    Attributes:
        length: The window in samples.
        power: ``[frame, bin]``.
        ink: Each cell's decibels above what is too faint to see or could be noise.
    """

    length: int
    power: Floats
    ink: Floats

    @classmethod
    def of(cls, foreground: Foreground, window: float, depth: float) -> "Sketch":
        """With a window of about this many samples, and ink down to ``depth`` decibels."""
        window = min(window, foreground.excerpts.shape[1] / 4)
        length = 2 * scipy.fft.next_fast_len(max(round(window / 2), 4), real=True)
        power = spectra.density(spectra.frames_of(foreground.excerpts, length, length // 2))
        power = power.reshape(-1, power.shape[-1])
        threshold = np.full(
            power.shape[1], max(power.max() / 10 ** (depth / 10), foreground.faintest)
        )
        if foreground.background is not None:
            background = _resampled(foreground.background, power.shape[1])
            # Digital silence around the sound would hide the hiss within it.
            hiss = np.minimum(background, np.median(background))
            level = np.maximum(spectra.without_lines(spectra.steady_level(power)), hiss)
            noise, left = spectra.ABOVE_NOISE * level, _ABOVE_BACKGROUND * background
            threshold = np.maximum(threshold, np.maximum(noise, left))
            # Each excerpt keeps a little offset of its own, so the lowest bins get no ink.
            threshold[:2] = power.max() + foreground.faintest
        return cls(length, power, spectra.ink(power, threshold))

    @property
    def hop(self) -> int:
        """The frames' distance in samples."""
        return self.length // 2

    @property
    def has_sound(self) -> bool:
        """Whether there is more ink than chance explains."""
        return bool(self.ink.sum() >= _LEAST_INK)

    def centre(self, frame: int) -> int:
        """The sample in the middle of a frame of the first excerpt."""
        return (frame + 1) * self.hop

    def band(self, faint: float = 0.0) -> Band:
        """The frequencies that hold nearly all the ink that is more than ``faint`` decibels."""
        ink = np.maximum(self.ink - min(faint, 0.4 * self.ink.max()), 0)
        is_click = (ink > 0).mean(axis=1) > 0.6
        if (
            is_click.sum() <= _STRAY_FRAMES and ink[is_click].sum() < 0.25 * ink.sum()
        ):  # a stray one has no say
            ink = ink[~is_click]
        by_bin = ink.sum(axis=0)
        first = spectra.share_reached(by_bin, _BELOW)
        # Sounds fade upwards. The root gives the thin top of a sweep its due beside a long note.
        last = spectra.share_reached(np.sqrt(by_bin), 1 - _ABOVE)
        return float(first / self.length), float(last / self.length)

    def contrast(self, band: Band) -> float:
        """The decibels from the loudest cell of this band down to its median."""
        part = self.power[:, bins_in(band, self.power.shape[1])] + 1e-20
        return float(10 * np.log10(part.max() / np.median(part)))


def _resampled(spectrum: Floats, n_bins: int) -> Floats:
    """``spectrum`` as a window with ``n_bins`` would see it."""
    blurred = uniform_filter1d(spectrum.astype(float), 3 * len(spectrum) // n_bins | 1)
    return np.interp(np.linspace(0, len(spectrum) - 1, n_bins), np.arange(len(spectrum)), blurred)
