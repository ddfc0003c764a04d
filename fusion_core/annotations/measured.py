"""Which columns of a table were measured from a label, and so are wrong once it has moved."""

import re
from collections.abc import Iterable

from fusion_core.annotations.headings import meaning_of

# Raven's measurements end in a unit, in brackets or, once R has rewritten them, between dots.
_UNIT = r"(s|ms|k?Hz|Hz.m?s|dB.*|k?U|u?Pa|bits|samples|frames)"
_WITH_UNIT = re.compile(rf".*(\({_UNIT}\)|\.\.{_UNIT}\.)( \[.*\])?")
# Those without one, and all of them once only their words are left, as in peak_freq_hz.
_BY_WORDS = re.compile(
    r".*\b(time|freq)\b.* (rel|relative)|pfc .*|sample length|snr nist quick"
    r"|(begin|end) (clock time|date|date time|hour|sample|file samp)|(avg|agg|min|max) entropy"
    r"|(peak|max|min|center|q1|q3|iqr|avg|delta|dur|bw|freq|time|inband|energy|rms)"
    r"\b.* (s|hz|db|fs|u)"
)
_OUR_SIGNS = {"peak_freq_hz", "peak_level_db"}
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
    return _OUR_SIGNS.issubset(headings)


def is_ravens(heading: str) -> bool:
    """Whether this is the heading of one of Raven's measurements."""
    words = " ".join(re.findall(r"[^\W_]+", heading.lower()))
    return bool(_WITH_UNIT.fullmatch(heading) or _BY_WORDS.fullmatch(words))


def _restates_an_edge(heading: str) -> bool:
    """Whether it is a duration beside an end, say, or the same time in another unit."""
    meaning = meaning_of(heading)
    return meaning is not None and meaning.kind not in ("instant", "offset")
