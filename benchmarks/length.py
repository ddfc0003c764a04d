"""Time and memory as recordings grow. It needs about 1 GB of temporary disk space.

python -m benchmarks.length
"""

import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

import psutil
import soundfile

import fusion_core as fc
from benchmarks.report import best_time, print_machine, print_table, speech

_RATE = 44_100
_CASES: dict[str, dict[str, Any]] = {
    "guided": {},
    "adaptive": {"method": "adaptive"},
    "adaptive, noise softened": {"method": "adaptive", "soften_noise": True},
}


def _peak_bytes(process: psutil.Process, is_done: Callable[[], bool]) -> int:
    peak = 0
    while not is_done():
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.02)
    return peak


def in_memory(options: dict[str, Any]) -> list[str]:
    """10 s against 100 s. It runs in a fresh process, so that memory starts clean."""
    signal = speech(100, _RATE)
    fuse = partial(fc.fuse, sample_rate=_RATE, **options)
    fuse(signal[:100])  # loads the kernels
    before = psutil.Process().memory_info().rss

    def measured(seconds: int) -> tuple[float, float]:
        """The processor time, and the peak of memory beyond the arrays that are returned."""

        def watch() -> tuple[int, float]:
            started = time.thread_time()
            return _peak_bytes(psutil.Process(), done.is_set), time.thread_time() - started

        done, started = threading.Event(), time.process_time()
        with ThreadPoolExecutor(1) as thread:
            watching = thread.submit(watch)
            try:
                result = fuse(signal[: seconds * _RATE])
            finally:
                done.set()
        peak, time_of_watching = watching.result()
        returned = sum(picture.power.nbytes for picture in result.pictures)
        return time.process_time() - started - time_of_watching, peak - before - returned

    short = [measured(10) for _ in range(3)]
    long_time, long_peak = measured(100)
    short += [measured(10) for _ in range(2)]  # on both sides, since the machine's speed drifts
    ratio, short_peak = (
        long_time / median(each for each, _ in short),
        max(each for _, each in short[:3]),
    )
    return [f"{ratio:.1f}", f"{short_peak / 1e6:.0f}", f"{long_peak / 1e6:.0f}"]


def streamed(minutes: int) -> list[str]:
    """The command on a recording at 16 kHz, and a slice read back."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "long.wav"), Path(folder, "long.npz")
        soundfile.write(source, speech(60 * minutes, 16_000), 16_000)
        words = [sys.executable, "-m", "fusion_core", "fuse", str(source), "-o", str(output)]
        with subprocess.Popen(words) as command:
            peak = _peak_bytes(psutil.Process(command.pid), lambda: command.poll() is not None)
        reading = best_time(lambda: fc.load_result(output, 30 * minutes, 30 * minutes + 10), 3)
        size = output.stat().st_size
    return [str(minutes), f"{peak / 1e6:.0f}", f"{size / 1e6:.0f}", f"{reading * 1000:.0f}"]


def main() -> None:
    """Print both tables."""
    print_machine()
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        found = fresh.map(in_memory, _CASES.values())
        rows = [[name, *row] for name, row in zip(_CASES, found, strict=True)]
    header = ["fuse", "time for 100 s / for 10 s", "working memory for 10 s (MB)", "for 100 s (MB)"]
    print_table("Ten times the audio, at 44.1 kHz", header, rows)
    header = ["minutes", "peak memory (MB)", "file (MB)", "reading 10 s back (ms)"]
    print_table("specfuse fuse to .npz, at 16 kHz", header, [streamed(1), streamed(10)])


if __name__ == "__main__":
    main()
