"""The band of a recording's strong sounds, found by their energy in long frames.

A sketch misses two kinds. A drumming grouse or a bass line fills few of its cells, and a window
that suits the birds or the voice above cannot tell it from hum. A chorus of frogs never stops, and
so passes for background.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from fusion_core.audio.arrays import Signal
from fusion_core.fusion.suggest import sampling, spectra
from fusion_core.fusion.suggest.background import has_dead_stretch
from fusion_core.fusion.suggest.sampling import Band
from fusion_core.fusion.suggest.spectra import Floats

STRONG = 0.02  # a share of the energy

_FRAME_SAMPLES, _FRAMES, _FEWEST_FRAMES = 8192, 96, 8
_SHORTEST_FRAME = 64
_STANDS_OUT = 30.0  # times the background's power
_SWELL = 4.0  # hum is steady, so what never stops must change its power by this factor
_DEPTH = 1e-8  # what is this much weaker than the loudest may be rounding
_RUMBLE = 0.01  # of the bins; steady noise that is loudest below this is no chorus


def strong_bands(
    signal: Signal, span: range, band: Band, shares: Sequence[float]
) -> Sequence[Band | None]:
    """For each share, the part of ``band`` with strong sounds. None if it has only noise and hum.

    Beyond each of its edges no frame has more than that share of the loudest frame's energy.
    """
    size = min(_FRAME_SAMPLES, len(span) // (2 * _FEWEST_FRAMES)) // 8 * 8
    if size < _SHORTEST_FRAME:
        return [None] * len(shares)
    count = max(_FRAMES // len(signal.channels), 2 * _FEWEST_FRAMES)
    frames = sampling.frames_at(signal, sampling.spread(span, size, count), size)
    bins = sampling.bins_in(band, size // 2 + 1)
    # Digital silence says nothing of the background.
    channels = (rows[is_on] for rows, is_on in zip(frames, ~has_dead_stretch(frames), strict=True))
    sounds = [
        _sounds(spectra.density(rows))[:, bins] for rows in channels if len(rows) >= _FEWEST_FRAMES
    ]
    if not any(each.any() for each in sounds):
        return [None] * len(shares)
    power = np.concatenate(sounds)
    below, above = (each.cumsum(axis=1).max(axis=0) for each in (power, power[:, ::-1]))
    under, over = (np.searchsorted(each, np.multiply(shares, each[-1])) for each in (below, above))
    first, last = bins.start + under, bins.start + len(above) - 1 - over
    bottoms, tops = np.clip([first / size, last / size], *band).tolist()
    return list(zip(bottoms, tops, strict=True))


def widened(band: Band, strong: Band | None) -> Band:
    """``band``, reaching as far as ``strong`` does."""
    return (min(band[0], strong[0]), max(band[1], strong[1])) if strong else band


def _sounds(power: Floats) -> Floats:
    """``[frame, bin]`` without noise and hum."""
    power = power + np.float32(_DEPTH * power.max() + 1e-30)
    level = spectra.steady_level(power)
    weak, strong = _quantiles(power, np.array([0.15, 0.85]))
    is_line = weak > _STANDS_OUT * spectra.without_lines(weak)
    goes_on = (is_line | _is_chorus(level)) & (strong > _SWELL * weak)
    is_sound = (power > _STANDS_OUT * level) | goes_on
    is_sound[:, :2] = False  # a drifting offset
    return np.where(is_sound, power, 0)


def _quantiles(power: Floats, shares: Floats) -> Floats:
    """``np.quantile`` over the frames. Sorting so few is several times as fast as its selecting."""
    ranked, places = np.sort(power, axis=0), shares * (len(power) - 1)
    lower, upper = ranked[places.astype(int)], ranked[places.astype(int) + 1]
    return lower + (places % 1)[:, None] * (upper - lower)


def _is_chorus(level: Floats) -> NDArray[np.bool_]:
    """Where the background has a hump: broader than a line, with far less on both its sides."""
    broad = median_filter(level, max(len(level) // 100, 15), mode="nearest")
    first = round(_RUMBLE * len(level))
    broad[:first] = broad[first]
    below, above = np.minimum.accumulate(broad), np.minimum.accumulate(broad[::-1])[::-1]
    return np.asarray(broad > _STANDS_OUT * np.maximum(below, above))
