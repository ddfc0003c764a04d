"""The memory that is free, and refusing work that would not fit in it."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from fusion_core.errors import LimitError

_NEGLIGIBLE_BYTES = 50e6
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_bytes() -> float:
    """What this process can still take, within the machine, its container and its ulimit."""
    usage = psutil.Process().memory_info()
    free = [psutil.virtual_memory().available]
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):  # absent, or "max"
            # Mapped files count against the container too, but the kernel can drop them.
            free.append(int(Path(path).read_text()) - usage.rss + getattr(usage, "shared", 0))
    if sys.platform == "linux":
        cap, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        if cap != psutil.RLIM_INFINITY:
            free.append(cap - usage.vms)
    return max(min(free), 0)


@contextmanager
def room_for(n_bytes: float, remedy: str) -> Iterator[None]:
    """Raise a `LimitError` if ``n_bytes`` are not free now, or if the block runs out even so."""
    if n_bytes > _NEGLIGIBLE_BYTES and n_bytes > (free := free_bytes()):
        raise LimitError(
            f"This needs about {n_bytes / 1e6:,.0f} MB of memory, and {free / 1e6:,.0f} MB "
            f"are free. {remedy}"
        )
    try:
        yield
    except MemoryError as error:
        raise LimitError(f"The memory ran out. {remedy}") from error


def release_freed_memory() -> None:
    """Hand freed memory back to the system. glibc keeps it otherwise, wherever it is fragmented."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)
