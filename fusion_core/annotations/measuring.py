"""Measuring every label of a recording, by fusing only the spans that they cover."""

import math
from collections import defaultdict, deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fusion_core.annotations.annotation import Annotation, checked_annotations
from fusion_core.annotations.fine_peak import fine_peak
from fusion_core.annotations.measurements import Measurement, Tally, overhang, points_within
from fusion_core.annotations.offset import ROUNDING_DB, offset_behind, without_offset
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.errors import LimitError
from fusion_core.fusion.fuser import Fuser
from fusion_core.results import Spectrogram
from fusion_core.runtime import pool
from fusion_core.settings import Settings, checked_settings
from fusion_core.solver.tiling import Progress
from fusion_core.tracks.options import TrackOptions

_MOST_FRAMES = 20_000_000  # of all labels together, whose contours are kept


@dataclass
class _Task:
    """The points of the picture that the label at this index holds."""

    index: int
    rows: range
    frames: range
    tally: Tally = field(default_factory=Tally)

    def count(self, picture: Spectrogram, tile: range) -> None:
        first, stop = max(self.frames.start, tile.start), min(self.frames.stop, tile.stop)
        frames = slice(first - tile.start, stop - tile.start)
        self.tally.add(picture.take(slice(self.rows.start, self.rows.stop), frames))


@takes_audio
def measure_annotations(
    samples: ArrayLike,
    sample_rate: float,
    annotations: Iterable[Annotation],
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
    pitch: bool = False,
    formants: bool = False,
    min_pitch: float | None = None,
    max_pitch: float | None = None,
    ceiling: float | None = None,
    **options: Any,
) -> list[Measurement]:
    """`measure_selection` for each label, without fusing the rest of the recording.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        annotations: The labels, in any order. They may overlap. If there are several channels, a
            label that names one is measured on it, and any other on their mean.
        settings: None is the defaults.
        progress: Called with the share that is done, up to 1.
        pitch: Also measure each label's pitch and intensity, as its ``voice``.
        formants: Measure those, and the formants at its middle.
        min_pitch: The ``min_freq`` of `track_pitch`. None finds it from the sound.
        max_pitch: Its ``max_freq``.
        ceiling: As in `track_formants`.
        **options: Fields of `Settings`, which override ``settings``.

    Returns:
        One measurement for each label, in their order. That of a label outside the recording or
        the frequency range has a note and no numbers.

    Examples:
        >>> tone = np.sin(2 * np.pi * 1000 * np.arange(80_000) / 8000)
        >>> labels = [Annotation(4, 4.5), Annotation(11, 12)]
        >>> [each.peak_freq or each.note for each in measure_annotations(tone, 8000, labels)]
        [1000.0, 'outside the recording']
    """
    marks = checked_annotations(annotations)
    fuser = Fuser(samples, sample_rate, replace(checked_settings(settings), **options))
    tracks = TrackOptions(pitch, formants, "auto", min_pitch, max_pitch, ceiling)
    if not tracks.wants_any:
        return _on_own_channels(marks, fuser, progress)
    from fusion_core.annotations.voice import trackers_of, with_voices  # SciPy loads slowly

    rows = _on_own_channels(marks, fuser, progress and partial(_report, progress, 0, 1, 2))
    trackers = trackers_of(fuser.signal, sample_rate, tracks)
    return with_voices(rows, trackers, progress and partial(_report, progress, 1, 1, 2))


def _on_own_channels(
    marks: list[Annotation], fuser: Fuser, progress: Progress | None
) -> list[Measurement]:
    count = len(fuser.samples)
    groups = defaultdict[int | None, list[int]](list)
    for index, mark in enumerate(marks):
        groups[mark.channel if count > 1 else 1].append(index)
    found: dict[int, Measurement] = {}
    for channel, indexes in groups.items():
        own = [marks[index] for index in indexes]
        if channel is not None and channel > count:
            rows = [on_missing_channel(mark) for mark in own]
        else:
            part = progress and partial(_report, progress, len(found), len(own), len(marks))
            rows = _measured(own, _on_channel(fuser, channel), part)
        rows = [replace(row, channel=channel, settings=fuser.settings) for row in rows]
        found |= zip(indexes, rows, strict=True)
    return [found[index] for index in range(len(marks))]


def on_missing_channel(mark: Annotation) -> Measurement:
    """The row of a label that names a channel which its recording does not have."""
    note = f"on channel {mark.channel}, which the recording does not have"
    return Measurement(mark, note=note, channel=mark.channel)


def refined(found: Measurement, fuser: Fuser) -> Measurement:
    """A measurement of ``fuser``'s picture, with what only the samples can tell."""
    if (offset_level := offset_behind(found, fuser)) is not None:
        mark = found.annotation
        fuser = without_offset(fuser, _frames_of(mark, fuser, fuser.frames_between()))
        ((_, clean),) = _on_the_picture([mark], fuser, None)
        if clean.peak_level is None or clean.peak_level < offset_level - ROUNDING_DB:
            return Measurement(mark, note="silent, but for a DC offset")
        peak = ("peak_freq", "peak_time", "peak_level", "contour")
        found = replace(found, **{name: getattr(clean, name) for name in peak})
    freq, level = fine_peak(found, fuser) or (None, None)
    return replace(found, fine_peak_freq=freq, fine_level=level)


def _report(progress: Progress, done: int, count: int, total: int, share: float) -> None:
    progress((done + share * count) / total)


def _on_channel(fuser: Fuser, channel: int | None) -> Fuser:
    if channel is None or len(fuser.samples) == 1:
        return fuser
    signal = Signal(fuser.samples[channel - 1 : channel], fuser.signal.first)
    return Fuser(signal, fuser.grids.sample_rate, fuser.settings)


def _measured(
    marks: list[Annotation], fuser: Fuser, progress: Progress | None
) -> list[Measurement]:
    with closing(_on_the_picture(marks, fuser, progress)) as rows:
        found = {index: refined(row, fuser) for index, row in rows}
    return [found[index] for index in range(len(marks))]


def _on_the_picture(
    marks: list[Annotation], fuser: Fuser, progress: Progress | None
) -> Generator[tuple[int, Measurement], None, None]:
    """Each label's index and measurement, as soon as its frames have been fused."""
    freqs, whole = fuser.grids.freqs, fuser.frames_between()
    # The two frames at each end are all that `overhang` looks at.
    ends = np.concatenate([fuser.grids.times(whole[:2]), fuser.grids.times(whole[-2:])])
    tasks = []
    for index, mark in enumerate(marks):
        rows, frames = points_within(freqs, mark.low, mark.high), _frames_of(mark, fuser, whole)
        if rows and frames:
            tasks.append(_Task(index, rows, frames))
        else:
            place = "frequency range" if frames else "recording"
            yield index, Measurement(mark, note=f"outside the {place}")
    if sum(len(task.frames) for task in tasks) > _MOST_FRAMES:
        raise LimitError(
            f"The labels cover more than {_MOST_FRAMES:,} frames together. "
            "Measure fewer at a time, or use longer windows."
        )
    for task in _counted(tasks, fuser, progress):
        mark = marks[task.index]
        yield task.index, task.tally.measurement(mark, overhang(mark, ends, freqs))
        task.tally = Tally()  # frees its sums


def _frames_of(mark: Annotation, fuser: Fuser, whole: range) -> range:
    """The frames that `points_within` finds, without making the times of all of them."""
    grids = fuser.grids
    duration = grids.n_samples / grids.sample_rate
    if mark.start > duration:
        return range(0)
    per_second = grids.sample_rate / grids.step
    first = max(math.floor(max(mark.start, 0) * per_second) - 2, whole.start)
    stop = math.ceil(min(max(mark.end, 0) * per_second + 3, whole.stop))
    near = range(first, max(stop, first))
    points = points_within(grids.times(near), mark.start, mark.end)
    return near[points.start : points.stop]


def _counted(tasks: list[_Task], fuser: Fuser, progress: Progress | None) -> Iterator[_Task]:
    """Fuse each needed frame once, and yield each task when its last frame has been counted."""
    waiting = deque(sorted(tasks, key=lambda task: task.frames.start))
    runs = _runs((task.frames for task in waiting), fuser)
    tiles = [tile for run in runs for tile in fuser.grids.tiles(run, cores=2)]
    begun: list[_Task] = []
    with closing(pool.ordered_map(fuser.fuse_frames, tiles)) as results:
        for done, (tile, result) in enumerate(zip(tiles, results, strict=True), 1):
            while waiting and waiting[0].frames.start < tile.stop:
                begun.append(waiting.popleft())
            for task in begun:
                pool.stop_if_abandoned()
                task.count(result.fused, tile)
            yield from (task for task in begun if task.frames.stop <= tile.stop)
            begun = [task for task in begun if task.frames.stop > tile.stop]
            if progress:
                progress(done / len(tiles))


def _runs(spans: Iterable[range], fuser: Fuser) -> list[range]:
    """Spans in order of their starts, joined where their margins would be fused twice."""
    runs: list[range] = []
    for span in spans:
        if runs and span.start <= runs[-1].stop + 2 * fuser.grids.margin_frames:
            runs[-1] = range(runs[-1].start, max(runs[-1].stop, span.stop))
        else:
            runs.append(span)
    return runs
