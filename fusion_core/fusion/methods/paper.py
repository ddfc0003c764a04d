"""The published algorithm: plain spectrograms, from a flat prior."""

from fusion_core.fusion.tile import Tile
from fusion_core.geometry.grids import Footprint
from fusion_core.solver.problem import Problem

FOOTPRINT = Footprint()


def problem(tile: Tile) -> Problem:
    """The tile's inputs, and no prior."""
    return tile.problem(map(tile.plain, tile.grids.framings), None)
