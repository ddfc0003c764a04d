"""One recording within a file."""

from dataclasses import dataclass, field

from fusion_core.audio.source import Span


@dataclass(frozen=True)
class Part:
    """The bytes of one recording, and what its framing says about them."""

    span: Span
    is_cut: bool = False  # the framing promises more than there is
    has_wrong_length: bool = False  # the header's length is missing, or too small
    states_length: bool = False  # in a format where FFmpeg otherwise guesses it
    is_big_endian: bool = False  # in a WAV file, where FFmpeg overlooks it
    is_telephony: bool = False  # in a codec that libsndfile reads and FFmpeg misreads
    options: dict[str, str] = field(default_factory=dict)  # for the demuxer
