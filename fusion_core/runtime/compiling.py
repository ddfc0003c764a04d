"""How kernels are compiled: once, cached on disk, and free of the GIL."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

import numba
import numpy as np
from numba.core import caching, event
from numba.core.runtime import rtsys
from numba.extending import register_jitable

NOTICE = "Compiling for this processor. That takes a few seconds, the first time only."


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` with the project's options, as a decorator with or without arguments."""

    def decorate(function: Callable[..., Any]) -> Any:
        kernel = numba.njit(function, **{"nogil": True, "error_model": "numpy", **options})
        _digest(function.__code__.co_filename)  # now, in case it is edited before the first call
        with suppress(RuntimeError):  # no writable folder for the cache: compile at each start
            kernel._cache = _KernelCache(function)
        return kernel

    return decorate(function) if function else decorate


def subroutine(function: Callable[..., Any], **options: Any) -> Any:
    """Declare a function that only kernels call, and that allocates nothing.

    It compiles sooner than a kernel, and does not count references to its arrays.
    """
    _digest(function.__code__.co_filename)
    return register_jitable(error_model="numpy", _nrt=False, **options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Declare a `subroutine` that is always copied into its caller."""
    return subroutine(function, forceinline=True)


def is_compiling() -> bool:
    """Whether a kernel is being compiled now, as opposed to loaded from the cache."""
    return _watcher.depth > 0


def announce_compiling(say: Callable[[str], None]) -> None:
    """Call ``say`` with `NOTICE` if a kernel turns out to need compiling, once."""
    _watcher.say = say


class _KernelCache(caching.FunctionCache):
    """numba's own cache watches only a kernel's file. This one also follows what it uses."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first load the whole compiler, which takes a third of a second. Machine code
        # needs only the memory manager, and a kernel that must be compiled loads the rest itself.
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        used = "\n".join(_ingredients(self._py_func, set()))
        return super()._index_key(signature, codegen), hashlib.sha256(used.encode()).hexdigest()


def _ingredients(function: Any, seen: set[Any]) -> Iterator[str]:
    """All that is compiled into a function: the files of what it calls, and its constants."""
    seen.add(function)
    yield _digest(function.__code__.co_filename)
    package, names = function.__module__.partition(".")[0], _names(function.__code__)
    scopes = [function.__globals__]
    for scope in scopes:  # grows by the package's modules, for names such as `module.kernel`
        for name in sorted(names & scope.keys()):
            value = inspect.unwrap(scope[name])  # from a kernel or an intrinsic to its function
            if isinstance(value, int | float | str | tuple | np.generic):
                yield f"{name} = {value!r}"
            elif isinstance(value, np.ndarray):
                yield f"{name} = {value.tobytes().hex()}"
            elif inspect.ismodule(value) and value.__name__.startswith(package):
                if all(each is not vars(value) for each in scopes):
                    scopes.append(vars(value))
            elif str(getattr(value, "__module__", "")).startswith(package):
                if inspect.isclass(value):
                    yield _digest(inspect.getfile(value))
                elif inspect.isfunction(value) and value not in seen:
                    yield from _ingredients(value, seen)


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


@cache
def _digest(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:  # the package lies in an archive, which numba's cache watches as a whole
        return path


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
