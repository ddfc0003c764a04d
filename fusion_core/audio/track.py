"""One track through FFmpeg: its frames in their places, with silence where it has none."""

from collections.abc import Iterator
from itertools import chain, pairwise

import av
from av.container import InputContainer

from fusion_core.audio import timestamps
from fusion_core.audio.blocks import Block
from fusion_core.audio.containers import Part
from fusion_core.audio.containers.streams import is_partial_mp3_frame
from fusion_core.audio.failures import SeekError
from fusion_core.audio.ffmpeg import codec_at_depth_of, codec_for, packets, stated_seconds
from fusion_core.audio.findings import Findings
from fusion_core.audio.frames import Decoded
from fusion_core.audio.shape import Shape
from fusion_core.audio.timeline import Stamp, Timeline
from fusion_core.runtime.pool import stop_if_abandoned

_PADDING_SAMPLES = 2304  # how far encoder delay can put a lossy file's length out
_LAST_CHANCE_SECONDS = 0.5  # before the span, to settle for a timestamp after a seek
_TAG_MARKS = (b"ID3\2", b"ID3\3", b"ID3\4", b"APETAGEX", b"LYRICSBEGIN")


class TrackDecoder:
    """One pass over a track. Audio before ``start`` seconds may be given as silence."""

    def __init__(self, track: av.AudioStream, part: Part, findings: Findings, start: float) -> None:
        self._track, self._part, self._findings, self._start = track, part, findings, start
        self._codec = codec_for(track)
        self._tick = float(track.time_base or 0)
        self._began = findings.seconds
        self._witness = timestamps.GapWitness(track)
        self._timeline: Timeline | None = None
        self._first_packet: float | None = None
        self._origin: float | None = None  # the timestamp of the recording's 0 s, once known
        self._lead = 0.0  # the silence before a soundtrack that starts late
        self._has_lost_audio = False
        self._is_landing = False

    def pieces(self) -> Iterator[Decoded | Block]:
        """The frames, and blocks of silence between them."""
        packet = None
        for packet, following in self._packets():
            stop_if_abandoned()
            if packet is None:
                self._lose_audio()
                continue
            self._findings.bytes_read += packet.size
            self._witness.see(packet)
            if self._first_packet is None:
                self._first_packet = self._seconds(packet.pts)
            if frames := self._decode(packet):
                yield from self._placed(frames, packet, following)
        if self._is_landing:
            raise SeekError
        yield from self._counted(self._decode(None))
        codec = self._codec
        last_frame = bytes(packet) if codec.name.startswith("mp3") and packet is not None else b""
        if codec.sample_rate and is_partial_mp3_frame(last_frame, codec.sample_rate):
            self._findings.add_skip()
        self._review()

    @property
    def _elapsed(self) -> float:
        return self._findings.seconds - self._began

    def _seconds(self, ticks: int | None) -> float | None:
        return None if ticks is None else ticks * self._tick

    def _packets(self) -> Iterator[tuple[av.Packet | None, av.Packet | None]]:
        """Each packet with the next. The first sound fixes the origin, and then it may seek."""
        track, part = self._track, self._part
        target = timestamps.seek_target(track, part, self._start)
        if stated := stated_seconds(track, part):
            target = min(target, stated - 1)
        for pair in pairwise(chain(packets(track), [None])):
            yield pair
            if self._origin is not None and target > self._elapsed + 1:
                break
        else:
            return
        assert isinstance(track.container, InputContainer)
        try:
            track.container.seek(int((self._origin + target) / self._tick), stream=track)
        except av.FFmpegError as error:
            raise SeekError from error
        self._is_landing, self._witness = True, timestamps.GapWitness(track)
        yield from pairwise(chain(packets(track), [None]))

    def _decode(self, packet: av.Packet | None) -> list[av.AudioFrame]:
        try:
            return self._codec.decode(packet)
        except MemoryError:
            raise
        except av.FFmpegError:
            data = b"" if packet is None else bytes(packet)
        if codec := codec_at_depth_of(data, self._codec):
            self._codec = codec
            return self._decode(packet)
        # A tag amid the frames is where a bare stream ends and another may begin.
        if any(mark in data for mark in _TAG_MARKS):
            self._findings.end_recording(is_cut=False)
        else:
            self._lose_audio()
        return []

    def _lose_audio(self) -> None:
        if not self._is_landing:
            self._has_lost_audio = True
            self._findings.add_skip()

    def _counted(self, frames: list[av.AudioFrame]) -> Iterator[Decoded]:
        for frame in frames:
            shape = _shape_of(frame)
            self._findings.add_audio(shape, frame.samples)
            yield Decoded(frame, shape)

    def _placed(
        self, frames: list[av.AudioFrame], packet: av.Packet, following: av.Packet | None
    ) -> Iterator[Decoded | Block]:
        """A packet's frames, after any silence that belongs before them."""
        next_pts = None if following is None else following.pts
        stamp = Stamp(
            time=self._seconds(frames[0].pts),
            length=sum(frame.samples for frame in frames) / max(frames[0].sample_rate, 1),
            step=self._seconds(
                None if packet.pts is None or next_pts is None else next_pts - packet.pts
            ),
        )
        if not self._is_landing:
            seconds = self._gap(stamp)
        elif (passed_over := self._land(stamp)) is not None:
            seconds = passed_over
            self._findings.bytes_read = packet.pos or self._findings.bytes_read
        else:
            return
        if seconds:
            shape = _shape_of(frames[0])
            block = Block.silence(shape, round(seconds * shape.rate))
            self._findings.add_audio(shape, len(block.frames))
            yield block
        yield from self._counted(frames)

    def _land(self, stamp: Stamp) -> float | None:
        """The seconds that a seek left out before this audio. None asks for the next packet."""
        assert self._origin is not None
        if stamp.time is None or not self._elapsed <= stamp.time - self._origin <= self._start:
            raise SeekError
        time = stamp.time - self._origin
        # FFmpeg stamps a Vorbis frame late where the block size changes.
        if not stamp.is_confirmed and time < self._start - _LAST_CHANCE_SECONDS:
            return None
        self._is_landing = False
        if self._timeline:
            self._timeline.resume()
        return time - self._elapsed

    def _gap(self, stamp: Stamp) -> float:
        """The seconds of silence that belong before this audio."""
        is_first = self._origin is None
        if is_first and stamp.time is not None:
            self._begin(stamp.time)
        has_lost_audio, self._has_lost_audio = self._has_lost_audio, False
        if not self._timeline:
            return 0.0
        seconds = self._timeline.gap_before(stamp, self._elapsed, is_due=has_lost_audio or is_first)
        if seconds is None:
            self._findings.add_skip()
        elif is_first and not has_lost_audio:
            self._lead = seconds
        elif seconds:
            cause = self._witness.cause()
            self._findings.add_gap("damage" if has_lost_audio else cause)
        return seconds or 0.0

    def _begin(self, time: float) -> None:
        first_packet = time if self._first_packet is None else self._first_packet
        first_sound = max(first_packet, 0) if self._has_lost_audio else time - self._elapsed
        self._timeline = timestamps.timeline_of(self._track, self._part, first_packet, first_sound)
        self._origin = self._timeline.origin if self._timeline else time - self._elapsed

    def _review(self) -> None:
        """Compare what came out of the track with what its header promised."""
        track, findings = self._track, self._findings
        if stated := stated_seconds(track, self._part):
            codec = track.codec_context
            is_exact = codec.name == "flac" and track.container.format.name == "flac"
            slack = (0.5 if is_exact else _PADDING_SAMPLES) / max(codec.sample_rate, 1)
            missing = stated - self._elapsed
            # Containers differ in whether a track's length counts the time before it starts.
            excess = -missing - self._lead
            findings.missing_seconds += missing if missing > slack else 0
            findings.has_wrong_length |= excess > (slack if is_exact else max(slack, stated / 10))


def _shape_of(frame: av.AudioFrame) -> Shape:
    shape = Shape(frame.sample_rate, frame.layout.nb_channels)
    shape.check()
    return shape
