"""Settings for kinds of sound."""

from collections.abc import Mapping
from typing import Any

from fusion_ui.state.sound import Choices


def _preset(windows: tuple[float, float], band: tuple[float, float | None]) -> Choices:
    """What a preset decides. The method, η and the grid stay the visitor's choice."""
    return {
        "windows": windows,
        "min_freq": float(band[0]),
        "max_freq": band[1] and float(band[1]),
        "weights": None,
        "time_step": None,
        "freq_step": None,
        "same_grid": False,
        "pre_emphasis": False,
    }


PRESETS = {
    "Any sound": _preset((0.1, 0.02), (0, None)),
    "Speech, harmonics": _preset((0.1, 0.02), (0, 5000)),
    # Too short to part a voice's harmonics, so formants and glottal pulses show.
    "Speech, wideband": _preset((0.006, 0.003), (0, 5000)) | {"pre_emphasis": True},
    "Music": _preset((0.2, 0.025), (0, 5000)),
    "Birds": _preset((0.02, 0.004), (500, 12_000)),
    "Bats": _preset((0.003, 0.0006), (10_000, None)),
    "Whale song": _preset((0.2, 0.04), (30, 4000)),
    "Low-frequency sound": _preset((1.0, 0.2), (0, 400)),
}


def matching_preset(choices: Mapping[str, Any]) -> str | None:
    """The preset that these choices amount to."""
    # Where a preset starts at 0 Hz, the log grid starts with the sound.
    versions = [choices, *([{**choices, "min_freq": 0.0}] if choices["grid"] == "log" else [])]
    matches = (
        name for each in versions for name in PRESETS if PRESETS[name].items() <= each.items()
    )
    return next(matches, None)
