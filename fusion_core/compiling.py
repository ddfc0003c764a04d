"""How kernels are compiled: once, cached on disk, and free of the GIL."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` with the project's options, as a decorator with or without arguments."""

    def decorate(function: Callable[..., Any]) -> Any:
        shared = {"nogil": True, "error_model": "numpy", **options}
        try:
            return numba.njit(function, cache=True, **shared)
        except RuntimeError:  # no writable folder for the cache: compile at each start instead
            return numba.njit(function, **shared)

    return decorate(function) if function else decorate
