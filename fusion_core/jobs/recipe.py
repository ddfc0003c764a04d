"""One audio file to one output file, a tile at a time. The command and the app share this."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from fusion_core.audio import load_audio
from fusion_core.errors import FileError, SettingsError
from fusion_core.export.archive import write_archive
from fusion_core.export.table import save_csv
from fusion_core.fusion.fuser import Fuser, check_settings
from fusion_core.plot.display import OUTPUT_FORMATS, Display
from fusion_core.runtime.files import Destination, check_writable
from fusion_core.settings import Settings
from fusion_core.solver.tiling import Progress


@dataclass(frozen=True)
class Recipe:
    """Everything that decides an output, but for the audio. ``channel`` counts from 1."""

    settings: Settings
    display: Display
    size: tuple[int, int]
    channel: int | None
    start: float | None
    end: float | None


def fuse_file(
    source: Path, output: Path, recipe: Recipe, progress: Progress, warn: Callable[[str], None]
) -> None:
    """Fuse ``source`` and write it in the format that ``output``'s ending names."""
    format = output.suffix[1:].lower()
    if format not in OUTPUT_FORMATS:
        endings = ", ".join(f".{each}" for each in OUTPUT_FORMATS)
        raise SettingsError(
            f"The output {output.name} has an unknown ending. Use one of {endings}."
        )
    check_writable(output)
    audio = load_audio(source, check_rate=lambda rate: check_settings(recipe.settings, rate))
    if output.exists() and output.samefile(source):
        raise FileError("The output would replace the recording. Give it another name.")
    for warning in audio.warnings:
        warn(warning)
    samples = audio.samples if recipe.channel is None else audio.channel(recipe.channel - 1)
    fuser = Fuser(samples, audio.sample_rate, recipe.settings)
    write_fusion(fuser, recipe, output, format, source.name, progress)


def write_fusion(
    fuser: Fuser,
    recipe: Recipe,
    output: Destination,
    format: str,
    title: str,
    progress: Progress | None = None,
) -> None:
    """Fuse the recipe's span, and write it in one of `OUTPUT_FORMATS`."""
    with closing(fuser.tiles(recipe.start, recipe.end, progress=progress)) as pieces:
        if format == "npz":
            write_archive(pieces, fuser.frame_counts(recipe.start, recipe.end)[-1], output)
        elif format == "csv":
            save_csv(pieces, output, recipe.display)
        else:
            from fusion_core.plot.figure import save_figure  # Matplotlib is slow to import

            duration = fuser.grids.n_samples / fuser.grids.sample_rate
            span = recipe.start or 0.0, min(recipe.end or duration, duration)
            save_figure(
                pieces,
                output,
                recipe.display,
                size=recipe.size,
                title=title,
                format=format,
                span=span,
            )
