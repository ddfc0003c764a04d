"""The paper's Algorithm 1 for any supports, in float64 on lists of the finite costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.runtime.memory import room_for
from fusion_core.runtime.pool import stop_if_abandoned
from fusion_core.settings import checked_iterations

Vector = NDArray[np.float64]

_TINY = 1e-200


@dataclass(frozen=True, eq=False)
class Barycenter:
    """A barycenter with the plans that reach it.

    Attributes:
        masses: One per target point.
        plans: Per input, the mass moved from each of its points to each target point.
        objective: Its value after each iteration.
    """

    masses: Vector
    plans: tuple[scipy.sparse.csr_array, ...]
    objective: Vector

    @property
    def iterations(self) -> int:
        """How many iterations ran."""
        return len(self.objective)


@dataclass(frozen=True, eq=False)
class Transport:
    """One input's masses and its allowed moves to ``n_targets`` points."""

    masses: Vector
    sources: NDArray[Any]
    targets: NDArray[Any]
    costs: Vector
    n_targets: int

    def marginals(self, plan: Vector) -> tuple[Vector, Vector]:
        """What each source point sends, and what each target point receives."""
        return (
            np.bincount(self.sources, plan, len(self.masses)).astype(np.float64, copy=False),
            np.bincount(self.targets, plan, self.n_targets).astype(np.float64, copy=False),
        )

    def as_matrix(self, plan: Vector) -> scipy.sparse.csr_array:
        """The plan as ``[source, target]``."""
        shape = len(self.masses), self.n_targets
        return scipy.sparse.csr_array((plan, (self.sources, self.targets)), shape=shape)


def uot_barycenter(
    masses: Sequence[ArrayLike],
    costs: Sequence[Any],
    *,
    weights: Sequence[float] | None = None,
    eta: ArrayLike = 1.0,
    iterations: int = 100,
    tolerance: float | None = None,
) -> Barycenter:
    """The unbalanced optimal transport barycenter g of any inputs, on a fixed support.

    From all ones, it descends on g and the plans T_p::

        Σ_p λ_p · (<C_p, T_p> + η_p1 · KL(T_p·1, a_p) + η_p2 · KL(T_pᵀ·1, g))

    Args:
        masses: Per input, its non-negative masses a_p. They are flattened in C order.
        costs: Per input, ``[its points, target points]``. In a dense array, infinity forbids a
            move. In a SciPy sparse one, the stored entries are the allowed moves, zeros too.
        weights: The λ_p, at any scale. None weighs the inputs equally.
        eta: One number, a pair (source side, target side), or one such pair per input.
        iterations: The most iterations to run.
        tolerance: Stop once an iteration changes the objective by less than this share of its
            current value. Unlike the paper's rule, that does not depend on the masses' scale.

    Returns:
        The barycenter's masses, each input's plan, and the objective after each iteration.

    Examples:
        >>> import fusion_core as fc
        >>> costs = [[0.0, 1.0], [1.0, 0.0]]
        >>> fc.uot_barycenter([[1, 2], [1, 2]], [costs, costs]).masses.round(2).tolist()
        [1.0, 2.0]
    """
    inputs = transports(masses, costs)
    shares = np.array(checks.shares(weights, len(inputs)))
    etas = _checked_etas(eta, len(inputs))
    iterations = checked_iterations(iterations)
    least_change = None if tolerance is None else checks.number("tolerance", tolerance)
    pulls = shares * etas[:, 1] / (shares @ etas[:, 1])

    with room_for(40 * sum(len(each.costs) for each in inputs), "Allow fewer moves."):
        g = np.ones(inputs[0].n_targets)
        plans = [np.ones(len(each.costs)) for each in inputs]
        decays = [np.exp(-each.costs / pair.sum()) for each, pair in zip(inputs, etas, strict=True)]
        sums = [each.marginals(plan) for each, plan in zip(inputs, plans, strict=True)]
        history: list[float] = []
        for _ in range(iterations):
            stop_if_abandoned()
            for p, each in enumerate(inputs):
                source_power, target_power = etas[p] / etas[p].sum()
                plans[p] *= decays[p]
                plans[p] *= _ratio(each.masses, sums[p][0], source_power)[each.sources]
                plans[p] *= _ratio(g, sums[p][1], target_power)[each.targets]
                sums[p] = each.marginals(plans[p])
            g = pulls @ np.array([received for _, received in sums])
            terms = [
                each.costs @ plan
                + pair @ [_divergence(sent, each.masses), _divergence(received, g)]
                for each, plan, pair, (sent, received) in zip(
                    inputs, plans, etas, sums, strict=True
                )
            ]
            history.append(float(shares @ terms))
            change = abs(history[-2] - history[-1]) if len(history) > 1 else np.inf
            if least_change and change <= least_change * history[-1]:
                break
        matrices = tuple(each.as_matrix(plan) for each, plan in zip(inputs, plans, strict=True))
    return Barycenter(g, matrices, np.array(history))


def transports(masses: Sequence[ArrayLike], costs: Sequence[Any]) -> list[Transport]:
    """Each input's checked masses and finite costs."""
    if len(masses) != len(costs) or not len(masses):
        raise SettingsError(
            f"There are {len(masses)} inputs and {len(costs)} cost matrices. Give one for each."
        )
    inputs = [_transport(*pair) for pair in zip(masses, costs, strict=True)]
    if len({each.n_targets for each in inputs}) > 1:
        raise SettingsError(
            "The cost matrices differ in width. Give each a column per target point."
        )
    return inputs


def _transport(masses: ArrayLike, costs: Any) -> Transport:
    flat = _floats("masses", masses).ravel()
    if not (np.isfinite(flat) & (flat >= 0)).all():
        raise SettingsError("A mass is negative or not finite. Give finite masses of 0 or more.")
    matrix: Any = costs.tocoo() if scipy.sparse.issparse(costs) else _floats("costs", costs)
    if matrix.ndim != 2 or matrix.shape[0] != len(flat):
        raise SettingsError(
            f"A cost matrix has shape {matrix.shape} for {len(flat)} masses. Give each a row."
        )
    if scipy.sparse.issparse(matrix):
        sources, targets, values = matrix.row, matrix.col, _floats("costs", matrix.data)
    else:
        sources, targets = np.nonzero(matrix != np.inf)
        values = matrix[sources, targets]
    if not (values >= 0).all():
        raise SettingsError("A cost is negative or NaN. Give 0 or more, or infinity to forbid it.")
    allowed = np.isfinite(values)
    return Transport(flat, sources[allowed], targets[allowed], values[allowed], matrix.shape[1])


def _floats(name: str, values: ArrayLike) -> Vector:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise SettingsError(f"{name} holds something other than numbers. Give an array.") from error


def _checked_etas(eta: ArrayLike, n_inputs: int) -> Vector:
    values = _floats("eta", eta)
    if values.shape not in ((), (2,), (n_inputs, 2)):
        raise SettingsError(
            f"eta has shape {values.shape}. Give one number, one pair, or a pair for each input."
        )
    for value in values.ravel():
        checks.number("eta", value)
    return np.broadcast_to(values, (n_inputs, 2))


def _ratio(wanted: Vector, present: Vector, power: float) -> Vector:
    """(wanted / present) ** power. Raising them apart keeps the quotient from overflowing."""
    return wanted**power / (present + _TINY) ** power


def _divergence(first: Vector, second: Vector) -> float:
    logs = np.log(first + _TINY) - np.log(second + _TINY)
    return float((first * logs - first + second).sum())
