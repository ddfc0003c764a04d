"""A class at once, against the real server on loopback.

    python -m benchmarks.load [--visitors 30] [--rounds 10] [--rate 16000] [--fixed]

In each round every visitor connects, uploads a clip of their own, changes η three times without
a pause, and leaves. The clip opens with suggested settings and on a suggested span, or with
--fixed whole and with the library's defaults. After the round, each picture is checked against
the library's.
"""

import argparse
import io
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import psutil
import soundfile
from websockets.sync.client import connect

import fusion_core as fc
from benchmarks.client import FIXED_LINK, Client
from benchmarks.report import print_machine, print_table, speech
from benchmarks.server import Server, running_app
from fusion_core.plot.raster import View, rasterise
from fusion_ui.viewer.state import ViewerState

_SECONDS = 6
_ETAS = (0.2, 5.0, 2.0)


@dataclass(frozen=True)
class Student:
    """A clip as a WAV file, the link that the app is opened by, and the settings that follow."""

    wav: bytes
    link: str
    settings: fc.Settings
    _expected: dict[tuple[float, View], np.ndarray] = field(default_factory=dict)

    def is_wrong(self, eta: float, view: View, levels: np.ndarray) -> bool:
        """Whether these fused levels differ from the library's by more than their rounding."""
        if (eta, view) not in self._expected:
            fused = fc.fuse(
                fc.load_audio(io.BytesIO(self.wav)), settings=self.settings, eta=eta
            ).fused
            self._expected[eta, view] = rasterise([fused], view, ViewerState.size, "linear").db
        expected = self._expected[eta, view]
        visible = expected > expected.max() - 100
        return levels.shape != expected.shape or np.abs(levels - expected)[visible].max() > 0.3


@dataclass(frozen=True)
class Visit:
    """One visitor's round: the seconds that each change took, and the view and levels it gave."""

    who: Student
    seconds: list[float]
    pictures: list[tuple[View, np.ndarray]]
    was_told_to_wait: bool

    @property
    def wrong_pictures(self) -> int:
        """How many differ from the library's."""
        shown = zip(_ETAS, self.pictures, strict=True)
        return sum(bool(self.who.is_wrong(eta, *picture)) for eta, picture in shown)


def student(number: int, rate: int, *, is_fixed: bool = False) -> Student:
    """Speech with a tone and a shift that no other student has."""
    tone = 0.1 * np.sin(2 * np.pi * (500 + 90 * number) * np.arange(_SECONDS * rate) / rate)
    file = io.BytesIO()
    signal = np.roll(speech(_SECONDS, rate, number), 997 * number) + tone
    soundfile.write(file, signal, rate, format="WAV")
    if is_fixed:
        return Student(file.getvalue(), FIXED_LINK, fc.Settings())
    return Student(file.getvalue(), "", fc.suggest_settings(fc.load_audio(file)))


def attend(server: Server, together: threading.Barrier, who: Student) -> Visit:
    """One visit. All visitors start their changes at the same moment."""
    address = f"ws://127.0.0.1:{server.port}/_stcore/stream"
    with connect(address, max_size=None, open_timeout=60, ping_interval=None, proxy=None) as socket:
        client = Client(server.url, socket, who.link)
        client.upload("clip.wav", who.wav)
        together.wait(300)
        seconds, pictures = [], []
        for eta in _ETAS:
            started = time.perf_counter()
            client.set_eta(eta)
            seconds.append(time.perf_counter() - started)
            pictures.append(client.fused_picture())
        return Visit(who, seconds, pictures, client.was_told_to_wait)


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
    parser.add_argument("--fixed", action="store_true")
    arguments = parser.parse_args()
    print_machine()
    students = [
        student(number, arguments.rate, is_fixed=arguments.fixed)
        for number in range(arguments.visitors)
    ]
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
