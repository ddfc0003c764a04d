"""`suggest_settings`: windows and a frequency range from the sound."""

import math

from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.errors import SettingsError
from fusion_core.fusion.suggest import rounding, survey
from fusion_core.fusion.suggest.background import hearings
from fusion_core.fusion.suggest.sketch import Sketch
from fusion_core.fusion.suggest.spectra import Floats
from fusion_core.fusion.suggest.survey import Band
from fusion_core.fusion.suggest.windows import best_pair
from fusion_core.runtime.limits import current_limits
from fusion_core.settings import Settings

_EXCERPTS, _EXCERPT_SAMPLES = 4, 1 << 17


@takes_audio
def suggest_settings(
    samples: ArrayLike | Signal,
    sample_rate: float,
    *,
    start: float | None = None,
    end: float | None = None,
    min_freq: float | None = None,
    max_freq: float | None = None,
) -> Settings:
    """Choose two windows and a frequency range that suit a recording."""
    signal, rate = Signal.of(samples), checks.number("sample_rate", sample_rate)
    span = survey.span_of(signal, rate, start, end)
    low, high = Settings(min_freq=min_freq or 0.0, max_freq=max_freq).band(rate)
    if low >= high:
        raise SettingsError(
            f"min_freq is {low:g} Hz, but this recording ends at {high:g} Hz. Lower min_freq."
        )
    asked = low / rate, high / rate
    places = survey.liveliest(signal, span, asked, _EXCERPT_SAMPLES, _EXCERPTS)
    (long, short), band = _judged(survey.read(signal, places), asked)
    longest = min(current_limits().max_window_seconds, 65536 / rate)
    windows = rounding.round_windows(min(4 / rate, longest / 4), longest)
    long = rounding.nearest(windows[3:], max(long / rate, 16 / (high - low)))
    short = rounding.nearest([w for w in windows if w <= long / 2], short / rate)
    margin = max(0.1 * (band[1] - band[0]) * rate, 8 / long)
    bottom, top = rounding.round_outward(band[0] * rate - margin, band[1] * rate + margin)
    if min_freq is None and bottom > top / 5:
        low = bottom
    if max_freq is None and top < 0.9 * high:
        max_freq = top
    return Settings(windows=(long, short), min_freq=low, max_freq=max_freq)


def describe_settings(settings: Settings, sample_rate: float) -> str:
    """One line for the windows and the frequency range, without a full stop."""
    *others, last = (f"{window * 1000:g}" for window in settings.windows)
    low, high = settings.band(sample_rate)
    scale, unit = (1000, "kHz") if high >= 2000 else (1, "Hz")
    return (
        f"windows of {', '.join(others)} and {last} ms, "
        f"from {low / scale:g} to {high / scale:g} {unit}"
    )


def _judged(excerpts: Floats, asked: Band) -> tuple[tuple[float, float], Band]:
    for heard in hearings(excerpts, asked):
        long, short = best_pair(heard.excerpts)
        sketch = Sketch.of(heard, math.sqrt(long * short))
        if sketch.has_sound:
            return (long, short), sketch.band()
    long = min(excerpts.shape[1] / 4, 1024)
    return (long, long / 5), asked
