"""Results that are the same for every visitor, such as a lesson's pictures."""

import pickle
import threading
from collections.abc import Callable, Hashable
from typing import TypeVar
from weakref import WeakValueDictionary

from fusion_core.runtime import pool
from fusion_ui.holdings import cache
from fusion_ui.parts.messages import Waiting

Value = TypeVar("Value")

_OWNER = "everyone"
_under_way: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()


def computed_once(waiting: Waiting, function: Callable[..., Value], *arguments: Hashable) -> Value:
    """``function(*arguments)``, from the cache or the pool. Those who ask together share one call.

    Nobody may change the value, and it must not come from a visitor's own recording.
    """
    key = function, arguments

    def unless_done_meanwhile() -> Value:
        with _under_way.setdefault(key, threading.Lock()):
            value: Value | None = cache.get(_OWNER, key)
            if value is None:
                value = function(*arguments)
                cache.put(_OWNER, key, value, len(pickle.dumps(value)))
            return value

    found: Value | None = cache.get(_OWNER, key)
    if found is not None:
        return found
    with waiting.during("Computing"):
        return pool.run(unless_done_meanwhile, on_wait=waiting.on_wait)
