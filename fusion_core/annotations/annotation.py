"""`Annotation`: a labelled point, span or box of a recording."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fusion_core import checks
from fusion_core.errors import SettingsError


@dataclass(frozen=True)
class Annotation:
    """A point in time, a span, or a box of time and frequency, with its text.

    An impossible value raises a `FusionError`.

    Attributes:
        start: In seconds from the start of the recording.
        end: In seconds. A point ends where it starts.
        low: The bottom of a box in hertz. None, for both edges, means no band.
        high: The top of a box in hertz.
        label: Any text, or none.
        tier: The name of the TextGrid tier that it belongs to, or "".
        extra: The other columns of the table that it came from, by heading, kept for saving.
        label_heading: The heading of the Raven column that held the label, kept for saving.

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

    def __post_init__(self) -> None:
        if (self.low is None) != (self.high is None):
            raise SettingsError("Only one of low and high is given. Give both, or neither.")
        self._check_edges("start", "end", "s")
        if self.low is not None:
            self._check_edges("low", "high", "Hz")
        object.__setattr__(self, "extra", dict(self.extra))
        for text in (self.label, self.tier, *self.extra, *self.extra.values()):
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
        lower, upper = (
            checks.number(name, getattr(self, name), allow_zero=True) for name in (first, second)
        )
        if upper < lower:
            raise SettingsError(
                f"{second} ({upper:.9g} {unit}) is less than {first} ({lower:.9g} {unit}). "
                "Swap them."
            )
        object.__setattr__(self, first, lower)
        object.__setattr__(self, second, upper)


def checked_annotations(annotations: Iterable[Annotation]) -> list[Annotation]:
    """``annotations`` as a list. One alone makes a list of one."""
    marks = list(annotations) if isinstance(annotations, Iterable) else [annotations]
    for mark in marks:
        if not isinstance(mark, Annotation):
            kind = type(mark).__name__
            raise SettingsError(f"This is a {kind}. Give a list of Annotation objects.")
    return marks
