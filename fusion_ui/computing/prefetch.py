"""Computing what a visitor may ask for next, while nobody waits for anything.

Each visitor's list of tasks refers to their audio. It is stored in the cache as their own entry,
so that it is erased with the rest of their data.
"""

import logging
import threading
from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import Any

from fusion_core import FusionError
from fusion_core.runtime import pool
from fusion_ui.computing.tasks import Task, run_unless_under_way
from fusion_ui.state import cache

_KEY = "prefetch"

_log = logging.getLogger(__name__)
_turns: deque[str] = deque()  # the visitors who have a list
_changed = threading.Condition()
_worker: threading.Thread | None = None


def schedule(visitor_id: str, tasks: Sequence[Task[Any]]) -> None:
    """Run these tasks in order when the pool is idle, in place of the visitor's earlier ones."""
    global _worker
    cache.put(visitor_id, _KEY, deque(task for task in tasks if task.cached() is None), 0)
    with _changed:
        if visitor_id not in _turns:
            _turns.append(visitor_id)
        if _worker is None:
            _worker = threading.Thread(target=_work, name="prefetch", daemon=True)
            _worker.start()
        _changed.notify()


def put_first(visitor_id: str, tasks: Sequence[Task[Any]]) -> None:
    """Run these tasks before the visitor's others."""
    keys, earlier = {task.key for task in tasks}, tuple(cache.get(visitor_id, _KEY) or ())
    schedule(visitor_id, [*tasks, *(task for task in earlier if task.key not in keys)])


def _work() -> None:
    while True:
        with _changed:
            _changed.wait_for(lambda: _turns)
        pool.wait_until_idle()
        with _changed:
            visitor_id = _turns.popleft()
        if _run_next(visitor_id):
            with _changed:
                if visitor_id not in _turns:
                    _turns.append(visitor_id)


def _run_next(visitor_id: str) -> bool:
    """Run the visitor's next task. Returns whether they have more."""
    tasks: deque[Task[Any]] | None = cache.get(visitor_id, _KEY)
    if not tasks:
        return False
    try:
        if pool.run_while_idle(partial(run_unless_under_way, tasks[0])):
            tasks.popleft()
    except FusionError:  # they are told if they do go there
        tasks.clear()
    except Exception:  # the thread must go on for the others
        _log.exception("A tile could not be prepared.")
        tasks.clear()
    if cache.get(visitor_id, _KEY) is None:
        cache.forget(visitor_id)  # they left meanwhile, and this result must not outlast them
    return bool(tasks)
