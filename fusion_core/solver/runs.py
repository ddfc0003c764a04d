"""Finding the runs of a band: neighbouring target points that draw on the same few sources.

After k iterations a plan is exactly U[source] · exp(−k·cost / 2η) · V[target]. Over a whole picture
U and V overflow even float64, but a run can keep a U of its own, whose largest entry is 1. That
takes far fewer steps than updating every entry. `run_kernel` does the arithmetic.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion_core.geometry.costs import Band
from fusion_core.runtime.simd import LANES

SOURCES = 5  # what a plain input has, if the long window is over four times the short one
RUN = np.dtype([("first", np.int32), ("stop", np.int32), ("sources", np.int32, SOURCES)])

_DEEPEST_DECAY = 30  # exp(−this) leaves float32 room for the powers' own range
_FEWEST_TARGETS = 3  # for each source; with fewer, the runs are too short to gain


@dataclass(frozen=True, eq=False)
class Runs:
    """A band as runs. Where a target lacks one of its run's `SOURCES`, the cost is infinite.

    Attributes:
        table: A `RUN` for each, in the targets' order. They cover the padded targets.
        costs: ``[target, source of its run]``.
    """

    table: NDArray[np.void]
    costs: NDArray[np.float32]

    @property
    def vectors(self) -> int:
        """The size of a plan's state: a U for each run, and a V."""
        return SOURCES * len(self.table) + len(self.costs)


def runs_of(band: Band, n_targets: int, decay: float, *, in_frequency: bool) -> Runs | None:
    """The runs of a plan, or None if it is better stored entry by entry.

    ``decay`` is the last iteration's k / 2η.
    """
    if decay > _DEEPEST_DECAY:
        return None
    counts = np.bincount(band.targets)
    if not counts.any() or len(counts) < _FEWEST_TARGETS * (np.ptp(band.sources) + 1):
        return None
    # A run lasts while its lowest source does. A target that none reaches joins the one before.
    targets = np.arange(padded(n_targets))
    last_edges = np.maximum(np.searchsorted(band.targets, targets, "right") - 1, 0)
    lowest = band.sources[np.searchsorted(band.targets, band.targets[last_edges])]
    slots = band.sources - lowest[band.targets]
    if slots.max() >= SOURCES:
        return None
    costs = np.full((len(targets), SOURCES), np.inf, np.float32)
    costs[band.targets, slots] = band.costs
    starts_run = np.r_[True, np.diff(lowest) != 0]
    if in_frequency:  # the kernel takes a block of frequencies at a time
        starts_run |= targets % LANES == 0
    firsts = targets[starts_run]
    highest = np.maximum.reduceat(band.sources[last_edges], firsts)
    table = np.empty(len(firsts), RUN)
    table["first"], table["stop"] = firsts, np.r_[firsts[1:], len(targets)]
    table["sources"] = np.minimum(lowest[firsts, None] + np.arange(SOURCES), highest[:, None])
    return Runs(table, costs)


def padded(size: int) -> int:
    """A size in whole vectors."""
    return -(-size // LANES) * LANES
