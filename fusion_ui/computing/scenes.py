"""What a viewer shows of a recording: cached tiles, computed only where the visitor looks."""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fusion_core import Fuser, Settings, Spectrogram
from fusion_core.geometry import cuts
from fusion_core.plot.raster import View, condense
from fusion_core.runtime import pool
from fusion_core.solver.tiling import Progress
from fusion_core.text import window_title
from fusion_core.transforms.stft import Framing
from fusion_ui.holdings import cache
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.parts.messages import Waiting
from fusion_ui.viewer.scene import Panel, Scene

_VIEW_WORK = 4e10  # in units of `Cost.work`: a few seconds on two cores
_OPENING_FRAMES = 4000  # 20 s at the default windows
_UNFUSED_PIECE_POINTS = 8e6


@dataclass(frozen=True, eq=False)
class Computed:
    """The pictures of one tile, and the processor seconds that they took."""

    pictures: tuple[Spectrogram, ...]
    seconds: float


Task = tuple[Hashable, Callable[[Progress], Sequence[Spectrogram]]]


class Subject:
    """The visitor's recording and channel, under some settings."""

    def __init__(self, visitor: Visitor, settings: Settings) -> None:
        self.recording, self.channel = visitor.recording, visitor.choices["channel"]
        audio = self.recording.audio
        self.fuser = Fuser(self.recording.samples(self.channel), audio.sample_rate, settings)
        self.key = self.recording.id, self.channel, settings
        self.bounds = View(0.0, audio.duration, *settings.band(audio.sample_rate))
        self._step = self.fuser.grids.step / audio.sample_rate
        self._opening = visitor.sound.opening

    def widest_span(self, n_pictures: int = 1) -> float:
        """The most seconds that are fused for one view of this many fusions."""
        grids, cost = self.fuser.grids, self.fuser.cost()
        share = min(_VIEW_WORK / cost.work, cache.capacity() / 3 / cost.result_bytes) / n_pictures
        # Slow settings on a short clip are a choice, and get a progress bar instead of a refusal.
        frames = max(share * grids.n_frames, 3 * grids.tile_frames / n_pictures)
        return float(f"{frames * self._step:.2g}")

    def opening_view(self, n_pictures: int = 1) -> View:
        """The view chosen for the sound. Without one, all of it, or the start of a long one."""
        widest, usual = self.widest_span(n_pictures), _OPENING_FRAMES * self._step
        if chosen := self._opening:
            return replace(chosen, end=min(chosen.end, chosen.start + widest))
        if self.bounds.end <= min(widest, 1.5 * usual):
            return self.bounds
        return replace(self.bounds, end=float(f"{min(widest, usual):.2g}"))

    def tiles_in(self, view: View) -> list[range]:
        """The tiles that a view touches. Their cuts do not depend on the view."""
        grids = self.fuser.grids
        border = grids.long.hop / grids.sample_rate + self._step
        first, last = (view.start - border) / self._step, (view.end + border) / self._step
        tiles = grids.tiles(range(grids.n_frames), pool.worker_count())
        return [tile for tile in tiles if tile.stop > first and tile.start <= last]

    def fusion_tasks(self, view: View) -> list[Task]:
        """A task for each tile of the view: its inputs, then its fusion."""
        return [((self.key, tile), partial(self._fuse, tile)) for tile in self.tiles_in(view)]

    def _fuse(self, tile: range, progress: Progress) -> Sequence[Spectrogram]:
        return self.fuser.fuse_frames(tile, progress=progress).pictures


def compute(
    owner: str, groups: Sequence[Sequence[Task]], waiting: Waiting, label: str
) -> list[list[Computed]]:
    """Each task's pictures, in the same groups, from the cache or from the pool."""

    shares: dict[Hashable, float] = {}

    def record(key: Hashable, share: float) -> None:
        shares[key] = share
        waiting.record(sum(shares.copy().values()) / len(missing))

    def run(task: Task) -> Computed:
        started = time.thread_time()
        computed = Computed(tuple(task[1](partial(record, task[0]))), time.thread_time() - started)
        cache.put(owner, task[0], computed, sum(_held_bytes(each) for each in computed.pictures))
        return computed

    tasks = dict(task for group in groups for task in group)
    found = {key: cache.get(owner, key) for key in tasks}
    missing = [task for task in tasks.items() if found[task[0]] is None]
    results = pool.ordered_map(run, missing, on_wait=waiting.on_wait)
    with waiting.during(label), closing(results):
        for (key, _), computed in zip(missing, results, strict=True):
            found[key] = computed
            record(key, 1.0)
            waiting.on_wait(0)
    return [[found[key] for key, _ in group] for group in groups]


def fusion_scene(visitor: Visitor, waiting: Waiting, subject: Subject, view: View) -> Scene:
    """The inputs and their fusion."""
    settings, widest = subject.fuser.settings, subject.widest_span()
    if is_too_wide(view, widest):
        return unfused_scene(visitor, subject, view, widest, waiting)
    (tiles,) = compute(visitor.id, [subject.fusion_tasks(view)], waiting, "Fusing")
    panels = tuple(
        Panel(window_title(pieces[0].window), pieces)
        for pieces in zip(*(tile.pictures for tile in tiles), strict=True)
    )
    notice = ""
    if not any(piece.power.any() for piece in panels[-1].pieces):
        notice = "There is only silence here."
    elif subject.bounds.end < max(settings.windows):
        notice = "This clip is shorter than the longest window. Shorter windows would show more."
    return Scene(subject.key, panels, settings.grid, notice)


def is_too_wide(view: View, widest: float) -> bool:
    """Whether a view is longer than ``widest`` seconds, by more than rounding."""
    return view.end - view.start > widest * 1.01


def unfused_scene(
    visitor: Visitor, subject: Subject, view: View, widest: float, waiting: Waiting
) -> Scene:
    """Plain spectrograms of a view that is too wide to fuse, reduced as they are computed."""
    fuser, width = subject.fuser, visitor.viewer().size[0]
    settings, rate = fuser.settings, fuser.grids.sample_rate

    def piece(framing: Framing, frames: range, _: Progress) -> Sequence[Spectrogram]:
        rows = fuser.grids.shown_rows(framing)
        return [condense(framing.spectrogram(fuser.signal, frames, rows, np.float32), view, width)]

    groups: list[list[Task]] = []
    for window in settings.windows:
        # Half a window is the longest hop at which no click can fall between two frames.
        framing = Framing.of(rate, window, window / 2)
        frames = range(int(view.start * rate / framing.hop), int(view.end * rate / framing.hop) + 2)
        spans = cuts.split(frames, math.ceil(len(frames) * framing.n_fft / _UNFUSED_PIECE_POINTS))
        key = subject.key[:2], framing, subject.bounds, view.start, view.end, width
        groups.append([((key, part), partial(piece, framing, part)) for part in spans])
    done = compute(visitor.id, groups, waiting, "Drawing")
    panels = [
        Panel(window_title(window), [part.pictures[0] for part in parts])
        for window, parts in zip(settings.windows, done, strict=True)
    ]
    longest = panels[settings.windows.index(max(settings.windows))]
    stand_in = replace(longest, title=f"Not fused: {longest.title}")
    notice = f"Too wide to fuse, so these are plain spectrograms. Zoom in to {widest:g} s or less."
    return Scene((subject.key, "unfused"), (*panels, stand_in), settings.grid, notice, widest)


def _held_bytes(picture: Spectrogram) -> int:
    base = picture.power.base
    return max(picture.power.nbytes, getattr(base, "nbytes", 0)) + picture.freqs.nbytes
