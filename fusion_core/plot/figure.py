"""A labelled figure as PNG, SVG or PDF. Matplotlib draws it, so no browser is needed."""

import math
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from fusion_core import checks
from fusion_core.annotations.annotation import Annotation
from fusion_core.plot.display import FIGURE_FORMATS, FIGURE_SIZE, Display
from fusion_core.plot.overlay import Track
from fusion_core.plot.page import TEXT_POINTS
from fusion_core.plot.plan import Plan
from fusion_core.plot.sheet import Sheet, Unit
from fusion_core.results import FusionResult
from fusion_core.runtime.files import Destination, path_of, writing
from fusion_core.runtime.memory import room_for
from fusion_core.tracks.options import PitchAxis

_STYLE = {
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "fusion",
    "font.size": TEXT_POINTS,
    "image.composite_image": False,
}
_ENCODING: dict[str, dict[str, Any]] = {"png": {"pil_kwargs": {"compress_level": 3}}}
_matplotlib_lock = threading.Lock()  # its settings and font caches are global


def save_figure(
    result: FusionResult | Iterable[FusionResult],
    destination: Destination,
    display: Display | None = None,
    *,
    size: tuple[float, float] = FIGURE_SIZE,
    title: str = "",
    format: str | None = None,
    span: tuple[float, float] | None = None,
    unit: Unit = "px",
    dpi: float | None = None,
    show_settings: bool = True,
    labels: Iterable[Annotation] = (),
    tracks: Track | Sequence[Track] = (),
    pitch_axis: PitchAxis = "auto",
) -> None:
    """Draw the inputs and their fusion on one colour scale, and save that.

    Args:
        result: What `fuse` returns, or the consecutive pieces from `fuse_tiles`.
        destination: A path or a binary file. A path keeps its old content if saving fails.
        display: The layout, the colours and the band. None is the defaults.
        size: The width and the height, in ``unit``. A PNG has exactly that many pixels.
        title: Stands above the panels, as plain text.
        format: "png", "svg" or "pdf". None takes the path's ending, or PNG for an open file.
        span: The seconds to show; what lies beyond the result is hatched. With it, pieces are
            reduced as they come and never all held. None shows all.
        unit: "px", "cm" or "in". In the last two, text is 9 points high at any size.
        dpi: Pixels an inch. None is 300 for "cm" and "in"; for "px", text grows with the figure.
        show_settings: Name the method, η and the iterations beside the title, if there is room.
        labels: `Annotation` objects to draw over every panel.
        tracks: What `track_pitch` or `track_formants` returns, or a list with one of each, to
            draw over every panel.
        pitch_axis: "picture" draws the pitch on the panels' frequencies. "hertz" and "notes" give
            it an axis of its own, as "auto" does where it would lie flat along their foot.

    Raises:
        FusionError: For an impossible size or span, or a file that cannot be written.

    Examples:
        >>> import io, numpy as np, fusion_core as fc
        >>> result, file = fc.fuse(np.sin(np.arange(8000)), 8000), io.BytesIO()
        >>> fc.save_figure(result, file, size=(17, 6), unit="cm", format="pdf")
        >>> file.getvalue()[:4]
        b'%PDF'
    """
    path = path_of(destination)
    format = format or (path.suffix[1:].lower() if path else "png")
    checks.choice("The figure's format", format, FIGURE_FORMATS)
    sheet = Sheet.of(size, unit, dpi)
    if format == "png":
        sheet = sheet.in_whole_pixels()
    plan = Plan.of(
        result,
        display,
        sheet,
        title=title,
        span=span,
        show_settings=show_settings,
        labels=labels,
        tracks=tracks,
        pitch_axis=pitch_axis,
    )
    with (
        own_style(),
        room_for(round(60 * math.prod(sheet.pixels)), "Make the figure smaller."),
        writing(destination) as file,
    ):
        figure = Figure(plan.page.inches, plan.page.dpi)
        plan.draw(figure)
        figure.savefig(file, format=format, dpi=plan.page.dpi, **_ENCODING.get(format, {}))


@contextmanager
def own_style() -> Iterator[None]:
    """Draw one figure at a time, whatever the user's Matplotlib settings are."""
    with _matplotlib_lock, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
