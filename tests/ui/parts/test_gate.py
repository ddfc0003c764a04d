import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from fusion_ui.parts.gate import one_at_a_time, standing_aside


def another_gets_in(seconds):
    entered = threading.Event()

    def enter():
        with one_at_a_time():
            entered.set()

    threading.Thread(target=enter).start()
    return entered.wait(seconds)


def test_a_run_keeps_others_out_except_while_it_waits():
    with one_at_a_time():
        with one_at_a_time():
            assert not another_gets_in(0.1)
        assert not another_gets_in(0.1)
        with standing_aside():
            assert another_gets_in(3)
        assert not another_gets_in(0.1)
    assert another_gets_in(3)


def test_a_run_that_is_cut_short_while_it_waits_leaves_the_gate_as_it_was():
    def run():
        with one_at_a_time(), standing_aside():
            raise InterruptedError

    with ThreadPoolExecutor(1) as thread, pytest.raises(InterruptedError):
        thread.submit(run).result()
    with one_at_a_time():
        assert not another_gets_in(0.1)
    assert another_gets_in(3)
