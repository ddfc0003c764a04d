"""A class that follows the lesson, against a freshly started server on loopback.

    python -m benchmarks.lesson [--visitors 100] [--against REVISION]

All arrive within ten seconds. Each does the task of every step, with values and a screen of their
own, and rests for 2 to 5 s between actions. Every picture is checked against the library's.
With --against, that commit's own benchmark of the lesson then runs too.
"""

import argparse
import random
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from benchmarks.client import Client, visiting
from benchmarks.crowd import all_at_once, differs
from benchmarks.report import print_machine, print_table
from benchmarks.revision import column, output_of, unpacked
from benchmarks.server import Server, running_app
from fusion_core import Spectrogram
from fusion_core.experiments.parts import Part
from fusion_core.plot.raster import View, rasterise
from fusion_core.settings import Grid
from fusion_ui.learn_page import STEPS, builder, convergence, costs, mel, moving, two_tones
from fusion_ui.learn_page.part_editor import FIRST_PARTS, NEW_PARTS
from fusion_ui.learn_page.trade_off import WINDOWS_MS

_ARRIVING_SECONDS = 10
_REST_SECONDS = (2, 5)
_PANEL_WIDTHS, _PANEL_HEIGHTS = (280, 620), (240, 480)

# A function and its arguments, which give the last panel's picture.
Expected = tuple[Callable[..., Spectrogram], tuple[object, ...]]


class Update(NamedTuple):
    """What one action took and gave."""

    seconds: float
    expected: Expected
    size: tuple[int, int]
    view: View
    levels: np.ndarray


def actions(client: Client, size: tuple[int, int], chance: random.Random) -> Iterator[Expected]:
    """Take the lesson's next action each time, and yield the picture that it should give."""

    def go_to(step: int) -> None:
        client.press(f"Next: {STEPS[str(step)].title}")
        client.ask_viewer(size=size)  # as each step's new viewer does

    for milliseconds in chance.sample(WINDOWS_MS, 4):
        client.choose("Window (ms)", milliseconds)
        yield two_tones.plain, (milliseconds / 1000,)
    client.switch_on("I give up: show the fusion")
    yield two_tones.goal, ()
    go_to(2)
    yield _moved, ()
    for panel in (0, 1):
        point = chance.uniform(0.1, 0.28), chance.uniform(430, 470)
        client.ask_viewer(size=size, point=point, panel=panel)
        yield _moved, ()
    go_to(3)
    for number, rule in enumerate(costs.RULES):
        if number:
            client.choose("Energy may move", rule)
        yield _under_rule, (rule,)
    go_to(4)
    yield two_tones.goal, (1, 1)
    for iterations in (*sorted(chance.sample(convergence.ITERATIONS[1:-1], 2)), 500):
        client.choose("Iterations", iterations)
        yield two_tones.goal, (1, iterations)
    for eta in (chance.choice((0.3, 0.1, 0.03)), 0.01):
        client.choose("η", eta)
        yield two_tones.goal, (eta, 500)
    go_to(5)
    yield _on_mel, (64,)
    for n_mels in sorted(chance.sample(mel.BANDS[2:], 2)):
        client.choose("Mel bands", n_mels)
        yield _on_mel, (n_mels,)
    go_to(6)
    yield _built, (FIRST_PARTS,)
    client.pick("Add", "Noise")
    yield _built, ((*FIRST_PARTS, NEW_PARTS["noise"]),)


def _moved() -> Spectrogram:
    return moving.solved()[0].fused


def _under_rule(rule: str) -> Spectrogram:
    return costs.fused_under(rule)[0]


def _on_mel(n_mels: int) -> Spectrogram:
    return mel.bank_and_fusion(n_mels)[1]


def _built(parts: tuple[Part, ...]) -> Spectrogram:
    return builder.scored_pictures(parts)[-1].pieces[0]


def attend(server: Server, number: int) -> list[Update]:
    """One visitor's lesson. Opening the page counts as an update too."""
    chance = random.Random(number)
    size = chance.randint(*_PANEL_WIDTHS), chance.randint(*_PANEL_HEIGHTS)
    time.sleep(chance.uniform(0, _ARRIVING_SECONDS))
    updates, started = [], time.perf_counter()
    with visiting(server, page="learn") as client:
        client.ask_viewer(size=size)
        steps = actions(client, size, chance)
        expected: Expected | None = two_tones.plain, (0.02,)
        while expected:
            seconds = time.perf_counter() - started
            updates.append(Update(seconds, expected, size, *client.fused_picture()))
            time.sleep(chance.uniform(*_REST_SECONDS))
            started = time.perf_counter()
            expected = next(steps, None)
    return updates


def is_wrong(update: Update) -> bool:
    """Whether its picture differs from the library's."""
    grid: Grid = "mel" if update.expected[0] is _on_mel else "linear"
    expected = rasterise([_picture(update.expected)], update.view, update.size, grid)
    return differs(update.levels, expected.db)


@cache
def _picture(expected: Expected) -> Spectrogram:
    function, arguments = expected
    return function(*arguments)


def main() -> int:
    """Print one row. The status is 1 after any error or wrong picture."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--visitors", type=int, default=100)
    parser.add_argument("--against", metavar="REVISION")
    arguments = parser.parse_args()
    n_visitors = arguments.visitors
    print_machine()
    with running_app() as server:
        visits, strain = all_at_once(server, partial(attend, server), range(n_visitors))
    updates = [update for visit in visits for update in visit]
    wrong = sum(map(is_wrong, updates))
    seconds = np.percentile([each.seconds for each in updates] or [np.nan], [50, 95, 100])
    header = ["visitors", "updates", "errors", "wrong pictures", "median (s)", "95% (s)"]
    row = [n_visitors, len(updates), strain.errors, wrong, *seconds.round(2), round(strain.peak)]
    print_table("The lesson", [*header, "worst (s)", "peak (MB)"], [row])
    if arguments.against:
        with unpacked(arguments.against) as folder:
            report = output_of(folder, "-m", "benchmarks.lesson", f"--visitors={n_visitors}")
        ratio = seconds[1] / column(report, "95% (s)")[0]
        print(f"\n{arguments.against}: {report}\nThe ratio at 95% is {ratio:.2f}.")
    return int(strain.errors + wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
