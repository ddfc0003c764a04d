"""Which frequencies a sound takes up."""

import numpy as np

from fusion_core.fusion.suggest import spectra
from fusion_core.fusion.suggest.spectra import Floats
from fusion_core.fusion.suggest.survey import Band

_DEPTH = 1e-4  # what is this much weaker than the loudest would be drawn nearly black
_LEFT_OUT = 0.01, 0.03  # the shares of the ink below and above the band
_LEAST_INK = 30.0  # decibels in all cells together; noise alone makes less


def occupied_band(excerpts: Floats, length: int, *, above_noise: bool) -> Band | None:
    """The band with nearly all the ink of a picture with this window, or None if it has none."""
    power = spectra.density(spectra.frames_of(excerpts, length, length // 2))
    power = power.reshape(-1, power.shape[-1])
    threshold = np.full(power.shape[1], _DEPTH * power.max() + 1e-20)
    if above_noise:
        noise = spectra.without_lines(spectra.steady_level(power))
        threshold = np.maximum(threshold, spectra.ABOVE_NOISE * noise)
    ink = np.cumsum(spectra.ink(power, threshold).sum(axis=0))
    if ink[-1] < _LEAST_INK:
        return None
    below, above = _LEFT_OUT
    first, last = np.searchsorted(ink, [below * ink[-1], (1 - above) * ink[-1]])
    return max((first - 1) / length, 0.0), min((last + 1) / length, 0.5)
