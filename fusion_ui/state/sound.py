"""One of a visitor's sounds, with all that they have made of it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal, TypeVar

import numpy as np

from fusion_core import Audio, Display, Opening, Settings
from fusion_ui.state.recording import Recording

Attached = TypeVar("Attached")
Choices = dict[str, Any]

# The stops of the slider of η.
ETAS = (*(float(f"{digit}e{power}") for power in range(-2, 3) for digit in (1, 2, 5)), 1000.0)

# The choices that each sound has for itself. All others, such as the layout, are the visitor's.
SETTINGS = tuple(field.name for field in fields(Settings))
LEVELS = ("dynamic_range", "pre_emphasis")
# The settings that are chosen from the sound.
SUGGESTED = ("windows", "min_freq", "max_freq", "soften_noise")


def sound_choices(settings: Settings, dynamic_range: float = Display.dynamic_range) -> Choices:
    """A value for each of `SETTINGS` and `LEVELS`."""
    return asdict(settings) | {"dynamic_range": dynamic_range, "pre_emphasis": False}


def picked(choices: Mapping[str, Any], names: tuple[str, ...]) -> Choices:
    """Those of ``choices`` that have these names."""
    return {name: choices[name] for name in names if name in choices}


@dataclass(frozen=True)
class Suggestion:
    """Settings that suit a sound, and what they were chosen from.

    Attributes:
        first_band: The hertz that the pictures opened on, if they opened with these settings.
    """

    settings: Settings
    source: Literal["the sound", "the view"]
    first_band: tuple[float, float] | None = None

    @property
    def choices(self) -> Choices:
        """The choices that it decides."""
        return picked(asdict(self.settings), SUGGESTED)


@dataclass(eq=False)
class Sound:
    """A recording as one visitor holds it.

    Attributes:
        base: The choices that its links leave out.
        given: The choices that the app made for it. Any other value is the visitor's own.
        choices: Its choices as the visitor left them. `Visitor.choices` has those on show.
        sample: Its key, if it is a sample.
        number: Tells the visitor's own sounds apart in the address. The first is 1.
        opening: The view that it opens on. None is its start.
        time_expansion: The factor that the visitor gave, in place of the file's own.
        as_loaded: The audio as its file gives it, once they have given a factor.
    """

    recording: Recording
    base: Choices
    given: Choices = field(default_factory=dict)
    choices: Choices = field(default_factory=dict)
    sample: str | None = None
    number: int = 0
    suggestion: Suggestion | None = None
    opening: Opening | None = None
    time_expansion: float | None = None
    as_loaded: Audio | None = None
    _attached: dict[type, Any] = field(default_factory=dict, repr=False)

    def attached(self, kind: type[Attached]) -> Attached:
        """This sound's one object of a class, such as its labels. The first call makes it."""
        if kind not in self._attached:
            self._attached.setdefault(kind, kind())  # another thread may have been quicker
        found: Attached = self._attached[kind]
        return found

    def empty(self) -> None:
        """Let go of the audio. Streamlit keeps old callbacks, and with them this object."""
        self.recording, self.as_loaded = Recording.of_signal("", np.zeros(1), 1), None
        self.drop_attached()

    def drop_attached(self) -> None:
        """Forget what the visitor has made of the sound, such as its labels."""
        self._attached.clear()

    @property
    def has_unsaved_work(self) -> bool:
        """Whether an attached object says that it is ``unsaved``."""
        return any(getattr(each, "unsaved", False) for each in self._attached.copy().values())
