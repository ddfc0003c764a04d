"""One cache for all visitors, bounded in bytes.

An entry has an owner: a visitor, who alone sees it, or `EVERYONE`.
"""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

from fusion_core import current_limits

EVERYONE = "everyone"  # owns what comes from no visitor's recording: samples and lessons

_BYTES_PER_ENTRY = 2000  # its key, and the objects around its arrays

_entries: OrderedDict[tuple[str, Hashable], tuple[Any, int]] = OrderedDict()
_held_bytes = 0
_lock = threading.Lock()


def capacity() -> int:
    """The most bytes that are kept."""
    return current_limits().max_cache_mb * 1_000_000


def get(owner: str, key: Hashable) -> Any:
    """The value that ``owner`` stored, or None."""
    with _lock:
        if (entry := _entries.get((owner, key))) is None:
            return None
        _entries.move_to_end((owner, key))
        return entry[0]


def put(owner: str, key: Hashable, value: Any, n_bytes: int) -> None:
    """Store a value, making room by dropping those unused for longest."""
    global _held_bytes
    most = capacity()
    with _lock:
        _drop((owner, key))
        _entries[owner, key] = value, n_bytes + _BYTES_PER_ENTRY
        _held_bytes += n_bytes + _BYTES_PER_ENTRY
        while _held_bytes > most:
            _drop(next(iter(_entries)))


def forget(owner: str) -> None:
    """Drop all that ``owner`` stored."""
    with _lock:
        for key in [key for key in _entries if key[0] == owner]:
            _drop(key)


def _drop(key: tuple[str, Hashable]) -> None:
    global _held_bytes
    _held_bytes -= _entries.pop(key, (None, 0))[1]
