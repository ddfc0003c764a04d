"""Measuring the selection for the page, from the picture on show where that is possible."""

from dataclasses import replace
from typing import Any

import numpy as np

from fusion_core import FusionError, Spectrogram
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.measurements import Contour, Measurement, measure_selection
from fusion_core.annotations.offset import offset_behind
from fusion_core.results import join
from fusion_core.runtime import pool
from fusion_core.text import window_title
from fusion_ui.computing.analysis import Analysis
from fusion_ui.labels.measuring import TOO_LONG, Measurer
from fusion_ui.parts.messages import Waiting
from fusion_ui.viewer.scene import Scene

_CONTOUR_DEPTH_DB = 30  # further below its top, a contour follows the noise
_CONTOUR_POINTS = 1000


def measure_selected(
    measurer: Measurer, request: dict[str, Any], analysis: Analysis, scene: Scene, waiting: Waiting
) -> Measurement | None:
    """Bring ``measurer.selected`` up to date with the edges that the browser has sent, if any.

    A selection that is a label comes with that label's channel.
    """
    try:
        mark = replace(Annotation(*request["selection"][:4]), channel=request.get("channel"))
    except (FusionError, TypeError, KeyError):
        measurer.selected = None
        return None
    last = measurer.selected
    if last and (last.annotation, last.annotation.channel) == (mark, mark.channel):
        return last
    is_on_show = measurer.channel_of(mark) == measurer.channel_of(Annotation(0, 0))
    picture = _picture_holding(mark, analysis, scene) if is_on_show else None
    found = measure_selection(picture, mark) if picture else None
    if found is None and mark.duration > analysis.widest_span():
        found = Measurement(mark, note=TOO_LONG)
    elif found is None or offset_behind(found, analysis.fuser) is not None:
        with waiting.during("Fusing"):
            (found,) = pool.run(
                lambda: measurer.measure([mark], waiting.record), on_wait=waiting.on_wait
            )
    if not is_on_show and not found.note:
        found = replace(found, note=f"on its own channel, {mark.channel}")
    measurer.selected = found
    return found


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
