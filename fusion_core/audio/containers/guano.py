"""GUANO, the bat detectors' metadata: lines of ``key: value`` in a chunk of a WAV file."""

import math

from fusion_core.audio.shape import MAX_RATE

_HIGHEST_EXPANDED_RATE = 64_000  # expansion is there to bring sound down to audio rates


def time_expansion(text: bytes, file_rate: int) -> float:
    """The factor that is still to be undone in a file with this rate in its header."""
    pairs = (line.partition(b":") for line in text.split(b"\n"))
    fields = {key.strip(): value.strip(b" \t\r\0") for key, _, value in pairs}
    factor, true_rate = (_number(fields.get(key, b"")) for key in (b"TE", b"Samplerate"))
    # A program that corrects the header's rate may leave the factor standing.
    is_undone = true_rate == file_rate > _HIGHEST_EXPANDED_RATE
    is_usable = 1 < factor <= MAX_RATE / file_rate
    return factor if is_usable and not is_undone else 1.0


def _number(text: bytes) -> float:
    try:
        return float(text.replace(b",", b"."))
    except ValueError:
        return math.nan
