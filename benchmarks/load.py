"""A class with uploads of their own, against the real server on loopback.

    python -m benchmarks.load [--visitors 30] [--rounds 3] [--rate 44100] [--fixed]
                              [--against REVISION]

In each round every visitor connects, uploads a clip of their own, changes η three times without
a pause, and leaves. The clip opens with suggested settings and on a suggested span, or with
--fixed whole and with the library's defaults. After the round, each picture is checked against
the library's. With --against, that commit's own load benchmark then runs on the same clips.
"""

import argparse
import io
import sys
import threading
import time
from dataclasses import dataclass, field
from functools import partial
from statistics import median

import numpy as np
import soundfile

import fusion_core as fc
from benchmarks.client import FIXED_LINK, visiting
from benchmarks.crowd import Strain, all_at_once, differs, megabytes
from benchmarks.report import print_machine, print_table, speech
from benchmarks.revision import column, output_of, unpacked
from benchmarks.server import Server, running_app
from fusion_core.plot.display import span_to_draw
from fusion_core.plot.raster import View, rasterise
from fusion_ui.viewer.state import ViewerState

_SECONDS = 6
_ETAS = (0.2, 5.0, 2.0)
_COMPARED = "95% of uploads (s)", "95% (s)"


@dataclass(frozen=True)
class Student:
    """A clip as a WAV file, the link that the app is opened by, and the settings that follow."""

    wav: bytes
    link: str
    settings: fc.Settings
    _expected: dict[tuple[float, View], np.ndarray] = field(default_factory=dict)

    def is_wrong(self, eta: float, view: View, levels: np.ndarray) -> bool:
        """Whether these fused levels differ from the library's, which fuses the whole band."""
        if (eta, view) not in self._expected:
            audio = fc.load_audio(io.BytesIO(self.wav))
            start, end = span_to_draw(self.settings, view.start, view.end)
            fused = fc.fuse(audio, settings=self.settings, eta=eta, start=start, end=end).fused
            self._expected[eta, view] = rasterise([fused], view, ViewerState.size, "linear").db
        return differs(levels, self._expected[eta, view])


@dataclass(frozen=True)
class Visit:
    """One visitor's round: the seconds that each change took, and the view and levels it gave."""

    who: Student
    upload_seconds: float
    seconds: list[float]
    pictures: list[tuple[View, np.ndarray]]

    @property
    def wrong_pictures(self) -> int:
        """How many differ from the library's."""
        shown = zip(_ETAS, self.pictures, strict=True)
        return sum(self.who.is_wrong(eta, *picture) for eta, picture in shown)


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
    with visiting(server, who.link) as client:
        started = time.perf_counter()
        client.upload("clip.wav", who.wav)
        upload_seconds = time.perf_counter() - started
        together.wait(300)
        seconds, pictures = [], []
        for eta in _ETAS:
            started = time.perf_counter()
            client.choose("η (eta)", eta)
            seconds.append(time.perf_counter() - started)
            pictures.append(client.fused_picture())
        return Visit(who, upload_seconds, seconds, pictures)


def run_round(server: Server, students: list[Student]) -> tuple[list[Visit], Strain]:
    """All students visit at once."""
    return all_at_once(server, partial(attend, server, threading.Barrier(len(students))), students)


def print_rounds(students: list[Student], n_rounds: int) -> tuple[list[float], int]:
    """Print a row for each round. Returns the medians of `_COMPARED`, and the faults."""
    rows, faults = [], 0
    with running_app() as server:
        for number in range(1, n_rounds + 1):
            visits, strain = run_round(server, students)
            time.sleep(1)
            after = megabytes(server)
            seconds = [each for visit in visits for each in visit.seconds] or [np.nan]
            uploads = [visit.upload_seconds for visit in visits] or [np.nan]
            wrong = sum(visit.wrong_pictures for visit in visits)
            faults += strain.errors + wrong
            times = np.r_[np.percentile(uploads, 95), np.percentile(seconds, [50, 95])].round(1)
            rows.append([number, strain.errors, wrong, *times, round(strain.peak), round(after)])
    header = ["round", "errors", "wrong pictures", "95% of uploads (s)", "median (s)", "95% (s)"]
    print_table("Load", [*header, "peak (MB)", "afterwards (MB)"], rows)
    return [median(row[header.index(each)] for row in rows) for each in _COMPARED], faults


def main() -> int:
    """The status is 1 after any error or wrong picture."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--rate", type=int, default=44_100)
    parser.add_argument("--fixed", action="store_true")
    parser.add_argument("--against", metavar="REVISION")
    arguments = parser.parse_args()
    print_machine()
    students = [
        student(number, arguments.rate, is_fixed=arguments.fixed)
        for number in range(arguments.visitors)
    ]
    own, faults = print_rounds(students, arguments.rounds)
    if arguments.against:
        same = [f"--{name}={getattr(arguments, name)}" for name in ("visitors", "rounds", "rate")]
        with unpacked(arguments.against) as folder:
            report = output_of(folder, "-m", "benchmarks.load", *same)
        print(f"\n{arguments.against}: {report}")
        for heading, seconds in zip(_COMPARED, own, strict=True):
            print(f"The ratio of “{heading}” is {seconds / median(column(report, heading)):.2f}.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
