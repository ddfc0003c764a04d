"""The samples, with the settings that show the point of each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from fusion_core import Display, Settings, load_audio
from fusion_ui import APP_FOLDER
from fusion_ui.state.recording import Recording
from fusion_ui.state.sound import Choices, sound_choices

OPENING_METHOD = "adaptive"


@dataclass(frozen=True)
class Sample:
    """A clip in sample_audio/, and what to look for in it.

    Attributes:
        settings, dynamic_range: What links to it leave out. To change one would change the
            picture of every link that people have saved.
        changes: What it opens with instead, when no link says.
    """

    title: str
    hint: str
    settings: Settings
    dynamic_range: float = Display.dynamic_range
    changes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def base(self) -> Choices:
        """The choices that links to it leave out."""
        return sound_choices(self.settings, self.dynamic_range)

    @property
    def opening(self) -> Choices:
        """The choices that it opens with."""
        return {**self.base, "method": OPENING_METHOD, **self.changes}


# The keys are link parameters: never rename one.
SAMPLES = {
    "drums": Sample(
        "Drums over a chord",
        "The long window shows the notes, and the short one the hits. The fusion shows both.",
        Settings(max_freq=1200),
        40.0,
    ),
    "beats": Sample(
        "Beating tones",
        "100 and 120 Hz, a short pause, then 100 Hz. Only the fused picture shows all of that.",
        Settings(max_freq=250, time_step=0.002, freq_step=2, method="sharp"),
        25.0,
        {"windows": (0.2, 0.02), "min_freq": 50.0, "max_freq": 170.0, "dynamic_range": 20.0},
    ),
    "bass": Sample(
        "Bass notes",
        "Low harmonics need a long window, which smears the notes together. Fusion keeps the gaps.",
        Settings(windows=(0.2, 0.03), max_freq=500),
        40.0,
    ),
    "speech": Sample(
        "Speech",
        "“Pa ti ku sa de”. Fusion draws both the voice's harmonics and the consonants' bursts.",
        Settings(max_freq=5000),
        changes={"windows": (0.08, 0.012), "max_freq": 4000.0, "dynamic_range": 55.0},
    ),
    "trill": Sample(
        "Bird-like trill",
        "Each short note is really two that rise, 250 Hz apart. Fusion draws their slopes.",
        Settings(windows=(0.03, 0.004), min_freq=2500, max_freq=5500),
        30.0,
        {"windows": (0.048, 0.006), "min_freq": 3100.0, "max_freq": 5100.0},
    ),
    "bats": Sample(
        "Ultrasonic calls",
        "Steep calls, and two steady tones above them. They play slowed down, as on tape.",
        Settings(windows=(0.003, 0.0006), min_freq=35_000, max_freq=95_000),
        changes={"dynamic_range": 40.0},
    ),
}
FIRST_SAMPLE = "drums"


@cache
def sample_recording(key: str) -> Recording:
    """A sample's audio. All visitors share it."""
    name = f"{key}.flac"
    return Recording.of(name, load_audio(APP_FOLDER / "sample_audio" / name))
