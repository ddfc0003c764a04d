import threading

import pytest

from fusion_ui.computing import prefetch
from fusion_ui.computing.tasks import Task
from fusion_ui.state import cache
from fusion_ui.state.visitor import Visitor


def wait_for_the_worker():
    """It takes one task at a time, so it has cleaned up after the last when it begins the next."""
    has_begun = threading.Event()
    prefetch.schedule("next", [Task("next", "tile", lambda _: has_begun.set(), lambda _: 0)])
    assert has_begun.wait(60)
    cache.forget("next")


@pytest.mark.parametrize("leaves", [False, True])
def test_a_result_is_kept_unless_its_visitor_left_while_it_was_made(leaves):
    visitor, has_begun, may_end = Visitor(), threading.Event(), threading.Event()

    def make(_progress):
        has_begun.set()
        may_end.wait(60)
        return "a picture of their audio"

    task = Task(visitor.id, "tile", make, len)
    prefetch.schedule(visitor.id, [task])
    assert has_begun.wait(60)
    if leaves:
        visitor.erase()
    may_end.set()
    wait_for_the_worker()
    assert (task.cached() is None) == leaves
