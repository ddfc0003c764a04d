"""The factored form of the plans, which the library does not use. `speed` shows why.

After k steps a plan is exactly diag(U) · exp(-k·C / 2η) · diag(V), so U and V could stand in for
it. This is that iteration for two windows on the canonical grid, in float64.
"""

import numpy as np
from numpy.typing import NDArray

from fusion_core.runtime.compiling import compiled
from fusion_core.solver.problem import Problem

Matrix = NDArray[np.float64]


def factored_barycenter(problem: Problem) -> Matrix:
    """The barycenter of a long and a short input with equal weights, from a flat start."""
    long, short = (each.power.astype(np.float64) for each in problem.inputs)
    floor = long.max() * 1e-22
    # Each input is held with the axis that it moves along first.
    powers = [np.ascontiguousarray(np.maximum(each, floor)) for each in (long.T, short)]
    bands = [problem.bands(0)[1], problem.bands(1)[0]]
    g = np.ones((len(problem.freqs), len(problem.times)))
    us, vs = [np.ones_like(each) for each in powers], [np.ones(g.T.shape), np.ones(g.shape)]
    sent, received = [np.empty_like(u) for u in us], [np.empty_like(v) for v in vs]
    for k in range(problem.iterations + 1):
        for p, band in enumerate(bands):
            if k:
                _rescale(us[p], powers[p], sent[p])
                _rescale(vs[p], g if p else np.ascontiguousarray(g.T), received[p])
            decay = np.exp(-k * band.costs / (2 * problem.eta))
            _marginals(us[p], vs[p], band.sources, band.targets, decay, sent[p], received[p])
        if k:
            g = np.ascontiguousarray((received[1] + received[0].T) / 2)
    return g


@compiled(fastmath={"contract"})
def _marginals(
    u: Matrix,
    v: Matrix,
    sources: NDArray[np.intp],
    targets: NDArray[np.intp],
    decay: Matrix,
    sent: Matrix,
    received: Matrix,
) -> None:
    sent[:] = 0
    received[:] = 0
    for edge in range(len(decay)):
        u_row, v_row, weight = u[sources[edge]], v[targets[edge]], decay[edge]
        sent_row, received_row = sent[sources[edge]], received[targets[edge]]
        for x in range(len(u_row)):
            moved = u_row[x] * weight * v_row[x]
            sent_row[x] += moved
            received_row[x] += moved


@compiled
def _rescale(factor: Matrix, wanted: Matrix, present: Matrix) -> None:
    for row in range(len(factor)):
        for x in range(factor.shape[1]):
            factor[row, x] *= np.sqrt(wanted[row, x] / present[row, x])
