"""The facts and controls of a recording of the visitor's own."""

from functools import partial

import streamlit as st

from fusion_core import Audio, FusionError
from fusion_ui.computing.auto_settings import expand_time
from fusion_ui.parts.messages import in_our_words
from fusion_ui.parts.widgets import bound
from fusion_ui.state.notice import Notice
from fusion_ui.state.sound import Sound
from fusion_ui.state.visitor import Visitor


def recording_controls(visitor: Visitor) -> None:
    """Draw the recording's length and rate, its time expansion, and the button that removes it."""
    st.caption(_facts(visitor.recording.audio))
    _time_expansion(visitor)
    _removal(visitor)


def _facts(audio: Audio) -> str:
    count, rate = len(audio.samples), audio.sample_rate
    channels = {1: "mono", 2: "stereo"}.get(count, f"{count} channels")
    rate_text = f"{rate / 1000:g} kHz" if rate >= 1000 else f"{rate} Hz"
    return f"{audio.duration:,.2f} s, {rate_text}, {channels}"


def _time_expansion(visitor: Visitor) -> None:
    def expand(sounds: list[Sound], factor: float | None) -> None:
        notices = []
        for each in sounds:
            try:
                notices += expand_time(visitor, each, factor)
            except FusionError as error:
                notices.append(Notice(f"{each.recording.name}: {in_our_words(error)}"))
        visitor.notify(*notices)

    sound = visitor.sound
    in_file = (sound.as_loaded or sound.recording.audio).time_expansion
    bound(
        st.number_input,
        "Time expansion",
        "time_expansion",
        sound.time_expansion,
        lambda factor: expand([sound], factor),
        value=None,
        placeholder=f"{in_file:g}, as in the file",
        format="%g",
        step=1.0,
        help="How many times a bat detector has slowed the sound, often 10. "
        "The app then shows the true times and frequencies.",
    )
    others = [each for each in visitor.own_sounds if each.time_expansion != sound.time_expansion]
    if others and sound.time_expansion:
        st.button(
            "Use it for all my recordings",
            type="tertiary",
            on_click=expand,
            args=(others, sound.time_expansion),
        )


def _removal(visitor: Visitor) -> None:
    sound = visitor.sound
    remove = partial(visitor.remove, sound)
    key, icon = f"remove_{sound.number}", ":material/delete:"
    if sound.has_unsaved_work:
        with st.popover("Remove", icon=icon, key=f"ask_to_{key}"):
            st.write("This recording has labels that are not saved to a file.")
            st.button("Remove it anyway", key=key, on_click=remove)
    else:
        st.button("Remove", key=key, icon=icon, on_click=remove)
