"""What Save makes of the view on screen: its recipe, and the files."""

import io
import re
from dataclasses import dataclass, replace

from fusion_core import LimitError, save_annotations, save_tracks
from fusion_core.annotations.document import Format
from fusion_core.jobs.recipe import Recipe, write_fusion
from fusion_core.plot.display import FIGURE_SIZE
from fusion_core.plot.page import Page
from fusion_core.plot.raster import View
from fusion_core.plot.sheet import PRINT_DPI, Sheet, Unit
from fusion_core.results import between
from fusion_core.runtime import pool
from fusion_core.tracks.options import TrackOptions
from fusion_core.tracks.tracker import Tracker
from fusion_ui.computing.analysis import Analysis
from fusion_ui.labels import labels_of
from fusion_ui.state.visitor import Visitor
from fusion_ui.tracks import is_affordable, tracker_of

# Each unit keeps its own size. On paper, the usual one is a journal's full width.
USUAL_SIZES: dict[Unit, tuple[float, float]] = {
    "px": FIGURE_SIZE,
    "cm": (17.0, 7.0),
    "in": (7.0, 3.0),
}
_USUAL_CHOICES = {
    "figure_unit": "px",
    "figure_dpi": PRINT_DPI,
    "figure_shows_settings": True,
    "figure_shows_labels": True,
    **{f"figure_width_{unit}": size[0] for unit, size in USUAL_SIZES.items()},
    **{f"figure_height_{unit}": size[1] for unit, size in USUAL_SIZES.items()},
}
_MOST_CSV_CELLS = 15_000_000  # about 100 MB


@dataclass
class SaveState:
    """What Save remembers of one sound. A ``title`` of None is the sound's name."""

    is_open: bool = False
    title: str | None = None


class ViewExport:
    """The visitor's view, with their choices for a figure, as they stand now."""

    def __init__(self, visitor: Visitor) -> None:
        choices, sound = visitor.choices, visitor.sound
        for name, usual in _USUAL_CHOICES.items():
            choices.setdefault(name, usual)
        self.analysis = analysis = Analysis(visitor, visitor.settings)
        self.name = analysis.recording.name
        self.view = view = visitor.viewer().view
        self.labels = labels_of(sound)
        band = float(view.low), float(view.high)
        is_whole_band = band == (analysis.bounds.low, analysis.bounds.high)
        unit = choices["figure_unit"]
        self.recipe = Recipe(
            analysis.fuser.settings,
            replace(visitor.display, show_freqs=None if is_whole_band else band),
            (choices[f"figure_width_{unit}"], choices[f"figure_height_{unit}"]),
            analysis.channel,
            float(view.start),
            float(view.end),
            time_expansion=sound.time_expansion,
            unit=unit,
            dpi=None if unit == "px" else choices["figure_dpi"],
            title=sound.attached(SaveState).title,
            show_settings=choices["figure_shows_settings"],
            labels=self.labels if choices["figure_shows_labels"] else (),
            tracks=visitor.tracks.in_effect(),
        )

    def check_figure(self) -> None:
        """Refuse a size beforehand, since a download has no way to say why it failed."""
        recipe, settings = self.recipe, self.recipe.settings
        Page.of(
            Sheet.of(recipe.size, recipe.unit, recipe.dpi),
            len(settings.windows) + 1,
            recipe.display.layout,
            self.view,
            settings.grid,
            has_heading=recipe.show_settings or recipe.title != "",
        )

    @property
    def n_freqs(self) -> int:
        """How many fused frequencies are in view."""
        rows = between(self.analysis.fuser.grids.freqs, self.view.low, self.view.high)
        return int(rows.stop - rows.start)

    def csv_obstacle(self) -> str | None:
        """Why the view cannot be downloaded as CSV, if it cannot."""
        if not self.n_freqs:
            return "No fused frequency is in view, so there is no CSV. Zoom out."
        if (
            self.n_freqs * len(self.analysis.fuser.frames_between(self.view.start, self.view.end))
            > _MOST_CSV_CELLS
        ):
            return "This view is too large for a CSV here. Zoom in, or use the command."
        return None

    def content(self, format: str) -> bytes:
        """The view as a file. Its notices are on the page already."""
        file, view = io.BytesIO(), self.view
        options = self.recipe.for_format(format).tracks
        tracks = self._tracker(options).wanted(view.start, view.end) if options.wants_any else []
        arguments = self.analysis.fuser, self.recipe, file, format, self.name
        pool.run(lambda: write_fusion(*arguments, warn=lambda _: None, tracks=tracks))
        return file.getvalue()

    def tracks_span(self, format: str) -> View | None:
        """What a file of tracks holds: the whole recording, or else the view, if not too long."""
        tracker = self._tracker(self._tracks_in(format))
        pool.run(lambda: tracker.pitch_range)
        spans = self.analysis.bounds, self.view
        return next((span for span in spans if is_affordable(tracker, span.start, span.end)), None)

    def tracks_content(self, format: str) -> bytes:
        """The tracks as "csv", or the pitch as a "pitchtier"."""
        if not (span := self.tracks_span(format)):
            raise LimitError("This view is too long to track here. Zoom in, or use the command.")
        file, tracker = io.BytesIO(), self._tracker(self._tracks_in(format))
        save_tracks(tracker.wanted(span.start, span.end), file, format=format)
        return file.getvalue()

    def _tracks_in(self, format: str) -> TrackOptions:
        chosen = self.recipe.tracks
        return replace(chosen, pitch=True, formants=chosen.formants and format == "csv")

    def _tracker(self, options: TrackOptions) -> Tracker:
        analysis = self.analysis
        return tracker_of(analysis.owner, analysis.recording, analysis.channel, options)

    def labels_content(self, format: Format) -> bytes:
        """The labels as a TextGrid, or as CSV with the standard columns, which needs no options."""
        file = io.BytesIO()
        save_annotations(self.labels if format == "textgrid" else list(self.labels), file, format)
        return file.getvalue()

    def file_name(self, format: str, content: str = "fused") -> str:
        """After the recording, without what a file system or a header would refuse."""
        stem = re.sub(r'[<>:"/\\|?*;%]', "_", self.name.rpartition(".")[0] or self.name)
        return f"{stem.strip('. ')[:80] or 'sound'}-{content}.{format}"
