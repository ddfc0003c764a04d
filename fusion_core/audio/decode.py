"""Decoding everything that can be decoded, and noting everything that cannot."""

from collections.abc import Generator, Iterator

import av
import numpy as np

from fusion_core.audio import telephony
from fusion_core.audio.blocks import Block, gather
from fusion_core.audio.containers import Part
from fusion_core.audio.containers.streams import is_partial_mp3_frame
from fusion_core.audio.ffmpeg import NoTrackError, codec_for, open_track, packets, stated_seconds
from fusion_core.audio.findings import Findings
from fusion_core.audio.shape import Shape
from fusion_core.runtime.pool import stop_if_abandoned

_JITTER_SECONDS = 0.15  # a browser's timestamps wander by much less
_PADDING_SAMPLES = 2304  # how far encoder delay can put a lossy file's length out
_TAG_MARKS = (b"ID3\2", b"ID3\3", b"ID3\4", b"APETAGEX", b"LYRICSBEGIN")


class Decoder:
    """One pass over the parts of a file."""

    def __init__(self, parts: list[Part]) -> None:
        self._parts = parts
        self.findings = Findings()
        self.bytes_read = 0
        self.samples_decoded = 0

    def blocks(self) -> Generator[Block, None, None]:
        """All the audio, in order and finite."""
        findings = self.findings
        refusal = None
        for part in self._parts:
            try:
                yield from self._by_libsndfile(part) if part.is_telephony else self._by_ffmpeg(part)
                findings.has_wrong_length |= part.has_wrong_length
                findings.end_recording(part.is_cut)
            except NoTrackError as error:
                refusal = refusal or error
                findings.add_skip()
        if refusal and not findings.seconds:
            raise refusal
        findings.end_recording(is_cut=False)

    def _by_libsndfile(self, part: Part) -> Iterator[Block]:
        for block, byte_count in telephony.blocks(part):
            self.bytes_read += byte_count
            self._count(block.shape, len(block.frames))
            yield block

    def _by_ffmpeg(self, part: Part) -> Iterator[Block]:
        start = self.findings.seconds
        with open_track(part) as track:
            yield from map(self._made_finite, gather(self._frames(part, track)))
            self._review(part, track, start)

    def _frames(self, part: Part, track: av.AudioStream) -> Iterator[tuple[av.AudioFrame, Shape]]:
        findings, codec = self.findings, codec_for(track, part)
        tick = float(track.time_base or 0)
        expected_time = packet = None
        for packet in packets(track):
            stop_if_abandoned()
            if packet is None:
                findings.add_skip()
                continue
            self.bytes_read += packet.size
            time = None if packet.pts is None else packet.pts * tick
            if time and expected_time is not None and time - expected_time > _JITTER_SECONDS:
                findings.add_skip()
            start = findings.seconds
            yield from self._decode(codec, packet)
            length = max(findings.seconds - start, (packet.duration or 0) * tick)
            expected_time = time + length if time is not None and length else None
        yield from self._decode(codec, None)
        last_frame = bytes(packet) if codec.name.startswith("mp3") and packet is not None else b""
        if codec.sample_rate and is_partial_mp3_frame(last_frame, codec.sample_rate):
            findings.add_skip()

    def _decode(
        self, codec: av.AudioCodecContext, packet: av.Packet | None
    ) -> Iterator[tuple[av.AudioFrame, Shape]]:
        try:
            frames = codec.decode(packet)
        except MemoryError:
            raise
        except av.FFmpegError:
            data = b"" if packet is None else bytes(packet)
            # A tag amid the frames is where a bare stream ends and another may begin.
            if any(mark in data for mark in _TAG_MARKS):
                self.findings.end_recording(is_cut=False)
            else:
                self.findings.add_skip()
            return
        for frame in frames:
            shape = Shape(frame.sample_rate, frame.layout.nb_channels)
            shape.check()
            self._count(shape, frame.samples)
            yield frame, shape

    def _count(self, shape: Shape, sample_count: int) -> None:
        self.findings.add_audio(shape, sample_count)
        self.samples_decoded += sample_count * shape.channels

    def _made_finite(self, block: Block) -> Block:
        is_finite = np.isfinite(block.frames)
        if not is_finite.all():
            block.frames[~is_finite] = 0
            self.findings.non_finite_samples += int(np.count_nonzero(~is_finite))
        return block

    def _review(self, part: Part, track: av.AudioStream, start: float) -> None:
        """Compare what came out of a part with what its header promised."""
        findings = self.findings
        findings.track_count = max(findings.track_count, len(track.container.streams.audio))
        if stated := stated_seconds(track, part):
            codec = track.codec_context
            is_exact = codec.name == "flac" and track.container.format.name == "flac"
            slack = (0.5 if is_exact else _PADDING_SAMPLES) / max(codec.sample_rate, 1)
            missing = stated - (findings.seconds - start)
            findings.missing_seconds += missing if missing > slack else 0
            findings.has_wrong_length |= -missing > (slack if is_exact else max(slack, stated / 10))
