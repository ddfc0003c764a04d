"""Finding a table in a text, and cutting it into cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

from fusion_core.annotations import headless, size
from fusion_core.annotations.cells import tabbed_cells, unguarded
from fusion_core.annotations.columns import Choice, MissingColumnError, assigned, time_columns
from fusion_core.annotations.decoding import line_error
from fusion_core.annotations.document import DELIMITERS, Column
from fusion_core.annotations.headings import bare, meaning_of
from fusion_core.annotations.numerals import is_time

Row = tuple[int, list[str]]  # the line where it starts, and its cells
_Line = tuple[int, str, list[str]]  # its number, a delimiter, and the cells that this gives

_LINES_ABOVE_HEADINGS = 30
_LONGEST_HEADINGS = 50_000


@dataclass(frozen=True)
class Table:
    """Columns with their roles, and the rows that hold anything, each as long as the columns."""

    columns: tuple[Column, ...]
    rows: list[Row]
    delimiter: str
    has_headings: bool


def headed_table(text: str, choice: Choice) -> Table | None:
    """The table below any title, or None if no early line can be its headings."""
    lines, wanted = (
        list(_early_lines(text)),
        set(map(bare, filter(None, choice.columns.values()))),
    )
    tests: list[Callable[[list[str]], object]] = [
        lambda cells: wanted and wanted <= set(map(bare, cells)),
        lambda cells: "start" in (found := time_columns(cells)) and len(found) > 1,
        lambda cells: len(cells) > 1 and any(map(meaning_of, cells)),
        lambda cells: len(cells) == 1 and time_columns(cells),
    ]
    for test in tests:
        for number, delimiter, cells in lines:
            # One word such as "time" may well be a title's, or a label among numbers.
            is_doubtful = delimiter == " " or any(map(is_time, cells))
            if test(cells) and (test in tests[:2] or not is_doubtful):
                return _headed(text, number, delimiter, cells, choice)
    return None


def headless_table(text: str, choice: Choice) -> Table | None:
    """A table that opens with a row, if its tool is known or its columns were chosen."""
    line = _first_row(text)
    if line is None:
        return None
    number, delimiter, cells = line
    roles = headless.roles_in(cells, delimiter)
    if roles is None and choice.columns and any(is_time(cell.strip()) for cell in cells):
        roles = {0: "start", 1: "end", 2: "label"} if is_time(cells[0].strip()) else {}
    if roles is None:
        return None
    rows = list(_filled(_rows(text, number, delimiter)))
    width = max(max(roles, default=0) + 1, *(len(cells) for _, cells in rows))
    size.check_size(width, size.MOST_COLUMNS, "columns")
    rows = list(_fitted(rows, width))
    columns = assigned(numbered(width), _cells_of(rows), choice, roles)
    return Table(columns, rows, delimiter, has_headings=False)


def refusal(text: str, choice: Choice) -> MissingColumnError | None:
    """The error for a table in which nothing names a time, or None if this is no table."""
    if (line := _first_row(text)) is None or len(line[2]) < 2:
        return None
    number, _, cells = line
    if any(is_time(cell.strip()) for cell in cells):
        return MissingColumnError(
            f"Line {number}: A CSV file needs a row of headings, such as start, end, label. "
            "Add one, or choose the start and the end among “column 1”, “column 2” and so on.",
            numbered(len(cells)),
        )
    try:
        assigned([unguarded(cell) for cell in cells], lambda _: [], choice)
    except MissingColumnError as error:
        return error
    return None


def numbered(width: int) -> list[str]:
    """The names of columns that have no headings."""
    return [f"column {number}" for number in range(1, width + 1)]


def _headed(text: str, number: int, delimiter: str, headings: list[str], choice: Choice) -> Table:
    (_, first), *rows = _filled(_rows(text, number, delimiter))
    rows = [row for row in rows if row[1] != first]  # tables that were joined repeat the headings
    # R's write.table gives each row a name, and that column no heading.
    is_rs = any("." in heading for heading in headings) or re.search(r'^"1"', text[:9999], re.M)
    if is_rs and rows and all(len(row) == len(first) + 1 and row[0].isdecimal() for _, row in rows):
        headings = ["", *headings] if any(row[-1].strip() for _, row in rows) else headings
    rows = list(_fitted(rows, len(headings)))
    return Table(assigned(headings, _cells_of(rows), choice), rows, delimiter, has_headings=True)


def _cells_of(rows: list[Row]) -> Callable[[int], list[str]]:
    return cache(lambda at: [cell for _, cells in rows if (cell := cells[at].strip())])


def _early_lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(islice(io.StringIO(text), _LINES_ABOVE_HEADINGS), 1):
        line = line[:_LONGEST_HEADINGS].rstrip()
        for delimiter in DELIMITERS:
            if delimiter == " " and (len(line) > 2000 or re.search(r"[\t,;|]", line)):
                continue
            cells = _split(line, delimiter)
            size.check_size(len(cells), size.MOST_COLUMNS, "columns")
            yield number, delimiter, [unguarded(cell) for cell in cells]


def _first_row(text: str) -> _Line | None:
    """The first line that is neither empty nor a comment, cut at its likeliest delimiter."""
    for number, line in enumerate(islice(io.StringIO(text), _LINES_ABOVE_HEADINGS), 1):
        if line.strip() and not line.startswith(("# ", "#file:", '"#file:')):
            line = line[:_LONGEST_HEADINGS].removesuffix("\n")
            rows = {each: cells for each in "\t;|," if len(cells := _split(line, each)) > 1}
            timed = (each for each, cells in rows.items() if is_time(cells[0].strip()))
            delimiter = next(timed, next(iter(rows), ","))
            return number, delimiter, _split(line, delimiter)
    return None


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    cell_count = 0
    for count, row in enumerate(row for row in rows if any(map(str.strip, row[1]))):
        cell_count += len(row[1]) if count else 0
        size.check_size(cell_count, size.MOST_CELLS, "cells")
        size.check_size(count, 4 * size.MOST_LABELS, "rows")  # Raven has one for each view
        yield row


def _fitted(rows: list[Row], width: int) -> Iterator[Row]:
    size.check_size(len(rows) * width, size.MOST_CELLS, "cells")
    for line, cells in rows:
        if any(cell.strip() for cell in cells[width:]):
            raise line_error(
                line,
                f"There are {len(cells)} cells under {width} headings. Put quotation marks "
                "around a cell that holds the separator, such as a decimal comma.",
            )
        yield line, cells[:width] + [""] * (width - len(cells))


def _rows(text: str, first_line: int, delimiter: str) -> Iterator[Row]:
    lines = islice(io.StringIO(text), first_line - 1, None)
    if delimiter == "\t":
        for number, line in enumerate(lines, first_line):
            yield number, tabbed_cells(line.removesuffix("\n"))
        return
    trimmed = (re.sub(r'" +$', '"', line) for line in lines)
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = first_line
    try:
        for cells in reader:
            yield number, cells
            number = first_line + reader.line_num
    except csv.Error:
        raise line_error(
            number, "A quotation mark is out of place or never closed. Mend that cell."
        ) from None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == "\t":
        return tabbed_cells(line)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
