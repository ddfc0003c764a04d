"""The spectrum and the time slice through the chosen point."""

from typing import Any

import numpy as np

from fusion_core import Display
from fusion_core.plot.colours import ColourScale
from fusion_core.plot.raster import View, emphasis, rasterise
from fusion_core.results import join, nearest
from fusion_core.settings import Grid
from fusion_ui.viewer.scene import Panel, Scene

_POINTS = 700
_MARGIN_DB = 5


def slices(
    scene: Scene, view: View, point: tuple[float, float], display: Display, top: float
) -> dict[str, Any] | None:
    """Each picture's true levels through a point, and the range of levels to chart.

    ``top`` is the top of the colour scale. A point outside the view has no slices.
    """
    if not view.start <= point[0] <= view.end:
        return None
    floor = ColourScale(top, top - display.dynamic_range).floor
    panels = [panel for panel in scene.panels if panel.minus is None]
    curves = [_through(panel, scene.grid, view, point, floor) for panel in panels]
    # The colours of a pre-emphasised picture stand for lower true levels the higher up they are.
    top -= float(emphasis(np.array(view.high))) if display.pre_emphasis else 0
    loudest = max(max(each[kind]["db"]) for each in curves for kind in ("spectrum", "course"))
    lowest = top - display.dynamic_range - 2 * _MARGIN_DB
    return {"point": point, "curves": curves, "levels": (lowest, max(top, loudest) + _MARGIN_DB)}


def _through(
    panel: Panel, grid: Grid, view: View, point: tuple[float, float], floor: float
) -> dict[str, Any]:
    time, freq = point
    pieces = [piece for piece in panel.pieces if len(piece.times)]
    piece = min(pieces, key=lambda each: float(np.abs(each.times - time).min()))
    frame, row = int(nearest(piece.times, time)), int(nearest(piece.freqs, freq))
    column = piece.take(slice(None), slice(frame, frame + 1))
    line = join([each.take(slice(row, row + 1), slice(None)) for each in pieces])
    # Along its own axis, so that a coarse picture is drawn through its true points.
    grid = grid if np.ptp(np.diff(piece.freqs)) > 1e-6 else "linear"
    spectrum = rasterise([column], view, (1, _POINTS), grid, floor=floor)
    course = rasterise([line], view, (_POINTS, 1), "linear", floor=floor)
    return {
        "title": panel.title,
        "spectrum": _curve(spectrum.freqs, spectrum.db[:, 0]),
        "course": _curve(course.times, course.db[0]),
    }


def _curve(x: Any, db: Any) -> dict[str, list[float]]:
    return {"x": x.round(7).tolist(), "db": db.astype(float).round(1).tolist()}
