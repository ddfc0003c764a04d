"""Plans held as runs against the same plans stored entry by entry."""

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.fusion.methods import problem_of
from fusion_core.fusion.tile import Tile
from fusion_core.solver.banded import BandedSolver
from fusion_core.solver.records import STORED
from tests.sounds import RATE, busy, distance

TIME = np.arange(RATE) / RATE
SOUNDS = {
    "busy": busy(1),
    "a tone between digital silences": np.sin(2 * np.pi * 1000 * TIME) * (abs(TIME - 0.5) < 0.1),
    "a click": (TIME == 0.5).astype(float),
    "a loud burst in faint noise": np.random.default_rng(0).standard_normal(RATE)
    * np.where(abs(TIME - 0.5) < 0.01, 1, 1e-7),
}


def solved(signal, *, stores_entries=False, **options):
    """The barycenter, and which plans were held as runs."""
    fuser = fc.Fuser(signal, RATE, fc.Settings(**options))
    grids = fuser.grids
    problem = problem_of(Tile(grids, fuser.signal, range(grids.n_frames), grids.rows))
    with BandedSolver(problem, stores_entries=stores_entries) as solver:
        solver.advance_to(problem.iterations)
        return solver.barycenter(), [each != STORED for each in solver.plans["runs"]]


@pytest.mark.parametrize("sound", SOUNDS)
@pytest.mark.parametrize(
    ("options", "as_runs"),
    [
        ({}, [True, True]),
        ({"eta": 0.5}, [True, True]),
        ({"eta": 1000, "iterations": 300}, [True, True]),
        ({"method": "paper", "iterations": 60}, [True, True]),
        ({"windows": (0.2, 0.009), "weights": (0.9, 0.1)}, [True, True]),
        ({"windows": (0.1, 0.04, 0.02)}, [True, False, True]),
        ({"grid": "mel"}, [False, True]),
        ({"method": "adaptive"}, [False, True]),
    ],
    ids=str,
)
def test_runs_give_the_stored_picture_down_to_its_faint_parts(sound, options, as_runs):
    picture, held = solved(SOUNDS[sound], **options)
    stored, _ = solved(SOUNDS[sound], stores_entries=True, **options)
    assert held == as_runs
    assert distance(picture, stored) < 1e-5
    visible = stored > 1e-12 * stored.max()
    np.testing.assert_allclose(picture[visible], stored[visible], rtol=1e-2)


@pytest.mark.parametrize("options", [{"eta": 0.4}, {"windows": (0.1, 0.04)}])
def test_plans_that_runs_cannot_hold_are_stored(options):
    assert not any(solved(SOUNDS["busy"], **options)[1])
