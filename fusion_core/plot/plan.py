"""A result's figure: first what goes where, and then the drawing of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from fusion_core import checks
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.tiers import Strip
from fusion_core.errors import SettingsError
from fusion_core.plot import colours
from fusion_core.plot.display import Display, checked_display
from fusion_core.plot.lettering import Lettering
from fusion_core.plot.marks import draw_marks
from fusion_core.plot.overlay import Overlay, Track
from fusion_core.plot.page import TEXT_POINTS, TITLE_POINTS, Page
from fusion_core.plot.panel import (
    NOTHING_SHOWN,
    Look,
    draw_panel,
    grid_of,
    name_colour_bar,
    shown_band,
)
from fusion_core.plot.raster import Pieces, View, condense, covering
from fusion_core.plot.sheet import Sheet
from fusion_core.plot.strips import draw_strips, strips_in
from fusion_core.results import Axis, FusionResult, Spectrogram, pieces_of
from fusion_core.text import duration_text, window_title
from fusion_core.tracks.options import PitchAxis

_INSET = 0.1  # inches between the heading and the figure's edges


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything that a figure shows. ``note`` names the settings, beside the title."""

    pictures: list[Pieces]
    look: Look
    page: Page
    title: str
    note: str
    labels: list[Annotation]
    strips: list[Strip]
    overlay: Overlay

    @classmethod
    def of(
        cls,
        result: FusionResult | Iterable[FusionResult],
        display: Display | None,
        sheet: Sheet,
        *,
        title: str = "",
        span: tuple[float, float] | None = None,
        show_settings: bool = True,
        labels: Iterable[Annotation] = (),
        tracks: Track | Sequence[Track] = (),
        pitch_axis: PitchAxis = "auto",
    ) -> "Plan":
        """The plan for `save_figure`'s arguments. Pieces are reduced to the page as they come."""
        display, marks = checked_display(display), LabelDocument(labels)
        if not isinstance(title, str | None):
            raise SettingsError(f"title is a {type(title).__name__}. Give text.")
        pieces: Iterable[FusionResult] = pieces_of(result)
        if span is None:
            pieces = list(pieces)
            span = whole_span([piece.fused for piece in pieces])
        else:
            span = _checked_span(span)
        pieces = iter(pieces)
        first = next(pieces)
        band = _band(first)
        view = View(*span, *shown_band(band, display))
        grid = first.settings.grid if first.settings else grid_of(first.fused.freqs)
        note = _note(first) if show_settings else ""
        n_pictures, has_heading = len(first.pictures), bool(title or note)
        overlay = Overlay.of(tracks, pitch_axis, view, grid)
        beside = overlay.axis_inches(view)
        page = Page.of(
            sheet,
            n_pictures,
            display.layout,
            view,
            grid,
            has_heading=has_heading,
            inches_beside=beside,
        )
        strips = strips_in(marks, view, page.room_for_strips)
        page = page.with_strips(len(strips))

        shown, for_scale, times = [], [], []
        for piece in chain([first], pieces):
            times.append(piece.fused.times)
            for_scale.append([_reduced(each, view, colours.COLUMNS) for each in piece.pictures])
            kept = piece.pictures[-len(page.corners) :]
            # A result that is held whole stays so, and then its figure can be zoomed.
            shown.append(
                kept if piece is result else [_reduced(p, view, page.panel[0]) for p in kept]
            )
        held = View(*_held_span(np.concatenate(times), view, first), *band)
        scale = colours.colour_scale(list(zip(*for_scale, strict=True)), view, display)
        look = Look(view, held, grid, scale, display)
        pictures = list[Pieces](zip(*shown, strict=True))
        return cls(pictures, look, page, title or "", note, marks, strips, overlay)

    def draw(self, figure: Figure) -> None:
        """Fill an empty figure of the page's size."""
        look, is_stacked = self.look, self.look.display.layout == "stacked"
        panels = [figure.add_axes(box) for box in self.page.panel_boxes]
        for axes, pieces in zip(panels, self.pictures, strict=True):
            image = draw_panel(axes, pieces, look)
            draw_marks(axes, self.labels, look.view, has_strips=bool(self.strips))
            has_time = not is_stacked or axes is panels[-1]
            has_freq = is_stacked or axes is panels[0]
            axes.tick_params(labelbottom=has_time, labelleft=has_freq, labelsize=TEXT_POINTS)
        self._name_panels(panels)
        bar = figure.colorbar(image, figure.add_axes(self.page.bar_box))
        name_colour_bar(bar, look.display)
        _shorten(bar.ax.yaxis.label, bar.ax.bbox.height * 72 / self.page.dpi)
        self._head(figure)
        self._add_strips(figure, panels)
        for axes in panels:
            is_last_in_row = is_stacked or axes is panels[-1]
            self.overlay.draw(axes, look.view, look.display.colors, names_axis=is_last_in_row)

    def _add_strips(self, figure: Figure, panels: list[Axes]) -> None:
        """The tiers under the lowest panels, whose time axis moves down below them."""
        for place, (index, box) in enumerate(self.page.strip_boxes.items()):
            panel = panels[index]
            axes = figure.add_axes(box, sharex=panel)
            axes.set_xlabel(panel.get_xlabel())
            axes.tick_params(labelsize=TEXT_POINTS)
            panel.set_xlabel("")
            panel.tick_params(bottom=False, labelbottom=False)
            margin = (box[0] * self.page.inches[0] - _INSET) * 72
            draw_strips(axes, self.strips, self.look.view, 0 if place else margin)

    def _name_panels(self, panels: list[Axes]) -> None:
        width, height = (side * 72 / self.page.dpi for side in self.page.panel)
        windows = [pieces[0].window for pieces in self.pictures]
        titles, lettering = list(map(window_title, windows)), Lettering(TITLE_POINTS)
        if max(map(lettering.width, titles)) > width:
            titles = [duration_text(each) if each else window_title(None) for each in windows]
        is_stacked, middle = self.look.display.layout == "stacked", panels[len(panels) // 2]
        for axes, title in zip(panels, titles, strict=True):
            axes.set_title(title, fontsize=TITLE_POINTS, pad=4, y=1)  # y spares a costly search
            # Where the panels are smaller than an axis's name, one name serves them all.
            if is_stacked:
                has_time = axes is panels[-1]
                has_freq = axes is middle or _width(axes.yaxis.label) <= height
            else:
                has_time = axes is middle or _width(axes.xaxis.label) <= width
                has_freq = axes is panels[0]
            if not has_time:
                axes.set_xlabel("")
            if not has_freq:
                axes.set_ylabel("")
            _shorten(axes.yaxis.label, height * (len(panels) if is_stacked else 1))

    def _head(self, figure: Figure) -> None:
        """The title, and the settings where it leaves them room."""
        width, height = self.page.inches
        left, right = self.page.panel_boxes[0][0], 1 - _INSET / width
        y, room = 1 - _INSET / height, (right - left) * width * 72
        lettering = Lettering(TITLE_POINTS, self.title)
        if title := lettering.fitted(self.title, room):
            figure.text(left, y, title, va="top", **lettering.style)
            room -= lettering.width(title) + 2 * TITLE_POINTS
        if self.note and Lettering(TEXT_POINTS).width(self.note) <= room:
            figure.text(right, y, self.note, va="top", ha="right", color="0.35")


def whole_span(pieces: Pieces) -> tuple[float, float]:
    """The times of a picture's first and last frames."""
    times = np.concatenate([piece.times for piece in pieces])
    if len(times) < 2:
        raise SettingsError("The picture has fewer than two frames. Draw a longer span.")
    return float(times[0]), float(times[-1])


def _checked_span(span: tuple[float, float]) -> tuple[float, float]:
    times = checks.numbers("span", span, allow_zero=True)
    if len(times) != 2 or times[0] >= times[1]:
        raise SettingsError(f"span is {times}. Give a start and a later end, in seconds.")
    return times[0], times[1]


def _band(result: FusionResult) -> tuple[float, float]:
    """The band that was asked for, as the app shows it, if the frequencies reach that far."""
    freqs = result.fused.freqs
    if not len(freqs):
        raise SettingsError(NOTHING_SHOWN)
    low, high = float(freqs[0]), float(freqs[-1])
    if result.settings and result.sample_rate and len(freqs) > 1:
        bottom, top = result.settings.band(result.sample_rate)
        low = bottom if abs(low - bottom) <= 1.1 * (freqs[1] - low) else low
        high = top if abs(top - high) <= 1.1 * (high - freqs[-2]) else high
    return low, high


def _held_span(times: Axis, view: View, result: FusionResult) -> tuple[float, float]:
    """The seconds that frames at these times stand for."""
    if not len(times):
        raise SettingsError(NOTHING_SHOWN)
    windows = [each.window for each in result.inputs if each.window]
    step = times[1] - times[0] if len(times) > 1 else min(windows, default=0) / 4
    start, end = times[0] - step / 2, times[-1] + step / 2
    # A span that was fused starts and ends up to a whole step from its outermost frames.
    start = min(start, view.start) if view.start > times[0] - step else start
    end = max(end, view.end) if view.end < times[-1] + step else end
    if start >= view.end or end <= view.start:
        raise SettingsError(
            f"The span, {view.start:g} to {view.end:g} s, lies outside the result, which runs "
            f"from {times[0]:g} to {times[-1]:g} s. Choose a span inside it."
        )
    return float(start), float(end)


def _reduced(picture: Spectrogram, view: View, width: int) -> Spectrogram:
    """What ``width`` columns need of a piece, without a hold on the rest of its memory."""
    picture = condense(picture, view, width)
    picture = picture.take(slice(None), covering(picture.times, view.start, view.end))
    return replace(picture, power=picture.power.copy("F"))


def _note(result: FusionResult) -> str:
    if not (settings := result.settings):
        return ""
    method = f"{settings.method}, noise softened" if settings.softens_noise else settings.method
    return f"{method}, η = {settings.eta:g}, {result.iterations} iterations"


def _width(name: Text) -> float:
    return Lettering(TEXT_POINTS).width(name.get_text())


def _shorten(name: Text, room: float) -> None:
    """Keep only the unit of an axis's name that is much longer than the axis."""
    remark = name.get_text().partition("(")[2].rstrip(")")
    for shorter in (remark, remark.partition(",")[0]):
        if _width(name) > room + 3 * TEXT_POINTS:
            name.set_text(shorter)
