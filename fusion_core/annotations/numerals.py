"""Numbers as label files spell them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

import numpy as np

from fusion_core.annotations.decoding import quoted
from fusion_core.errors import SettingsError

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<gap>[.,'’ \xa0\u202f])\d{3}((?P=gap)\d{3})*([.,]\d+)?")
_EITHER = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}")  # 1,250 is 1.25 or 1250


def is_number(text: str) -> bool:
    """Whether ``text`` is a number without separators of thousands."""
    return bool(_PLAIN.fullmatch(text))


def plain_number(text: str) -> float:
    """A number from a program that never groups digits, so that any mark is the decimal one."""
    if not is_number(text):
        raise SettingsError(f"{quoted(text)} is not a number. Write one like 1.25.")
    return float(text.replace(",", "."))


def decimal_mark(times: Iterable[str], freqs: Iterable[str]) -> str | None:
    """The decimal mark of a table with these cells, or None if it has both."""
    # Whole thousands of seconds are rare, and whole thousands of hertz are not.
    telling = [*times, *(cell for cell in freqs if not _EITHER.fullmatch(cell))]
    marks = {found[1] for cell in telling if (found := re.search(r"([.,])[^.,]*$", cell))}
    return None if len(marks) == 2 else next(iter(marks), ".")


def table_number(text: str, mark: str | None) -> float:
    """A number from a table with this `decimal_mark`, which a spreadsheet may have grouped."""
    if (either := _EITHER.fullmatch(text)) and either["mark"] != mark:
        whole, part = text.split(either["mark"])
        raise SettingsError(
            f"{quoted(text)} could mean {whole + part} or {float(f'{whole}.{part}'):g}. "
            "Use one decimal mark throughout, and no separator of thousands."
        )
    if not is_number(text) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped["gap"], "")
    return plain_number(text)


def exact_text(value: float) -> str:
    """The shortest digits that read back as ``value``, without an exponent."""
    return np.format_float_positional(value, trim="0")
