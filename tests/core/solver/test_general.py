import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import coo_array
from scipy.special import kl_div

import fusion_core as fc
from tests.sounds import busy, distance

RNG = np.random.default_rng(0)
MASSES = [RNG.uniform(0.5, 2, size) for size in (3, 4, 2)]
COSTS = [RNG.uniform(0, 1, (len(masses), 3)) for masses in MASSES]


def test_it_reaches_the_minimum_with_an_eta_for_each_side():
    etas, weights = np.array([[0.5, 2], [3, 1], [1, 0.7]]), [0.2, 0.5, 0.3]

    def objective(x):
        plans = np.split(x[3:].reshape(-1, 3), [3, 7])
        return sum(
            w
            * (
                (c * t).sum()
                + e[0] * kl_div(t.sum(1), a).sum()
                + e[1] * kl_div(t.sum(0), x[:3]).sum()
            )
            for w, c, t, e, a in zip(weights, COSTS, plans, etas, MASSES, strict=True)
        )

    best = minimize(objective, np.ones(30), bounds=[(1e-12, None)] * 30, options={"ftol": 1e-14})
    found = fc.uot_barycenter(MASSES, COSTS, weights=weights, eta=etas, iterations=3000)
    assert found.objective[-1] == pytest.approx(best.fun, rel=1e-5)
    flat = np.concatenate([found.masses, *(plan.toarray().ravel() for plan in found.plans)])
    assert objective(flat) == pytest.approx(found.objective[-1])
    assert (np.diff(found.objective) < 1e-12).all()


def test_a_stored_zero_is_a_move_and_infinity_is_none():
    dense = np.where(np.eye(3), 0, np.inf)
    sparse = coo_array((np.zeros(3), (range(3), range(3))))
    for costs in (dense, sparse, sparse.tocsr()):
        found = fc.uot_barycenter([MASSES[0]] * 2, [costs] * 2)
        assert found.masses == pytest.approx(MASSES[0])
        assert found.plans[0].toarray() == pytest.approx(np.diag(MASSES[0]))


def test_it_agrees_with_the_banded_kernel():
    inputs = [fc.spectrogram(busy(0.3, 1000), 1000, window) for window in (0.1, 0.02)]
    found = fc.uot_barycenter([each.power for each in inputs], fc.overlap_costs(inputs))
    assert distance(fc.fuse_spectrograms(inputs).fused.power.ravel(), found.masses) < 1e-4


def test_the_tolerance_ignores_scale():
    runs = [
        fc.uot_barycenter([gain * each for each in MASSES], COSTS, tolerance=1e-6, iterations=5000)
        for gain in (1e-8, 1e9)
    ]
    assert runs[0].iterations == runs[1].iterations < 5000
    assert distance(runs[0].masses * 1e17, runs[1].masses) < 1e-6


def test_empty_masses_and_unreachable_points_stay_finite():
    costs = [np.array([[0.0, np.inf], [np.inf, np.inf]])] * 2
    found = fc.uot_barycenter([[0, 1], [4, 0]], costs, eta=(0.01, 5), iterations=2000)
    assert np.isfinite(found.objective).all()
    assert found.masses[1] == 0


@pytest.mark.parametrize(
    ("masses", "costs", "options", "words"),
    [
        (MASSES, COSTS[:2], {}, "one for each"),
        (MASSES[:1], [COSTS[1]], {}, "shape"),
        ([-MASSES[0]], COSTS[:1], {}, "negative"),
        (MASSES[:1], [COSTS[0] * np.nan], {}, "NaN"),
        (MASSES, COSTS, {"eta": (1, 0)}, "eta"),
        (MASSES, COSTS, {"eta": (1, 1, 1)}, "pair"),
    ],
)
def test_bad_input_is_named(masses, costs, options, words):
    with pytest.raises(fc.FusionError, match=words):
        fc.uot_barycenter(masses, costs, **options)
