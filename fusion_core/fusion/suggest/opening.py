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
from fusion_core.fusion.suggest.sketch import Sketch
from fusion_core.fusion.suggest.spectra import Floats
from fusion_core.settings import Settings, checked_settings

# In a panel of about 330 pixels a side, the blur of each plain window then spans several.
_MOST_ACROSS, _FEWEST_ACROSS = 8, 5  # long windows in the view
_MOST_UP, _FEWEST_UP = 500, 100  # the view's height, in units of 1 / the long window
_MOST_SAMPLES = 1 << 19
_DEPTH = 35  # decibels below the loudest, down to which sound attracts the view
_RANGES = 40.0, 55.0  # decibels


@dataclass(frozen=True)
class Opening:
    """A first view of a recording.

    Attributes:
        start: Where the view starts, in seconds.
        end: Where it ends.
        low: Its lowest frequency, in hertz.
        high: Its highest.
        dynamic_range: How many decibels below the loudest point the colours should reach.
    """

    start: float
    end: float
    low: float
    high: float
    dynamic_range: float


@takes_audio
def suggest_opening(
    samples: ArrayLike | Signal, sample_rate: float, settings: Settings | None = None
) -> Opening:
    """Choose a view that has sound in it, and is small enough for fusion's gain to be seen.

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
        >>> 39 < view.start < 40 and 40.5 < view.end < 41.5
        True
    """
    signal, rate = Signal.of(samples), checks.number("sample_rate", sample_rate)
    settings = checked_settings(settings)
    check_settings(settings, rate)
    low, high = settings.band(rate)
    band, whole = (low / rate, high / rate), range(signal.first, signal.stop)
    long, short = max(settings.windows) * rate, min(settings.windows) * rate
    size = round(_MOST_ACROSS * long)

    place = sampling.liveliest(signal, whole, band, size, 1)[0]
    middle = place.first + place.size // 2
    around = _centred(middle, min(4 * size, _MOST_SAMPLES), whole)
    excerpt = sampling.read(signal, [sampling.Place(place.channel, around.start, len(around))])
    drawn = (
        Sketch.of(foreground, math.sqrt(long * short), _DEPTH)
        for foreground in foregrounds(excerpt, band)
    )
    sketch = next((each for each in drawn if each.has_sound), None)
    if sketch is None:
        span = _centred(whole.start, size, whole)
        return Opening(span.start / rate, span.stop / rate, low, high, _RANGES[1])

    frames = _densest(sketch.ink.sum(axis=1), round(0.9 * size / sketch.hop))
    first, last = (around.start + sketch.centre(frame) for frame in (frames.start, frames.stop - 1))
    size = round(np.clip(1.25 * (last - first) + 2 * long, _FEWEST_ACROSS * long, size))
    span = _centred((first + last) // 2, size, whole)

    if settings.grid == "linear":  # the others make room for every frequency by themselves
        bottom, top = _frequencies(
            sketch.ink[frames].sum(axis=0), rate / sketch.length, long / rate
        )
        if bottom < high and top > low:
            low, high = max(low, bottom), min(high, top)
    # Colours that reached far below the median would fill the picture with its background.
    depth = sketch.contrast(frames, (low / rate, high / rate)) + 5
    dynamic_range = float(np.clip(5 * round(depth / 5), *_RANGES))
    return Opening(span.start / rate, span.stop / rate, low, high, dynamic_range)


def _frequencies(ink: Floats, bin_hertz: float, long: float) -> tuple[float, float]:
    """The band to show, from each bin's ink and the long window in seconds."""
    bins = _densest(ink, round(_MOST_UP / long / bin_hertz))
    bottom, top = bins.start * bin_hertz, (bins.stop - 1) * bin_hertz
    if bottom < top / 2:  # harmonics need their fundamental
        bottom = min(bottom, spectra.share_reached(ink, 0.01) * bin_hertz)
    least = float(np.clip(top / 2, _FEWEST_UP / long, _MOST_UP / long))
    margin = max((top - bottom) / 10, (least - (top - bottom)) / 2)
    return rounding.round_outward(bottom - margin, top + margin)


def _centred(middle: int, size: int, whole: range) -> range:
    """``size`` samples around ``middle``, moved to lie within ``whole``."""
    if 1.3 * size >= len(whole):  # a little more is better than nearly all
        return whole
    first = max(min(middle - size // 2, whole.stop - size), whole.start)
    return range(first, first + size)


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
