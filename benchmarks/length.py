"""Time and memory as recordings grow. It needs about 5 GB of temporary disk space.

python -m benchmarks.length
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import psutil
import soundfile

import fusion_core as fc
from benchmarks.report import best_time, print_machine, print_table, speech


def _peak_bytes(process: psutil.Process, is_done: Callable[[], bool]) -> int:
    peak = 0
    while not is_done():
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.005)
    return peak


def in_memory(rate: int, method: Any) -> list[str]:
    """One row: 12 s against 120 s. It runs in a fresh process, so that memory starts clean."""
    signal = speech(120, rate)
    fuse = partial(fc.fuse, sample_rate=rate, method=method)
    fuse(signal[:100], max_freq=500)  # loads the kernels
    before = psutil.Process().memory_info().rss
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(fuse, signal)
        peak = _peak_bytes(psutil.Process(), running.done)
    returned = sum(picture.power.nbytes for picture in running.result().pictures)
    del running
    short, long = (best_time(partial(fuse, signal[: seconds * rate]), 3) for seconds in (12, 120))
    label = f"{method}, {rate / 1000:g} kHz"
    return [
        label,
        f"{long / short:.1f}",
        f"{returned / 1e6:.0f}",
        f"{(peak - before - returned) / 1e6:.0f}",
    ]


def streamed_hour() -> None:
    """The command on an hour at 16 kHz, and a slice read back."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "hour.wav"), Path(folder, "hour.npz")
        soundfile.write(source, speech(3600, 16_000), 16_000)
        started = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "fusion_core", "fuse", source, "-o", output]
        ) as command:
            peak = _peak_bytes(psutil.Process(command.pid), lambda: command.poll() is not None)
        seconds = time.perf_counter() - started
        reading = best_time(lambda: fc.load_result(output, 1800, 1810), 3)
        row = [
            f"{seconds:.0f}",
            f"{peak / 1e6:.0f}",
            f"{output.stat().st_size / 1e9:.1f}",
            f"{reading * 1000:.0f}",
        ]
    header = ["seconds", "peak memory (MB)", "file (GB)", "reading 10 s back (ms)"]
    print_table("specfuse fuse on an hour at 16 kHz", header, [row])


def main() -> None:
    """Print both tables."""
    print_machine()
    rates, methods = [8000, 44_100, 44_100], ["guided", "guided", "adaptive"]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        rows = list(fresh.map(in_memory, rates, methods))
    header = ["fuse", "time for 120 s / for 12 s", "arrays returned (MB)", "peak beyond them (MB)"]
    print_table("Ten times the audio", header, rows)
    streamed_hour()


if __name__ == "__main__":
    main()
