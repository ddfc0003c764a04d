"""The methods beside their peers, the solver beside plain NumPy, and the command's start.

    python -m benchmarks.speed [RECORDING] [--only TABLE]

Times are processor seconds, summed over the cores. The peers need the ``benchmark`` extra.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import ctfr
import librosa
import numpy as np
import soundfile

import fusion_core as fc
from benchmarks import baseline
from benchmarks.report import (
    command_time,
    print_machine,
    print_table,
    processor_times,
    speech,
    ten_seconds_of,
)

_RATE = 44_100
_ITERATIONS = 100
_BASELINE_ITERATIONS = 3  # its iterations all cost the same, and a hundred would take minutes


def _librosa_points(signal: np.ndarray) -> tuple[np.ndarray, ...]:
    """librosa's reassigned frequencies, times and magnitudes, from the default long window."""
    grids = fc.Fuser(signal, _RATE).grids
    sizes = {"n_fft": grids.long.n_fft, "win_length": grids.long.length, "hop_length": grids.step}
    with warnings.catch_warnings(action="ignore"):
        return librosa.reassigned_spectrogram(signal, sr=_RATE, fill_nan=True, **sizes)


def _librosa_on_grid(signal: np.ndarray) -> None:
    grids, (freqs, times, magnitudes) = fc.Fuser(signal, _RATE).grids, _librosa_points(signal)
    places = (
        np.rint(freqs / grids.long.freq_step).astype(int),
        np.rint(times * _RATE / grids.step).astype(int),
    )
    flat = np.ravel_multi_index(places, (len(grids.freqs), grids.n_frames), "clip")
    np.bincount(flat.ravel(), magnitudes.ravel() ** 2)


def _ctfr_on_grid(signal: np.ndarray) -> None:
    grids = fc.Fuser(signal, _RATE).grids
    hop, n_fft = grids.step / _RATE, grids.long.n_fft
    pictures = [fc.spectrogram(signal, _RATE, each, hop, n_fft) for each in (0.1, 0.045, 0.02)]
    ctfr.ctfr_from_specs([each.power[:, : grids.n_frames] for each in pictures], "swgm")


def beside_peers(signal: np.ndarray) -> None:
    """Everything from samples to picture."""
    fuse = partial(fc.fuse, signal, _RATE)
    adaptive = partial(fuse, method="adaptive")
    tasks: dict[str, Callable[[], object]] = {
        **{method: partial(fuse, method=method) for method in fc.METHODS},
        "adaptive, noise softened": partial(adaptive, soften_noise=True),
        "adaptive, up to 4 kHz": partial(adaptive, max_freq=4000),
        "librosa's reassigned points": partial(_librosa_points, signal),
        "the same, summed onto the grid": partial(_librosa_on_grid, signal),
        "ctfr's swgm of three windows": partial(_ctfr_on_grid, signal),
    }
    times, seconds = processor_times(list(tasks.values())), len(signal) / _RATE
    rows = [
        [name, f"{each:.2f}", f"{seconds / each:.0f}×"]
        for name, each in zip(tasks, times, strict=True)
    ]
    print_table(f"{seconds:.3g} s at 44.1 kHz", ["", "seconds", "real time on one core"], rows)


def beside_numpy() -> None:
    """The paper's method at equal iterations. Ours includes the STFTs; the baseline does not."""
    cases: dict[str, tuple[int, dict[str, Any]]] = {
        "two windows, 8 kHz": (8000, {}),
        "the same at η = 2": (8000, {"eta": 2}),
        "mel, 300 bands, 22.05 kHz": (22_050, {"grid": "mel", "n_mels": 300}),
        "three windows, 8 kHz": (8000, {"windows": (0.1, 0.04, 0.02)}),
    }
    rows = []
    for name, (rate, options) in cases.items():
        fuse = partial(
            fc.fuse, speech(3, rate), rate, method="paper", iterations=_ITERATIONS, **options
        )
        result = fuse()
        lists = baseline.edge_lists(result.inputs, result.fused.freqs, result.fused.times)
        weights, start = [1 / len(lists)] * len(lists), np.ones(result.fused.power.shape)
        run = partial(baseline.barycenter, lists, start, weights, options.get("eta", 1.0))
        tasks: list[Any] = [partial(run, 0), partial(run, _BASELINE_ITERATIONS), fuse]
        setup, whole, ours = processor_times(tasks, 3)
        costs = sum(len(edges.costs) for edges in lists)
        plain, ours = (whole - setup) / _BASELINE_ITERATIONS / costs, ours / _ITERATIONS / costs
        rows.append([name, f"{plain * 1e9:.1f}", f"{ours * 1e9:.2f}", f"{plain / ours:.0f}×"])
    print_table("Per finite cost and iteration", ["3 s", "NumPy (ns)", "ours (ns)", "ratio"], rows)


def whole_process(signal: np.ndarray) -> None:
    """The command from start to exit, with the kernels cached."""
    with tempfile.TemporaryDirectory() as folder:
        clip = Path(folder, "clip.wav")
        soundfile.write(clip, signal[: 2 * _RATE], _RATE)
        commands = {"--help": ["--help"]}
        for end in ("npz", "png"):
            commands[f"fuse to .{end}"] = ["fuse", str(clip), "-o", f"{clip}.{end}"]
        rows = [
            [name, f"{median(command_time(*words) for _ in range(5)):.2f}"]
            for name, words in commands.items()
        ]
    print_table("The command on 2 s at 44.1 kHz", ["specfuse", "seconds"], rows)


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path, nargs="?")
    parser.add_argument("--only", choices=["peers", "numpy", "command"])
    arguments = parser.parse_args()
    signal = ten_seconds_of(arguments.recording, _RATE)
    print_machine()
    if arguments.only in (None, "peers"):
        beside_peers(signal)
    if arguments.only in (None, "numpy"):
        beside_numpy()
    if arguments.only in (None, "command"):
        whole_process(signal)


if __name__ == "__main__":
    main()
