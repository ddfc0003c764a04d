"""What the benchmarks share: timing, test sound and Markdown tables."""

import platform
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

import fusion_core as fc
from fusion_core.runtime.pool import worker_count

_SPEECH = Path(__file__).parents[1] / "sample_audio" / "speech.flac"


def best_time(task: Callable[[], object], repeats: int = 7) -> float:
    """The shortest of several runs, in seconds. Noise only ever adds time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        task()
        times.append(time.perf_counter() - started)
    return min(times)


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
    print(f"{model}, {worker_count()} cores, Python {platform.python_version()}")


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a Markdown table."""
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
