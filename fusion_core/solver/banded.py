"""The spectrogram solver: lays one `Problem` out for the kernel, and reads the answer back."""

from collections import deque
from contextlib import suppress
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fusion_core.geometry.costs import Band, count_moves
from fusion_core.results import Power
from fusion_core.runtime.pool import stop_if_abandoned, worker_count
from fusion_core.runtime.simd import LANES, aligned
from fusion_core.solver import kernel, layouts
from fusion_core.solver.problem import Problem
from fusion_core.solver.records import PLAN, STAYS, STORED, EdgeTables, Floats, Target
from fusion_core.solver.runs import padded

# Powers are scaled to this peak and raised to this floor, so that their ratios fit in float32.
_PEAK = 1e8
_QUIETEST = 1e-14
_CACHE_BYTES = 4e6  # what one core may expect to keep in the last-level cache
_KEPT_HEAP_BYTES = 64e6
_TABLE_FLOATS = 16  # the room that building one edge of a band takes

# Heaps are reused, because fresh pages cost as much as several iterations.
_spare_heaps: deque[Floats] = deque()


class BandedSolver:
    """The state of Algorithm 1 on one problem. As a context manager it hands its heap on.

    With ``stores_entries`` no plan is held as runs, so that `objective` can read them all.
    """

    def __init__(self, problem: Problem, *, stores_entries: bool = False) -> None:
        self.problem = problem
        self.iteration = -1  # seeding the plans makes it 0
        self.bands = [problem.bands(index) for index in range(len(problem.inputs))]
        self.plans = np.zeros(len(problem.inputs), PLAN)
        peak = max(float(source.power.max(initial=0)) for source in problem.inputs)
        self.is_silent = peak < 1e-30
        self.gain = 1.0 if self.is_silent else _PEAK / peak
        self._size = 0
        self._lag = 0
        self._tables = EdgeTables(problem.eta)
        self._lay_out(stores_entries=stores_entries)
        self._fill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._memory.nbytes <= _KEPT_HEAP_BYTES and len(_spare_heaps) < worker_count():
            _spare_heaps.append(self._memory)

    def advance_to(self, iteration: int) -> None:
        """Iterate until ``iteration`` iterations are done."""
        block_bytes = 4 * self._size / self.target.blocks
        depth = int(np.clip(_CACHE_BYTES / (block_bytes * max(self._lag, 1)), 4, 32))
        while self.iteration < iteration:
            stop_if_abandoned()
            passes = range(self.iteration + 1, min(self.iteration + depth, iteration) + 1)
            if not self.is_silent:
                decay = self._tables.run_decay(passes)
                kernel.advance(
                    self.heap, self.plans, self.edges, self.target, passes.start, decay, self._lag
                )
            self.iteration = passes[-1]

    @property
    def unit(self) -> float:
        """The raw power of a 1 in the plans and the barycenter."""
        if self.is_silent:
            return 0.0
        # The paper starts at 1 in raw power and we at 1 in scaled power. That is a common factor,
        # whose logarithm each iteration halves.
        remembered = 0.5**self.iteration if self.problem.prior is None else 0.0
        return float(self.gain ** (remembered - 1))

    def barycenter(self) -> Power:
        """The current barycenter in raw power, ``[frequency, time]``."""
        shape = len(self.problem.freqs), len(self.problem.times)
        blocks = self._blocks(self.target.barycenter, self.target.frames)
        # What is fainter was put there by the floor alone.
        return layouts.from_blocks(blocks, shape, self.unit, 100 * _QUIETEST)

    def read_by_frame(self, offset: int, width: int, shape: tuple[int, ...]) -> Power:
        """A ``[frequency, time]`` copy of an array that the heap holds by frame."""
        return layouts.from_blocks(self._blocks(offset, width), shape, 1.0, 0.0)

    def by_row(self, offset: int, width: int, shape: tuple[int, ...]) -> Power:
        """A ``[frequency, time]`` view of an array that the heap holds by row."""
        rows = self.heap[offset : offset + shape[0] * width].reshape(shape[0], width)
        return rows[:, : shape[1]]

    def _blocks(self, offset: int, width: int) -> Floats:
        blocks = self.target.blocks
        return self.heap[offset : offset + blocks * width * LANES].reshape(blocks, width, LANES)

    def _reserve(self, size: int) -> int:
        self._size += size
        return self._size - size

    def _lay_out(self, *, stores_entries: bool) -> None:
        problem, tables = self.problem, self._tables
        rows, frames = padded(len(problem.freqs)), padded(len(problem.times))
        for index, plan in enumerate(self.plans):
            source, reach = problem.inputs[index], problem.reaches[index]
            in_freq, in_time = self.bands[index]
            width = padded(len(source.times))
            plan["weight"], plan["width"] = problem.weights[index], width
            plan["time_band"] = plan["freq_band"] = STAYS
            size = padded(len(source.freqs)) * width
            plan["power"], plan["scale"] = self._reserve(size), self._reserve(size)
            plan["sent"] = self._reserve(LANES * width if reach.freq is None else size)
            plan["received"] = self._size
            plan["runs"] = STORED
            freq_vectors, time_vectors = len(in_freq.costs), len(in_time.costs)
            if not stores_entries and (runs := problem.runs[index]):
                cuts = [0, frames] if reach.freq is None else range(0, rows + 1, LANES)
                plan["runs"], plan["run_decay"] = tables.add_runs(runs, cuts)
                plan["run_vectors"] = freq_vectors = time_vectors = runs.vectors
            else:
                self._reserve(rows * frames)
            if reach.freq is not None:
                plan["freq_band"] = tables.add_band(in_freq, rows)
                plan["freq_entries"] = self._reserve(freq_vectors * width)
                finished, lag = _finished_rows(in_freq, len(source.freqs), rows // LANES)
                plan["finished"] = tables.add_indices(finished)
                self._lag = max(self._lag, lag)
            if reach.time is not None or reach.freq is None:
                plan["time_band"] = tables.add_band(in_time, frames)
                plan["time_entries"] = self._reserve(time_vectors * rows)
        step = max(kernel.STRETCH, frames, int(self.plans["width"].max())) * LANES
        barycenter, roots = self._reserve(rows * frames), self._reserve(frames * LANES)
        self.target = Target(
            rows // LANES, frames, barycenter, roots, self._reserve(3 * step), step
        )
        self.edges = tables.edges()
        self._memory = _borrow(self._size)
        self.heap = self._memory[: self._size]

    def _fill(self) -> None:
        for plan, source in zip(self.plans, self.problem.inputs, strict=True):
            self.heap[plan["scale"] : plan["sent"]] = 1
            self.heap[plan["sent"] : plan["received"]] = 0
            if plan["freq_band"] == STAYS:
                self._write_by_frame(plan["power"], plan["width"], source.power)
            else:
                power = self.heap[plan["power"] : plan["scale"]]
                power[:] = 0
                self.by_row(plan["power"], plan["width"], source.power.shape)[:] = source.power
                power *= np.float32(self.gain)
                np.maximum(power, np.float32(_QUIETEST), out=power)
        if self.problem.prior is None:
            self._blocks(self.target.barycenter, self.target.frames)[:] = 1
        else:
            self._write_by_frame(self.target.barycenter, self.target.frames, self.problem.prior)

    def _write_by_frame(self, offset: int, width: int, power: Power) -> None:
        layouts.to_blocks(power, self._blocks(offset, width), self.gain, _QUIETEST)


def heap_bytes(problem: Problem, *, stores_entries: bool = True) -> int:
    """About how much memory a solver of this problem takes. Storing every entry takes the most."""
    rows, frames = padded(len(problem.freqs)), padded(len(problem.times))
    floats = rows * frames
    for index, (source, reach) in enumerate(zip(problem.inputs, problem.reaches, strict=True)):
        width = padded(len(source.times))
        floats += 3 * len(source.freqs) * width
        if not stores_entries and (runs := problem.runs[index]):
            floats += runs.vectors * (rows if reach.freq is None else width)
            continue
        floats += rows * frames
        if reach.freq is not None:
            floats += count_moves(source.freqs, problem.freqs, reach.freq) * (width + _TABLE_FLOATS)
        if reach.time is not None or reach.freq is None:
            floats += count_moves(source.times, problem.times, reach.time) * (rows + _TABLE_FLOATS)
    return 4 * floats


def _finished_rows(band: Band, n_sources: int, blocks: int) -> tuple[NDArray[np.intp], int]:
    """How many source rows are finished before each block, and the most blocks that one spans."""
    touched = band.targets // LANES
    last = np.zeros(n_sources, np.intp)
    np.maximum.at(last, band.sources, touched)
    last = np.maximum.accumulate(last)
    lag = int((last[band.sources] - touched).max(initial=0))
    return np.searchsorted(last, np.arange(blocks + 1)), lag


def _borrow(size: int) -> Floats:
    with suppress(IndexError):
        if len(spare := _spare_heaps.pop()) >= size:
            return spare
        del spare  # free it before its replacement is made
    return aligned(size)
