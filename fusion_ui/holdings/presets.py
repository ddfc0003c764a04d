"""Starting points: settings for kinds of sound, and the samples with those that suit them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

from fusion_core import Display, Settings, load_audio
from fusion_ui import APP_FOLDER
from fusion_ui.holdings.recording import Recording

PRESETS = {
    "Any sound": Settings(),
    "Speech": Settings(max_freq=5000),
    "Music": Settings(windows=(0.2, 0.025), max_freq=5000),
    "Birds": Settings(windows=(0.02, 0.004), min_freq=500, max_freq=12_000),
    "Bats": Settings(windows=(0.003, 0.0006), min_freq=10_000),
    "Low-frequency sound": Settings(windows=(1.0, 0.2), max_freq=400),
}


def preset_choices(name: str) -> dict[str, Any]:
    """The settings that a preset decides. How to fuse stays the visitor's choice."""
    values = asdict(PRESETS[name])
    return {
        field: values[field]
        for field in values.keys() - {"eta", "method", "iterations", "grid", "n_mels"}
    }


def matching_preset(choices: Mapping[str, Any]) -> str | None:
    """The preset that these choices amount to."""
    return next((name for name in PRESETS if preset_choices(name).items() <= choices.items()), None)


@dataclass(frozen=True)
class Sample:
    """A clip in sample_audio/, and what to look for in it."""

    title: str
    hint: str
    settings: Settings
    dynamic_range: float = Display.dynamic_range


# The keys are link parameters: never rename one.
SAMPLES = {
    "drums": Sample(
        "Drums over a chord",
        "The long window parts the notes, the short one the hits. The fused picture does both.",
        Settings(max_freq=1200),
        40.0,
    ),
    "beats": Sample(
        "Beating tones",
        "100 and 120 Hz, a short pause, then 100 Hz. Only the fused picture shows all of that.",
        Settings(max_freq=250, time_step=0.002, freq_step=2, method="sharp"),
        25.0,
    ),
    "bass": Sample(
        "Bass notes",
        "Low harmonics need a long window, which smears each note into the next.",
        Settings(windows=(0.2, 0.03), max_freq=500),
        40.0,
    ),
    "speech": Sample(
        "Speech",
        "“Pa ti ku sa de”: the voice's harmonics together with the consonants' bursts.",
        PRESETS["Speech"],
    ),
    "trill": Sample(
        "Bird-like trill",
        "Each short note of the trill is really two, 250 Hz apart.",
        Settings(windows=(0.03, 0.004), min_freq=2500, max_freq=5500),
        30.0,
    ),
    "bats": Sample(
        "Ultrasonic calls",
        "Far above hearing, so they play slowed down, as on tape.",
        Settings(windows=(0.003, 0.0006), min_freq=35_000, max_freq=95_000),
    ),
}
FIRST_SAMPLE = "drums"


@cache
def sample_recording(key: str) -> Recording:
    """A sample's audio. All visitors share it."""
    name = f"{key}.flac"
    return Recording.of(name, load_audio(APP_FOLDER / "sample_audio" / name))
