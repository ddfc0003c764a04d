"""The settings in the page's address. The parameters are the command's options, and ``sample``."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from difflib import get_close_matches
from urllib.parse import urlencode

import streamlit as st

from fusion_core import Fuser, FusionError, Settings, checks, options
from fusion_core.plot.raster import View
from fusion_core.text import number_text
from fusion_ui.holdings.presets import SAMPLES
from fusion_ui.holdings.session import is_history_step
from fusion_ui.holdings.visitor import Remark, Visitor

OWN = "own"  # in place of a sample's key


def follow(visitor: Visitor) -> None:
    """Take up the address that a visitor came by, or went back to."""
    parameters = st.query_params.to_dict()
    if visitor.address is None or (is_history_step() and "sample" in parameters):
        notices = apply(visitor, parameters)
        visitor.address = parameters_of(visitor)
        visitor.remark(*(Remark(notice) for notice in notices))


def apply(visitor: Visitor, parameters: Mapping[str, str]) -> list[str]:
    """Use what is usable of a link. Returns a notice about the rest, without the link's words."""
    refused, notices = [], []
    base = visitor.base_settings
    if parameters.get("sample") in SAMPLES:
        visitor.open_sample(parameters["sample"])
        base = visitor.base_settings
    elif parameters.get("sample") == OWN:
        base = Settings()
        if visitor.own:
            visitor.return_to_own()
        else:
            notices.append(
                "An address holds the settings, but not your recording. Upload it again."
            )
    elif "sample" in parameters:
        refused.append("sample")
    elif any(field.name in parameters for field in fields(Settings)):
        base = Settings()
    audio = visitor.recording.audio

    def usable(group: options.Group) -> options.Group:
        def attempt(texts: Mapping[str, str], start: options.Group) -> options.Group:
            result = options.read(texts, start)
            if isinstance(result, Settings):
                Fuser(audio.samples, audio.sample_rate, result)
            return result

        texts = {f.name: parameters[f.name] for f in fields(group) if f.name in parameters}
        try:  # together first, since some values are possible only with others
            return attempt(texts, group)
        except FusionError:
            for name, text in texts.items():
                try:
                    group = attempt({name: text}, group)
                except FusionError:
                    refused.append(name)
        return group

    display = usable(visitor.base_display)
    visitor.choices |= asdict(usable(base)) | asdict(replace(display, show_freqs=None))
    span = {"start": 0.0, "end": audio.duration}
    for name in span.keys() & parameters.keys():
        try:
            value = options.read_number(name, parameters[name])
            span[name] = checks.number(name, value, allow_zero=True)
        except FusionError:
            refused.append(name)
    if span["start"] >= min(span["end"], audio.duration):
        refused.append("start and end")
    elif (
        display.show_freqs and display.show_freqs[0] >= visitor.settings.band(audio.sample_rate)[1]
    ):
        refused.append("show_freqs")
    elif display.show_freqs or span.keys() & parameters.keys():
        band = display.show_freqs or (0, audio.sample_rate)
        visitor.viewer().wanted = View(span["start"], span["end"], band[0], band[1])
    # Others add parameters of their own to links, so only what looks like a slip is mentioned.
    known = [*options.OPTIONS, "sample", "start", "end", "step"]
    for name in parameters.keys() - known:
        refused += [
            f"a misspelt {meant}" for meant in get_close_matches(name.lower(), known, 1, 0.8)
        ]
    if refused:
        notices.append(
            f"Part of this link could not be used ({', '.join(refused)}). Defaults stand in for it."
        )
    return notices


def parameters_of(visitor: Visitor, view: View | None = None) -> dict[str, str]:
    """The link parameters for what the visitor has chosen, and for ``view`` if it is given."""
    display = replace(visitor.display, show_freqs=(view.low, view.high) if view else None)
    return {
        "sample": visitor.sample or OWN,
        **options.write(visitor.settings, visitor.base_settings),
        **options.write(display, visitor.base_display),
        **({"start": number_text(view.start), "end": number_text(view.end)} if view else {}),
    }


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
