"""How kernels are compiled: once, cached on disk, and free of the GIL."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

NOTICE = "Compiling for this processor. That takes a few seconds, the first time only."


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` with the project's options, as a decorator with or without arguments."""

    def decorate(function: Callable[..., Any]) -> Any:
        shared = {"nogil": True, "error_model": "numpy", **options}
        try:
            return numba.njit(function, cache=True, **shared)
        except RuntimeError:  # no writable folder for the cache: compile at each start instead
            return numba.njit(function, **shared)

    return decorate(function) if function else decorate


def is_compiling() -> bool:
    """Whether a kernel is being compiled now, as opposed to loaded from the cache."""
    return _watcher.depth > 0


def announce_compiling(say: Callable[[str], None]) -> None:
    """Call ``say`` with `NOTICE` if a kernel turns out to need compiling, once."""
    _watcher.say = say


class _Watcher(event.Listener):
    depth = 0
    say: Callable[[str], None] | None = None

    def on_start(self, _: Any) -> None:
        self.depth += 1
        say, self.say = self.say, None
        if say:
            say(NOTICE)

    def on_end(self, _: Any) -> None:
        self.depth -= 1


_watcher = _Watcher()
event.register("numba:compile", _watcher)
