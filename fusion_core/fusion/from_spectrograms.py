"""The paper's fusion of spectrograms that the caller has computed, onto any target axes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.fusion.steady_sine import full_scale_of
from fusion_core.geometry import cuts
from fusion_core.geometry.costs import farthest, reaches, same_axis
from fusion_core.results import Axis, FusionResult, Spectrogram
from fusion_core.runtime import pool
from fusion_core.runtime.limits import check_cells
from fusion_core.runtime.memory import room_for
from fusion_core.settings import DEFAULT_ITERATIONS, Settings, checked_eta, checked_iterations
from fusion_core.solver import slabs, tiling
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
    """The barycenter of two or more spectrograms of one sound, from the paper's flat prior.

    Args:
        inputs: Pictures from `spectrogram`, with different windows.
        freqs: The target's rising frequencies in hertz. None takes the longest window's.
        times: The target's rising times in seconds. None takes the shortest window's.
        weights: One per input, at any scale. None weighs them equally.
        eta: How dearly energy is lost or made. Small is sparse, large is diffuse.
        iterations: How many to run.
        objective: Also return the objective after each iteration. This is much slower.

    Returns:
        The fused picture with the inputs. It has no settings and no sample rate.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> tone = np.sin(2 * np.pi * 500 * np.arange(8000) / 8000)
        >>> inputs = [fc.spectrogram(tone, 8000, window) for window in (0.1, 0.02)]
        >>> octaves = fc.fuse_spectrograms(inputs, freqs=[250, 500, 1000]).fused
        >>> int(octaves.power.sum(axis=1).argmax())
        1
    """
    problem = overlap_problem(inputs, freqs, times, weights, eta, iterations)
    n_rows, n_frames = len(problem.freqs), len(problem.times)
    check_cells(n_rows * n_frames, _FEWER_POINTS)
    reach = farthest(problem.reaches)[1]
    n_reaches = cuts.margin_in_reaches(problem.eta, problem.iterations)
    margin = max(cuts.with_margin(problem.times, slice(0, 1), reach, n_reaches).stop, 1)
    tiles = cuts.tiles(range(n_frames), cuts.tile_length(margin), margin, pool.worker_count())

    def piece(frames: range) -> tiling.Piece:
        core = slice(frames.start, frames.stop)
        padded = cuts.with_margin(problem.times, core, reach, n_reaches)
        part, place = problem.part(slice(None), padded), cuts.within(core, padded)
        power, history = slabs.solve(part, slice(0, n_rows), place, with_objective=objective)
        return tiling.Piece((Spectrogram(power, problem.freqs, problem.times[core]),), history)

    with room_for(4 * n_rows * n_frames, _FEWER_POINTS):
        whole = tiling.whole(piece, tiles, [n_frames])
    fused = replace(whole.pictures[0], full_scale=full_scale_of(problem))
    return FusionResult(fused, problem.inputs, problem.iterations, objective=whole.objective)


def overlap_costs(
    inputs: Sequence[Spectrogram], freqs: ArrayLike | None = None, times: ArrayLike | None = None
) -> list["coo_array"]:
    """The costs behind `fuse_spectrograms`, as sparse matrices for `uot_barycenter`.

    Args:
        inputs: Pictures from `spectrogram`, with different windows.
        freqs: The target's rising frequencies in hertz. None takes the longest window's.
        times: The target's rising times in seconds. None takes the shortest window's.

    Returns:
        A matrix for each input. Rows follow ``input.power.ravel()``, and columns the flattened
        ``[frequency, time]`` target.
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
        axis = np.array(values, np.float64)
    except (TypeError, ValueError):
        axis = np.empty(0)
    if axis.ndim != 1 or not len(axis) or not np.isfinite(axis).all() or (np.diff(axis) <= 0).any():
        raise SettingsError(f"{name} is not an axis. Give a 1-D array of finite, rising values.")
    return axis
