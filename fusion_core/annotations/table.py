"""Reading a table with a row of headings, which Raven's files and CSV both are."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import tabbed_cells, unguarded
from fusion_core.annotations.columns import Columns
from fusion_core.annotations.decoding import line_error, on_line
from fusion_core.annotations.numerals import decimal_mark, table_number
from fusion_core.errors import SettingsError

Row = tuple[int, list[str]]  # the line where it starts, and its cells

_DELIMITERS = "\t,;|"
_LINES_ABOVE_HEADINGS = 30
_LONGEST_HEADINGS = 50_000
_NO_VALUE = {"", "na", "n/a", "nan", "null", "none"}


@dataclass(frozen=True)
class Table:
    """A file's text, and the line of its headings."""

    text: str
    heading_line: int
    delimiter: str
    columns: Columns

    @classmethod
    def find(cls, text: str) -> "Table | None":
        """The table, below any title, or None if no early line names a start and an end."""
        for number, line in enumerate(islice(io.StringIO(text), _LINES_ABOVE_HEADINGS), 1):
            for delimiter in _DELIMITERS:
                cells = _split(line[:_LONGEST_HEADINGS].rstrip(), delimiter)
                size.check_size(len(cells), size.MOST_COLUMNS, "columns")
                if columns := Columns.of([unguarded(cell) for cell in cells]):
                    return cls(text, number, delimiter, columns)
        return None

    def annotations(self) -> Iterator[Annotation]:
        """One for each row."""
        rows = list(self._filled_rows())
        times, freqs = list[str](), list[str]()
        for name, edge in self.columns.edges.items():
            cells = (cells[edge.column].strip() for _, cells in rows)
            (freqs if name in ("low", "high") else times).extend(cells)
        mark, extras = decimal_mark(times, freqs), self.columns.extras
        for line, row in rows:
            with on_line(line):
                annotation = self._annotation(row, mark, extras)
            yield annotation

    def _annotation(self, cells: list[str], mark: str | None, extras: list[int]) -> Annotation:
        columns, values = self.columns, {}
        extra = {columns.headings[column]: unguarded(cells[column]) for column in extras}
        if not extra.get(""):  # what a separator at the end of each line leaves
            extra.pop("", None)
        for name, edge in columns.edges.items():
            cell = cells[edge.column].strip()
            if cell.lower() not in _NO_VALUE:
                values[name] = table_number(cell, mark) * edge.factor
            elif name not in ("low", "high"):
                raise SettingsError(f"The {name} is missing. Fill it in, or remove the row.")
        return Annotation(
            values["start"],
            values["end"] if "end" in values else values["start"] + values["duration"],
            values.get("low"),
            values.get("high"),
            "" if columns.label is None else unguarded(cells[columns.label]),
            "" if columns.tier is None else unguarded(cells[columns.tier]),
            extra,
        )

    def _filled_rows(self) -> Iterator[Row]:
        """The rows with anything in them, each as long as the headings."""
        width = len(self.columns.headings)
        rows = (row for row in self._rows() if any(cell.strip() for cell in row[1]))
        _, headings = next(rows)
        for count, (line, cells) in enumerate(rows, 1):
            size.check_size(count * width, size.MOST_CELLS, "cells")
            size.check_size(count, 4 * size.MOST_LABELS, "rows")  # Raven has one for each view
            if any(cell.strip() for cell in cells[width:]):
                raise line_error(
                    line,
                    f"There are {len(cells)} cells under {width} headings. Put quotation marks "
                    "around a cell that holds the separator, such as a decimal comma.",
                )
            if cells != headings:  # tables that were joined repeat them
                yield line, cells[:width] + [""] * (width - len(cells))

    def _rows(self) -> Iterator[Row]:
        lines = islice(io.StringIO(self.text), self.heading_line - 1, None)
        if self.delimiter == "\t":
            for number, line in enumerate(lines, self.heading_line):
                yield number, tabbed_cells(line.removesuffix("\n"))
            return
        trimmed = (re.sub(r'" +$', '"', line) for line in lines)
        reader = csv.reader(trimmed, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        number = self.heading_line
        try:
            for cells in reader:
                yield number, cells
                number = self.heading_line + reader.line_num
        except csv.Error:
            raise line_error(
                number, "A quotation mark is out of place or never closed. Mend that cell."
            ) from None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == "\t":
        return tabbed_cells(line)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
