"""Choosing the sound: a sample, uploads or the microphone."""

import streamlit as st

from fusion_core.fusion.suggest import describe_settings
from fusion_ui.computing.auto_settings import describe_choice, use_suggestion
from fusion_ui.parts.messages import plain, show_notices
from fusion_ui.parts.uploader import uploader
from fusion_ui.parts.widgets import bound
from fusion_ui.state.samples import SAMPLES
from fusion_ui.state.sound import SUGGESTED, picked
from fusion_ui.state.visitor import Visitor


def sound_picker(visitor: Visitor, *, with_hint: bool = True) -> None:
    """Draw the row that chooses the sound, and what there is to say about that sound.

    If the sound that the visitor asks for is gone, the page ends with a notice of that.
    """
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="sounds"):
        # Parts that change get containers; shifting the uploader would make it anew.
        with st.container(horizontal=True, gap=None, width="content", key="sound_menu"):
            _menu(visitor)
            _steps(visitor)
        uploader(visitor)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="hint"):
            if with_hint and not visitor.missing_sound_notice:
                _hint(visitor)
    with st.container(key="notices"):
        show_notices(visitor.notices())
        if visitor.missing_sound_notice:
            st.warning(visitor.missing_sound_notice)
            st.stop()
        if warnings := visitor.recording.audio.warnings:
            st.warning(plain(" ".join(warnings)))


def _menu(visitor: Visitor) -> None:
    own = {sound.recording.id: sound for sound in visitor.own_sounds}

    def store(key: str | None) -> None:
        if key in SAMPLES:
            visitor.open_sample(key)
        elif key in own:
            visitor.show(own[key])

    titles = {
        key: f"{'Yours' if len(own) == 1 else f'{place} of {len(own)}'}: {sound.recording.name}"
        for place, (key, sound) in enumerate(own.items(), 1)
    }
    titles |= {key: f"{sample.title} (synthetic)" for key, sample in SAMPLES.items()}
    unsaved = [each.sample or each.recording.id for each in visitor.sounds if each.has_unsaved_work]
    titles |= {key: f"● {titles[key]} (labels not saved)" for key in unsaved}
    bound(
        st.selectbox,
        "Sound",
        f"sound_{hash(tuple(titles.values()))}",  # the browser knows an option by its title
        None if visitor.missing_sound_notice else visitor.sample or visitor.recording.id,
        store,
        options=list(titles),
        format_func=titles.get,
        placeholder="Choose a sound",
        label_visibility="collapsed",
        width=270,
    )


def _steps(visitor: Visitor) -> None:
    def step(by: int) -> None:
        # Worked out at the click, since quick clicks come before the page is drawn again.
        sounds = visitor.own_sounds
        if visitor.sound in sounds:
            visitor.show(sounds[min(max(sounds.index(visitor.sound) + by, 0), len(sounds) - 1)])

    sounds = visitor.own_sounds
    if len(sounds) < 2 or visitor.sound not in sounds:
        return
    for label, icon, by, end in (("Previous", "left", -1, 0), ("Next", "right", 1, -1)):
        st.button(
            f"{label} file",
            key=f"{label.lower()}_file",
            icon=f":material/chevron_{icon}:",
            type="tertiary",
            disabled=visitor.sound is sounds[end],
            on_click=step,
            args=(by,),
        )


def _hint(visitor: Visitor) -> None:
    suggestion = visitor.sound.suggestion
    if suggestion is None:
        st.caption(SAMPLES[visitor.sample].hint if visitor.sample else "")
        return
    rate = visitor.recording.audio.sample_rate
    if suggestion.choices.items() <= visitor.choices.items():
        st.caption(describe_choice(suggestion, visitor.choices["grid"], rate))
    else:
        chosen = describe_settings(suggestion.settings, rate)
        kept = "Your choice is kept. " if picked(visitor.own_choices(), SUGGESTED) else ""
        st.caption(f"{kept}{suggestion.source.capitalize()} suggests {chosen}.")
        st.button("Use these", on_click=use_suggestion, args=(visitor,))
