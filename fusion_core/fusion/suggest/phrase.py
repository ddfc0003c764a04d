"""Finding a whole phrase, song or run of calls: the span by which people know a sound."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from fusion_core.audio.arrays import Signal
from fusion_core.fusion.suggest import spectra
from fusion_core.fusion.suggest.sampling import Band, Probes
from fusion_core.fusion.suggest.spectra import Floats

# Higher voices are quicker, though not in proportion: this over the root of the upper frequency is
# about 10 s of a piano, 6 s of speech, 4 s of a songbird and 1.5 s of a bat.
_USUAL = 320.0
_FEWEST_WINDOWS = 28
_SHORTEST, _LONGEST = 0.25, 1.8  # times the usual length
SHORT_CLIP = 3.0  # seconds; such a clip is shown whole, silences and all
_QUIET = 0.1  # of the sound's usual activity
_PAUSE = 0.03, 0.15  # in usual lengths: the least that parts two sounds, and a full stop
_FEWEST_SOUNDS = 3  # in a run of calls
_MARGIN = 0.06  # of the phrase, on each side
_LEAST_BINS, _PROBE_SAMPLES = 16, (256, 4096)


@dataclass(frozen=True, eq=False)
class Phrase:
    """A span of the channel with the most sound.

    Attributes:
        channel: Counted from 0.
        span: Its samples.
        typical: The frequency in the middle of its sound, in cycles a sample.
        core: The band with the middle half of its sound.
    """

    channel: int
    span: range
    typical: float
    core: Band


def find_phrase(signal: Signal, rate: float, band: Band, long: float) -> Phrase:
    """The liveliest phrase within ``band``, given the long window in samples."""
    whole = range(signal.first, signal.stop)
    size = int(np.clip(2 ** math.ceil(math.log2(_LEAST_BINS / band[1])), *_PROBE_SAMPLES))
    if len(whole) < 2 * size:
        return Phrase(0, whole, sum(band) / 2, band)
    probes = Probes.of(signal, whole, band, size)
    upper = max(probes.frequency(0.8), 1 / size) * rate
    usual = max(_USUAL / math.sqrt(upper) * rate, _FEWEST_WINDOWS * long)
    # The root keeps one loud knock from outweighing a song.
    place = probes.liveliest(round(usual / 2), 1, np.sqrt)[0]
    around = centred(place.first + place.size // 2, round(2 * _LONGEST * usual), whole)
    if around != whole:
        probes = Probes.of(signal, around, band, size)
    step = len(around) / len(probes.firsts)
    anchor = (np.array([place.first, place.first + place.size]) - around.start) / step
    found = _between_pauses(probes.activity[place.channel], usual / step, *anchor.astype(int))
    first, stop = (around.start + round(edge * step) for edge in found)
    length = max((1 + 2 * _MARGIN) * (stop - first), _SHORTEST * usual)
    span = centred((first + stop) // 2, round(length), whole)
    if len(whole) <= min(SHORT_CLIP * rate, _LONGEST * usual):
        span = whole
    core = probes.frequency(0.25), probes.frequency(0.75)
    return Phrase(place.channel, span, probes.frequency(0.5), core)


def centred(middle: int, size: int, whole: range) -> range:
    """``size`` samples around ``middle``, moved to lie within ``whole``."""
    if 1.3 * size >= len(whole):  # a little more is better than nearly all
        return whole
    first = max(min(middle - size // 2, whole.stop - size), whole.start)
    return range(first, first + size)


def _between_pauses(activity: Floats, usual: float, first: int, stop: int) -> tuple[float, float]:
    """The best phrase with the liveliest point from ``first`` to ``stop``. All count in probes."""
    least, full = (max(round(share * usual), 1) for share in _PAUSE)
    smooth = maximum_filter1d(uniform_filter1d(activity, max(least // 4, 1)), least)
    inside = smooth[first : max(stop, first + 1)]
    anchor = first + spectra.share_reached(inside, 0.5)
    is_on = smooth > _QUIET * np.quantile(inside[inside >= inside.mean() / 2], 0.5)
    edges = np.flatnonzero(np.diff(np.r_[False, is_on, False]))
    starts, stops = edges[::2], edges[1::2]
    pauses = np.minimum(np.r_[full, starts[1:] - stops[:-1], full] / full, 1)

    # Every run of sounds, as [its first, its last].
    lengths = stops - starts[:, None]
    counts = 1 + np.arange(len(stops)) - np.arange(len(starts))[:, None]
    is_possible = (starts[:, None] <= anchor) & (anchor < stops) & (lengths <= _LONGEST * usual)
    if not is_possible.any():  # it never pauses
        return (first + stop - usual) / 2, (first + stop + usual) / 2
    off_length = np.abs(np.log2(np.maximum(lengths, 1) / usual))
    score = pauses[:-1, None] + pauses[1:] - 0.7 * off_length + 0.3 * (counts >= _FEWEST_SOUNDS)
    opens, closes = np.unravel_index(np.where(is_possible, score, -np.inf).argmax(), score.shape)
    return float(starts[opens]), float(stops[closes])
