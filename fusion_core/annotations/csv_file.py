"""Writing labels as CSV: under our headings, or as the table that they were read from."""

from dataclasses import replace

from fusion_core.annotations import raven
from fusion_core.annotations.cells import csv_bytes, tabbed_bytes
from fusion_core.annotations.document import Column, LabelDocument, Layout
from fusion_core.annotations.table_writing import completed, rows_of, with_their_file

COLUMNS = tuple(
    Column(heading, heading.partition("_")[0], heading=heading)
    for heading in ("start_s", "end_s", "low_hz", "high_hz", "label", "tier")
)
_WHEN_NEEDED = tuple(Column(role, role, heading=role) for role in ("file", "channel"))


def write(document: LabelDocument) -> bytes:
    """A row for each label, with its extra columns."""
    is_own = document.format == "csv" and bool(document.columns)
    layout = document.layout if is_own else Layout(columns=COLUMNS)
    marks = with_their_file(document, layout)
    if is_own and raven.recognises(layout.columns):
        marks = raven.as_rows(marks, layout, None)
    columns = completed(layout.columns, marks, (*COLUMNS, *_WHEN_NEEDED))
    if not layout.has_headings and columns != layout.columns:
        return write(LabelDocument(document, Layout()))  # nothing would say what was added
    rows = rows_of(marks, replace(layout, columns=columns))
    return tabbed_bytes(rows) if layout.delimiter == "\t" else csv_bytes(rows, layout.delimiter)
