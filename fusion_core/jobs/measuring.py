"""The measurements of a file's labels, reading only the stretches that hold some."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.measurements import Measurement
from fusion_core.annotations.measuring import measure_annotations
from fusion_core.audio.audio_file import AudioFile
from fusion_core.audio.excerpt import Excerpt
from fusion_core.audio.failures import PastEndError
from fusion_core.errors import LimitError
from fusion_core.jobs.reading import Reporter, fitted_to, margin_seconds, read
from fusion_core.jobs.recipe import Recipe
from fusion_core.runtime.limits import current_limits

# Some formats are decoded from their start for each stretch, so near labels share one.
_NEAR_SECONDS = 300
_STRETCH_SAMPLES = 50_000_000


@dataclass
class _Stretch:
    """Seconds of the recording, and the indexes of the labels in them."""

    start: float
    end: float
    indexes: list[int]


def measure_file(
    file: AudioFile, labels: Sequence[Annotation], recipe: Recipe, reporter: Reporter
) -> list[Measurement]:
    """What `measure_annotations` gives for the whole recording."""
    rate, channels = file.opening_shape()
    if recipe.chosen_from_sound:
        recipe = _fitted(file, labels, recipe, reporter, _longest_seconds(rate, channels))
    margin = margin_seconds(recipe.settings, rate)
    stretches = _stretches(labels, margin, _longest_seconds(rate, channels))

    def report(number: int, share: float) -> None:
        reporter.progress((number + share) / len(stretches))

    rows: dict[int, Measurement] = {}
    warnings: dict[str, None] = {}
    for number, stretch in enumerate(stretches):
        reading = replace(reporter, progress=partial(report, number))
        try:
            audio = read(file, Excerpt.of(stretch.start, stretch.end), recipe, reading)
        except PastEndError:  # any audio will do to find that the labels lie outside it
            audio = read(file, Excerpt(0, 1 / rate), recipe, reading)
        warnings |= dict.fromkeys(audio.warnings)
        own = [labels[index] for index in stretch.indexes]
        found = measure_annotations(audio, own, settings=recipe.settings, progress=reading.progress)
        rows |= zip(stretch.indexes, found, strict=True)
    for warning in warnings:
        reporter.warn(warning)
    return [rows[index] for index in range(len(labels))]


def _longest_seconds(rate: int, channels: int) -> float:
    return min(_STRETCH_SAMPLES, current_limits().max_samples / 2) / (rate * channels)


def _fitted(
    file: AudioFile, labels: Sequence[Annotation], recipe: Recipe, reporter: Reporter, most: float
) -> Recipe:
    """Choose from the whole recording as the app does, or if it is too long, from ``most`` s."""
    try:
        audio = read(file, Excerpt(), recipe, reporter)
    except LimitError:
        start = max(min((label.start for label in labels), default=0), 0)
        audio = read(file, Excerpt(start, start + most), recipe, reporter)
    return fitted_to(audio, recipe, reporter)


def _stretches(labels: Sequence[Annotation], margin: float, longest: float) -> list[_Stretch]:
    stretches: list[_Stretch] = []
    for index, label in sorted(enumerate(labels), key=lambda each: each[1].start):
        start, end = max(label.start - margin, 0), max(label.end, 0) + margin
        last = stretches[-1] if stretches else None
        is_near = last and start < last.end + _NEAR_SECONDS and end - last.start <= longest
        if last and (is_near or end <= last.end):
            last.end = max(last.end, end)
            last.indexes.append(index)
        else:
            stretches.append(_Stretch(start, end, [index]))
    return stretches
