"""How true a picture is: its `distance` from the ideal one, and the paper's errors."""

from fusion_core.measures.concentration import (
    Packet,
    concentration_error,
    dip,
    envelope_error,
    frequency_error,
    harmonic_error,
    pause,
    ratio_db,
    share_outside,
    time_error,
)
from fusion_core.measures.ideal import Click, Line, Noise, distance, ideal_picture

__all__ = [
    "Click",
    "Line",
    "Noise",
    "Packet",
    "concentration_error",
    "dip",
    "distance",
    "envelope_error",
    "frequency_error",
    "harmonic_error",
    "ideal_picture",
    "pause",
    "ratio_db",
    "share_outside",
    "time_error",
]
