"""From a sound to its live picture, with Chromium's fake microphone playing a file.

    python -m benchmarks.live [--seconds 30] [--long 600] [--only one|eight|long]

The file has quiet speech, and a loud beep every 1.5 s. A script in the page hears each beep come
out of the microphone, by a way of its own, and watches for it in the fused picture's pixels.
In the crowd, eight visitors speak the page's protocol, all with the pitch on, and an ordinary
visitor changes η once a second. Then Chromium takes the place of one. All share the server's cores.
"""

import argparse
import itertools
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import soundfile
from playwright.sync_api import Browser, Page

from benchmarks.client import Client, visiting
from benchmarks.report import print_machine, print_table, speech
from benchmarks.server import Server, chromium, running_app, visit
from fusion_ui.live.choices import FIRST
from fusion_ui.live.routes import packed, unpacked

_RATE = 48_000
_BEEP_HERTZ, _BEEP_SECONDS, _BEEP_PERIOD = 3500, 0.15, 1.503  # in step with no block or frame
_SETTLING_SECONDS = 4
_FULL_TAKE_SECONDS = 65  # until then, the browser's last minute is still filling
_PROBE = Path(__file__).with_name("live_probe.js")


def sound() -> np.ndarray:
    """Speech and four beeps, as 16-bit samples that are played in a loop."""
    times = np.arange(round(4 * _BEEP_PERIOD * _RATE)) / _RATE
    voice = speech(len(times) / _RATE, _RATE)
    beeps = np.sin(2 * np.pi * _BEEP_HERTZ * times) * (times % _BEEP_PERIOD < _BEEP_SECONDS)
    return (32767 * (0.08 * voice / np.abs(voice).max() + 0.5 * beeps)).astype(np.int16)


@contextmanager
def recording(browser: Browser, server: Server) -> Iterator[Page]:
    """A page that records with the pitch on, once its picture has settled."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.add_init_script(path=_PROBE)
        visit(page, server.url)
        page.get_by_role("button", name="Record", exact=True).click()
        page.get_by_role("dialog", name="Live picture").get_by_role("button", name="Pitch").click()
        page.wait_for_selector(".sf-live-scale i")
        page.wait_for_timeout(1000 * _SETTLING_SECONDS)
        page.evaluate("(height) => probe.start(height)", _BEEP_HERTZ / FIRST["top"])
        yield page


def watch(page: Page, seconds: float) -> list[str]:
    """A row of the table, for what the page shows in the next so many seconds."""
    page.evaluate("probe.take()")
    page.wait_for_timeout(1000 * seconds)
    seen = page.evaluate("probe.take()")
    heard, drawn = np.array(seen["heard"]), np.array(seen["drawn"])
    heard = heard[heard < seen["end"] - _BEEP_PERIOD]
    delays = np.append(drawn, np.inf)[np.searchsorted(drawn, heard)] - heard
    shown = delays[delays < _BEEP_PERIOD]
    return [
        _spread(shown),
        f"{len(heard) - len(shown)} of {len(heard)}",
        f"{seen['nFrames'] / seconds:.0f}, {1000 * seen['longestFrame']:.0f} ms",
        f"{seen['nJerks']} of {seen['nFrames']}",
    ]


def sing(client: Client, stop: threading.Event) -> list[float]:
    """Send sound in real time. Returns how old each answer's oldest column was when it came."""
    samples, ages, n_sent = np.tile(sound(), 2), [], 0
    choices: Any = {**FIRST, "rate": _RATE, "rows": 512, "pitch": True}
    with client.open_socket("live") as socket:
        began = time.monotonic()
        while not stop.is_set():
            n_heard = int((time.monotonic() - began) * _RATE)
            first = max(n_sent, n_heard - int(0.75 * _RATE))
            block = samples[first % (len(samples) // 2) :][: n_heard - first]
            socket.send(packed({"first": first, "choices": choices}, block.tobytes()))
            answer, _ = unpacked(socket.recv(60, decode=False))
            now, n_sent, choices = time.monotonic() - began, n_heard, None
            if answer["columns"] and now > _SETTLING_SECONDS:
                ages.append(now - answer["columns"][-1]["start"])
            time.sleep(answer["wait"])
    return ages


def change_eta(client: Client, stop: threading.Event) -> list[float]:
    """The seconds that each update takes. The method changes too, so that few are cached."""
    waits: list[float] = []
    etas = itertools.cycle([0.02, 0.05, 0.1, 0.2, 0.5, 2, 5, 10, 20, 50, 100, 200, 500])
    methods = itertools.cycle(["Guided", "Sharp", "Paper", "Adaptive"])
    while not stop.wait(1):
        began = time.monotonic()
        if len(waits) % 13 == 12:
            client.choose("Method", next(methods))
        else:
            client.choose("η (eta)", next(etas))
        waits.append(time.monotonic() - began)
    return waits


def crowd(browser: Browser | None, server: Server, seconds: float) -> list[list[str]]:
    """The rows of eight live visitors and an ordinary one. With a browser, it is one of eight."""
    stop, rows = threading.Event(), []
    with ExitStack() as stack:
        ordinary, *others = [
            stack.enter_context(visiting(server)) for _ in range(8 if browser else 9)
        ]
        page = browser and stack.enter_context(recording(browser, server))
        threads = stack.enter_context(ThreadPoolExecutor(9))
        stack.callback(stop.set)
        singers = [threads.submit(sing, each, stop) for each in others]
        time.sleep(_SETTLING_SECONDS)
        updates = threads.submit(change_eta, ordinary, stop)
        if page:
            rows.append(["One of eight, in Chromium", *watch(page, seconds)])
        else:
            time.sleep(seconds)
        stop.set()
        ages = np.concatenate([each.result() for each in singers])
        return [
            *rows,
            [
                f"{len(others)} without a browser, until their columns arrive",
                _spread(ages),
                "",
                "",
                "",
            ],
            ["An ordinary visitor's updates", _spread(np.array(updates.result())), "", "", ""],
        ]


def long_run(browser: Browser, server: Server, seconds: float) -> list[list[str]]:
    """Five rows, each for a fifth of the time, with the memory at its end."""
    rows, part = [], max(seconds - _FULL_TAKE_SECONDS, 25) / 5
    with recording(browser, server) as page:
        session = page.context.new_cdp_session(page)
        page.wait_for_timeout(1000 * (_FULL_TAKE_SECONDS - _SETTLING_SECONDS))
        for _ in range(5):
            row = watch(page, part)
            session.send("HeapProfiler.collectGarbage")
            heap = session.send("Runtime.getHeapUsage")
            in_page = heap["usedSize"] + heap["backingStorageSize"] + heap["embedderHeapUsedSize"]
            in_server = psutil.Process(server.pid).memory_info().rss
            until = page.locator(".sf-live time").inner_text()
            rows.append([until, *row, f"{in_page / 1e6:.1f}", f"{in_server / 1e6:.0f}"])
    return rows


def _spread(seconds: np.ndarray) -> str:
    if not len(seconds):
        return "none"
    return ", ".join(f"{each:.3f}" for each in np.percentile(seconds, [50, 95, 100]))


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="for one visitor, and for eight")
    parser.add_argument("--long", type=float, default=600, help="the long run's seconds")
    parser.add_argument("--only", choices=["one", "eight", "long"])
    options = parser.parse_args()
    print_machine()
    header = ["Seconds: median, 95%, most", "Beeps missed", "Frames a second, longest", "Jerks"]
    with tempfile.TemporaryDirectory() as folder, running_app() as server:
        soundfile.write(file := Path(folder) / "sound.wav", sound(), _RATE)
        with chromium(microphone=file) as browser:
            if options.only in (None, "one"):
                with recording(browser, server) as page:
                    row = watch(page, options.seconds)
                print_table("One visitor", ["", *header], [["Alone", *row]])
            if options.only in (None, "eight"):
                rows = crowd(None, server, options.seconds) + crowd(
                    browser, server, options.seconds
                )
                print_table("Eight visitors", ["", *header], rows)
            if options.only in (None, "long"):
                rows = long_run(browser, server, options.long)
                print_table("A long run", ["Until", *header, "Page MB", "Server MB"], rows)


if __name__ == "__main__":
    main()
