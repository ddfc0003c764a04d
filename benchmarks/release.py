"""The library and the command against an earlier commit, in one run.

    python -m benchmarks.release [RECORDING] [--against COMMIT]

It fuses ten seconds of one channel at 44.1 kHz. The two versions take turns, so that the machine's
noise falls on both. Times are processor seconds, summed over the cores.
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

import numpy as np
import soundfile

from benchmarks.report import command_time, print_machine, print_table, ten_seconds_of
from benchmarks.revision import unpacked

_RATE = 44_100
_CASES = {
    "adaptive": {"method": "adaptive"},
    "adaptive, 384 and 38.4 ms, to 6.5 kHz": {
        "method": "adaptive",
        "windows": (0.384, 0.0384),
        "max_freq": 6500,
    },
    "guided": {},
    "guided, mel": {"grid": "mel"},
    "sharp": {"method": "sharp"},
}
# Fuses with the options on each line of its input, saves the picture, and prints the seconds.
_WORKER = """
import ast, sys, time, numpy, fusion_core
samples = numpy.load(sys.argv[1])
for line in sys.stdin:
    started = time.process_time()
    result = fusion_core.fuse(samples, int(sys.argv[2]), **ast.literal_eval(line))
    seconds = time.process_time() - started
    numpy.save(sys.argv[3], result.fused.power)
    del result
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


def _compared(then: Callable[[], float], now: Callable[[], float], turns: int) -> list[str]:
    """The median times, and the median of their ratios. The first turn only warms up."""
    pairs = [(then(), now()) for _ in range(turns + 1)][1:]
    speed = median(before / after for before, after in pairs)
    return [*(f"{median(times):.3f}" for times in zip(*pairs, strict=True)), f"{speed:.2f}×"]


def against(revision: str, samples: np.ndarray, turns: int) -> None:
    """Print the times of each case, and how far the pictures differ."""
    with unpacked(revision) as earlier, tempfile.TemporaryDirectory() as scratch:
        clip, sound = Path(scratch, "clip.npy"), Path(scratch, "clip.wav")
        np.save(clip, samples)
        now = _Version(Path(__file__).parents[1], clip, Path(scratch, "now.npy"))
        then = _Version(earlier, clip, Path(scratch, "then.npy"))
        rows = []
        with now.process, then.process:
            for name, options in _CASES.items():
                times = _compared(
                    partial(then.seconds, options), partial(now.seconds, options), turns
                )
                old, new = np.load(then.picture), np.load(now.picture)
                rows.append([name, *times, f"{np.abs(new - old).sum() / old.sum():.0e}"])
        soundfile.write(sound, samples[: 2 * _RATE], _RATE)
        command = partial(command_time, "fuse", sound, "-o", sound.with_suffix(".png"))
        times = _compared(partial(command, folder=earlier), command, turns)
        rows.append(["specfuse fuse, 2 s to a PNG", *times, ""])
    print_table(f"Against {revision}", ["", "then (s)", "now (s)", "speed", "relative L1"], rows)


def main() -> None:
    """Run and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path, nargs="?")
    parser.add_argument("--against", default="a724196", metavar="COMMIT")
    parser.add_argument("--turns", type=int, default=7)
    arguments = parser.parse_args()
    print_machine()
    against(arguments.against, ten_seconds_of(arguments.recording, _RATE), arguments.turns)


if __name__ == "__main__":
    main()
