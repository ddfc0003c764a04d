"""`suggest_opening`: the part of a recording to show first."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.fusion.fuser import check_settings
from fusion_core.fusion.suggest import rounding, sampling, spectra
from fusion_core.fusion.suggest.background import foregrounds
from fusion_core.fusion.suggest.phrase import SHORT_CLIP, Phrase, centred, find_phrase
from fusion_core.fusion.suggest.sampling import Band
from fusion_core.fusion.suggest.settings import log_start
from fusion_core.fusion.suggest.sketch import Sketch
from fusion_core.fusion.suggest.spectra import Floats
from fusion_core.fusion.suggest.strong import STRONG, strong_bands, widened
from fusion_core.settings import Settings, checked_settings

# In a panel of about 330 pixels a side, the blur of each plain window then spans several.
_MOST_ACROSS, _FEWEST_ACROSS = 8, 5  # long windows in the detail
_MOST_UP, _FEWEST_UP = 650, 100  # the view's height, in units of 1 / the long window
# Seconds times hertz. A smaller detail would be a few blots, and a larger one slow to follow η.
_AREAS = 1500, 5000
_WHOLE_ACROSS = 12  # a phrase of this many long windows needs no detail
_WHOLE_AREA = 16_000  # nor does a short clip of this many seconds times hertz, such as a few words
_EXCERPT_SAMPLES = 1 << 19
_DEPTH = 55  # decibels below the loudest, down to which sound attracts the view
_FAINT = 10  # decibels of ink that do not widen it
_MAIN = 0.2  # a share of the energy
_NEARLY_ALL = 0.85  # of the range
_RANGES = 40.0, 55.0  # decibels


@dataclass(frozen=True)
class Opening:
    """A first view of a recording: a whole phrase, song or run of calls.

    Attributes:
        start: Where the view starts, in seconds.
        end: Where it ends.
        low: Its lowest frequency, in hertz.
        high: Its highest.
        dynamic_range: How many decibels below the loudest point the colours should reach.
        detail: The start and end of a part that is short enough for a small panel to show what
            fusion gains. None if the whole view is.
        typical_freq: The frequency in the middle of the sound, in hertz.
    """

    start: float
    end: float
    low: float
    high: float
    dynamic_range: float
    detail: tuple[float, float] | None = None
    typical_freq: float | None = None


@takes_audio
def suggest_opening(
    samples: ArrayLike | Signal, sample_rate: float, settings: Settings | None = None
) -> Opening:
    """Choose a view by which the sound can be recognised, and a detail of it to look at closely.

    Like `suggest_settings`, it reads a bounded sample of a long recording.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        settings: What the recording will be fused with. None is the defaults.

    Returns:
        A view within the recording and the settings' frequency range.

    Raises:
        FusionError: For unusable samples, or settings that do not suit the rate.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> sound = np.zeros(480_000)
        >>> sound[320_000:324_000] = np.sin(np.arange(4000))  # from 40 to 40.5 s
        >>> view = fc.suggest_opening(sound, 8000)
        >>> 37 < view.start < 40 and 40.5 < view.end < 43.5
        True
    """
    signal, rate = Signal.of(samples), checks.number("sample_rate", sample_rate)
    settings = checked_settings(settings)
    check_settings(settings, rate)
    low, high = settings.band(rate)
    band, long = (low / rate, high / rate), max(settings.windows)
    phrase = find_phrase(signal, rate, band, long * rate)
    middle = math.sqrt(long * min(settings.windows)) * rate
    excerpt = _liveliest_part(signal, phrase, band, _EXCERPT_SAMPLES)
    sketch, dynamic_range = _sketch(signal, phrase.channel, excerpt, band, middle), _RANGES[1]
    if sketch:
        strong, main = strong_bands(signal, phrase.span, band, [STRONG, _MAIN])
        low, high = _frequencies(sketch, strong, main, settings, rate)
        # Colours that reached far below the median would fill the picture with its background.
        depth = sketch.contrast((low / rate, high / rate)) + 5
        dynamic_range = float(np.clip(5 * round(depth / 5), *_RANGES))

    seconds, detail = len(phrase.span) / rate, None
    size = float(np.clip(_MOST_ACROSS * long, *np.divide(_AREAS, high - low)))
    size = max(size, _FEWEST_ACROSS * long)
    is_small = (
        signal.stop - signal.first <= SHORT_CLIP * rate and seconds * (high - low) <= _WHOLE_AREA
    )
    if not is_small and seconds > max(_WHOLE_ACROSS * long, 1.5 * size):
        part = _detail(signal, phrase, (low / rate, high / rate), round(size * rate), middle)
        detail = part.start / rate, part.stop / rate
    start, end = phrase.span.start / rate, phrase.span.stop / rate
    return Opening(start, end, low, high, dynamic_range, detail, phrase.typical * rate)


def _liveliest_part(signal: Signal, phrase: Phrase, band: Band, size: int) -> range:
    if size >= len(phrase.span):
        return phrase.span
    place = sampling.liveliest(signal, phrase.span, band, size, 1)[0]
    return range(place.first, place.first + place.size)


def _sketch(signal: Signal, channel: int, span: range, band: Band, window: float) -> Sketch | None:
    """A sketch of the span, or None if it has no sound."""
    excerpt = sampling.read(signal, [sampling.Place(channel, span.start, len(span))])
    drawn = (Sketch.of(foreground, window, _DEPTH) for foreground in foregrounds(excerpt, band))
    return next((each for each in drawn if each.has_sound), None)


def _detail(signal: Signal, phrase: Phrase, band: Band, size: int, window: float) -> range:
    """About ``size`` samples of the phrase with much sound, and none cut at their borders."""
    part = _liveliest_part(signal, phrase, phrase.core, size)  # a knock lies mostly outside it
    middle = part.start + len(part) // 2
    around = centred(middle, min(4 * size, _EXCERPT_SAMPLES), phrase.span)
    if sketch := _sketch(signal, phrase.channel, around, band, window):
        frames = _densest(sketch.ink.sum(axis=1), round(0.9 * size / sketch.hop))
        middle = around.start + (sketch.centre(frames.start) + sketch.centre(frames.stop - 1)) // 2
    return centred(middle, size, phrase.span)


def _frequencies(
    sketch: Sketch, strong: Band | None, main: Band | None, settings: Settings, rate: float
) -> tuple[float, float]:
    """The band to show, in hertz. ``strong`` and ``main`` are the phrase's `strong_bands`."""
    (low, high), long = settings.band(rate), max(settings.windows)
    bottom, top = (edge * rate for edge in widened(sketch.band(_FAINT), strong))
    # The other grids make room for every frequency by themselves.
    if settings.grid == "log" and not settings.min_freq:
        return max(low, log_start(bottom, long, high)), high
    if settings.grid != "linear":
        return low, high

    most = _MOST_UP / long
    if top - bottom > most:
        bin_hertz = rate / sketch.length
        bins = _densest(np.sqrt(sketch.power).sum(axis=0), round(most / bin_hertz))
        first, last = bins.start * bin_hertz, (bins.stop - 1) * bin_hertz
        if first < last / 2:  # harmonics need their fundamental
            top = bottom + most
        else:
            bottom, top = first, last
        # Two main sounds far apart, such as a grouse and a songbird, are both shown after all.
        bottom, top = (e * rate for e in widened((bottom / rate, top / rate), main))
    least = float(np.clip(top / 2, _FEWEST_UP / long, most))
    margin = max((top - bottom) / 12, (least - (top - bottom)) / 2)
    bottom, top = rounding.round_outward(bottom - margin, top + margin)
    bottom, top = max(low, bottom), min(high, top)
    if top <= bottom or top - bottom >= _NEARLY_ALL * (high - low):
        return low, high
    return bottom, top


def _densest(ink: Floats, most: int) -> slice:
    """The run of at most ``most`` points with the most ink, without its nearly empty ends."""
    most = int(np.clip(most, 1, len(ink)))
    padded = np.pad(ink.astype(float), most // 2 + 1)
    total = np.r_[0, np.cumsum(padded)]
    # Ink on a border counts against a run, since it belongs to a sound that would be cut.
    border = uniform_filter1d(padded, max(most // 8, 1))
    score = total[most:-1] - total[: -most - 1] - most / 6 * (border[:-most] + border[most:])
    best = int(score.argmax()) - (most // 2 + 1)
    first = max(best, 0)
    within = ink[first : max(best + most, 1)]
    low, high = (first + spectra.share_reached(within, share) for share in (0.01, 0.99))
    return slice(low, high + 1)
