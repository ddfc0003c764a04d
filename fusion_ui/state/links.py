"""The settings in the page's address. The parameters are the command's options, and ``sample``."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from difflib import get_close_matches
from urllib.parse import urlencode

import streamlit as st

from fusion_core import Display, Fuser, FusionError, Settings, checks, options
from fusion_core.plot.raster import View
from fusion_core.text import number_text
from fusion_core.tracks.options import TrackOptions
from fusion_ui.state.notice import Notice
from fusion_ui.state.samples import FIRST_SAMPLE, SAMPLES
from fusion_ui.state.sound import LEVELS, SETTINGS, Choices, picked, sound_choices
from fusion_ui.state.visitor import Visitor
from fusion_ui.streamlit_internals.session import is_history_step

OWN = "own"  # in place of a sample's key
ZOOM = ("start", "end", "show_freqs")

_KNOWN = (*options.OPTIONS, "sample", "file", "start", "end")
_NOT_HELD = "An address holds the settings, but not your recording. Upload it again."


def follow(visitor: Visitor) -> None:
    """Take up the address that a visitor came by, or went back to."""
    parameters = st.query_params.to_dict()
    if visitor.address is None or (is_history_step() and "sample" in parameters):
        texts = apply(visitor, parameters)
        visitor.address = parameters_of(visitor)
        visitor.notify(*(Notice(text) for text in texts))


def apply(visitor: Visitor, parameters: Mapping[str, str]) -> list[str]:
    """Use what is usable of a link. Returns a notice about the rest, without the link's words."""
    refused: list[str] = []
    if parameters.keys() & set(_KNOWN):
        if parameters.get("sample", OWN) not in (*SAMPLES, OWN):
            refused.append("sample")
        refused += _take_choices(visitor, parameters, _open(visitor, parameters))
        if not visitor.missing_sound_notice:
            refused += take_zoom(visitor, parameters)
        if parameters.get("sample", OWN) == OWN and visitor.sample:
            visitor.linked_zoom = picked(parameters, ZOOM)
    # Others add parameters of their own to links, so only what looks like a slip is mentioned.
    known = [*_KNOWN, "step"]
    for name in parameters.keys() - known:
        refused += [
            f"a misspelt {meant}" for meant in get_close_matches(name.lower(), known, 1, 0.8)
        ]
    if not refused:
        return []
    return [
        f"Part of this link could not be used ({', '.join(refused)}). Defaults stand in for it."
    ]


def take_zoom(visitor: Visitor, parameters: Mapping[str, str]) -> list[str]:
    """Open on the view that a link gives, if it gives one. Returns what could not be used."""
    audio, refused = visitor.recording.audio, []
    span = {"start": 0.0, "end": audio.duration}
    for name in span.keys() & parameters.keys():
        try:
            value = options.read_number(name, parameters[name])
            span[name] = checks.number(name, value, allow_zero=True)
        except FusionError:
            refused.append(name)
    try:
        band = options.read(picked(parameters, ZOOM), Display()).show_freqs
    except FusionError:
        band = None
        refused.append("show_freqs")
    if span["start"] >= min(span["end"], audio.duration):
        refused.append("start and end")
    elif band and band[0] >= visitor.settings.band(audio.sample_rate)[1]:
        refused.append("show_freqs")
    elif band or span.keys() & parameters.keys():
        low, high = band or (0, audio.sample_rate)
        visitor.viewer().wanted = View(span["start"], span["end"], low, high)
    return refused


def parameters_of(visitor: Visitor, view: View | None = None) -> dict[str, str]:
    """The link parameters for what the visitor has chosen, and for ``view`` if it is given."""
    sound = visitor.sound
    base = asdict(Display()) | sound.base
    chosen = asdict(visitor.settings) | asdict(visitor.display)
    # The method is always named, because a link without one is from before there was adaptive.
    named = {"method", *(() if sound.sample else visitor.own_choices())}
    parameters = {"sample": sound.sample or OWN}
    if sound.number > 1:
        parameters["file"] = str(sound.number)
    for name, value in chosen.items():
        if name in named or value != base[name]:
            parameters[name] = options.OPTIONS[name].write(value)
    parameters |= options.write(visitor.tracks, TrackOptions())
    if view:
        parameters["show_freqs"] = options.OPTIONS["show_freqs"].write((view.low, view.high))
        parameters |= {"start": number_text(view.start), "end": number_text(view.end)}
    return parameters


def keep_in_address(visitor: Visitor) -> None:
    """Put the choices in the address bar. The zoom stays out, so as not to flood the history."""
    parameters = parameters_of(visitor)
    # Each write is a step in the history, so an address that says the same is left alone.
    if parameters != visitor.address or not ("sample" in st.query_params or is_history_step()):
        st.query_params.from_dict(parameters)
        visitor.address = parameters


def link_to(visitor: Visitor, view: View) -> str:
    """The full address of this view."""
    return f"{st.context.url or ''}?{urlencode(parameters_of(visitor, view), safe=',')}"


def _open(visitor: Visitor, parameters: Mapping[str, str]) -> Choices:
    """Show the sound that a link names. Returns the choices that the link leaves out."""
    key = parameters.get("sample")
    held = {str(sound.number): sound for sound in visitor.own_sounds}
    if key == OWN and (sound := held.get(parameters.get("file", "1"))):
        visitor.show(sound)
        return sound.base
    visitor.open_sample(key if key in SAMPLES else FIRST_SAMPLE)
    if key == OWN:
        visitor.missing_sound_notice = _NOT_HELD
    has_settings = bool(picked(parameters, SETTINGS))
    if key == OWN and not has_settings:
        return sound_choices(Settings(method=visitor.choices["method"]))
    if key == OWN:
        return sound_choices(Settings())
    if key is None and has_settings:
        return visitor.sound.base | asdict(Settings())
    return visitor.sound.base


def _take_choices(visitor: Visitor, parameters: Mapping[str, str], base: Choices) -> list[str]:
    """Set every choice from the link or from ``base``. Returns the names that were refused."""
    audio = visitor.recording.audio
    refused: list[str] = []

    def attempt(texts: Mapping[str, str], start: options.Group) -> options.Group:
        result = options.read(texts, start)
        if isinstance(result, Settings) and not visitor.missing_sound_notice:
            Fuser(audio.samples, audio.sample_rate, result)
        return result

    def usable(group: options.Group) -> options.Group:
        texts = picked(parameters, tuple(f.name for f in fields(group) if f.name not in ZOOM))
        try:  # together first, since some values are possible only with others
            return attempt(texts, group)
        except FusionError:
            for name, text in texts.items():
                try:
                    group = attempt({name: text}, group)
                except FusionError:
                    refused.append(name)
        return group

    settings = usable(Settings(**picked(base, SETTINGS)))
    visitor.choices |= asdict(settings) | asdict(usable(replace(Display(), **picked(base, LEVELS))))
    visitor.choices["tracks"] = usable(TrackOptions())
    named = parameters.keys() - refused
    visitor.accept({name: base[name] for name in base.keys() - named})
    if visitor.sample and parameters.get("sample") not in SAMPLES:
        # It is meant for any sound, so what it says holds for uploads, and so does its method.
        named |= {"method"} if named & set(SETTINGS) else set()
        visitor.choose(picked(visitor.choices, tuple(named & base.keys())))
    return refused
