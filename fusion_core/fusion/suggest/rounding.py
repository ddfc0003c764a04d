"""Numbers that read well in a control."""

import math

# Milliseconds, in every octave: ... 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24 ... Halving one
# gives another, so rounding commutes with doubling the rate. Decimal rounding would not.
_RUNGS = (4, 5, 6)


def round_windows(shortest: float, longest: float) -> list[float]:
    """The round window lengths from ``shortest`` to ``longest`` seconds, ascending."""
    octaves = range(math.floor(math.log2(shortest * 125)), math.ceil(math.log2(longest * 500)))
    windows = (tidy(math.ldexp(rung / 1000, octave)) for octave in octaves for rung in _RUNGS)
    return [window for window in windows if shortest <= window <= longest]


def nearest(windows: list[float], wanted: float) -> float:
    """The one of ``windows`` that is closest to ``wanted``, by ratio."""
    return min(windows, key=lambda window: max(window / wanted, wanted / window))


def window_between(first: float, second: float) -> float:
    """The length halfway between two windows by ratio, rounded to two digits."""
    return float(f"{math.sqrt(first * second):.2g}")


def _round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most ``most``."""
    power = 10.0 ** math.floor(math.log10(most))
    return power * max((digit for digit in (2, 5) if digit * power <= most), default=1)


def round_outward(low: float, high: float) -> tuple[float, float]:
    """A slightly wider range with round ends."""
    step = _round_step((high - low) / 8)
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    return tidy(low), tidy(high)


def round_down(value: float) -> float:
    """A slightly smaller round number: by at most a fifth."""
    step = _round_step(value / 5)
    return tidy(math.floor(value / step) * step)


def tidy(value: float) -> float:
    """``value`` without the last digits' rounding noise."""
    return float(f"{value:.14g}")
