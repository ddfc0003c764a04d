"""Solving one tile, a slab of frequencies at a time so that it fits in memory."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fusion_core.geometry.costs import farthest
from fusion_core.geometry.cuts import margin_in_reaches, split, with_margin, within
from fusion_core.results import Power
from fusion_core.runtime.limits import check_limit
from fusion_core.runtime.memory import room_for
from fusion_core.solver.banded import BandedSolver, heap_bytes
from fusion_core.solver.objective import objective
from fusion_core.solver.problem import Problem

History = NDArray[np.float64]

SMALLER_TILES = (
    "Use windows closer in length, coarser steps, a narrower frequency range or fewer iterations."
)
_REPORT_EVERY = 128  # iterations
_SLAB_BYTES = 64e6
_RUNS_SAVE = 3  # the most by which runs divide the size of a heap


def slabs_of(
    problem: Problem, rows: slice, *, stores_entries: bool = True
) -> list[tuple[slice, slice]]:
    """Cut ``rows`` into bands of frequencies that fit in memory: each core, and with margins."""
    reach = farthest(problem.reaches)[0]
    n_reaches = margin_in_reaches(problem.eta, problem.iterations)
    size = _size(problem, stores_entries)
    wanted = 1 if size <= _SLAB_BYTES else math.ceil(1.15 * size / _SLAB_BYTES)
    width = problem.freqs[rows.stop - 1] - problem.freqs[rows.start]
    worthwhile = int(width / (2 * n_reaches * reach)) if reach else wanted
    pieces = split(range(rows.start, rows.stop), min(wanted, worthwhile))
    cores = [slice(piece.start, piece.stop) for piece in pieces]
    return [(core, with_margin(problem.freqs, core, reach, n_reaches)) for core in cores]


def _size(problem: Problem, stores_entries: bool) -> int:
    """The heap's bytes. Finding the runs is work, so it is done only where it may spare a cut."""
    most = heap_bytes(problem)
    if stores_entries or not _SLAB_BYTES < most < _RUNS_SAVE * _SLAB_BYTES:
        return most
    return heap_bytes(problem, stores_entries=False)


def check_tile_memory(n_bytes: float) -> None:
    """Refuse a tile that needs more working memory than the host allows."""
    check_limit("max_tile_mb", n_bytes / 1e6, "The working memory of a tile in MB", SMALLER_TILES)


def solve(
    problem: Problem,
    rows: slice,
    frames: slice,
    *,
    with_objective: bool = False,
    progress: Callable[[float], None] | None = None,
) -> tuple[Power, History | None]:
    """The barycenter on these rows and frames of a padded problem, and their objective."""
    power = np.empty((frames.stop - frames.start, rows.stop - rows.start), np.float32).T
    history = np.zeros(problem.iterations) if with_objective else None
    for core, padded in slabs_of(problem, rows, stores_entries=with_objective):
        is_whole = padded == slice(0, len(problem.freqs))  # then its runs are already found
        part = problem if is_whole else problem.part(padded, slice(None))
        own_rows, size = within(core, padded), _size(part, with_objective)
        check_tile_memory(size)
        with (
            room_for(size, SMALLER_TILES),
            BandedSolver(part, stores_entries=with_objective) as solver,
        ):
            stride = 1 if with_objective else _REPORT_EVERY
            for done in [*range(stride, problem.iterations, stride), problem.iterations]:
                solver.advance_to(done)
                if history is not None:
                    history[done - 1] += objective(solver, own_rows, frames)
                if progress:
                    solved = core.stop - (core.stop - core.start) * (1 - done / problem.iterations)
                    progress((solved - rows.start) / len(power))
            power[within(core, rows)] = solver.barycenter()[own_rows, frames]
    return power, history
