"""`streamlit run app.py` on a desktop, and what becomes of uploads there."""

import os
import re
import struct
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from benchmarks.server import free_port, serving, upload, visit
from fusion_ui.server.access import SECRET_HEADER
from tests.browser.actions import as_file, loudest_hertz
from tests.sounds import tone, wav

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

ROOT = Path(__file__).parents[2]
MB = 2**20
# Stands in for the network: whatever the server aims at another host is noted, and stopped.
NO_NETWORK = """
import os, sys

def stop(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    with open(os.path.expanduser("~/contacted"), "a") as log:
        print(host, file=log)
    raise OSError("There is no network.")

sys.addaudithook(stop)
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / ".cursor").mkdir()  # Streamlit advertises to those who have such an editor
    (home / "tmp").mkdir()
    (home / "contacted").touch()
    (home / "sitecustomize.py").write_text(NO_NETWORK)
    (home / "browser").write_text('#!/bin/sh\necho "$1" > ~/opened\n')
    (home / "browser").chmod(0o755)
    return home


@pytest.fixture(scope="module")
def desktop(browser, home):
    port = free_port()
    environment = {
        "PYTHONPATH": str(home),
        "HOME": str(home),
        "TMPDIR": str(home / "tmp"),
        "DISPLAY": ":0",
        "BROWSER": str(home / "browser"),
        "STREAMLIT_SERVER_PORT": str(port),
        "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1",
        "SPECFUSE_MAX_PENDING_MB": "25",
    }
    command = [sys.executable, "-m", "streamlit", "run", "app.py"]
    with serving(command, port, cwd=ROOT, env=os.environ | environment) as server:
        yield server


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def padded_wav(path, freq, megabytes):
    """A large file that is quick to decode: a tone, and a chunk of nothing."""
    sound, padding = wav(tone(freq)), megabytes * MB
    with path.open("wb") as file:
        file.write(b"RIFF" + struct.pack("<I", len(sound) + padding) + sound[8:])
        file.write(b"JUNK" + struct.pack("<I", padding))
        file.truncate(file.tell() + padding)
    return path


def peak_memory(server):
    status = Path(f"/proc/{server.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024


def temporary_files(server, home):
    """Those that the server has open or mapped. They have no name in the folder."""
    process = Path(f"/proc/{server.pid}")
    held = [os.path.realpath(link) for link in (process / "fd").iterdir()]
    held += (process / "maps").read_text().splitlines()
    return [each for each in held if str(home / "tmp") in each]


def begin_upload(like, length):
    """Send the headers of another upload from the page that made the request `like`."""
    connection = HTTPConnection(like.url.split("/")[2], timeout=30)
    connection.putrequest("POST", "/api/uploads/99?name=slow.wav")
    connection.putheader(SECRET_HEADER, like.header_value(SECRET_HEADER))
    connection.putheader("content-length", length)
    connection.endheaders()
    return closing(connection)


def test_a_visit_from_its_start_to_the_erasing_of_its_uploads(page, desktop, home, tmp_path):
    visit(page, desktop.url)
    assert (home / "opened").read_text().strip() == f"http://localhost:{desktop.port}"
    expect(page.get_by_text("Streamlit")).to_have_count(0)

    with page.expect_request(lambda request: "/api/uploads/" in request.url) as first:
        upload(page, as_file(tone(300)))
    with begin_upload(first.value, 2002 * MB) as connection:
        assert connection.getresponse().status == 413

    # Beside a slow upload there is no room, and there is again once that is broken off.
    with begin_upload(first.value, 20 * MB) as connection:
        connection.send(bytes(2 * MB))
        assert eventually(lambda: temporary_files(desktop, home))
        page.set_input_files("input[type=file]", padded_wav(tmp_path / "grüße; 1.wav", 400, 12))
        expect(page.get_by_role("alert")).to_contain_text("SPECFUSE_MAX_PENDING_MB")
        expect(page.locator(".st-key-notices")).to_contain_text("grüße; 1.wav")
    assert eventually(lambda: not temporary_files(desktop, home))

    # Past Streamlit's own limit of 200 MB. Streamlit would also hold it in memory, twice.
    before = peak_memory(desktop)
    upload(page, padded_wav(tmp_path / "large.wav", 700, 210))
    assert loudest_hertz(page) == pytest.approx(700, abs=15)
    assert peak_memory(desktop) - before < 100 * MB
    assert not temporary_files(desktop, home)

    upload(page, as_file(tone(500, 300)))  # long enough to be decoded to the disk
    page.get_by_role("button", name="Play").click()
    assert temporary_files(desktop, home)
    page.close()
    assert eventually(lambda: not temporary_files(desktop, home))
    assert not [path for path in (home / "tmp").rglob("*") if path.is_file()]
    assert (home / "contacted").read_text() == ""


def test_a_foreign_page_is_refused_without_asking_another_host(desktop, home):
    address = f"ws://127.0.0.1:{desktop.port}/_stcore/stream"
    with pytest.raises(InvalidStatus, match="403"):
        connect(address, origin="https://elsewhere.invalid", proxy=None)
    assert (home / "contacted").read_text() == ""
