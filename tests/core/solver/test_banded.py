"""The compiled kernel against the plain oracle."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fusion_core as fc
from benchmarks import baseline
from fusion_core.fusion.methods import problem_of
from fusion_core.fusion.tile import Tile
from fusion_core.geometry import cuts
from fusion_core.solver import slabs
from tests.sounds import RATE, busy, distance

SIGNAL = busy(0.4, 2000)


def oracle(result, weights, eta, start=None):
    lists = baseline.edge_lists(result.inputs, result.fused.freqs, result.fused.times)
    start = np.ones(result.fused.power.shape) if start is None else start
    return baseline.barycenter(lists, start, weights, eta, result.iterations)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"iterations": 1},
        {"iterations": 4},
        {"eta": 0.01},
        {"eta": 1000},
        {"grid": "mel", "n_mels": 20},
        {"grid": "mel", "n_mels": 200},
        {"windows": (0.02, 0.1, 0.04), "weights": (0.3, 0.5, 0.2)},
        {"same_grid": True},
        {"time_step": 0.03},
        {"time_step": 0.0015, "windows": (0.0635, 0.0125)},
    ],
    ids=str,
)
def test_picture_and_objective_equal_the_oracle(options):
    options = {"iterations": 25, "eta": 1.0, **options}
    result = fc.fuse(SIGNAL, 2000, method="paper", objective=True, **options)
    picture, history = oracle(result, options.get("weights", (0.5, 0.5)), options["eta"])
    assert distance(result.fused.power, picture) < 1e-4
    assert result.objective == pytest.approx(history, rel=1e-3)
    assert (np.diff(result.objective) < 1e-6 * history[0]).all()


@settings(derandomize=True, max_examples=20, deadline=None, database=None)
@given(st.integers(2, 70), st.integers(2, 70), st.sampled_from([0.1, 1.0, 30.0]))
def test_any_target_axes(n_freqs, n_times, eta):
    rng = np.random.default_rng([n_freqs, n_times])
    freqs, times = np.sort(rng.uniform(0, 1200, n_freqs)), np.sort(rng.uniform(0, 0.6, n_times))
    inputs = [fc.spectrogram(SIGNAL, 2000, window) for window in (0.08, 0.016)]
    result = fc.fuse_spectrograms(inputs, freqs, times, (2, 1), eta, 15)
    assert distance(result.fused.power, oracle(result, (2 / 3, 1 / 3), eta)[0]) < 1e-4
    assert np.isfinite(result.fused.to_db()).all()


@pytest.mark.parametrize("grid", ["linear", "mel"])
def test_guided_is_the_same_iteration_from_another_start(grid):
    fuser = fc.Fuser(SIGNAL, 2000, fc.Settings(grid=grid, n_mels=40, iterations=6))
    grids, result = fuser.grids, fuser.fuse()
    start = problem_of(Tile(grids, fuser.signal, range(grids.n_frames), grids.rows)).prior
    assert (
        distance(result.fused.power, oracle(result, (0.5, 0.5), 1, start.astype(float))[0]) < 1e-4
    )


def test_the_objective_adds_up_over_tiles_and_slabs(monkeypatch):
    monkeypatch.setattr(cuts, "TILE_FRAMES", 50)
    monkeypatch.setattr(slabs, "_SLAB_BYTES", 1e5)
    result = fc.fuse(busy(2.2), RATE, method="paper", iterations=5, objective=True)
    assert result.objective == pytest.approx(oracle(result, (0.5, 0.5), 1)[1], rel=1e-3)


def test_the_papers_grids_and_counts():
    result = fc.fuse(np.zeros(6 * RATE), RATE)
    assert [each.power.shape for each in result.pictures] == [(513, 242), (81, 1202), (513, 1202)]
    assert fc.count_costs(result.inputs) == 3_075_435 + 2_919_658
