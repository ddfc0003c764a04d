"""Choosing settings from the labelled sounds of a recording, and from nothing else in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fusion_core.annotations.annotation import Annotation
from fusion_core.audio.clip import Audio
from fusion_core.jobs.reading import Reporter, fitted_to
from fusion_core.jobs.recipe import Recipe

_MOST_JUDGED = 24
_SAMPLES = (2048, 1 << 16)  # the fewest that are taken around a point, and the most of any label
_MARGIN = 0.1  # of the highest frequency, on each side of the boxes
_FADE = 0.1  # of a sound's length, at each end

Sound = NDArray[np.float64]


def judged(labels: Sequence[Annotation], rate: int) -> list[Annotation]:
    """A bounded sample of the labels, each cut to the part of it that is listened to."""
    labels = _joined(labels)
    places = np.unique(np.linspace(0, len(labels) - 1, _MOST_JUDGED).round().astype(int))
    fewest, most = (count / rate for count in _SAMPLES)
    parts = []
    for mark in (labels[place] for place in places if labels):
        middle, length = mark.start + mark.duration / 2, min(mark.duration or fewest, most)
        parts.append(replace(mark, start=middle - length / 2, end=middle + length / 2))
    return parts


def sound_of(mark: Annotation, audio: Audio) -> Sound:
    """What a label holds in time, band and channel, at full level. It may be nothing."""
    rate, count = audio.sample_rate, audio.samples.shape[1]
    first, stop = (
        round(np.clip((t - audio.start) * rate, 0, count)) for t in (mark.start, mark.end)
    )
    is_own = mark.channel is not None and len(audio.samples) >= mark.channel
    rows = (
        audio.samples[mark.channel - 1 : mark.channel] if mark.channel and is_own else audio.samples
    )
    if stop - first < 2:
        return np.zeros(0)
    sound = rows[rows[:, first:stop].std(axis=1).argmax(), first:stop].astype(np.float64)
    # The fade keeps the cut from passing for a click, and its splash out of the band.
    ramp = np.minimum(np.linspace(0, 1, len(sound)), np.linspace(1, 0, len(sound))) / _FADE
    spectrum = np.fft.rfft((sound - sound.mean()) * np.sin(np.pi / 2 * np.minimum(ramp, 1)) ** 2)
    if mark.low is not None and mark.high is not None:
        freqs = np.fft.rfftfreq(len(sound), 1 / rate)
        spectrum[(freqs < mark.low) | (freqs > mark.high)] = 0
    sound = np.fft.irfft(spectrum, len(sound))
    return sound / (np.abs(sound).max() or 1)


def fitted_to_labels(
    sounds: Sequence[Sound],
    labels: Sequence[Annotation],
    rate: int,
    recipe: Recipe,
    reporter: Reporter,
) -> Recipe:
    """The recipe with windows that suit these sounds, and a range that holds every label."""
    names, given = recipe.chosen_from_sound, recipe.settings
    low, high = _range_holding(labels, rate / 2)
    if "min_freq" not in names:
        low, high = given.min_freq, high if high > given.min_freq else rate / 2
    if "max_freq" not in names:
        high = given.max_freq or rate / 2
        low = low if low < high else 0.0
    top = given.max_freq if "max_freq" not in names else high
    ranged = replace(
        recipe,
        settings=replace(given, min_freq=low, max_freq=top),
        # Noise is not softened unasked, since that would widen what is measured.
        chosen_from_sound=tuple(name for name in names if name in ("windows", "method")),
    )
    spaced = [np.pad(sound, len(sound) // 4) for sound in sounds]
    samples = np.concatenate([*spaced, np.zeros(_SAMPLES[0])]).astype(np.float32)
    return fitted_to(Audio(samples[None], rate), ranged, reporter)


def _joined(labels: Sequence[Annotation]) -> list[Annotation]:
    """The boxes, and the spans as one where they touch, so that a phrase keeps its rhythm."""
    spans: list[Annotation] = []
    bandless = (mark for mark in labels if mark.low is None)
    for mark in sorted(bandless, key=lambda mark: (mark.channel or 0, mark.start)):
        if spans and spans[-1].channel == mark.channel and mark.start <= spans[-1].end:
            spans[-1] = replace(spans[-1], end=max(spans[-1].end, mark.end))
        else:
            spans.append(mark)
    return [*spans, *(mark for mark in labels if mark.low is not None)]


def _range_holding(labels: Sequence[Annotation], top: float) -> tuple[float, float]:
    """Round frequencies around all the boxes. A label without a band may hold any frequency."""
    bands = [(mark.low or 0.0, top if mark.high is None else mark.high) for mark in labels]
    bands = [(low, min(high, top)) for low, high in bands if low < top and high > 0] or [(0.0, top)]
    low, high = min(low for low, _ in bands), max(high for _, high in bands)
    step = 10.0 ** np.floor(np.log10(high * _MARGIN))
    bottom = np.floor((low - high * _MARGIN) / step) * step
    return max(float(bottom), 0.0), min(float(np.ceil(high * (1 + _MARGIN) / step) * step), top)
