import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import pytest

from fusion_core.runtime import pool
from fusion_ui.computing.tasks import Task, results

PATIENCE = 30


def test_who_waits_for_a_visitor_that_gives_up_does_the_work_instead():
    started, other_waits = threading.Event(), threading.Event()

    def endless(_):
        started.set()
        for _ in range(PATIENCE * 100):
            pool.stop_if_abandoned()
            threading.Event().wait(0.01)

    def give_up(_):
        if other_waits.is_set():
            raise InterruptedError

    def ask(make, on_wait):
        waiting = MagicMock(on_wait=on_wait)
        return results([Task("a class", "a picture", make, len)], waiting, "Computing")

    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(ask, endless, give_up)
        assert started.wait(PATIENCE)
        assert ask(lambda _: "done", lambda _: other_waits.set()) == ["done"]
    with pytest.raises(InterruptedError):
        first.result()
