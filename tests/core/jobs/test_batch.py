import os
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest
from distributed import Client

import fusion_core as fc
from benchmarks.server import free_port, serving
from fusion_core.cli import main
from tests.sounds import busy, wav

SPECFUSE = [sys.executable, "-m", "fusion_core"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(folder, names, seconds=0.3):
    for seed, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(wav(busy(seconds, seed=seed)))


def results(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*.npz"))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_a_folder_is_mirrored_and_a_bad_file_stops_nothing(folder, capsys):
    write(folder, ["in/a.wav", "in/a.flac", "in/deep/er/'鳥' $x.wav", "in/.hidden/c.wav"])
    (folder / "in/notes.txt").write_text("beside the recordings")
    (folder / "in/bad.wav").write_text("not audio")
    (folder / "in/deep/loop").symlink_to(folder / "in")
    assert main(["batch", "in", "-o", "out"]) == 1
    assert results(folder / "out") == ["a.flac.npz", "a.wav.npz", "deep/er/'鳥' $x.wav.npz"]
    printed = capsys.readouterr()
    assert printed.out == "3 fused, 0 already done, 1 failed\n"
    assert "failed" in printed.err
    assert "bad.wav" in printed.err


def test_several_inputs_keep_their_names_and_never_overwrite_each_other(folder, capsys):
    write(folder, ["train/a.wav", "test/a.wav", "x/b.wav", "y/b.wav"])
    assert main(["batch", "train", "test", "x/b.wav", "y/b.wav", "gone.wav", "-o", "out"]) == 1
    assert results(folder / "out") == ["b.wav.npz", "test/a.wav.npz", "train/a.wav.npz"]
    printed = capsys.readouterr()
    assert "2 failed" in printed.out
    assert "would replace" in printed.err


def test_a_rerun_does_only_what_changed(folder, capsys):
    def rerun(*flags):
        assert main(["batch", "in", "-o", "in/out", *flags]) == 0
        return capsys.readouterr().out[:23]

    write(folder, ["in/a.wav", "in/b.wav", "in/c.wav"])
    assert rerun() == "3 fused, 0 already done"
    assert rerun() == "0 fused, 3 already done"
    write(folder, ["in/a.wav"], 0.4)
    (folder / "in/out/b.wav.npz").unlink()
    assert rerun() == "2 fused, 1 already done"
    assert rerun("--eta", "2") == "3 fused, 0 already done"


def test_a_killed_run_leaves_no_half_result_and_is_finished_by_the_next(folder):
    write(folder, [f"in/{number}.wav" for number in range(6)], 15)
    out = folder / "out"
    with subprocess.Popen([*SPECFUSE, "batch", "in", "-o", "out"]) as run:
        wait_until(lambda: results(out) and any(out.glob(".*.part")))
        run.kill()
    assert 0 < len(results(out)) < 6
    assert all(fc.load_result(out / name).fused.times[-1] > 15 for name in results(out))
    assert main(["batch", "in", "-o", "out"]) == 0
    assert len(results(out)) == 6
    assert not any(out.glob(".*.part"))


def test_a_cluster_that_loses_a_worker_gives_the_local_results(folder):
    write(folder, [f"in/{number}.wav" for number in range(12)], 8)
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address = f"tcp://127.0.0.1:{port}"
    local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local_only]
    with ExitStack() as stack:
        scheduler = [*dask, "scheduler", "--port", str(port), *local_only]
        stack.enter_context(serving(scheduler, port, stderr=subprocess.DEVNULL))
        workers = []
        for name in "01":
            process = subprocess.Popen([*worker, "--name", name], stderr=subprocess.DEVNULL)
            workers.append(stack.enter_context(process))
            stack.callback(process.kill)
        client = stack.enter_context(Client(address))
        client.wait_for_workers(2, timeout=120)
        command = [*SPECFUSE, "batch", "in", "-o", "far", "--scheduler", address]
        run = stack.enter_context(subprocess.Popen(command))
        stack.callback(run.kill)
        wait_until(lambda: len(list(folder.glob("far/.*.part"))) == 2)  # both are writing
        workers[0].kill()
        assert len(results(folder / "far")) < 12
        assert run.wait(180) == 0
        assert client.scheduler_info()["n_workers"] == 1

    assert main(["batch", "in", "-o", "near"]) == 0
    assert results(folder / "far") == results(folder / "near")
    for name in results(folder / "near"):
        far, near = (fc.load_result(folder / side / name) for side in ("far", "near"))
        assert np.array_equal(far.fused.power, near.fused.power)
    assert not any(folder.glob("far/.*.part"))


@pytest.mark.skipif(sys.platform == "win32", reason="it makes a pipe and links")
def test_pipes_are_passed_over_links_followed_and_warnings_remembered(folder, capsys):
    write(folder, ["in/a/x.wav"])
    (folder / "in/cut.wav").write_bytes(wav(busy())[:9000])
    (folder / "in/0link").symlink_to("a")
    os.mkfifo(folder / "in/pipe.wav")
    for flags, summary in [([], "3 fused"), (["--colors", "grey"], "3 already done")]:
        assert main(["batch", "in", "-o", "out", *flags]) == 0
        printed = capsys.readouterr()
        assert summary in printed.out
        assert "cut short" in printed.err
    assert results(folder / "out") == ["0link/x.wav.npz", "a/x.wav.npz", "cut.wav.npz"]
    assert main(["batch", "in", "-o", "in/cut.wav"]) == 1
    assert "cannot be the output folder" in capsys.readouterr().err
