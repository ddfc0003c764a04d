"""What the kernels are told: where everything lies in the heap, and which moves there are."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core.geometry.costs import Band
from fusion_core.solver.runs import RUN, Runs

Floats = NDArray[np.float32]
Indices = NDArray[np.int32]

# No entry falls below this, so none is lost for good and no ratio overflows.
FLOOR = 1e-22
STAYS = -1  # in place of a band: the input does not move along that axis
STORED = -1  # in place of runs: the plan is held entry by entry

PLAN = np.dtype(
    [
        ("weight", np.float64),
        ("width", np.int64),  # source frames, padded to whole vectors
        ("power", np.int64),  # a
        ("scale", np.int64),  # sqrt(a / T·1)
        ("sent", np.int64),  # T·1, while it is being summed; one block's, if that is all it takes
        ("received", np.int64),  # Tᵀ·1, of a stored plan
        ("time_band", np.int64),  # into Edges.starts
        ("time_entries", np.int64),
        ("freq_band", np.int64),
        ("freq_entries", np.int64),
        ("finished", np.int64),  # into Edges.starts: source rows that no later block touches
        ("runs", np.int64),  # into Edges.starts: each block's first run, or STORED
        ("run_decay", np.int64),  # into a pass's decay
        ("run_vectors", np.int64),  # `Runs.vectors`
    ]
)


class Edges(NamedTuple):
    """Every band of a problem, end to end. Target point k has edges starts[k] to starts[k + 1]."""

    starts: Indices
    sources: Indices
    decay: Floats  # exp(-cost / 2η)
    runs: NDArray[np.void]  # of `RUN`


class Target(NamedTuple):
    """The barycenter's padded size and its places in the heap."""

    blocks: int
    frames: int
    barycenter: int
    roots: int  # the square roots of one block
    scratch: int  # three blocks of the widest input
    scratch_step: int


class EdgeTables:
    """Collects bands and runs into the kernel's `Edges`."""

    def __init__(self, eta: float) -> None:
        self._eta = eta
        self._starts: list[NDArray[Any]] = []
        self._bands: list[Band] = []
        self._runs = np.empty(0, RUN)
        self._run_costs = np.empty(0, np.float32)

    def add_indices(self, indices: NDArray[Any]) -> int:
        """Their place in ``Edges.starts``."""
        self._starts.append(indices)
        return sum(map(len, self._starts[:-1]))

    def add_band(self, band: Band, n_targets: int) -> int:
        """The place of its first target point in ``Edges.starts``."""
        before = sum(len(other.costs) for other in self._bands)
        self._bands.append(band)
        return self.add_indices(before + np.searchsorted(band.targets, np.arange(n_targets + 1)))

    def add_runs(self, runs: Runs, cuts: Sequence[int]) -> tuple[int, int]:
        """The places of the first run after each of ``cuts``, and of the runs' costs."""
        firsts = len(self._runs) + np.searchsorted(runs.table["first"], cuts)
        places = self.add_indices(firsts), len(self._run_costs)
        self._runs = np.concatenate([self._runs, runs.table])
        self._run_costs = np.concatenate([self._run_costs, runs.costs.ravel()])
        return places

    def run_decay(self, passes: range) -> Floats:
        """For each pass k, exp(-k · cost / 2η) of the runs' costs."""
        # Never quite 0, which times an infinite cost is not a number.
        rates = np.maximum(np.array(passes) / (2 * self._eta), 1e-30).astype(np.float32)
        return np.exp(-rates[:, None] * self._run_costs)

    def edges(self) -> Edges:
        """All that was added."""
        costs = np.concatenate([band.costs for band in self._bands])
        return Edges(
            np.concatenate(self._starts).astype(np.int32),
            np.concatenate([band.sources for band in self._bands]).astype(np.int32),
            np.exp(-costs / (2 * self._eta)).astype(np.float32),
            self._runs,
        )
