"""A recording under some settings, and the tasks that picture a view of it, tile by tile."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from fusion_core import Fuser, Settings, Spectrogram
from fusion_core.fusion import methods
from fusion_core.fusion.fuser import Prepared
from fusion_core.geometry import cuts
from fusion_core.plot.raster import View, covering
from fusion_core.runtime import pool
from fusion_core.solver.tiling import Progress
from fusion_ui.computing.tasks import Task, timed
from fusion_ui.state import cache
from fusion_ui.state.visitor import Visitor

_VIEW_WORK = 4e10  # in units of `Cost.work`: a few seconds on two cores
_OPENING_FRAMES = 4000  # 20 s at the default windows
# Shorter tiles waste less beside the view, and more on their own margins.
_TILE_FRAMES, _TILE_MARGINS = 200, 8
_BAND_STEPS, _LEAST_BAND_STEP = 12, 16  # a band's edges move in steps, so a nudge costs nothing
_BYTES_PER_CELL = 12  # of a fused point, with what is prepared for it
_CACHE_SHARE = 1 / 8  # the most for one view's prepared tiles, and for those beside it


@dataclass(frozen=True, eq=False)
class Computed:
    """The pictures of one tile, and the processor seconds that they took."""

    pictures: tuple[Spectrogram, ...]
    seconds: float

    @property
    def nbytes(self) -> int:
        """The memory that the pictures hold, with the arrays that they are cut from."""
        return sum(
            max(each.power.nbytes, getattr(each.power.base, "nbytes", 0)) + each.freqs.nbytes
            for each in self.pictures
        )


@dataclass
class _LastBand:
    """The rows that were last fused of a sound."""

    rows: range = range(0)


class Analysis:
    """The visitor's recording and channel, under some settings.

    Attributes:
        owner: Who may see its pictures: everyone for a sample, or else the visitor alone.
        key: Stands for its fusion.
        inputs_key: Stands for all of it that does not depend on η.
        bounds: All that can be shown of it.
    """

    def __init__(self, visitor: Visitor, settings: Settings) -> None:
        self.recording, self.channel = visitor.recording, visitor.choices["channel"]
        audio = self.recording.audio
        self.fuser = Fuser(self.recording.samples(self.channel), audio.sample_rate, settings)
        self.owner = visitor.owner_of(visitor.sound)
        self.key = self.recording.id, self.channel, settings
        self.inputs_key = self.recording.id, self.channel, replace(settings, eta=Settings.eta)
        self.bounds = View(0.0, audio.duration, *settings.band(audio.sample_rate))
        self._step = self.fuser.grids.step / audio.sample_rate
        self._opening, self._viewer = visitor.sound.opening, visitor.viewer()
        self._last_band = visitor.sound.attached(_LastBand)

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
            start, end = chosen.detail or (chosen.start, chosen.end)
            return View(start, min(end, start + widest), chosen.low, chosen.high)
        if self.bounds.end <= min(widest, 1.5 * usual):
            return self.bounds
        return replace(self.bounds, end=float(f"{min(widest, usual):.2g}"))

    def tiles_in(self, view: View) -> list[range]:
        """The tiles that a view touches. Their cuts depend neither on the view nor on η."""
        wanted = self._frames_for(view.start, view.end)
        return [
            each for each in self._tiles if each.stop > wanted.start and each.start < wanted.stop
        ]

    def task(self, key: Hashable, draw: Callable[[], Sequence[Spectrogram]]) -> Task[Computed]:
        """A task for some pictures of this recording, which ``key`` stands for."""
        return self._task(key, lambda _: Computed(*timed(lambda: tuple(draw()))))

    def input_tasks(self, view: View) -> list[Task[Computed]]:
        """A task for each tile's plain spectrograms. The colour scale needs their whole band."""
        return [self._input_task(tile) for tile in self.tiles_in(view)]

    def fusion_tasks(self, view: View) -> list[Task[Computed]]:
        """A task for each tile's fusion, on the band in view."""
        tiles = self.tiles_in(view)
        rows = self._last_band.rows = self._rows_for(view, tiles)
        keeps_prepared = self._can_keep(tiles, rows)
        return [self._fusion_task(tile, rows, keeps_prepared=keeps_prepared) for tile in tiles]

    def tasks_at_eta(self, view: View, eta: float) -> list[Task[Computed]]:
        """The view's fusion at another η, or nothing if it would have to be prepared again."""
        tiles = self.tiles_in(view)
        rows = self._rows_for(view, tiles)
        if not self._can_keep(tiles, rows):
            return []
        return [self._fusion_task(tile, rows, eta=eta) for tile in tiles]

    def tasks_beside(self, view: View) -> list[Task[Computed]]:
        """The tasks for a view's length on either side: the nearest first, later before earlier."""
        tiles = self.tiles_in(view)
        rows, first = self._rows_for(view, tiles), self._tiles.index(tiles[0])
        count = max(len(tiles), math.ceil(len(tiles[0]) / _TILE_FRAMES))
        count = min(count, self._affordable_frames(rows) // (2 * len(tiles[0])))
        places = (p for n in range(count) for p in (first + len(tiles) + n, first - 1 - n))
        return [
            task
            for tile in (self._tiles[place] for place in places if 0 <= place < len(self._tiles))
            for task in (self._input_task(tile), self._fusion_task(tile, rows))
        ]

    @cached_property
    def _tiles(self) -> list[range]:
        rate = self.fuser.grids.sample_rate
        grids = methods.grids_for(self.inputs_key[2], rate, self.fuser.signal.stop)
        margin = grids.margin_frames
        length = min(grids.tile_frames, max(_TILE_FRAMES, _TILE_MARGINS * margin))
        # Each tile repeats its margins' work, so the first view is not cut if it is short.
        first, stop = self._opening_frames(least_beside=length // 4)
        if not 0 < stop - first <= min(2 * length, grids.tile_frames):
            return cuts.tiles(range(grids.n_frames), length, margin, pool.worker_count())
        before, after = (
            cuts.tiles(part, length, margin, cores=1) if part else []
            for part in (range(first), range(stop, grids.n_frames))
        )
        return [*before, range(first, stop), *after]

    def _opening_frames(self, least_beside: int) -> tuple[int, int]:
        """The first view's first frame and its stop. A scrap left on either side is included."""
        if not (chosen := self._opening):
            return 0, 0
        frames = self._frames_for(*chosen.detail or (chosen.start, chosen.end))
        n_frames = self.fuser.grids.n_frames
        return (
            frames.start if frames.start >= least_beside else 0,
            frames.stop if frames.stop <= n_frames - least_beside else n_frames,
        )

    def _frames_for(self, start: float, end: float) -> range:
        """The frames that bear on the picture of a span. They may pass the recording's ends."""
        grids = self.fuser.grids
        border = grids.long.hop / grids.sample_rate + self._step
        first, last = (math.floor(edge / self._step) for edge in (start - border, end + border))
        return range(first, last + 1)

    def _rows_for(self, view: View, tiles: list[range]) -> range:
        """The rows to fuse for a view: those last fused if they will do, or few more than its."""
        low, high, freqs = view.low, view.high, self.fuser.grids.freqs
        if point := self._viewer.point:  # its slice in time shows, wherever the view has gone
            low, high = min(low, point[1]), max(high, point[1])
        needed, last = range(len(freqs))[covering(freqs, low, high)], self._last_band.rows
        is_within_last = last.start <= needed.start and needed.stop <= last.stop
        if is_within_last and all(self._fusion_task(tile, last).cached() for tile in tiles):
            return last
        step = max(2 ** round(math.log2(len(needed) / _BAND_STEPS)), _LEAST_BAND_STEP)
        return range(needed.start // step * step, min(-(-needed.stop // step) * step, len(freqs)))

    def _can_keep(self, tiles: list[range], rows: range) -> bool:
        return sum(map(len, tiles)) <= self._affordable_frames(rows)

    def _affordable_frames(self, rows: range) -> int:
        return int(cache.capacity() * _CACHE_SHARE / _BYTES_PER_CELL / len(rows))

    def _task(self, key: Hashable, make: Callable[[Progress], Computed]) -> Task[Computed]:
        return Task(self.owner, key, make, lambda computed: computed.nbytes)

    def _input_task(self, tile: range) -> Task[Computed]:
        return self.task((self.inputs_key, "inputs", tile), partial(self.fuser.inputs, tile))

    def _fusion_task(
        self, tile: range, rows: range, *, eta: float | None = None, keeps_prepared: bool = True
    ) -> Task[Computed]:
        fuser = self.fuser
        settings = replace(fuser.settings, eta=eta) if eta else fuser.settings

        def prepare(_: Progress) -> tuple[Prepared, float]:
            return timed(lambda: fuser.prepare(tile, slice(rows.start, rows.stop)))

        key = self.inputs_key, "prepared", tile, rows
        preparing = Task(self.owner, key, prepare, lambda made: made[0].nbytes)

        def fuse(progress: Progress) -> Computed:
            prepared, before = preparing.result() if keeps_prepared else prepare(progress)
            solver = Fuser(fuser.signal, fuser.grids.sample_rate, settings) if eta else fuser
            picture, seconds = timed(lambda: solver.fuse_prepared(prepared, progress=progress))
            return Computed((picture,), before + seconds)

        return self._task((self.key[:2], settings, "fused", tile, rows), fuse)
