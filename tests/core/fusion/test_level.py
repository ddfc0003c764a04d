from dataclasses import replace

import pytest

from fusion_core import Settings
from fusion_core.fusion import calibration, level, methods
from fusion_core.solver import slabs


@pytest.mark.parametrize("method", ["guided", "adaptive"])
@pytest.mark.parametrize("grid", ["linear", "mel"])
def test_a_new_eta_reuses_the_probes_and_reads_the_same_level(method, grid, monkeypatch):
    first = Settings(method=method, grid=grid, n_mels=30, min_freq=300, max_freq=700, eta=7)
    second = replace(first, eta=0.3)

    def paint(tile, rows, frames):
        return slabs.solve(methods.problem_of(tile), *tile.place_of(rows, frames))[0]

    expected = calibration.full_scale_on(methods.grids_for(second, 2000, 1), paint)
    assert level.full_scale(first, 2000) != pytest.approx(expected, rel=1e-3)
    monkeypatch.delattr(methods, "problem_of")
    assert level.full_scale(second, 2000) == pytest.approx(expected, rel=1e-5)
