"""Reading as much of a file as a recipe needs, and choosing settings from its sound."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from fusion_core.audio.audio_file import AudioFile
from fusion_core.audio.clip import Audio
from fusion_core.audio.excerpt import Excerpt
from fusion_core.errors import LimitError
from fusion_core.fusion import methods
from fusion_core.fusion.fuser import check_settings
from fusion_core.jobs.recipe import Recipe
from fusion_core.settings import Settings
from fusion_core.solver.tiling import Progress

TRACK_MARGIN_SECONDS = 30  # around a span of a recording that is too long to be read whole

_MARGIN_WINDOWS = 4  # beyond a tile's margin: its outer frames' samples, and a figure's edges
_MARGIN_STEPS = 4


@dataclass(frozen=True)
class Reporter:
    """Where a job sends its progress, its warnings, and the line on what it chose."""

    progress: Progress
    warn: Callable[[str], None]
    tell: Callable[[str], None]


def read(file: AudioFile, excerpt: Excerpt, recipe: Recipe, reporter: Reporter) -> Audio:
    """The recipe's channel of ``excerpt``. Settings that are fixed are checked first."""
    audio = file.read(
        excerpt,
        progress=lambda _: reporter.progress(0.0),  # which is where a job can be stopped
        check_rate=None if recipe.chosen_from_sound else partial(check_settings, recipe.settings),
    )
    if recipe.channel is None:
        return audio
    return replace(audio, samples=audio.channel(recipe.channel - 1))


def read_for_tracks(
    file: AudioFile, span: Excerpt, channel: int | None, reporter: Reporter
) -> Audio:
    """The whole recording if it can be held, so that a span's pitch range is that of the whole."""
    read = partial(file.read, on_disk=True, progress=lambda _: reporter.progress(0.0))
    try:
        audio = read(Excerpt())
    except LimitError:
        if span.is_everything:
            raise
        audio = read(span.widened(TRACK_MARGIN_SECONDS))
    return audio if channel is None else replace(audio, samples=audio.channel(channel - 1))


def margin_seconds(settings: Settings, sample_rate: float) -> float:
    """How much audio on each side of a span makes its fusion that of the whole recording."""
    grids = methods.grids_for(settings, sample_rate, 1)
    steps = grids.margin_frames + _MARGIN_STEPS
    return steps * grids.step / sample_rate + _MARGIN_WINDOWS * max(settings.windows)


def fitted_to(audio: Audio, recipe: Recipe, reporter: Reporter) -> Recipe:
    """The recipe with what it leaves to the sound chosen from ``audio``."""
    from fusion_core.fusion.suggest import describe_settings, suggest_settings  # seldom needed

    names, given = recipe.chosen_from_sound, recipe.settings
    suggested = suggest_settings(
        audio,
        min_freq=None if "min_freq" in names else given.min_freq,
        max_freq=None if "max_freq" in names else given.max_freq,
        grid=given.grid,
    )
    settings = replace(given, **{name: getattr(suggested, name) for name in names})
    check_settings(settings, audio.sample_rate)
    reporter.tell(f"{describe_settings(settings, audio.sample_rate)}, method {settings.method}")
    return replace(recipe, settings=settings, chosen_from_sound=())
