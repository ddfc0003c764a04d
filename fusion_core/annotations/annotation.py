"""`Annotation`: a labelled point, span or box of a recording."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fusion_core import checks
from fusion_core.errors import SettingsError


@dataclass(frozen=True)
class Annotation:
    """A point in time, a span, or a box of time and frequency, with its text.

    An impossible value raises a `FusionError`.

    Attributes:
        start: In seconds from the start of the recording. It may be negative, as in Praat.
        end: In seconds. A point ends where it starts.
        low: The bottom of a box in hertz. None, for both edges, means no band.
        high: The top of a box in hertz.
        label: Any text, or none.
        tier: The name of the TextGrid tier that it belongs to, or "".
        extra: The other columns of the table that it came from, by heading, kept for saving.
        label_heading: The heading of the Raven column that held the label, kept for saving.
        tier_occurrence: Which of the tiers with that name and kind it is on, counted from 0.
        file: The recording that its table names for it, or "".
        channel: The channel that its table names for it, counted from 1, or None.
        file_start: Where its file starts, in a Raven table whose times run on through several.

    Examples:
        >>> call = Annotation(1.25, 1.5, low=2000, high=6500, label="robin")
        >>> call.duration, call.bandwidth
        (0.25, 4500.0)
    """

    start: float
    end: float
    low: float | None = None
    high: float | None = None
    label: str = ""
    tier: str = ""
    extra: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    label_heading: str = field(default="", compare=False, repr=False)
    tier_occurrence: int = field(default=0, compare=False, repr=False)
    file: str = field(default="", compare=False, repr=False)
    channel: int | None = field(default=None, compare=False, repr=False)
    file_start: float = field(default=0.0, compare=False, repr=False)

    def __post_init__(self) -> None:
        if (self.low is None) != (self.high is None):
            raise SettingsError("Only one of low and high is given. Give both, or neither.")
        self._check_edges("start", "end", "s")
        if self.low is not None:
            self._check_edges("low", "high", "Hz")
        object.__setattr__(self, "extra", dict(self.extra))
        object.__setattr__(self, "file_start", checked_time("file_start", self.file_start))
        occurrence = checks.count("tier_occurrence", self.tier_occurrence, least=0)
        object.__setattr__(self, "tier_occurrence", occurrence)
        if self.channel is not None:
            object.__setattr__(self, "channel", checks.count("channel", self.channel))
        for text in (self.label, self.tier, self.file, *self.extra, *self.extra.values()):
            if not isinstance(text, str):
                raise SettingsError(f"A label, tier or extra column is {text!r:.60}. Give text.")

    @property
    def duration(self) -> float:
        """In seconds; 0 for a point."""
        return self.end - self.start

    @property
    def bandwidth(self) -> float | None:
        """In hertz; None without a band."""
        return None if self.low is None or self.high is None else self.high - self.low

    @property
    def is_point(self) -> bool:
        """Whether it marks one instant."""
        return self.start == self.end

    def _check_edges(self, first: str, second: str, unit: str) -> None:
        check = checked_time if unit == "s" else partial(checks.number, allow_zero=True)
        lower, upper = check(first, getattr(self, first)), check(second, getattr(self, second))
        if upper < lower:
            raise SettingsError(
                f"{second} ({upper:.9g} {unit}) is less than {first} ({lower:.9g} {unit}). "
                "Swap them."
            )
        object.__setattr__(self, first, lower)
        object.__setattr__(self, second, upper)


def checked_time(name: str, value: Any) -> float:
    """``value`` as a finite float of either sign."""
    if type(value) is float and math.isfinite(value):  # the usual case, and much quicker
        return value
    try:
        sign = -1 if value < 0 else 1
        return sign * checks.number(name, abs(value), allow_zero=True)
    except (SettingsError, TypeError, ValueError):
        raise SettingsError(f"{name} is {value!r:.60}. Give a finite number of seconds.") from None


def checked_annotations(annotations: Iterable[Annotation]) -> list[Annotation]:
    """``annotations`` as a list. One alone makes a list of one."""
    marks = list(annotations) if isinstance(annotations, Iterable) else [annotations]
    for mark in marks:
        if not isinstance(mark, Annotation):
            kind = type(mark).__name__
            raise SettingsError(f"This is a {kind}. Give a list of Annotation objects.")
    return marks
