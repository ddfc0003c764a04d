"""The tracks of one recording, span by span, without tracking any part twice."""

import math
from collections.abc import Callable, Hashable
from contextlib import closing
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from fusion_core.audio.arrays import Signal
from fusion_core.errors import SettingsError
from fusion_core.results import Axis, between
from fusion_core.runtime import pool
from fusion_core.solver.tiling import Progress
from fusion_core.tracks.formants import block_seconds as formant_block_seconds
from fusion_core.tracks.formants import track_formants
from fusion_core.tracks.options import TrackOptions
from fusion_core.tracks.pitch import BLOCK_FRAMES, range_to_use, track_pitch
from fusion_core.tracks.pitch_range import PitchRange
from fusion_core.tracks.results import FormantTrack, PitchTrack

Kind = Literal["pitch", "formants"]
Tracks = list[PitchTrack | FormantTrack]
Keeper = Callable[[Hashable, Callable[[], Any]], Any]

_GAP = 1e-3  # of a block: less than a frame, so that each frame is in one block


class Tracker:
    """Tracks in fixed blocks, whose frames equal those of `track_pitch` and `track_formants`.

    ``keep(key, make)`` returns what ``make`` returns, or did before for that key. By default the
    tracker itself keeps all.
    """

    def __init__(
        self, signal: Signal, sample_rate: float, options: TrackOptions, keep: Keeper | None = None
    ) -> None:
        if options.min_pitch and options.min_pitch >= sample_rate / 2:
            raise SettingsError(
                f"min_pitch is {options.min_pitch:g} Hz, but the recording ends at "
                f"{sample_rate / 2:g} Hz, half its sample rate. Give a lower one."
            )
        self.signal, self.sample_rate, self.options = signal, sample_rate, options
        self.start, self.end = signal.first / sample_rate, signal.stop / sample_rate
        self._keep: Keeper = keep or partial(_kept_in, {})

    @cached_property
    def pitch_range(self) -> PitchRange:
        """Found once, from the whole recording."""
        low, high = self.options.min_pitch, self.options.max_pitch
        find = partial(range_to_use, self.signal, self.sample_rate, None, low, high)
        found: PitchRange = self._keep(("range", low, high), find)
        return found

    def block_seconds(self, kind: Kind) -> float:
        """The length of a block. The first starts at 0 s."""
        if kind == "pitch":
            return BLOCK_FRAMES * self.pitch_range.time_step
        return formant_block_seconds(self.options.ceiling)

    def blocks_between(self, kind: Kind, start: float, end: float) -> range:
        """The blocks that a span touches, or the nearest one."""
        seconds = self.block_seconds(kind)
        least, most = int(self.start / seconds), math.ceil(self.end / seconds - _GAP) - 1
        first, last = (max(min(int(time / seconds), most), least) for time in (start, end))
        return range(first, last + 1)

    def block(self, kind: Kind, index: int) -> Axis:
        """``[row, frame]``: the times, and then the pitch and its confidence, or the formants."""
        key = kind, index, self.pitch_range, self.options.ceiling if kind == "formants" else None
        rows: Axis = self._keep(key, partial(self._tracked, kind, index))
        return rows

    def pitch(self, start: float, end: float, progress: Progress | None = None) -> PitchTrack:
        """The pitch of a span, and of one frame beyond each end that lies inside the recording."""
        times, freqs, confidence = self._rows("pitch", start, end, progress)
        return PitchTrack(times, freqs, confidence, self.pitch_range)

    def formants(self, start: float, end: float, progress: Progress | None = None) -> FormantTrack:
        """The same for the formants."""
        rows = self._rows("formants", start, end, progress)
        return FormantTrack(rows[0], rows[1:])

    def wanted(self, start: float, end: float, progress: Progress | None = None) -> Tracks:
        """Those of the two that the options ask for."""
        tracks: Tracks = [self.pitch(start, end, progress)] if self.options.pitch else []
        return [*tracks, self.formants(start, end, progress)] if self.options.formants else tracks

    def _rows(self, kind: Kind, start: float, end: float, progress: Progress | None) -> Axis:
        margin = self.block_seconds(kind) / 100  # more than a frame
        blocks, parts = self.blocks_between(kind, start - margin, end + margin), []
        with closing(pool.ordered_map(partial(self.block, kind), blocks)) as results:
            for done, rows in enumerate(results, 1):
                parts.append(rows)
                if progress:
                    progress(done / len(blocks))
        rows = np.concatenate(parts, axis=1)
        inside = between(rows[0], start, end)
        return rows[:, max(inside.start - 1, 0) : inside.stop + 1]

    def _tracked(self, kind: Kind, index: int) -> Axis:
        seconds = self.block_seconds(kind)
        is_last = index == self.blocks_between(kind, self.end, self.end)[0]
        span: dict[str, Any] = {
            "start": index * seconds,
            "end": None if is_last else (index + 1 - _GAP) * seconds,
            "pitch_range": self.pitch_range,
        }
        if kind == "pitch":
            pitch = track_pitch(self.signal, self.sample_rate, **span)
            return np.array([pitch.times, pitch.freqs, pitch.confidence])
        found = track_formants(self.signal, self.sample_rate, ceiling=self.options.ceiling, **span)
        return np.array([found.times, *found.freqs])


def _kept_in(kept: dict[Hashable, Any], key: Hashable, make: Callable[[], Any]) -> Any:
    if key not in kept:
        kept[key] = make()
    return kept[key]
