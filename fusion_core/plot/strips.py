"""Tiers as strips under a panel, each with its boundaries and as much text as has room."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.tiers import Strip, strips
from fusion_core.errors import LimitError
from fusion_core.plot.lettering import Lettering
from fusion_core.plot.marks import is_in
from fusion_core.plot.raster import View

_POINTS = (8, 6)  # a text is set smaller before it is cut short
_PAD = 0.5  # in points
_NARROWEST = 3.0  # in points, of any letter
_FILL, _LINE = "0.94", "0.25"


def strips_in(labels: LabelDocument, view: View, most: int) -> list[Strip]:
    """The tiers of the spans and points in view, or none if there are more than ``most``."""
    marks = (mark for mark in labels if mark.low is None and is_in(mark, view))
    try:
        found = strips(LabelDocument(marks, labels.layout))
    except LimitError:
        return []
    if len(found) > most:
        found = [strip for strip in found if strip.marks]
    return found if len(found) <= most else []


def draw_strips(axes: Axes, tiers: Sequence[Strip], view: View, name_room: float) -> None:
    """Fill ``axes``, whose time axis is the panel's. ``name_room`` is in points; 0 shows none."""
    axes.set(ylim=(len(tiers), 0), yticks=[])
    axes.spines[["top", "right", "left"]].set_visible(False)
    fills, lines = [], []
    for row, (tier, marks) in enumerate(tiers):
        spans = [(mark.start, mark.end) for mark in marks if not mark.is_point]
        fills += [[(a, row), (b, row), (b, row + 1), (a, row + 1)] for a, b in spans]
        edges = {*tier.boundaries, *(edge for mark in marks for edge in (mark.start, mark.end))}
        lines += [[(edge, row), (edge, row + 1)] for edge in sorted(edges)]
        lines.append([(view.start, row), (view.end, row)])
        _write(axes, marks, row, view)
        if name_room:
            _name(axes, tier.name, row, name_room)
    axes.add_collection(PolyCollection(fills, facecolors=_FILL, linewidths=0), autolim=False)
    axes.add_collection(LineCollection(lines, colors=_LINE, linewidths=0.6), autolim=False)


def _name(axes: Axes, name: str, row: int, room: float) -> None:
    lettering = Lettering(_POINTS[0], name)
    axes.annotate(
        lettering.fitted(name, room),
        (0, row + 0.5),
        xytext=(-4, 0),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        ha="right",
        va="center",
        **lettering.style,
    )


def _write(axes: Axes, marks: Sequence[Annotation], row: int, view: View) -> None:
    sample = "".join({char for mark in marks for char in mark.label})
    large, small = (Lettering(points, sample) for points in _POINTS)
    per_second = axes.bbox.width * 72 / axes.figure.dpi / (view.end - view.start)
    for mark, first, last in _places(marks, view):
        room, text = (last - first) * per_second - 2 * _PAD, " ".join(mark.label.split())
        if not text or room < _NARROWEST:
            continue
        lettering = large if large.fitted(text, room) == large.fitted(text, 1e9) else small
        if (text := lettering.fitted(text, room)) == "…":
            continue
        half = (lettering.width(text) / 2 + _PAD) / per_second
        middle = (max(mark.start, view.start) + min(mark.end, view.end)) / 2
        is_over_line = 2 * (half - _PAD / per_second) > mark.duration
        axes.text(
            min(max(middle, first + half), last - half),
            row + 0.5,
            text,
            ha="center",
            va="center_baseline",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0} if is_over_line else None,
            clip_on=True,
            **lettering.style,
        )


def _places(marks: Sequence[Annotation], view: View) -> Iterator[tuple[Annotation, float, float]]:
    """Each label with the seconds that its text may take: its own, and half of each gap."""
    for at, mark in enumerate(marks):
        first = (marks[at - 1].end + mark.start) / 2 if at else view.start
        last = (mark.end + marks[at + 1].start) / 2 if at + 1 < len(marks) else view.end
        yield mark, max(first, view.start), min(last, view.end)
