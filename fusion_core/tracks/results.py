"""The tracks that the library returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fusion_core.errors import SettingsError
from fusion_core.results import Axis, nearest
from fusion_core.tracks.pitch_range import PitchRange

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class PitchTrack:
    """The pitch over time, from `track_pitch`.

    Attributes:
        times: Evenly spaced seconds. They are whole multiples of their step.
        freqs: The pitch in hertz, or NaN where the sound is unvoiced.
        confidence: From 0 to 1: how clearly each frame by itself shows a pitch.
        pitch_range: Where the pitch was looked for.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> pitch = fc.track_pitch(np.sin(2 * np.pi * 220 * np.arange(8000) / 8000), 8000)
        >>> round(float(np.nanmedian(pitch.freqs)))
        220
    """

    times: Axis
    freqs: Axis
    confidence: Axis
    pitch_range: PitchRange

    def __repr__(self) -> str:
        voiced = self.freqs[~np.isnan(self.freqs)]
        found = "unvoiced"
        if len(voiced):
            found = f"{len(voiced) / len(self.freqs):.0%} voiced, median {_median(voiced)} Hz"
        return f"<PitchTrack: {_extent(self.times)}, {found}>"

    def at(self, times: ArrayLike) -> Axis:
        """The pitch at any times, interpolated between frames.

        Args:
            times: In seconds.

        Returns:
            Hertz, or NaN where the nearest frame is unvoiced or the track has ended.
        """
        return interpolated(self.times, self.freqs, times)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw it with Matplotlib, as a line with gaps where the sound is unvoiced.

        Args:
            ax: Where to draw, such as what `Spectrogram.plot` returns. None makes a new figure.
            **style: For Matplotlib's ``plot``, such as ``color``.

        Returns:
            The axes, in seconds and hertz.
        """
        from fusion_core.plot.track_lines import plot_pitch

        return plot_pitch(self.times, self.freqs, ax, style)


@dataclass(frozen=True, eq=False, repr=False)
class FormantTrack:
    """The first four formants over time, from `track_formants`.

    Attributes:
        times: Evenly spaced seconds. They are whole multiples of their step.
        freqs: F1 to F4 in hertz, as ``[formant, time]``. NaN where the sound is unvoiced, or
            where that formant lies above the recording's band.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> fc.track_formants(np.zeros(8000), 8000).freqs.shape
        (4, 101)
    """

    times: Axis
    freqs: Axis

    def __repr__(self) -> str:
        found = [_median(row) for row in self.freqs if not np.isnan(row).all()]
        medians = f"medians {', '.join(found)} Hz" if found else "none found"
        return f"<FormantTrack: {_extent(self.times)}, {medians}>"

    def at(self, times: ArrayLike) -> Axis:
        """The formants at any times, interpolated between frames.

        Args:
            times: In seconds.

        Returns:
            Hertz as ``[formant, time]``, or NaN where the nearest frame has none.
        """
        return np.array([interpolated(self.times, row, times) for row in self.freqs])

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw it with Matplotlib, as a row of dots for each formant.

        Args:
            ax: Where to draw, such as what `Spectrogram.plot` returns. None makes a new figure.
            **style: For Matplotlib's ``plot``, such as ``color``.

        Returns:
            The axes, in seconds and hertz.
        """
        from fusion_core.plot.track_lines import plot_formants

        return plot_formants(self.times, self.freqs, ax, style)


def one_of_each(tracks: object) -> tuple[PitchTrack | None, FormantTrack | None]:
    """The pitch and the formants among a caller's tracks."""
    given = list(tracks) if isinstance(tracks, list | tuple) else [tracks]
    pitch = next((each for each in given if isinstance(each, PitchTrack)), None)
    formants = next((each for each in given if isinstance(each, FormantTrack)), None)
    if not given or len(given) != bool(pitch) + bool(formants):
        raise SettingsError(
            "These are not tracks that go together. Give what track_pitch or track_formants "
            "returns, or a list with one of each."
        )
    return pitch, formants


def interpolated(axis: Axis, values: Axis, times: ArrayLike) -> Axis:
    """A track's values at ``times``. Beside a gap it is the nearest frame's, and beyond it NaN."""
    times = np.asarray(times, np.float64)
    index, between = nearest(axis, times), np.interp(times, axis, values)
    found = np.where(np.isnan(between), values[index], between)
    step = axis[1] - axis[0] if len(axis) > 1 else np.inf
    return np.where(np.abs(axis[index] - times) <= step, found, np.nan)[()]


def _extent(times: Axis) -> str:
    if len(times) == 1:
        return f"1 frame at {times[0]:g} s"
    return f"{len(times):,} frames, {times[0]:g} to {times[-1]:g} s" if len(times) else "no frames"


def _median(freqs: Axis) -> str:
    return f"{float(f'{np.nanmedian(freqs):.4g}'):g}"
