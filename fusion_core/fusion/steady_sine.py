"""A sine to calibrate with where there is no audio, from the Hann window's known spectrum."""

import math
from dataclasses import replace

import numpy as np

from fusion_core.fusion import calibration
from fusion_core.geometry import cuts
from fusion_core.geometry.costs import farthest
from fusion_core.results import Axis, Power, Spectrogram, between
from fusion_core.solver import slabs
from fusion_core.solver.problem import Problem


def full_scale_of(problem: Problem) -> Axis:
    """What a full-scale sine would read on each row of this problem's barycenter."""
    covered = between(
        problem.freqs,
        max(source.freqs[0] for source in problem.inputs),
        min(source.freqs[-1] for source in problem.inputs),
    )
    if covered.start == covered.stop:
        return np.full(len(problem.freqs), max(np.max(each.full_scale) for each in problem.inputs))
    problem = replace(problem, **calibration.probe_parameters(problem.eta, problem.iterations))
    return calibration.full_scale(_probe(problem), problem.freqs, covered)


def _probe(problem: Problem) -> calibration.Probe:
    n_reaches = cuts.margin_in_reaches(problem.eta, problem.iterations)
    freq_reach, time_reach = farthest(problem.reaches)
    # On even times of the usual spacing, since the real axes may not even overlap.
    step = _usual_step(problem.times, time_reach or 1.0)
    count = min(len(problem.times), math.ceil(2 * (n_reaches + 1) * max(time_reach / step, 1)))
    times, frames = np.arange(count) * step, slice(count * 2 // 5, count * 3 // 5 + 1)

    def probe(row: int, hertz: float) -> Power:
        inputs = tuple(
            _steady(source, hertz, times, stays=reach.time is None)
            for source, reach in zip(problem.inputs, problem.reaches, strict=True)
        )
        rows = cuts.with_margin(problem.freqs, slice(row, row + 1), freq_reach, 1)
        padded = cuts.with_margin(problem.freqs, rows, freq_reach, n_reaches)
        part = replace(problem, inputs=inputs, times=times).part(padded, slice(None))
        return slabs.solve(part, cuts.within(rows, padded), frames)[0]

    return probe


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
