import numpy as np
import pytest
from scipy.optimize import linprog

import fusion_core as fc
from tests.sounds import RATE, busy, distance

INPUTS = [fc.spectrogram(busy(0.12, 200), 200, window, window / 2) for window in (0.08, 0.02)]


def points(picture):
    span = max(each.times[-1] for each in INPUTS)
    return np.array([(f / 100, t / span) for f in picture.freqs for t in picture.times])


def offsets(source, target):
    return points(source)[:, None] - points(target)


def test_the_balanced_barycenter_is_as_cheap_as_with_full_plans():
    fused = fc.wasserstein_fusion(INPUTS)
    n = fused.power.size
    costs = [(offsets(each, fused) ** 2).sum(axis=2) for each in INPUTS]
    rows = [np.kron(np.eye(len(c)), np.ones(n)) for c in costs]
    columns = [np.kron(np.ones(len(c)), np.eye(n)) for c in costs]
    a, b, g = (p.power.ravel() / p.power.sum(dtype=float) for p in (*INPUTS, fused))
    together = np.block(
        [
            [rows[0], np.zeros((len(a), costs[1].size))],
            [np.zeros((len(b), costs[0].size)), rows[1]],
            [columns[0], -columns[1]],
        ]
    )
    best = linprog(
        np.r_[costs[0].ravel(), costs[1].ravel()], A_eq=together, b_eq=np.r_[a, b, 0 * g]
    )
    ours = sum(
        linprog(c.ravel(), A_eq=np.vstack([r, k]), b_eq=np.r_[m, g]).fun
        for c, r, k, m in zip(costs, rows, columns, (a, b), strict=True)
    )
    assert ours == pytest.approx(best.fun, rel=1e-4)
    assert fused.power.sum() == pytest.approx(INPUTS[0].power.sum(), rel=1e-5)
    assert fc.count_costs(INPUTS, "euclidean") == sum(c.size for c in costs)


def test_axis_only_fusion_is_the_general_algorithm_on_those_costs():
    fused = fc.axis_only_fusion(INPUTS, eta=0.3, iterations=40)
    costs = []
    for fixed_axis, source in enumerate(INPUTS):
        moves = offsets(source, fused)
        costs.append(np.where(moves[..., fixed_axis] == 0, (moves**2).sum(axis=2), np.inf))
    expected = fc.uot_barycenter([each.power for each in INPUTS], costs, eta=0.3, iterations=40)
    assert distance(fused.power.ravel(), expected.masses) < 1e-4
    assert fc.count_costs(INPUTS, "axis-only") == sum(np.isfinite(c).sum() for c in costs)


def test_a_large_balanced_problem_is_refused():
    with pytest.raises(fc.LimitError, match="shorter clip"):
        fc.wasserstein_fusion([fc.spectrogram(busy(1), RATE, w) for w in (0.1, 0.02)])
