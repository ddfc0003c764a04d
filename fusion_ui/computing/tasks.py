"""Getting results from the cache or the pool. Visitors who ask for the same share one call."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from fusion_core.runtime import pool
from fusion_core.solver.tiling import Progress
from fusion_ui.parts.messages import Waiting
from fusion_ui.state import cache

Value = TypeVar("Value")

_POLL_SECONDS = 0.1

_under_way: dict[tuple[str, Hashable], threading.Event] = {}  # each is set when its claim ends
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Task(Generic[Value]):
    """A result that can be cached. Nobody may change it.

    Attributes:
        owner: Who may see it, as in `cache`.
        key: Equal for all of that owner's tasks with the same result.
        make: Computes it, and reports the share that is done.
        size: The bytes that it holds.
    """

    owner: str
    key: Hashable
    make: Callable[[Progress], Value]
    size: Callable[[Value], int]

    def cached(self) -> Value | None:
        """The result, if it is in the cache."""
        found: Value | None = cache.get(self.owner, self.key)
        return found

    def result(self, progress: Progress = lambda _: None) -> Value:
        """The result, from the cache or else computed on this thread."""
        if (value := self.cached()) is None:
            value = self.make(progress)
            cache.put(self.owner, self.key, value, self.size(value))
        return value


def results(tasks: Sequence[Task[Value]], waiting: Waiting, label: str) -> list[Value]:
    """Each task's result. Progress shows under ``label``."""
    found = {task: value for task in tasks if (value := task.cached()) is not None}
    n_missing = len(set(tasks)) - len(found)
    shares: dict[Task[Value], float] = {}

    def record(task: Task[Value], share: float) -> None:
        shares[task] = share
        waiting.record(sum(shares.copy().values()) / n_missing)

    def run(task: Task[Value]) -> Value:
        return task.result(partial(record, task))

    def take(task: Task[Value], value: Value) -> None:
        found[task] = value
        record(task, 1.0)
        waiting.on_wait(0)

    # More than one pass is needed only if another visitor gives up a task that they had claimed.
    while missing := [task for task in tasks if task not in found]:
        with waiting.during(label):
            with (
                _claimed(missing) as (own, others),
                closing(pool.ordered_map(run, own, on_wait=waiting.on_wait)) as values,
            ):
                for task, value in zip(own, values, strict=True):
                    take(task, value)
            # On this thread, since a class that waited in the pool would fill it.
            for task, ended in others.items():
                while not ended.wait(_POLL_SECONDS):
                    waiting.on_wait(0)
                if (shared := task.cached()) is not None:
                    take(task, shared)
    return [found[task] for task in tasks]


def run_unless_under_way(task: Task[Value]) -> None:
    """Bring a result into the cache, on this thread. Whoever asks for it meanwhile waits."""
    with _claimed([task]) as (own, _):
        if own:
            task.result()


def timed(work: Callable[[], Value]) -> tuple[Value, float]:
    """What ``work`` returns, and the processor seconds that it took on this thread."""
    started = time.thread_time()
    return work(), time.thread_time() - started


@contextmanager
def _claimed(
    tasks: Sequence[Task[Value]],
) -> Iterator[tuple[list[Task[Value]], dict[Task[Value], threading.Event]]]:
    """The tasks that are now the caller's to run, and the end of each other one's claim."""
    ended = threading.Event()
    with _lock:
        claims = {task: _under_way.setdefault((task.owner, task.key), ended) for task in tasks}
    own = [task for task, claim in claims.items() if claim is ended]
    try:
        yield own, {task: claim for task, claim in claims.items() if claim is not ended}
    finally:
        with _lock:
            for task in own:
                _under_way.pop((task.owner, task.key), None)
        ended.set()
