"""The measurements of a selection, as Raven defines them.

A selection holds the picture's points whose centres lie in it, or the nearest if none does.
Every result here is the time or the frequency of such a point. `fine_peak` goes between them.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fusion_core.annotations.annotation import Annotation
from fusion_core.errors import SettingsError
from fusion_core.results import SILENCE_DB, Axis, Spectrogram, between, nearest
from fusion_core.settings import Settings


@dataclass(frozen=True, eq=False)
class Contour:
    """The peak of each frame of a selection.

    Attributes:
        times: In seconds.
        freqs: In hertz; NaN for a silent frame.
        levels: In decibels, where a steady full-scale sine reads 0.
        pitches: The pitch in hertz, or NaN where unvoiced. None unless the `Voice` was measured.
    """

    times: Axis = field(default_factory=lambda: np.empty(0))
    freqs: Axis = field(default_factory=lambda: np.empty(0))
    levels: Axis = field(default_factory=lambda: np.empty(0))
    pitches: Axis | None = None


@dataclass(frozen=True)
class Voice:
    """The pitch, formants and intensity of a selection's span. What it does not have is None.

    Attributes:
        pitch_median: Of its voiced frames, in hertz.
        pitch_min: The lowest of them.
        pitch_max: The highest.
        voiced_share: The share of its frames that have a pitch, from 0 to 1.
        intensity: Its mean power in decibels on Praat's scale, where a full-scale sine reads 91.
        formants: F1 to F4 at its middle, in hertz. Empty unless they were asked for.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> tone = np.sin(2 * np.pi * 220 * np.arange(8000) / 8000)
        >>> (row,) = fc.measure_annotations(tone, 8000, [fc.Annotation(0.2, 0.8)], pitch=True)
        >>> round(row.voice.pitch_median), row.voice.voiced_share, round(row.voice.intensity)
        (220, 1.0, 91)
    """

    pitch_median: float | None = None
    pitch_min: float | None = None
    pitch_max: float | None = None
    voiced_share: float | None = None
    intensity: float | None = None
    formants: tuple[float | None, ...] = ()


@dataclass(frozen=True, eq=False)
class Measurement:
    """What a selection holds, in seconds, hertz and decibels. Without sound, each number is None.

    Attributes:
        annotation: The selection.
        peak_freq: The frequency of the strongest point; the lowest, in a tie. A DC offset is
            passed over.
        peak_time: Its time.
        peak_level: Its level, where a steady full-scale sine reads 0.
        centre_freq: The lowest frequency at which the energy, summed upwards, exceeds half.
        freq_5: The same for 5% of the energy.
        freq_95: The same for 95%.
        time_5: The first time at which the energy, summed from the start, exceeds 5%.
        time_95: The same for 95%.
        contour: The peak frequency of each frame.
        note: Why there are no numbers, or that they are of only part of the selection; or "".
        fine_peak_freq: The frequency of the sine that best fits the samples at the peak. This and
            the fields below need the samples, so `measure_selection` leaves them empty.
        fine_level: That sine's level, which does not depend on where it lies between two rows.
        channel: The channel that was measured, counted from 1. None is the mean of several.
        settings: How the picture was fused.
        file: The recording's name for `save_measurements`, if the caller has given it.
        voice: The pitch, the formants and the intensity, if they were asked for.
    """

    annotation: Annotation
    peak_freq: float | None = None
    peak_time: float | None = None
    peak_level: float | None = None
    centre_freq: float | None = None
    freq_5: float | None = None
    freq_95: float | None = None
    time_5: float | None = None
    time_95: float | None = None
    contour: Contour = field(default_factory=Contour, repr=False)
    note: str = ""
    fine_peak_freq: float | None = None
    fine_level: float | None = None
    channel: int | None = None
    settings: Settings | None = field(default=None, repr=False)
    file: str = ""
    voice: Voice | None = None

    @property
    def duration_90(self) -> float | None:
        """The seconds from `time_5` to `time_95`."""
        return None if self.time_5 is None or self.time_95 is None else self.time_95 - self.time_5

    @property
    def bandwidth_90(self) -> float | None:
        """The hertz from `freq_5` to `freq_95`."""
        return None if self.freq_5 is None or self.freq_95 is None else self.freq_95 - self.freq_5

    @property
    def is_empty(self) -> bool:
        """Whether there was nothing to measure. `note` says why."""
        return self.peak_freq is None


def measure_selection(picture: Spectrogram, selection: Annotation) -> Measurement:
    """Measure a point, a span or a box on a picture.

    Args:
        picture: Any spectrogram, such as ``result.fused``.
        selection: One without a band takes all of the picture's frequencies.

    Returns:
        The peak, the centre frequency, the 90% duration and bandwidth, and the peak's contour.

    Raises:
        FusionError: If the selection lies outside the picture.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> tone = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(8000) / 8000)
        >>> found = measure_selection(fc.fuse(tone, 8000).fused, Annotation(0.25, 0.75))
        >>> found.peak_freq, round(found.duration_90, 2)
        (1000.0, 0.45)
    """
    if not isinstance(picture, Spectrogram) or not isinstance(selection, Annotation):
        raise SettingsError(
            f"These are a {type(picture).__name__} and a {type(selection).__name__}. "
            "Give a Spectrogram, such as result.fused, and one Annotation."
        )
    rows = points_within(picture.freqs, selection.low, selection.high)
    frames = points_within(picture.times, selection.start, selection.end)
    for points, axis, unit in ((frames, picture.times, "s"), (rows, picture.freqs, "Hz")):
        if not points:
            extent = f"reaches from {axis[0]:g} to {axis[-1]:g} {unit}" if len(axis) else "is empty"
            raise SettingsError(
                f"The selection lies outside the picture, which {extent}. Fuse the part it is in."
            )
    tally = Tally()
    tally.add(picture.take(slice(rows.start, rows.stop), slice(frames.start, frames.stop)))
    return tally.measurement(selection, overhang(selection, picture.times, picture.freqs))


def points_within(axis: Axis, first: float | None, last: float | None) -> range:
    """The points of ``axis`` that a selection from ``first`` to ``last`` holds, if any."""
    inside = between(axis, first, last)
    if inside.stop > inside.start or first is None or last is None or not len(axis):
        return range(inside.start, inside.stop)
    lowest, highest = _reach(axis)
    if last < lowest or first > highest:
        return range(0)
    point = int(nearest(axis, (first + last) / 2))
    return range(point, point + 1)


def overhang(selection: Annotation, times: Axis, freqs: Axis) -> str:
    """The note for a selection that reaches beyond a picture with these axes, or ""."""
    (start, end), (low, high) = _reach(times), _reach(freqs)
    if selection.start < start or selection.end > end:
        return "partly outside the time span"
    if selection.low is None or selection.high is None:
        return ""
    is_inside = selection.low >= low and selection.high <= high
    return "" if is_inside else "partly outside the frequency range"


class Tally:
    """Sums over consecutive stretches of a selection, so that a long one is never held whole."""

    def __init__(self) -> None:
        self._freqs: Axis = np.empty(0)
        self._row_energy: NDArray[np.float64] = np.zeros(1)
        self._frame_energies: list[NDArray[np.float64]] = []
        self._contours: list[Contour] = []

    def add(self, stretch: Spectrogram) -> None:
        """Count the next frames, cut to the selection's band."""
        self._freqs = stretch.freqs
        self._row_energy = self._row_energy + stretch.power.sum(axis=1, dtype=np.float64)
        self._frame_energies.append(stretch.power.sum(axis=0, dtype=np.float64))
        # The peak is judged by level, as it is drawn: on a mel or log grid, rows differ in scale.
        level = stretch.power / np.asarray(stretch.full_scale, np.float32).reshape(-1, 1)
        if stretch.freqs[0] == 0 and len(level) > 1:
            _clear_offset(level)
        peaks = level.max(axis=0).astype(np.float64)
        decibels = 10 * np.log10(np.maximum(peaks, 10 ** (SILENCE_DB / 10)))
        freqs = np.where(decibels > SILENCE_DB, stretch.freqs[level.argmax(axis=0)], np.nan)
        self._contours.append(Contour(stretch.times.copy(), freqs, decibels))

    def measurement(self, selection: Annotation, note: str) -> Measurement:
        """The measurements of all that was added."""
        times = np.concatenate([part.times for part in self._contours])
        freqs = np.concatenate([part.freqs for part in self._contours])
        levels = np.concatenate([part.levels for part in self._contours])
        contour = Contour(times, freqs, levels)
        if np.isnan(freqs).all():
            return Measurement(selection, contour=contour, note="silent")
        strongest = np.flatnonzero(levels == levels.max())
        peak = strongest[freqs[strongest].argmin()]
        frame_energy = np.concatenate(self._frame_energies)
        return Measurement(
            selection,
            peak_freq=float(freqs[peak]),
            peak_time=float(times[peak]),
            peak_level=float(levels[peak]),
            centre_freq=_exceeding(0.5, self._row_energy, self._freqs),
            freq_5=_exceeding(0.05, self._row_energy, self._freqs),
            freq_95=_exceeding(0.95, self._row_energy, self._freqs),
            time_5=_exceeding(0.05, frame_energy, times),
            time_95=_exceeding(0.95, frame_energy, times),
            contour=contour,
            note=note,
        )


def _clear_offset(level: NDArray[np.float32]) -> None:
    """In each frame whose strongest point is at 0 Hz, clear that lobe down to its foot."""
    frames = np.flatnonzero(level.argmax(axis=0) == 0)
    # Where nothing rises again, as in a click, only the first row goes.
    feet = (np.diff(level[:, frames], axis=0) > 0).argmax(axis=0)
    level[:, frames] *= np.arange(len(level))[:, None] > feet


def _exceeding(share: float, energy: NDArray[np.float64], axis: Axis) -> float:
    """The first point at which the summed energy exceeds this share of all of it."""
    summed = np.cumsum(energy)
    return float(axis[np.searchsorted(summed, share * summed[-1], "right")])


def _reach(axis: Axis) -> tuple[float, float]:
    """An axis's ends, moved out by a step, since a cut picture stops short of what was asked."""
    if len(axis) < 2:
        return float(axis[0]), float(axis[0])
    return float(2 * axis[0] - axis[1]), float(2 * axis[-1] - axis[-2])
