"""The pictures that the library returns. Arrays are ``[frequency, time]``."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion_core.errors import SettingsError
from fusion_core.settings import Settings

Power = NDArray[np.float32]
Axis = NDArray[np.floating[Any]]  # float64

SILENCE_DB = -200.0


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Power on a time-frequency grid.

    Attributes:
        power: Raw ``|STFT|²``, or its fusion, as ``[frequency, time]``.
        freqs: Rising frequencies in hertz.
        times: Rising frame centres in seconds.
        window: The window's length in seconds, or None for a picture made from several.
        full_scale: The power that a steady sine of amplitude 1 reads: one value, or one a row.
    """

    power: Power
    freqs: Axis
    times: Axis
    window: float | None = None
    full_scale: float | Axis = 1.0

    def to_db(self) -> Power:
        """Finite decibels, where a steady full-scale sine reads 0 and silence `SILENCE_DB`."""
        level = self.power / np.asarray(self.full_scale, np.float32).reshape(-1, 1)
        np.maximum(level, np.float32(10 ** (SILENCE_DB / 10)), out=level)
        np.log10(level, out=level)
        level *= 10
        return level

    def crop(
        self,
        start: float | None = None,
        end: float | None = None,
        min_freq: float | None = None,
        max_freq: float | None = None,
    ) -> "Spectrogram":
        """A view of the points within these bounds, inclusive. None leaves a side open."""
        return self.take(between(self.freqs, min_freq, max_freq), between(self.times, start, end))

    def take(self, rows: slice, frames: slice) -> "Spectrogram":
        """A view of these rows and frames."""
        scale = self.full_scale
        return replace(
            self,
            power=self.power[rows, frames],
            freqs=self.freqs[rows],
            times=self.times[frames],
            full_scale=scale[rows] if isinstance(scale, np.ndarray) else scale,
        )


@dataclass(frozen=True, eq=False)
class FusionResult:
    """A fused picture with what it was made from.

    Attributes:
        fused: The barycenter.
        inputs: The plain spectrograms, in the order of the windows given.
        iterations: How many iterations ran.
        settings: The options used; None from `fuse_spectrograms`.
        sample_rate: The recording's rate in hertz; None from `fuse_spectrograms`.
        objective: The objective after each iteration, if it was asked for.
    """

    fused: Spectrogram
    inputs: tuple[Spectrogram, ...]
    iterations: int
    settings: Settings | None = None
    sample_rate: float | None = None
    objective: NDArray[np.float64] | None = None

    @property
    def pictures(self) -> tuple[Spectrogram, ...]:
        """The inputs, then the fused picture."""
        return (*self.inputs, self.fused)

    def crop(self, start: float | None = None, end: float | None = None) -> "FusionResult":
        """A view of every picture's frames from ``start`` to ``end``, inclusive."""
        inputs = tuple(source.crop(start, end) for source in self.inputs)
        return replace(self, fused=self.fused.crop(start, end), inputs=inputs)


def pieces_of(result: FusionResult | Iterable[FusionResult]) -> Iterator[FusionResult]:
    """A result as one piece, or its consecutive pieces as they come."""
    is_empty = True
    for piece in result if isinstance(result, Iterable) else [result]:
        if not isinstance(piece, FusionResult):
            raise SettingsError(f"This is a {type(piece).__name__}. Give what fuse() returns.")
        is_empty = False
        yield piece
    if is_empty:
        raise SettingsError("There are no pieces. A generator that was used must be made again.")


def between(axis: Axis, low: float | None, high: float | None) -> slice:
    """The points of a rising axis from ``low`` to ``high``, inclusive but for rounding."""
    first = 0 if low is None else int(np.searchsorted(axis, low - 1e-9, "left"))
    stop = len(axis) if high is None else int(np.searchsorted(axis, high + 1e-9, "right"))
    return slice(first, max(first, stop))


def nearest(axis: Axis, values: ArrayLike) -> NDArray[np.intp]:
    """The index of the nearest point of a rising axis; the lower one in a tie."""
    return np.searchsorted((axis[:-1] + axis[1:]) / 2, np.asarray(values) - 1e-9)


def join(pieces: Sequence[Spectrogram]) -> Spectrogram:
    """Consecutive stretches of one picture, end to end."""
    return replace(
        pieces[0],
        power=np.concatenate([piece.power.T for piece in pieces]).T,
        times=np.concatenate([piece.times for piece in pieces]),
    )
