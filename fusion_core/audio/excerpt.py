"""The stretch of a recording that a caller wants."""

import math
import sys
from dataclasses import dataclass

from fusion_core import checks
from fusion_core.errors import SettingsError

_FOREVER_SECONDS = 1e12


@dataclass(frozen=True)
class Excerpt:
    """From ``start`` to ``end`` seconds. By default, everything."""

    start: float = 0.0
    end: float = math.inf

    @classmethod
    def of(cls, start: float | None, end: float | None) -> "Excerpt":
        """A caller's times, checked. None leaves that side open."""
        start = 0.0 if start is None else checks.number("start", start, allow_zero=True)
        end = math.inf if end is None else checks.number("end", end)
        if start >= end:
            raise SettingsError(
                f"The start, {start:g} s, is not before the end, {end:g} s. "
                "Choose a span inside the recording."
            )
        return cls(min(start, _FOREVER_SECONDS), end if end < _FOREVER_SECONDS else math.inf)

    @property
    def is_everything(self) -> bool:
        """Whether both sides are open."""
        return self == Excerpt()

    def widened(self, seconds: float) -> "Excerpt":
        """The stretch with this much more on each side."""
        return Excerpt(max(self.start - seconds, 0.0), self.end + seconds)

    def slowed(self, factor: float) -> "Excerpt":
        """The same stretch in a file that plays ``factor`` times too slowly."""
        return Excerpt(min(self.start * factor, _FOREVER_SECONDS), self.end * factor)

    def indexes(self, rate: int) -> range:
        """Its samples at this rate: at least one."""
        first = round(self.start * rate)
        return range(first, max(round(min(self.end * rate, sys.maxsize // 2)), first + 1))
