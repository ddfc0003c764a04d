"""Choosing the sound: a sample, an upload or the microphone."""

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from fusion_core import FusionError, current_limits, load_audio
from fusion_core.runtime import pool
from fusion_core.runtime.limits import check_limit
from fusion_core.settings import band_top
from fusion_core.text import printable
from fusion_ui.holdings.presets import SAMPLES
from fusion_ui.holdings.recording import Recording
from fusion_ui.holdings.visitor import Remark, Visitor
from fusion_ui.parts.messages import Waiting, plain, show_remarks
from fusion_ui.parts.widgets import bound


def sound_picker(visitor: Visitor, waiting: Waiting, *, with_hint: bool = True) -> None:
    """Draw the row that chooses the sound, and what there is to say about that sound."""
    # A used uploader is replaced by an empty one, under a new key.
    turn = st.session_state.setdefault("upload_turn", 0)
    with st.container(horizontal=True, vertical_alignment="center"):
        _menu(visitor)
        upload = st.file_uploader(
            "Upload audio",
            key=f"upload_{turn}",
            label_visibility="collapsed",
            width=200,
            max_upload_size=current_limits().max_upload_mb,
        )
        with st.popover("Record", icon=":material/mic:", key=f"record_{turn}"):
            spoken = st.audio_input("Microphone", sample_rate=48_000, key=f"microphone_{turn}")
            st.caption("Browsers allow this only over HTTPS or on localhost.")
    if file := upload or spoken:
        visitor.unread = file.name if upload else "microphone.wav", file
        visitor.files.drop_uploads()
        st.session_state.upload_turn += 1
        st.rerun()
    if visitor.unread:
        _open(visitor, *visitor.unread, waiting)
        visitor.unread = None
        st.rerun()
    with st.container():
        show_remarks(visitor.remarks())
        if warnings := visitor.recording.audio.warnings:
            st.warning(plain(" ".join(warnings)))
        if with_hint:
            st.caption(_hint(visitor))


def _menu(visitor: Visitor) -> None:
    def store(key: str) -> None:
        if key in SAMPLES:
            visitor.open_sample(key)
        else:
            visitor.return_to_own()

    own = visitor.own
    titles = {own.id: f"Yours: {own.name}"} if own else {}
    titles |= {key: f"{sample.title} (synthetic)" for key, sample in SAMPLES.items()}
    bound(
        st.selectbox,
        "Sound",
        "sound",
        visitor.sample or visitor.recording.id,
        store,
        options=list(titles),
        format_func=titles.get,
        label_visibility="collapsed",
        width=320,
    )


def _open(visitor: Visitor, name: str, file: UploadedFile, waiting: Waiting) -> None:
    def decode() -> Recording:
        # A file of its own, since an abandoned attempt may still be reading.
        return Recording.of(
            name, load_audio(file.getvalue(), on_disk=True, progress=waiting.record)
        )

    try:
        check_limit(
            "max_upload_mb", file.size / 2**20, "The file's size in MB", "Compress or cut it."
        )
        with waiting.during("Reading the file"):
            visitor.open_own(pool.run(decode, on_wait=waiting.on_wait))
    except FusionError as error:
        visitor.remark(Remark(str(error), printable(name)))


def _hint(visitor: Visitor) -> str:
    if visitor.sample:
        return SAMPLES[visitor.sample].hint
    audio = visitor.recording.audio
    channels = {1: "mono", 2: "stereo"}.get(len(audio.samples), f"{len(audio.samples)} channels")
    advice = "Zoom in to see what fusion adds, or choose a preset in the sidebar."
    if (
        visitor.choices["min_freq"]
        or band_top(visitor.choices["max_freq"], audio.sample_rate) < audio.sample_rate / 2
    ):
        advice = "Only part of its frequencies is fused: see “Range and channel” in the sidebar."
    return f"{audio.duration:,.2f} s, {audio.sample_rate / 1000:g} kHz, {channels}. {advice}"
