"""The real app on loopback, and Chromium to drive it. The browser tests use these too."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

_ROOT = Path(__file__).parents[1]
_QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
]
_IS_SETTLED = """() => document.querySelector('[data-test-script-state=notRunning]')
    && !document.querySelector('.sf-viewer[aria-busy=true]')"""
# The second is Streamlit's uploader, in an earlier commit that a benchmark is run against.
_HAS_TAKEN_FILES = """() => !document.querySelector(
    '.sf-uploader[aria-busy=true], [data-testid=stFileChip]')"""


@dataclass(frozen=True)
class Server:
    """A running process that listens on a loopback port."""

    port: int
    pid: int
    host: str = "127.0.0.1"

    @property
    def url(self) -> str:
        """Its address, with the closing slash."""
        return f"http://{self.host}:{self.port}/"


def free_port() -> int:
    """A loopback port that nothing listens on."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def serving(
    command: Sequence[str | Path], port: int, *, host: str = "127.0.0.1", **options: Any
) -> Iterator[Server]:
    """Run a command for as long as the block lasts, once it listens on ``port``."""
    with subprocess.Popen(command, **{"stdout": subprocess.DEVNULL, **options}) as process:
        try:
            deadline = time.monotonic() + 120
            while not _is_listening(host, port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command[0]} did not start to listen on port {port}.")
                time.sleep(0.1)
            yield Server(port, process.pid, host)
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(15)
            process.kill()


@contextmanager
def running_app(
    *flags: str, environment: Mapping[str, str] | None = None, root: Path = _ROOT
) -> Iterator[Server]:
    """``specfuse app`` from the checkout in ``root``, on a free port."""
    port = free_port()
    command = [sys.executable, "-Pm", "fusion_core", "app", "--no-browser", "--port", str(port)]
    variables = {**os.environ, "PYTHONPATH": str(root), **(environment or {})}
    # Streamlit also reads the working folder's configuration.
    with serving([*command, *flags], port, env=variables, cwd=root) as server:
        yield server


def find_chromium() -> str | None:
    """The browser on PATH. Chromium's headless shell takes less of the processor than the whole."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(microphone: Path | None = None) -> Iterator[Browser]:
    """A headless browser with a fake microphone, which beeps or plays a WAV file in a loop."""
    flags = [f"--use-file-for-fake-audio-capture={microphone}"] if microphone else []
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=find_chromium(), args=_QUIET_CHROMIUM + flags
        )


def settle(page: Page) -> None:
    """Wait until the page has stayed idle for a moment."""
    for _ in range(200):
        page.wait_for_function(_IS_SETTLED, timeout=120_000)
        page.evaluate("() => new Promise((resolve) => setTimeout(resolve, 250))")
        if page.evaluate(f"() => Boolean(({_IS_SETTLED})())"):
            return
    raise TimeoutError("The page keeps running its script.")


def visit(page: Page, url: str) -> None:
    """Open a page of the app, and wait for its picture."""
    page.goto(url)
    page.wait_for_selector(".sf-viewer[data-drawn]", timeout=120_000)
    settle(page)


def picture_key(page: Page) -> str | None:
    """What stands for the pictures now on screen."""
    return page.get_attribute(".sf-viewer", "data-drawn")


@contextmanager
def new_picture(page: Page) -> Iterator[None]:
    """After the block, wait until other pictures are drawn."""
    old = picture_key(page)
    yield
    # Checked at every frame, since waiting for a selector backs off to half a second.
    page.wait_for_function(
        "(old) => (document.querySelector('.sf-viewer')?.dataset.drawn ?? old) !== old",
        arg=old,
        timeout=120_000,
    )


def upload(page: Page, file: Any) -> None:
    """Upload a path or a Playwright file payload, and wait for its picture."""
    sent = page.expect_request(
        lambda request: "/upload" in request.url and request.method != "GET", timeout=120_000
    )
    with new_picture(page):
        with sent:
            page.set_input_files("input[type=file]", file)
        # Until the page has taken the files, a new picture may be the old sound at a new size.
        page.wait_for_function(_HAS_TAKEN_FILES, timeout=120_000)
    settle(page)


def _is_listening(host: str, port: int) -> bool:
    with suppress(OSError), socket.create_connection((host, port), 1):
        return True
    return False
