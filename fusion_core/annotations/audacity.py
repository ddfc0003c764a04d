"""Audacity's label tracks: start, end and text, and perhaps a line with the band below."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import one_line, tabbed_cells
from fusion_core.annotations.decoding import on_line
from fusion_core.annotations.numerals import exact_text, is_number, plain_number
from fusion_core.errors import SettingsError

_BAND = "\\"


def recognises(text: str) -> bool:
    """Whether the text opens with a time, and no comma or semicolon separates its cells."""
    cells = _cells(text.lstrip().partition("\n")[0])
    return len(cells) > 1 and is_number(cells[0])


def read(text: str) -> list[Annotation]:
    """The labels, in the file's order."""
    marks: list[Annotation] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        size.check_size(len(marks), size.MOST_LABELS, "labels")
        first, second, label = (*_cells(line), "", "")[:3]
        with on_line(number):
            if first != _BAND:
                marks.append(_label(first, second, label))
            elif marks:
                marks[-1] = _with_band(marks[-1], plain_number(second), plain_number(label))
    return marks


def write(marks: Sequence[Annotation]) -> bytes:
    """A line for each label, and one for its band."""
    return "".join(_lines(marks)).encode(errors="replace")


def _cells(line: str) -> list[str]:
    if line.startswith('"'):  # a spreadsheet has quoted every cell
        return tabbed_cells(line)
    # A file that was typed, or pasted from a page, has spaces for its tabs.
    return [
        cell.strip() for cell in re.split("\t" if "\t" in line else " +", line.strip(), maxsplit=2)
    ]


def _label(start: str, end: str, label: str) -> Annotation:
    seconds = plain_number(start)
    if is_number(end):
        return Annotation(seconds, plain_number(end), label=label)
    if label or not end:
        raise SettingsError("The end is missing or no number. Give a start, an end and a text.")
    return Annotation(seconds, seconds, label=end)  # the oldest files have only points


def _with_band(mark: Annotation, low: float, high: float) -> Annotation:
    # Audacity writes -1 for an edge that is open.
    return mark if high < 0 else replace(mark, low=max(low, 0.0), high=high)


def _lines(marks: Sequence[Annotation]) -> Iterator[str]:
    for mark in marks:
        yield f"{exact_text(mark.start)}\t{exact_text(mark.end)}\t{one_line(mark.label)}\n"
        if mark.low is not None and mark.high is not None:
            yield f"{_BAND}\t{exact_text(mark.low)}\t{exact_text(mark.high)}\n"
