"""Decoding everything that can be decoded, and noting everything that cannot."""

from collections.abc import Generator, Iterator

import numpy as np

from fusion_core.audio import libsndfile, pcm, triggered
from fusion_core.audio.blocks import Block
from fusion_core.audio.containers import Part, PcmLayout
from fusion_core.audio.failures import NoTrackError, as_audio_error
from fusion_core.audio.findings import Findings


class Decoder:
    """One pass over the parts of a file.

    Audio before ``start`` seconds is not wanted, so it may be given as silence instead of read.
    Passes over one file can share their ``markers``, so that it is searched for them only once.
    """

    def __init__(
        self, parts: list[Part], start: float = 0.0, markers: triggered.MarkerIndex | None = None
    ) -> None:
        self._parts = parts
        self._start = start if len(parts) == 1 else 0.0
        self._markers = markers or triggered.MarkerIndex()
        self.findings = Findings()

    def blocks(self) -> Generator[Block, None, None]:
        """All the audio, in order and finite."""
        findings = self.findings
        refusal = None
        for part in self._parts:
            try:
                with as_audio_error():
                    yield from self._of_part(part)
                findings.has_wrong_length |= part.has_wrong_length
                findings.end_recording(is_cut=part.is_cut)
            except NoTrackError as error:
                refusal = refusal or error
                findings.add_skip()
        if refusal and not findings.seconds:
            raise refusal
        findings.end_recording(is_cut=False)

    def _of_part(self, part: Part) -> Iterator[Block]:
        if part.pcm:
            return self._plain(part, part.pcm)
        return self._by_libsndfile(part) if part.needs_libsndfile else self._by_ffmpeg(part)

    def _plain(self, part: Part, layout: PcmLayout) -> Iterator[Block]:
        findings, shape = self.findings, layout.shape
        first = self._markers.place_before(layout, part.span, int(self._start * shape.rate))
        findings.is_triggered |= first.true != first.stored
        if first.true:
            yield self._counted(Block.silence(shape, first.true), first.stored * layout.frame_bytes)
        for block, byte_count in pcm.blocks(layout, first.stored):
            findings.is_triggered |= block.is_silence
            yield self._counted(block, byte_count)
        findings.missing_seconds += layout.missing_bytes / layout.frame_bytes / shape.rate

    def _by_libsndfile(self, part: Part) -> Iterator[Block]:
        for block, byte_count in libsndfile.blocks(part):
            yield self._counted(block, byte_count)

    def _by_ffmpeg(self, part: Part) -> Iterator[Block]:
        from fusion_core.audio import ffmpeg, frames  # FFmpeg is slow to load, and WAV does without
        from fusion_core.audio.track import TrackDecoder

        findings = self.findings
        with ffmpeg.open_track(part) as track:
            findings.track_count = max(findings.track_count, len(track.container.streams.audio))
            pieces = TrackDecoder(track, part, findings, self._start).pieces()
            yield from map(self._made_finite, frames.gather(pieces))

    def _counted(self, block: Block, byte_count: int) -> Block:
        self.findings.bytes_read += byte_count
        self.findings.add_audio(block.shape, len(block.frames))
        return self._made_finite(block)

    def _made_finite(self, block: Block) -> Block:
        if block.is_silence:
            return block
        is_finite = np.isfinite(block.frames)
        if not is_finite.all():
            block.frames[~is_finite] = 0
            self.findings.non_finite_samples += int(np.count_nonzero(~is_finite))
        return block
