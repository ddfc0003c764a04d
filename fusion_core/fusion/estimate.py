"""What a fusion will cost, worked out from its grids before anything is allocated."""

from dataclasses import dataclass

import numpy as np

from fusion_core import checks
from fusion_core.geometry import cuts
from fusion_core.geometry.grids import Grids
from fusion_core.results import Spectrogram
from fusion_core.solver import slabs
from fusion_core.solver.banded import heap_bytes
from fusion_core.solver.problem import Problem

SMALLER_RESULT = (
    "Fuse a shorter span or a narrower frequency range, use coarser steps, "
    "or stream it with fuse_tiles or the specfuse command."
)


@dataclass(frozen=True)
class Cost:
    """The size of one job.

    Attributes:
        cells: The points of the fused picture.
        result_bytes: The memory of all the arrays returned.
        tile_bytes: The working memory of one core.
        work: Roughly the number of plan entries updated; a core does a few billion a second.
    """

    cells: int
    result_bytes: int
    tile_bytes: float
    work: float


def estimate(grids: Grids, frames: range) -> Cost:
    """The cost of fusing these target frames. Raises a `LimitError` if no tile would fit."""
    margin = grids.margin_frames
    # Even a short clip pays for whole margins, in the sine that calibrates its level.
    core = min(len(frames), grids.tile_frames)
    padded = core + 2 * margin
    arrays = 4 * grids.footprint.arrays * grids.cells_per_frame * padded
    arrays += 8 * padded * grids.step  # that sine's samples
    slabs.check_tile_memory(arrays)

    problem = _empty_tile(grids, padded)
    rows = cuts.within(grids.rows, grids.padded_rows(grids.rows))
    heaps = [
        heap_bytes(problem.part(slab, slice(None))) for _, slab in slabs.slabs_of(problem, rows)
    ]
    slabs.check_tile_memory(arrays + max(heaps))

    cells = len(grids.freqs) * len(frames)
    input_cells = sum(
        len(framing.freqs[grids.shown_rows(framing)]) * len(grids.source_frames(framing, frames))
        for framing in grids.framings
    )
    transforms = grids.long.n_fft * padded * grids.step / grids.short.hop
    preparing = grids.footprint.per_transform * transforms
    preparing += grids.footprint.per_cell * grids.cells_per_frame * padded
    work = (sum(heaps) / 4 * grids.settings.iteration_count + preparing) * len(frames) / core
    return Cost(cells, 4 * (cells + input_cells), arrays + max(heaps), work)


def _empty_tile(grids: Grids, n_frames: int) -> Problem:
    """A tile's problem with its axes but no data."""
    settings, rows = grids.settings, grids.padded_rows(grids.rows)
    inputs = []
    for framing in grids.framings:
        if grids.is_replaced(framing):
            framing = grids.canonical(framing.window)
        freqs = framing.freqs[grids.source_rows(framing, rows)]
        times = framing.times(range(-(-n_frames * grids.step // framing.hop)))
        nothing = np.broadcast_to(np.float32(0), (len(freqs), len(times)))
        inputs.append(Spectrogram(nothing, freqs, times))
    return Problem(
        tuple(inputs),
        grids.reaches,
        checks.shares(None, len(inputs)),
        grids.axis[rows],
        grids.times(range(n_frames)),
        settings.eta,
        settings.iteration_count,
    )
