"""Where a file's recordings begin and end, and whether they are whole.

FFmpeg trusts a stale length, and passes over a cut or a join without a word. So the framing of
the common formats is read here, and FFmpeg is handed one recording at a time.
"""

from fusion_core.audio.containers.part import Part
from fusion_core.audio.containers.pcm_layout import PcmLayout
from fusion_core.audio.containers.split import split_parts

__all__ = ["Part", "PcmLayout", "split_parts"]
