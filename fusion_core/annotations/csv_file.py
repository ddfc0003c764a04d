"""Labels as CSV. `table` reads it."""

from collections.abc import Sequence

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import csv_bytes, extra_cells, extra_headings, guarded
from fusion_core.annotations.numerals import exact_text

HEADINGS = ("start_s", "end_s", "low_hz", "high_hz", "label", "tier")


def write(marks: Sequence[Annotation]) -> bytes:
    """A row for each label, with its extra columns."""
    extras = extra_headings(marks, HEADINGS)
    rows = ([*own_cells(mark), *extra_cells(mark, extras)] for mark in marks)
    return csv_bytes([[*HEADINGS, *map(guarded, extras)], *rows])


def own_cells(mark: Annotation) -> list[str]:
    """A label's cells under `HEADINGS`."""
    edges = (mark.start, mark.end, mark.low, mark.high)
    numbers = ["" if edge is None else exact_text(edge) for edge in edges]
    return [*numbers, guarded(mark.label), guarded(mark.tier)]
