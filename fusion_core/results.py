"""The pictures that the library returns. Arrays are ``[frequency, time]``."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion_core.errors import SettingsError
from fusion_core.settings import Grid, Settings
from fusion_core.text import duration_text, window_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fusion_core.plot.display import Display

Power = NDArray[np.float32]
Axis = NDArray[np.floating[Any]]  # float64

SILENCE_DB = -200.0
_LEAST_DB = -440.0  # float32 holds nothing smaller


@dataclass(frozen=True, eq=False, repr=False)
class Spectrogram:
    """Power on a time-frequency grid. In Jupyter it shows as a picture.

    Attributes:
        power: Raw ``|STFT|²``, or its fusion, as ``[frequency, time]``.
        freqs: Rising frequencies in hertz.
        times: Rising frame centres in seconds.
        window: The window's length in seconds, or None for a picture made from several.
        full_scale: The power that a steady sine of amplitude 1 reads: one value, or one a row.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> tone = 0.5 * np.sin(2 * np.pi * 440 * np.arange(8000) / 8000)
        >>> picture = fc.fuse(tone, 8000).fused.crop(0.25, 0.75, max_freq=1000)
        >>> picture
        <Spectrogram: 129 × 101 cells, 0 to 1000 Hz, 0.25 to 0.75 s>
        >>> round(float(picture.to_db().max()))
        -6
    """

    power: Power
    freqs: Axis
    times: Axis
    window: float | None = None
    full_scale: float | Axis = 1.0

    def __repr__(self) -> str:
        window = f"{window_title(self.window)}, " if self.window else ""
        return f"<Spectrogram: {window}{_extent_text(self)}>"

    def _repr_png_(self) -> bytes | None:
        from fusion_core.plot.notebook import picture_png

        return picture_png(self)

    def to_db(self, *, floor: float = SILENCE_DB) -> Power:
        """The levels in decibels, where a steady sine of amplitude 1 reads 0.

        Args:
            floor: The level of silence and of anything quieter. Lower it for data whose
                amplitudes are below about 1e-7.

        Returns:
            A new, finite array, as ``[frequency, time]``.
        """
        level = self.power / np.asarray(self.full_scale, np.float32).reshape(-1, 1)
        np.maximum(level, np.float32(10 ** (max(floor, _LEAST_DB) / 10)), out=level)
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
        """The points within these bounds, inclusive. None leaves a side open.

        Args:
            start: The first time, in seconds.
            end: The last time, in seconds.
            min_freq: The lowest frequency, in hertz.
            max_freq: The highest frequency, in hertz.

        Returns:
            A picture that shares this one's memory.
        """
        return self.take(between(self.freqs, min_freq, max_freq), between(self.times, start, end))

    def take(self, rows: slice, frames: slice) -> "Spectrogram":
        """The points at these indices.

        Args:
            rows: Indices into ``freqs``.
            frames: Indices into ``times``.

        Returns:
            A picture that shares this one's memory.
        """
        scale = self.full_scale
        return replace(
            self,
            power=self.power[rows, frames],
            freqs=self.freqs[rows],
            times=self.times[frames],
            full_scale=scale[rows] if isinstance(scale, np.ndarray) else scale,
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        display: "Display | None" = None,
        *,
        title: str | None = None,
        grid: Grid | None = None,
        labels: Iterable[Any] = (),
        colorbar: bool = True,
    ) -> "Axes":
        """Draw it with Matplotlib, as one panel of `save_figure`.

        Args:
            ax: Where to draw. None makes a new pyplot figure.
            display: The colours and the band. Give several pictures one ``top`` to compare them.
            title: None names the window, if the picture has one.
            grid: The frequency axis: "linear", "mel" or "log". None follows ``freqs``.
            labels: `Annotation` objects to draw over it.
            colorbar: Put the colour scale beside it.

        Returns:
            The axes. Their data are in seconds and hertz on any grid, so curves can be added.

        Examples:
            >>> import numpy as np, fusion_core as fc
            >>> from matplotlib.figure import Figure
            >>> result = fc.fuse(np.sin(np.arange(8000)), 8000, grid="mel")
            >>> result.fused.plot(ax=Figure().add_subplot()).get_ylabel()
            'Frequency (Hz, mel)'
        """
        from fusion_core.plot.notebook import plot_picture

        return plot_picture(
            self, ax, display, title=title, grid=grid, labels=labels, colorbar=colorbar
        )


@dataclass(frozen=True, eq=False, repr=False)
class FusionResult:
    """A fused picture with what it was made from. In Jupyter it shows as its figure.

    Attributes:
        fused: The barycenter.
        inputs: The plain spectrograms, in the order of the windows given.
        iterations: How many iterations ran.
        settings: The options used; None from `fuse_spectrograms`.
        sample_rate: The recording's rate in hertz; None from `fuse_spectrograms`.
        objective: The objective after each iteration, if it was asked for.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> fc.fuse(np.sin(np.arange(8000)), 8000).crop(0.2, 0.7)
        <FusionResult: guided, of 100 ms and 20 ms; 513 × 101 cells, 0 to 4000 Hz, 0.2 to 0.7 s>
    """

    fused: Spectrogram
    inputs: tuple[Spectrogram, ...]
    iterations: int
    settings: Settings | None = None
    sample_rate: float | None = None
    objective: NDArray[np.float64] | None = None

    def __repr__(self) -> str:
        method = f"{self.settings.method}, " if self.settings else ""
        windows = " and ".join(duration_text(each.window or 0) for each in self.inputs)
        return f"<FusionResult: {method}of {windows}; {_extent_text(self.fused)}>"

    def _repr_png_(self) -> bytes | None:
        from fusion_core.plot.notebook import result_png

        return result_png(self)

    @property
    def pictures(self) -> tuple[Spectrogram, ...]:
        """The inputs, then the fused picture."""
        return (*self.inputs, self.fused)

    def crop(self, start: float | None = None, end: float | None = None) -> "FusionResult":
        """Every picture's frames within these bounds, inclusive. None leaves a side open.

        Args:
            start: The first time, in seconds.
            end: The last time, in seconds.

        Returns:
            A result that shares this one's memory. In a very short span, a long window may be
            left with no frame.
        """
        inputs = tuple(source.crop(start, end) for source in self.inputs)
        return replace(self, fused=self.fused.crop(start, end), inputs=inputs)

    def plot(
        self,
        display: "Display | None" = None,
        *,
        title: str = "",
        span: tuple[float, float] | None = None,
        **options: Any,
    ) -> "Figure":
        """Draw the figure that `save_figure` would save.

        Args:
            display: The layout, the colours and the band.
            title: Stands above the panels.
            span: The seconds to show. None shows all.
            **options: ``size``, ``unit``, ``dpi``, ``show_settings``, ``labels``, ``tracks`` and
                ``pitch_axis``, as for `save_figure`.

        Returns:
            A pyplot figure, which a notebook shows at once and a script at ``plt.show()``. Its
            first axes are the panels, in seconds and hertz.
        """
        from fusion_core.plot.notebook import plot_result

        return plot_result(self, display, title=title, span=span, **options)


def _extent_text(picture: Spectrogram) -> str:
    parts = [" × ".join(map(str, np.shape(picture.power))) + " cells"]
    for axis, unit in ((picture.freqs, "Hz"), (picture.times, "s")):
        if len(axis):
            parts.append(f"{axis[0]:g} to {axis[-1]:g} {unit}")
    return ", ".join(parts)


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
