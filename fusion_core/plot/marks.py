"""Labels over a panel: boxes, the edges of spans, points, and as much of their text as has room."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import Bbox

from fusion_core.annotations.annotation import Annotation
from fusion_core.plot.lettering import Lettering
from fusion_core.plot.raster import View

_POINTS = 8
_ROW, _PAD = 12.0, 2.0  # in points
_SPARE_ROWS = 3  # where a text's own place is taken
_WIDEST_TEXT = 120.0  # in points, unless what it names is wider
_TAG = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
# A dark line under a light one shows on any colour.
_OUTLINE = (((0, 0, 0, 0.6), 1.4), ((1, 1, 1, 1), 0.6))
_GUIDE = (((0, 0, 0, 0.25), 0.9), ((1, 1, 1, 0.45), 0.4))

Point = tuple[float, float]


def draw_marks(
    axes: Axes, marks: Sequence[Annotation], view: View, *, has_strips: bool = False
) -> None:
    """Draw the labels that are in view. Strips below hold the text of all but the boxes."""
    shown = sorted((mark for mark in marks if is_in(mark, view)), key=lambda mark: mark.start)
    own = [mark for mark in shown if mark.low is not None or not has_strips]
    guided = [mark for mark in shown if mark.low is None and has_strips]
    for group, looks in ((own, _OUTLINE), (guided, _GUIDE)):
        # Neighbours share an edge, which is drawn once.
        lines = list(dict.fromkeys(line for mark in group for line in _outline(mark, view)))
        for colour, width in looks if lines else ():
            collection = LineCollection(lines, colors=[colour], linewidths=width)
            axes.add_collection(collection, autolim=False)
    if texts := [mark for mark in own if mark.label.strip()]:
        _write(axes, texts, view)


def is_in(mark: Annotation, view: View) -> bool:
    """Whether any of a label is in view."""
    low, high = _band(mark, view)
    if mark.is_point:
        return view.start <= mark.start <= view.end and low <= high
    return mark.start < view.end and mark.end > view.start and low <= high


def _band(mark: Annotation, view: View) -> tuple[float, float]:
    if mark.low is None or mark.high is None:
        return view.low, view.high
    return max(mark.low, view.low), min(mark.high, view.high)


def _outline(mark: Annotation, view: View) -> list[tuple[Point, Point]]:
    low, high = _band(mark, view)
    sides = [((time, low), (time, high)) for time in (mark.start, mark.end)]
    edges = [freq for freq in (mark.low, mark.high) if freq is not None and low <= freq <= high]
    return sides + [((mark.start, freq), (mark.end, freq)) for freq in edges]


def _write(axes: Axes, marks: Sequence[Annotation], view: View) -> None:
    lettering = Lettering(_POINTS, "".join({char for mark in marks for char in mark.label}))
    per_pixel, to_data = 72 / axes.figure.dpi, axes.transData.inverted()
    panel = Bbox(axes.bbox.get_points() * per_pixel)
    tiers = list(dict.fromkeys(mark.tier for mark in marks if mark.low is None))
    rows = int(panel.height // _ROW)
    taken_until = [-np.inf] * rows  # marks come in order of time, so each row fills rightwards
    corners = [
        (min(max(time, view.start), view.end), _band(mark, view)[1])
        for mark in marks
        for time in (mark.start, mark.end)
    ]
    places = axes.transData.transform(np.reshape(corners, (-1, 2))) * per_pixel
    for mark, (left, y, right, _) in zip(marks, places.reshape(-1, 4).tolist(), strict=True):
        if mark.low is None:
            first, stride = tiers.index(mark.tier), len(tiers)
        else:  # just above its box
            first, stride = max(int((panel.y1 - y) // _ROW) - 1, 0), 1
        choices = range(first, rows, stride)[: 1 + _SPARE_ROWS]
        if not any(taken_until[row] <= left for row in choices):
            continue
        room = min(max(right - left, _WIDEST_TEXT), panel.width) - 2 * _PAD
        text = lettering.fitted(" ".join(mark.label.split()), room)
        width = lettering.width(text) + 2 * _PAD
        x = min(left, panel.x1 - width)
        row = next((row for row in choices if taken_until[row] <= x), None)
        if row is None:  # the right edge is reached, and measuring text is slow
            for full in choices:
                taken_until[full] = max(taken_until[full], left + _ROW)
            continue
        taken_until[row] = x + width
        middle = panel.y1 - (row + 0.5) * _ROW
        time, freq = to_data.transform([(x + _PAD) / per_pixel, middle / per_pixel])
        axes.text(
            time, freq, text, va="center", color="black", bbox=_TAG, clip_on=True, **lettering.style
        )
