"""One cache for all visitors, bounded in bytes. Each visitor sees only their own entries."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

from fusion_core import current_limits

_entries: OrderedDict[tuple[str, Hashable], tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def capacity() -> int:
    """The most bytes that are kept."""
    return current_limits().max_cache_mb * 1_000_000


def get(owner: str, key: Hashable) -> Any:
    """The value that ``owner`` stored, or None."""
    with _lock:
        if (owner, key) not in _entries:
            return None
        _entries.move_to_end((owner, key))
        return _entries[owner, key][0]


def put(owner: str, key: Hashable, value: Any, n_bytes: int) -> None:
    """Store a value, making room by dropping those unused for longest."""
    with _lock:
        _entries[owner, key] = value, n_bytes
        excess = sum(size for _, size in _entries.values()) - capacity()
        while excess > 0:
            excess -= _entries.popitem(last=False)[1][1]


def forget(owner: str) -> None:
    """Drop all that ``owner`` stored."""
    with _lock:
        for key in [key for key in _entries if key[0] == owner]:
            del _entries[key]
