"""Limits, memory, the temporary file, progress and abandonment."""

import errno
import io
import subprocess
import sys
import tempfile
import threading
import tracemalloc
from concurrent.futures import CancelledError
from pathlib import Path

import av
import numpy as np
import pytest

from fusion_core import LimitError, load_audio
from fusion_core.runtime import pool
from tests.core.audio.files import encoded, replaced, written

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture(scope="module")
def long_clip():
    """Samples that take 24 MB once decoded, and their file."""
    samples = np.random.default_rng(0).integers(-30000, 30000, (2, 3_000_000), np.int16)
    return samples / np.float32(32768), written(samples, 48000)


def silence(format, minutes, **options):
    """A small file of long silence, made by repeating one 60 ms Opus packet."""
    file = io.BytesIO()
    with av.open(file, "w", format, container_options=options) as container:
        track = container.add_stream("libopus", 48000, {"frame_duration": "60"}, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.zeros((2, 9600), np.float32), "fltp", "stereo")
        frame.sample_rate = 48000
        model = track.encode(frame)[-1]
        for index in range(minutes * 1000):
            packet = av.Packet(bytes(model))
            packet.stream, packet.time_base, packet.duration = track, model.time_base, 2880
            packet.pts = packet.dts = index * 2880
            container.mux(packet)
    return file.getvalue()


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_the_limit_counts_every_channel_exactly(monkeypatch):
    data = encoded("flac", channels=2)
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "88200")
    assert load_audio(data).samples.size == 88200
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "88199")
    with pytest.raises(LimitError, match=r"shorter excerpt.*SPECFUSE_MAX_SAMPLES"):
        load_audio(data)


@pytest.mark.parametrize(
    "make",
    [
        lambda: silence("ogg", 10),
        lambda: silence("webm", 10, live="1"),
        lambda: encoded("opus", 4) + silence("ogg", 1) * 10,
        lambda: replaced(written(np.zeros(51_000_000, np.int16), format="FLAC"), 22, bytes(4)),
    ],
    ids=["stated length", "timestamps", "chain", "packets only"],
)
def test_long_silence_is_refused_before_it_is_kept(make, monkeypatch):
    data = make()
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "50e6")  # 200 MB

    def refuse():
        with pytest.raises(LimitError):
            load_audio(data)

    assert peak_bytes(refuse) < 20e6


def test_a_header_that_overstates_does_not_get_a_file_refused():
    data = replaced(encoded("flac"), 22, b"\xff" * 4)
    assert load_audio(data).duration == 1


def test_a_silent_opening_does_not_get_a_file_refused(monkeypatch):
    noise = np.random.default_rng(0).uniform(-1, 1, 100_000)
    data = written(np.concatenate([np.zeros(1_500_000), noise]), format="FLAC")
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "1600000")
    assert load_audio(data).samples.size == 1_600_000


def test_samples_are_never_held_twice(long_clip):
    samples, data = long_clip
    assert peak_bytes(lambda: load_audio(data)) < 1.4 * samples.nbytes
    assert peak_bytes(lambda: load_audio(data, on_disk=True)) < 0.6 * samples.nbytes


@linux_only
def test_the_temporary_file_has_no_name_and_goes_with_the_samples(long_clip, tmp_path, monkeypatch):
    def is_mapped():
        return str(tmp_path) in Path("/proc/self/maps").read_text()

    samples, data = long_clip
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    right = load_audio(data, on_disk=True).channel(1)
    assert np.array_equal(right, samples[1:])
    assert is_mapped() and not list(tmp_path.iterdir())
    del right
    assert not is_mapped()


def test_a_full_disk_is_a_message(long_clip, monkeypatch):
    class FullDisk(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", FullDisk)
    with pytest.raises(LimitError, match="No space left"):
        load_audio(long_clip[1], on_disk=True)


@linux_only
@pytest.mark.parametrize("loaded", ["psutil", "psutil, av"])  # or FFmpeg itself finds no room
def test_running_out_of_memory_is_a_message(loaded):
    script = f"""
import resource, sys, {loaded}
from fusion_core import LimitError, load_audio
cap = psutil.Process().memory_info().vms + 50_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    load_audio(sys.stdin.buffer)
except LimitError as error:
    print(error)
"""
    command, root = [sys.executable, "-c", script], Path(__file__).parents[3]
    run = subprocess.run(command, input=silence("ogg", 5), capture_output=True, cwd=root)
    assert run.stderr == b""
    assert b"not enough memory" in run.stdout


def test_progress_rises_to_one(long_clip):
    fractions = []
    load_audio(long_clip[1], progress=fractions.append)
    assert fractions == sorted(set(fractions))
    assert fractions[0] < 0.1 and fractions[-1] == 1
    assert max(np.diff(fractions)) < 0.1


@pytest.mark.parametrize("number", [errno.EPIPE, errno.ENOMEM])
def test_an_error_in_progress_is_the_callers_own(long_clip, number):
    error = OSError(number, "The terminal is gone")

    def fail(_):
        raise error

    with pytest.raises(OSError, match="terminal") as caught:
        load_audio(long_clip[1], progress=fail)
    assert caught.value is error


def test_an_abandoned_load_stops(long_clip):
    started, abandoned, cancelled = (threading.Event() for _ in range(3))

    def pause(_):
        started.set()
        abandoned.wait(5)

    def load():
        try:
            load_audio(long_clip[1], progress=pause)
        except CancelledError:
            cancelled.set()

    def give_up(_):
        if started.is_set():
            raise TimeoutError

    with pytest.raises(TimeoutError):
        pool.run(load, on_wait=give_up)
    abandoned.set()
    assert cancelled.wait(5)
