"""What the benchmarks share: timing, test sound and Markdown tables."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

import fusion_core as fc
from fusion_core.runtime.pool import worker_count

_ROOT = Path(__file__).parents[1]
_SPEECH = _ROOT / "sample_audio" / "speech.flac"


def best_time(task: Callable[[], object], repeats: int = 7) -> float:
    """The shortest of several runs, in seconds. Noise only ever adds time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        task()
        times.append(time.perf_counter() - started)
    return min(times)


def processor_times(tasks: Sequence[Callable[[], object]], turns: int = 5) -> list[float]:
    """Each task's median seconds of processor time, summed over the cores.

    The tasks take turns after one run to warm up, so that a busy machine slows them all alike.
    """

    def timed(task: Callable[[], object]) -> float:
        started = time.process_time()
        task()
        return time.process_time() - started

    rounds = [[timed(task) for task in tasks] for _ in range(turns + 1)]
    return list(map(float, np.median(rounds[1:], axis=0)))


def command_time(*words: str | Path, folder: Path = _ROOT) -> float:
    """The processor seconds of ``specfuse``, from start to exit, with the library in ``folder``."""
    variables = {**os.environ, "PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": ""}
    command, before = [sys.executable, "-m", "fusion_core", *words], os.times()
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def ten_seconds_of(recording: Path | None, sample_rate: int) -> NDArray[np.float32]:
    """The start of a recording's first channel, or of the synthetic speech if none is given."""
    if recording is None:
        return speech(10, sample_rate)
    audio = fc.load_audio(recording, end=10)
    return soxr.resample(np.ascontiguousarray(audio.samples[0]), audio.sample_rate, sample_rate)


def speech(seconds: float, sample_rate: int, seed: int = 0) -> NDArray[np.float32]:
    """The synthetic speech sample, repeated, over faint noise that fills the whole band."""
    audio = fc.load_audio(_SPEECH)
    clip = soxr.resample(np.ascontiguousarray(audio.samples[0]), audio.sample_rate, sample_rate)
    signal = np.resize(clip, round(seconds * sample_rate))
    signal += 1e-3 * np.random.default_rng(seed).standard_normal(len(signal), np.float32)
    return signal


def print_machine() -> None:
    """Say what the figures were measured on."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next(
        (line.split(": ")[1] for line in lines if "model name" in line), platform.machine()
    )
    target = f", compiled for {name}" if (name := os.environ.get("NUMBA_CPU_NAME")) else ""
    print(f"{model}{target}, {worker_count()} cores, Python {platform.python_version()}")


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a Markdown table."""
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
