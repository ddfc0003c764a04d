"""What the benchmarks of many visitors share: running them together, and checking pictures."""

import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
import psutil
from numpy.typing import ArrayLike, NDArray

from benchmarks.server import Server

Who = TypeVar("Who")
Visit = TypeVar("Visit")

_ROUNDING_DB = 0.3
_SIDELOBES_DB = -70  # a band that is fused alone lacks those of the sound outside it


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
    """Whether the decibels that were sent differ from the library's by more than they may."""
    if levels.shape != expected.shape:
        return True
    sent, wanted = _amplitude(levels), _amplitude(expected)
    allowed = wanted * (_amplitude(_ROUNDING_DB) - 1) + wanted.max() * _amplitude(_SIDELOBES_DB)
    return bool((np.abs(sent - wanted) > allowed).any())


def _amplitude(decibels: ArrayLike) -> NDArray[np.float64]:
    return 10 ** (np.asarray(decibels, float) / 20)
