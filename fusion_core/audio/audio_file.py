"""An open file, from which any excerpts can be read."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from itertools import chain

from fusion_core import checks
from fusion_core.audio import expansion
from fusion_core.audio.blocks import Block
from fusion_core.audio.budget import SampleBudget
from fusion_core.audio.clip import Audio
from fusion_core.audio.conform import conform, widest_shape
from fusion_core.audio.containers import Part, split_parts
from fusion_core.audio.decode import Decoder
from fusion_core.audio.excerpt import Excerpt
from fusion_core.audio.failures import (
    PastEndError,
    SeekError,
    as_audio_error,
    within_disk,
    within_memory,
)
from fusion_core.audio.reader import keeping_interrupts
from fusion_core.audio.shape import Shape
from fusion_core.audio.source import Source, open_source
from fusion_core.audio.store import SampleStore
from fusion_core.audio.triggered import MarkerIndex
from fusion_core.errors import AudioError
from fusion_core.runtime.pool import stop_if_abandoned

_PROGRESS_STEP = 0.01


@contextmanager
def open_audio_file(source: Source, time_expansion: float | None = None) -> Iterator["AudioFile"]:
    """``source``, ready to be read. The arguments are those of `load_audio`."""
    if time_expansion is not None:
        time_expansion = checks.number("time_expansion", time_expansion)
    with ExitStack() as stack:
        with within_memory(), as_audio_error():
            with within_disk():  # a pipe is copied there
                file = stack.enter_context(open_source(source))
            if not file.size:
                raise AudioError("The file is empty. Record, copy or export it again.")
            parts = split_parts(file)
        yield AudioFile(parts, time_expansion)


@dataclass(frozen=True)
class _Request:
    """One attempt at reading. ``excerpt`` is in the file's own time, as it plays."""

    excerpt: Excerpt
    on_disk: bool
    report: Callable[[float], None]
    check_rate: Callable[[int], object] | None
    shape: Shape | None = None  # None is the shape that the file starts with
    may_seek: bool = True


class _TooNarrowError(Exception):
    """The shape that the file starts with would lose something later on."""

    def __init__(self, widest: Shape) -> None:
        self.widest = widest


class AudioFile:
    """The recordings in a file, and the time expansion to undo in them."""

    def __init__(self, parts: list[Part], time_expansion: float | None) -> None:
        self._parts = parts
        self._markers = MarkerIndex()
        stated = parts[0].time_expansion if parts else 1.0
        self._factor = stated if time_expansion is None else time_expansion
        self._announces_factor = time_expansion is None and stated != 1

    def opening_shape(self) -> Shape:
        """The true rate and the channel count that the file starts with."""
        with (
            keeping_interrupts(),
            within_memory(),
            closing(Decoder(self._parts).blocks()) as blocks,
        ):
            rate, channels = _first(blocks).shape
        return Shape(expansion.true_rate(rate, self._factor), channels)

    def read(
        self,
        excerpt: Excerpt,
        *,
        on_disk: bool = False,
        progress: Callable[[float], None] | None = None,
        check_rate: Callable[[int], object] | None = None,
    ) -> Audio:
        """The samples of ``excerpt``. The other arguments are those of `load_audio`."""
        reported = 0.0

        def report(fraction: float) -> None:
            nonlocal reported
            if progress and reported + _PROGRESS_STEP <= fraction < 1:
                reported = fraction
                progress(fraction)

        request = _Request(excerpt.slowed(self._factor), on_disk, report, check_rate)
        audio = None
        with keeping_interrupts(), within_memory():
            while audio is None:
                try:
                    audio = self._attempt(request)
                except _TooNarrowError as error:
                    request = replace(request, shape=error.widest)
                except SeekError:
                    request = replace(request, may_seek=False)
        if progress:
            progress(1.0)
        return audio

    def _attempt(self, request: _Request) -> Audio:
        start = request.excerpt.start if request.may_seek else 0.0
        decoder = Decoder(self._parts, start, self._markers)
        findings = decoder.findings
        with closing(decoder.blocks()) as blocks, closing(SampleStore(request.on_disk)) as store:
            first = _first(blocks)
            shape = request.shape or first.shape
            rate = expansion.true_rate(shape.rate, self._factor)
            if request.check_rate:
                request.check_rate(rate)
            wanted = request.excerpt.indexes(shape.rate)
            budget = SampleBudget(self._parts, wanted, shape.channels)
            position = 0
            for frames in conform(chain([first], blocks), shape):
                stop_if_abandoned()
                kept = frames[max(wanted.start - position, 0) : max(wanted.stop - position, 0)]
                position += len(frames)
                # Conversion to another shape can make either count the larger.
                decoded = findings.sample_count if request.excerpt.is_everything else 0
                budget.check(max(store.count + kept.size, decoded), findings.bytes_read)
                store.append(kept)
                share = (position - wanted.start) / len(wanted)
                request.report(max(share, findings.bytes_read / budget.total_bytes))
                # Joined recordings are read to the end, since the last can decide the shape.
                if position > wanted.stop and len(self._parts) == 1:
                    break
            widest = widest_shape(findings.seconds_by_shape)
            if request.shape is None and widest != shape:
                raise _TooNarrowError(widest)
            if not store.count:
                raise PastEndError(
                    f"The recording ends at {position / rate:g} s, before the span starts. "
                    "Choose a span inside the recording."
                )
            warnings = findings.warnings(Shape(rate, shape.channels), self._factor)
            if self._announces_factor:
                warnings += (expansion.notice(self._factor, rate),)
            samples = store.samples(shape.channels)
            return Audio(samples, rate, warnings, wanted.start / rate, self._factor)


def _first(blocks: Iterator[Block]) -> Block:
    first = next(blocks, None)
    if first is None:
        raise AudioError("The file holds no readable samples. Record or export it again.")
    return first
