"""The units of a table's numbers, and noticing times that cannot be in seconds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import median

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.numerals import exact
from fusion_core.errors import SettingsError

_FACTORS = {"ms": Decimal("0.001"), "kHz": Decimal(1000)}
_FAR_BEYOND = 5  # times the recording's length
_NEARLY = 0.98  # a last label may end a little after its recording
_SHORTEST_SECONDS = 0.004  # shorter labels than this are seconds from a longer recording


def factor_of(unit: str, sample_rate: float | None) -> Decimal:
    """What turns a number in this unit into seconds or hertz."""
    if unit != "samples":
        return _FACTORS.get(unit, Decimal(1))
    if sample_rate is None:
        raise SettingsError("The times are in samples. Give the recording's sample_rate.")
    return 1 / exact(sample_rate)


def at_rate(document: LabelDocument, sample_rate: float) -> LabelDocument:
    """A document whose times were in samples, as if it had been read with this rate."""
    if (old := document.layout.sample_rate) is None:
        return document
    marks = (
        replace(mark, start=mark.start * old / sample_rate, end=mark.end * old / sample_rate)
        for mark in document
    )
    return LabelDocument(marks, replace(document.layout, sample_rate=sample_rate))


def likely_unit(marks: Sequence[Annotation], duration: float, sample_rate: float) -> str | None:
    """The unit, "ms" or "samples", in which labels far beyond a recording would fit into it."""
    return unit_that_fits(marks, lambda seconds: seconds <= duration, sample_rate)


def unit_that_fits(
    marks: Sequence[Annotation], lasts: Callable[[float], bool], sample_rate: float
) -> str | None:
    """`likely_unit` for a recording of which one can only ask whether it ``lasts`` that long."""
    if not marks:
        return None
    last = max(mark.end for mark in marks)
    if lasts(last / _FAR_BEYOND) or lasts(median(mark.end for mark in marks)):
        return None
    usual = median(mark.duration for mark in marks)
    is_whole = all(mark.start.is_integer() and mark.end.is_integer() for mark in marks)
    for unit, per_second in [("ms", 1000.0), *([("samples", sample_rate)] * is_whole)]:
        if not 0 < usual / per_second < _SHORTEST_SECONDS and lasts(_NEARLY * last / per_second):
            return unit
    return None
