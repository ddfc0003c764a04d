"""Pitch and formants on Matplotlib axes, by themselves or over a picture."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from fusion_core.errors import SettingsError
from fusion_core.plot.display import TRACK_COLORS
from fusion_core.results import Axis

PITCH_COLOUR, FORMANT_COLOUR = TRACK_COLORS["grey"]  # which also show on plain white
PITCH_EDGE = [withStroke(linewidth=3, foreground="black")]  # keeps it readable on any colour map

_INCHES = (7.0, 3.0)


def plot_pitch(times: Axis, freqs: Axis, axes: Axes | None, style: dict[str, Any]) -> Axes:
    """See `PitchTrack.plot`."""
    axes = _prepared(axes, times, "Pitch (Hz)")
    is_over_picture = bool(axes.images)
    (line,) = axes.plot(times, freqs, label="Pitch", scalex=False, scaley=not is_over_picture)
    if is_over_picture:
        line.set(color=PITCH_COLOUR, path_effects=PITCH_EDGE)
    line.set(**style)
    return axes


def plot_formants(times: Axis, freqs: Axis, axes: Axes | None, style: dict[str, Any]) -> Axes:
    """See `FormantTrack.plot`."""
    axes = _prepared(axes, times, "Frequency (Hz)")
    is_over_picture = bool(axes.images)
    for number, row in enumerate(freqs, 1):
        (dots,) = axes.plot(times, row, "o", scalex=False, scaley=not is_over_picture)
        dots.set(label=f"F{number}", markersize=3)
        if is_over_picture:
            dots.set(color=FORMANT_COLOUR, markeredgecolor="black", markeredgewidth=0.4)
        dots.set(**style)
    return axes


def _prepared(axes: Axes | None, times: Axis, y_label: str) -> Axes:
    """The axes to draw on. Empty ones get their labels, and room for the unvoiced ends."""
    if not isinstance(axes, Axes | None):
        raise SettingsError(f"ax is a {type(axes).__name__}. Give one Matplotlib Axes.")
    if axes is None:
        from matplotlib import pyplot  # chooses a backend, which drawing on given axes must not

        axes = pyplot.figure(figsize=_INCHES, layout="constrained").add_subplot()
    if not axes.has_data():
        axes.set(xlabel=axes.get_xlabel() or "Time (s)", ylabel=axes.get_ylabel() or y_label)
    if len(times) and not axes.images:
        axes.update_datalim([(times[0], 0), (times[-1], 0)], updatey=False)
        axes.autoscale_view(scaley=False)
    return axes
