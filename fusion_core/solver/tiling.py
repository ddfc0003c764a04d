"""Solving a problem in overlapping parts.

The iteration is local: a cut disturbs the result only a few reaches away. So a part that is solved
with a margin, and then cropped, equals the whole.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Axis, Power, between
from fusion_core.runtime.limits import check_limit
from fusion_core.runtime.memory import room_for
from fusion_core.solver.banded import BandedSolver, heap_bytes
from fusion_core.solver.objective import objective
from fusion_core.solver.problem import Problem

History = NDArray[np.float64]

TILE_FRAMES = 816  # with margins; longer rows fall out of the cache
SMALLER_TILES = (
    "Use windows closer in length, coarser steps, a narrower frequency range or fewer iterations."
)
_REPORT_EVERY = 128  # iterations
_SLAB_BYTES = 36e6


def margin_in_reaches(eta: float, iterations: int) -> float:
    """How many reaches away a cut has faded to about 1e-5 of the picture.

    It spreads like diffusion, until the costs hold it back after some 15·η iterations. The
    constants are fitted to cuts through speech, music and noise.
    """
    spreading = 1 / (1 / iterations + 1 / (15 * eta))
    return max(3.0, 1 + 1.1 * math.sqrt(spreading))


def longest(reaches: Sequence[float | None]) -> float:
    """The longest of these reaches along one axis."""
    return max((reach for reach in reaches if reach is not None), default=0.0)


def with_margin(axis: Axis, core: slice, reach: float, n_reaches: float) -> slice:
    """``core`` widened on both sides. On a coarse axis a reach is at least one step."""
    margin, steps = reach * n_reaches, math.ceil(n_reaches)
    near = between(axis, axis[core.start] - margin, axis[core.stop - 1] + margin)
    first, stop = min(near.start, core.start - steps), max(near.stop, core.stop + steps)
    return slice(max(first, 0), min(stop, len(axis)))


def within(core: slice | range, padded: slice | range) -> slice:
    """Where ``core`` lies in an array that holds ``padded``."""
    return slice(core.start - padded.start, core.stop - padded.start)


def split(span: range, parts: int) -> list[range]:
    """``span`` in at most ``parts`` nearly equal pieces."""
    parts = max(1, min(parts, len(span)))
    cuts = [span.start + len(span) * part // parts for part in range(parts + 1)]
    return [range(first, stop) for first, stop in pairwise(cuts)]


def tile_count(n_frames: int, tile_frames: int, margin: int, cores: int) -> int:
    """Enough tiles to fit, and more to keep every core busy while the margins stay cheap."""
    needed = math.ceil(n_frames / tile_frames)
    return max(needed, min(math.ceil(needed / cores) * cores, n_frames // (2 * margin)))


def slabs(problem: Problem, rows: slice) -> list[tuple[slice, slice]]:
    """Cut ``rows`` into bands of frequencies that fit in memory: each core, and with margins."""
    reach = longest([reach.freq for reach in problem.reaches])
    n_reaches = margin_in_reaches(problem.eta, problem.iterations)
    size = heap_bytes(problem)
    wanted = 1 if size <= _SLAB_BYTES else math.ceil(1.15 * size / _SLAB_BYTES)
    width = problem.freqs[rows.stop - 1] - problem.freqs[rows.start]
    worthwhile = int(width / (2 * n_reaches * reach)) if reach else wanted
    pieces = split(range(rows.start, rows.stop), min(wanted, worthwhile))
    cores = [slice(piece.start, piece.stop) for piece in pieces]
    return [(core, with_margin(problem.freqs, core, reach, n_reaches)) for core in cores]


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
    for core, padded in slabs(problem, rows):
        part, own_rows = problem.part(padded, slice(None)), within(core, padded)
        size = heap_bytes(part)
        check_tile_memory(size)
        with room_for(size, SMALLER_TILES), BandedSolver(part) as solver:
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


def total(histories: Sequence[History | None]) -> History | None:
    """The sum of the tiles' objectives, if they were computed."""
    known = [history for history in histories if history is not None]
    return np.sum(known, axis=0) if known else None
