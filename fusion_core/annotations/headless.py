"""The tables that ELAN and Sonic Visualiser export without a row of headings."""

import re
from collections.abc import Sequence

from fusion_core.annotations.document import TIMES
from fusion_core.annotations.numerals import is_number, is_time, seconds

_NANOSECONDS = re.compile(r"-?\d+\.\d{9}")  # as Sonic Visualiser writes every time


def roles_in(cells: Sequence[str], delimiter: str) -> dict[int, str] | None:
    """The roles by column, if a row like this can only be read in one way."""
    cells = [cell.strip() for cell in cells]
    if not is_time(cells[0]):
        return _elans(cells) if delimiter == "\t" else None
    count = next((at for at, cell in enumerate(cells) if not is_number(cell)), len(cells))
    times = [at for at in range(count) if _NANOSECONDS.fullmatch(cells[at])]
    text = {0: "start", count: "label"}
    if times == [0, 2]:  # a region or a note, with its value between
        return text | {2: "duration"}
    if delimiter == "\t":  # anything else with tabs is Audacity's
        return None
    if times == [0, 1] and count in (2, 4):  # a span or a box
        return text | {1: "end"} | ({2: "low", 3: "high"} if count == 4 else {})
    is_point = count == 1 and len(cells) <= 2 and "." in cells[0]
    return text if is_point or (times == [0] and count == 2) else None


def _elans(cells: list[str]) -> dict[int, str] | None:
    """A tier, perhaps a speaker, each time in one or more forms, and the text."""
    first = next((at for at in (1, 2) if at < len(cells) and is_time(cells[at])), None)
    if first is None:
        return None
    times = cells[first:-1]
    forms = [(":" in cell, "." in cell) for cell in times]
    if forms[:1] == [] or forms[0] not in forms[1:]:
        return None
    step = forms.index(forms[0], 1)
    if len(times) < 2 * step or not all(map(is_time, times[: 2 * step])):
        return None
    after = times[2 * step : 3 * step]
    length = seconds(times[step]) - seconds(times[0])
    has_duration = len(after) == step and is_time(after[0]) and seconds(after[0]) == length
    roles = [role for role in TIMES[: 2 + has_duration] for _ in range(step)]
    return {0: "tier"} | dict(enumerate([*roles, "label"], first))
