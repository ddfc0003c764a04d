"""The settings in the page's address. The parameters are the command's options, and ``sample``."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from urllib.parse import urlencode

import streamlit as st

from fusion_core import Fuser, FusionError, Settings, checks, options
from fusion_core.raster import View
from fusion_core.text import number_text
from fusion_ui.presets import SAMPLES
from fusion_ui.visitor import Visitor

# Those that a page reads for itself, and Streamlit's own.
_OTHER_PARAMETERS = {"sample", "start", "end", "step", "embed", "embed_options"}


def follow(visitor: Visitor) -> None:
    """Take up the address that a new visitor came by."""
    if visitor.linked_choices is None:
        visitor.notices = apply(visitor, st.query_params.to_dict())
        visitor.linked_choices = dict(visitor.choices)
    elif any(visitor.choices[name] != value for name, value in visitor.linked_choices.items()):
        visitor.notices = []


def apply(visitor: Visitor, parameters: Mapping[str, str]) -> list[str]:
    """Use what is usable of a link. Returns a notice about the rest, without the link's words."""
    refused = []
    base = visitor.base_settings
    if parameters.get("sample") in SAMPLES:
        visitor.open_sample(parameters["sample"])
        base = visitor.base_settings
    elif "sample" in parameters:
        refused.append("sample")
    elif any(field.name in parameters for field in fields(Settings)):
        base = Settings()  # made with someone's own sound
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
    elif display.show_freqs or span.keys() & parameters.keys():
        band = display.show_freqs or (0, audio.sample_rate)
        visitor.viewer().wanted = View(span["start"], span["end"], band[0], band[1])
    if parameters.keys() - options.OPTIONS.keys() - _OTHER_PARAMETERS:
        refused.append("an unknown setting")
    if not refused:
        return []
    return [
        f"Part of this link could not be used ({', '.join(refused)}). Defaults stand in for it."
    ]


def parameters_of(visitor: Visitor, view: View | None = None) -> dict[str, str]:
    """The link parameters for what the visitor has chosen, and for ``view`` if it is given."""
    display = replace(visitor.display, show_freqs=(view.low, view.high) if view else None)
    return {
        **({"sample": visitor.sample} if visitor.sample else {}),
        **options.write(visitor.settings, visitor.base_settings),
        **options.write(display, visitor.base_display),
        **({"start": number_text(view.start), "end": number_text(view.end)} if view else {}),
    }


def keep_in_address(visitor: Visitor) -> None:
    """Put the choices in the address bar. The zoom stays out, so as not to flood the history."""
    parameters = parameters_of(visitor)
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)


def link_to(visitor: Visitor, view: View) -> str:
    """The full address of this view."""
    return f"{st.context.url or ''}?{urlencode(parameters_of(visitor, view), safe=',')}"
