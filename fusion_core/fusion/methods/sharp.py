"""As guided, with the long input reassigned and gathered on its ridges."""

from fusion_core.fusion.tile import Tile, weighted_product
from fusion_core.geometry.grids import Footprint
from fusion_core.solver.problem import Problem
from fusion_core.transforms.ridges import gather_on_ridges

# Reassignment has already gone most of the way in time, and finding ridges looks a reach farther.
FOOTPRINT = Footprint(replaces_long=True, long_reach=0.5, extra_margin=1.0)


def problem(tile: Tile) -> Problem:
    """The tile's inputs and prior."""
    long, framings = tile.grids.long, tile.grids.framings
    reassigned = tile.reassigned(long.window, smooth=True)
    thin = tile.as_long_input(gather_on_ridges(reassigned, tile.grids.canonical(long.window)))
    guides = (thin.power if each == long else tile.canonical(each.window) for each in framings)
    prior = weighted_product(guides, tile.weights)
    return tile.problem((thin if each == long else tile.plain(each) for each in framings), prior)
