"""A recording and its settings, ready to be fused in any part."""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fusion_core.audio.arrays import as_channels
from fusion_core.fusion import calibration
from fusion_core.fusion.estimate import SMALLER_RESULT, Cost, check_grid, estimate
from fusion_core.fusion.tile import Tile
from fusion_core.geometry.grids import Layout
from fusion_core.results import Axis, FusionResult, Power, Spectrogram
from fusion_core.runtime import pool
from fusion_core.runtime.memory import release_freed_memory, room_for
from fusion_core.settings import Settings
from fusion_core.solver import tiling
from fusion_core.transforms.stft import Framing

Progress = Callable[[float], None]

_TILES_BETWEEN_RELEASES = 3  # each of the pool's threads would keep a tile's worth otherwise


class Fuser:
    """Fuses any span of a recording. Every span agrees with the whole, where they overlap.

    Making one is cheap: it checks the settings against the sample rate and the host's limits,
    and reads no samples.
    """

    def __init__(
        self, samples: ArrayLike, sample_rate: float, settings: Settings | None = None
    ) -> None:
        self.samples = as_channels(samples)
        self.settings = settings or Settings()
        self.layout = Layout.of(self.settings, sample_rate, self.samples.shape[1])
        self._whole_cost = estimate(self.layout, range(self.layout.n_frames))

    def cost(self, start: float | None = None, end: float | None = None) -> Cost:
        """The size of the job of fusing this span."""
        frames = self.layout.frames_between(start, end)
        is_whole = len(frames) == self.layout.n_frames
        return self._whole_cost if is_whole else estimate(self.layout, frames)

    def fuse(
        self,
        start: float | None = None,
        end: float | None = None,
        *,
        objective: bool = False,
        progress: Progress | None = None,
    ) -> FusionResult:
        """The fusion from ``start`` to ``end`` seconds, computed on every core."""
        frames, cost = self.layout.frames_between(start, end), self.cost(start, end)
        check_grid(cost.cells)
        tiles = self.layout.tiles(frames, pool.worker_count())
        working = cost.tile_bytes * min(len(tiles), pool.worker_count())
        with (
            room_for(cost.result_bytes + working, SMALLER_RESULT),
            closing(self._stream(tiles, objective, progress)) as pieces,
        ):
            return _assemble(pieces, self.frame_counts(start, end))

    def tiles(
        self,
        start: float | None = None,
        end: float | None = None,
        *,
        progress: Progress | None = None,
    ) -> Generator[FusionResult, None, None]:
        """The same in consecutive pieces, so that memory does not grow with the span.

        The cuts do not depend on the number of cores, so every machine gives the same pieces.
        """
        tiles = self.layout.tiles(self.layout.frames_between(start, end), cores=2)
        return self._stream(tiles, False, progress)

    def frame_counts(self, start: float | None = None, end: float | None = None) -> list[int]:
        """How many frames each of the result's `pictures` has over this span."""
        layout = self.layout
        frames = layout.frames_between(start, end)
        return [*(len(layout.source_frames(f, frames)) for f in layout.framings), len(frames)]

    def fuse_frames(
        self, frames: range, *, objective: bool = False, progress: Progress | None = None
    ) -> FusionResult:
        """One tile of target frames, computed on the calling thread."""
        layout, settings = self.layout, self.settings
        tile = Tile(
            layout, self.samples, layout.padded_frames(frames), layout.padded_rows(layout.rows)
        )
        with room_for(self._whole_cost.tile_bytes, tiling.SMALLER_TILES):
            problem = tile.problem()
            power, history = tiling.solve(
                problem,
                tiling.within(layout.rows, tile.rows),
                tiling.within(frames, tile.frames),
                with_objective=objective,
                progress=progress,
            )
            inputs = tuple(
                self._shown_input(framing, frames, tile, source)
                for framing, source in zip(layout.framings, problem.inputs, strict=True)
            )
            scale = _full_scale(settings, layout.sample_rate)
        fused = Spectrogram(power, layout.freqs, layout.times(frames), None, scale)
        return FusionResult(
            fused, inputs, problem.iterations, settings, layout.sample_rate, history
        )

    def _shown_input(
        self, framing: Framing, frames: range, tile: Tile, source: Spectrogram
    ) -> Spectrogram:
        """An input without the tile's margins, cut from what the solver was given if possible."""
        layout = self.layout
        own, rows = layout.source_frames(framing, frames), layout.shown_rows(framing)
        held = layout.source_rows(framing, tile.rows)
        if layout.is_sharpened(framing) or rows.start < held.start or rows.stop > held.stop:
            return framing.spectrogram(self.samples, own, rows)
        padded = layout.source_frames(framing, tile.frames)
        shown = source.take(tiling.within(rows, held), tiling.within(own, padded))
        return replace(shown, power=shown.power.copy("F"))

    def _stream(
        self, tiles: Sequence[range], objective: bool, progress: Progress | None
    ) -> Generator[FusionResult, None, None]:
        pieces = pool.ordered_map(lambda tile: self.fuse_frames(tile, objective=objective), tiles)
        with closing(pieces):
            for done, piece in enumerate(pieces, 1):
                if progress:
                    progress(done / len(tiles))
                yield piece
                if done % _TILES_BETWEEN_RELEASES == 0:
                    release_freed_memory()


@lru_cache(maxsize=64)
def _full_scale(settings: Settings, sample_rate: float) -> float | Axis:
    def paint(tile: Tile, rows: slice, frames: slice) -> Power:
        return tiling.solve(tile.problem(), rows, frames)[0]

    probe = calibration.probe_parameters(settings.eta, settings.iteration_count)
    return calibration.full_scale(Layout.of(replace(settings, **probe), sample_rate, 1), paint)


def _assemble(pieces: Iterable[FusionResult], frame_counts: Sequence[int]) -> FusionResult:
    """Copy each piece into place as it comes, so that the pieces are never all held."""
    wholes: list[Spectrogram] = []
    filled = [0] * len(frame_counts)
    histories = []
    for piece in pieces:
        wholes = wholes or [
            replace(part, power=np.empty((n, len(part.freqs)), np.float32).T, times=np.empty(n))
            for part, n in zip(piece.pictures, frame_counts, strict=True)
        ]
        for index, (whole, part) in enumerate(zip(wholes, piece.pictures, strict=True)):
            place = slice(filled[index], filled[index] + len(part.times))
            whole.power[:, place], whole.times[place] = part.power, part.times
            filled[index] = place.stop
        histories.append(piece.objective)
    history = tiling.total(histories)
    return replace(piece, fused=wholes[-1], inputs=tuple(wholes[:-1]), objective=history)
