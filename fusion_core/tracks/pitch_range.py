"""What the tracker must know of a whole recording before it reads any span."""

from dataclasses import dataclass

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.tracks.scaled import FRAME_RATE

POSSIBLE = (20.0, 16000.0)  # scaled hertz that the windows can show


@dataclass(frozen=True)
class PitchRange:
    """Where to look for a recording's pitch. `find_pitch_range` makes one.

    Attributes:
        min_freq: The lowest pitch, in hertz.
        max_freq: The highest pitch, in hertz.
        scale: How many times faster than speech the sound is taken to be. The windows and the
            time step of 5 ms are divided by it.
        level: The mean square of the recording's loud voiced sound. What lies far below it, such
            as mains hum in a pause, is unvoiced. 0 takes sound at any level.

    Examples:
        >>> import fusion_core as fc
        >>> fc.PitchRange(60, 500).time_step
        0.005
    """

    min_freq: float
    max_freq: float
    scale: float = 1.0
    level: float = 0.0

    def __post_init__(self) -> None:
        for name in ("min_freq", "max_freq", "scale", "level"):
            value = checks.number(name, getattr(self, name), allow_zero=name == "level")
            object.__setattr__(self, name, value)
        check_order(self.min_freq, self.max_freq)
        low, high = (each * self.scale for each in POSSIBLE)
        if self.min_freq < low or self.max_freq > high:
            raise SettingsError(
                f"At a scale of {self.scale:g}, a pitch from {low:g} to {high:g} Hz can be "
                f"tracked, not from {self.min_freq:g} to {self.max_freq:g} Hz. Narrow the range."
            )

    @property
    def time_step(self) -> float:
        """The seconds between two frames of the pitch."""
        return 1 / (FRAME_RATE * self.scale)


def check_below_nyquist(min_freq: float, nyquist: float) -> None:
    """Refuse a lowest pitch that the recording cannot hold."""
    if min_freq >= nyquist:
        raise SettingsError(
            f"min_freq is {min_freq:g} Hz, but the recording ends at {nyquist:g} Hz, half its "
            "sample rate. Give a lower one."
        )


def check_order(min_freq: float, max_freq: float) -> None:
    """Refuse a range that holds no pitch."""
    if max_freq <= min_freq:
        raise SettingsError(
            f"max_freq ({max_freq:g} Hz) is not above min_freq ({min_freq:g} Hz). "
            "Widen the range of the pitch."
        )
