"""The pitch and the formants in the app. assets/tracks.js draws them over the viewer's panels."""

from collections.abc import Callable, Hashable
from dataclasses import asdict
from typing import Any

from fusion_core.audio.arrays import Signal
from fusion_core.plot.display import TRACK_COLORS, Display
from fusion_core.tracks.options import BOUNDS, TrackOptions
from fusion_core.tracks.tracker import Kind, Tracker
from fusion_ui.computing.tasks import Task
from fusion_ui.state.recording import Recording

# That are tracked for one view, selection or file: for a voice, ten minutes and one.
MOST_BLOCKS: dict[Kind, int] = {"pitch": 200, "formants": 40}


def tracker_of(
    owner: str, recording: Recording, channel: int | None, options: TrackOptions
) -> Tracker:
    """A tracker whose blocks are in the cache, for ``owner`` to see."""
    channel = channel if len(recording.audio.samples) > 1 else None

    def keep(key: Hashable, make: Callable[[], Any]) -> Any:
        key = "tracks", recording.id, channel, key
        return Task(owner, key, lambda _: make(), lambda made: getattr(made, "nbytes", 0)).result()

    return Tracker(Signal(recording.samples(channel)), recording.audio.sample_rate, options, keep)


def is_affordable(tracker: Tracker, start: float, end: float) -> bool:
    """Whether a span is short enough for the tracker's tracks to be made here."""
    kinds: list[Kind] = ["pitch", "formants"] if tracker.options.formants else ["pitch"]
    return all(end - start <= MOST_BLOCKS[kind] * tracker.block_seconds(kind) for kind in kinds)


def offer(options: TrackOptions, display: Display) -> dict[str, Any]:
    """The viewer's part of a message."""
    return {
        "options": asdict(options),
        "colors": TRACK_COLORS[display.colors],
        "bounds": BOUNDS,
        "mostBlocks": MOST_BLOCKS,
    }
