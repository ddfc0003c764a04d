"""`Fuser`: a recording with its settings, which fuses any span on demand."""

from collections.abc import Generator
from contextlib import closing
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from fusion_core.audio.arguments import unpacked
from fusion_core.audio.arrays import Samples, Signal
from fusion_core.audio.clip import Audio
from fusion_core.errors import SettingsError
from fusion_core.fusion import level, methods
from fusion_core.fusion.estimate import SMALLER_RESULT, Cost, estimate
from fusion_core.fusion.tile import Tile
from fusion_core.geometry import cuts
from fusion_core.geometry.grids import Grids
from fusion_core.results import FusionResult, Spectrogram
from fusion_core.runtime import pool
from fusion_core.runtime.limits import check_cells
from fusion_core.runtime.memory import room_for
from fusion_core.settings import ETA_RANGE, Settings, checked_settings
from fusion_core.solver import slabs, tiling
from fusion_core.solver.problem import Problem
from fusion_core.solver.tiling import Piece, Progress
from fusion_core.transforms.stft import Framing


@dataclass(frozen=True, eq=False)
class Prepared:
    """All of one tile's fusion that does not depend on η, with margins wide enough for any."""

    problem: Problem
    grids: Grids  # of the rows asked for
    rows: slice  # where those lie in the result's frequencies
    frames: range
    place: tuple[slice, slice]  # where the rows and frames lie in the problem

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        arrays = [*(each.power for each in self.problem.inputs), self.problem.prior]
        return sum(each.nbytes for each in arrays if each is not None)


class Fuser:
    """Fuses any span of a recording. Every span agrees with the whole, where they overlap.

    Making one is cheap: it checks the settings against the sample rate and the host's limits,
    and reads no samples.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        settings: None is the defaults.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> fuser = fc.Fuser(np.zeros(80_000), 8000, fc.Settings(eta=2))
        >>> fuser.cost(start=1, end=2).cells
        103113
        >>> fuser.fuse(start=1, end=2).fused.power.shape
        (513, 201)
    """

    @overload
    def __init__(self, samples: Audio, /, settings: Settings | None = None) -> None: ...

    @overload
    def __init__(
        self, samples: ArrayLike | Signal, sample_rate: float, settings: Settings | None = None
    ) -> None: ...

    def __init__(self, samples: Any, sample_rate: Any = None, settings: Any = None) -> None:  # type: ignore[misc]
        given = [each for each in (sample_rate, settings) if each is not None]
        samples, rate, *rest = unpacked(samples, *given)
        self.signal = Signal.of(samples)
        self.settings = checked_settings(rest[0] if rest else None)
        self.grids = methods.grids_for(self.settings, rate, self.signal.stop)
        _check_time_step(self.grids, self.samples.shape[1])
        self._whole_cost = estimate(self.grids, range(self.grids.n_frames))

    def __repr__(self) -> str:
        seconds = self.samples.shape[1] / self.grids.sample_rate
        return f"<Fuser: {self.settings.method}, {seconds:.4g} s at {self.grids.sample_rate:g} Hz>"

    @property
    def samples(self) -> Samples:
        """The recording, as ``[channel, sample]``."""
        return self.signal.channels

    @property
    def layout(self) -> Grids:
        """The released name of ``grids``: the inputs' framings and the target's axes."""
        return self.grids

    def cost(self, start: float | None = None, end: float | None = None) -> Cost:
        """The size of the job of fusing a span. Nothing is computed.

        Args:
            start: In seconds. None is the recording's start.
            end: In seconds. None is its end.

        Returns:
            Its points, memory and work.
        """
        frames = self.frames_between(start, end)
        is_whole = len(frames) == self.grids.n_frames
        return self._whole_cost if is_whole else estimate(self.grids, frames)

    def fuse(
        self,
        start: float | None = None,
        end: float | None = None,
        *,
        objective: bool = False,
        progress: Progress | None = None,
    ) -> FusionResult:
        """Fuse a span, on every core.

        Args:
            start: In seconds. None is the recording's start.
            end: In seconds. None is its end.
            objective: Also return the objective after each iteration. This is much slower.
            progress: Called on the caller's thread with the share that is done, up to 1.

        Returns:
            The fused picture, with the plain spectrograms that it was made from.
        """
        cost, cores = self.cost(start, end), pool.worker_count()
        check_cells(cost.cells, SMALLER_RESULT)
        tiles = self.grids.tiles(self.frames_between(start, end), cores)
        with room_for(cost.result_bytes + cost.tile_bytes * min(len(tiles), cores), SMALLER_RESULT):
            compute = partial(self._piece, objective=objective)
            return self._result(
                tiling.whole(compute, tiles, self.frame_counts(start, end), progress)
            )

    def tiles(
        self,
        start: float | None = None,
        end: float | None = None,
        *,
        progress: Progress | None = None,
    ) -> Generator[FusionResult, None, None]:
        """Fuse a span in consecutive pieces, so that memory does not grow with it.

        Args:
            start: In seconds. None is the recording's start.
            end: In seconds. None is its end.
            progress: Called on the caller's thread with the share that is done, up to 1.

        Returns:
            The pieces. Their cuts do not depend on the number of cores.
        """
        tiles = self.grids.tiles(self.frames_between(start, end), cores=2)

        def results() -> Generator[FusionResult, None, None]:
            with closing(tiling.stream(self._piece, tiles, progress)) as pieces:
                yield from map(self._result, pieces)

        return results()

    def frames_between(self, start: float | None = None, end: float | None = None) -> range:
        """The target's frames in a span, within the samples held.

        Args:
            start: In seconds. None is the recording's start.
            end: In seconds. None is its end.

        Returns:
            Their indices, for `fuse_frames`.
        """
        return self.grids.frames_between(start, end, self.signal.first / self.grids.sample_rate)

    def frame_counts(self, start: float | None = None, end: float | None = None) -> list[int]:
        """How many frames a span's pictures will have.

        Args:
            start: In seconds. None is the recording's start.
            end: In seconds. None is its end.

        Returns:
            A count for each input, then the fused picture's.
        """
        grids, frames = self.grids, self.frames_between(start, end)
        return [*(len(grids.source_frames(each, frames)) for each in grids.framings), len(frames)]

    def fuse_frames(
        self, frames: range, *, objective: bool = False, progress: Progress | None = None
    ) -> FusionResult:
        """Fuse one tile, on the calling thread.

        Args:
            frames: The target's frames, as from `frames_between`.
            objective: Also return the objective after each iteration. This is much slower.
            progress: Called on the caller's thread with the share that is done, up to 1.

        Returns:
            The fused picture of these frames, with its inputs.
        """
        return self._result(self._piece(frames, objective=objective, progress=progress))

    def inputs(self, frames: range) -> tuple[Spectrogram, ...]:
        """The plain spectrograms of one tile, computed on the calling thread.

        Args:
            frames: The target's frames, as from `frames_between`.

        Returns:
            A picture for each window, over the settings' band.
        """
        return tuple(self._plain(framing, frames) for framing in self.grids.framings)

    def prepare(self, frames: range, rows: slice | None = None) -> Prepared:
        """Do the part of one tile's work that does not depend on η, on the calling thread.

        Args:
            frames: The target's frames, as from `frames_between`.
            rows: Which of the fused picture's frequencies to prepare. None is all.

        Returns:
            What `fuse_prepared` takes, from any `Fuser` that differs from this one only in η.
        """
        rows = slice(*(rows or slice(None)).indices(len(self.grids.freqs))[:2])
        widest = replace(self.settings, eta=ETA_RANGE[1])
        grids = methods.grids_for(widest, self.grids.sample_rate, self.signal.stop).narrowed(rows)
        tile = Tile.around(grids, self.signal, frames, grids.rows)
        with room_for(self._whole_cost.tile_bytes, slabs.SMALLER_TILES):
            problem = methods.problem_of(tile)
        return Prepared(problem, grids, rows, frames, tile.place_of(grids.rows, frames))

    def fuse_prepared(self, prepared: Prepared, *, progress: Progress | None = None) -> Spectrogram:
        """Do the rest of that work, at this `Fuser`'s η, on the calling thread.

        Args:
            prepared: From `prepare`.
            progress: Called with the share that is done, up to 1.

        Returns:
            The fused picture of those frames and rows.
        """
        grids, problem = prepared.grids, replace(prepared.problem, eta=self.settings.eta)
        power, _ = slabs.solve(problem, *prepared.place, progress=progress)
        scale = level.full_scale(self.settings, grids.sample_rate)
        scale = scale[prepared.rows].copy() if isinstance(scale, np.ndarray) else scale
        times = grids.times(prepared.frames)
        return Spectrogram(grids.on_freqs(power), grids.freqs, times, None, scale)

    def _plain(self, framing: Framing, frames: range) -> Spectrogram:
        own = self.grids.source_frames(framing, frames)
        return framing.spectrogram(self.signal, own, self.grids.shown_rows(framing))

    def _result(self, piece: Piece) -> FusionResult:
        *inputs, fused = piece.pictures
        settings, rate = self.settings, self.grids.sample_rate
        return FusionResult(
            fused, tuple(inputs), settings.iteration_count, settings, rate, piece.objective
        )

    def _piece(
        self, frames: range, *, objective: bool = False, progress: Progress | None = None
    ) -> Piece:
        grids = self.grids
        tile = Tile.around(grids, self.signal, frames, grids.rows)
        with room_for(self._whole_cost.tile_bytes, slabs.SMALLER_TILES):
            problem = methods.problem_of(tile)
            power, history = slabs.solve(
                problem,
                *tile.place_of(grids.rows, frames),
                with_objective=objective,
                progress=progress,
            )
            inputs = [self._shown_input(framing, frames, tile) for framing in grids.framings]
            scale = copy(level.full_scale(self.settings, grids.sample_rate))
        fused = Spectrogram(grids.on_freqs(power), grids.freqs, grids.times(frames), None, scale)
        return Piece((*inputs, fused), history)

    def _shown_input(self, framing: Framing, frames: range, tile: Tile) -> Spectrogram:
        """An input without the tile's margins, cut from the tile's own if it has one."""
        grids = self.grids
        own, rows = grids.source_frames(framing, frames), grids.shown_rows(framing)
        held = grids.source_rows(framing, tile.rows)
        if grids.is_replaced(framing) or rows.start < held.start or rows.stop > held.stop:
            return self._plain(framing, frames)
        padded = grids.source_frames(framing, tile.frames)
        shown = tile.plain(framing).take(cuts.within(rows, held), cuts.within(own, padded))
        return replace(shown, power=shown.power.copy("F"))


def check_settings(settings: Settings, sample_rate: float) -> None:
    """Refuse settings that no recording at this rate could be fused with."""
    grids = methods.grids_for(settings, sample_rate, 1)
    estimate(grids, range(grids.n_frames))


def _check_time_step(grids: Grids, n_samples: int) -> None:
    if grids.settings.time_step is not None and grids.step > n_samples:
        raise SettingsError(
            f"time_step is {grids.settings.time_step * 1000:g} ms, longer than the clip's span of "
            f"{n_samples / grids.sample_rate * 1000:g} ms. Use a smaller step."
        )
