"""A scene as the numbers that the browser draws: heatmaps, colours and slices."""

import math
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import numpy as np

from fusion_core import Display
from fusion_core.plot.display import COLORS
from fusion_core.plot.raster import Pieces, Raster, View, colour_top, emphasis, rasterise
from fusion_core.results import join, nearest
from fusion_core.settings import Grid
from fusion_ui.viewer.scene import Panel, Scene

_MOST_CELLS = 1_600_000  # at a byte each, this keeps any view under 2 MB
_DB_STEP = 0.5
_DIFFERENCE_DB = 20
_SLICE_POINTS = 700


def pictures(scene: Scene, view: View, size: tuple[int, int], display: Display) -> dict[str, Any]:
    """Every panel at a byte a cell, with the colour scale."""
    levels = [panel.pieces for panel in scene.panels if panel.minus is None]
    top = colour_top(levels, view, pre_emphasis=display.pre_emphasis)
    floor = top - display.dynamic_range
    # Hidden panels still feed the readout, so they are sent too, but smaller.
    hidden = len(scene.panels) - 1 if display.layout == "fused" else 0
    shares = [0.5] * hidden + [1.0] * (len(scene.panels) - hidden)
    shrink = min(1, math.sqrt(_MOST_CELLS / (math.prod(size) * sum(share**2 for share in shares))))
    panels = []
    for index, (panel, share) in enumerate(zip(scene.panels, shares, strict=True)):
        width, height = (max(1, int(side * share * shrink)) for side in size)
        raster = _raster(
            panel, view, (width, height), scene.grid, floor, tilted=display.pre_emphasis
        )
        tilted = display.pre_emphasis and panel.minus is None
        lowest = math.ceil(raster.db.max()) - 255 * _DB_STEP
        codes = np.rint((raster.db - np.float32(lowest)) / np.float32(_DB_STEP)).clip(0, 255)
        panels.append(
            {
                "title": panel.title,
                "shown": index >= hidden,
                "isDifference": panel.minus is not None,
                "outlines": [asdict(outline) for outline in panel.outlines],
                "gap": int(panel.shows_cells and max(raster.db.shape) * 4 < max(size)),
                "shape": raster.db.shape,
                "x": raster.x,
                "y": raster.y,
                "lowest": lowest,
                "step": _DB_STEP,
                "tilt": emphasis(raster.freqs).round(1).tolist() if tilted else None,
                "codes": codes.astype(np.uint8).tobytes(),
            }
        )
    return {
        "panels": panels,
        "view": asdict(view),
        "mel": scene.grid == "mel",
        "stacked": display.layout == "stacked",
        "scale": {"min": floor, "max": top, "colors": _colors(COLORS[display.colors])},
        "differenceScale": {
            "min": -_DIFFERENCE_DB,
            "max": _DIFFERENCE_DB,
            "colors": _colors("berlin"),
        },
    }


def slices(scene: Scene, view: View, point: tuple[float, float]) -> list[dict[str, Any]]:
    """Each picture's spectrum and time slice through a point, from its own cells."""
    time, freq = point
    curves = []
    for panel in scene.panels:
        if panel.minus is not None:
            continue
        pieces = [piece for piece in panel.pieces if len(piece.times)]
        piece = min(pieces, key=lambda each: float(np.abs(each.times - time).min()))
        frame, row = int(nearest(piece.times, time)), int(nearest(piece.freqs, freq))
        column = piece.take(slice(None), slice(frame, frame + 1))
        line = join([each.take(slice(row, row + 1), slice(None)) for each in pieces])
        # Along its own axis, so that a coarse picture is drawn through its true points.
        grid = scene.grid if np.ptp(np.diff(piece.freqs)) > 1e-6 else "linear"
        spectrum = rasterise([column], view, (1, _SLICE_POINTS), grid)
        course = rasterise([line], view, (_SLICE_POINTS, 1), "linear")
        curves.append(
            {
                "title": panel.title,
                "spectrum": _curve(spectrum.freqs, spectrum.db[:, 0]),
                "course": _curve(course.times, course.db[0]),
            }
        )
    return curves


def _curve(x: Any, db: Any) -> dict[str, list[float]]:
    return {"x": x.round(7).tolist(), "db": db.astype(float).round(1).tolist()}


def _raster(
    panel: Panel, view: View, size: tuple[int, int], grid: Grid, floor: float, *, tilted: bool
) -> Raster:
    if panel.minus is None:
        return rasterise(panel.pieces, view, size, grid)

    def visible(pieces: Pieces) -> Raster:
        """Raised to the colours' floor: differences among invisible levels would drown the rest."""
        raster = rasterise(pieces, view, size, grid, fill=True)
        least = floor - emphasis(raster.freqs)[:, None] if tilted else floor
        return replace(raster, db=np.maximum(raster.db, least))

    first = visible(panel.pieces)
    return replace(first, db=(first.db - visible(panel.minus).db).clip(-63, 63))


@cache
def _colors(name: str) -> list[str]:
    import matplotlib  # slow to import

    rgb = matplotlib.colormaps[name](np.linspace(0, 1, 33), bytes=True)[:, :3]
    return ["#" + colour.tobytes().hex() for colour in rgb]
