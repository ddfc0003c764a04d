"""How the app feels in Chromium, on a warm server.

python -m benchmarks.feel
"""

import statistics
import tempfile
import time
from pathlib import Path

import soundfile
from playwright.sync_api import Browser, Page

from benchmarks.client import FIXED_LINK
from benchmarks.report import print_machine, print_table, speech
from benchmarks.server import chromium, new_picture, running_app, settle, upload, visit

Row = list[str]


def _open(browser: Browser, url: str, size: tuple[int, int], messages: list[int]) -> Page:
    page = browser.new_page(viewport={"width": size[0], "height": size[1]})
    page.on("websocket", lambda ws: ws.on("framereceived", lambda data: messages.append(len(data))))
    visit(page, url)
    return page


def eta_changes(browser: Browser, url: str, clip: Path, size: tuple[int, int]) -> Row:
    """Eight steps of the η slider, each to a value that is not cached."""
    messages: list[int] = []
    page = _open(browser, url, size, messages)
    upload(page, clip)
    page.get_by_role("slider", name="η (eta)").focus()
    seconds, megabytes = [], []
    for _ in range(8):
        messages.clear()
        with new_picture(page):
            started = time.perf_counter()
            page.keyboard.press("ArrowRight")
        seconds.append(time.perf_counter() - started)
        settle(page)
        megabytes.append(sum(messages) / 1e6)
    page.close()
    return [f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}", f"{max(megabytes):.2f}"]


def first_picture(browser: Browser, url: str, recording: Path) -> Row:
    """From choosing the file until it has its settings, and from then to the first picture."""
    page = _open(browser, url, (1366, 768), [])
    with new_picture(page):
        started = time.perf_counter()
        page.set_input_files("input[type=file]", recording)
        page.get_by_text("Chosen from the sound").wait_for(timeout=300_000)
        decoded = time.perf_counter()
    shown = time.perf_counter()
    page.close()
    return [f"{decoded - started:.1f}", f"{shown - decoded:.1f}"]


def main() -> None:
    """Print both tables."""
    print_machine()
    with tempfile.TemporaryDirectory() as folder, running_app() as server, chromium() as browser:
        clip = Path(folder, "clip.wav")
        rows = []
        for rate, size in [(16_000, (1366, 768)), (44_100, (1366, 768)), (44_100, (3840, 2160))]:
            soundfile.write(clip, speech(6, rate), rate)
            label = f"{rate / 1000:g} kHz, {size[0]}×{size[1]}"
            for opening, link in [("as suggested", ""), ("whole, defaults", f"?{FIXED_LINK}")]:
                rows.append([label, opening, *eta_changes(browser, server.url + link, clip, size)])
        header = ["6 s of speech", "opened", "median (s)", "worst (s)", "most sent (MB)"]
        print_table("From a change of η to the new picture", header, rows)

        rows = []
        minute = speech(60, 48_000).repeat(2).reshape(-1, 2)
        for minutes in (3, 60):
            with soundfile.SoundFile(clip, "w", 48_000, 2) as file:
                for _ in range(minutes):
                    file.write(minute)
            rows.append([f"{minutes} min", *first_picture(browser, server.url, clip)])
        header = ["48 kHz stereo WAV", "upload, decode and choose (s)", "then first picture (s)"]
        print_table("Long recordings", header, rows)


if __name__ == "__main__":
    main()
