"""A batch on a real Dask cluster, whose workers start as the manual says."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from distributed import Client
from distributed.system import MEMORY_LIMIT

import fusion_core as fc
from benchmarks.server import free_port, serving
from fusion_core.cli import main
from fusion_core.jobs.cluster import WORKER_FLAGS
from tests.core.jobs.test_batch import SPECFUSE, results, wait_until, write
from tests.sounds import busy, wav

MANUAL = (Path(__file__).parents[3] / "docs/command.md").read_text("utf-8")
DOCUMENTED_FLAGS = re.search(r"^dask worker \S+ ([^#\n]*)", MANUAL, re.M)[1].split()
DASK = [sys.executable, "-m", "dask"]
LOCAL_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack, **environment):
        self._stack, port = stack, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        command = [*DASK, "scheduler", "--port", str(port), *LOCAL_ONLY]
        quietly = {"stderr": subprocess.DEVNULL, "env": os.environ | environment}
        stack.enter_context(serving(command, port, **quietly))
        self.client = stack.enter_context(Client(self.address))

    def start_worker(self, flags):
        command = [*DASK, "worker", self.address, *flags, *LOCAL_ONLY]
        nanny = self._stack.enter_context(psutil.Popen(command, stderr=subprocess.DEVNULL))
        self._stack.callback(kill_with_children, nanny)
        return nanny

    def start_batch(self, output):
        command = [*SPECFUSE, "batch", "in", "-o", output, "--scheduler", self.address]
        run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        self._stack.enter_context(run)
        self._stack.callback(run.kill)
        return run


def kill_with_children(parent):
    with suppress(psutil.NoSuchProcess):
        for process in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


@pytest.fixture
def stack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ExitStack() as stack:
        yield stack


@pytest.mark.long
def test_a_batch_waits_aloud_for_workers_and_survives_losing_one(stack, tmp_path):
    write(tmp_path, [f"in/{number}.wav" for number in range(8)], 8)
    cluster = Cluster(stack)
    run = cluster.start_batch("far")
    assert f"dask worker {cluster.address} {' '.join(DOCUMENTED_FLAGS)}\n" in run.stderr.readline()

    first = cluster.start_worker(DOCUMENTED_FLAGS)
    wait_until(lambda: any(tmp_path.glob("far/.*.part")))
    (worker,) = cluster.client.scheduler_info()["workers"].values()
    kill_with_children(first)
    assert worker["memory_limit"] > 0.8 * MEMORY_LIMIT
    assert len(results(tmp_path / "far")) < 8
    cluster.start_worker(DOCUMENTED_FLAGS)
    assert run.wait(180) == 0

    assert main(["batch", "in", "-o", "near"]) == 0
    assert results(tmp_path / "far") == results(tmp_path / "near")
    for name in results(tmp_path / "near"):
        far, near = (fc.load_result(tmp_path / side / name) for side in ("far", "near"))
        assert np.array_equal(far.fused.power, near.fused.power)
    assert not any(tmp_path.glob("far/.*.part"))

    # The same workers measure a study.
    Path("all.csv").write_text("file,start,end\n1.wav,0.4,0.5\n0.wav,0.2,0.3\n")
    study = ["measure", "in", "all.csv", "-o"]
    assert main([*study, "far.csv", "--scheduler", cluster.address]) == 0
    assert main([*study, "near.csv"]) == 0
    assert Path("far.csv").read_text() == Path("near.csv").read_text()
    assert [mark.file for mark in fc.load_annotations("far.csv")] == ["0.wav", "1.wav"]


@pytest.mark.long
def test_a_file_that_is_too_large_for_the_workers_is_told_so(stack, tmp_path):
    (tmp_path / "in").mkdir()
    with (tmp_path / "in/long.wav").open("wb") as file:
        file.write(wav(busy()))
        file.truncate(600_000_000)
    cluster = Cluster(stack, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")  # not four deaths
    cluster.start_worker(["--nthreads", "1", "--memory-limit", "400MB"])
    run = cluster.start_batch("far")
    printed = run.communicate(timeout=180)[1]
    assert run.returncode == 1
    assert "lack of memory" in printed and WORKER_FLAGS in printed
    assert "again" not in printed
