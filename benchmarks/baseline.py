"""Algorithm 1 in plain NumPy on lists of edges: the tests' oracle and the benchmarks' baseline.

It is float64, evaluates the objective at each step as the paper's stopping rule needs, and shares
no code with the library's geometry or solvers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div

from fusion_core import Spectrogram

Vector = NDArray[np.floating[Any]]
Index = NDArray[np.intp]

_TINY = 1e-300


@dataclass(frozen=True)
class EdgeList:
    """One input's masses and finite costs."""

    masses: Vector
    sources: Index
    targets: Index
    costs: Vector


def edge_lists(inputs: Sequence[Spectrogram], freqs: Vector, times: Vector) -> list[EdgeList]:
    """Every allowed move of each input to the target ``freqs`` × ``times``."""
    windows = [source.window or 0.0 for source in inputs]
    short, long = min(windows), max(windows)
    lists = []
    for source, window in zip(inputs, windows, strict=True):
        i, m, cost_f = _moves(source.freqs, freqs, 2 / window + 2 / long, window == long)
        j, n, cost_t = _moves(source.times, times, (window + short) / 2, window == short)
        lists.append(
            EdgeList(
                source.power.astype(np.float64).ravel(),
                np.add.outer(i * len(source.times), j).ravel(),
                np.add.outer(m * len(times), n).ravel(),
                np.add.outer(cost_f, cost_t).ravel(),
            )
        )
    return lists


def barycenter(
    lists: Sequence[EdgeList], start: Vector, weights: Sequence[float], eta: float, iterations: int
) -> tuple[Vector, Vector]:
    """The barycenter, shaped like ``start``, and the objective after each iteration."""
    g = start.ravel()
    plans = [g[edges.targets] for edges in lists]
    decays = [np.exp(-edges.costs / (2 * eta)) for edges in lists]

    def marginals(edges: EdgeList, plan: Vector) -> tuple[Vector, Vector]:
        return (
            np.bincount(edges.sources, plan, len(edges.masses)).astype(np.float64, copy=False),
            np.bincount(edges.targets, plan, g.size).astype(np.float64, copy=False),
        )

    sums = [marginals(edges, plan) for edges, plan in zip(lists, plans, strict=True)]
    history = []
    for _ in range(iterations):
        for p, edges in enumerate(lists):
            u = np.sqrt(edges.masses) / np.sqrt(sums[p][0] + _TINY)
            v = np.sqrt(g) / np.sqrt(sums[p][1] + _TINY)
            plans[p] = plans[p] * decays[p] * u[edges.sources] * v[edges.targets]
            sums[p] = marginals(edges, plans[p])
        g = np.sum([w * received for w, (_, received) in zip(weights, sums, strict=True)], axis=0)
        objective = 0.0
        for weight, edges, plan, (sent, received) in zip(weights, lists, plans, sums, strict=True):
            mismatch = kl_div(sent, edges.masses + _TINY).sum() + kl_div(received, g + _TINY).sum()
            objective += weight * (edges.costs @ plan + eta * mismatch)
        history.append(objective)
    return g.reshape(start.shape), np.array(history)


def _moves(
    source: Vector, target: Vector, reach: float, stays_on_own_axis: bool
) -> tuple[Index, Index, Vector]:
    if stays_on_own_axis and len(source) == len(target) and np.allclose(source, target):
        return np.arange(len(source)), np.arange(len(source)), np.zeros(len(source))
    gaps = np.diff(target)[np.clip(np.searchsorted(target, source) - 1, 0, len(target) - 2)]
    reaches = np.maximum(reach, gaps)
    distances = np.abs(np.subtract.outer(source, target))
    sources, targets = np.nonzero(distances <= reaches[:, None] + 1e-9)
    return sources, targets, (distances[sources, targets] / reaches[sources]) ** 2
