"""The tracks over a figure's panels, and the pitch's own axis.

The viewer chooses and spans that axis by the same rules, in fusion_ui/tracks/assets/axis.js.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from fusion_core import checks
from fusion_core.plot.axes import set_pitch_axis
from fusion_core.plot.display import TRACK_COLORS
from fusion_core.plot.page import TEXT_POINTS, axis_inches
from fusion_core.plot.raster import View
from fusion_core.plot.track_lines import PITCH_EDGE
from fusion_core.results import between
from fusion_core.settings import Grid
from fusion_core.tracks.options import PITCH_AXES, PitchAxis
from fusion_core.tracks.pitch_range import PitchRange
from fusion_core.tracks.results import FormantTrack, PitchTrack, one_of_each
from fusion_core.transforms.scales import height_of

Track = PitchTrack | FormantTrack

_SQUEEZED = 1 / 3  # of a panel's height, below which the whole range of the pitch lies
_NARROW_RANGE = 8  # a highest pitch over a lowest: up to this, the range itself is the axis
_STRAYS = 0.02  # the share of frames at each end that may lie off the axis
_ROOM = 0.15  # in octaves, above and below the rest
_STEPS = 4  # in an octave, at which the axis may end
_LEAP = 1.3  # from one frame to the next: no glide, but another sound or another octave
_DOT_POINTS = (1.2, 3.0)
_AXIS_COLOUR = "#006f94"  # the pitch's, dark enough for text on white


@dataclass(frozen=True, eq=False)
class Overlay:
    """What lies over each panel. Its ``axis`` is never "auto"."""

    pitch: PitchTrack | None
    formants: FormantTrack | None
    axis: PitchAxis

    @classmethod
    def of(
        cls, tracks: Track | Sequence[Track], axis: PitchAxis, view: View, grid: Grid
    ) -> "Overlay":
        """The overlay for `save_figure`'s arguments."""
        checks.choice("pitch_axis", axis, PITCH_AXES)
        is_empty = isinstance(tracks, list | tuple) and not tracks
        pitch, formants = (None, None) if is_empty else one_of_each(tracks)
        if not pitch:
            axis = "picture"
        elif axis == "auto":
            axis = "hertz" if is_squeezed(pitch.pitch_range, view, grid) else "picture"
        return cls(pitch, formants, axis)

    def axis_inches(self, view: View) -> float:
        """The room that the pitch's own axis takes beside the panels."""
        if not self.pitch or self.axis == "picture":
            return 0.0
        return axis_inches(
            *limits_of(self.pitch, view), "log" if self.axis == "notes" else "linear"
        )

    def draw(self, axes: Axes, view: View, colors: str, *, names_axis: bool) -> None:
        """Draw on one panel. Only the last in a row names the pitch's axis."""
        pitch_colour, formant_colour = TRACK_COLORS[colors]
        if self.formants:
            points = axes.bbox.width * 72 / axes.figure.dpi
            inside = between(self.formants.times, view.start, view.end)
            size = np.clip(2 * points / max(inside.stop - inside.start, 1), *_DOT_POINTS)
            self.formants.plot(
                axes, color=formant_colour, markersize=size, markeredgewidth=size / 6
            )
        if not self.pitch:
            return
        if self.axis != "picture":
            axes = axes.twinx()
            set_pitch_axis(axes, *limits_of(self.pitch, view), in_notes=self.axis == "notes")
            axes.tick_params(right=names_axis, labelright=names_axis, labelsize=TEXT_POINTS)
            axes.tick_params(colors=_AXIS_COLOUR)
            axes.yaxis.label.set(color=_AXIS_COLOUR, visible=names_axis)
        line = {"color": pitch_colour, "path_effects": PITCH_EDGE, "label": "Pitch"}
        leaps = np.flatnonzero(np.abs(np.diff(np.log(self.pitch.freqs))) >= math.log(_LEAP)) + 1
        broken = (np.insert(each, leaps, np.nan) for each in (self.pitch.times, self.pitch.freqs))
        axes.plot(*broken, scalex=False, scaley=False, **line)  # type: ignore[arg-type]


def is_squeezed(found: PitchRange, view: View, grid: Grid) -> bool:
    """Whether the pitch would lie flat along the foot of the picture, or outside it."""
    if found.max_freq <= view.low or found.min_freq >= view.high:
        return True
    bottom, highest, top = height_of([view.low, found.max_freq, view.high], grid)
    return grid != "log" and bool(highest - bottom < _SQUEEZED * (top - bottom))


def limits_of(pitch: PitchTrack, view: View) -> tuple[float, float]:
    """The ends of the pitch's own axis: whole quarter octaves around the pitch in view."""
    found, freqs = pitch.pitch_range, pitch.freqs[between(pitch.times, view.start, view.end)]
    if np.isnan(freqs).all() or found.max_freq <= _NARROW_RANGE * found.min_freq:
        return found.min_freq, found.max_freq
    low, high = np.log2(np.nanquantile(freqs, [_STRAYS, 1 - _STRAYS], method="nearest"))
    first, last = math.floor(_STEPS * (low - _ROOM)), math.ceil(_STEPS * (high + _ROOM))
    return 2 ** (first / _STEPS), 2 ** (last / _STEPS)
