"""What the columns of a table of labels mean, judged by their headings."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass

_TIME_UNITS = {"": 1.0, "s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3}
_FREQ_UNITS = {"": 1.0, "hz": 1.0, "khz": 1e3}
_EDGES = {
    "start": ("start starttime begin begintime onset tmin xmin", _TIME_UNITS),
    "end": ("end endtime stop stoptime offset tmax xmax", _TIME_UNITS),
    "duration": ("duration deltatime", _TIME_UNITS),
    "low": ("low lowfreq lowfrequency minfreq freqmin fmin", _FREQ_UNITS),
    "high": ("high highfreq highfrequency maxfreq freqmax fmax", _FREQ_UNITS),
}
_MEANINGS = {
    name + unit: (edge, factor)
    for edge, (names, units) in _EDGES.items()
    for name in names.split()
    for unit, factor in units.items()
}
# The first group that a table has names its label column.
_LABELS = ("label annotation", "text", "species commonname", "class call calltype tag name type")
# Raven's own columns have a unit in brackets, or one of these names.
_NOT_A_LABEL = re.compile(r"[^(]*\(.*\)|selection|view|channel|tier|(begin|end) .*|", re.I)


@dataclass(frozen=True)
class Edge:
    """The column of a time or a frequency, and the factor that gives seconds or hertz."""

    column: int
    factor: float


@dataclass(frozen=True)
class Columns:
    """A table's headings, made distinct, and the columns that mean something.

    Attributes:
        edges: By the names "start", "end" or "duration", and perhaps "low" and "high".
    """

    headings: list[str]
    edges: dict[str, Edge]
    label: int | None
    tier: int | None

    @classmethod
    def of(cls, headings: Sequence[str]) -> "Columns | None":
        """The columns, or None if this row does not name a start and an end."""
        names = [re.sub(r"[\W_]", "", heading.lower()) for heading in headings]
        edges: dict[str, Edge] = {}
        for column, name in enumerate(names):
            if name in _MEANINGS:
                edge, factor = _MEANINGS[name]
                edges.setdefault(edge, Edge(column, factor))
        if "start" not in edges or not edges.keys() & {"end", "duration"}:
            return None
        if "end" in edges:
            edges.pop("duration", None)
        # Raven's "Max Freq (Hz)" alone is a measurement, and no edge.
        if not edges.keys() >= {"low", "high"}:
            edges = {name: edge for name, edge in edges.items() if name not in ("low", "high")}
        used = {edge.column for edge in edges.values()}
        candidates = [
            *(i for group in _LABELS for i, name in enumerate(names) if name in group.split()),
            *(i for i, heading in enumerate(headings) if not _NOT_A_LABEL.fullmatch(heading)),
        ]
        label = next((column for column in candidates if column not in used), None)
        tier = names.index("tier") if "tier" in names else None
        return cls(_distinct(headings), edges, label, tier)

    @property
    def extras(self) -> list[int]:
        """The columns that mean nothing here, and are kept as they are."""
        used = {self.label, self.tier, *(edge.column for edge in self.edges.values())}
        return [column for column in range(len(self.headings)) if column not in used]


def unused_name(name: str, taken: Container[str]) -> str:
    """``name``, with a number after it if it is ``taken``."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} {number}"
    return candidate


def _distinct(headings: Sequence[str]) -> list[str]:
    names: dict[str, None] = {}
    for heading in headings:
        names[unused_name(heading, names)] = None
    return list(names)
