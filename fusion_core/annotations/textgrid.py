"""Praat's TextGrids, in the long and the short text form.

Both forms are the same sequence of numbers and quoted texts. The long one only adds words
between them, such as ``xmin =``, which Praat itself skips.
"""

import heapq
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.columns import unused_name
from fusion_core.annotations.decoding import line_error, on_line, quoted
from fusion_core.annotations.numerals import exact_text, plain_number
from fusion_core.errors import FileError

UNLABELLED = "?"  # stands for no text, since an empty interval is a gap
_DEFAULT_TIER = "labels"
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]++|"")*+)"'
    r"|(?P<flag><\w+>)"
    r'|(?P<number>[-+.,\d][^\s"!]*)'
    r'|![^\n]*|\[[^\]\n]{0,20}\]|[^\s"=\[!]+'  # a comment, an index or a word
    r'|(?P<unclosed>")'
)


def recognises(text: str) -> bool:
    """Whether this is one of Praat's text files."""
    return bool(re.match(r'\s*(File type\s*=\s*)?"(ooTextFile|Praat chronological)', text, re.I))


def read(text: str) -> Iterator[Annotation]:
    """The intervals that have a text, and the points, tier by tier."""
    values = _Values(text)
    if "chronological" in values.text():
        raise FileError("This is a chronological TextGrid. In Praat, choose “Save as text file”.")
    if (kind := values.text()) != "TextGrid":
        raise FileError(f"This Praat file holds a {quoted(kind)}. Give a TextGrid.")
    values.skip_extent()
    if values.take("flag") == "<exists>":
        for _ in range(values.count()):
            yield from _read_tier(values)
    values.check_end()


def write(marks: Sequence[Annotation], duration: float | None) -> bytes:
    """The long form, from 0 to ``duration`` or to the last label's end."""
    end = max([duration or 0.0, *(mark.end for mark in marks)]) or 1.0
    tiers = tiers_of(marks) or [Tier(_DEFAULT_TIER, holds_points=False)]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *_extent(0, end)]
    lines += ["tiers? <exists> ", f"size = {len(tiers)} ", "item []: "]
    for number, tier in enumerate(tiers, 1):
        lines += _indented([f"item [{number}]:", *_indented(_tier_lines(tier, end))])
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


@dataclass
class Tier:
    """Points or intervals, in order, of which no two overlap."""

    name: str
    holds_points: bool
    marks: list[Annotation] = field(default_factory=list)


def tiers_of(marks: Sequence[Annotation]) -> list[Tier]:
    """The labels by tier. What one tier of Praat's cannot hold goes to "name 2", and so on."""
    groups: dict[tuple[str, bool], list[Annotation]] = {}
    for mark in marks:
        groups.setdefault((mark.tier or _DEFAULT_TIER, mark.is_point), []).append(mark)
    reserved, given, tiers = {name for name, _ in groups}, set(), []
    for (name, holds_points), group in groups.items():
        for lane in _lanes(group):
            tiers.append(
                Tier(unused_name(name, reserved) if name in given else name, holds_points, lane)
            )
            given.add(name)
            reserved.add(tiers[-1].name)
            size.check_size(len(tiers), size.MOST_TIERS, "tiers, counting those that overlaps need")
    return tiers


class _Values:
    """The numbers, texts and flags of a file, one at a time."""

    def __init__(self, text: str) -> None:
        self._text, self._position = text, 0
        self._tokens = (token for token in _TOKEN.finditer(text) if token.lastgroup)
        self.line = 1

    def take(self, kind: str) -> str:
        token = self._next()
        if token is None:
            raise line_error(self.line, "The TextGrid ends too early. Save it again from Praat.")
        if token.lastgroup != kind:
            raise line_error(
                self.line,
                f"A {kind} should stand where {quoted(token[0])} does. "
                "Check the quotation marks and the sizes above it.",
            )
        return token[kind]

    def text(self) -> str:
        return self.take("text").replace('""', '"')

    def number(self) -> float:
        digits = self.take("number")
        with on_line(self.line):
            return plain_number(digits)

    def count(self) -> int:
        digits = self.take("number")
        if not digits.isdecimal() or len(digits) > 9:
            raise line_error(self.line, f"{quoted(digits)} is no size. Give a whole number.")
        return int(digits)

    def skip_extent(self) -> None:
        self.number()
        self.number()

    def check_end(self) -> None:
        if self._next():
            raise line_error(self.line, "There is more than the sizes above say. Correct them.")

    def _next(self) -> re.Match[str] | None:
        if token := next(self._tokens, None):
            self.line += self._text.count("\n", self._position, token.start())
            self._position = token.start()
        return token


def _read_tier(values: _Values) -> Iterator[Annotation]:
    kind = values.text()
    if kind not in ("IntervalTier", "TextTier"):
        raise line_error(values.line, f"{quoted(kind)} is no kind of tier. Check the sizes above.")
    name = values.text()
    values.skip_extent()
    for _ in range(values.count()):
        start, line = values.number(), values.line
        end = start if kind == "TextTier" else values.number()
        label = values.text()
        if kind == "TextTier" or label.strip():
            with on_line(line):
                mark = Annotation(start, end, label=label, tier=name)
            yield mark


def _lanes(marks: list[Annotation]) -> list[list[Annotation]]:
    """Each label in the first lane that is free at its start."""
    lanes: list[list[Annotation]] = []
    free: list[int] = []
    busy: list[tuple[float, int]] = []  # until when, and which lane
    for mark in sorted(marks, key=lambda mark: (mark.start, mark.end)):
        # Intervals may touch, but two points may not.
        while busy and busy[0][0] <= mark.start and busy[0][0] < mark.end:
            heapq.heappush(free, heapq.heappop(busy)[1])
        if not free:
            free.append(len(lanes))
            lanes.append([])
        lane = heapq.heappop(free)
        lanes[lane].append(mark)
        heapq.heappush(busy, (mark.end, lane))
    return lanes


def _tier_lines(tier: Tier, end: float) -> list[str]:
    if tier.holds_points:
        kind, things = "TextTier", "points"
        items = [
            [f"number = {exact_text(mark.start)} ", f"mark = {_quote(mark.label)} "]
            for mark in tier.marks
        ]
    else:
        kind, things = "IntervalTier", "intervals"
        items = [
            [*_extent(first, last), f"text = {_quote(text)} "]
            for first, last, text in _intervals(tier.marks, end)
        ]
    lines = [f'class = "{kind}" ', f"name = {_quote(tier.name)} ", *_extent(0, end)]
    lines.append(f"{things}: size = {len(items)} ")
    for number, item in enumerate(items, 1):
        lines += [f"{things} [{number}]:", *_indented(item)]
    return lines


def _intervals(marks: list[Annotation], end: float) -> Iterator[tuple[float, float, str]]:
    """The labels and the gaps between them, since a tier has no holes."""
    reached = 0.0
    for mark in marks:
        if mark.start > reached:
            yield reached, mark.start, ""
        yield mark.start, mark.end, mark.label if mark.label.strip() else UNLABELLED
        reached = mark.end
    if reached < end:
        yield reached, end, ""


def _extent(start: float, end: float) -> list[str]:
    return [f"xmin = {exact_text(start)} ", f"xmax = {exact_text(end)} "]


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]
