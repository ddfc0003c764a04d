"""Measuring for the page: from the picture on show where possible, and a little at each run."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fusion_core import FusionError, Spectrogram
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.measurements import Contour, Measurement, measure_selection
from fusion_core.annotations.measuring import measure_annotations
from fusion_core.annotations.size import MOST_LABELS
from fusion_core.results import join
from fusion_core.runtime import pool
from fusion_core.text import window_title
from fusion_ui.computing.analysis import Analysis
from fusion_ui.parts.messages import Waiting
from fusion_ui.viewer.scene import Scene

Edges = tuple[float, float, float | None, float | None]

_NUMBERS = ("peak_freq", "peak_level", "centre_freq", "duration_90", "bandwidth_90")
_TOO_LONG = "too long to measure at once: label it, and save the measurements"
_BATCHES_PER_VIEW = 4  # a batch holds up the picture, so it is a part of the widest view's work
_MOST_IN_BATCH = 2000
_CONTOUR_DEPTH_DB = 30  # further below its top, a contour follows the noise
_CONTOUR_POINTS = 1000


class Measurer:
    """What has been measured of one sound, under the present settings."""

    def __init__(self) -> None:
        self._key: Hashable = None
        self._known: dict[Edges, Measurement] = {}  # without their contours
        self.selected: Measurement | None = None

    def turned_to(self, key: Hashable) -> "Measurer":
        """This object, which has forgotten its numbers if they were for another analysis."""
        if key != self._key or len(self._known) > 2 * MOST_LABELS:
            self._key, self._known, self.selected = key, {}, None
        return self

    def measure_selected(
        self, edges: Any, analysis: Analysis, scene: Scene, waiting: Waiting
    ) -> None:
        """Bring `selected` up to date with the edges that the browser has sent, if any."""
        try:
            mark = Annotation(*edges[:4])
        except (FusionError, TypeError, KeyError):
            self.selected = None
            return
        if self.selected and self.selected.annotation == mark:
            return
        if picture := _picture_holding(mark, analysis, scene):
            self.selected = measure_selection(picture, mark)
        elif mark.duration > analysis.widest_span():
            self.selected = Measurement(mark, note=_TOO_LONG)
        else:
            (self.selected,) = _measured([mark], analysis, waiting)

    def advance(self, marks: Sequence[Annotation], analysis: Analysis, waiting: Waiting) -> float:
        """Measure a batch of those that are still unknown, and return the share that is known."""
        missing = {_edges(mark): mark for mark in marks if _edges(mark) not in self._known}
        if batch := _batch(missing.values(), analysis):
            for found in _measured(batch, analysis, waiting):
                self._known[_edges(found.annotation)] = replace(found, contour=Contour())
        return sum(_edges(mark) in self._known for mark in marks) / len(marks) if marks else 1.0

    def known(self, mark: Annotation) -> Measurement | None:
        """A label's measurement, if `advance` has come to it."""
        found = self._known.get(_edges(mark))
        return found and replace(found, annotation=mark)

    def rows(
        self, labels: dict[int, Annotation], analysis: Analysis, waiting: Waiting
    ) -> dict[int, dict[str, Any]]:
        """The numbers for the table's rows, by id. Some may have to wait for the next run."""
        if not labels:
            return {}
        widest = analysis.widest_span()
        self.advance(
            [mark for mark in labels.values() if mark.duration <= widest], analysis, waiting
        )
        found = {
            id: self.known(mark) or (mark.duration > widest and Measurement(mark, note=_TOO_LONG))
            for id, mark in labels.items()
        }
        return {id: numbers_of(each) for id, each in found.items() if each}


def numbers_of(found: Measurement) -> dict[str, Any]:
    """What the page shows of a measurement, with the edges that it is for."""
    numbers = {name: getattr(found, name) for name in _NUMBERS}
    return {**numbers, "note": found.note, "edges": _edges(found.annotation)}


def drawn_contour(contour: Contour) -> dict[str, list[float | None]]:
    """A contour for the viewer, thinned to what a screen can show.

    The line breaks where it is faint, and where the peak leaps to another component.
    """
    if len(contour.times) < 2:
        return {"times": [], "freqs": []}
    stride, step = len(contour.times) // _CONTOUR_POINTS + 1, contour.times[1] - contour.times[0]
    is_strong = contour.levels >= contour.levels.max() - _CONTOUR_DEPTH_DB
    times, freqs = contour.times[::stride], np.where(is_strong, contour.freqs, np.nan)[::stride]
    # No glide that the frames can follow moves by more than 1 / step hertz from one to the next.
    breaks = np.flatnonzero(~(np.abs(np.diff(freqs)) <= stride / step)) + 1
    points: list[tuple[float, float | None]] = []
    for run in np.split(np.column_stack([times, freqs]), breaks):
        if not np.isnan(run[0, 1]):
            # Half a frame at each end keeps a lone point visible.
            before, after = run[0] - (step / 2, 0), run[-1] + (step / 2, 0)
            points += [*map(tuple, [before, *run, after]), (after[0], None)]
    return {
        "times": [round(float(time), 9) for time, _ in points],
        "freqs": [freq and round(float(freq), 4) for _, freq in points],
    }


def _edges(mark: Annotation) -> Edges:
    return mark.start, mark.end, mark.low, mark.high


def _measured(marks: list[Annotation], analysis: Analysis, waiting: Waiting) -> list[Measurement]:
    fuser = analysis.fuser

    def measure() -> list[Measurement]:
        rate, settings = fuser.grids.sample_rate, fuser.settings
        return measure_annotations(
            fuser.signal, rate, marks, settings=settings, progress=waiting.record
        )

    with waiting.during("Fusing"):
        return pool.run(measure, on_wait=waiting.on_wait)


def _batch(marks: Iterable[Annotation], analysis: Analysis) -> list[Annotation]:
    """The earliest labels, as many as can be measured without a long wait."""
    grids, batch = analysis.fuser.grids, []
    margins = 2 * grids.margin_frames * grids.step / grids.sample_rate
    seconds, reached = analysis.widest_span() / _BATCHES_PER_VIEW, -np.inf
    for mark in sorted(marks, key=lambda mark: mark.start)[:_MOST_IN_BATCH]:
        batch.append(mark)
        seconds -= min(mark.duration + margins, max(mark.end - reached, 0))
        reached = max(reached, mark.end)
        if seconds <= 0:
            break
    return batch


def _picture_holding(mark: Annotation, analysis: Analysis, scene: Scene) -> Spectrogram | None:
    """The part of the fused picture on show that is around the selection, if it has all of it."""
    panel, grids = scene.panels[-1], analysis.fuser.grids
    if panel.title != window_title(None) or panel.minus or not panel.pieces:
        return None
    step, freqs = grids.step / grids.sample_rate, grids.freqs
    picture = join(
        [piece.crop(mark.start - 2 * step, mark.end + 2 * step) for piece in panel.pieces]
    )
    low, high = (freqs[0], freqs[-1]) if mark.low is None else (mark.low, mark.high)
    times, rows = picture.times, picture.freqs
    has_span = len(times) > 1 and times[0] <= mark.start and mark.end <= times[-1]
    return picture if has_span and len(rows) and rows[0] <= low and high <= rows[-1] else None
