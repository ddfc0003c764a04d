"""Audacity's label tracks: start, end and text, and perhaps a line with the band below."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import one_line, tabbed_cells
from fusion_core.annotations.columns import time_columns
from fusion_core.annotations.decoding import on_line
from fusion_core.annotations.document import Column, LabelDocument, Layout
from fusion_core.annotations.numerals import exact_text, is_time, plain_number, seconds
from fusion_core.annotations.table import numbered
from fusion_core.annotations.units import factor_of
from fusion_core.errors import SettingsError

_BAND = "\\"
_ROLES = ("start", "end", "label")


def recognises(text: str) -> bool:
    """Whether the text opens with a time, and no comma or semicolon separates its cells."""
    cells = _cells(text.lstrip().partition("\n")[0])
    is_headings = len(cells) > 2 and not is_time(cells[1]) and time_columns(cells)
    return len(cells) > 1 and is_time(cells[0]) and not is_headings


def read(text: str, unit: str, sample_rate: float | None) -> LabelDocument:
    """The labels, in the file's order. Cells after the text, as BirdNET adds, are extra columns."""
    marks: list[Annotation] = []
    factor, width = factor_of(unit, sample_rate), len(_ROLES)
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        cells = _cells(line)
        width = max(width, len(cells))
        size.check_size(width, size.MOST_COLUMNS, "columns")
        first, second, label = (*cells, "", "")[:3]
        with on_line(number):
            if first != _BAND:
                marks.append(_label(first, second, label, factor, cells))
            elif marks:
                marks[-1] = _with_band(marks[-1], plain_number(second), plain_number(label))
        size.check_size(len(marks), size.MOST_LABELS, "labels")
        size.check_size(len(marks) * width, size.MOST_CELLS, "cells")
    names = numbered(width) if width > len(_ROLES) else []
    columns = tuple(Column(name, role) for name, role in zip_longest(names, _ROLES, fillvalue=""))
    rate = sample_rate if unit == "samples" else None
    return LabelDocument(
        marks, Layout("audacity", columns=columns if names else (), sample_rate=rate)
    )


def write(document: LabelDocument) -> bytes:
    """A line for each label, and one for its band."""
    return "".join(_lines(document, further_columns(document))).encode(errors="replace")


def further_columns(document: LabelDocument) -> list[str]:
    """The extra columns that are written: those that came from such a file."""
    return [
        each.name for each in document.columns if document.format == "audacity" and not each.role
    ]


def _cells(line: str) -> list[str]:
    if line.startswith('"'):  # a spreadsheet has quoted every cell
        return tabbed_cells(line)
    # A file that was typed, or pasted from a page, has spaces for its tabs.
    line = line.strip()
    cells = line.split("\t") if "\t" in line else re.split(" +", line, maxsplit=2)
    return [cell.strip() for cell in cells]


def _label(start: str, end: str, label: str, factor: Decimal, cells: list[str]) -> Annotation:
    first = float(seconds(start) * factor)
    if is_time(end):
        extra = dict(zip(numbered(len(cells))[3:], cells[3:], strict=True))
        return Annotation(first, float(seconds(end) * factor), label=label, extra=extra)
    if label or not end:
        raise SettingsError("The end is missing or no number. Give a start, an end and a text.")
    return Annotation(first, first, label=end)  # the oldest files have only points


def _with_band(mark: Annotation, low: float, high: float) -> Annotation:
    # Audacity writes -1 for an edge that is open.
    return mark if high < 0 else replace(mark, low=max(low, 0.0), high=high)


def _lines(marks: Sequence[Annotation], further: list[str]) -> Iterator[str]:
    for mark in marks:
        texts = map(one_line, [mark.label, *(mark.extra.get(name, "") for name in further)])
        yield "\t".join([exact_text(mark.start), exact_text(mark.end), *texts]) + "\n"
        if mark.low is not None and mark.high is not None:
            yield f"{_BAND}\t{exact_text(mark.low)}\t{exact_text(mark.high)}\n"
