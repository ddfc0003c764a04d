"""The one bounded thread pool that all heavy work goes through.

A job has at most one task per core in the pool at a time, so jobs take turns. The pool has more
threads than that, so even a job whose every task is slow leaves threads for the others.
Work that nobody waits for yet runs only while the pool is idle, and gives way to any task.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import cache
from itertools import islice
from typing import TypeVar

from fusion_core.runtime.limits import number_from_environment

Item = TypeVar("Item")
Value = TypeVar("Value")

_POLL_SECONDS = 0.1
_THREADS_PER_CORE = 3
_IDLE_AFTER_SECONDS = 0.3  # the pictures of the last task have been drawn and sent by then
_this_thread = threading.local()
_queue_lock = threading.Lock()
_queue: list[threading.Event] = []  # one entry per task not yet started, naming its job
_unfinished = 0  # tasks queued or running
_last_finish = 0.0
_giving_way: set[threading.Event] = set()  # one entry per call of `run_while_idle`


@cache
def worker_count() -> int:
    """``SPECFUSE_WORKERS``, or the number of cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return number_from_environment("workers", cores or 1)


def ordered_map(
    task: Callable[[Item], Value],
    items: Iterable[Item],
    *,
    on_wait: Callable[[int], None] | None = None,
) -> Generator[Value, None, None]:
    """Yield ``task(item)`` for each item, in order, computed on the pool.

    ``on_wait`` is called on the caller's thread about ten times a second while it waits, with
    the number of other jobs ahead in the queue. Closing the generator, or an exception from
    ``on_wait``, abandons the job. Called from a task, this runs on that task's own thread.
    """
    if hasattr(_this_thread, "abandoned"):
        for item in items:
            stop_if_abandoned()
            yield task(item)
        return

    abandoned = threading.Event()
    remaining = iter(items)
    pending: deque[Future[Value]] = deque()
    try:
        pending.extend(_submit(task, item, abandoned) for item in islice(remaining, worker_count()))
        while pending:
            while not wait([pending[0]], _POLL_SECONDS).done:
                if on_wait:
                    on_wait(_jobs_ahead(abandoned))
            value = pending.popleft().result()
            pending.extend(_submit(task, item, abandoned) for item in islice(remaining, 1))
            yield value
    finally:
        abandoned.set()


def run(task: Callable[[], Value], *, on_wait: Callable[[int], None] | None = None) -> Value:
    """Run one task on the pool and return its value."""
    with closing(ordered_map(lambda _: task(), [None], on_wait=on_wait)) as values:
        return next(values)


def wait_until_idle() -> None:
    """Return once the pool has had no task for a moment."""
    while _unfinished or time.monotonic() < _last_finish + _IDLE_AFTER_SECONDS:
        time.sleep(_POLL_SECONDS)


def note_other_work() -> None:
    """Count this moment as busy, for work that is waited for but runs outside the pool."""
    global _last_finish
    with _queue_lock:
        _last_finish = time.monotonic()
        for idle_work in _giving_way:
            idle_work.set()


def run_while_idle(task: Callable[[], object]) -> bool:
    """Run a task on this thread, but abandon it as soon as the pool has one.

    Returns:
        Whether it ran to its end.
    """
    abandoned = threading.Event()
    with _queue_lock:
        if _unfinished:
            return False
        _giving_way.add(abandoned)
    _this_thread.abandoned = abandoned
    try:
        task()
    except CancelledError:
        return False
    finally:
        del _this_thread.abandoned
        with _queue_lock:
            _giving_way.remove(abandoned)
    return True


def stop_if_abandoned() -> None:
    """End the current task if nobody waits for it any more. Long tasks call this often."""
    if hasattr(_this_thread, "abandoned") and _this_thread.abandoned.is_set():
        raise CancelledError


@cache
def _executor() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_THREADS_PER_CORE * worker_count(), thread_name_prefix="fusion")


def _submit(task: Callable[[Item], Value], item: Item, abandoned: threading.Event) -> Future[Value]:
    global _unfinished

    def work() -> Value:
        global _unfinished, _last_finish
        with _queue_lock:
            _queue.remove(abandoned)
        _this_thread.abandoned = abandoned
        try:
            stop_if_abandoned()
            return task(item)
        finally:
            with _queue_lock:
                _unfinished, _last_finish = _unfinished - 1, time.monotonic()

    with _queue_lock:
        _queue.append(abandoned)
        _unfinished += 1
        for idle_work in _giving_way:
            idle_work.set()
        return _executor().submit(work)


def _jobs_ahead(job: threading.Event) -> int:
    with _queue_lock:
        ahead = _queue[: _queue.index(job)] if job in _queue else []
    return len({other for other in ahead if not other.is_set()})


def _start_afresh() -> None:
    """A forked child inherits the pool's books but none of its threads."""
    global _queue_lock, _unfinished
    _queue_lock, _unfinished = threading.Lock(), 0
    _queue.clear()
    _giving_way.clear()
    _executor.cache_clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
