"""Choosing settings, and a first view, from the sound itself.

The analysis counts in samples and in shares of the loudest level, never in seconds, hertz or
volts. That is why its choices follow the sound's own time scale and ignore its gain.
"""

from fusion_core.fusion.suggest.opening import Opening, suggest_opening
from fusion_core.fusion.suggest.settings import describe_settings, suggest_settings

__all__ = ["Opening", "describe_settings", "suggest_opening", "suggest_settings"]
