"""What this host allows. Each limit is read from ``SPECFUSE_<NAME>`` in the environment."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from fusion_core.errors import LimitError, SettingsError

Number = TypeVar("Number", int, float)

_lifted = ContextVar("lifted", default=False)


@dataclass(frozen=True)
class Limits:
    """The largest job that is accepted. `current_limits` gives those in force.

    Attributes:
        max_upload_mb: One upload to the app, in megabytes.
        max_samples: Decoded samples, all channels together.
        max_grid_cells: Points of a picture that is held in memory.
        max_frequencies: Rows of a picture.
        max_mels: Mel bands.
        max_iterations: Iterations of the solver.
        max_windows: Windows in one fusion.
        max_window_seconds: The length of a window or of a time step, in seconds.
        max_tile_mb: The working memory of one core, in megabytes.
        max_cache_mb: The app's cached pictures, all visitors together, in megabytes.
        max_pending_mb: The app's uploads that are arriving or waiting to be decoded, all visitors
            together, in megabytes.
        max_files: Recordings that one visitor holds in the app.
        max_live: Visitors of the app who have a live picture at once.
    """

    max_upload_mb: int = 2000
    max_samples: int = 1_000_000_000
    max_grid_cells: int = 4_000_000_000
    max_frequencies: int = 100_000
    max_mels: int = 4096
    max_iterations: int = 10_000
    max_windows: int = 8
    max_window_seconds: float = 60.0
    max_tile_mb: int = 1000
    max_cache_mb: int = 600
    max_pending_mb: int = 5000
    max_files: int = 20
    max_live: int = 8


def current_limits() -> Limits:
    """Read this host's limits.

    Returns:
        The defaults, with whatever ``SPECFUSE_<NAME>`` in the environment overrides.

    Raises:
        SettingsError: A variable holds something other than a positive number.
    """
    overrides: dict[str, Any] = {
        field.name: number_from_environment(field.name, field.default)  # type: ignore[type-var]
        for field in fields(Limits)
    }
    return Limits(**overrides)


def variable_name(name: str) -> str:
    """The environment variable that sets ``name``."""
    return f"SPECFUSE_{name.upper()}"


def number_from_environment(name: str, default: Number) -> Number:
    """The positive number in ``SPECFUSE_<NAME>``, or ``default`` where that is unset."""
    text = os.environ.get(variable_name(name), "").strip()
    if not text:
        return default
    try:
        value = type(default)(float(text))
    except (ValueError, OverflowError):
        value = type(default)(0)
    if not value > 0:
        raise SettingsError(
            f"{variable_name(name)} is {text!r}. Set it to a positive number, or unset it."
        )
    return value


def check_limit(name: str, value: float, what: str, remedy: str) -> None:
    """Raise a `LimitError` if ``value`` is past the limit called ``name``."""
    allowed = getattr(current_limits(), name)
    if value > allowed and not _lifted.get():
        raise LimitError(
            f"{what} is {_readable(value)}, above the limit of {_readable(allowed)}. "
            f"{remedy} (The host can raise {variable_name(name)}.)"
        )


def check_cells(cells: float, remedy: str) -> None:
    """Refuse a picture of more points than the host allows."""
    check_limit("max_grid_cells", cells, "The number of points in the picture", remedy)


@contextmanager
def lifted_limits() -> Iterator[None]:
    """No limit applies in this block. It is for describing work that is already done."""
    token = _lifted.set(True)
    try:
        yield
    finally:
        _lifted.reset(token)


def _readable(value: float) -> str:
    if value >= 1e15:
        return "more than 1e15"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
