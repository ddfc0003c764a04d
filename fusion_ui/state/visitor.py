"""What one visitor has loaded and chosen. It follows them between pages, and leaves with them."""

import gc
import secrets
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict, fields
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import streamlit as st

from fusion_core import Display, Settings
from fusion_core.runtime.limits import check_limit
from fusion_core.runtime.memory import release_freed_memory
from fusion_core.tracks.options import TrackOptions
from fusion_ui.state import cache
from fusion_ui.state.notice import Notice
from fusion_ui.state.recording import Recording
from fusion_ui.state.samples import FIRST_SAMPLE, SAMPLES, sample_recording
from fusion_ui.state.sound import LEVELS, SETTINGS, Choices, Sound, picked, sound_choices
from fusion_ui.state.uploads import UploadQueue
from fusion_ui.streamlit_internals.session import Session
from fusion_ui.viewer.state import ViewerState

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MAKE_ROOM = "Remove one under “This recording” in the sidebar."


def _one_at_a_time(
    method: Callable[Concatenate["Visitor", Arguments], Result],
) -> Callable[Concatenate["Visitor", Arguments], Result]:
    """For a change in several steps. Two runs of a page can overlap, and erasing has its thread."""

    @wraps(method)
    def locked(self: "Visitor", /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with self._lock:
            return method(self, *args, **kwargs)

    return locked


class Visitor:
    """One browser tab's state.

    Attributes:
        sound: The sound on show.
        own_sounds: Their uploads, recordings and built signals, in the order of arrival.
        missing_sound_notice: Why the sound that they ask for cannot be shown. Empty if it can.
        choices: The controls' values by field name. They may be impossible until corrected.
        linked_zoom: The zoom parameters of a link that is meant for their own sounds.
        experiment: Their last run of the paper's experiments.
        address: The link parameters last read from the address bar or written to it.
        origin: Their page's origin, the only one from which requests are taken.
        slow_answers: Answers to their requests that they have yet to collect.
        downloads: The files that they have asked for: each one's name, and what makes it.
    """

    def __init__(self) -> None:
        self.id = secrets.token_hex(16)
        self.own_sounds: list[Sound] = []
        self.upload_queue = UploadQueue()
        self.missing_sound_notice = ""
        self.linked_zoom: dict[str, str] = {}
        self.viewers: dict[str, ViewerState] = {}
        self.experiment: Any = None
        self.address: dict[str, str] | None = None
        self.origin: str | None = None
        self.slow_answers: dict[str, Future[Any]] = {}
        self.downloads: dict[str, tuple[str, Callable[[], bytes]]] = {}
        self.session = Session()
        self._lock = threading.RLock()
        self._samples: dict[str, Sound] = {}
        self._last_number = 0
        self._notices: tuple[Any, tuple[Notice, ...]] = None, ()
        self.sound = self._sample(FIRST_SAMPLE)
        self.choices: Choices = asdict(Display()) | self.sound.choices | {"channel": None}

    @property
    def recording(self) -> Recording:
        """The audio on show."""
        return self.sound.recording

    @property
    def sounds(self) -> list[Sound]:
        """Their own sounds, and the samples that they have opened."""
        return [*self.own_sounds, *self._samples.values()]

    @property
    def sample(self) -> str | None:
        """The key of the sample on show, or None for a sound of the visitor's own."""
        return self.sound.sample

    @property
    def settings(self) -> Settings:
        """The chosen settings, or a `FusionError`."""
        return Settings(**self._chosen(Settings))

    @property
    def display(self) -> Display:
        """The chosen look."""
        return Display(**self._chosen(Display))

    @property
    def tracks(self) -> TrackOptions:
        """The chosen tracks, which hold for all their sounds."""
        chosen: TrackOptions = self.choices.get("tracks", TrackOptions())
        return chosen

    def owner_of(self, sound: Sound) -> str:
        """Who may see what is computed from a sound, as in `cache`."""
        return cache.EVERYONE if sound.sample else self.id

    def own_choices(self) -> Choices:
        """What the visitor or their link has chosen for the sound on show, and the app has not."""
        given = self.sound.given
        return {
            name: value
            for name, value in picked(self.choices, self._of_each_sound()).items()
            if name not in given or given[name] != value
        }

    def choose(self, choices: Choices) -> None:
        """Make these the visitor's own choices, even where the app had chosen the same."""
        self.choices |= choices
        for name in choices:
            self.sound.given.pop(name, None)

    def accept(self, choices: Choices) -> None:
        """Take these choices as the app's, which the next upload may make differently."""
        self.choices |= choices
        self.sound.given |= choices

    def notify(self, *notices: Notice) -> None:
        """Tell the visitor this, until they change the sound, a setting or the page."""
        self._notices = self._situation(), notices

    def notices(self) -> tuple[Notice, ...]:
        """What there is to tell them now."""
        if self._notices[0] != self._situation():
            self._notices = None, ()
        return self._notices[1]

    def viewer(self, name: str = "main") -> ViewerState:
        """The state of one of the visitor's viewers."""
        return self.viewers.setdefault(name, ViewerState())

    @_one_at_a_time
    def show(self, sound: Sound) -> None:
        """Show one of the visitor's sounds, as they left it."""
        self.sound.choices |= picked(self.choices, (*self._of_each_sound(), "channel"))
        self.sound, self.missing_sound_notice = sound, ""
        self.take_up(sound.choices)
        self.choices["channel"] = sound.choices.get("channel")

    def take_up(self, choices: Choices) -> None:
        """Put a sound's choices in the controls."""
        self.choices |= picked(choices, self._of_each_sound())

    @_one_at_a_time
    def open_sample(self, key: str) -> None:
        """Show a sample with the settings that suit it, and any levels that the visitor set."""
        levels, opening = picked(self.own_choices(), LEVELS), SAMPLES[key].opening
        self.show(self._sample(key))
        self.accept(picked(opening, self._of_each_sound()))
        self.choose(levels)
        self.sound.suggestion, self.linked_zoom = None, {}

    @_one_at_a_time
    def open_own(self, recording: Recording, settings: Settings) -> None:
        """Show a sound that the app has made, in place of an earlier one of its name."""
        choices = sound_choices(settings)
        earlier = [each for each in self.own_sounds if each.recording.name == recording.name]
        for sound in earlier:
            if sound.suggestion is None:  # an upload may have that name too
                self.remove(sound)
        self.show(self.add(Sound(recording, choices, dict(choices), dict(choices))))

    @_one_at_a_time
    def add(self, sound: Sound) -> Sound:
        """Hold one more sound, and return it. A file that is held already is not added again.

        Raises:
            LimitError: The visitor would hold more files or samples than the host allows.
        """
        for held in self.own_sounds:
            if held.recording.is_same_file(sound.recording):
                return held
        sounds = [*self.own_sounds, sound]
        check_limit("max_files", len(sounds), "The number of your recordings", _MAKE_ROOM)
        size = sum(each.recording.audio.samples.size for each in sounds)
        check_limit("max_samples", size, "The number of samples in your recordings", _MAKE_ROOM)
        self._last_number += 1
        sound.number, self.own_sounds = self._last_number, sounds
        return sound

    @_one_at_a_time
    def remove(self, sound: Sound) -> None:
        """Let go of one of the visitor's own sounds. If it is on show, a neighbour follows."""
        if sound not in self.own_sounds:  # a double click comes twice
            return
        place = self.own_sounds.index(sound)
        self.own_sounds.remove(sound)
        if sound is self.sound and self.own_sounds:
            self.show(self.own_sounds[min(place, len(self.own_sounds) - 1)])
        elif sound is self.sound:
            self.open_sample(FIRST_SAMPLE)
        self.viewer().forget(sound.recording.id)
        sound.empty()
        cache.forget(self.id)

    @_one_at_a_time
    def take_over(self, earlier: "Visitor") -> None:
        """Take the sounds that this tab held before it was reloaded, and erase the rest."""
        with earlier._lock:
            earlier.show(earlier.sound)  # which puts its choices away with it
            self.own_sounds, self._last_number = earlier.own_sounds, earlier._last_number
            if self.address is None:  # nothing is drawn yet, so the page can go on where it was
                self.viewers, self.choices = dict(earlier.viewers), earlier.choices | self.choices
            earlier.own_sounds = []
            earlier.erase()

    def drop_pictures(self) -> None:
        """Free what can be computed again."""
        cache.forget(self.id)
        for state in list(self.viewers.values()):
            state.drop_pictures()
        release_freed_memory()

    @_one_at_a_time
    def erase(self) -> None:
        """Free all that is the visitor's own.

        Streamlit drops an expired session only when another one ends, which may be days later.
        """
        cache.forget(self.id)
        audio = [weakref.ref(each.recording.audio.samples) for each in self.own_sounds]
        if self.sample is None:
            own = self.own_choices()
            self.open_sample(FIRST_SAMPLE)
            self.choose(own)
            self.missing_sound_notice = expiry_notice()
        for sound in self.own_sounds:
            sound.empty()
        for sound in self._samples.values():
            sound.drop_attached()
        self.own_sounds, self.viewers, self.downloads, self.slow_answers = [], {}, {}, {}
        self._notices = None, ()
        self.upload_queue.erase()
        self.session.drop_callbacks()
        # An interrupted run may hold it in a cycle. A collection stalls everyone, so only then.
        if any(each() is not None for each in audio):
            gc.collect()

    def _sample(self, key: str) -> Sound:
        if key not in self._samples:
            sample = SAMPLES[key]
            self._samples[key] = Sound(
                sample_recording(key), sample.base, sample.opening, sample.opening, sample=key
            )
        return self._samples[key]

    def _of_each_sound(self) -> tuple[str, ...]:
        # A locked colour scale is for comparing sounds, so all of it stays as it is.
        return SETTINGS + LEVELS if self.choices["top"] is None else SETTINGS

    def _situation(self) -> Any:
        return self.recording.id, self._chosen(Settings), self._chosen(Display), st.context.url

    def _chosen(self, group: type[Settings] | type[Display]) -> Choices:
        return {field.name: self.choices[field.name] for field in fields(group)}


def keep_seconds() -> float:
    """For how long a visitor's sounds are kept without a connection."""
    return float(st.get_option("server.disconnectedSessionTTL"))


def expiry_notice() -> str:
    """What a visitor is told when they come back too late."""
    seconds = keep_seconds()
    span = f"{seconds / 60:g} minutes" if seconds >= 120 else f"{seconds:g} s"
    return (
        "What you uploaded is no longer on the server, which erases it after "
        f"{span} without a connection, or when it restarts. Upload it again."
    )
