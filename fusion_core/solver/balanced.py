"""The exact balanced barycenter on a grid, as a linear program for SciPy's HiGHS.

A squared Euclidean cost is a sum over the axes, so the best plan can be found as a move along one
axis and then one along the other. That takes far fewer variables than there are costs.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray
from scipy.optimize import linprog

from fusion_core.errors import LimitError

Matrix = NDArray[np.floating[Any]]

MOST_VARIABLES = 60_000
_SHORTER = "Use a shorter clip, a lower sample rate or coarser grids, or use fuse()."
_MOST_SECONDS = 60


def check_size(shapes: Sequence[tuple[int, ...]], target: tuple[int, int]) -> None:
    """Refuse grids whose program would take more than seconds."""
    count = sum(
        min(_variables(shape, target), _variables(shape[::-1], target[::-1])) for shape in shapes
    )
    if count > MOST_VARIABLES:
        raise LimitError(
            f"The balanced barycenter would need {count:,} variables, and more than "
            f"{MOST_VARIABLES:,} take too long. {_SHORTER}"
        )


def balanced_barycenter(
    masses: Sequence[Matrix], costs: Sequence[tuple[Matrix, Matrix]], weights: Sequence[float]
) -> Matrix:
    """The distribution on the target grid that is cheapest to reach from all inputs.

    Args:
        masses: Each input's grid of masses, all with the same total.
        costs: Per input, the ``[source, target]`` costs along axis 0 and along axis 1.
    """
    shape = costs[0][0].shape[1], costs[0][1].shape[1]
    cells = np.arange(shape[0] * shape[1]).reshape(shape)
    blocks, links, prices, totals = [], [], [], []
    for mass, (down, across), weight in zip(masses, costs, weights, strict=True):
        own_cells = cells
        if _variables(mass.shape[::-1], shape[::-1]) < _variables(mass.shape, shape):
            mass, down, across, own_cells = mass.T, across, down, cells.T
        block, price = _two_moves(down, across)
        blocks.append(block)
        prices.append(weight * price)
        totals.append(np.r_[mass.ravel(), np.zeros(block.shape[0] - mass.size)])
        arrivals = block.shape[0] - cells.size + cells.ravel()
        entries = -np.ones(cells.size), (arrivals, own_cells.ravel())
        links.append(sparse.coo_array(entries, shape=(block.shape[0], cells.size)))
    solution = linprog(
        np.concatenate([*prices, np.zeros(cells.size)]),
        A_eq=sparse.hstack([sparse.block_diag(blocks), sparse.vstack(links)]),
        b_eq=np.concatenate(totals),
        method="highs-ipm",
        # Presolve takes the faintest masses for rounding errors, and then finds no solution.
        options={"time_limit": _MOST_SECONDS, "presolve": False},
    )
    if not solution.success:
        raise LimitError(f"The balanced barycenter was not found: {solution.message} {_SHORTER}")
    return np.maximum(solution.x[-cells.size :], 0).reshape(shape)


def _variables(source: tuple[int, ...], target: tuple[int, ...]) -> int:
    return source[1] * target[0] * (source[0] + target[1])


def _two_moves(down: Matrix, across: Matrix) -> tuple[Any, Matrix]:
    """The constraints and prices of flows (i, j) → (m, j) and then (m, j) → (m, n).

    The rows say what leaves each source, that each stop passes all on, and what arrives.
    """
    (n_i, n_m), (n_j, n_n) = down.shape, across.shape
    eye, kron = sparse.eye_array, sparse.kron

    def ones(count: int) -> Matrix:
        return np.ones((1, count))

    # The first flows are ordered [i, m, j], and the second [m, j, n].
    leaving = kron(eye(n_i), kron(ones(n_m), eye(n_j)))
    stopping, passing = kron(ones(n_i), eye(n_m * n_j)), kron(eye(n_m * n_j), ones(n_n))
    arriving = kron(eye(n_m), kron(ones(n_j), eye(n_n)))
    rows = sparse.block_array([[leaving, None], [stopping, -passing], [None, arriving]]).tocsr()
    rows.eliminate_zeros()
    return rows, np.r_[np.repeat(down.ravel(), n_j), np.tile(across.ravel(), n_m)]
