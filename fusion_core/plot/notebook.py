"""Figures that stay open: the `plot` methods of results, and how Jupyter shows a result."""

import io
from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fusion_core import checks
from fusion_core.annotations.annotation import Annotation, checked_annotations
from fusion_core.errors import FusionError, SettingsError
from fusion_core.plot.colours import colour_scale
from fusion_core.plot.display import FIGURE_SIZE, Display, checked_display
from fusion_core.plot.figure import own_style, save_figure
from fusion_core.plot.marks import draw_marks
from fusion_core.plot.panel import Look, draw_panel, grid_of, name_colour_bar, shown_band
from fusion_core.plot.plan import Plan, whole_span
from fusion_core.plot.raster import View
from fusion_core.plot.sheet import Sheet, Unit
from fusion_core.results import FusionResult, Spectrogram
from fusion_core.settings import GRIDS, Grid
from fusion_core.text import printable, window_title

_RESULT_PIXELS = (1200, 430)
_PICTURE_INCHES = (7.0, 3.8)


def plot_result(
    result: FusionResult,
    display: Display | None,
    *,
    size: tuple[float, float] = FIGURE_SIZE,
    unit: Unit = "px",
    dpi: float | None = None,
    **options: Any,
) -> Figure:
    """See `FusionResult.plot`."""
    from matplotlib import pyplot  # chooses a backend, which saving a figure must not

    plan = Plan.of(result, display, Sheet.of(size, unit, dpi).in_whole_pixels(), **options)
    page = plan.page
    figure = pyplot.figure(figsize=page.inches, dpi=page.dpi, layout="none", FigureClass=_ShownOnce)
    with own_style():
        plan.draw(figure)
    return figure


def plot_picture(
    picture: Spectrogram,
    axes: Axes | None,
    display: Display | None = None,
    *,
    title: str | None = None,
    grid: Grid | None = None,
    labels: Iterable[Annotation] = (),
    colorbar: bool = True,
) -> Axes:
    """See `Spectrogram.plot`."""
    if not isinstance(axes, Axes | None):
        raise SettingsError(f"ax is a {type(axes).__name__}. Give one Matplotlib Axes.")
    look, marks = _look_of(picture, checked_display(display), grid), checked_annotations(labels)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=_PICTURE_INCHES, layout="constrained").add_subplot()
    image = draw_panel(axes, [picture], look)
    if title := window_title(picture.window) if title is None and picture.window else title:
        axes.set_title(printable(title), parse_math=False)
    if colorbar:
        name_colour_bar(axes.figure.colorbar(image, ax=axes), look.display)
    draw_marks(axes, marks, look.view)
    return axes


def result_png(result: FusionResult) -> bytes | None:
    """A result's figure, or None if it cannot be drawn and its repr must do."""
    file = io.BytesIO()
    try:
        save_figure(result, file, size=_RESULT_PIXELS)
    except FusionError:
        return None
    return file.getvalue()


def picture_png(picture: Spectrogram) -> bytes | None:
    """The same for one picture."""
    file = io.BytesIO()
    with own_style():
        figure = Figure(_PICTURE_INCHES, layout="constrained")
        try:
            plot_picture(picture, figure.add_subplot())
        except FusionError:
            return None
        figure.savefig(file, format="png")
    return file.getvalue()


def _look_of(picture: Spectrogram, display: Display, grid: Grid | None) -> Look:
    freqs, span = picture.freqs, whole_span([picture])
    if len(freqs) < 2:
        raise SettingsError("The picture has fewer than two frequencies. Draw a wider band.")
    grid = grid or grid_of(freqs)
    checks.choice("grid", grid, GRIDS)
    band = freqs[1] if grid == "log" and freqs[0] <= 0 else freqs[0], freqs[-1]
    view = View(*span, *shown_band(band, display))
    return Look(view, View(*span, *band), grid, colour_scale([[picture]], view, display), display)


class _ShownOnce(Figure):
    """Jupyter shows a cell's last value, and then every figure that pyplot still holds."""

    def _repr_mimebundle_(self, **_: Any) -> None:
        from matplotlib import pyplot

        if "inline" in pyplot.get_backend():
            pyplot.close(self)
