"""Which column of a table plays which role, judged by its heading and its cells."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fusion_core import checks
from fusion_core.annotations import headings as known
from fusion_core.annotations.decoding import quoted
from fusion_core.annotations.document import ROLES, TIMES, Column
from fusion_core.annotations.headings import bare, meaning_of
from fusion_core.annotations.measured import is_ravens
from fusion_core.annotations.numerals import NO_VALUE, is_number, plain_number
from fusion_core.errors import FileError, SettingsError

TIME_UNITS = ("s", "ms", "samples")
RECORDING = re.compile(
    r"\.(wav|wave|w4v|wac|w64|flac|mp3|ogg|opus|aif|aiff|m4a|mp4|mov|au|caf|sph|zc)$", re.I
)
_OTHER_FILE = re.compile(r"\.(eaf|txt|csv|textgrid)$", re.I)
_NO_WORDS = re.compile(r"[\d\s.,:/%+-]*(\d[eET][\d:.+-]+Z?)?|-?inf")  # a number, a date or a time
_HIGHEST_KHZ = 500
_SHOWN_HEADINGS = 12

Cells = Callable[[int], list[str]]  # the filled cells of a column


class MissingColumnError(FileError):
    """A table lacks a heading, which choosing among its ``headings`` can mend."""

    def __init__(self, message: str, headings: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.headings = list(headings)


@dataclass(frozen=True)
class Choice:
    """What the user says of a table: a heading, or "" for none, by role; and the unit of times."""

    columns: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None

    def __post_init__(self) -> None:
        for role, heading in self.columns.items():
            checks.choice("A column's role", role, ROLES)
            if not isinstance(heading, str):
                raise SettingsError(f"The {role} column is {heading!r:.60}. Give its heading.")
        if self.time_unit is not None:
            checks.choice("time_unit", self.time_unit, TIME_UNITS)


def time_columns(headings: Sequence[str]) -> dict[str, int]:
    """The columns whose headings name a start, and an end or a duration, as far as any do."""
    edges = _edges(headings)
    start, end = edges.get("start"), edges.get("end")
    if start is not None:
        end = edges.get("end", edges.get("offset"))
    else:
        has_length = end is not None or "duration" in edges
        # Beside a date, a time is the time of day.
        instant = None if "date" in map(bare, headings) else edges.get("instant")
        start = edges.get("offset", instant) if has_length else instant
    found = {"start": start, "end": end, "duration": edges.get("duration") if end is None else None}
    return {role: column for role, column in found.items() if column is not None}


def assigned(
    headings: Sequence[str], cells: Cells, choice: Choice, given: Mapping[int, str] | None = None
) -> tuple[Column, ...]:
    """The columns with their roles. ``given`` stands for the headings of a table without any."""
    names = distinct(headings)
    chosen = {role: _index(role, heading, names) for role, heading in choice.columns.items()}
    found = {at: role for role, at in _found(headings, cells).items()} if given is None else given
    replaced = set(chosen)
    if chosen.keys() & {"end", "duration"}:
        replaced |= {"end", "duration"}
    if None in (chosen.get("low", 0), chosen.get("high", 0)):
        replaced |= {"low", "high"}
    roles = {at: role for at, role in found.items() if role not in replaced}
    roles |= {at: role for role, at in chosen.items() if at is not None}
    _check_complete(roles, chosen, names)
    if given is None and "label" not in chosen:
        roles |= dict.fromkeys(_text_columns(headings, cells, roles), "label")
    columns = [
        Column(name, roles.get(at, ""), heading=heading)
        for at, (name, heading) in enumerate(zip(names, headings, strict=True))
    ]
    return tuple(
        replace(column, unit=_unit(at, columns, cells, choice)) for at, column in enumerate(columns)
    )


def unused_name(name: str, taken: Container[str]) -> str:
    """``name``, with a number after it if it is ``taken``."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} {number}"
    return candidate


def distinct(headings: Sequence[str]) -> list[str]:
    """The headings, with a number after each that is a repeat."""
    names: dict[str, None] = {}
    for heading in headings:
        names[unused_name(heading, names)] = None
    return list(names)


def _edges(headings: Sequence[str]) -> dict[str, int]:
    """The surest column of each kind of edge."""
    meanings = [(found, at) for at, each in enumerate(headings) if (found := meaning_of(each))]
    edges: dict[str, int] = {}
    for meaning, at in sorted(meanings, key=lambda each: each[0].rank):
        edges.setdefault(meaning.kind, at)
    return edges


def _found(headings: Sequence[str], cells: Cells) -> dict[str, int]:
    """The column of each role but the text's."""
    names, edges, found = (
        [bare(each) for each in headings],
        _edges(headings),
        time_columns(headings),
    )
    measures_extremes = "begintimes" in names or "infile" in names
    for low, high in [("low", "high"), *([] if measures_extremes else [("min", "max")])]:
        if low in edges and high in edges:
            found = {"low": edges[low], "high": edges[high]} | found
    for role in ("tier", "channel"):
        if role in names:  # our own column wins over one that was carried along
            found[role] = headings.index(role) if role in headings else names.index(role)
    named = [names.index(name) for name in known.FILES if name in names]
    files = [
        *([headings.index("file")] if "file" in headings else []),
        *named,
        *(at for at, name in enumerate(names) if _names_recordings(name, cells(at))),
    ]
    # ELAN's "File" names its own document.
    file = next((at for at in files if not _all_match(_OTHER_FILE.search, cells(at))), None)
    return found if file is None else found | {"file": file}


def _names_recordings(name: str, cells: list[str]) -> bool:
    is_text = name in known.TEXTS[0].split() or name.startswith("out")
    return not is_text and _all_match(RECORDING.search, cells)


def _text_columns(headings: Sequence[str], cells: Cells, taken: Container[int]) -> list[int]:
    """The column of the text, or several of which the first that is filled counts."""
    free = {at: bare(heading) for at, heading in enumerate(headings) if at not in taken}
    free = {at: name for at, name in free.items() if not _names_recordings(name, cells(at))}
    named = [at for group in known.TEXTS for at, name in free.items() if name in group.split()]
    if named and free[named[0]] in known.TEXTS[0].split():
        return named[:1]
    if ids := [at for each in known.KALEIDOSCOPE_TEXTS for at in free if free[at] == each]:
        return ids
    others = [at for at, name in free.items() if not _is_never_text(headings[at], name)]
    if _is_elans(headings):
        return others
    worded = (at for at in others if not all(map(_has_no_words, cells(at))))
    empty = (at for at in others if not cells(at) and "(" not in headings[at])
    return [*named, *worded, *empty][:1]


def _is_never_text(heading: str, name: str) -> bool:
    return bool(known.NEVER_TEXT.fullmatch(name) or meaning_of(heading) or is_ravens(heading))


def _has_no_words(cell: str) -> bool:
    return cell.lower() in NO_VALUE or bool(_NO_WORDS.fullmatch(cell.replace("Inf", "inf")))


def _is_elans(headings: Sequence[str]) -> bool:
    """Whether this is ELAN's export with a column for each tier."""
    names = [bare(heading) for heading in headings]
    is_elans = any(re.fullmatch(r"begintime(ssmsec|msec|hhmmssms)", name) for name in names)
    return is_elans and "tier" not in names


def _all_match(test: Callable[[str], object], cells: list[str]) -> bool:
    return bool(cells) and all(map(test, cells))


def _unit(at: int, columns: Sequence[Column], cells: Cells, choice: Choice) -> str:
    role, heading = columns[at].role, columns[at].heading
    names = [bare(column.heading) for column in columns] if role else []
    if role in TIMES:
        unit = known.stated_unit(heading, of_time=True)
        if any(":" in cell for cell in cells(at)):
            return "clock"
        if role == "duration" and any(each.heading == "FRAME" for each in columns):
            unit = "samples"
        if sum(each.role == role for each in columns) > 1:  # ELAN's forms of one time
            return "ms" if _all_match(str.isdecimal, cells(at)) else ""
        return {None: unit, "s": ""}.get(choice.time_unit, choice.time_unit or "")
    if role in ("low", "high"):
        is_warblers = "soundfiles" in names or names[at] in ("bottomfreq", "topfreq")
        if is_warblers and not names[at].endswith("hz"):
            top = next(at for at, column in enumerate(columns) if column.role == "high")
            numbers = (plain_number(cell) for cell in cells(top) if is_number(cell))
            return "kHz" if max(numbers, default=0) <= _HIGHEST_KHZ else ""
        return known.stated_unit(heading, of_time=False)
    if role == "channel":
        return "from 0" if known.counts_from_0(heading, names) or "0" in cells(at) else ""
    has_several = role == "label" and sum(column.role == role for column in columns) > 1
    return "tiers" if has_several and _is_elans([each.heading for each in columns]) else ""


def _index(role: str, heading: str, names: list[str]) -> int | None:
    if not heading:
        return None
    if heading in names:
        return names.index(heading)
    if bare(heading) in (bared := [bare(name) for name in names]):
        return bared.index(bare(heading))
    raise MissingColumnError(
        f"There is no column {quoted(heading)} for the {role}. Choose among {_listed(names)}.",
        names,
    )


def _check_complete(roles: dict[int, str], chosen: dict[str, int | None], names: list[str]) -> None:
    has = {role: names[at] for at, role in roles.items()}
    if lost := [role for role, at in chosen.items() if at is not None and role not in has]:
        raise MissingColumnError(
            f"The column for the {lost[0]} was chosen twice. Give each column one role.", names
        )
    if "start" not in has:
        missing, usual = "start", "“start”, “onset” or “Begin Time (s)”"
    elif ("low" in has) != ("high" in has):
        missing = "high" if "low" in has else "low"
        usual = f"“{missing}_hz”"
    elif has.keys() & {"end", "duration"} or "end" in chosen or _is_instant(has["start"]):
        return
    else:
        missing, usual = "end", "“end”, “duration” or “End Time (s)”"
    points = " For points, choose none." if missing == "end" else ""
    raise MissingColumnError(
        f"The heading for the {missing} is missing, such as {usual}. Add it, or choose the "
        f"{missing} column among {_listed(names)}.{points}",
        names,
    )


def _is_instant(name: str) -> bool:
    """Whether a start under this heading can do without an end."""
    meaning = meaning_of(name)
    return meaning is None or meaning.kind == "instant"


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _SHOWN_HEADINGS
    return ", ".join(map(quoted, names[:_SHOWN_HEADINGS])) + (f" and {more} more" * (more > 0))
