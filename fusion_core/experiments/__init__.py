"""The paper's experiments: its signals, its published figures, and our runs of them."""

from fusion_core.experiments.protocol import (
    COLORS,
    MIXTURES,
    PICTURES,
    PUBLISHED,
    SINGLE,
    SPEECH,
    Curve,
    Protocol,
    packet_curves,
    picture,
)
from fusion_core.experiments.signals import SAMPLE_RATE, beats, mixture, render, single_packet

__all__ = [
    "COLORS",
    "MIXTURES",
    "PICTURES",
    "PUBLISHED",
    "SAMPLE_RATE",
    "SINGLE",
    "SPEECH",
    "Curve",
    "Protocol",
    "beats",
    "mixture",
    "packet_curves",
    "picture",
    "render",
    "single_packet",
]
