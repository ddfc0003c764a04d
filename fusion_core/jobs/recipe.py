"""What to make of a recording, and writing it a tile at a time, for the command and the app."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from fusion_core.annotations.annotation import Annotation
from fusion_core.export.archive import write_archive
from fusion_core.export.table import save_csv
from fusion_core.fusion.fuser import Fuser
from fusion_core.plot.display import FIGURE_FORMATS, FIGURE_SIZE, Display, span_to_draw
from fusion_core.plot.sheet import Unit
from fusion_core.runtime.files import Destination
from fusion_core.settings import Settings
from fusion_core.solver.tiling import Progress
from fusion_core.tracks.options import TrackOptions
from fusion_core.tracks.results import FormantTrack, PitchTrack


@dataclass(frozen=True)
class Recipe:
    """Everything that decides an output, but for the audio.

    A new field's default must give the results that there were without it: see `receipts`.

    Attributes:
        settings: How to fuse.
        display: How to draw.
        size: A figure's width and height, in ``unit``.
        channel: Counted from 1. None averages them all.
        start: In seconds. None is the recording's start.
        end: In seconds. None is its end.
        unit: As in `save_figure`, like ``dpi``, ``show_settings`` and ``labels``.
        title: None is the file's name.
        time_expansion: As in `load_audio`.
        chosen_from_sound: The fields of ``settings`` that give way to `suggest_settings`.
        tracks: What to draw over a figure, or to measure of labels.
    """

    settings: Settings = field(default_factory=Settings)
    display: Display = field(default_factory=Display)
    size: tuple[float, float] = FIGURE_SIZE
    channel: int | None = None
    start: float | None = None
    end: float | None = None
    unit: Unit = "px"
    dpi: float | None = None
    title: str | None = None
    show_settings: bool = True
    labels: Sequence[Annotation] = ()
    time_expansion: float | None = None
    chosen_from_sound: tuple[str, ...] = ()
    tracks: TrackOptions = field(default_factory=TrackOptions)

    def for_format(self, format: str) -> "Recipe":
        """The recipe without what has no effect on this kind of output."""
        if format in FIGURE_FORMATS:
            return self
        return Recipe(
            self.settings,
            Display(show_freqs=self.display.show_freqs if format == "csv" else None),
            channel=self.channel,
            start=self.start,
            end=self.end,
            time_expansion=self.time_expansion,
            chosen_from_sound=self.chosen_from_sound,
        )


def write_fusion(
    fuser: Fuser,
    recipe: Recipe,
    output: Destination,
    format: str,
    name: str,
    progress: Progress | None = None,
    *,
    warn: Callable[[str], None] | None = None,
    tracks: Sequence[PitchTrack | FormantTrack] = (),
) -> None:
    """Fuse the recipe's span of the recording called ``name``, and write it in ``format``."""
    start, end = recipe.start, recipe.end
    frame_count = fuser.frame_counts(start, end)[-1]  # which refuses a span outside the recording
    fused = span_to_draw(fuser.settings, start, end) if format in FIGURE_FORMATS else (start, end)
    with closing(fuser.tiles(*fused, progress=progress)) as pieces:
        if format == "npz":
            write_archive(pieces, frame_count, output)
        elif format == "csv":
            save_csv(pieces, output, recipe.display, warn=warn)
        else:
            from fusion_core.plot.figure import save_figure  # Matplotlib is slow to import

            duration = fuser.grids.n_samples / fuser.grids.sample_rate
            save_figure(
                pieces,
                output,
                recipe.display,
                size=recipe.size,
                title=name if recipe.title is None else recipe.title,
                format=format,
                span=(start or 0.0, min(end or duration, duration)),
                unit=recipe.unit,
                dpi=recipe.dpi,
                show_settings=recipe.show_settings,
                labels=recipe.labels,
                tracks=tracks,
                pitch_axis=recipe.tracks.pitch_axis,
            )
