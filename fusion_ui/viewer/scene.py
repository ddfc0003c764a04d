"""What a page asks the viewer to draw."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fusion_core.plot.raster import Pieces, View
from fusion_core.settings import Grid


@dataclass(frozen=True, eq=False)
class Panel:
    """One heatmap, from consecutive pieces of a picture.

    Attributes:
        minus: Show the difference from this picture, in dB.
        outlines: Rectangles to draw over it.
        shows_cells: Leave a gap between the cells, so that the grid can be seen.
        key: Equal for panels of one recording with the same picture, which is then drawn once
            for all their scenes. None leaves that to the scene's key.
    """

    title: str
    pieces: Pieces
    minus: Pieces | None = None
    outlines: tuple[View, ...] = ()
    shows_cells: bool = False
    key: Hashable = None


@dataclass(frozen=True, eq=False)
class Scene:
    """Panels on linked axes.

    Attributes:
        key: Equal for scenes that look the same in the same view.
        fusable_span: Where the view is too wide to fuse, the seconds that would fit.
    """

    key: Hashable
    panels: tuple[Panel, ...]
    grid: Grid = "linear"
    notice: str = ""
    fusable_span: float | None = None


@dataclass(frozen=True, eq=False)
class Addon:
    """A script that extends the viewer in the browser. See docs/development/viewer.md.

    Attributes:
        script: An ES module. Its whole folder is served.
        data: What its ``receive`` gets: anything that JSON holds, and byte strings.
    """

    script: Path
    data: Any
