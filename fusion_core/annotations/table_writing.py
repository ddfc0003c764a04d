"""From labels to the cells of a table with given columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import guarded, kept_cell
from fusion_core.annotations.columns import unused_name
from fusion_core.annotations.document import EDGES, TIMES, Column, Layout
from fusion_core.annotations.headings import FILES, bare, counts_from_0
from fusion_core.annotations.numerals import clock_text, exact, exact_text
from fusion_core.annotations.units import factor_of


def completed(
    columns: Sequence[Column], marks: Sequence[Annotation], standard: Sequence[Column]
) -> tuple[Column, ...]:
    """``columns``, then the ``standard`` ones that the labels need, then their extra columns."""
    has = {column.role for column in columns}
    tier_columns = {column.name for column in columns if column.unit == "tiers"}
    extras = dict.fromkeys(name for mark in marks for name in mark.extra)
    needs = {
        "end": "duration" not in has and not all(mark.is_point for mark in marks),
        **dict.fromkeys(("low", "high"), any(mark.low is not None for mark in marks)),
        "label": any(mark.label for mark in marks),
        "tier": any(mark.tier and mark.tier not in tier_columns for mark in marks),
        "file": any(mark.file for mark in marks),
        "channel": any(mark.channel for mark in marks),
    }
    # A label that was read from a table has its file and channel among its extra columns.
    roles = {name: role for name in extras if (role := _role_of(name)) not in has}
    has |= set(roles.values())
    own = [*columns, *(each for each in standard if needs.get(each.role) and each.role not in has)]
    texts = [column.name for column in own if column.role == "label"]
    shared = {each.name for each in own if each.role in ("", "file", "channel")}
    shared |= set(texts) if len(texts) > 1 else set()
    taken = {column.heading for column in own}
    for name in (name for name in extras if name not in shared):
        unit = "from 0" if counts_from_0(name, map(bare, extras)) else ""
        own.append(Column(name, roles.get(name, ""), unit, unused_name(name, taken)))
        taken.add(own[-1].heading)
    return tuple(own)


def rows_of(marks: Iterable[Annotation], layout: Layout) -> Iterator[list[str]]:
    """The headings if the layout has them, and a row for each label."""
    if layout.has_headings:
        yield [guarded(column.heading) for column in layout.columns]
    yield from (row_of(mark, layout) for mark in marks)


def row_of(mark: Annotation, layout: Layout) -> list[str]:
    """A label's cell for each of the layout's columns."""
    text = _text_column(mark, [column for column in layout.columns if column.role == "label"])
    return [
        guarded(mark.label) if column is text else _cell(mark, column, layout)
        for column in layout.columns
    ]


def with_their_file(marks: Sequence[Annotation], layout: Layout) -> list[Annotation]:
    """The labels, with the table's one file named for those that were added to it."""
    column, named = layout.column_for("file"), [mark for mark in marks if mark.file]
    if column is None or len({mark.file for mark in named}) != 1:
        return list(marks)
    model, wanted = named[0], (bare(column.name), "indir", "folder")
    cells = {name: cell for name, cell in model.extra.items() if bare(name) in wanted}
    return [
        mark
        if column.name in mark.extra
        else replace(mark, extra=cells | dict(mark.extra), file_start=model.file_start)
        for mark in marks
    ]


def _role_of(name: str) -> str:
    return "channel" if bare(name) == "channel" else "file" if bare(name) in FILES else ""


def _text_column(mark: Annotation, texts: list[Column]) -> Column | None:
    if len(texts) < 2:
        return next(iter(texts), None)
    names = (mark.tier if texts[0].unit == "tiers" else None, mark.label_heading)
    return next((each for name in names for each in texts if each.name == name), texts[0])


def _cell(mark: Annotation, column: Column, layout: Layout) -> str:
    if column.role in EDGES:
        return _edge(mark, column, layout)
    if column.role == "tier":
        return guarded(mark.tier)
    if column.name in mark.extra:
        return kept_cell(mark.extra[column.name])
    if column.role == "channel" and mark.channel:
        return str(mark.channel - (column.unit == "from 0"))
    return guarded(mark.file) if column.role == "file" else ""


def _edge(mark: Annotation, column: Column, layout: Layout) -> str:
    if (value := getattr(mark, column.role)) is None:
        return ""
    # Without headings, only its nine decimals tell Sonic Visualiser's times from its values.
    is_padded = not layout.has_headings and layout.delimiter != "\t" and column.role in TIMES
    if column.role != "duration" and not column.unit and not is_padded:
        return exact_text(value).replace(".", layout.decimal_mark)
    number = exact(mark.end) - exact(mark.start) if column.role == "duration" else exact(value)
    if is_padded and not column.unit:
        text = f"{number:.9f}"
    elif column.unit == "clock":
        text = clock_text(number, with_hours="hh" in column.heading or not layout.has_headings)
    else:
        number /= factor_of(column.unit, layout.sample_rate)
        text = str(round(number)) if column.unit == "samples" else f"{number.normalize():f}"
    # Seconds keep a decimal mark, from which a reader learns that 1,326 kHz are no thousands.
    if "." not in text and (not column.unit or layout.decimal_mark == ","):
        text += ".0"
    return text.replace(".", layout.decimal_mark)
