"""The two fusions that the paper tries before it settles on overlap costs.

Both measure distance as a share of the whole picture, and both suit small clips only.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.fusion.from_spectrograms import overlap_problem
from fusion_core.fusion.steady_sine import full_scale_of
from fusion_core.geometry.costs import Reach, count_moves
from fusion_core.results import Axis, Spectrogram
from fusion_core.settings import DEFAULT_ITERATIONS, Settings
from fusion_core.solver import slabs
from fusion_core.solver.balanced import balanced_barycenter, check_size
from fusion_core.solver.problem import Problem


def wasserstein_fusion(
    inputs: Sequence[Spectrogram], weights: Sequence[float] | None = None
) -> Spectrogram:
    """The exact balanced barycenter with squared Euclidean costs, on the canonical grid.

    Args:
        inputs: Pictures from `spectrogram`, with different windows.
        weights: One per input, at any scale. None weighs them equally.

    Returns:
        A picture with the total power of the input with the longest window.

    Raises:
        LimitError: If the grids are so large that it would take more than seconds.
    """
    problem = overlap_problem(inputs, weights=weights)
    check_size(
        [each.power.shape for each in problem.inputs], (len(problem.freqs), len(problem.times))
    )
    totals = [float(each.power.sum(dtype=np.float64)) for each in problem.inputs]
    if min(totals) == 0:
        raise SettingsError("An input is silent, so it cannot be balanced. Use a clip with sound.")
    band, span = _extents(problem)
    # A mean mass of 1 keeps the solver's absolute tolerances far below what is visible.
    common = len(problem.freqs) * len(problem.times)
    masses = balanced_barycenter(
        [
            each.power.astype(float) * common / total
            for each, total in zip(problem.inputs, totals, strict=True)
        ],
        [
            (_squares(each.freqs, problem.freqs, band), _squares(each.times, problem.times, span))
            for each in problem.inputs
        ],
        problem.weights,
    )
    index = int(np.argmax([each.window or 0 for each in problem.inputs]))
    long = problem.inputs[index]
    power = (masses * totals[index] / common).astype(np.float32)
    scale = long.full_scale * len(long.times) / len(problem.times)
    return Spectrogram(power, problem.freqs, problem.times, None, scale)


def axis_only_fusion(
    inputs: Sequence[Spectrogram],
    weights: Sequence[float] | None = None,
    eta: float = Settings.eta,
    iterations: int = DEFAULT_ITERATIONS["paper"],
) -> Spectrogram:
    """The UOT barycenter where each input moves along its blurred axis only, but any distance.

    Args:
        inputs: Pictures from `spectrogram`, with different windows.
        weights: One per input, at any scale. None weighs them equally.
        eta: How dearly energy is lost or made.
        iterations: How many to run, from a flat prior.

    Returns:
        The picture, on the canonical grid.
    """
    problem = _without_overlap(overlap_problem(inputs, None, None, weights, eta, iterations))
    power, _ = slabs.solve(problem, slice(0, len(problem.freqs)), slice(0, len(problem.times)))
    scale = full_scale_of(problem)
    return Spectrogram(power, problem.freqs, problem.times, None, scale)


def count_costs(
    inputs: Sequence[Spectrogram], kind: Literal["euclidean", "axis-only", "overlap"] = "overlap"
) -> int:
    """How many costs are finite on the canonical grid.

    Args:
        inputs: Pictures from `spectrogram`, with different windows.
        kind: The costs of `wasserstein_fusion`, `axis_only_fusion` or `fuse_spectrograms`.

    Returns:
        The count, over all inputs.
    """
    checks.choice("kind", kind, ("euclidean", "axis-only", "overlap"))
    problem = overlap_problem(inputs)
    if kind == "euclidean":
        return sum(each.power.size for each in inputs) * len(problem.freqs) * len(problem.times)
    reaches = (problem if kind == "overlap" else _without_overlap(problem)).reaches
    return sum(
        count_moves(each.freqs, problem.freqs, reach.freq)
        * count_moves(each.times, problem.times, reach.time)
        for each, reach in zip(problem.inputs, reaches, strict=True)
    )


def _without_overlap(problem: Problem) -> Problem:
    band, span = _extents(problem)
    reaches = tuple(Reach(reach.freq and band, reach.time and span) for reach in problem.reaches)
    return replace(problem, reaches=reaches)


def _extents(problem: Problem) -> tuple[float, float]:
    """The hertz and seconds that the inputs cover together."""
    freqs = np.concatenate([each.freqs for each in problem.inputs])
    times = np.concatenate([each.times for each in problem.inputs])
    return float(np.ptp(freqs)) or 1.0, float(np.ptp(times)) or 1.0


def _squares(source: Axis, target: Axis, extent: float) -> Axis:
    return (np.subtract.outer(source, target) / extent) ** 2
