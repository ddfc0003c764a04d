"""Choosing settings, and a first view, from the sound itself.

The windows are judged in samples and in shares of the loudest level, so they follow the sound's own
time scale and ignore its gain. The first view is for people, and has some limits in seconds.
"""

from fusion_core.fusion.suggest.opening import Opening, suggest_opening
from fusion_core.fusion.suggest.settings import describe_settings, suggest_settings

__all__ = ["Opening", "describe_settings", "suggest_opening", "suggest_settings"]
