"""What a steady full-scale sine reads in a picture, so that its decibels mean something.

The peak depends on the windows, the grid, η, the method and the iterations, and has no closed
form. So a short sine is put through the very same computation, at a few rows.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fusion_core.fusion.tile import Tile, sine_tile
from fusion_core.geometry.grids import Grids
from fusion_core.results import Axis, Power

# The picture around a row, where a steady full-scale sine of so many hertz sounds.
Probe = Callable[[int, float], Power]
# Computes these target rows and frames of a tile.
Painter = Callable[[Tile, slice, range], Power]

_PROBES = 7
_LEAST = 1e-12  # where no input reaches, the scale must still not be 0
# Below this η the costs can wipe a probe out, and beyond these iterations its level has settled.
_LEAST_ETA = 0.1
_MOST_ITERATIONS = 200


def probe_parameters(eta: float, iterations: int) -> dict[str, Any]:
    """The η and iterations to calibrate with, for a fusion with these."""
    return {"eta": max(eta, _LEAST_ETA), "iterations": min(iterations, _MOST_ITERATIONS)}


def full_scale(probe: Probe, axis: Axis, probed: slice, count: int = _PROBES) -> Axis:
    """A sine's peak power on each row of ``axis``, drawn through a few probes within ``probed``.

    None is at an end, where a sine folds back.
    """
    inside = (np.arange(count) + 0.5) / count * (probed.stop - probed.start)
    rows = np.unique(probed.start + inside.astype(int))
    levels = np.log([_peak(probe(int(row), axis[row])) for row in rows])
    return np.exp(np.interp(np.arange(len(axis)), rows, levels))


def full_scale_on(grids: Grids, paint: Painter) -> float | Axis:
    """`full_scale` for pictures painted from audio."""
    return full_scale_by(lambda row, hertz: paint(*sine_tile(grids, row, hertz)), grids)


def full_scale_by(probe: Probe, grids: Grids) -> float | Axis:
    """`full_scale` on the grids' rows. One value serves the long window's bins."""
    if not grids.has_long_freqs:
        # A log grid's rows differ most in width, and the level follows that.
        octaves = len(grids.freqs) / grids.settings.bins_per_octave
        count = _PROBES + (round(2 * octaves) if grids.settings.grid == "log" else 0)
        return full_scale(probe, grids.axis, grids.rows, count)[grids.rows]
    # Midway between a tone on a bin and a tone between two.
    row = len(grids.axis) // 2
    tones = grids.axis[row], grids.axis[row] + grids.long.freq_step / 2
    return math.sqrt(math.prod(_peak(probe(row, tone)) for tone in tones))


def _peak(power: Power) -> float:
    return max(float(power.max(axis=0).mean()), _LEAST)
