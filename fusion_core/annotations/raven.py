"""What Raven's selection tables have beyond other tables: views, numbers and running times."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import count

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import tabbed_bytes
from fusion_core.annotations.document import Column, LabelDocument, Layout, View
from fusion_core.annotations.headings import bare
from fusion_core.annotations.numerals import exact, exact_text, table_number
from fusion_core.annotations.table_writing import completed, rows_of, with_their_file
from fusion_core.errors import SettingsError

# Every selection of Raven's has a band. This column marks those that were given one for its sake.
_FULL_BAND = "Full Band"
_BEGIN = "Begin Time (s)"
_FIRST = {"Selection": "", "View": "", "Channel": "channel", _BEGIN: "start", "End Time (s)": "end"}
_FIRST |= {"Low Freq (Hz)": "low", "High Freq (Hz)": "high"}
_LATER = {"Annotation": "label", "Tier": "tier", "Begin File": "file"}
_STANDARD = tuple(Column(name, role, heading=name) for name, role in (_FIRST | _LATER).items())
_USUAL_VIEW = View("Spectrogram 1")
_USUAL_TOP = 22_050.0
_ROUNDING_SECONDS = 0.01  # Raven rounds an offset more than a time

_Selection = dict[str, Annotation]  # its rows, by view


def recognises(columns: Iterable[Column]) -> bool:
    """Whether these are Raven's headings, perhaps as R has rewritten them."""
    return any(bare(column.heading) in ("selection", bare(_BEGIN)) for column in columns)


def respelled(columns: Sequence[Column]) -> tuple[Column, ...]:
    """The columns, with Raven's own names for those that are looked up by name."""
    taken = {column.name for column in columns}
    names = {bare(name): name for name in ("Selection", "View", "Channel", _FULL_BAND)}
    names = {key: name for key, name in names.items() if name not in taken}
    return tuple(replace(each, name=names.pop(bare(each.name), each.name)) for each in columns)


def selections(rows: LabelDocument) -> LabelDocument:
    """The rows of one selection in several views as one label, timed within its own file."""
    groups: list[_Selection] = []
    latest: dict[object, _Selection] = {}
    for row in rows:
        key = row.extra.get("Selection"), row.channel, row.file, row.start, row.end
        view = row.extra.get("View", "")
        if key not in latest or view in latest[key]:
            latest[key] = {}
            groups.append(latest[key])
        latest[key][view] = row
    views = _views(groups)
    marks = _in_own_files([_merged(group, views) for group in groups], rows.layout)
    numbers = [_identity(mark) for mark in marks if mark.extra.get("Selection")]
    # Raven itself opens only what has its tabs and its spelling.
    is_native = rows.layout.delimiter == "\t" and _BEGIN in (each.heading for each in rows.columns)
    layout = replace(
        rows.layout,
        format="raven" if is_native else "csv",
        views=views,
        repeats_numbers=len(set(numbers)) < len(numbers),
    )
    return LabelDocument(marks, layout)


def write(document: LabelDocument, max_freq: float | None) -> bytes:
    """A row for each label and view. One without a band reaches from 0 to ``max_freq``."""
    is_own = document.format == "raven" and bool(document.columns)
    layout = document.layout if is_own else _standard_layout(document)
    marks = with_their_file(document, layout)
    if any(mark.low is not None for mark in marks) and not layout.column_for("low"):
        band = (each for each in _STANDARD if each.role in ("low", "high"))
        layout = replace(layout, columns=(*layout.columns, *band))
    if not is_own:  # another tool's column of this name may count from 0, or hold words
        marks = [_with(mark, {"Channel": str(_channel(mark))}) for mark in marks]
    marks = as_rows(marks, layout, max_freq)
    columns = completed(layout.columns, marks, _STANDARD)
    if not is_own:
        columns = tuple(
            sorted(columns, key=lambda each: (each.name == _FULL_BAND, each.role == "tier"))
        )
    return tabbed_bytes(rows_of(marks, replace(layout, columns=columns)))


def as_rows(
    marks: Sequence[Annotation], layout: Layout, max_freq: float | None
) -> list[Annotation]:
    """The reverse of `selections`: a label for each row, with Raven's own cells filled in."""
    names = {column.name for column in layout.columns}
    has_band = (layout.format == "raven" and layout.column_for("low")) or _FULL_BAND in names
    top = max_freq or max([_USUAL_TOP, *(mark.high or 0 for mark in marks)])
    offset = _offset_name(layout, marks)
    rows: list[Annotation] = []
    for mark, number in zip(marks, _numbers(marks, layout), strict=True):
        cells = {"Selection": number} if "Selection" in names else {}
        if "Channel" in names and "Channel" not in mark.extra:
            cells["Channel"] = str(mark.channel or 1)
        if has_band and mark.low is None:
            mark, cells[_FULL_BAND] = replace(mark, low=0.0, high=top), "yes"
        if offset and mark.file_start:
            if _seconds(mark.extra.get(offset, ""), layout) != exact(mark.start):
                cells[offset] = exact_text(mark.start).replace(".", layout.decimal_mark)
            mark = _shifted(mark, exact(mark.file_start))
        mark = _with(mark, cells)
        rows += _in_views(mark, layout.views or (_USUAL_VIEW,)) if "View" in names else [mark]
    return rows


def whole(cell: str) -> int | None:
    """The whole number in a cell, which a spreadsheet may have given decimals."""
    digits = cell.removesuffix(".0").removesuffix(",0")
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None


def _standard_layout(marks: Sequence[Annotation]) -> Layout:
    headings = {mark.label_heading for mark in marks} - {""}
    heading = headings.pop() if len(headings) == 1 else "Annotation"
    text = Column(heading, "label", heading=heading)
    return Layout("raven", columns=(*_STANDARD[: len(_FIRST)], text), delimiter="\t")


def _views(groups: list[_Selection]) -> tuple[View, ...]:
    filled: dict[str, set[str]] = defaultdict(set)
    for group in groups:
        for view, row in group.items():
            filled[view].update(name for name, cell in row.extra.items() if cell)
    anywhere = set().union(*filled.values())
    views = [View(name, tuple(sorted(anywhere - own))) for name, own in filled.items()]
    return tuple(views[: size.MOST_VIEWS])


def _merged(group: _Selection, views: Sequence[View]) -> Annotation:
    """The spectrogram's row, with its gaps filled from the other views' rows."""
    main, *others = sorted(group, key=lambda view: "spectrogram" not in view.lower())
    first, extra = group[main], dict(group[main].extra)
    for view in others:
        for name, cell in group[view].extra.items():
            if not extra.get(name):
                extra[name] = cell
            elif cell and cell != extra[name] and name != "View":
                extra[f"{name} [{view}]"] = cell
    extra.pop("View", None)
    if list(group) != [view.name for view in views]:
        extra["View"] = "; ".join(group)
    is_full = extra.pop(_FULL_BAND, "") == "yes" and first.low == 0
    low, high = (None, None) if is_full or first.high == 0 else (first.low, first.high)
    label = next(filter(None, (group[view].label for view in (main, *others))), "")
    return replace(first, low=low, high=high, label=label, extra=extra)


def _in_views(mark: Annotation, views: Sequence[View]) -> Iterator[Annotation]:
    empty = {view.name: view.empty for view in views}
    names = mark.extra["View"].split("; ")[: size.MOST_VIEWS] if "View" in mark.extra else empty
    endings = tuple(f" [{name}]" for name in names)
    shared = {name: cell for name, cell in mark.extra.items() if not name.endswith(endings)}
    for view in names:
        cells = shared | {
            name: "" for name in empty.get(view, ()) if name in shared and len(names) > 1
        }
        if len(shared) < len(mark.extra):
            cells = {name: mark.extra.get(f"{name} [{view}]", cell) for name, cell in cells.items()}
        yield replace(mark, extra=cells | {"View": view})


def _offset_name(layout: Layout, marks: Sequence[Annotation]) -> str | None:
    """The column of the times within each file, if the table's own times run on through all."""
    start = layout.column_for("start")
    if start is None or bare(start.heading) != bare(_BEGIN):
        return None
    names = [*(column.name for column in layout.columns), *(marks[0].extra if marks else ())]
    return next((name for name in names if bare(name) == "fileoffsets"), None)


def _in_own_files(marks: list[Annotation], layout: Layout) -> list[Annotation]:
    if (name := _offset_name(layout, marks)) is None:
        return marks
    starts: dict[str, dict[int, Decimal]] = defaultdict(dict)
    for at, mark in enumerate(marks):
        if mark.file and (offset := _seconds(mark.extra[name], layout)) is not None:
            starts[mark.file][at] = exact(mark.start) - offset
    for own in starts.values():
        first, last = min(own.values()), max(own.values())
        # Offsets that disagree on where their file starts are not what Raven means by them.
        if first > _ROUNDING_SECONDS >= last - first:
            for at, start in own.items():
                marks[at] = replace(_shifted(marks[at], -start), file_start=float(start))
    return marks


def _shifted(mark: Annotation, seconds: Decimal) -> Annotation:
    start, end = (float(exact(time) + seconds) for time in (mark.start, mark.end))
    return replace(mark, start=start, end=end)


def _seconds(cell: str, layout: Layout) -> Decimal | None:
    with suppress(SettingsError):
        return table_number(cell, layout.decimal_mark, is_time=True)
    return None


def _numbers(marks: Sequence[Annotation], layout: Layout) -> Iterator[str]:
    """Each selection's own number, by which people cite it, or the next free one."""
    own = [whole(mark.extra.get("Selection", "")) for mark in marks]
    fresh, seen = count(max(filter(None, own), default=0) + 1), set()
    for mark, number in zip(marks, own, strict=True):
        is_repeat = _identity(mark) in seen and not layout.repeats_numbers
        yield str(next(fresh) if number is None or is_repeat else number)
        seen.add(_identity(mark))


def _identity(mark: Annotation) -> tuple[str, int, str]:
    # A selection across several channels has one number, and a row for each.
    return mark.extra.get("Selection", ""), _channel(mark), mark.file


def _channel(mark: Annotation) -> int:
    return mark.channel or whole(mark.extra.get("Channel", "")) or 1


def _with(mark: Annotation, cells: dict[str, str]) -> Annotation:
    is_same = all(mark.extra.get(name) == cell for name, cell in cells.items())
    return mark if is_same else replace(mark, extra={**mark.extra, **cells})
