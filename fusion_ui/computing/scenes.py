"""What a viewer shows of a recording: cached tiles, computed only where the visitor looks."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import islice

import numpy as np

from fusion_core import Spectrogram
from fusion_core.geometry import cuts
from fusion_core.plot.raster import View, condense
from fusion_core.text import window_title
from fusion_core.transforms.stft import Framing
from fusion_ui.computing import prefetch
from fusion_ui.computing.analysis import Analysis, Computed
from fusion_ui.computing.tasks import Task, results
from fusion_ui.parts.messages import Waiting
from fusion_ui.state.sound import ETAS
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Panel, Scene

_UNFUSED_PIECE_POINTS = 8e6


def compute(
    groups: Sequence[Sequence[Task[Computed]]], waiting: Waiting, label: str
) -> list[list[Computed]]:
    """Each task's pictures, in the same groups, from the cache or from the pool."""
    done = iter(results([task for group in groups for task in group], waiting, label))
    return [list(islice(done, len(group))) for group in groups]


def fusion_scene(visitor: Visitor, waiting: Waiting, analysis: Analysis, view: View) -> Scene:
    """The inputs and their fusion. What may be wanted next follows when the server is idle."""
    settings, widest = analysis.fuser.settings, analysis.widest_span()
    if is_too_wide(view, widest):
        return unfused_scene(visitor, analysis, view, widest, waiting)
    groups = analysis.fusion_tasks(view), analysis.input_tasks(view)
    fused, inputs = compute(groups, waiting, "Fusing")
    prefetch.schedule(visitor.id, _likely_next(visitor, analysis, view))
    panels = [
        Panel(window_title(pieces[0].window), pieces, key=(analysis.inputs_key, index))
        for index, pieces in enumerate(zip(*(tile.pictures for tile in inputs), strict=True))
    ]
    panels.append(Panel(window_title(None), [tile.pictures[0] for tile in fused]))
    notice = ""
    if not any(piece.power.any() for piece in panels[-1].pieces):
        notice = "There is only silence here."
    elif analysis.bounds.end < max(settings.windows):
        notice = "This clip is shorter than the longest window. Shorter windows would show more."
    return Scene(analysis.key, tuple(panels), settings.grid, notice)


def _likely_next(visitor: Visitor, analysis: Analysis, view: View) -> list[Task[Computed]]:
    """The tiles beside the view, and the view at the next stops of η. Panning puts those last."""
    eta, beside = analysis.fuser.settings.eta, analysis.tasks_beside(view)
    stops = [each for each in ETAS if each > eta][:1] + [each for each in ETAS if each < eta][-1:]
    at_stops = [task for stop in stops for task in analysis.tasks_at_eta(view, stop)]
    last = visitor.viewer().sent
    is_still = last is None or last["view"] == asdict(view)
    return at_stops + beside if is_still else beside + at_stops


def is_too_wide(view: View, widest: float) -> bool:
    """Whether a view is longer than ``widest`` seconds, by more than rounding."""
    return view.end - view.start > widest * 1.01


def unfused_scene(
    visitor: Visitor, analysis: Analysis, view: View, widest: float, waiting: Waiting
) -> Scene:
    """Plain spectrograms of a view that is too wide to fuse, reduced as they are computed."""
    fuser, width = analysis.fuser, visitor.viewer().size[0]
    settings, rate = fuser.settings, fuser.grids.sample_rate

    def piece(framing: Framing, frames: range) -> Sequence[Spectrogram]:
        rows = fuser.grids.shown_rows(framing)
        return [condense(framing.spectrogram(fuser.signal, frames, rows, np.float32), view, width)]

    groups = []
    for window in settings.windows:
        # Half a window is the longest hop at which no click can fall between two frames.
        framing = Framing.of(rate, window, window / 2)
        frames = range(int(view.start * rate / framing.hop), int(view.end * rate / framing.hop) + 2)
        spans = cuts.split(frames, math.ceil(len(frames) * framing.n_fft / _UNFUSED_PIECE_POINTS))
        key = analysis.key[:2], framing, analysis.bounds, view.start, view.end, width
        groups.append([analysis.task((key, part), partial(piece, framing, part)) for part in spans])
    done = compute(groups, waiting, "Drawing")
    panels = [
        Panel(window_title(window), [part.pictures[0] for part in parts])
        for window, parts in zip(settings.windows, done, strict=True)
    ]
    longest = panels[settings.windows.index(max(settings.windows))]
    stand_in = replace(longest, title=f"Not fused: {longest.title}")
    notice = f"Too wide to fuse, so these are plain spectrograms. Zoom in to {widest:g} s or less."
    return Scene((analysis.key, "unfused"), (*panels, stand_in), settings.grid, notice, widest)
