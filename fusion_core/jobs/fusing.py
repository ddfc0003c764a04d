"""One audio file to one figure or data file."""

from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from fusion_core.audio.arguments import unpacked
from fusion_core.audio.audio_file import AudioFile, open_audio_file
from fusion_core.audio.clip import Audio
from fusion_core.audio.excerpt import Excerpt
from fusion_core.errors import FileError, SettingsError
from fusion_core.fusion.fuser import Fuser
from fusion_core.jobs.reading import Reporter, fitted_to, margin_seconds, read, read_for_tracks
from fusion_core.jobs.recipe import Recipe, write_fusion
from fusion_core.plot.display import FIGURE_FORMATS, OUTPUT_FORMATS
from fusion_core.runtime.files import check_writable
from fusion_core.tracks.results import FormantTrack, PitchTrack


def fuse_file(source: Path | BinaryIO, output: Path, recipe: Recipe, reporter: Reporter) -> None:
    """Fuse ``source`` and write it in the format that ``output``'s ending names."""
    format = output.suffix[1:].lower()
    if format not in OUTPUT_FORMATS:
        endings = ", ".join(f".{each}" for each in OUTPUT_FORMATS)
        raise SettingsError(
            f"The output {output.name} has an unknown ending. Use one of {endings}."
        )
    if recipe.tracks.wants_any and format not in FIGURE_FORMATS:
        raise SettingsError(
            f"Tracks are drawn on a figure, which {output.name} is not. "
            "For their numbers, use 'specfuse track'."
        )
    check_output(output, source, "recording")
    with open_audio_file(source, recipe.time_expansion) as file:
        audio, recipe = _audio_for(file, recipe, reporter)
        tracks = _tracks(file, recipe, reporter) if recipe.tracks.wants_any else []
    for warning in audio.warnings:
        reporter.warn(warning)
    name = source.name if isinstance(source, Path) else ""
    fuser = Fuser(audio, recipe.settings)
    write_fusion(
        fuser, recipe, output, format, name, reporter.progress, warn=reporter.warn, tracks=tracks
    )


def check_output(output: Path, source: Path | BinaryIO, what: str) -> None:
    """Refuse an output that cannot be written, or that is the ``source`` itself."""
    check_writable(output)
    with suppress(OSError, ValueError):  # one of them does not exist
        if isinstance(source, Path) and output.samefile(source):
            raise FileError(f"The output would replace the {what}. Give it another name.")


def _tracks(file: AudioFile, recipe: Recipe, reporter: Reporter) -> list[PitchTrack | FormantTrack]:
    from fusion_core.tracks.tracker import Tracker  # SciPy's filters load slowly

    span = Excerpt.of(recipe.start, recipe.end)
    signal, rate = unpacked(read_for_tracks(file, span, recipe.channel, reporter))
    tracker = Tracker(signal, rate, recipe.tracks)
    return tracker.wanted(span.start, min(span.end, tracker.end), lambda _: reporter.progress(0.0))


def _audio_for(file: AudioFile, recipe: Recipe, reporter: Reporter) -> tuple[Audio, Recipe]:
    """The recipe's span with its margins, and the recipe with its settings fixed."""
    span = Excerpt.of(recipe.start, recipe.end)
    if span.is_everything:
        audio = read(file, span, recipe, reporter)
        return audio, fitted_to(audio, recipe, reporter) if recipe.chosen_from_sound else recipe
    if recipe.chosen_from_sound:
        recipe = fitted_to(read(file, span, recipe, reporter), recipe, reporter)
    margin = margin_seconds(recipe.settings, file.opening_shape().rate)
    return read(file, span.widened(margin), recipe, reporter), recipe
