"""What a fusion will cost, worked out from its grids before anything is allocated."""

from dataclasses import dataclass

import numpy as np

from fusion_core import checks
from fusion_core.geometry.grids import Layout
from fusion_core.results import Spectrogram
from fusion_core.runtime.limits import check_limit
from fusion_core.solver import tiling
from fusion_core.solver.banded import heap_bytes
from fusion_core.solver.problem import Problem

SMALLER_RESULT = (
    "Fuse a shorter span or a narrower frequency range, use coarser steps, "
    "or stream it with fuse_tiles or the specfuse command."
)
_ARRAYS_PER_TILE = 5  # alive at once while the start is computed
_SETUP_PASSES = 40  # the transforms and the start cost about as much as this many iterations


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


def estimate(layout: Layout, frames: range) -> Cost:
    """The cost of fusing these target frames. Raises a `LimitError` if no tile would fit."""
    margin = layout.margin_frames
    # Even a short clip pays for whole margins, in the sine that calibrates its level.
    core = min(len(frames), layout.tile_frames)
    padded = core + 2 * margin
    arrays = 4 * _ARRAYS_PER_TILE * layout.cells_per_frame * padded
    arrays += 8 * padded * layout.step  # that sine's samples
    tiling.check_tile_memory(arrays)

    problem = _empty_tile(layout, padded)
    rows = tiling.within(layout.rows, layout.padded_rows(layout.rows))
    heaps = [heap_bytes(problem.part(slab, slice(None))) for _, slab in tiling.slabs(problem, rows)]
    tiling.check_tile_memory(arrays + max(heaps))

    cells = len(layout.freqs) * len(frames)
    input_cells = sum(
        len(framing.freqs[layout.shown_rows(framing)]) * len(layout.source_frames(framing, frames))
        for framing in layout.framings
    )
    transforms = layout.long.n_fft * padded * layout.step / layout.short.hop * _SETUP_PASSES
    work = (sum(heaps) / 4 * layout.settings.iteration_count + transforms) * len(frames) / core
    return Cost(cells, 4 * (cells + input_cells), arrays + max(heaps), work)


def check_grid(cells: float, remedy: str = SMALLER_RESULT) -> None:
    """Refuse a picture of more points than the host allows."""
    check_limit("max_grid_cells", cells, "The number of points in the picture", remedy)


def _empty_tile(layout: Layout, n_frames: int) -> Problem:
    """A tile's problem with its axes but no data."""
    settings, rows = layout.settings, layout.padded_rows(layout.rows)
    inputs = []
    for framing in layout.framings:
        if layout.is_sharpened(framing):
            framing = layout.finest(framing.window)
        freqs = framing.freqs[layout.source_rows(framing, rows)]
        times = framing.times(range(-(-n_frames * layout.step // framing.hop)))
        nothing = np.broadcast_to(np.float32(0), (len(freqs), len(times)))
        inputs.append(Spectrogram(nothing, freqs, times))
    return Problem(
        tuple(inputs),
        layout.reaches,
        checks.shares(None, len(inputs)),
        layout.axis[rows],
        layout.times(range(n_frames)),
        settings.eta,
        settings.iteration_count,
    )
