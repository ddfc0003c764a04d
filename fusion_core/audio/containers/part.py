"""One recording within a file."""

from dataclasses import dataclass, field

from fusion_core.audio.containers.pcm_layout import PcmLayout
from fusion_core.audio.source import Span


@dataclass(frozen=True)
class Part:
    """The bytes of one recording, and what its framing says about them."""

    span: Span
    is_cut: bool = False  # the framing promises more than there is
    has_wrong_length: bool = False  # the header's length is missing, or too small
    states_length: bool = False  # in a format where FFmpeg otherwise guesses it
    has_false_timestamps: bool = False  # FFmpeg mistakes the frames' numbers for their times
    needs_libsndfile: bool = False  # FFmpeg misreads it, or cannot read it
    pcm: PcmLayout | None = None  # plain samples, which need no decoder
    time_expansion: float = 1.0  # as its metadata states
    trailing_bytes: int = 0  # metadata after the span, which the decoder is spared
    options: dict[str, str] = field(default_factory=dict)  # for the demuxer

    @classmethod
    def without_samples(cls, span: Span) -> "Part":
        """A part whose samples cannot be found. FFmpeg would look for minutes in a long silence."""
        return cls(span.between(0, 0), trailing_bytes=span.size)
