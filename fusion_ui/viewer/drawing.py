"""A scene as the numbers that the browser draws: levels and colours."""

import math
from collections.abc import Callable, Hashable
from dataclasses import asdict, replace
from functools import cache, partial
from typing import Any

import numpy as np

from fusion_core import Display
from fusion_core.plot.colours import ColourScale, colour_scale
from fusion_core.plot.display import COLORS
from fusion_core.plot.raster import Pieces, Raster, View, emphasis, rasterise
from fusion_core.results import between
from fusion_core.settings import Grid
from fusion_ui.viewer.peaks import peaks
from fusion_ui.viewer.scene import Panel, Scene

_MOST_CELLS = 1_600_000  # at a byte each, this keeps any view under 2 MB
_DB_STEP = 0.5
_DIFFERENCE_DB = 20


# Returns what its function makes, or what one made earlier for an equal key.
GetOrMake = Callable[[Hashable, Callable[[], Any]], Any]


def pictures(
    scene: Scene,
    view: View,
    size: tuple[int, int],
    display: Display,
    *,
    with_peaks: bool = False,
    kept: GetOrMake = lambda _, make: make(),
) -> dict[str, Any]:
    """Every panel at a byte a cell, with the colour scale and, if asked for, its peaks."""
    keys = [panel.key or (scene.key, index) for index, panel in enumerate(scene.panels)]
    levels = {key: p.pieces for key, p in zip(keys, scene.panels, strict=True) if p.minus is None}
    deciding = tuple(key for key, pieces in levels.items() if _decides_colours(pieces, view))
    scale: ColourScale = kept(
        (deciding or tuple(levels), view, display),
        lambda: colour_scale(list(levels.values()), view, display),
    )
    # Hidden panels still feed the readout, so they are sent too, but smaller.
    hidden = len(scene.panels) - 1 if display.layout == "fused" else 0
    shares = [0.5] * hidden + [1.0] * (len(scene.panels) - hidden)
    shrink = min(1, math.sqrt(_MOST_CELLS / (math.prod(size) * sum(share**2 for share in shares))))
    panels = []
    for index, (panel, share) in enumerate(zip(scene.panels, shares, strict=True)):
        width, height = (max(1, int(side * share * shrink)) for side in size)
        look = view, (width, height), scene.grid, scale, display
        cells = kept((keys[index], look), partial(_cells, panel, *look))
        drawn = {
            "title": panel.title,
            "shown": index >= hidden,
            "isDifference": panel.minus is not None,
            "outlines": [asdict(outline) for outline in panel.outlines],
            "gap": int(panel.shows_cells and max(cells["shape"]) * 4 < max(size)),
            **cells,
        }
        if with_peaks and index >= hidden and panel.minus is None:
            drawn["peaks"] = peaks(panel.pieces, view, size, scale, tilted=display.pre_emphasis)
        panels.append(drawn)
    return {
        "panels": panels,
        "view": asdict(view),
        "grid": scene.grid,
        "stacked": display.layout == "stacked",
        "scale": {"min": scale.bottom, "max": scale.top, "colors": palette(COLORS[display.colors])},
        "differenceScale": {
            "min": -_DIFFERENCE_DB,
            "max": _DIFFERENCE_DB,
            "colors": palette("berlin"),
        },
    }


def _decides_colours(pieces: Pieces, view: View) -> bool:
    """Whether this is a single window with a frame in view. Only those count, if there are any."""
    frames = (between(piece.times, view.start, view.end) for piece in pieces)
    return bool(pieces[0].window) and any(each.stop > each.start for each in frames)


def _cells(
    panel: Panel,
    view: View,
    size: tuple[int, int],
    grid: Grid,
    scale: ColourScale,
    display: Display,
) -> dict[str, Any]:
    raster = _raster(panel, view, size, grid, scale, display)
    tilted = display.pre_emphasis and panel.minus is None
    return {"tilt": emphasis(raster.freqs).round(1).tolist() if tilted else None, **_coded(raster)}


def _raster(
    panel: Panel,
    view: View,
    size: tuple[int, int],
    grid: Grid,
    scale: ColourScale,
    display: Display,
) -> Raster:
    smooth = display.smooth and not panel.shows_cells
    draw = partial(rasterise, view=view, size=size, grid=grid, smooth=smooth, floor=scale.floor)
    if panel.minus is None:
        return draw(panel.pieces, fill=smooth)

    def visible(pieces: Pieces) -> Raster:
        """Raised to the darkest colour: differences among invisible levels would drown the rest."""
        raster = draw(pieces, fill=True)
        tilt = emphasis(raster.freqs)[:, None] if display.pre_emphasis else 0
        return replace(raster, db=np.maximum(raster.db, scale.bottom - tilt))

    first = visible(panel.pieces)
    return replace(first, db=(first.db - visible(panel.minus).db).clip(-63, 63))


def _coded(raster: Raster) -> dict[str, Any]:
    """A cell's level is ``lowest`` plus its code times ``step``."""
    lowest = math.ceil(raster.db.max()) - 255 * _DB_STEP
    codes = np.rint((raster.db - np.float32(lowest)) / np.float32(_DB_STEP)).clip(0, 255)
    return {
        "shape": raster.db.shape,
        "x": raster.x,
        "y": raster.y,
        "lowest": lowest,
        "step": _DB_STEP,
        "codes": codes.astype(np.uint8).tobytes(),
    }


@cache
def palette(name: str) -> bytes:
    """256 opaque colours as red, green, blue and alpha."""
    import matplotlib  # slow to import

    return matplotlib.colormaps[name](np.linspace(0, 1, 256), bytes=True).tobytes()
