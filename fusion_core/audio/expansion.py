"""Time expansion: a bat detector's way of storing ultrasound at a fraction of its true rate."""

from fusion_core import checks
from fusion_core.audio.shape import MAX_RATE, MIN_RATE
from fusion_core.errors import SettingsError

_ROUNDING = 1e-3  # how far a whole number of hertz may put the rate out


def true_rate(file_rate: int, factor: float) -> int:
    """The rate in hertz at which a file that plays ``factor`` times too slowly was sampled."""
    exact = file_rate * checks.number("time_expansion", factor)
    if not MIN_RATE <= exact <= MAX_RATE or abs(round(exact) - exact) > _ROUNDING * exact:
        raise SettingsError(
            f"A time expansion of {factor:g} turns {file_rate:,} Hz into {exact:,.10g} Hz. "
            f"Give a factor that leads to a whole number from {MIN_RATE} to {MAX_RATE:,} Hz."
        )
    return round(exact)


def notice(factor: float, rate: int) -> str:
    """The sentence that announces a factor which the file itself states."""
    return (
        f"The file states a time expansion of {factor:g}, so it was read at its true rate of "
        f"{rate:,} Hz. A time expansion of 1 reads it as it plays."
    )
