"""What the benchmarks of many visitors share: running them together, and checking pictures."""

import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
import psutil

from benchmarks.server import Server

Who = TypeVar("Who")
Visit = TypeVar("Visit")

_VISIBLE_DB = 100
_ROUNDING_DB = 0.3


class Strain(NamedTuple):
    """How many visits ended in an error, and the server's peak memory in MB."""

    errors: int
    peak: float


def all_at_once(
    server: Server, attend: Callable[[Who], Visit], visitors: Sequence[Who]
) -> tuple[list[Visit], Strain]:
    """Run each visitor on a thread. Returns the visits that ended well."""
    peak = 0.0
    with ThreadPoolExecutor(len(visitors)) as threads:
        futures = [threads.submit(attend, each) for each in visitors]
        while not all(future.done() for future in futures):
            peak = max(peak, megabytes(server))
            time.sleep(0.05)
    errors = [error for future in futures if (error := future.exception())]
    for error in errors[:3]:
        print(repr(error), file=sys.stderr)
    return [f.result() for f in futures if not f.exception()], Strain(len(errors), peak)


def megabytes(server: Server) -> float:
    """The server's resident memory."""
    return float(psutil.Process(server.pid).memory_info().rss / 1e6)


def differs(levels: np.ndarray, expected: np.ndarray) -> bool:
    """Whether the decibels that were sent differ from the library's by more than their rounding."""
    visible = expected > expected.max() - _VISIBLE_DB
    return levels.shape != expected.shape or bool(
        np.abs(levels - expected)[visible].max() > _ROUNDING_DB
    )
