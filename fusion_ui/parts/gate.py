"""Lets a class's runs of the lesson go one at a time, in the order in which they came.

They need Python's lock all along, so nothing is lost. Dozens at once would starve the threads that
compute pictures, which must win that lock back after every array operation.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENCE_SECONDS = 5  # after which a run goes on anyway, in case the one inside is stuck

_gate = threading.Semaphore()
_this_thread = threading.local()


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Wait until no other thread is in such a block. Blocks may be nested."""
    if _is_inside():
        yield
        return
    _enter()
    try:
        yield
    finally:
        _leave()


@contextmanager
def standing_aside() -> Iterator[None]:
    """Let the others through while this thread waits for something else."""
    was_inside = _is_inside()
    _leave()
    yield
    if was_inside:
        _enter()


def _is_inside() -> bool:
    return getattr(_this_thread, "is_inside", False)


def _enter() -> None:
    _this_thread.is_inside = _gate.acquire(timeout=_PATIENCE_SECONDS)


def _leave() -> None:
    if _is_inside():
        _this_thread.is_inside = False
        _gate.release()
