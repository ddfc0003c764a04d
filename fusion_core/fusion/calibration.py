"""What a steady full-scale sine reads in a fused picture, so that its decibels mean something.

The peak depends on the windows, the grid, η, the method and the iterations, and has no closed
form. So a short sine is put through the very same computation.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fusion_core.fusion.tile import Tile
from fusion_core.geometry.grids import Layout
from fusion_core.results import Axis, Power, Spectrogram, between
from fusion_core.solver import tiling
from fusion_core.solver.problem import Problem

# Computes the given rows and frames of a padded tile.
Painter = Callable[[Tile, slice, slice], Power]

_PROBES = 7
_LEAST = 1e-12  # where no input reaches, the scale must still not be 0
# Below this η the costs can wipe a probe out, and beyond these iterations its level has settled.
_LEAST_ETA = 0.1
_MOST_ITERATIONS = 200


def probe_parameters(eta: float, iterations: int) -> dict[str, Any]:
    """The η and iterations to calibrate with, for a fusion with these."""
    return {"eta": max(eta, _LEAST_ETA), "iterations": min(iterations, _MOST_ITERATIONS)}


def full_scale(layout: Layout, paint: Painter) -> float | Axis:
    """The peak power of a sine of amplitude 1: one value, or one for each of the target's rows."""
    axis = layout.axis
    if layout.has_long_freqs:
        # Midway between a tone on a bin and a tone between two.
        row = len(axis) // 2
        tones = axis[row], axis[row] + layout.long.freq_step / 2
        return math.sqrt(math.prod(_peak(layout, paint, row, tone) for tone in tones))
    return _interpolated(layout.rows, layout.rows, lambda row: _peak(layout, paint, row, axis[row]))


def full_scale_of_problem(problem: Problem) -> Axis:
    """The same for inputs that come without audio, from the Hann window's known spectrum."""
    problem = replace(problem, **probe_parameters(problem.eta, problem.iterations))
    n_reaches = tiling.margin_in_reaches(problem.eta, problem.iterations)
    freq_reach = tiling.longest([reach.freq for reach in problem.reaches])
    time_reach = tiling.longest([reach.time for reach in problem.reaches])
    # On even times of the usual spacing, since the real axes may not even overlap.
    step = _usual_step(problem.times, time_reach or 1.0)
    count = min(len(problem.times), math.ceil(2 * (n_reaches + 1) * max(time_reach / step, 1)))
    times, frames = np.arange(count) * step, slice(count * 2 // 5, count * 3 // 5 + 1)

    def peak(row: int) -> float:
        inputs = tuple(
            _steady(source, problem.freqs[row], times, stays=reach.time is None)
            for source, reach in zip(problem.inputs, problem.reaches, strict=True)
        )
        rows = tiling.with_margin(problem.freqs, slice(row, row + 1), freq_reach, 1)
        padded = tiling.with_margin(problem.freqs, rows, freq_reach, n_reaches)
        part = replace(problem, inputs=inputs, times=times).part(padded, slice(None))
        return _level(tiling.solve(part, tiling.within(rows, padded), frames)[0])

    covered = between(
        problem.freqs,
        max(source.freqs[0] for source in problem.inputs),
        min(source.freqs[-1] for source in problem.inputs),
    )
    every_row = slice(0, len(problem.freqs))
    if covered.start == covered.stop:
        return np.full(every_row.stop, max(np.max(each.full_scale) for each in problem.inputs))
    return _interpolated(covered, every_row, peak)


def _interpolated(probed: slice, rows: slice, peak: Callable[[int], float]) -> Axis:
    """A few probes' peaks, drawn through all rows. None is at an end, where a sine folds back."""
    inside = (np.arange(_PROBES) + 0.5) / _PROBES * (probed.stop - probed.start)
    probes = np.unique(probed.start + inside.astype(int))
    levels = np.log([peak(int(row)) for row in probes])
    return np.exp(np.interp(np.arange(rows.start, rows.stop), probes, levels))


def _peak(layout: Layout, paint: Painter, row: int, tone: float) -> float:
    period = math.ceil(2 * layout.long.hop / layout.step)  # the level ripples at the long hop
    first = layout.margin_frames + math.ceil(layout.long.length / layout.step)
    frames = range(first, first + period)
    n_samples = (2 * first + period) * layout.step
    # A phase that keeps a tone at 0 Hz or at half the sample rate from vanishing.
    sine = np.sin(2 * np.pi * tone / layout.sample_rate * np.arange(n_samples) + np.pi / 6)
    layout = replace(layout, n_samples=n_samples)
    rows = tiling.with_margin(layout.axis, slice(row, row + 1), layout.freq_reach, 1)
    tile = Tile(layout, sine[None], layout.padded_frames(frames), layout.padded_rows(rows))
    return _level(paint(tile, tiling.within(rows, tile.rows), tiling.within(frames, tile.frames)))


def _level(power: Power) -> float:
    return max(float(power.max(axis=0).mean()), _LEAST)


def _usual_step(times: Axis, otherwise: float) -> float:
    return float(np.median(np.diff(times))) if len(times) > 1 else otherwise


def _steady(source: Spectrogram, tone: float, target_times: Axis, *, stays: bool) -> Spectrogram:
    """What an input would hold of a steady full-scale sine, over the target's times."""
    window = source.window or 0.0
    hop = _usual_step(source.times, window / 4)
    times = target_times if stays else np.arange(int(target_times[-1] / hop) + 1) * hop
    offset = (source.freqs - tone) * window
    lobe = np.sinc(offset) + (np.sinc(offset - 1) + np.sinc(offset + 1)) / 2
    column = (source.full_scale * lobe**2).astype(np.float32)
    power = np.broadcast_to(column[:, None], (len(column), len(times)))
    return replace(source, power=power, times=times)
