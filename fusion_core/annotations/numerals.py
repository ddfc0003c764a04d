"""Numbers as label files spell them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from fusion_core.annotations.decoding import quoted
from fusion_core.errors import SettingsError

NO_VALUE = {"", "na", "n/a", "nan", "null", "none"}
_CLOCK = re.compile(r"(-?)(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]?\d(?:[.,]\d*)?)")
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


def is_time(text: str) -> bool:
    """Whether ``text`` is a number, or a clock time such as 1:05.25 or 0:01:05.25."""
    return is_number(text) or bool(_CLOCK.fullmatch(text))


def seconds(text: str) -> Decimal:
    """A `plain_number` or a clock time."""
    if clock := _CLOCK.fullmatch(text):
        sign, hours, minutes, rest = clock.groups("0")
        total = 3600 * int(hours) + 60 * int(minutes) + Decimal(rest.replace(",", "."))
        return -total if sign else total
    if ":" in text:
        raise SettingsError(f"{quoted(text)} is not a time. Write one like 65.25 or 1:05.25.")
    return exact(plain_number(text))


def decimal_mark(times: Iterable[str], freqs: Iterable[str]) -> str | None:
    """The decimal mark of a table with these cells, or None if it has both."""
    # Whole thousands of seconds are rare, and whole thousands of hertz are not.
    telling = [*times, *(cell for cell in freqs if not _EITHER.fullmatch(cell))]
    marks = {found[1] for cell in telling if (found := re.search(r"([.,])[^.,]*$", cell))}
    return None if len(marks) == 2 else next(iter(marks), ".")


def table_number(text: str, mark: str | None, *, is_time: bool) -> Decimal:
    """A number from a table with this `decimal_mark`, which a spreadsheet may have grouped."""
    if (either := _EITHER.fullmatch(text)) and either["mark"] != mark:
        whole, part = text.split(either["mark"])
        raise SettingsError(
            f"{quoted(text)} could mean {whole + part} or {float(f'{whole}.{part}'):g}. "
            "Use one decimal mark throughout, and no separator of thousands."
        )
    if not is_number(text) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped["gap"], "")
    return seconds(text) if is_time else exact(plain_number(text))


def exact(value: float) -> Decimal:
    """The shortest decimal that reads back as ``value``, for sums that gain no stray digits."""
    if not math.isfinite(value):
        raise SettingsError(f"A number is {value}. Give a finite one.")
    return Decimal(repr(float(value)))


def clock_text(time: Decimal, *, with_hours: bool) -> str:
    """A time as in 1:05.250, or as in 00:01:05.250."""
    minutes, rest = divmod(int(abs(time)), 60)
    fraction = f"{abs(time) - int(abs(time)):f}".partition(".")[2].rstrip("0").ljust(3, "0")
    lead = f"{minutes // 60:02}:{minutes % 60:02}" if with_hours or minutes >= 60 else minutes
    return f"{'-' * (time < 0)}{lead}:{rest:02}.{fraction}"


def exact_text(value: float) -> str:
    """The shortest digits that read back as ``value``, without an exponent."""
    return np.format_float_positional(value, trim="0")
