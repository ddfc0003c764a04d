"""The library against an earlier commit, and against its peers, in one run.

    python -m benchmarks.release RECORDING [--against COMMIT]

It fuses the recording's first ten seconds at 44.1 kHz. The two versions take turns, so that the
machine's noise falls on both. The peers need the ``benchmark`` extra.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import ctfr
import numpy as np
import soxr

import fusion_core as fc
from benchmarks.report import best_time, print_machine, print_table
from benchmarks.revision import unpacked
from benchmarks.speed import librosa_on_grid

_RATE = 44_100
_TURNS = 9
# Each case's options now, and for the earlier commit.
_CASES = {
    "default": ({}, {}),
    "`max_freq=400`": ({"max_freq": 400}, {"max_freq": 400}),
    "sharp": ({"method": "sharp"}, {"method": "sharp"}),
    "adaptive, against its sharp": ({"method": "adaptive"}, {"method": "sharp"}),
}
# Fuses with the options on each line of its input, saves the picture, and prints the seconds.
_WORKER = """
import ast, sys, time, numpy, fusion_core
samples = numpy.load(sys.argv[1])
for line in sys.stdin:
    started = time.perf_counter()
    result = fusion_core.fuse(samples, int(sys.argv[2]), **ast.literal_eval(line))
    seconds = time.perf_counter() - started
    numpy.save(sys.argv[3], result.fused.power)
    print(seconds, flush=True)
"""


class _Version:
    """A process that fuses with the library in ``folder``."""

    def __init__(self, folder: Path, clip: Path, picture: Path) -> None:
        self.picture = picture
        self.process = subprocess.Popen(
            [sys.executable, "-c", _WORKER, clip, str(_RATE), picture],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(folder)},
        )

    def seconds(self, options: object) -> float:
        assert self.process.stdin and self.process.stdout
        print(options, file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())


def against(revision: str, samples: np.ndarray) -> None:
    """Print the median times and ratio of each case, and how far the pictures differ."""
    with unpacked(revision) as earlier, tempfile.TemporaryDirectory() as scratch:
        clip = Path(scratch, "clip.npy")
        np.save(clip, samples)
        now = _Version(Path(__file__).parents[1], clip, Path(scratch, "now.npy"))
        then = _Version(earlier, clip, Path(scratch, "then.npy"))
        rows = []
        with now.process, then.process:
            for name, (ours, theirs) in _CASES.items():
                turns = [(then.seconds(theirs), now.seconds(ours)) for _ in range(_TURNS + 1)][1:]
                old, new = np.load(then.picture), np.load(now.picture)
                rows.append(
                    [
                        name,
                        *(f"{median(times):.3f}" for times in zip(*turns, strict=True)),
                        f"{median(before / after for before, after in turns):.2f}×",
                        f"{np.abs(new - old).sum() / old.sum():.0e}" if ours == theirs else "",
                    ]
                )
    print_table(f"Against {revision}", ["", "then (s)", "now (s)", "speed", "relative L1"], rows)


def _ctfr_on_grid(samples: np.ndarray, method: str) -> None:
    grids = fc.Fuser(samples, _RATE).grids
    hop, n_fft = grids.step / _RATE, grids.long.n_fft
    pictures = [fc.spectrogram(samples, _RATE, each, hop, n_fft) for each in (0.1, 0.045, 0.02)]
    ctfr.ctfr_from_specs([each.power[:, : grids.n_frames] for each in pictures], method)


def _librosa_on_grid(samples: np.ndarray) -> None:
    for channel in samples:
        librosa_on_grid(channel, _RATE)


def beside_peers(samples: np.ndarray) -> None:
    """Print the times on the default grid."""
    tasks: dict[str, Callable[[], object]] = {
        "adaptive": partial(fc.fuse, samples, _RATE, method="adaptive"),
        "librosa's reassigned": partial(_librosa_on_grid, samples),
        **{f"ctfr {name}": partial(_ctfr_on_grid, samples, name) for name in ("swgm", "lt")},
    }
    times = [f"{best_time(task, 2):.2f}" for task in tasks.values()]
    print_table("Seconds on the same grid", list(tasks), [times])


def main() -> None:
    """Run and print both tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path)
    parser.add_argument("--against", default="3a3f413", metavar="COMMIT")
    arguments = parser.parse_args()
    audio = fc.load_audio(arguments.recording, end=10)
    samples = soxr.resample(audio.samples.T, audio.sample_rate, _RATE).T
    print_machine()
    against(arguments.against, samples)
    beside_peers(samples)


if __name__ == "__main__":
    main()
