"""Files to samples. The content decides the format, and nothing is shortened without a warning."""

from fusion_core.audio.clip import Audio
from fusion_core.audio.load import load_audio

__all__ = ["Audio", "load_audio"]
