"""The measurements of a file's labels, reading only the stretches that hold some."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.document import UNITS, LabelDocument
from fusion_core.annotations.measurements import Measurement
from fusion_core.annotations.measuring import measure_annotations
from fusion_core.annotations.recording import rows_for
from fusion_core.annotations.units import at_rate, unit_that_fits
from fusion_core.audio.arguments import unpacked
from fusion_core.audio.audio_file import AudioFile
from fusion_core.audio.clip import Audio
from fusion_core.audio.excerpt import Excerpt
from fusion_core.audio.failures import PastEndError
from fusion_core.errors import LimitError
from fusion_core.jobs import labelled_settings
from fusion_core.jobs.reading import (
    TRACK_MARGIN_SECONDS,
    Reporter,
    margin_seconds,
    read,
    read_for_tracks,
)
from fusion_core.jobs.recipe import Recipe
from fusion_core.runtime.limits import current_limits

# Some formats are decoded from their start for each stretch, so near labels share one.
_NEAR_SECONDS = 300
_STRETCH_SAMPLES = 50_000_000
_LATEST_SECONDS = 1e8  # later than any recording ends, and early enough to add a sample to
_OUTSIDE = ("outside the recording", "partly outside the time span")


@dataclass
class _Stretch:
    """Seconds of the recording, and the indexes of the labels in them."""

    start: float
    end: float
    indexes: list[int]


def measure_file(
    file: AudioFile,
    documents: Sequence[LabelDocument],
    recipe: Recipe,
    reporter: Reporter,
    name: str,
    path: str,
) -> list[Measurement]:
    """What `measure_recording` gives for the whole recording, which its rows call ``name``."""
    rate, channels = file.opening_shape()
    labels = [mark for document in documents for mark in at_rate(document, rate)]
    measure = partial(
        _with_voices if recipe.tracks.wants_any else _measured,
        file,
        recipe=recipe,
        reporter=reporter,
    )
    rows = rows_for(
        labels, measure, name=name, path=path, channels=channels, channel=recipe.channel
    )
    if recipe.channel and any(mark.channel not in (None, recipe.channel) for mark in labels):
        reporter.warn(f"--channel {recipe.channel} overrides the channels that the labels name.")
    remaining = iter(rows)
    return [
        row
        for document in documents
        for row in _with_likely_unit([next(remaining) for _ in document], file)
    ]


def likely_unit_in(file: AudioFile, labels: Sequence[Annotation]) -> str | None:
    """`likely_unit`, without reading the whole recording for its length."""
    rate = file.opening_shape().rate

    def lasts(seconds: float) -> bool:
        try:
            file.read(_excerpt(max(seconds, 0), 0, rate))
        except PastEndError:
            return False
        return True

    return unit_that_fits(labels, lasts, rate)


def _measured(
    file: AudioFile, labels: list[Annotation], recipe: Recipe, reporter: Reporter
) -> list[Measurement]:
    rate = file.opening_shape().rate
    if recipe.chosen_from_sound and labels:
        parts = labelled_settings.judged(labels, rate)
        quiet = replace(reporter, progress=lambda _: reporter.progress(0.0))
        sounds = [
            labelled_settings.sound_of(parts[index], audio)
            for audio, indexes, _ in _readings(file, parts, 0.0, recipe, quiet)
            for index in indexes
        ]
        recipe = labelled_settings.fitted_to_labels(sounds, labels, rate, recipe, reporter)
    rows: dict[int, Measurement] = {}
    warnings: dict[str, None] = {}
    margin = margin_seconds(recipe.settings, rate) if labels else 0.0
    for audio, indexes, reading in _readings(file, labels, margin, recipe, reporter):
        warnings |= dict.fromkeys(audio.warnings)
        own = [labels[index] for index in indexes]
        found = measure_annotations(audio, own, settings=recipe.settings, progress=reading.progress)
        rows |= zip(indexes, found, strict=True)
    for warning in warnings:
        reporter.warn(warning)
    return [rows[index] for index in range(len(labels))]


def _with_voices(
    file: AudioFile, labels: list[Annotation], recipe: Recipe, reporter: Reporter
) -> list[Measurement]:
    from fusion_core.annotations.voice import trackers_of, with_voices  # SciPy loads slowly

    first = replace(reporter, progress=lambda share: reporter.progress(share / 2))
    second = replace(reporter, progress=lambda share: reporter.progress((1 + share) / 2))
    if not (rows := _measured(file, labels, recipe, first)):
        return rows
    readings: Iterable[tuple[Audio, list[int], Reporter]]
    try:
        whole = read_for_tracks(file, Excerpt(), recipe.channel, second)
        readings = [(whole, list(range(len(rows))), second)]
    except LimitError:
        readings = _readings(file, labels, TRACK_MARGIN_SECONDS, recipe, second)
    for audio, indexes, reading in readings:
        signal, rate = unpacked(audio)
        trackers = trackers_of(signal, rate, recipe.tracks)
        found = with_voices([rows[index] for index in indexes], trackers, reading.progress)
        for index, row in zip(indexes, found, strict=True):
            rows[index] = row
    return rows


def _readings(
    file: AudioFile, labels: Sequence[Annotation], margin: float, recipe: Recipe, reporter: Reporter
) -> Iterator[tuple[Audio, list[int], Reporter]]:
    """Each stretch's audio, the indexes of its labels, and a reporter for its share of the work."""
    rate, channels = file.opening_shape()
    longest = min(_STRETCH_SAMPLES, current_limits().max_samples / 2) / (rate * channels)
    stretches = _stretches(labels, margin, longest)

    def report(number: int, share: float) -> None:
        reporter.progress((number + share) / len(stretches))

    for number, stretch in enumerate(stretches):
        reading = replace(reporter, progress=partial(report, number))
        try:
            audio = read(file, _excerpt(stretch.start, stretch.end, rate), recipe, reading)
        except PastEndError:  # any audio will do to find that the labels lie outside it
            audio = read(file, Excerpt(0, 1 / rate), recipe, reading)
        yield audio, stretch.indexes, reading


def _excerpt(start: float, end: float, rate: int) -> Excerpt:
    start = min(start, _LATEST_SECONDS)
    return Excerpt.of(start, max(end, start + 1 / rate))


def _with_likely_unit(rows: list[Measurement], file: AudioFile) -> list[Measurement]:
    """The rows, with a hint in their notes if their times would fit in another unit."""
    tried = [row.annotation for row in rows if row.settings]
    is_outside = [row.note in _OUTSIDE for row in rows]
    if 2 * sum(is_outside) < len(tried) or not (unit := likely_unit_in(file, tried)):
        return rows
    hint = f"; the times seem to be {UNITS[unit]}, which --time-unit {unit} converts"
    return [
        replace(row, note=row.note + hint) if is_hinted else row
        for row, is_hinted in zip(rows, is_outside, strict=True)
    ]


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
