"""Formats that libsndfile reads and FFmpeg does not, known by their first bytes.

libsndfile is not left to guess: for a file that it does not know, it looks for another on disk.
"""

import re

from fusion_core.audio.source import Span

_OPENINGS = {
    "AVR": rb"2BIT",
    "Amiga IFF": rb"FORM....(8SVX|16SV)",
    "MATLAB 4, little-endian": rb"\x00{4}\x01\x00{3}\x01\x00{3}",
    "MATLAB 4, big-endian": rb"\x00\x00\x03\xe8\x00{3}\x01\x00{3}\x01",
    "MATLAB 5": rb"MATLAB 5",
    "MPC 2000": rb"\x01\x04[ -~]{16}",
    "Ensoniq PARIS": rb"( paf|fap )",
    "Portable Voice": rb"PVF1",
    "MIDI sample dump": rb"\xf0\x7e[\x00-\x7f]\x01",
    "Psion": rb"ALawSoundFile",
    "FastTracker": rb"Extended Instrument",
}
_ANY_OPENING = re.compile(b"|".join(_OPENINGS.values()), re.DOTALL)
_HTK_WAVEFORM = b"\0\2\0\0"


def is_rare(span: Span) -> bool:
    """Whether ``span`` is in one of these formats, or is an HTK waveform."""
    head = span.at(0, 32)
    is_htk = head[8:12] == _HTK_WAVEFORM and 12 + 2 * int.from_bytes(head[:4], "big") == span.size
    return is_htk or bool(_ANY_OPENING.match(head))
