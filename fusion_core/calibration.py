"""What a steady full-scale sine reads in a fused picture, so that its decibels mean something.

The peak depends on the windows, the grid, η, the method and the iterations, and has no closed
form. So a short sine is put through the very same computation.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fusion_core import tiling
from fusion_core.layout import Layout
from fusion_core.methods import Tile
from fusion_core.problem import Problem
from fusion_core.results import Axis, Power, Spectrogram

# Computes the given rows and frames of a padded tile.
Painter = Callable[[Tile, slice, slice], Power]

_PROBES = 7
_LEAST = 1e-12  # a probe that the costs wipe out must not make the scale 0


def full_scale(layout: Layout, paint: Painter) -> float | Axis:
    """The peak power of a sine of amplitude 1: one value, or one for each of the target's rows."""
    axis = layout.axis
    if layout.has_long_freqs:
        # Midway between a tone on a bin and a tone between two.
        row = len(axis) // 2
        tones = axis[row], axis[row] + layout.long.freq_step / 2
        return math.sqrt(math.prod(_peak(layout, paint, row, tone) for tone in tones))
    return _interpolated(layout.rows, lambda row: _peak(layout, paint, row, axis[row]))


def full_scale_of_problem(problem: Problem) -> Axis:
    """The same for inputs that come without audio, from the Hann window's known spectrum."""
    n_reaches = tiling.margin_in_reaches(problem.eta, problem.iterations)
    freq_reach = tiling.longest([reach.freq for reach in problem.reaches])
    time_reach = tiling.longest([reach.time for reach in problem.reaches])
    middle = len(problem.times) // 2
    frames = tiling.with_margin(problem.times, slice(middle, middle + 1), time_reach, 0.5)
    frames = slice(max(frames.start, middle // 2), min(frames.stop, middle + middle // 2 + 1))
    padded_frames = tiling.with_margin(problem.times, frames, time_reach, n_reaches)

    def peak(row: int) -> float:
        rows = slice(row, row + 1)
        padded = tiling.with_margin(problem.freqs, rows, freq_reach, n_reaches)
        part = problem.part(padded, padded_frames)
        part = replace(
            part, inputs=tuple(_steady(each, problem.freqs[row]) for each in part.inputs)
        )
        power, _ = tiling.solve(
            part, tiling.within(rows, padded), tiling.within(frames, padded_frames)
        )
        return max(float(power.mean()), _LEAST)

    return _interpolated(slice(0, len(problem.freqs)), peak)


def _interpolated(rows: slice, peak: Callable[[int], float]) -> Axis:
    """A few probes' peaks, drawn through all rows. None is at an end, where a sine folds back."""
    inside = (np.arange(_PROBES) + 0.5) / _PROBES * (rows.stop - rows.start)
    probes = np.unique(rows.start + inside.astype(int))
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
    rows = slice(row, min(row + 2, len(layout.axis)))
    tile = Tile(layout, sine[None], layout.padded_frames(frames), layout.padded_rows(rows))
    power = paint(tile, tiling.within(rows, tile.rows), tiling.within(frames, tile.frames))
    return max(float(power.max(axis=0).mean()), _LEAST)


def _steady(source: Spectrogram, tone: float) -> Spectrogram:
    offset = (source.freqs - tone) * (source.window or 0.0)
    lobe = np.sinc(offset) + (np.sinc(offset - 1) + np.sinc(offset + 1)) / 2
    column = (source.full_scale * lobe**2).astype(np.float32)
    return replace(source, power=np.broadcast_to(column[:, None], source.power.shape))
