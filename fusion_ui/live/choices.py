"""What a visitor can choose while recording. Nothing else is taken, so the work is bounded."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from fusion_core import LiveFuser, Settings, SettingsError
from fusion_core.settings import GRIDS, METHODS
from fusion_core.text import duration_text

SPAN_SECONDS = 3.0  # on screen
LOOKAHEAD = 0.7  # in long windows

_LOWEST_NOTE = 55.0  # hertz, where the log grid starts
_RATES = range(8000, 192_001)
_HEIGHTS = (256, 512)
_SOFTENED = "softened"  # not the first choice, since it is more work
_METHODS = {each: each.capitalize() for each in METHODS} | {_SOFTENED: "Adaptive, soft noise"}


class Control(NamedTuple):
    """A menu: its label, each value's text, and the value that it starts with."""

    label: str
    options: dict[Any, str]
    first: Any


def _windows(*seconds: float) -> dict[float, str]:
    return {each: duration_text(each) for each in seconds}


_CONTROLS = {
    "long": Control("Long window", _windows(0.05, 0.07, 0.1, 0.15, 0.2), 0.1),
    "short": Control("Short window", _windows(0.01, 0.02, 0.03), 0.02),
    "method": Control("Method", _METHODS, "adaptive"),
    "grid": Control("Grid", {each: each.capitalize() for each in GRIDS}, "linear"),
    "eta": Control("η", {each: f"{each:g}" for each in (0.01, 0.1, 0.3, 1, 3, 10, 100)}, 1),
    "top": Control("Up to", {1000 * each: f"{each} kHz" for each in (1, 2, 4, 8)}, 4000),
}
FIRST = {name: control.first for name, control in _CONTROLS.items()}


@dataclass(frozen=True)
class Choices:
    """What the page asks for.

    Attributes:
        rate: The microphone's sample rate.
        rows: The pictures' height.
    """

    settings: Settings
    rate: int
    rows: int
    shows_pitch: bool

    @classmethod
    def of(cls, sent: Any) -> "Choices":
        """From the page's JSON, checked."""
        offered = {name: list(control.options) for name, control in _CONTROLS.items()}
        for name, values in {**offered, "rate": _RATES, "rows": _HEIGHTS}.items():
            if not isinstance(sent, dict) or sent.get(name) not in values:
                raise SettingsError(f"The live picture does not take this {name}. Reload the page.")
        settings = Settings(
            windows=(sent["long"], sent["short"]),
            method="adaptive" if sent["method"] == _SOFTENED else sent["method"],
            soften_noise=sent["method"] == _SOFTENED,
            grid=sent["grid"],
            eta=sent["eta"],
            min_freq=_LOWEST_NOTE if sent["grid"] == "log" else 0.0,
            max_freq=sent["top"],
        )
        return cls(settings, int(sent["rate"]), int(sent["rows"]), bool(sent.get("pitch")))


def quick_fuser(rate: int, settings: Settings) -> LiveFuser:
    """One that waits for less sound than the library does, since the delay is what shows."""
    return LiveFuser(rate, settings, lookahead=LOOKAHEAD * max(settings.windows))


def offer() -> dict[str, Any]:
    """What the page needs to draw its menus and its time axis."""
    controls = [
        {"name": name, "label": label, "options": list(options.items()), "first": first}
        for name, (label, options, first) in _CONTROLS.items()
    ]
    return {"controls": controls, "span": SPAN_SECONDS}
