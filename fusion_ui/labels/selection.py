"""Measuring the selection for the page, from the picture on show where that is possible."""

from dataclasses import replace
from typing import Any

import numpy as np

from fusion_core import FusionError, Spectrogram
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.measurements import Contour, Measurement, measure_selection
from fusion_core.annotations.offset import offset_behind
from fusion_core.annotations.voice import with_voices
from fusion_core.results import join
from fusion_core.runtime import pool
from fusion_core.text import window_title
from fusion_ui.computing.analysis import Analysis
from fusion_ui.labels.measuring import TOO_LONG, Measurer
from fusion_ui.parts.messages import Waiting, in_our_words
from fusion_ui.tracks import MOST_BLOCKS
from fusion_ui.viewer.scene import Scene

_CONTOUR_DEPTH_DB = 30  # further below its top, a contour follows the noise
_CONTOUR_POINTS = 1000
_HIGHEST_HARMONIC = 8  # a box that begins above it is about another sound than the pitch


def measure_selected(
    measurer: Measurer, request: dict[str, Any], analysis: Analysis, scene: Scene, waiting: Waiting
) -> Measurement | None:
    """Bring ``measurer.selected`` up to date with the edges that the browser has sent, if any.

    A selection that is a label comes with that label's channel. Its voice is measured if a track
    or its contour is on show.
    """
    try:
        mark = replace(Annotation(*request["selection"][:4]), channel=request.get("channel"))
    except (FusionError, TypeError, KeyError):
        measurer.selected = None
        return None
    found = measurer.selected
    if not found or (found.annotation, found.annotation.channel) != (mark, mark.channel):
        found = measurer.selected = _measured(measurer, mark, analysis, scene, waiting)
    if not found.voice and (measurer.tracks.wants_any or request.get("contour") is True):
        found = measurer.selected = _with_voice(found, measurer, waiting)
    return found


def _with_voice(found: Measurement, measurer: Measurer, waiting: Waiting) -> Measurement:
    mark = found.annotation

    def measure() -> Measurement:
        tracker = measurer.tracker(measurer.channel_of(mark))
        if not tracker or mark.duration > MOST_BLOCKS["pitch"] * tracker.block_seconds("pitch"):
            return replace(found, note=found.note or TOO_LONG)
        return with_voices([found], lambda _: tracker, waiting.record)[0]

    try:
        with waiting.during("Tracking"):
            return pool.run(measure, on_wait=waiting.on_wait)
    except FusionError as error:  # a range that suits another sound must not take the pictures away
        return replace(found, note=in_our_words(error))


def _measured(
    measurer: Measurer, mark: Annotation, analysis: Analysis, scene: Scene, waiting: Waiting
) -> Measurement:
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
    return found


def drawn_contour(contour: Contour, low: float | None = None) -> dict[str, Any]:
    """The contour of a selection that begins at ``low`` hertz, thinned to what a screen can show.

    It is the pitch if the sound is mostly voiced, and otherwise the peak. The peak's line breaks
    where it is faint, and where it leaps to another component.
    """
    if len(contour.times) < 2:
        return {"times": [], "freqs": [], "isPitch": False}
    stride, step = len(contour.times) // _CONTOUR_POINTS + 1, contour.times[1] - contour.times[0]
    is_strong = contour.levels >= contour.levels.max() - _CONTOUR_DEPTH_DB
    freqs, is_pitch = np.where(is_strong, contour.freqs, np.nan), False
    if contour.pitches is not None:
        is_pitch = bool(np.mean(contour.pitches[is_strong] * _HIGHEST_HARMONIC > (low or 0)) >= 0.5)
        freqs = contour.pitches if is_pitch else freqs
    times, freqs = contour.times[::stride], freqs[::stride]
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
        "isPitch": is_pitch,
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
