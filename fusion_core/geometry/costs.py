"""Where energy may move, and at what cost. A move's cost is a sum over the two axes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Axis

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Reach:
    """How far one input's energy may move, in hertz and seconds. None: it stays."""

    freq: float | None
    time: float | None


@dataclass(frozen=True, eq=False)
class Band:
    """The allowed moves along one axis, sorted by target point."""

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    costs: NDArray[np.float64]


def overlap(window: float, windows: Sequence[float]) -> tuple[float, float]:
    """The hertz and the seconds over which a window overlaps the sharpest of ``windows``."""
    return 2 / window + 2 / max(windows), (window + min(windows)) / 2


def reaches(
    windows: Sequence[float], own_freqs: Sequence[bool], own_times: Sequence[bool]
) -> tuple[Reach, ...]:
    """Each input's reach: as far as its window overlaps the sharpest one, along each axis.

    ``own_freqs`` and ``own_times`` say of each input whether the target has that axis of its.
    """
    found = []
    for window, same_freqs, same_times in zip(windows, own_freqs, own_times, strict=True):
        hertz, seconds = overlap(window, windows)
        keeps_freqs = window == max(windows) and same_freqs
        keeps_times = window == min(windows) and same_times
        found.append(Reach(None if keeps_freqs else hertz, None if keeps_times else seconds))
    return tuple(found)


def farthest(reaches: Sequence[Reach]) -> tuple[float, float]:
    """The longest of these reaches in hertz, and in seconds."""
    return max(each.freq or 0.0 for each in reaches), max(each.time or 0.0 for each in reaches)


def same_axis(first: Axis, second: Axis) -> bool:
    """Whether two axes hold the same points, but for rounding."""
    return first.shape == second.shape and np.allclose(first, second, rtol=1e-12, atol=_ROUNDING)


def band(source: Axis, target: Axis, reach: float | None) -> Band:
    """The moves from ``source`` to ``target`` within ``reach``, each at (distance / reach)²."""
    if reach is None:
        return Band(np.arange(len(target)), np.arange(len(target)), np.zeros(len(target)))
    own_reach, first, counts = _targets_in_reach(source, target, reach)
    sources = np.repeat(np.arange(len(source)), counts)
    targets = np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    order = np.argsort(targets, kind="stable")
    sources, targets = sources[order], targets[order]
    return Band(sources, targets, ((source[sources] - target[targets]) / own_reach[sources]) ** 2)


def count_moves(source: Axis, target: Axis, reach: float | None) -> int:
    """The size of `band`, without building it."""
    return len(target) if reach is None else int(_targets_in_reach(source, target, reach)[2].sum())


def _targets_in_reach(
    source: Axis, target: Axis, reach: float
) -> tuple[Axis, NDArray[np.intp], NDArray[np.intp]]:
    own_reach = np.full(len(source), reach)
    if len(target) > 1:
        # A coarse target must not strand the energy that lies between two of its points.
        above = np.clip(np.searchsorted(target, source), 1, len(target) - 1)
        own_reach = np.maximum(own_reach, target[above] - target[above - 1])
    first = np.searchsorted(target, source - own_reach - _ROUNDING, "left")
    stop = np.searchsorted(target, source + own_reach + _ROUNDING, "right")
    return own_reach, first, stop - first
