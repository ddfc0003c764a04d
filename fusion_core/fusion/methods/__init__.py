"""The methods. Each is a module that turns a tile into the problem that the solver is given.

The updates are multiplicative, so the first barycenter acts as a prior while the objective stays
the paper's. To add a method, write its module, list it here, and describe it in `settings`.
"""

from typing import Protocol

from fusion_core.fusion.methods import adaptive, guided, paper, sharp
from fusion_core.fusion.tile import Tile
from fusion_core.geometry.grids import Footprint, Grids
from fusion_core.settings import Method, Settings
from fusion_core.solver.problem import Problem


class MethodModule(Protocol):
    """What each method's module offers."""

    FOOTPRINT: Footprint

    def problem(self, tile: Tile) -> Problem:
        """The tile's inputs and prior."""


_MODULES: dict[Method, MethodModule] = {
    "paper": paper,
    "guided": guided,
    "sharp": sharp,
    "adaptive": adaptive,
}


def grids_for(settings: Settings, sample_rate: float, n_samples: int) -> Grids:
    """The grids of the settings' method, or a `FusionError` if they do not suit this rate."""
    return Grids.of(settings, _MODULES[settings.method].FOOTPRINT, sample_rate, n_samples)


def problem_of(tile: Tile) -> Problem:
    """The problem that the settings' method makes of a tile."""
    return _MODULES[tile.grids.settings.method].problem(tile)
