"""The paper's objective, read from a `BandedSolver` that stores its entries."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fusion_core.geometry.costs import Band
from fusion_core.results import Power
from fusion_core.runtime.simd import LANES
from fusion_core.solver.banded import BandedSolver
from fusion_core.solver.problem import Problem, points_within
from fusion_core.solver.records import STAYS, Floats


def objective(solver: BandedSolver, rows: slice, frames: slice) -> float:
    """The part of the objective that belongs to these target points, in raw power.

    Over the cores of neighbouring tiles, the parts add up to the whole.
    """
    from scipy.special import kl_div  # slow to import, and most fusions do without

    if solver.is_silent:
        return 0.0
    problem, target, unit = solver.problem, solver.target, solver.unit
    shape = len(problem.freqs), len(problem.times)
    barycenter = solver.read_by_frame(target.barycenter, target.frames, shape)[rows, frames]
    total = 0.0
    for index, (plan, source) in enumerate(zip(solver.plans, problem.inputs, strict=True)):
        own = (
            points_within(source.freqs, problem.freqs, rows),
            points_within(source.times, problem.times, frames),
        )
        read = solver.read_by_frame if plan["freq_band"] == STAYS else solver.by_row
        power = _double(read(plan["power"], plan["width"], source.power.shape)[own])
        sent = power / _double(read(plan["scale"], plan["width"], source.power.shape)[own]) ** 2
        read = solver.by_row if plan["time_band"] == STAYS else solver.read_by_frame
        received = _double(read(plan["received"], target.frames, shape)[rows, frames])
        mismatch = kl_div(sent * unit, power / solver.gain).sum()
        mismatch += kl_div(received, _double(barycenter)).sum() * unit
        transport = _transport_cost(solver, index, rows, frames, own[1]) * unit
        total += plan["weight"] * (transport + problem.eta * mismatch)
    return float(total)


def objectives_after(
    iterations: Iterable[int], problem: Problem, rows: slice, frames: slice
) -> NDArray[np.float64]:
    """The objective after each of these rising counts. Reading it costs many iterations."""
    values = []
    with BandedSolver(problem, stores_entries=True) as solver:
        for count in iterations:
            solver.advance_to(count)
            values.append(objective(solver, rows, frames))
    return np.array(values)


def _transport_cost(
    solver: BandedSolver, index: int, rows: slice, frames: slice, source_frames: slice
) -> float:
    plan, (in_freq, in_time) = solver.plans[index], solver.bands[index]
    cost = 0.0
    if plan["time_band"] != STAYS:
        n_edges = len(in_time.costs)
        shape = len(solver.problem.freqs), n_edges
        moved = solver.read_by_frame(plan["time_entries"], n_edges, shape)
        cost += moved[rows].sum(axis=0, dtype=np.float64) @ _own_costs(in_time, frames)
    if plan["freq_band"] != STAYS:
        entries = _frequency_entries(solver.heap[plan["freq_entries"] :], in_freq, plan["width"])
        if plan["time_band"] != STAYS:  # the entries are shares of what moves on in time
            masses = np.zeros((plan["width"], len(moved)), np.float32)
            np.add.at(masses, in_time.sources, moved.T)
            entries *= masses.T[in_freq.targets]
        cost += entries[:, source_frames].sum(axis=1, dtype=np.float64) @ _own_costs(in_freq, rows)
    return cost


def _own_costs(band: Band, span: slice) -> NDArray[np.float64]:
    return band.costs * ((band.targets >= span.start) & (band.targets < span.stop))


def _frequency_entries(heap: Floats, band: Band, width: int) -> Floats:
    """A copy as ``[edge, source frame]``."""
    chunks, n_edges = width // LANES, len(band.targets)
    first = np.searchsorted(band.targets, band.targets, "left")
    counts = np.searchsorted(band.targets, band.targets, "right") - first
    vectors = (first * (chunks - 1) + np.arange(n_edges))[:, None] + np.outer(counts, range(chunks))
    return heap[: n_edges * width].reshape(-1, LANES)[vectors].reshape(n_edges, width)


def _double(power: Power) -> NDArray[np.float64]:
    return power.astype(np.float64)
