"""Which tracks go into a figure or a table, for the library, the command and the app alike."""

from dataclasses import dataclass, replace
from typing import Literal

from fusion_core import checks
from fusion_core.errors import SettingsError

PitchAxis = Literal["auto", "picture", "hertz", "notes"]

PITCH_AXES: tuple[PitchAxis, ...] = ("auto", "picture", "hertz", "notes")
# In hertz. Far outside these, as when kilohertz were meant, one block would take minutes.
BOUNDS = {"min_pitch": (1, 1_000_000), "max_pitch": (10, 1_000_000), "ceiling": (200, 200_000)}


@dataclass(frozen=True)
class TrackOptions:
    """The tracks that are wanted. An impossible value raises a `FusionError`.

    Attributes:
        pitch_axis: As in `save_figure`.
        min_pitch: The ``min_freq`` of `track_pitch`.
        max_pitch: Its ``max_freq``.
        ceiling: As in `track_formants`.
    """

    pitch: bool = False
    formants: bool = False
    pitch_axis: PitchAxis = "auto"
    min_pitch: float | None = None
    max_pitch: float | None = None
    ceiling: float | None = None

    def __post_init__(self) -> None:
        checks.choice("pitch_axis", self.pitch_axis, PITCH_AXES)
        for name in ("pitch", "formants"):
            object.__setattr__(self, name, bool(getattr(self, name)))
        for name, (least, most) in BOUNDS.items():
            if getattr(self, name) is None:
                continue
            value = checks.number(name, getattr(self, name))
            if not least <= value <= most:
                raise SettingsError(f"{name} is {value:g}. Give from {least} to {most:,} Hz.")
            object.__setattr__(self, name, value)
        if self.min_pitch and self.max_pitch and self.min_pitch >= self.max_pitch:
            raise SettingsError(
                f"max_pitch ({self.max_pitch:g} Hz) is not above min_pitch "
                f"({self.min_pitch:g} Hz). Widen the range."
            )

    @property
    def wants_any(self) -> bool:
        """Whether there is anything to track."""
        return self.pitch or self.formants

    def in_effect(self) -> "TrackOptions":
        """Without the options of a track that is not wanted."""
        return replace(
            self if self.wants_any else TrackOptions(),
            pitch_axis=self.pitch_axis if self.pitch else "auto",
            ceiling=self.ceiling if self.formants else None,
        )
