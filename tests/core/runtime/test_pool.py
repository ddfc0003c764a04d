import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

from fusion_core.runtime import pool

PATIENCE = 30


def test_results_keep_their_order_and_nesting_does_not_deadlock():
    sums = pool.ordered_map(lambda n: sum(pool.ordered_map(abs, range(n))), range(40))
    assert list(sums) == [n * (n - 1) // 2 for n in range(40)]


def test_a_job_of_endless_tasks_leaves_room_for_others():
    started, release = threading.Semaphore(0), threading.Event()

    def endless(_):
        started.release()
        return release.wait(PATIENCE)

    with ThreadPoolExecutor(1) as visitor:
        hog = visitor.submit(lambda: list(pool.ordered_map(endless, range(100))))
        assert all(started.acquire(timeout=PATIENCE) for _ in range(pool.worker_count()))
        assert pool.run(lambda: "served") == "served"
        assert not hog.done()
        release.set()
        assert all(hog.result())


def test_the_pool_is_bounded_and_tells_those_who_wait():
    release, told, threads = threading.Event(), [], set()
    n_jobs = 3 * pool.worker_count() + 3

    def task():
        threads.add(threading.get_ident())
        release.wait(PATIENCE)

    def on_wait(ahead):
        told.append(ahead)
        if ahead == 2:
            release.set()

    with ThreadPoolExecutor(n_jobs) as visitors:
        list(visitors.map(lambda _: pool.run(task, on_wait=on_wait), range(n_jobs)))
    assert 2 in told
    assert len(threads) == n_jobs - 3


def test_giving_up_stops_the_running_task():
    started, stopped = threading.Event(), threading.Event()

    def task():
        started.set()
        try:
            for _ in range(PATIENCE * 100):
                pool.stop_if_abandoned()
                stopped.wait(0.01)
        except CancelledError:
            stopped.set()

    def give_up(_):
        if started.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pool.run(task, on_wait=give_up)
    assert stopped.wait(PATIENCE)


def test_idle_work_gives_way_to_a_task_and_waits_for_its_end():
    started, release = threading.Event(), threading.Event()

    def endless():
        started.set()
        for _ in range(PATIENCE * 100):
            pool.stop_if_abandoned()
            release.wait(0.01)

    pool.wait_until_idle()
    with ThreadPoolExecutor(2) as threads:
        idle_work = threads.submit(pool.run_while_idle, endless)
        assert started.wait(PATIENCE)
        real_work = threads.submit(pool.run, lambda: release.wait(PATIENCE))
        assert idle_work.result() is False
        assert pool.run_while_idle(pytest.fail) is False
        release.set()
        assert real_work.result()
    assert pool.run_while_idle(list) is True
