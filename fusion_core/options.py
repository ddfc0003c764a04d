"""`Settings`, `Display` and `TrackOptions` as text: the command's flags and the link parameters.

As in the app, windows and the time step are written in milliseconds.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, TypeVar

from fusion_core.errors import SettingsError
from fusion_core.plot.display import ARRANGEMENTS, COLORS, Display
from fusion_core.plot.sheet import UNITS, Unit
from fusion_core.settings import DEFAULT_ITERATIONS, GRIDS, METHODS, Settings
from fusion_core.text import number_text
from fusion_core.tracks.options import PITCH_AXES, TrackOptions

Group = TypeVar("Group", Settings, Display, TrackOptions)

AUTO = "auto"


@dataclass(frozen=True)
class Option:
    """One field's written form. ``per_unit`` written units make one of the library's."""

    kind: Literal["number", "numbers", "word", "switch"]
    placeholder: str
    help: str
    per_unit: float = 1.0

    def write(self, value: Any) -> str:
        """``value`` as text."""
        if value is None:
            return AUTO
        if self.kind == "switch":
            return str(int(value))
        if self.kind == "word":
            return str(value)
        values = value if self.kind == "numbers" else [value]
        return ",".join(number_text(each * self.per_unit) for each in values)

    def read(self, name: str, text: str, may_be_auto: bool) -> Any:
        """The value that ``text`` stands for. Its range is checked by the group it goes into."""
        if self.kind == "word":
            return text
        if self.kind == "switch":
            if text not in ("0", "1"):
                raise SettingsError(f"{name} is {text[:40]!r}. Give 0 or 1.")
            return text == "1"
        if text == AUTO and may_be_auto:
            return None
        parts = text.replace(",", " ").split() if self.kind == "numbers" else [text]
        values = tuple(float(number_text(read_number(name, p) / self.per_unit)) for p in parts)
        return values if self.kind == "numbers" else values[0]


def _braces(words: Any) -> str:
    return "{" + ",".join(words) + "}"


_METHOD_HELP = " ".join(f"{name}: {line}" for name, line in METHODS.items())
_ITERATIONS = ", ".join(f"{count} for {name}" for name, count in DEFAULT_ITERATIONS.items())

OPTIONS = {
    "windows": Option("numbers", "MS", "two or more window lengths in milliseconds", 1000),
    "weights": Option("numbers", "W", "one weight per window; auto is equal"),
    "grid": Option("word", _braces(GRIDS), "the spacing of the frequencies"),
    "n_mels": Option("number", "N", "the number of mel bands"),
    "min_freq": Option("number", "HZ", "the lowest frequency to fuse"),
    "max_freq": Option("number", "HZ", "the highest frequency to fuse; auto is half the rate"),
    "time_step": Option("number", "MS", "time spacing; auto is the shortest window / 4", 1000),
    "freq_step": Option("number", "HZ", "linear spacing; auto is 0.8 / the longest window"),
    "eta": Option("number", "ETA", "small is sparse, large is diffuse"),
    "method": Option("word", _braces(METHODS), _METHOD_HELP),
    "iterations": Option("number", "N", f"auto is {_ITERATIONS}"),
    "same_grid": Option("switch", "", "compute every input on the finest grid, which is slower"),
    "bins_per_octave": Option("number", "N", "the number of frequencies an octave on the log grid"),
    "soften_noise": Option("switch", "", "draw noise and echo as a smooth haze; for adaptive only"),
    "layout": Option("word", _braces(ARRANGEMENTS), "side by side, stacked, or the fused alone"),
    "dynamic_range": Option("number", "DB", "how far below their top the colours reach"),
    "colors": Option("word", _braces(COLORS), "the colour map; grey is for print"),
    "pre_emphasis": Option("switch", "", "tilt the colours by +6 dB an octave"),
    "show_freqs": Option("numbers", "HZ", "the low and high frequency to show in a figure or CSV"),
    "top": Option("number", "DB", "the top of the colour scale; auto is the loudest sound shown"),
    "smooth": Option("switch", "", "blend neighbouring cells where they are larger than a pixel"),
    "pitch": Option("switch", "", "add the pitch"),
    "formants": Option("switch", "", "add the formants"),
    "pitch_axis": Option("word", _braces(PITCH_AXES), "the picture's, or one of its own"),
    "min_pitch": Option("number", "HZ", "the lowest pitch; auto finds it from the sound"),
    "max_pitch": Option("number", "HZ", "the highest pitch; auto finds it from the sound"),
    "ceiling": Option("number", "HZ", "the frequency above five formants; auto suits any person"),
}


def flag(name: str) -> str:
    """The command's flag for a field."""
    return "--" + name.replace("_", "-")


def changes(group: Group, base: Group) -> dict[str, Any]:
    """The fields in which ``group`` differs from ``base``."""
    values = {field.name: getattr(group, field.name) for field in fields(group)}
    return {name: value for name, value in values.items() if value != getattr(base, name)}


def write(group: Group, base: Group) -> dict[str, str]:
    """`changes` as text."""
    return {name: OPTIONS[name].write(value) for name, value in changes(group, base).items()}


def read(texts: Mapping[str, str | None], base: Group) -> Group:
    """``base`` with those of its fields that ``texts`` gives."""
    values = {
        field.name: OPTIONS[field.name].read(field.name, text, field.default is None)
        for field in fields(base)
        if (text := texts.get(field.name)) is not None
    }
    return replace(base, **values)


def read_number(name: str, text: str) -> float:
    """``text`` as a number."""
    try:
        return float(text)
    except ValueError:
        raise SettingsError(f"{name} is {text[:40]!r}. Give a number, such as 2.5.") from None


def read_size(text: str) -> tuple[tuple[float, float], Unit]:
    """A figure's size and its unit, from ``1800x640``, ``8.5x6cm`` or ``7x3in``."""
    written = text.lower().strip()
    unit: Unit = next((each for each in UNITS if written.endswith(each)), "px")
    try:
        width, height = (float(side) for side in written.replace(unit, "").split("x"))
    except ValueError:
        raise SettingsError(
            f"size is {text[:40]!r}. Give a width and a height, as in 1800x640, 8.5x6cm or 7x3in."
        ) from None
    return (width, height), unit


def write_size(size: tuple[float, float], unit: Unit) -> str:
    """The inverse of `read_size`."""
    return "x".join(map(number_text, size)) + ("" if unit == "px" else unit)
