"""What each container's timestamps are worth."""

import math

import av
from av.container import InputContainer
from av.stream import Disposition

from fusion_core.audio.containers import Part
from fusion_core.audio.ffmpeg import format_name
from fusion_core.audio.findings import GapCause
from fusion_core.audio.timeline import LEAST_GAP_SECONDS, Timeline

# In other formats FFmpeg only counts packets, which says nothing of what is missing between them.
_STORE_TIMES = {"asf", "caf", "flac", "flv", "matroska", "mov", "mpeg", "mpegts", "ogg", "wv"}
_RESTART_THEIR_CLOCK = {"mpeg", "mpegts"}
_LONGEST_DROPOUT_SECONDS = 600
_LONGEST_ENCODER_DELAY_SECONDS = 0.15

_SEEK_ANY_CODEC = {"aac", "caf", "flac", "matroska", "mov", "mp3", "ogg", "wv"}
_SEEK_PCM = {"aiff", "au", "nistsphere", "w64", "wav"}
_STATELESS_CODECS = ("pcm_", "flac", "alac", "wavpack")
_RUN_IN_SECONDS = 1.0  # for a decoder to settle after a seek
_DECODED_FROM_START_SECONDS = 300

_FRAMING_BYTES = {"matroska": 64, "ogg": 300}  # the most that lies between two packets
_SILENT_PACKET_BYTES = 8


def timeline_of(
    track: av.AudioStream, part: Part, first_packet: float, first_sound: float
) -> Timeline | None:
    """The track's timeline, given its first timestamps. None if it stores no true ones."""
    name, container = format_name(track), track.container
    assert isinstance(container, InputContainer)
    if name not in _STORE_TIMES or part.has_false_timestamps:
        return None
    latest = math.inf
    if name == "matroska" and container.duration:
        latest = (max(container.start_time or 0, 0) + container.duration) / av.time_base + 1
    return Timeline(
        _origin(track, first_packet, first_sound),
        latest=latest,
        longest_gap=_LONGEST_DROPOUT_SECONDS if name in _RESTART_THEIR_CLOCK else math.inf,
    )


def _origin(track: av.AudioStream, first_packet: float, first_sound: float) -> float:
    """The timestamp that a player shows as 0: that of the first picture or the first sound."""
    starts = [
        float(stream.start_time * stream.time_base)
        for stream in track.container.streams
        if stream.type in ("video", "audio")
        and stream.index != track.index
        and not stream.disposition & Disposition.attached_pic
        and stream.start_time is not None
        and stream.time_base
    ]
    if starts and first_packet - min(starts) > LEAST_GAP_SECONDS:
        return min(starts)
    # A fragment of a stream lists no frames, and its clock began long ago.
    is_whole_movie = format_name(track) == "mov" and track.frames
    if is_whole_movie and not starts and first_packet > _LONGEST_ENCODER_DELAY_SECONDS:
        return 0.0
    return first_sound


def seek_target(track: av.AudioStream, part: Part, start: float) -> float:
    """How many seconds can be passed over on the way to ``start``. It may be 0 or less."""
    name, codec = format_name(track), track.codec_context
    can_seek = name in _SEEK_ANY_CODEC or (name in _SEEK_PCM and codec.name.startswith("pcm_"))
    if not can_seek or part.has_false_timestamps or not track.time_base:
        return 0.0
    counts_samples = (1 / track.time_base) % max(codec.sample_rate, 1) == 0
    is_exact = counts_samples and codec.name.startswith(_STATELESS_CODECS)
    # Other decoders give slightly different samples after a seek, so it must be worth it.
    return start - _RUN_IN_SECONDS if is_exact or start > _DECODED_FROM_START_SECONDS else 0.0


class GapWitness:
    """Tells a pause from damage that the demuxer passed over in silence, by the bytes between."""

    def __init__(self, track: av.AudioStream) -> None:
        self._name = format_name(track)
        is_alone = len(track.container.streams) == 1
        self._framing = _FRAMING_BYTES.get(self._name) if is_alone else None
        self._position: int | None = None
        self._bytes_there = 0
        self._sizes = (0, 0)  # of the last two packets
        self._has_lost_bytes = False

    def see(self, packet: av.Packet) -> None:
        """Take in the next packet."""
        self._has_lost_bytes |= packet.is_corrupt
        if self._framing and packet.pos is not None and packet.pos != self._position:
            if self._position is not None:
                # A packet can run on into the next of Ogg's pages.
                run_on = 2 * max(packet.size, *self._sizes) if self._name == "ogg" else 0
                unread = packet.pos - self._position - self._bytes_there
                self._has_lost_bytes |= unread > self._framing + run_on
            self._position, self._bytes_there = packet.pos, 0
        self._bytes_there += packet.size
        self._sizes = self._sizes[1], packet.size

    def cause(self) -> GapCause:
        """Why there is a gap before the last packet."""
        has_lost_bytes, self._has_lost_bytes = self._has_lost_bytes, False
        if has_lost_bytes or self._name in ("flac", "wv"):
            return "damage"
        # An encoder that stops sending in pauses sends an all but empty packet first.
        is_pause = self._framing or self._name == "mov" or self._sizes[0] <= _SILENT_PACKET_BYTES
        return "pause" if is_pause else "unknown"
