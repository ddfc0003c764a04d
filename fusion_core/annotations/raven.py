"""Raven's selection tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import extra_cells, extra_headings, guarded, one_line
from fusion_core.annotations.numerals import exact_text
from fusion_core.annotations.table import Table

_EDGES = ("Begin Time (s)", "End Time (s)", "Low Freq (Hz)", "High Freq (Hz)")
_HEADINGS = ("Selection", "View", "Channel", *_EDGES)
# Every selection of Raven's has a band. This column marks those that were given one for its sake.
_FULL_BAND = "Full Band"
_USUAL_TOP = 22_050.0


def recognises(table: Table) -> bool:
    """Whether this table has Raven's headings."""
    headings = {heading.lower() for heading in table.columns.headings}
    return bool(headings & {"selection", _EDGES[0].lower()})


def read(table: Table) -> Iterator[Annotation]:
    """The selections. The rows of one selection in several views become one."""
    columns = table.columns
    label_heading = "" if columns.label is None else columns.headings[columns.label]
    spelling = {name.lower(): name for name in (*_HEADINGS, _FULL_BAND)}
    selections: list[dict[str, Annotation]] = []  # each by view
    latest: dict[object, dict[str, Annotation]] = {}
    for row in table.annotations():
        extra = {spelling.get(name.lower(), name): cell for name, cell in row.extra.items()}
        view = extra.pop("View", "").lower()
        is_full = extra.pop(_FULL_BAND, "") == "yes" and row.low == 0
        low, high = (None, None) if is_full or row.high == 0 else (row.low, row.high)
        key = extra.get("Selection"), extra.get("Channel"), row.start, row.end
        if key not in latest or view in latest[key]:
            latest[key] = {}
            selections.append(latest[key])
        latest[key][view] = replace(
            row, low=low, high=high, extra=extra, label_heading=label_heading
        )
    return map(_merged, selections)


def write(marks: Sequence[Annotation], max_freq: float | None) -> bytes:
    """A row for each label. One without a band reaches from 0 to ``max_freq``."""
    top = max_freq or max([_USUAL_TOP, *(mark.high or 0 for mark in marks)])
    label_headings = {mark.label_heading for mark in marks} - {""}
    label_heading = label_headings.pop() if len(label_headings) == 1 else "Annotation"
    optional = {
        "Tier": [guarded(one_line(mark.tier)) for mark in marks],
        _FULL_BAND: ["yes" if mark.low is None else "" for mark in marks],
    }
    added = {heading: cells for heading, cells in optional.items() if any(cells)}
    extras = extra_headings(marks, (*_HEADINGS, label_heading, *optional))
    rows = [[*_HEADINGS, *map(guarded, (label_heading, *extras)), *added]]
    for index, (number, mark) in enumerate(zip(_numbers(marks), marks, strict=True)):
        edges = mark.start, mark.end, mark.low or 0.0, top if mark.high is None else mark.high
        place = [str(number), "Spectrogram 1", _channel(mark), *map(exact_text, edges)]
        texts = [guarded(one_line(mark.label)), *extra_cells(mark, extras)]
        rows.append([*place, *texts, *(cells[index] for cells in added.values())])
    return "".join("\t".join(map(_cell, row)) + "\n" for row in rows).encode(errors="replace")


def _merged(views: dict[str, Annotation]) -> Annotation:
    """The spectrogram's row, with its gaps filled from the other views' rows."""
    first, *others = (views[name] for name in sorted(views, key=lambda v: "spectrogram" not in v))
    for other in others:
        extra = {name: cell or other.extra[name] for name, cell in first.extra.items()}
        first = replace(first, label=first.label or other.label, extra=extra)
    return first


def _numbers(marks: Sequence[Annotation]) -> list[int]:
    """Each selection's own number, by which people cite it, or the next free one."""
    own = [_whole(mark.extra.get("Selection", "")) for mark in marks]
    fresh, seen, numbers = count(max(own, default=0) + 1), {0}, []
    for number in own:
        numbers.append(next(fresh) if number in seen else number)
        seen.add(number)
    return numbers


def _channel(mark: Annotation) -> str:
    return str(_whole(mark.extra.get("Channel", "")) or 1)


def _whole(cell: str) -> int:
    digits = cell.removesuffix(".0")
    return int(digits) if digits.isdecimal() and len(digits) < 10 else 0


def _cell(text: str) -> str:
    # Spreadsheets take a quotation mark at the start, and only there, to open a quoted cell.
    text = one_line(text)
    return '"' + text.replace('"', '""') + '"' if text.lstrip().startswith('"') else text
