"""The route for uploads, with senders that a browser cannot play."""

import errno
import os
import tempfile
import time
from contextlib import closing
from http.client import HTTPConnection

import pytest

from fusion_ui.server import routes, uploads
from fusion_ui.server.access import SECRET_HEADER
from fusion_ui.state.notice import Notice
from tests.ui.server.serving import Tab, serving

CONTENT = bytes(range(256)) * 5000


@pytest.fixture(scope="module")
def url():
    with serving(uploads.ROUTES) as url:
        yield url


@pytest.fixture
def tab(url, monkeypatch):
    monkeypatch.setenv("SPECFUSE_MAX_UPLOAD_MB", "2")
    monkeypatch.setenv("SPECFUSE_MAX_PENDING_MB", "15")  # one upload at a time
    with Tab(url) as tab:
        yield tab


def send(tab, name="a.wav", batch=1, data=CONTENT):
    return tab.post(f"uploads/{batch}", params={"name": name}, data=data)


def begin(tab, length):
    """An upload of which all but the last byte is sent."""
    connection = HTTPConnection(tab.url.split("/")[2], timeout=60)
    headers = {SECRET_HEADER: tab.secret, "content-length": length}
    connection.request("POST", "/uploads/1?name=slow.wav", bytes(length - 1), headers)
    return closing(connection)


def has_room(url):
    with Tab(url) as other:
        return send(other).ok


def test_an_upload_holds_its_room_until_it_is_read_or_erased(tab, url):
    queue = tab.visitor.upload_queue
    send(tab)
    queue.finish_batches(1)
    (upload,) = queue.unread
    one, other = upload.open(), upload.open()
    assert (one.read(100_000), other.read(), one.read()) == (
        CONTENT[:100_000],
        CONTENT,
        CONTENT[100_000:],
    )
    assert (upload.name, upload.size) == ("a.wav", len(CONTENT))
    assert "SPECFUSE_MAX_PENDING_MB" in send(tab, batch=2).json()["error"]
    queue.discard(upload)
    assert send(tab, batch=2).ok
    assert not has_room(url)
    tab.leave()
    assert has_room(url)


def test_a_batch_is_read_only_when_it_is_finished_and_only_once(tab, monkeypatch):
    monkeypatch.delenv("SPECFUSE_MAX_PENDING_MB")
    queue, failure = tab.visitor.upload_queue, Notice("It failed.", "c.wav")
    for name, batch in [("call 10.wav", 1), ("Call 2.wav", 1), ("a.wav", 2)]:
        send(tab, name, batch, b"")
    assert not queue.has_work
    for _ in range(2):
        queue.finish_batches(1, [(1, failure)])
    assert [each.name for each in queue.unread] == ["Call 2.wav", "call 10.wav"]
    send(tab, "cancelled.wav", 1)
    queue.finish_batches(2, [(1, failure)])
    assert ([each.name for each in queue.unread[2:]], queue.notices) == (["a.wav"], [failure])


def test_a_stalled_upload_gives_its_room_back(tab, url, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(routes, "_STALL_SECONDS", 0.05)
        with begin(tab, 100) as connection:
            assert connection.getresponse().status == 408
    assert has_room(url)


def test_a_file_past_the_limit_is_refused_whether_or_not_its_length_is_stated(tab, url):
    assert "SPECFUSE_MAX_UPLOAD_MB" in send(tab, data=2 * CONTENT).json()["error"]
    assert send(tab, data=iter([CONTENT, CONTENT])).status_code == 413
    assert has_room(url)


def test_a_full_disk_is_named_to_the_visitor(tab, url, monkeypatch):
    def fail(**_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "TemporaryFile", fail)
        assert os.strerror(errno.ENOSPC) in send(tab).json()["error"]
    assert has_room(url)


def test_an_upload_that_outlasts_its_visitor_is_dropped(tab, url):
    with begin(tab, 100) as connection:
        while not uploads._quota._charges:  # until the route has admitted it
            time.sleep(0.01)
        tab.leave()
        connection.send(b"\0")
        assert connection.getresponse().status == 403
    assert has_room(url)
