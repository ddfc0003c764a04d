"""What one visitor has loaded and chosen. It follows them between pages, and leaves with them."""

import gc
import secrets
import threading
import weakref
from dataclasses import asdict, dataclass, fields
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from fusion_core import Display, FusionError, Settings, options
from fusion_core.runtime.memory import release_freed_memory
from fusion_ui.holdings import cache
from fusion_ui.holdings.presets import FIRST_SAMPLE, SAMPLES, matching_preset, sample_recording
from fusion_ui.holdings.recording import Recording
from fusion_ui.holdings.session import SessionFiles
from fusion_ui.holdings.sound import Sound
from fusion_ui.viewer.state import ViewerState


@dataclass(frozen=True)
class Remark:
    """A notice, or the reason why the file with this name was not opened."""

    text: str
    file_name: str | None = None


class Visitor:
    """One browser tab's state.

    Attributes:
        sample: The key of the sample on show, or None for the visitor's own sound.
        own: Their latest upload, recording or built signal.
        unread: The name and bytes of an upload that is still to be decoded.
        choices: The controls' values by field name. They may be impossible until corrected.
        experiment: Their last run of the paper's experiments.
        address: The link parameters last read from the address bar or written to it.
    """

    def __init__(self) -> None:
        self.id = secrets.token_hex(16)
        self.own: Recording | None = None
        self.unread: tuple[str, UploadedFile] | None = None
        self.sample: str | None = None
        self.choices: dict[str, Any] = asdict(Display())
        self.viewers: dict[str, ViewerState] = {}
        self.experiment: Any = None
        self.address: dict[str, str] | None = None
        self.files = SessionFiles()
        self._own_settings: dict[str, Any] = {}
        self._sounds: dict[str | None, Sound] = {}
        self._remarks: tuple[Any, tuple[Remark, ...]] = None, ()
        self._farewell: threading.Timer | None = None
        self.open_sample(FIRST_SAMPLE)

    @property
    def recording(self) -> Recording:
        """The sound on show."""
        if self.sample is None and self.own:
            return self.own
        return sample_recording(self.sample or FIRST_SAMPLE)

    @property
    def sound(self) -> Sound:
        """The holder of the sound on show."""
        held = self._sounds.get(self.sample)
        if held is None or held.recording is not self.recording:
            held = self._sounds[self.sample] = Sound(self.recording)
        return held

    @property
    def settings(self) -> Settings:
        """The chosen settings, or a `FusionError`."""
        return Settings(**self._chosen(Settings))

    @property
    def display(self) -> Display:
        """The chosen look."""
        return Display(**self._chosen(Display))

    @property
    def base_settings(self) -> Settings:
        """The settings that the sound on show opens with."""
        return SAMPLES[self.sample].settings if self.sample else Settings()

    @property
    def base_display(self) -> Display:
        """The look that the sound on show opens with."""
        return (
            Display(dynamic_range=SAMPLES[self.sample].dynamic_range) if self.sample else Display()
        )

    def remark(self, *remarks: Remark) -> None:
        """Tell the visitor this, until they change the sound, a setting or the page."""
        self._remarks = self._situation(), remarks

    def remarks(self) -> tuple[Remark, ...]:
        """What there is to tell them now."""
        if self._remarks[0] != self._situation():
            self._remarks = None, ()
        return self._remarks[1]

    def viewer(self, name: str = "main") -> ViewerState:
        """The state of one of the visitor's viewers."""
        return self.viewers.setdefault(name, ViewerState())

    def open_sample(self, key: str) -> None:
        """Show a sample, with the settings that suit it."""
        if self.own and self.sample is None:
            self._own_settings = self._chosen(Settings)
        self._switch_to(key)
        self.choices |= asdict(SAMPLES[key].settings)

    def return_to_own(self) -> None:
        """Show the visitor's own sound again, as they left it."""
        self._switch_to(None)
        self.choices |= self._own_settings

    def open_own(self, recording: Recording, settings: Settings | None = None) -> None:
        """Show a new sound. The visitor's own choices stay, and a sample's do not."""
        if settings is None:
            try:
                settings = self.settings
                is_preset = matching_preset(self.choices) not in (
                    None,
                    matching_preset(asdict(self.base_settings)),
                )
                if not is_preset:
                    settings = Settings(**options.changes(settings, self.base_settings))
            except FusionError:
                settings = Settings()
        cache.forget(self.id)
        self._switch_to(None)
        self.own = recording
        self.choices |= asdict(settings)

    def arrive(self) -> None:
        """The browser is connected, perhaps again."""
        if self._farewell:
            self._farewell.cancel()

    def leave(self) -> None:
        """The browser has gone. Its sound is kept only as long as it could still reconnect."""
        cache.forget(self.id)
        for state in list(self.viewers.values()):
            state.drawn, state.sent = ("", None), None
        release_freed_memory()
        self._farewell = threading.Timer(
            st.get_option("server.disconnectedSessionTTL"), self._erase
        )
        self._farewell.daemon = True
        self._farewell.start()

    def _situation(self) -> Any:
        return self.recording.id, self._chosen(Settings), self._chosen(Display), st.context.url

    def _switch_to(self, sample: str | None) -> None:
        is_untouched = self.choices["dynamic_range"] == self.base_display.dynamic_range
        self.sample, self.choices["channel"] = sample, None
        if is_untouched:
            self.choices["dynamic_range"] = self.base_display.dynamic_range

    def _erase(self) -> None:
        # Streamlit drops an expired session only when another one ends, which may be days later.
        cache.forget(self.id)
        audio = weakref.ref(self.own.audio.samples) if self.own else None
        self.own = self.unread = None
        self.viewers.clear()
        self._sounds.clear()
        self.open_sample(FIRST_SAMPLE)
        self.files.drop_all()
        # An interrupted run may hold it in a cycle. A collection stalls everyone, so only then.
        if audio and audio() is not None:
            gc.collect()

    def _chosen(self, group: type[Settings] | type[Display]) -> dict[str, Any]:
        return {field.name: self.choices[field.name] for field in fields(group)}


def current_visitor() -> Visitor:
    """The visitor whose page is being drawn."""
    if "visitor" not in st.session_state:
        st.session_state.visitor = Visitor()
    return _connected(st.session_state.visitor)


# Streamlit releases a session's resources when its browser disconnects.
@st.cache_resource(scope="session", on_release=Visitor.leave, show_spinner=False)
def _connected(_visitor: Visitor) -> Visitor:
    _visitor.arrive()
    return _visitor
