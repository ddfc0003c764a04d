"""The ways of picturing a sound that Compare offers: what each is, and how it is computed."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import fusion_core as fc
from fusion_core.fusion.suggest.rounding import window_between
from fusion_core.plot.raster import View
from fusion_core.text import window_title
from fusion_ui.computing.analysis import Analysis, Computed
from fusion_ui.computing.tasks import Task
from fusion_ui.state.visitor import Visitor

ORDINARY = "Ordinary"
# For a reader who has not met the methods.
FUSIONS = {
    "paper": "The published fusion, which moves the windows' energy until they agree.",
    "guided": "Starts that fusion from what the windows agree on, so it is cleaner and faster.",
    "sharp": "Sharpens the long window first. Its lines are thinnest, but noise becomes dashes.",
    "adaptive": "Sharpens each place with the window that suits it. It is usually the truest.",
}


class TaskMaker(Protocol):
    """How a contender is computed."""

    def __call__(self, visitor: Visitor, analysis: Analysis, view: View) -> list[Task[Computed]]:
        """A task for each tile of the view. Its picture is the one to show."""


@dataclass(frozen=True)
class Contender:
    """One picture to compare.

    Attributes:
        title: Its panel's title.
        description: What it is, in a line.
    """

    title: str
    description: str
    tasks: TaskMaker


def methods(windows: Sequence[float]) -> dict[str, Contender]:
    """Every way to picture a sound with these windows, from the plainest on, by lasting names."""
    middle = min(window_between(min(windows), max(windows)), max(windows))
    offered = {
        ORDINARY: Contender(
            ORDINARY,
            f"The usual spectrogram, with one {window_title(middle)} as a compromise.",
            partial(_plain_tasks, middle),
        )
    }
    for number, window in enumerate(windows, 1):
        description = "One of the fusion's inputs, as a plain spectrogram."
        offered[f"Window {number}"] = Contender(
            window_title(window), description, partial(_plain_tasks, window)
        )
    others = [
        Contender(
            "Geometric mean",
            "Multiplies the windows' pictures, and so keeps what they all have.",
            partial(_baseline_tasks, fc.geometric_mean),
        ),
        Contender(
            "Reassigned",
            "The long window alone, with each blur's energy pulled to its centre.",
            partial(_baseline_tasks, fc.reassigned_spectrogram),
        ),
        *(
            Contender(name.capitalize(), description, partial(_fusion_tasks, {"method": name}))
            for name, description in FUSIONS.items()
        ),
    ]
    return offered | {each.title: each for each in others}


def at_eta(eta: float) -> Contender:
    """The chosen method at this η."""
    return Contender(f"η = {eta:g}", "", partial(_fusion_tasks, {"eta": eta}))


def _fusion_tasks(
    changes: dict[str, Any], visitor: Visitor, analysis: Analysis, view: View
) -> list[Task[Computed]]:
    return Analysis(visitor, replace(analysis.fuser.settings, **changes)).fusion_tasks(view)


def _plain_tasks(
    window: float, visitor: Visitor, analysis: Analysis, view: View
) -> list[Task[Computed]]:
    fuser, grids = analysis.fuser, analysis.fuser.grids
    # Any window but an input's is sampled as finely as the fusion, so that the contest is fair.
    framing = next((f for f in grids.framings if f.window == window), grids.canonical(window))

    def picture(tile: range) -> fc.Spectrogram:
        frames = grids.source_frames(framing, tile)
        return framing.spectrogram(fuser.signal, frames, grids.shown_rows(framing))

    return _tile_tasks(analysis, view, framing, picture)


def _baseline_tasks(
    baseline: Callable[..., fc.Spectrogram], visitor: Visitor, analysis: Analysis, view: View
) -> list[Task[Computed]]:
    fuser, grids = analysis.fuser, analysis.fuser.grids

    def picture(tile: range) -> fc.Spectrogram:
        start, end = grids.times(tile)[[0, -1]]
        return baseline(
            fuser.signal, grids.sample_rate, fuser.settings, start=start, end=end or None
        )

    return _tile_tasks(analysis, view, baseline, picture)


def _tile_tasks(
    analysis: Analysis, view: View, kind: Hashable, picture: Callable[[range], fc.Spectrogram]
) -> list[Task[Computed]]:
    def draw(tile: range) -> Sequence[fc.Spectrogram]:
        return [picture(tile)]

    key = analysis.inputs_key, kind
    return [analysis.task((key, tile), partial(draw, tile)) for tile in analysis.tiles_in(view)]
