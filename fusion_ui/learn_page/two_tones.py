"""The sound of steps 1, 2 and 4, and the picture of it that the lesson sets out to reach.

It is the paper's first figure, made for a classroom: high enough for a phone's speaker, and with
soft edges, since a hard one is a click that a true picture has to draw.
"""

from dataclasses import replace
from functools import cache

import numpy as np

import fusion_core as fc
from fusion_core.results import Axis
from fusion_ui.state.recording import Recording

TONES = (440.0, 460.0)
PAUSE = (0.305, 0.325)
BAND = (380.0, 520.0)
# The weights let the long window decide where the tones beat, and each tone has a row of its own.
SETTINGS = fc.Settings(
    windows=(0.3, 0.02),
    weights=(9, 1),
    min_freq=BAND[0],
    max_freq=BAND[1],
    time_step=0.002,
    freq_step=5,
    method="adaptive",
)
# One fixed scale, so that a picture looks the same in every step and beside any other.
DISPLAY = fc.Display(dynamic_range=10, top=-6)

_RATE, _DURATION, _FADE = 2000, 0.5, 0.01


@cache
def recording() -> Recording:
    """Both tones, the pause, and then the lower tone alone."""
    times = np.arange(round(_DURATION * _RATE)) / _RATE
    before, after = _gate(times, 0.045, PAUSE[0]), _gate(times, PAUSE[1], 0.455)
    lower = np.sin(2 * np.pi * TONES[0] * times) * (before + after)
    # Equal tones would cancel at every beat, and those would be pauses too.
    upper = 0.75 * np.sin(2 * np.pi * TONES[1] * times) * before
    return Recording.of_signal("Two tones", 0.4 * (lower + upper), _RATE)


def plain(window: float) -> fc.Spectrogram:
    """The ordinary spectrogram with a window of so many seconds, finely sampled."""
    picture = fc.spectrogram(recording().audio.samples, _RATE, window, 0.002, 1024)
    return picture.crop(min_freq=BAND[0] - 2, max_freq=BAND[1] + 2)


def goal(eta: float = SETTINGS.eta, iterations: int | None = None) -> fc.Spectrogram:
    """Two lines and a pause."""
    settings = replace(SETTINGS, eta=eta, iterations=iterations)
    return fc.fuse(recording().audio, settings=settings).fused


def _gate(times: Axis, start: float, end: float) -> Axis:
    inside = np.clip(np.minimum(times - start, end - times) / _FADE, 0, 1)
    return np.sin(np.pi / 2 * inside) ** 2
