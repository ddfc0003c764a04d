"""Plain spectrograms, with their geometric mean as the prior."""

from fusion_core.fusion.tile import Tile, weighted_product
from fusion_core.geometry.grids import Footprint
from fusion_core.solver.problem import Problem

FOOTPRINT = Footprint()


def problem(tile: Tile) -> Problem:
    """The tile's inputs and prior."""
    framings = tile.grids.framings
    prior = weighted_product((tile.canonical(each.window) for each in framings), tile.weights)
    return tile.problem(map(tile.plain, framings), prior)
