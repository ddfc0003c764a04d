import os
import warnings
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from benchmarks.server import chromium, find_chromium, running_app
from tests.browser.recording import MICROPHONE_HERTZ

expect.set_options(timeout=30_000)

OWN_HOSTS = ("127.0.0.1", "127.0.0.2")


def require(program, is_present):
    if is_present:
        return
    if os.environ.get("CI"):
        pytest.fail(f"{program} is not on PATH, and CI never skips a browser test.")
    message = f"BROWSER TESTS SKIPPED: {program} is not on PATH. Install it to test the app."
    warnings.warn(message, stacklevel=1)
    pytest.skip(message)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    require("Chromium", find_chromium())
    file, rate = tmp_path_factory.mktemp("microphone") / "tone.wav", 44_100
    times = np.arange(120 * rate) / rate  # longer than a test, since Chromium's loop has a gap
    soundfile.write(file, 0.3 * np.sin(2 * np.pi * MICROPHONE_HERTZ * times), rate)
    with chromium(microphone=file) as browser:
        yield browser


@pytest.fixture(scope="session")
def app(browser):
    with running_app() as server:
        yield server


@pytest.fixture
def new_page(browser):
    """Makes pages that fail the test on a script error, a crash or a request to another host."""
    contexts, faults = [], []

    def check_host(request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname not in OWN_HOSTS:
            faults.append(request.url)

    def make(**options):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options})
        )
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("request", check_host)
        return page

    yield make
    for context in contexts:
        for page in context.pages:
            faults += page.get_by_test_id("stException").all_inner_texts()
        context.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()
