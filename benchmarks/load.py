"""A class at once, against the real server on loopback.

    python -m benchmarks.load [--visitors 30] [--rounds 10] [--rate 16000]

In each round every visitor connects, uploads a clip of their own, changes η three times without
a pause, and leaves. Each picture is checked against the library's, computed here beforehand.
"""

import argparse
import io
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import psutil
import soundfile
from websockets.sync.client import connect

import fusion_core as fc
from benchmarks.client import Client
from benchmarks.report import print_machine, print_table, speech
from benchmarks.server import Server, running_app
from fusion_core.plot.raster import View, rasterise
from fusion_ui.viewer.state import ViewerState

_SECONDS = 6
_ETAS = (0.2, 5.0, 2.0)


@dataclass(frozen=True)
class Student:
    """A clip as a WAV file, and the fused levels that it should give at each η."""

    wav: bytes
    expected: list[np.ndarray]


@dataclass(frozen=True)
class Visit:
    """One visitor's round."""

    seconds: list[float]
    wrong_pictures: int
    was_told_to_wait: bool


def student(number: int, rate: int) -> Student:
    """Speech with a tone and a shift that no other student has."""
    tone = 0.1 * np.sin(2 * np.pi * (500 + 90 * number) * np.arange(_SECONDS * rate) / rate)
    file = io.BytesIO()
    signal = np.roll(speech(_SECONDS, rate, number), 997 * number) + tone
    soundfile.write(file, signal, rate, format="WAV")
    samples, view = fc.load_audio(file).samples, View(0, _SECONDS, 0, rate / 2)
    pictures = (fc.fuse(samples, rate, eta=eta).fused for eta in _ETAS)
    expected = [rasterise([each], view, ViewerState.size, "linear").db for each in pictures]
    return Student(file.getvalue(), expected)


def attend(server: Server, together: threading.Barrier, who: Student) -> Visit:
    """One visit. All visitors start their changes at the same moment."""
    address = f"ws://127.0.0.1:{server.port}/_stcore/stream"
    with connect(address, max_size=None, open_timeout=60, ping_interval=None, proxy=None) as socket:
        client = Client(server.url, socket)
        client.upload("clip.wav", who.wav)
        together.wait(300)
        seconds, wrong = [], 0
        for eta, expected in zip(_ETAS, who.expected, strict=True):
            started = time.perf_counter()
            client.set_eta(eta)
            seconds.append(time.perf_counter() - started)
            levels = client.fused_levels()
            visible = expected > expected.max() - 100
            wrong += (
                levels.shape != expected.shape or np.abs(levels - expected)[visible].max() > 0.3
            )
        return Visit(seconds, int(wrong), client.was_told_to_wait)


def run_round(server: Server, students: list[Student]) -> tuple[list[Visit], int, float]:
    """The visits that ended well, the number that did not, and the server's peak memory in MB."""
    process, peak = psutil.Process(server.pid), 0
    visit = partial(attend, server, threading.Barrier(len(students)))
    with ThreadPoolExecutor(len(students)) as threads:
        futures = [threads.submit(visit, each) for each in students]
        while not all(future.done() for future in futures):
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
    errors = [error for future in futures if (error := future.exception())]
    for error in errors[:3]:
        print(repr(error), file=sys.stderr)
    return [f.result() for f in futures if not f.exception()], len(errors), peak / 1e6


def main() -> int:
    """Print a row for each round. The status is 1 after any error or wrong picture."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--rate", type=int, default=16_000)
    arguments = parser.parse_args()
    print_machine()
    students = [student(number, arguments.rate) for number in range(arguments.visitors)]
    rows, faults, every_update = [], 0, []
    with running_app() as server:
        for number in range(1, arguments.rounds + 1):
            visits, errors, peak = run_round(server, students)
            time.sleep(1)
            after = psutil.Process(server.pid).memory_info().rss / 1e6
            seconds = [each for visit in visits for each in visit.seconds] or [np.nan]
            wrong = sum(visit.wrong_pictures for visit in visits)
            every_update += seconds
            faults += errors + wrong
            rows.append(
                [
                    number,
                    errors,
                    wrong,
                    sum(visit.was_told_to_wait for visit in visits),
                    *np.percentile(seconds, [50, 95]).round(1),
                    round(peak),
                    round(after),
                ]
            )
    header = ["round", "errors", "wrong pictures", "told to wait", "median (s)", "95% (s)"]
    print_table("Load", [*header, "peak (MB)", "afterwards (MB)"], rows)
    print(f"\n95% of all updates took at most {np.percentile(every_update, 95):.1f} s.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
