"""The kernel against plain NumPy, and `fuse` against real time, in one run.

    python -m benchmarks.speed

The reassigned spectrogram needs librosa, from the ``benchmark`` extra.
"""

import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import librosa
import numpy as np
import soundfile

import fusion_core as fc
from benchmarks import baseline
from benchmarks.report import best_time, print_machine, print_table, speech
from fusion_core.fusion.from_spectrograms import overlap_problem
from fusion_core.solver.banded import BandedSolver
from fusion_core.solver.problem import Problem

_ITERATIONS = 100
_BASELINE_ITERATIONS = 10  # its iterations all cost the same, and a hundred would take minutes


def against_baseline() -> None:
    """The paper's method at equal iterations. Ours includes the STFTs; the baseline does not."""
    cases: dict[str, tuple[int, dict[str, Any]]] = {
        "two windows, 8 kHz": (8000, {}),
        "the same at η = 2, as runs": (8000, {"eta": 2}),
        "mel, 300 bands, 22.05 kHz": (22_050, {"grid": "mel", "n_mels": 300}),
        "three windows, 8 kHz": (8000, {"windows": (0.1, 0.04, 0.02)}),
    }
    rows = []
    for name, (rate, options) in cases.items():
        fuse = partial(
            fc.fuse, speech(6, rate), rate, method="paper", iterations=_ITERATIONS, **options
        )
        result = fuse()
        lists = baseline.edge_lists(result.inputs, result.fused.freqs, result.fused.times)
        weights, start = [1 / len(lists)] * len(lists), np.ones(result.fused.power.shape)
        run = partial(baseline.barycenter, lists, start, weights, options.get("eta", 1.0))
        setup = best_time(partial(run, 0), 2)
        plain = (best_time(partial(run, _BASELINE_ITERATIONS), 2) - setup) / _BASELINE_ITERATIONS
        costs, ours = sum(len(edges.costs) for edges in lists), best_time(fuse, 15)
        rows.append(
            [
                name,
                f"{costs:,}",
                f"{plain / costs * 1e9:.1f}",
                f"{ours / _ITERATIONS / costs * 1e9:.3f}",
                f"{plain * _ITERATIONS / ours:.0f}×",
            ]
        )
    header = ["6 s", "finite costs", "NumPy (ns)", "ours (ns)", "ratio"]
    print_table("Per finite cost and iteration", header, rows)


def inside_the_kernel() -> None:
    """One core without tiles or STFTs, by the tile's size and the way that plans are held."""
    rows = []
    for seconds in (0.5, 3.5):
        inputs = fc.fuse(speech(seconds, 8000), 8000).inputs
        problem = overlap_problem(inputs, iterations=30)
        updates = fc.count_costs(inputs) * problem.iterations
        times = [best_time(partial(_solve, problem, stores_entries=each)) for each in (True, False)]
        rows.append([f"{seconds:g} s", *(f"{each / updates * 1e9:.3f}" for each in times)])
    print_table(
        "One core, per finite cost and iteration", ["tile", "stored (ns)", "runs (ns)"], rows
    )


def _solve(problem: Problem, *, stores_entries: bool) -> None:
    with BandedSolver(problem, stores_entries=stores_entries) as solver:
        solver.advance_to(problem.iterations)


def librosa_on_grid(signal: np.ndarray, rate: int) -> None:
    """librosa's reassigned spectrogram of one channel, summed onto the default grid."""
    grids = fc.Fuser(signal, rate).grids
    long, shape = grids.long, (len(grids.freqs), grids.n_frames)
    with warnings.catch_warnings(action="ignore"):
        freqs, times, magnitudes = librosa.reassigned_spectrogram(
            signal,
            sr=rate,
            n_fft=long.n_fft,
            win_length=long.length,
            hop_length=grids.step,
            fill_nan=True,
        )
    places = (
        np.rint(freqs / long.freq_step).astype(int),
        np.rint(times * rate / grids.step).astype(int),
    )
    np.bincount(np.ravel_multi_index(places, shape, "clip").ravel(), magnitudes.ravel() ** 2)


def against_real_time() -> None:
    """Everything from samples to picture, at the defaults."""
    rows = []
    for rate in (8000, 44_100):
        signal = speech(6, rate)
        tasks: list[Any] = [partial(fc.fuse, signal, rate, method=method) for method in fc.METHODS]
        times = [best_time(task) for task in (*tasks, partial(librosa_on_grid, signal, rate))]
        rows.append([f"{rate / 1000:g} kHz", *(f"{6 / each:.0f}×" for each in times)])
    header = ["6 s, full band", *fc.METHODS, "librosa's reassigned"]
    print_table("Times real time", header, rows)


def whole_process() -> None:
    """The command from start to exit, with the kernels cached."""
    with tempfile.TemporaryDirectory() as folder:
        clip = Path(folder, "speech.wav")
        soundfile.write(clip, speech(6, 16_000), 16_000)
        commands = {"--help": ["--help"]}
        commands |= {
            f"fuse to .{end}": ["fuse", str(clip), "-o", f"{clip}.{end}"] for end in ("npz", "png")
        }
        rows = []
        for name, words in commands.items():
            command = [sys.executable, "-m", "fusion_core", *words]
            seconds = best_time(
                partial(subprocess.run, command, check=True, capture_output=True), 3
            )
            rows.append([name, f"{seconds:.2f}"])
    print_table("The command on 6 s of speech at 16 kHz", ["specfuse", "seconds"], rows)


if __name__ == "__main__":
    print_machine()
    against_baseline()
    inside_the_kernel()
    against_real_time()
    whole_process()
