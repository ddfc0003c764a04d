"""Results that are the same for every visitor, such as a lesson's pictures."""

import pickle
from collections.abc import Callable, Hashable
from typing import TypeVar

from fusion_ui.computing.tasks import Task, results
from fusion_ui.parts.messages import Waiting
from fusion_ui.state import cache

Value = TypeVar("Value")


def computed_once(waiting: Waiting, function: Callable[..., Value], *arguments: Hashable) -> Value:
    """``function(*arguments)``, from the cache or the pool. Those who ask together share one call.

    Nobody may change the value, and it must not come from a visitor's own recording.
    """
    return results([shared_task(function, *arguments)], waiting, "Computing")[0]


def shared_task(function: Callable[..., Value], *arguments: Hashable) -> Task[Value]:
    """The task behind `computed_once`."""
    return Task(
        cache.EVERYONE,
        (function, arguments),
        lambda _: function(*arguments),
        lambda value: len(pickle.dumps(value)),
    )
