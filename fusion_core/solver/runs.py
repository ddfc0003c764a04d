"""Finding the runs of a band: neighbouring target points that draw on the same sources.

After k iterations a plan is exactly U[source] · exp(−k·cost / 2η) · V[target]. Over a whole picture
U and V overflow even float64, but a run can keep a U of its own, whose largest entry is 1. That
takes far fewer steps than updating every entry. `run_kernel` does the arithmetic.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion_core.geometry.costs import Band, Reach
from fusion_core.runtime.simd import LANES
from fusion_core.solver.problem import Problem

SOURCES = 5  # what a plain input has, if the long window is over four times the short one
RUN = np.dtype([("first", np.int32), ("stop", np.int32), ("sources", np.int32, SOURCES)])

_DEEPEST_DECAY = 30  # exp(−this) leaves float32 room for the powers' own range
_FEWEST_TARGETS = 3  # for each source; with fewer, the runs are too short to gain


@dataclass(frozen=True, eq=False)
class Runs:
    """A band as runs. A run with fewer than `SOURCES` repeats its last, at an infinite cost.

    Attributes:
        table: A `RUN` for each, in the targets' order.
        costs: ``[target, source of its run]``.
    """

    table: NDArray[np.void]
    costs: NDArray[np.float32]

    @property
    def vectors(self) -> int:
        """The size of a plan's state: a U for each run, and a V."""
        return SOURCES * len(self.table) + len(self.costs)


def runs_of(problem: Problem, reach: Reach, in_freq: Band, in_time: Band) -> Runs | None:
    """The runs of one input's plan, or None if it is better stored entry by entry."""
    if (reach.freq is None) == (reach.time is None):
        return None
    if problem.iterations / (2 * problem.eta) > _DEEPEST_DECAY:
        return None
    band = in_freq if reach.time is None else in_time
    counts = np.bincount(band.targets)
    if not 0 < counts.max(initial=0) <= SOURCES:
        return None
    if len(counts) < _FEWEST_TARGETS * (np.ptp(band.sources) + 1):
        return None
    targets, slots = np.flatnonzero(counts), np.arange(SOURCES)
    first_edges = np.searchsorted(band.targets, targets)
    edges = first_edges[:, None] + np.minimum(slots, counts[targets, None] - 1)
    sources = band.sources[edges]
    costs = np.full((len(counts), SOURCES), np.inf, np.float32)
    costs[targets] = np.where(slots < counts[targets, None], band.costs[edges], np.inf)
    starts_run = np.r_[True, np.diff(sources, axis=0).any(axis=1) | (np.diff(targets) > 1)]
    if reach.time is None:  # the kernel takes a block of frequencies at a time
        starts_run |= targets % LANES == 0
    table = np.empty(starts_run.sum(), RUN)
    table["first"], table["sources"] = targets[starts_run], sources[starts_run]
    table["stop"] = targets[np.r_[starts_run[1:], True]] + 1
    return Runs(table, costs)
