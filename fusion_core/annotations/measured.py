"""Which columns of a table were measured from a label, and so are wrong once it has moved."""

import re
from collections.abc import Iterable

from fusion_core.annotations.headings import meaning_of

# Raven's measurements end in a unit, in brackets or, once R has rewritten them, between dots.
_UNIT = r"(s|ms|k?Hz|Hz.m?s|dB.*|k?U.{0,6}|u?Pa.{0,6}|bits|samples|frames)"
_WITH_UNIT = re.compile(rf".*(\({_UNIT}\)|\.\.{_UNIT}\.)( \[.*\])?")
_WITHOUT_UNIT = re.compile(
    r"(.* )?(rel|relative)( .*)?"
    r"|pfc .*|(begin|end) (clock time|date|date time|hour|sample|file samp)"
    r"|(sample )?length|(avg|agg|min|max) entropy|snr nist quick|fraction"
)
_OUR_SIGN = "peak_freq_hz"
_OURS = re.compile(r".*_(s|hz|db|share)|note|settings")


def measured_headings(headings: Iterable[str]) -> list[str]:
    """Those of a table's ``headings`` under which Raven or this library has measured."""
    names = list(headings)
    # In anyone else's table, a note or a depth_db is their own.
    is_ours = is_measurement_table(names)
    return [
        name
        for name in names
        if is_ravens(name) or _restates_an_edge(name) or (is_ours and _OURS.fullmatch(name))
    ]


def is_measurement_table(headings: Iterable[str]) -> bool:
    """Whether `save_measurements` wrote a table with these headings."""
    return _OUR_SIGN in headings


def is_ravens(heading: str) -> bool:
    """Whether this is the heading of one of Raven's measurements."""
    words = " ".join(re.findall(r"[^\W_]+", heading.lower()))
    return bool(_WITH_UNIT.fullmatch(heading) or _WITHOUT_UNIT.fullmatch(words))


def _restates_an_edge(heading: str) -> bool:
    """Whether it is a duration beside an end, say, or the same time in another unit."""
    meaning = meaning_of(heading)
    return meaning is not None and meaning.kind not in ("instant", "offset")
