"""Measuring a sound's labels, a batch at a time, so that the pictures stay usable meanwhile."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse
from typing import Any

from fusion_core import Fuser, Settings
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.measurements import Contour, Measurement, Voice
from fusion_core.annotations.recording import OTHER_FILE, measure_recording, own_test
from fusion_core.annotations.size import MOST_LABELS
from fusion_core.annotations.voice import with_voices
from fusion_core.runtime import pool
from fusion_core.solver.tiling import Progress
from fusion_core.tracks.options import TrackOptions
from fusion_core.tracks.tracker import Tracker
from fusion_ui.state.recording import Recording
from fusion_ui.state.sound import SETTINGS, Sound, picked
from fusion_ui.state.visitor import Visitor
from fusion_ui.tracks import tracker_of

TOO_LONG = "too long to measure at once: label it, and save the measurements"

_NUMBERS = ("peak_freq", "peak_level", "centre_freq", "duration_90", "bandwidth_90")
_OF_VOICE = ("pitch_median", "pitch_min", "pitch_max", "voiced_share", "intensity")
_BATCH_WORK = 1e10  # in units of `Cost.work`: about a second on two cores
_BATCHES_PER_ROW = 4  # a longer label gets no numbers in the table
_MOST_IN_BATCH = 2000
_BATCH_BLOCKS = 3  # of the pitch, with the formants in them

_Place = tuple[float, float, float | None, float | None, int | None, str]


@dataclass
class Measurer:
    """Measures one recording under one choice of settings, and remembers the results.

    Attributes:
        channel: For the labels that have none of their own. None is the mean of all.
        owner: Who may see its tracks, as in `cache`.
        tracks: Those whose measurements are wanted too.
        selected: The measurement of the selection on show.
    """

    recording: Recording
    settings: Settings
    channel: int | None
    owner: str
    tracks: TrackOptions = field(default_factory=TrackOptions)
    selected: Measurement | None = field(default=None, compare=False)
    _known: dict[_Place, Measurement] = field(default_factory=dict, compare=False)

    def channel_of(self, mark: Annotation) -> int | None:
        """The channel that a label is measured on."""
        return (
            mark.channel or self.channel or (1 if len(self.recording.audio.samples) == 1 else None)
        )

    def measure(
        self, marks: Sequence[Annotation], progress: Progress | None = None
    ) -> list[Measurement]:
        """Measure these now, each on its own channel."""
        name, audio = self.recording.name, self.recording.audio
        placed = [replace(mark, channel=mark.channel or self.channel) for mark in marks]
        rows = measure_recording(audio, name, placed, settings=self.settings, progress=progress)
        return [replace(row, annotation=mark) for row, mark in zip(rows, marks, strict=True)]

    def tracker(self, channel: int | None) -> Tracker | None:
        """That of a channel, if the recording has it."""
        is_missing = (channel or 1) > len(self.recording.audio.samples)
        return None if is_missing else tracker_of(self.owner, self.recording, channel, self.tracks)

    def advance(self, marks: Sequence[Annotation]) -> None:
        """Measure a batch of those that are still unknown."""
        if len(self._known) > 2 * MOST_LABELS:
            self._known.clear()
        # Which rows name this recording shows only among all of them, not in a batch.
        is_own = own_test(marks, self.recording.name)
        for mark in filterfalse(is_own, marks):
            self._known[_place(mark)] = Measurement(mark, note=OTHER_FILE, file=mark.file)
        missing = {_place(mark): mark for mark in marks if _place(mark) not in self._known}
        if batch := self._batch(missing.values()):
            rows = pool.run(lambda: self.measure(batch))
            if self.tracks.wants_any:
                rows = with_voices(rows, self.tracker)
            for mark, found in zip(batch, rows, strict=True):
                self._known[_place(mark)] = replace(found, contour=Contour())

    def known(self, mark: Annotation) -> Measurement | None:
        """A label's measurement, if `advance` has come to it."""
        found = self._known.get(_place(mark))
        return found and replace(found, annotation=mark)

    def rows(self, labels: dict[int, Annotation]) -> dict[int, dict[str, Any]]:
        """The numbers for the table's rows, by id. Some may have to wait for the next request."""
        longest = _BATCHES_PER_ROW * self._batch_seconds
        self.advance([mark for mark in labels.values() if mark.duration <= longest])
        found = {
            id: self.known(mark) or (mark.duration > longest and Measurement(mark, note=TOO_LONG))
            for id, mark in labels.items()
        }
        return {id: numbers_of(each) for id, each in found.items() if each}

    @cached_property
    def _fuser(self) -> Fuser:
        audio = self.recording.audio
        return Fuser(self.recording.samples(self.channel), audio.sample_rate, self.settings)

    @cached_property
    def _batch_seconds(self) -> float:
        grids = self._fuser.grids
        frames = max(_BATCH_WORK / self._fuser.cost().work * grids.n_frames, grids.tile_frames)
        return frames * grids.step / grids.sample_rate

    def _batch(self, marks: Iterable[Annotation]) -> list[Annotation]:
        """The earliest labels, as many as can be measured without a long wait."""
        grids, batch = self._fuser.grids, []
        margins = 2 * grids.margin_frames * grids.step / grids.sample_rate
        seconds, reached = self._batch_seconds, -math.inf
        tracker, blocks = self.tracks.wants_any and self.tracker(self.channel), set[int]()
        for mark in sorted(marks, key=lambda mark: mark.start)[:_MOST_IN_BATCH]:
            batch.append(mark)
            seconds -= min(mark.duration + margins, max(mark.end - reached, 0))
            reached = max(reached, mark.end)
            if tracker:
                blocks.update(tracker.blocks_between("pitch", mark.start, mark.end))
            if seconds <= 0 or len(blocks) >= _BATCH_BLOCKS:
                break
        return batch


@dataclass
class _Latest:
    measurer: Measurer | None = None


def measurer_of(visitor: Visitor, sound: Sound) -> Measurer:
    """The measurer for a sound's present settings, or a `FusionError`."""
    choices = visitor.choices if sound is visitor.sound else sound.choices
    wanted = Measurer(
        sound.recording,
        Settings(**picked(choices, SETTINGS)),
        choices.get("channel"),
        visitor.owner_of(sound),
        replace(visitor.tracks, pitch_axis="auto"),
    )
    latest = sound.attached(_Latest)
    if latest.measurer is None or latest.measurer != wanted:
        latest.measurer = wanted
    return latest.measurer


def numbers_of(found: Measurement) -> dict[str, Any]:
    """What the page shows of a measurement, with the edges and the channel that it is for."""
    numbers = {name: getattr(found, name) for name in _NUMBERS}
    mark, voice = found.annotation, found.voice or Voice()
    numbers |= {name: getattr(voice, name) for name in _OF_VOICE}
    numbers |= {f"f{at}": freq for at, freq in enumerate(voice.formants, 1)}
    return {**numbers, "note": found.note, "edges": _place(mark)[:4], "channel": mark.channel}


def _place(mark: Annotation) -> _Place:
    return mark.start, mark.end, mark.low, mark.high, mark.channel, mark.file
