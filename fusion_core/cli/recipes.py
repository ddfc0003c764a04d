"""From the command's flags to a `Recipe`."""

from argparse import Namespace
from dataclasses import replace

from fusion_core import checks, options
from fusion_core.errors import SettingsError
from fusion_core.jobs.recipe import Recipe
from fusion_core.plot.display import Display
from fusion_core.plot.sheet import Sheet
from fusion_core.settings import Settings
from fusion_core.tracks.options import TrackOptions

_SUGGESTED = ("windows", "min_freq", "max_freq", "method", "soften_noise")


def fusion_recipe(arguments: Namespace) -> Recipe:
    """How to read and fuse the recording."""
    texts, channel, factor = _option_texts(arguments), arguments.channel, arguments.time_expansion
    return Recipe(
        options.read(texts, Settings()),
        channel=None if channel is None else checks.count("channel", channel),
        time_expansion=None if factor is None else checks.number("time_expansion", factor),
        tracks=_track_options(texts),
        chosen_from_sound=tuple(
            name for name in _SUGGESTED if arguments.auto and name not in texts
        ),
    )


def output_recipe(arguments: Namespace) -> Recipe:
    """The same, with the span to fuse and the look of a figure."""
    size, unit = options.read_size(arguments.size)
    Sheet.of(size, unit, arguments.dpi)  # refuses an impossible one before any work is done
    start, end = arguments.start, arguments.end
    return replace(
        fusion_recipe(arguments),
        display=options.read(_option_texts(arguments), Display()),
        start=None if start is None else checks.number("start", start, allow_zero=True),
        end=None if end is None else checks.number("end", end),
        size=size,
        unit=unit,
        dpi=arguments.dpi,
        title=arguments.title,
        show_settings=not arguments.hide_settings,
    )


def _track_options(texts: dict[str, str]) -> TrackOptions:
    """Refuses a flag that would have no effect."""
    tracks = options.read(texts, TrackOptions())
    if idle := next(iter(options.changes(tracks, tracks.in_effect())), None):
        needed = "--formants" if idle == "ceiling" else "--pitch"
        raise SettingsError(f"{options.flag(idle)} needs {needed}. Give both.")
    return tracks


def _option_texts(arguments: Namespace) -> dict[str, str]:
    """The options that were given."""
    return {
        name: ",".join(value) if isinstance(value, list) else value
        for name, value in vars(arguments).items()
        if name in options.OPTIONS and value is not None
    }
