"""The calibration of a fusion from audio. A new η repeats only the solving of its probes."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache, partial

from fusion_core.fusion import calibration, methods
from fusion_core.fusion.tile import Tile, sine_tile
from fusion_core.geometry import cuts
from fusion_core.geometry.grids import Grids
from fusion_core.results import Axis, Power
from fusion_core.settings import ETA_RANGE, Settings
from fusion_core.solver import slabs
from fusion_core.solver.problem import Problem

_KEPT_BYTES = 24e6

_problems: OrderedDict[Hashable, Problem] = OrderedDict()  # the least recently used first
_problems_lock = threading.Lock()


def full_scale(settings: Settings, sample_rate: float) -> float | Axis:
    """A full-scale sine's power in a fusion with these settings. Nobody may change the array."""
    with _lock_of(settings, sample_rate):  # the tiles of one picture all ask at once
        return _full_scale(settings, sample_rate)


@lru_cache(maxsize=64)
def _lock_of(*_: Hashable) -> threading.Lock:
    return threading.Lock()


@lru_cache(maxsize=512)
def _full_scale(settings: Settings, sample_rate: float) -> float | Axis:
    probing = replace(
        settings, **calibration.probe_parameters(settings.eta, settings.iteration_count)
    )
    grids = methods.grids_for(probing, sample_rate, 1)
    widest = methods.grids_for(replace(probing, eta=ETA_RANGE[1]), sample_rate, 1)
    return calibration.full_scale_by(partial(_probe, grids, widest), grids)


def _probe(grids: Grids, widest: Grids, row: int, hertz: float) -> Power:
    """A sine's picture, cut from the problem that has the margins of the largest η."""
    tile, rows, frames = sine_tile(grids, row, hertz)
    shift = widest.rows.start - grids.rows.start  # its axis may begin lower
    wide, _, _ = sine_tile(widest, row + shift, hertz)
    own_rows = cuts.within(slice(tile.rows.start + shift, tile.rows.stop + shift), wide.rows)
    problem = _kept_problem(wide, hertz).part(own_rows, cuts.within(tile.frames, wide.frames))
    return slabs.solve(replace(problem, eta=grids.settings.eta), *tile.place_of(rows, frames))[0]


def _kept_problem(tile: Tile, hertz: float) -> Problem:
    key = tile.grids.settings, tile.grids.sample_rate, hertz
    with _problems_lock:
        problem = _problems.pop(key, None)
    problem = problem or methods.problem_of(tile)
    with _problems_lock:
        _problems[key] = problem
        while sum(map(_held_bytes, _problems.values())) > _KEPT_BYTES:
            _problems.popitem(last=False)
    return problem


def _held_bytes(problem: Problem) -> int:
    arrays = [*(each.power for each in problem.inputs), problem.prior]
    return sum(getattr(a.base, "nbytes", a.nbytes) for a in arrays if a is not None)
