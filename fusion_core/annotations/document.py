"""A label file as a document: its labels, and the `Layout` that holds everything else."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

from fusion_core import checks
from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation, checked_annotations, checked_time
from fusion_core.annotations.decoding import quoted
from fusion_core.errors import SettingsError

Format = Literal["raven", "textgrid", "audacity", "csv"]
Extent = tuple[float, float]

TIMES = ("start", "end", "duration")
EDGES = (*TIMES, "low", "high")
ROLES = (*EDGES, "label", "tier", "file", "channel")
DELIMITERS = ("\t", ",", ";", "|", " ")
# How the cells of a column can be meant, and how a message says so.
UNITS = {
    "": "",
    "ms": "in milliseconds",
    "samples": "in samples",
    "clock": "as clock times",
    "kHz": "in kHz",
    "from 0": "counted from 0",
    "tiers": "as tiers",
}


@dataclass(frozen=True)
class Tier:
    """A tier of a TextGrid, without its labels.

    Attributes:
        name: Several tiers may have the same one.
        kind: "interval" or "point".
        extent: Its start and end in seconds. None is those of the whole file.
        boundaries: The times at which two intervals without a text meet.
        blanks: The start and the text of each interval that holds only white space.
        holes: The stretches that its file gave no interval, not even an empty one.
        overlap: The seconds by which rounding made neighbours overlap in its file, at most.
    """

    name: str
    kind: Literal["interval", "point"] = "interval"
    extent: Extent | None = None
    boundaries: tuple[float, ...] = ()
    blanks: tuple[tuple[float, str], ...] = ()
    holes: tuple[Extent, ...] = ()
    overlap: float = 0.0


@dataclass(frozen=True)
class Column:
    """A column of a table.

    Attributes:
        name: Its heading, with a number after it if an earlier column has the same one.
        role: What was read from it, such as "start" or "label"; "" if it is only kept.
        unit: How its cells are meant, such as "ms" or "kHz"; "" for seconds, hertz and text.
        heading: Its heading as the file spells it.
    """

    name: str
    role: str = ""
    unit: str = ""
    heading: str = ""


@dataclass(frozen=True)
class View:
    """One of Raven's views, which has a row for each selection, and the columns it leaves empty."""

    name: str
    empty: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    """All of a label file that is not its labels.

    Attributes:
        format: The format that it was read from, or None.
        tiers: A TextGrid's tiers in order, the empty ones too.
        extent: A TextGrid's start and end in seconds.
        columns: A table's columns in order.
        delimiter: What separates a table's cells.
        decimal_mark: A point or a comma.
        has_headings: Whether a table opens with a row of headings.
        views: The views of a Raven table.
        repeats_numbers: Whether it gave one number to several selections, as joined tables do.
        sample_rate: The rate by which times in samples became seconds, if there were any.
    """

    format: Format | None = None
    tiers: tuple[Tier, ...] = ()
    extent: Extent | None = None
    columns: tuple[Column, ...] = ()
    delimiter: str = ","
    decimal_mark: str = "."
    has_headings: bool = True
    views: tuple[View, ...] = ()
    repeats_numbers: bool = False
    sample_rate: float | None = None

    def column_for(self, role: str) -> Column | None:
        """The column that has this role, if one does."""
        return next((column for column in self.columns if column.role == role), None)

    def describe(self) -> str:
        """A sentence that says which columns were used, or "" if the file has none."""
        groups = {
            "Times": TIMES,
            "frequencies": ("low", "high"),
            "text": ("label",),
            **{role: (role,) for role in ("tier", "file", "channel")},
        }
        parts = []
        for title, roles in groups.items():
            texts = [column for column in self.columns if column.role == "label"]
            if (
                used := texts
                if title == "text"
                else list(filter(None, map(self.column_for, roles)))
            ):
                parts.append(f"{title} from {_named(used, 'or' if title == 'text' else 'and')}")
            elif title == "text":
                parts.append("no text")
        return ", ".join(parts) + "." if self.columns else ""

    def to_json(self) -> dict[str, Any]:
        """What `from_json` reads."""
        return asdict(self)

    @classmethod
    def from_json(cls, data: Any) -> "Layout":
        """The layout that `to_json` gave, checked, since it may have been through a browser."""
        try:
            tiers, columns = data.get("tiers", ()), data.get("columns", ())
            size.check_size(len(tiers), size.MOST_TIERS, "tiers")
            size.check_size(len(columns), size.MOST_COLUMNS, "columns")
            views, rate = data.get("views", ())[: size.MOST_VIEWS], data.get("sample_rate")
            return cls(
                _one_of(data.get("format") or None, (None, *get_args(Format))),
                tuple(map(_tier, tiers)),
                _extent(data.get("extent")),
                tuple(map(_column, columns)),
                _one_of(data.get("delimiter", ","), DELIMITERS),
                _one_of(data.get("decimal_mark", "."), (".", ",")),
                bool(data.get("has_headings", True)),
                tuple(View(str(view["name"]), tuple(map(str, view["empty"]))) for view in views),
                bool(data.get("repeats_numbers")),
                None if rate is None else checks.number("sample_rate", rate),
            )
        except SettingsError:
            raise
        except (AttributeError, KeyError, TypeError, ValueError):
            raise SettingsError("The tiers and columns are damaged. Open the file again.") from None


class LabelDocument(list[Annotation]):
    """A list of labels that knows the rest of its file, so that saving writes that back too.

    Change it as any list. A slice or a comprehension gives a plain list, and
    ``LabelDocument(labels, old.layout)`` makes a document of that again.

    Args:
        annotations: The labels.
        layout: The tiers, columns and extent. None is those of ``annotations``, if it has any.

    Examples:
        >>> words = LabelDocument([Annotation(0.5, 1)], Layout(tiers=(Tier("word"),)))
        >>> len(words), words.tiers[0].name
        (1, 'word')
    """

    def __init__(
        self, annotations: Iterable[Annotation] = (), layout: Layout | None = None
    ) -> None:
        super().__init__(checked_annotations(annotations))
        own = annotations.layout if isinstance(annotations, LabelDocument) else Layout()
        self.layout: Layout = layout or own

    @property
    def format(self) -> Format | None:
        """The format that it was read from."""
        return self.layout.format

    @property
    def tiers(self) -> tuple[Tier, ...]:
        """A TextGrid's tiers in order, with empty ones and repeated names."""
        return self.layout.tiers

    @property
    def extent(self) -> Extent | None:
        """A TextGrid's start and end in seconds."""
        return self.layout.extent

    @property
    def columns(self) -> tuple[Column, ...]:
        """A table's columns in order, each with the role that it was read in."""
        return self.layout.columns

    def copy(self) -> "LabelDocument":
        """Copy it as a list does.

        Returns:
            Another document with the same labels and layout.
        """
        return LabelDocument(self)


def _named(columns: list[Column], conjunction: str) -> str:
    """The columns' names, with their unit once if they share it."""
    units = [UNITS[column.unit] for column in columns]
    units = [""] * (len(units) - 1) + units[-1:] if len(set(units)) == 1 else units
    names = (
        f"{quoted(each.name)} {unit}".rstrip() for each, unit in zip(columns, units, strict=True)
    )
    return f" {conjunction} ".join(names)


def _tier(data: Any) -> Tier:
    blanks = ((checked_time("A blank", time), str(text)) for time, text in data.get("blanks", ()))
    return Tier(
        str(data["name"]),
        _one_of(data["kind"], ("interval", "point")),
        _extent(data.get("extent")),
        tuple(checked_time("A boundary", time) for time in data.get("boundaries", ())),
        tuple(blanks),
        tuple(filter(None, map(_extent, data.get("holes", ())))),
        checked_time("An overlap", data.get("overlap", 0.0)),
    )


def _column(data: Any) -> Column:
    role, unit = _one_of(data["role"], ("", *ROLES)), _one_of(data["unit"], UNITS)
    return Column(str(data["name"]), role, unit, str(data["heading"]))


def _extent(data: Any) -> Extent | None:
    if data is None:
        return None
    start, end = data
    return checked_time("The start", start), checked_time("The end", end)


def _one_of(value: Any, choices: Iterable[Any]) -> Any:
    if value not in choices:
        raise ValueError(value)
    return value
