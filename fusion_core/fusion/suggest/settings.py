"""`suggest_settings`: windows and a frequency range from the sound."""

import math
from contextlib import suppress
from dataclasses import replace

from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.errors import LimitError, SettingsError
from fusion_core.fusion.fuser import Fuser
from fusion_core.fusion.suggest import rounding, sampling
from fusion_core.fusion.suggest.background import foregrounds
from fusion_core.fusion.suggest.sampling import Band
from fusion_core.fusion.suggest.sketch import Sketch
from fusion_core.fusion.suggest.spectra import Floats
from fusion_core.fusion.suggest.strong import STRONG, strong_bands, widened
from fusion_core.fusion.suggest.windows import long_window, plain_window, shortened
from fusion_core.settings import Grid, Settings

_EXCERPTS, _EXCERPT_SAMPLES = 3, 1 << 17
# The adaptive method picks among the lengths between the two windows, on a grid as fine as both,
# so a wide pair is truer, and costs more. The narrow one is for a host that allows no other.
_RATIO, _NARROW_RATIO = 10, 2
_SHORTEST = 4  # samples in a window
_DEPTH = 52  # decibels below the loudest, down to which sound is kept in the range
_FEWEST_ROWS = 12  # in a range, in units of 1 / the long window
_LOWEST_NOTE = 25.0  # hertz
_BELOW_LOG = 0.85  # the log grid starts about three semitones under the sound


@takes_audio
def suggest_settings(
    samples: ArrayLike | Signal,
    sample_rate: float,
    *,
    start: float | None = None,
    end: float | None = None,
    min_freq: float | None = None,
    max_freq: float | None = None,
    grid: Grid = "linear",
) -> Settings:
    """Choose two windows and a frequency range that suit a recording, for the adaptive method.

    The choice follows the sound's own time scale, and not its gain, a steady background or
    silences. Only a bounded sample of a long recording is read.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        start: Judge only the sound from this second on.
        end: Judge it only up to this second.
        min_freq: Judge only the sound above this many hertz, and keep that as the range's bottom.
        max_freq: The same for its top.
        grid: The grid to choose for. On "log" the range starts where the sound does.

    Returns:
        Settings that are valid at this rate and within the host's limits. All but ``windows``,
        ``min_freq``, ``max_freq``, ``grid``, ``method`` and ``soften_noise`` are the defaults.

    Raises:
        FusionError: For unusable samples, or a span or a range outside the recording.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> seconds = np.arange(100_000) / 250_000
        >>> into = seconds % 0.05  # twenty calls a second, which fall from 60 kHz for 5 ms
        >>> envelope = np.sin(np.pi * np.minimum(into / 0.005, 1)) ** 2
        >>> calls = envelope * np.sin(2 * np.pi * (60e3 - 2e6 * into) * into)
        >>> fc.describe_settings(fc.suggest_settings(calls, 250_000), 250_000)
        'windows of 3 and 0.3 ms, from 34 to 68 kHz, noise softened'
    """
    signal, rate = Signal.of(samples), checks.number("sample_rate", sample_rate)
    span = sampling.span_of(signal, rate, start, end)
    shortest = _SHORTEST / rate
    least = _NARROW_RATIO * shortest, shortest  # the default windows may be past the limits
    given = Settings(least, min_freq=0.0 if min_freq is None else min_freq, max_freq=max_freq)
    low, high = given.band(rate)
    if low >= high:
        raise SettingsError(
            f"min_freq is {low:g} Hz, but this recording ends at {high:g} Hz. Lower min_freq."
        )
    asked = low / rate, high / rate
    places = sampling.liveliest(signal, span, asked, _EXCERPT_SAMPLES, _EXCERPTS)
    wanted, inked = _judged(sampling.read(signal, places), asked)
    (strong,) = strong_bands(signal, span, asked, [STRONG])
    bottom, top = widened(inked, strong) if inked else strong or asked

    def settings_for(long: float, short: float) -> Settings:
        # Even a lone tone gets a range half as wide as it is high, so that it has a context.
        margin = max(rate * max(top / 10, bottom / 2 - top / 4), _FEWEST_ROWS / long)
        lowest, highest = rounding.round_outward(bottom * rate - margin, top * rate + margin)
        chosen = replace(
            given, windows=(long, short), grid=grid, method="adaptive", soften_noise=True
        )
        if min_freq is None and grid == "log":
            chosen = replace(chosen, min_freq=log_start(bottom * rate, long, min(highest, high)))
        elif min_freq is None and lowest > min(highest, high) / 8:  # or it would save little room
            chosen = replace(chosen, min_freq=lowest)
        if max_freq is None and highest < 0.9 * high:
            chosen = replace(chosen, max_freq=highest)
        return chosen

    *preferred, last = _pairs(max(wanted / rate, _FEWEST_ROWS / (high - low)), shortest)
    for windows in preferred:
        with suppress(LimitError):
            return Fuser(signal, rate, settings_for(*windows)).settings  # a Fuser checks them
    return Fuser(signal, rate, settings_for(*last)).settings


def log_start(bottom: float, long: float, top: float) -> float:
    """Where a log grid up to ``top`` starts for a sound from ``bottom`` up, in hertz."""
    lowest = max(1 / long, min(_LOWEST_NOTE, top / 100))  # infrasound must not crowd out the rest
    return rounding.round_down(min(max(_BELOW_LOG * bottom, lowest), top / 2))


def describe_settings(settings: Settings, sample_rate: float) -> str:
    """Say in one line which windows and frequencies are fused, and whether noise is softened.

    Args:
        settings: Suggested or not.
        sample_rate: In hertz. It ends a range that has no top.

    Returns:
        A phrase without a capital or a full stop, to stand in a sentence.

    Examples:
        >>> import fusion_core as fc
        >>> fc.describe_settings(fc.Settings(max_freq=5000), 44_100)
        'windows of 100 and 20 ms, from 0 to 5 kHz'
    """
    band = settings.band(checks.number("sample_rate", sample_rate))
    softened = ", noise softened" if settings.softens_noise else ""
    return f"{describe_windows(settings.windows)}, from {describe_band(*band)}{softened}"


def describe_windows(windows: tuple[float, ...]) -> str:
    """Such as "windows of 100 and 20 ms"."""
    per_second, unit = (1, "s") if min(windows) >= 1 else (1000, "ms")
    *others, last = (f"{window * per_second:g}" for window in windows)
    return f"windows of {', '.join(others)} and {last} {unit}"


def describe_band(low: float, high: float) -> str:
    """Such as "0 to 5 kHz"."""
    hertz, unit = (1000, "kHz") if high >= 2000 else (1, "Hz")
    return f"{low / hertz:g} to {high / hertz:g} {unit}"


def _judged(excerpts: Floats, asked: Band) -> tuple[float, Band | None]:
    """The long window in samples, and the part of the band asked for that has sound, if any."""
    for foreground in foregrounds(excerpts, asked):
        long = long_window(foreground.excerpts)
        sketch = Sketch.of(foreground, long / math.sqrt(_RATIO), _DEPTH)
        if sketch.has_sound:
            bottom, top = (min(max(edge, asked[0]), asked[1]) for edge in sketch.band())
            return shortened(long, foreground.excerpts), (bottom, top)
    return plain_window(excerpts.shape[1]), None


def _pairs(wanted: float, shortest: float) -> list[tuple[float, float]]:
    """Round windows in seconds: first with a long one near ``wanted``, then ever cheaper ones."""
    wanted = max(wanted, _RATIO * shortest)
    longs = rounding.round_windows(_NARROW_RATIO * shortest, 1.5 * wanted)
    wide = [long for long in longs if long >= _RATIO * shortest]
    longs = longs[: longs.index(rounding.nearest(wide, wanted)) + 1]
    return [
        (long, rounding.tidy(long / (_RATIO if long in wide else _NARROW_RATIO)))
        for long in reversed(longs)
    ]
