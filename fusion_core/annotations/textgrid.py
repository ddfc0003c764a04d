"""Praat's TextGrids. All four forms are read, and the long text form is written."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation, checked_time
from fusion_core.annotations.decoding import quoted
from fusion_core.annotations.document import Extent, LabelDocument, Layout, Tier
from fusion_core.annotations.numerals import exact_text
from fusion_core.annotations.praat_values import BinaryValues, TextValues, Values
from fusion_core.annotations.tiers import DEFAULT_TIER, Strip, strips
from fusion_core.errors import FileError, SettingsError

UNLABELLED = "?"  # stands for no text, since an empty interval is a gap
_MOST_ROUNDING = 0.01  # in seconds. Aligners and scripts write neighbours that overlap by less


def recognises(text: str) -> bool:
    """Whether this is one of Praat's text files."""
    return bool(re.match(r'\s*(File type\s*=\s*)?"(ooTextFile|Praat chronological)', text, re.I))


def read(text: str) -> LabelDocument:
    """The intervals that have a text, and the points, tier by tier."""
    values = TextValues(text)
    if "chronological" not in values.text():
        return _read_by_tier(values)
    reader = _Reader(values)
    tiers = [reader.begin_tier() for _ in range(values.count())]
    while values.has_more():
        if not 1 <= (number := values.count()) <= len(tiers):
            raise values.error(f"There is no tier {number}. Correct the number.")
        reader.read_item(tiers[number - 1])
    return reader.document()


def read_binary(content: bytes) -> LabelDocument:
    """The same for what Praat's "Save as binary file" writes."""
    return _read_by_tier(BinaryValues(content))


def write(document: LabelDocument, duration: float | None) -> bytes:
    """The long form. It ends at ``duration`` or where the document did, or later to hold it all."""
    start, end = document.extent or (0.0, 0.0)
    tiers = strips(document) or [Strip(Tier(DEFAULT_TIER), [])]
    overlap = max((tier.overlap for tier in document.tiers), default=0.0)
    extent = _holding((start, duration or end), document, overlap)
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *_extent(*extent)]
    lines += ["tiers? <exists> ", f"size = {len(tiers)} ", "item []: "]
    for number, strip in enumerate(tiers, 1):
        # On a tier that came from Praat, an interval without text is just that.
        no_text = "" if number <= len(document.tiers) else UNLABELLED
        reach = _holding(strip.tier.extent or extent, strip.marks, strip.tier.overlap)
        own = _tier_lines(strip, reach, no_text)
        lines += _indented([f"item [{number}]:", *_indented(own)])
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


@dataclass
class _OpenTier:
    """A tier that is being read."""

    name: str
    holds_points: bool
    occurrence: int
    extent: Extent
    marks: list[Annotation] = field(default_factory=list)
    gaps: list[Annotation] = field(default_factory=list)

    def closed(self, whole: Extent) -> Tier:
        edges = {edge for gap in self.gaps for edge in (gap.start, gap.end)}
        edges -= {edge for mark in self.marks for edge in (mark.start, mark.end)}
        items = sorted((mark.start, mark.end) for mark in [*self.marks, *self.gaps])
        times = [self.extent[0], *(time for item in items for time in item), self.extent[1]]
        # Where one interval ends, and where the next one starts.
        joints = [] if self.holds_points else list(zip(times[::2], times[1::2], strict=True))
        return Tier(
            self.name,
            "point" if self.holds_points else "interval",
            None if self.extent == whole else self.extent,
            tuple(sorted(edges - set(self.extent))),
            tuple((gap.start, gap.label) for gap in self.gaps if gap.label),
            tuple((end, start) for end, start in joints if end < start),
            max([0.0, *(end - start for end, start in joints if end - start < _MOST_ROUNDING)]),
        )


class _Reader:
    """Gathers a TextGrid's tiers and their items, in whichever order the file has them."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._extent = self._time(), self._time()
        self._tiers: list[_OpenTier] = []
        self._seen = Counter[tuple[str, str]]()
        self._label_count = 0

    def begin_tier(self) -> _OpenTier:
        kind = self._values.word()
        if kind not in ("IntervalTier", "TextTier"):
            raise self._values.error(f"{quoted(kind)} is no kind of tier. Check the sizes above.")
        name, extent = self._values.text(), (self._time(), self._time())
        self._tiers.append(_OpenTier(name, kind == "TextTier", self._seen[name, kind], extent))
        self._seen[name, kind] += 1
        size.check_size(len(self._tiers), size.MOST_TIERS, "tiers")
        return self._tiers[-1]

    def read_item(self, tier: _OpenTier) -> None:
        start = self._time()
        end = start if tier.holds_points else self._time()
        label = self._values.text()
        try:
            mark = Annotation(
                start, end, label=label, tier=tier.name, tier_occurrence=tier.occurrence
            )
        except SettingsError as error:
            raise self._values.error(str(error)) from None
        if tier.holds_points or label.strip():
            tier.marks.append(mark)
            self._label_count += 1
            size.check_size(self._label_count, size.MOST_LABELS, "labels")
        else:
            tier.gaps.append(mark)
            size.check_size(len(tier.gaps), size.MOST_LINES, "empty intervals")

    def document(self) -> LabelDocument:
        tiers = tuple(tier.closed(self._extent) for tier in self._tiers)
        marks = (mark for tier in self._tiers for mark in tier.marks)
        return LabelDocument(marks, Layout("textgrid", tiers, self._extent))

    def _time(self) -> float:
        try:
            return checked_time("A time", self._values.number())
        except SettingsError as error:
            raise self._values.error(str(error)) from None


def _read_by_tier(values: Values) -> LabelDocument:
    if (kind := values.word()) != "TextGrid":
        raise FileError(f"This Praat file holds a {quoted(kind)}. Give a TextGrid.")
    reader = _Reader(values)
    for _ in range(values.count() if values.exists() else 0):
        tier = reader.begin_tier()
        for _ in range(values.count()):
            reader.read_item(tier)
    values.check_end()
    return reader.document()


def _holding(extent: Extent, marks: list[Annotation], overlap: float) -> Extent:
    start, end = extent
    start = min([start, *(mark.start for mark in marks if start - mark.start > overlap)])
    end = max([end, *(mark.end for mark in marks if mark.end - end > overlap)])
    return start, end if end > start else start + 1  # Praat needs some length


def _tier_lines(strip: Strip, extent: Extent, no_text: str) -> list[str]:
    if strip.tier.kind == "point":
        kind, things = "TextTier", "points"
        items = [
            [f"number = {exact_text(mark.start)} ", f"mark = {_quote(mark.label)} "]
            for mark in strip.marks
        ]
    else:
        kind, things = "IntervalTier", "intervals"
        items = [
            [*_extent(first, last), f"text = {_quote(text)} "]
            for first, last, text in _intervals(strip, extent, no_text)
        ]
    lines = [f'class = "{kind}" ', f"name = {_quote(strip.tier.name)} ", *_extent(*extent)]
    lines.append(f"{things}: size = {len(items)} ")
    for number, item in enumerate(items, 1):
        lines += [f"{things} [{number}]:", *_indented(item)]
    return lines


def _intervals(strip: Strip, extent: Extent, no_text: str) -> Iterator[tuple[float, float, str]]:
    """The labels and the gaps between them, since Praat expects a tier to have no holes."""
    boundaries, blanks = sorted(set(strip.tier.boundaries)), dict(strip.tier.blanks)
    holes = set(strip.tier.holes)

    def gaps(start: float, end: float) -> Iterator[tuple[float, float, str]]:
        inside = boundaries[bisect_right(boundaries, start) : bisect_left(boundaries, end)]
        for first, last in pairwise([start, *inside, end] if start < end else []):
            if (first, last) not in holes:
                yield first, last, blanks.get(first, "")

    reached, end = extent
    for mark in strip.marks:
        yield from gaps(reached, mark.start)
        yield mark.start, mark.end, mark.label if mark.label.strip() else no_text or mark.label
        reached = mark.end
    yield from gaps(reached, end)


def _extent(start: float, end: float) -> list[str]:
    return [f"xmin = {exact_text(start)} ", f"xmax = {exact_text(end)} "]


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]
