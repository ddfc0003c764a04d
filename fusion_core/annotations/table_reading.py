"""From a table's cells to its labels."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from fusion_core.annotations import raven, size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import unguarded
from fusion_core.annotations.decoding import line_error, on_line
from fusion_core.annotations.document import EDGES, TIMES, LabelDocument, Layout
from fusion_core.annotations.headings import bare
from fusion_core.annotations.measured import is_measurement_table
from fusion_core.annotations.numerals import NO_VALUE, decimal_mark, table_number
from fusion_core.annotations.table import Table
from fusion_core.annotations.units import factor_of
from fusion_core.errors import SettingsError

_SIDES = {"l": 1, "left": 1, "r": 2, "right": 2}


def read(table: Table, sample_rate: float | None) -> LabelDocument:
    """The labels, with all that it takes to write the same table again."""
    is_ravens = raven.recognises(table.columns)
    if is_ravens:
        table = replace(table, columns=raven.respelled(table.columns))
    reader = _Reader(table, sample_rate)
    layout = Layout(
        "csv",
        columns=table.columns,
        delimiter=table.delimiter,
        decimal_mark=reader.mark or ".",
        has_headings=table.has_headings,
        sample_rate=sample_rate if any(c.unit == "samples" for c in table.columns) else None,
    )
    document = LabelDocument(reader.annotations(keeps_heading=is_ravens), layout)
    _check_no_total(table, document)
    document = raven.selections(document) if is_ravens else document
    size.check_size(len(document), size.MOST_LABELS, "labels")
    return document


def _check_no_total(table: Table, marks: list[Annotation]) -> None:
    """Refuse the row of sums that a spreadsheet's user has added, which would pass for a label."""
    if len(marks) < 3:
        return
    line, cells = table.rows[-1]
    is_named = any(bare(cell) in ("total", "totals", "sum") for cell in cells)
    if is_named and math.isclose(marks[-1].start, sum(mark.start for mark in marks[:-1])):
        raise line_error(line, "This is a row of totals, and no label. Remove it.")


class _Reader:
    def __init__(self, table: Table, sample_rate: float | None) -> None:
        self._rows, self._columns = table.rows, table.columns
        numbered = list(enumerate(table.columns))
        self._at = {column.role: at for at, column in numbered}
        self._edges = {
            column.role: (at, factor_of(column.unit, sample_rate))
            for at, column in reversed(numbered)
            if column.role in EDGES
        }
        self._texts = _in_turn(table)
        own = (*EDGES, "tier")
        self._kept = [(at, column.name) for at, column in numbered if column.role not in own]
        names = {bare(column.name): column.name for column in table.columns}
        self._folder = names.get("folder") if "infile" in names else None
        self._has_failures = is_measurement_table(column.name for column in table.columns)
        times, freqs = list[str](), list[str]()
        for role, (at, _) in self._edges.items():
            (times if role in TIMES else freqs).extend(cells[at].strip() for _, cells in table.rows)
        self.mark = decimal_mark(times, freqs)

    def annotations(self, *, keeps_heading: bool) -> Iterator[Annotation]:
        for line, cells in self._rows:
            if self._has_failures and not any(cells[at].strip() for at, _ in self._edges.values()):
                continue  # the row of a recording that could not be measured
            with on_line(line):
                annotation = self._annotation(cells, keeps_heading or len(self._texts) > 1)
            yield annotation

    def _annotation(self, cells: list[str], keeps_heading: bool) -> Annotation:
        extra = {name: unguarded(cells[at]) for at, name in self._kept}
        file, channel = self._file(cells, extra), self._channel(cells)
        tier = unguarded(cells[self._at["tier"]]) if "tier" in self._at else ""
        label = heading = ""
        if self._texts:
            at = next((at for at in self._texts if cells[at].strip()), self._texts[0])
            heading = self._columns[at].name
            label = extra.pop(heading)
            tier = heading if self._columns[at].unit == "tiers" else tier
        if not extra.get(""):  # what a separator at the end of each line leaves
            extra.pop("", None)
        heading = heading if keeps_heading else ""
        start, end, low, high = self._numbers(cells)
        return Annotation(
            start, end, low, high, label, tier, extra, heading, file=file, channel=channel
        )

    def _numbers(self, cells: list[str]) -> tuple[float, float, float | None, float | None]:
        # Decimals, so that a start and a duration in any unit give the end that was meant.
        values: dict[str, Decimal] = {}
        for role, (at, factor) in self._edges.items():
            cell = cells[at].strip()
            if cell.lower() not in NO_VALUE:
                values[role] = table_number(cell, self.mark, is_time=role in TIMES) * factor
            elif role in TIMES:
                raise SettingsError(f"The {role} is missing. Fill it in, or remove the row.")
        end = values.get("end", values["start"] + values.get("duration", 0))
        low, high = (float(values[role]) if role in values else None for role in ("low", "high"))
        return float(values["start"]), float(end), low, high

    def _file(self, cells: list[str], extra: dict[str, str]) -> str:
        name = unguarded(cells[self._at["file"]]) if "file" in self._at else ""
        if name.lower() in NO_VALUE:
            return ""
        is_kaleidoscopes = bare(self._columns[self._at["file"]].name) == "infile"
        folder = extra.get(self._folder or "") if is_kaleidoscopes and self._folder else ""
        return f"{folder}/{name}" if folder else name

    def _channel(self, cells: list[str]) -> int | None:
        if (at := self._at.get("channel")) is None:
            return None
        cell = cells[at].strip().lower()
        number = raven.whole(cell)
        if number is None:
            return _SIDES.get(cell)
        return number + (self._columns[at].unit == "from 0") or None


def _in_turn(table: Table) -> list[int]:
    """The columns of the text. A person's verdict goes before a classifier's."""
    texts = [at for at, column in enumerate(table.columns) if column.role == "label"]
    return sorted(texts, key=lambda at: bare(table.columns[at].name) != "manualid")
