"""The pitch, formants and intensity of labels, from their recording's tracks."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

import numpy as np

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.measurements import Measurement, Voice, points_within
from fusion_core.audio.arrays import Signal
from fusion_core.results import Axis
from fusion_core.runtime import pool
from fusion_core.solver.tiling import Progress
from fusion_core.tracks.formants import N_FORMANTS
from fusion_core.tracks.options import TrackOptions
from fusion_core.tracks.results import PitchTrack
from fusion_core.tracks.tracker import Kind, Tracker

_THRESHOLD_OF_HEARING = 2e-5  # pascals. Like Praat, we take a sample of 1 for one pascal.
_POINT_SECONDS = 0.032  # over which a point's intensity is taken in a voice: a few periods
_LEAST_INSIDE = 0.1  # frames in a box for each one below it, if it is around the pitch itself
_SAMPLES_AT_ONCE = 1 << 20


def trackers_of(
    signal: Signal, sample_rate: float, options: TrackOptions
) -> Callable[[int | None], Tracker | None]:
    """The tracker of a channel, counted from 1, or of all for None. A missing channel has none."""

    @cache
    def tracker_of(channel: int | None) -> Tracker | None:
        if channel is None:
            return Tracker(signal, sample_rate, options)
        own = Signal(signal.channels[channel - 1 : channel], signal.first)
        return Tracker(own, sample_rate, options) if len(own.channels) else None

    return tracker_of


def with_voices(
    rows: Sequence[Measurement],
    tracker_of: Callable[[int | None], Tracker | None],
    progress: Progress | None = None,
) -> list[Measurement]:
    """The rows with their `Voice`, each from the tracker of its channel."""
    trackers = [tracker_of(row.channel) for row in rows]
    labelled = [(each, row.annotation) for each, row in zip(trackers, rows, strict=True) if each]
    _track_ahead(labelled, progress)
    return [
        with_voice(row, tracker) if tracker else row
        for row, tracker in zip(rows, trackers, strict=True)
    ]


def with_voice(row: Measurement, tracker: Tracker) -> Measurement:
    """The row with its `Voice`, and with the pitch in its contour."""
    mark = row.annotation
    formants: tuple[float | None, ...] = (None,) * N_FORMANTS if tracker.options.formants else ()
    if not _is_held(mark, tracker):
        return replace(row, voice=Voice(formants=formants))
    pitch = _pitch_of(mark, tracker)
    frames = points_within(pitch.times, mark.start, mark.end) or range(len(pitch.times))
    freqs = pitch.freqs[frames.start : frames.stop]
    voiced, middle = freqs[~np.isnan(freqs)], (mark.start + mark.end) / 2
    if formants and not np.isnan(pitch.at(middle)):
        formants = tuple(map(_known, tracker.formants(middle, middle).at(middle)))
    lowest, median, highest = np.quantile(voiced, [0, 0.5, 1]) if len(voiced) else [math.nan] * 3
    voice = Voice(
        pitch_median=_known(median),
        pitch_min=_known(lowest),
        pitch_max=_known(highest),
        voiced_share=len(voiced) / len(freqs),
        intensity=_intensity(mark, tracker),
        formants=formants,
    )
    contour = replace(row.contour, pitches=pitch.at(row.contour.times))
    return replace(row, voice=voice, contour=contour)


def _track_ahead(labelled: list[tuple[Tracker, Annotation]], progress: Progress | None) -> None:
    """Track on every core what `with_voice` would track one label after another."""
    jobs: dict[tuple[Tracker, Kind, int], None] = {}
    for tracker, mark in labelled:
        middle = (mark.start + mark.end) / 2
        spans: dict[Kind, tuple[float, float]] = {"pitch": (mark.start, mark.end)}
        if tracker.options.formants:
            spans["formants"] = middle, middle
        for kind, span in spans.items() if _is_held(mark, tracker) else ():
            jobs |= {(tracker, kind, at): None for at in tracker.blocks_between(kind, *span)}
    with closing(pool.ordered_map(lambda job: Tracker.block(*job), jobs)) as blocks:
        for done, _ in enumerate(blocks, 1):
            if progress:
                progress(done / len(jobs))


def _is_held(mark: Annotation, tracker: Tracker) -> bool:
    if mark.is_point:
        return tracker.start <= mark.start <= tracker.end
    return mark.start < tracker.end and mark.end > tracker.start


def _pitch_of(mark: Annotation, tracker: Tracker) -> PitchTrack:
    """A pitch outside a box is another sound's, unless the box is one around overtones."""
    pitch = tracker.pitch(mark.start, mark.end)
    if mark.low is None or mark.high is None:
        return pitch
    is_inside = (pitch.freqs >= mark.low) & (pitch.freqs <= mark.high)
    is_below = pitch.freqs < mark.low
    is_own = is_inside | (is_below & (is_inside.sum() < _LEAST_INSIDE * is_below.sum()))
    return replace(pitch, freqs=np.where(is_own, pitch.freqs, np.nan))


def _intensity(mark: Annotation, tracker: Tracker) -> float | None:
    signal, rate = tracker.signal, tracker.sample_rate
    reach = _POINT_SECONDS / tracker.pitch_range.scale / 2 if mark.is_point else 0
    first = max(round((mark.start - reach) * rate), signal.first)
    stop = min(round(min(mark.end + reach, tracker.end) * rate), signal.stop)
    if stop <= first:
        return None
    variance = partial(_variance, signal, range(first, stop))
    power = float(np.mean([variance(channel) for channel in range(len(signal.channels))]))
    return 10 * math.log10(power / _THRESHOLD_OF_HEARING**2) if power > 0 else None


def _variance(signal: Signal, indexes: range, channel: int) -> float:
    """The mean square of these samples without their offset. They are never all held at once."""
    origin, total, squares = signal.excerpt(channel, indexes.start, 1, np.float64), 0.0, 0.0
    for at in indexes[::_SAMPLES_AT_ONCE]:
        size = min(_SAMPLES_AT_ONCE, indexes.stop - at)
        samples: Axis = signal.excerpt(channel, at, size, np.float64) - origin
        total, squares = total + samples.sum(), squares + np.square(samples).sum()
    return squares / len(indexes) - (total / len(indexes)) ** 2


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
