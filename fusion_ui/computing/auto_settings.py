"""Choosing settings from the sound, around those that the visitor has chosen."""

import math
from contextlib import suppress
from dataclasses import asdict, replace

from fusion_core import Fuser, FusionError, Settings
from fusion_core.fusion.suggest import describe_settings, suggest_opening, suggest_settings
from fusion_core.fusion.suggest.settings import describe_band, describe_windows
from fusion_core.plot.raster import View
from fusion_core.runtime import pool
from fusion_core.settings import Grid, band_top
from fusion_ui.state.notice import Notice
from fusion_ui.state.recording import Recording
from fusion_ui.state.sound import (
    LEVELS,
    SETTINGS,
    SUGGESTED,
    Choices,
    Sound,
    Suggestion,
    picked,
    sound_choices,
)
from fusion_ui.state.visitor import Visitor

_WHOLE_BAND = {"min_freq": 0.0, "max_freq": None}
# What goes with certain windows, and would spoil others.
_WITH_WINDOWS = {"weights": None, "time_step": None, "freq_step": None}
_AT_ANY_SCALE = ("grid", "n_mels", "bins_per_octave", "eta", "method", "iterations", "soften_noise")


def sound_with_auto_settings(recording: Recording, own: Choices) -> tuple[Sound, list[Notice]]:
    """A sound with its settings and first view, and what there is to say about them.

    Args:
        recording: The audio to choose from.
        own: The visitor's own choices. They stand, unless this recording cannot be fused so.
    """
    audio = recording.audio
    suggested = suggest_settings(audio.samples, audio.sample_rate, grid=own.get("grid", "linear"))
    settings, kept = _usable(recording, suggested, own)
    first = suggest_opening(audio.samples, audio.sample_rate, settings)
    given = sound_choices(settings, float(first.dynamic_range))
    is_used = picked(asdict(settings), SUGGESTED) == picked(asdict(suggested), SUGGESTED)
    sound = Sound(
        recording,
        base=sound_choices(suggested, float(first.dynamic_range)),
        given={name: value for name, value in given.items() if name not in kept},
        choices=given | kept,
        suggestion=Suggestion(suggested, "the sound", (first.low, first.high) if is_used else None),
        opening=first,
    )
    if kept == own:
        return sound, []
    notice = f"Your settings do not fit {recording.name}, so it has those that suit its sound."
    return sound, [Notice(notice)]


def describe_choice(suggestion: Suggestion, grid: Grid, sample_rate: float) -> str:
    """The line above the pictures. The axis may show less than the range, so it names both."""
    settings, first = replace(suggestion.settings, grid=grid), suggestion.first_band
    band, opening = settings.band(sample_rate), f"Chosen from {suggestion.source}:"
    if first == band:
        return f"{opening} {describe_settings(settings, sample_rate)}."
    softened = ", noise softened" if settings.softens_noise else ""
    shown = f"It opens on {describe_band(*first)}, and " if first else ""
    windows = describe_windows(settings.windows)
    return f"{opening} {windows}{softened}. {shown}“All” shows {describe_band(*band)}."


def use_suggestion(visitor: Visitor) -> None:
    """Put what was suggested for the sound on show in place of the visitor's own choices."""
    if suggestion := visitor.sound.suggestion:
        visitor.sound.suggestion = replace(suggestion, first_band=None)
        visitor.accept(suggestion.choices | _WITH_WINDOWS)
        suit_range_to_grid(visitor)


def suit_range_to_grid(visitor: Visitor) -> None:
    """Start a log grid where the sound does, in place of 0 Hz. Another grid gets 0 Hz back."""
    choices, sound, audio = visitor.choices, visitor.sound, visitor.recording.audio
    before, top = choices["min_freq"], band_top(choices["max_freq"], audio.sample_rate)
    if choices["grid"] == "log" and before == 0 and not visitor.missing_sound_notice:
        try:
            start = pool.run(lambda: suggest_settings(audio, max_freq=top, grid="log")).min_freq
        except FusionError:  # the range is impossible, and the page says so
            return
    elif choices["grid"] != "log" and sound.given.get("min_freq") == before < top / 8:
        start = 0.0
    else:
        return
    visitor.accept({"min_freq": start})
    if (suggestion := sound.suggestion) and suggestion.settings.min_freq == before:
        with suppress(FusionError):  # its top may be lower than the visitor's
            sound.suggestion = Suggestion(
                replace(suggestion.settings, min_freq=start), suggestion.source
            )


def fit_to_view(visitor: Visitor) -> None:
    """Choose the windows again for what is on screen, and the range too if all of it is."""
    state, recording = visitor.viewer(), visitor.recording
    if state.recording_id != recording.id:  # nothing of it could be drawn yet
        view = bounds = View(0.0, recording.audio.duration, 0.0, math.inf)
    else:
        view, bounds = state.view, state.bounds
    samples, rate = recording.samples(visitor.choices["channel"]), recording.audio.sample_rate
    grid = visitor.choices["grid"]
    is_zoomed = view.low > bounds.low or view.high < bounds.high
    edges = picked(visitor.own_choices(), tuple(_WHOLE_BAND))  # an edge that was typed stays
    if is_zoomed:
        width = view.high - view.low
        edges = {"min_freq": _rounded(view.low, width), "max_freq": _rounded(view.high, width)}

    def suggest(band: Choices) -> Settings:
        return suggest_settings(samples, rate, start=view.start, end=view.end, grid=grid, **band)

    try:
        settings = pool.run(lambda: suggest(edges))
    except FusionError:  # the typed band is impossible, and this is the way out of it
        settings = pool.run(lambda: suggest({}))
    if is_zoomed:
        # The range stays if these windows allow, or labels outside the zoom would measure nothing.
        with suppress(FusionError):
            in_range = replace(settings, **picked(visitor.choices, tuple(_WHOLE_BAND)))
            settings = Fuser(samples, rate, in_range).settings
    settings = replace(settings, soften_noise=visitor.choices["soften_noise"])
    visitor.sound.suggestion = Suggestion(settings, "the view")
    use_suggestion(visitor)


def expand_time(visitor: Visitor, sound: Sound, factor: float | None) -> list[Notice]:
    """Give a sound a time expansion, or its file's own for None, and suit the settings to that."""
    loaded = sound.as_loaded or sound.recording.audio
    audio = loaded if factor is None else loaded.with_time_expansion(factor)
    on_show = visitor.sound
    visitor.show(sound)
    try:
        recording, own = sound.recording.retimed(audio), visitor.own_choices()
        retimed, notices = pool.run(lambda: sound_with_auto_settings(recording, own))
        visitor.viewer().forget(sound.recording.id)
        sound.recording, sound.as_loaded, sound.time_expansion = recording, loaded, factor
        sound.base, sound.given = retimed.base, retimed.given
        sound.suggestion, sound.opening = retimed.suggestion, retimed.opening
        visitor.take_up(retimed.choices)
    finally:
        visitor.show(on_show)
    return notices


def _usable(recording: Recording, suggested: Settings, own: Choices) -> tuple[Settings, Choices]:
    """Settings with as much of ``own`` as the recording allows, and that part of ``own``."""
    audio, scale_free = recording.audio, picked(own, _AT_ANY_SCALE + LEVELS)
    # One edge of the visitor's may lie beyond the other, suggested one.
    for kept, band in ((own, {}), (own, _WHOLE_BAND), (scale_free, {})):
        with suppress(FusionError):
            settings = Settings(**asdict(suggested) | band | picked(kept, SETTINGS))
            Fuser(audio.samples, audio.sample_rate, settings)
            return settings, kept
    return suggested, picked(own, LEVELS)


def _rounded(edge: float, width: float) -> float:
    """An edge of a band, to about a hundredth of its width."""
    return float(round(edge, 3 - math.ceil(math.log10(width))))
