"""The intake in front of Streamlit's own route, with senders that a browser cannot play."""

import asyncio
import errno
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
import streamlit as st
from starlette.applications import Starlette
from streamlit import runtime
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.web.server.starlette import starlette_routes

from fusion_ui.server import intake

CONTENT = bytes(range(256)) * 5000
FORM = [
    b'--b\r\nContent-Disposition: form-data; name="f"; file',
    b'name="a.wav"\r\n\r\n' + CONTENT,
    b"\r\n--b--\r\n",
]


class Server:
    def __init__(self):
        self.uploaded_file_mgr = files = MemoryUploadedFileManager("/_stcore/upload_file")
        self.sessions = {"tab"}
        self.app = intake.Intake(
            Starlette(routes=starlette_routes.create_upload_routes(self, files, ""))
        )

    def is_active_session(self, session):
        return session in self.sessions

    def receipt(self, file_id):
        return self.uploaded_file_mgr.get_files("tab", [file_id])[0].data

    def put(self, file_id, chunks=FORM, *, then=lambda: None):
        """Send a form of unstated length. Returns the status, and the chunks left unread."""
        unread, sent = list(chunks), []

        async def receive():
            if not unread:
                await asyncio.Event().wait()
            chunk = unread.pop(0)
            return {"type": "http.request", "body": chunk, "more_body": chunk != FORM[-1]}

        async def send(message):
            sent.append(message)

        async def exchange():
            headers = [(b"content-type", b"multipart/form-data; boundary=b")]
            path = f"/_stcore/upload_file/tab/{file_id}"
            await self.app(
                {"type": "http", "method": "PUT", "path": path, "headers": headers}, receive, send
            )
            then()
            await asyncio.sleep(0.01)

        with ThreadPoolExecutor() as thread:  # Playwright may have this one's event loop
            thread.submit(asyncio.run, exchange()).result()
        return SimpleNamespace(status=sent[0]["status"], unread=unread)


@pytest.fixture
def server(monkeypatch):
    server = Server()
    monkeypatch.setenv("SPECFUSE_MAX_UPLOAD_MB", "2")
    monkeypatch.setenv("SPECFUSE_MAX_PENDING_MB", "15")  # one upload at a time
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    monkeypatch.setattr(starlette_routes, "is_xsrf_enabled", lambda: False)
    return server


def has_room(server):
    return server.put("next").status == 204 and bool(server.receipt("next").upload)


def test_an_upload_holds_its_room_until_it_is_closed_or_dropped(server):
    server.put("first")
    upload = server.receipt("first").upload
    one, other = upload.open(), upload.open()
    assert (one.read(100_000), other.read(), one.read()) == (
        CONTENT[:100_000],
        CONTENT,
        CONTENT[100_000:],
    )
    assert (upload.name, upload.size) == ("a.wav", len(CONTENT))
    assert not has_room(server)
    upload.close()
    assert has_room(server)
    server.uploaded_file_mgr.remove_session_files("tab")
    assert has_room(server)


@pytest.mark.parametrize(
    ("chunks", "status"),
    [(FORM[:2], 408), ([*FORM[:2], CONTENT, CONTENT, FORM[2]], 413), ([b"?", FORM[2]], 400)],
    ids=["stalled", "too long", "no form"],
)
def test_a_failed_upload_gives_its_room_back(server, chunks, status, monkeypatch):
    monkeypatch.setattr(intake, "_STALL_SECONDS", 0.05)
    assert server.put("first", chunks).status == status
    assert has_room(server)


def test_a_full_disk_is_named_to_the_visitor(server, monkeypatch):
    def fail(**_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "TemporaryFile", fail)
        assert server.put("first").unread == []
    assert os.strerror(errno.ENOSPC) in server.receipt("first").refusal
    assert has_room(server)


def test_nothing_is_read_from_a_sender_without_a_session(server):
    server.sessions.clear()
    assert vars(server.put("first")) == {"status": 400, "unread": FORM}


def test_an_upload_that_outlasts_its_visitor_is_dropped(server, monkeypatch):
    monkeypatch.setattr(st, "get_option", {"server.disconnectedSessionTTL": 0}.get)
    server.put("first", then=server.sessions.clear)
    assert server.uploaded_file_mgr.get_files("tab", ["first"]) == []
