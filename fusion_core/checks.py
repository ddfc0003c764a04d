"""Checks of single arguments, with messages that name the argument and its value."""

import math
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

from fusion_core.errors import SettingsError


def number(name: str, value: Any, *, allow_zero: bool = False) -> float:
    """``value`` as a finite, positive float."""
    try:
        result = float(value) if isinstance(value, Real) or hasattr(value, "dtype") else math.nan
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result) or result < 0 or (result == 0 and not allow_zero):
        wanted = "0 or more" if allow_zero else "above 0"
        raise SettingsError(f"{name} is {_shown(value)}. Give a finite number, {wanted}.")
    return result


def count(name: str, value: Any, *, least: int = 1) -> int:
    """``value`` as a whole number of at least ``least``."""
    try:
        if int(value) == value and value >= least:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise SettingsError(f"{name} is {_shown(value)}. Give a whole number, {least} or more.")


def numbers(name: str, values: Any, *, allow_zero: bool = False) -> tuple[float, ...]:
    """``values`` as a tuple of finite, positive floats."""
    is_single = isinstance(values, str) or getattr(values, "ndim", 1) == 0
    if is_single or not isinstance(values, Iterable):
        raise SettingsError(f"{name} is {_shown(values)}. Give a list of numbers.")
    return tuple(number(f"One of the {name}", value, allow_zero=allow_zero) for value in values)


def choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a ``value`` that is not among ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise SettingsError(f"{name} is {_shown(value)}. Choose from: {', '.join(choices)}.")


def shares(weights: Any, n_inputs: int) -> tuple[float, ...]:
    """One weight per input, summing to 1. None means equal weights."""
    values = (1.0,) * n_inputs if weights is None else numbers("weights", weights, allow_zero=True)
    if len(values) != n_inputs:
        raise SettingsError(
            f"There are {len(values)} weights for {n_inputs} inputs. Give one weight for each."
        )
    if not any(values):
        raise SettingsError("All the weights are 0. Make at least one of them positive.")
    scaled = [value / max(values) for value in values]
    return tuple(value / sum(scaled) for value in scaled)


def _shown(value: Any) -> str:
    return (repr(value) if isinstance(value, str) else str(value))[:60]
