"""`load_audio`: from a source to samples."""

import errno
from collections.abc import Callable
from contextlib import closing
from itertools import chain

from fusion_core.audio.budget import SampleBudget
from fusion_core.audio.clip import Audio
from fusion_core.audio.conform import conform, widest_shape
from fusion_core.audio.containers import Part, split_parts
from fusion_core.audio.decode import Decoder
from fusion_core.audio.shape import Shape
from fusion_core.audio.source import Source, open_source
from fusion_core.audio.store import SampleStore
from fusion_core.errors import AudioError, LimitError
from fusion_core.runtime.pool import stop_if_abandoned

_PROGRESS_STEP = 0.01


def load_audio(
    source: Source,
    *,
    on_disk: bool = False,
    progress: Callable[[float], None] | None = None,
    check_rate: Callable[[int], object] | None = None,
    time_expansion: float | None = None,
) -> Audio:
    """Decode a file at its own rate and level, keeping every channel.

    Args:
        source: A path, bytes, or a binary file object, which is left open. It is read from its
            start, or from where it stands if it cannot seek.
        on_disk: Keep more than 8 MB of samples in a memory-mapped temporary file, which vanishes
            with the last reference to them.
        progress: Called now and then with a fraction that rises to 1. Its errors pass through.
        check_rate: Called with the sample rate as soon as it is known, to refuse a file early.
        time_expansion: How many times slower than life the file plays.

    Raises:
        AudioError: The source cannot be read, or holds no audio.
        LimitError: There are more samples than ``max_samples``, the memory or the disk allow.
    """
    reported = 0.0
    callers_error: Exception | None = None

    def report(fraction: float) -> None:
        nonlocal reported, callers_error
        if progress and reported + _PROGRESS_STEP <= fraction < 1:
            reported = fraction
            try:
                progress(fraction)
            except OSError as error:
                callers_error = error
                raise

    try:
        with open_source(source) as file:
            if not file.size:
                raise AudioError("The file is empty. Record, copy or export it again.")
            parts = split_parts(file)
            outcome = _read(parts, None, on_disk, report, check_rate)
            while isinstance(outcome, Shape):
                outcome = _read(parts, outcome, on_disk, report, check_rate)
    except (MemoryError, OSError) as error:
        if error is callers_error:  # such as a closed pipe, which says nothing about the disk
            raise
        if isinstance(error, MemoryError) or error.errno == errno.ENOMEM:
            raise LimitError(
                "There is not enough memory for this recording. Use a shorter excerpt."
            ) from error
        raise LimitError(
            f"The audio cannot be kept in the temporary folder: {error.strerror or error}. "
            "Use a shorter excerpt, free some space, or point TMPDIR at another folder."
        ) from error
    if progress:
        progress(1.0)
    return outcome if time_expansion is None else outcome.with_time_expansion(time_expansion)


def _read(
    parts: list[Part],
    target: Shape | None,
    on_disk: bool,
    report: Callable[[float], None],
    check_rate: Callable[[int], object] | None,
) -> Audio | Shape:
    """The audio at ``target``, or by default at the shape that it starts with.

    If that default would lose something later on, this returns the shape to ask for instead.
    """
    decoder, budget = Decoder(parts), SampleBudget(parts)
    with closing(decoder.blocks()) as blocks, closing(SampleStore(on_disk)) as store:
        first = next(blocks, None)
        if first is None:
            raise AudioError("The file holds no readable samples. Record or export it again.")
        shape = target or first.shape
        if check_rate:
            check_rate(shape.rate)
        for frames in conform(chain([first], blocks), shape):
            stop_if_abandoned()
            # Conversion to another shape can make either count the larger.
            count = max(store.count + frames.size, decoder.samples_decoded)
            budget.check(count, decoder.bytes_read)
            store.append(frames)
            report(decoder.bytes_read / budget.total_bytes)
        widest = widest_shape(decoder.findings.seconds_by_shape)
        if target is None and widest != shape:
            return widest
        return Audio(store.samples(shape.channels), shape.rate, decoder.findings.warnings(shape))
