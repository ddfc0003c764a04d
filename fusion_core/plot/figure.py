"""A labelled figure as PNG, SVG or PDF. Matplotlib draws it, so no browser is needed."""

import threading
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.plot.display import COLORS, FIGURE_FORMATS, FIGURE_SIZE, Display, checked_size
from fusion_core.plot.raster import View, colour_top, condense, emphasis, rasterise
from fusion_core.results import FusionResult, Spectrogram, pieces_of
from fusion_core.runtime.files import Destination, path_of, writing
from fusion_core.runtime.memory import room_for
from fusion_core.settings import Grid
from fusion_core.text import printable, window_title
from fusion_core.transforms.scales import height_of, mel_to_hz

_FONT = "DejaVu Sans"
_STYLE = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "fusion", "font.size": 9}
_matplotlib_lock = threading.Lock()  # its settings and font caches are global


def save_figure(
    result: FusionResult | Iterable[FusionResult],
    destination: Destination,
    display: Display | None = None,
    *,
    size: tuple[int, int] = FIGURE_SIZE,
    title: str = "",
    format: str | None = None,
    span: tuple[float, float] | None = None,
) -> None:
    """Draw a result, or its consecutive pieces, to a path or a binary file.

    Args:
        size: Width and height. A PNG has exactly these pixels.
        format: One of `FIGURE_FORMATS`. None takes the path's ending, or PNG for an open file.
        span: The seconds to show. With it, pieces are reduced as they come and never all held.
    """
    display, path = display or Display(), path_of(destination)
    format = format or (path.suffix[1:].lower() if path else "png")
    checks.choice("The figure's format", format, FIGURE_FORMATS)
    size = checked_size(size)
    pieces: Iterable[FusionResult] = pieces_of(result)
    if span is None:
        pieces = list(pieces)
        times = np.concatenate([piece.fused.times for piece in pieces])
        if len(times) < 2:
            raise SettingsError("The result has fewer than two frames. Draw a longer span.")
        span = times[0], times[-1]
    elif len(checks.numbers("span", span, allow_zero=True)) != 2:
        raise SettingsError(f"span is {span}. Give a start and an end in seconds.")

    pictures: list[list[Spectrogram]] = []
    for piece in pieces:
        if not pictures:
            pictures = [[] for _ in piece.pictures]
            view = _view(piece, display, span)
            page = _Page.of(size, 1 if display.layout == "fused" else len(pictures), display)
        for kept, picture in zip(pictures, piece.pictures, strict=True):
            kept.append(condense(picture, view, page.panel[0]))

    with (
        _matplotlib_lock,
        matplotlib.style.context(["default", _STYLE]),
        room_for(60 * size[0] * size[1], "Make the figure smaller."),
        warnings.catch_warnings(),
        writing(destination) as file,
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        grid = piece.settings.grid if piece.settings else "linear"
        figure = _draw(pictures, view, grid, display, page)
        _caption(figure, printable(title), piece, page)
        figure.savefig(file, format=format, dpi=page.dpi)


@dataclass(frozen=True)
class _Page:
    """Where things go, in whole pixels, so that each panel's cells can match its pixels."""

    size: tuple[int, int]
    dpi: float
    panel: tuple[int, int]
    corners: list[tuple[int, int]]
    is_stacked: bool

    @classmethod
    def of(cls, size: tuple[int, int], count: int, display: Display) -> "_Page":
        is_stacked = display.layout == "stacked"
        columns, rows = (1, count) if is_stacked else (count, 1)
        dpi = min(size[0] / max(7.0, 3.0 + 2.6 * columns), size[1] / (2.6 + 1.2 * rows))
        left, right, bottom, top = (round(dpi * inches) for inches in (0.8, 0.95, 0.52, 0.62))
        across, down = round(dpi * 0.2), round(dpi * 0.32)
        width = (size[0] - left - right - across * (columns - 1)) // columns
        height = (size[1] - bottom - top - down * (rows - 1)) // rows
        corners = [
            (left + column * (width + across), bottom + row * (height + down))
            for row in reversed(range(rows))
            for column in range(columns)
        ]
        return cls(size, dpi, (width, height), corners, is_stacked)

    def box(
        self, x: float, y: float, width: float, height: float
    ) -> tuple[float, float, float, float]:
        return x / self.size[0], y / self.size[1], width / self.size[0], height / self.size[1]


def _view(piece: FusionResult, display: Display, span: tuple[float, float]) -> View:
    freqs = piece.fused.freqs
    low, high = display.show_freqs or (freqs[0], freqs[-1])
    low, high = max(low, freqs[0]), min(high, freqs[-1])
    if low >= high or span[0] >= span[1]:
        raise SettingsError("Nothing that was fused lies in the band or span shown. Widen it.")
    return View(span[0], span[1], low, high)


def _draw(
    pictures: Sequence[Sequence[Spectrogram]], view: View, grid: Grid, display: Display, page: _Page
) -> Figure:
    # The extra tenth of a pixel keeps rounding from taking a whole one away.
    width, height = ((side + 0.1) / page.dpi for side in page.size)
    figure = Figure((width, height), page.dpi)
    top = display.top
    if top is None:
        top = colour_top(pictures, view, pre_emphasis=display.pre_emphasis)
    for index, (pieces, corner) in enumerate(
        zip(pictures[-len(page.corners) :], page.corners, strict=True)
    ):
        raster = rasterise(pieces, view, page.panel, grid)
        db = raster.db + emphasis(raster.freqs)[:, None] if display.pre_emphasis else raster.db
        axes = figure.add_axes(page.box(*corner, *page.panel))
        image = axes.imshow(
            db,
            COLORS[display.colors],
            vmin=top - display.dynamic_range,
            vmax=top,
            origin="lower",
            extent=(*raster.x, *raster.y),
            aspect="auto",
            interpolation="none",
        )
        axes.set_title(window_title(pieces[0].window), fontsize=10, pad=4)
        _label_axes(axes, view, grid, page, index)
    (x, y), highest = page.corners[-1], page.corners[0][1] + page.panel[1]
    bar = page.box(x + page.panel[0] + 0.15 * page.dpi, y, 0.12 * page.dpi, highest - y)
    label = "Level (dB, pre-emphasised)" if display.pre_emphasis else "Level (dB)"
    figure.colorbar(image, figure.add_axes(bar), label=label)
    return figure


def _label_axes(axes: Axes, view: View, grid: Grid, page: _Page, index: int) -> None:
    low, high = height_of([view.low, view.high], grid)
    axes.set(xlim=(view.start, view.end), ylim=(low, high))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_position(("outward", 0.5))  # off the outermost cells
    axes.ticklabel_format(useOffset=False, style="plain")
    count = max(2, int(page.panel[0] / page.dpi * 2))
    axes.xaxis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10], prune="upper"))
    if grid != "linear":
        ticks = _mel_ticks(low, high, max(3, int(page.panel[1] / page.dpi * 3)))
        axes.set_yticks(height_of(ticks, grid), [f"{tick:g}" for tick in ticks])
    has_time = not page.is_stacked or index == len(page.corners) - 1
    has_freq = page.is_stacked or index == 0
    axes.tick_params(labelbottom=has_time, labelleft=has_freq)
    axes.set_xlabel("Time (s)" if has_time else "")
    if has_freq:
        axes.set_ylabel("Hz (mel scale)" if grid == "mel" else "Frequency (Hz)")


def _mel_ticks(low: float, high: float, count: int) -> list[float]:
    """Round frequencies about evenly spaced in mel."""
    edges = mel_to_hz(np.linspace(low, high, count + 1))
    rounding = 10 ** np.floor(np.log10(np.gradient(edges) / 1.2))
    rounding *= np.where(np.gradient(edges) / rounding >= 10, 5, 1)
    ticks = np.unique(np.round(edges / rounding) * rounding)
    return [float(tick) for tick in ticks if edges[0] - 1e-6 <= tick <= edges[-1] + 1e-6]


def _caption(figure: Figure, title: str, result: FusionResult, page: _Page) -> None:
    x, y = page.corners[0][0] / page.size[0], 1 - 0.12 * page.dpi / page.size[1]
    room = int((page.size[0] / page.dpi - 4.2) * 11)
    title = title if len(title) <= room else title[: room - 1] + "…"
    figure.text(x, y, title, va="top", size=10, parse_math=False, family=_fonts_for(title))
    if settings := result.settings:
        recipe = f"{settings.method}, η = {settings.eta:g}, {result.iterations} iterations"
        figure.text(1 - x, y, recipe, va="top", ha="right", color="0.35")


def _fonts_for(text: str) -> list[str]:
    """The usual font, and installed ones that have the characters it lacks."""
    families, missing = [], set(map(ord, text))
    regular = [
        font
        for font in font_manager.fontManager.ttflist
        if (font.weight, font.style) == (400, "normal") and "Last Resort" not in font.name
    ]
    for font in sorted(regular, key=lambda font: font.name != _FONT):
        with suppress(OSError, RuntimeError):  # uninstalled since Matplotlib listed it
            if found := missing & font_manager.get_font(font.fname).get_charmap().keys():
                families.append(font.name)
                missing -= found
        if not missing:
            break
    return families or [_FONT]
