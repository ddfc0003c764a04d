"""Paths and file objects are alike, and neither can lead the decoder anywhere else."""

import io
import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import av
import numpy as np
import pytest

from fusion_core import AudioError, fuse, load_audio, load_result, save_result
from fusion_core.audio import ffmpeg
from tests.core.audio.files import encoded


class Trickle:
    """A stream that cannot seek, and gives less than it is asked for."""

    def __init__(self, data):
        self._file = io.BytesIO(data)

    def read(self, count):
        return self._file.read(min(count, 1000))


class WindowsPipe(io.FileIO):
    """One end of a real pipe. As on Windows, seeking succeeds and does nothing."""

    waiting = position = 0

    def seekable(self):
        return True

    def seek(self, offset, whence=os.SEEK_SET):
        self.position = self.waiting if whence == os.SEEK_END else offset
        return self.position

    def tell(self):
        return self.position


@contextmanager
def piped(write):
    """The reading end of a pipe, into which another thread calls ``write``."""
    reading, writing = os.pipe()

    def fill():
        with io.BufferedWriter(WindowsPipe(writing, "w")) as file:
            write(file)

    with ThreadPoolExecutor(1) as thread, io.BufferedReader(WindowsPipe(reading)) as file:
        thread.submit(fill)
        yield file


@pytest.mark.parametrize("waiting", [0, 4096])
def test_a_pipe_that_pretends_to_seek_is_read_whole(waiting):
    data = encoded("m4a")
    with piped(lambda file: file.write(data)) as pipe:
        pipe.raw.waiting = waiting
        np.testing.assert_array_equal(load_audio(pipe).samples, load_audio(data).samples)


def test_a_pipe_that_pretends_to_seek_is_written_whole():
    result = fuse(np.sin(np.arange(800)), 8000)
    with piped(lambda file: save_result(result, file)) as pipe:
        saved = load_result(io.BytesIO(pipe.read()))
    np.testing.assert_array_equal(saved.fused.power, result.fused.power)


@pytest.fixture
def listener():
    """A loopback address, and a list of the connections that it has had."""
    visits = []
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.02)
        done = threading.Event()

        def serve():
            while not done.is_set():
                with suppress(TimeoutError), server.accept()[0] as connection:
                    visits.append(connection)

        thread = threading.Thread(target=serve)
        thread.start()
        yield f"127.0.0.1:{server.getsockname()[1]}", visits
        done.set()
        thread.join()


def hls(target):
    return f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{target}\n#EXT-X-ENDLIST\n".encode()


def test_every_kind_of_source_gives_the_same_samples(tmp_path):
    data = encoded("m4a")  # its index is at the end, so it takes seeking
    path = tmp_path / "<b>'é'%03d.wav"
    path.write_bytes(data)
    upload = io.BytesIO(data)
    upload.name = "playlist.m3u8"
    upload.seek(100)
    for source in (path, str(path), bytearray(data), upload, Trickle(data)):
        np.testing.assert_array_equal(load_audio(source).samples, load_audio(data).samples)
    assert upload.tell() == 100


def test_unusable_sources_say_why(tmp_path):
    closed = io.BytesIO()
    closed.close()
    for source, message in [
        (tmp_path / "no\nsuch.wav", "There is no file"),
        (tmp_path, "is a folder"),
        ("nul\0.wav", "cannot be opened"),
        (io.StringIO("text"), "opened with 'rb'"),
        (None, "Pass a path"),
        (closed, "closed file"),
    ]:
        with pytest.raises(AudioError, match=message) as refusal:
            load_audio(source)
        assert "\n" not in str(refusal.value)


def test_a_forbidden_file_says_so(tmp_path, monkeypatch):
    def forbid(*_):
        raise PermissionError

    (tmp_path / "a.wav").touch()
    with monkeypatch.context() as patch, pytest.raises(AudioError, match="no permission"):
        patch.setattr(Path, "open", forbid)  # file modes do not stop root
        load_audio(tmp_path / "a.wav")


def test_a_read_error_is_not_taken_for_the_end(capfd):
    class FailingDisk(io.BytesIO):
        def read(self, count):
            if 40_000 < self.tell() < 70_000:
                raise OSError(5, "Input/output error")
            return super().read(count)

    with pytest.raises(AudioError, match="Input/output error"):
        load_audio(FailingDisk(encoded("au", 4)))
    assert capfd.readouterr().err == ""


@pytest.mark.skipif(os.name == "nt", reason="Windows forbids these names")
def test_an_address_is_only_a_file_name(tmp_path, monkeypatch, listener):
    address, visits = listener
    monkeypatch.chdir(tmp_path)
    Path("a.mp3").write_bytes(encoded("mp3"))
    for name in (f"http://{address}/a.mp3", "concat:a.mp3|a.mp3", "file:a.mp3"):
        with pytest.raises(AudioError, match="There is no file"):
            load_audio(name)
    Path("concat:a.mp3|a.mp3").write_bytes(encoded("wav", 4))
    assert load_audio("concat:a.mp3|a.mp3").duration == 4
    assert not visits


def test_the_playlists_below_would_work_on_an_unconfined_decoder(tmp_path, listener):
    address, visits = listener
    (tmp_path / "secret.mp3").write_bytes(encoded("mp3"))
    (tmp_path / "list").write_bytes(b"ffconcat version 1.0\nfile secret.mp3\n")
    with av.open(tmp_path / "list") as unconfined:
        assert next(unconfined.decode(audio=0)).samples
    with suppress(av.FFmpegError):
        playlist = io.BytesIO(hls(f"http://{address}/a.mp3"))
        av.open(playlist, format="hls", options={"protocol_whitelist": "http,tcp"})
    assert visits


@pytest.mark.parametrize("also_allowed", ["", ",hls,concat"], ids=["both guards", "protocols only"])
def test_playlists_reach_nothing(tmp_path, monkeypatch, listener, also_allowed):
    address, visits = listener
    monkeypatch.setattr(ffmpeg, "_DEMUXERS", ffmpeg._DEMUXERS + also_allowed)
    monkeypatch.chdir(tmp_path)
    Path("secret.mp3").write_bytes(encoded("mp3"))
    playlists = {
        "remote.m3u8": hls(f"http://{address}/a.mp3"),
        "local.m3u8": hls(tmp_path / "secret.mp3"),
        "list.ffconcat": b"ffconcat version 1.0\nfile secret.mp3\n",
        "manifest.mpd": (
            '<MPD profiles="urn:mpeg:dash:profile:isoff-on-demand:2011"><Period><AdaptationSet>'
            f'<Representation mimeType="audio/mp4"><BaseURL>http://{address}/a.mp4</BaseURL>'
            "</Representation></AdaptationSet></Period></MPD>"
        ).encode(),
        "session.sdp": (
            f"v=0\nc=IN IP4 127.0.0.1\nm=audio {address.split(':')[1]} RTP/AVP 0\n"
        ).encode(),
    }
    for name, text in playlists.items():
        Path(name).write_bytes(text)
        for source in (name, text):
            with pytest.raises(AudioError, match="not audio"):
                load_audio(source)
    assert not visits


def test_a_movie_cannot_borrow_samples_from_another_file(tmp_path, monkeypatch):
    def box(name, body):
        return (8 + len(body)).to_bytes(4, "big") + name + body

    data = encoded("m4a")
    (tmp_path / "clips").mkdir()
    monkeypatch.chdir(tmp_path / "clips")
    Path("secret.m4a").write_bytes(data)
    target = b"clips/secret.m4a"
    record = bytes(130) + b"\0\1\0\1" + bytes(16) + b"\0\2\0\x10" + target + b"\xff\xff\0\0"
    alias, own = box(b"alis", bytes(4) + record), box(b"url ", b"\0\0\0\1")
    movie = bytearray(data.replace(own, alias))
    for parent in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"):
        at = movie.rindex(parent) - 4
        size = int.from_bytes(movie[at : at + 4], "big") + len(alias) - len(own)
        movie[at : at + 4] = size.to_bytes(4, "big")
    path = Path("reference.mov").absolute()
    path.write_bytes(movie)
    with av.open(path, options={"enable_drefs": "1"}) as unconfined:
        assert next(unconfined.decode(audio=0)).samples
    with pytest.raises(AudioError):
        load_audio(path)
