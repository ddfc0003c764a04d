"""The paper's fusion of spectrograms that the caller has computed, onto any target axes."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.fusion import calibration
from fusion_core.fusion.estimate import check_grid
from fusion_core.geometry.costs import reaches, same_axis
from fusion_core.results import Axis, FusionResult, Power, Spectrogram
from fusion_core.runtime import pool
from fusion_core.runtime.memory import room_for
from fusion_core.settings import DEFAULT_ITERATIONS, Settings, checked_eta, checked_iterations
from fusion_core.solver import tiling
from fusion_core.solver.problem import Problem

if TYPE_CHECKING:
    from scipy.sparse import coo_array

_FEWER_POINTS = "Give a target with fewer frequencies or times."


def fuse_spectrograms(
    inputs: Sequence[Spectrogram],
    freqs: ArrayLike | None = None,
    times: ArrayLike | None = None,
    weights: Sequence[float] | None = None,
    eta: float = Settings.eta,
    iterations: int = DEFAULT_ITERATIONS["paper"],
    *,
    objective: bool = False,
) -> FusionResult:
    """The barycenter of two or more spectrograms of one sound, from the paper's flat start.

    Args:
        freqs: The target's rising frequencies. None takes the longest window's.
        times: The target's rising times. None takes the shortest window's.
        objective: Also return the objective after each iteration. This is much slower.
    """
    problem = overlap_problem(inputs, freqs, times, weights, eta, iterations)
    n_rows, n_frames = len(problem.freqs), len(problem.times)
    check_grid(n_rows * n_frames, _FEWER_POINTS)
    reach = tiling.longest([reach.time for reach in problem.reaches])
    n_reaches = tiling.margin_in_reaches(problem.eta, problem.iterations)
    margin = max(tiling.with_margin(problem.times, slice(0, 1), reach, n_reaches).stop, 1)
    length = max(tiling.TILE_FRAMES - 2 * margin, 3 * margin)
    count = tiling.tile_count(n_frames, length, margin, pool.worker_count())
    tiles = [slice(tile.start, tile.stop) for tile in tiling.split(range(n_frames), count)]

    def solve(core: slice) -> tuple[Power, tiling.History | None]:
        padded = tiling.with_margin(problem.times, core, reach, n_reaches)
        part, frames = problem.part(slice(None), padded), tiling.within(core, padded)
        return tiling.solve(part, slice(0, n_rows), frames, with_objective=objective)

    histories = []
    with (
        room_for(4 * n_rows * n_frames, _FEWER_POINTS),
        closing(pool.ordered_map(solve, tiles)) as pieces,
    ):
        power = np.empty((n_frames, n_rows), np.float32).T
        for tile, (piece, part_history) in zip(tiles, pieces, strict=True):
            power[:, tile] = piece
            histories.append(part_history)
    scale = calibration.full_scale_of_problem(problem)
    fused = Spectrogram(power, problem.freqs, problem.times, None, scale)
    return FusionResult(
        fused, problem.inputs, problem.iterations, objective=tiling.total(histories)
    )


def overlap_costs(
    inputs: Sequence[Spectrogram], freqs: ArrayLike | None = None, times: ArrayLike | None = None
) -> list["coo_array"]:
    """The costs behind `fuse_spectrograms`, as sparse matrices for `uot_barycenter`.

    Rows follow ``input.power.ravel()``, and columns the flattened ``[frequency, time]`` target.
    """
    problem = overlap_problem(inputs, freqs, times)
    return [_cost_matrix(problem, index) for index in range(len(problem.inputs))]


def _cost_matrix(problem: Problem, index: int) -> "coo_array":
    """Every allowed move of one input, with its cost."""
    from scipy.sparse import coo_array  # slow to import, and fusing does without

    source, n_times = problem.inputs[index], len(problem.times)
    in_freq, in_time = problem.bands(index)
    with room_for(40 * len(in_freq.costs) * len(in_time.costs), "Use a shorter clip."):
        rows = np.add.outer(in_freq.sources * len(source.times), in_time.sources).ravel()
        columns = np.add.outer(in_freq.targets * n_times, in_time.targets).ravel()
        costs = np.add.outer(in_freq.costs, in_time.costs).ravel()
        shape = source.power.size, len(problem.freqs) * n_times
        return coo_array((costs, (rows, columns)), shape=shape)


def overlap_problem(
    inputs: Sequence[Spectrogram],
    freqs: ArrayLike | None = None,
    times: ArrayLike | None = None,
    weights: Sequence[float] | None = None,
    eta: float = Settings.eta,
    iterations: int = 1,
) -> Problem:
    """The checked problem that `fuse_spectrograms` solves."""
    sources = tuple(map(_checked_input, inputs if isinstance(inputs, Iterable) else [inputs]))
    if len(sources) < 2:
        raise SettingsError(f"Fusion needs two or more spectrograms, not {len(sources)}. Add one.")
    windows = [source.window or 0.0 for source in sources]
    target_freqs = _checked_axis(
        "freqs", sources[np.argmax(windows)].freqs if freqs is None else freqs
    )
    target_times = _checked_axis(
        "times", sources[np.argmin(windows)].times if times is None else times
    )
    found = reaches(
        windows,
        [same_axis(source.freqs, target_freqs) for source in sources],
        [same_axis(source.times, target_times) for source in sources],
    )
    return Problem(
        sources,
        found,
        checks.shares(weights, len(sources)),
        target_freqs,
        target_times,
        checked_eta(eta),
        checked_iterations(iterations),
    )


def _checked_input(source: Spectrogram) -> Spectrogram:
    if not isinstance(source, Spectrogram) or source.window is None:
        raise SettingsError(
            "An input is not a spectrogram with a window length. Make each with spectrogram()."
        )
    checks.number("An input's window", source.window)
    freqs, times = _checked_axis("freqs", source.freqs), _checked_axis("times", source.times)
    power = np.asarray(source.power)
    if power.shape != (len(freqs), len(times)):
        raise SettingsError(
            f"An input's power has shape {power.shape}, but its axes make "
            f"{(len(freqs), len(times))}. Give it as [frequency, time]."
        )
    if power.dtype.kind not in "fiu" or not 0 <= power.min() <= power.max() < 1e36:
        raise SettingsError("An input's power is negative, complex or not finite. Give |STFT|².")
    return replace(source, power=power.astype(np.float32, copy=False), freqs=freqs, times=times)


def _checked_axis(name: str, values: ArrayLike) -> Axis:
    try:
        axis = np.asarray(values, np.float64)
    except (TypeError, ValueError):
        axis = np.empty(0)
    if axis.ndim != 1 or not len(axis) or not np.isfinite(axis).all() or (np.diff(axis) <= 0).any():
        raise SettingsError(f"{name} is not an axis. Give a 1-D array of finite, rising values.")
    return axis
