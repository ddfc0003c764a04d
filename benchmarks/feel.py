"""How the app feels in Chromium, on a warm server.

python -m benchmarks.feel [--against REVISION]

With --against, that commit's app is driven in the same way, case by case.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import NamedTuple

import soundfile
from playwright.sync_api import Browser, Page

from benchmarks.client import FIXED_LINK
from benchmarks.report import print_machine, print_table, speech
from benchmarks.revision import unpacked
from benchmarks.server import chromium, new_picture, picture_key, running_app, settle, upload, visit

_CASES = [(16_000, (1366, 768)), (44_100, (1366, 768)), (44_100, (3840, 2160))]
_OPENINGS = {"as suggested": "", "whole, defaults": f"?{FIXED_LINK}"}
# A viewer without a preview shows a picture only once Plotly has drawn it.
_SHOWS_ANOTHER = """(old) => {
    const { shown, drawn } = document.querySelector('.sf-viewer').dataset;
    return (shown ?? drawn) !== old;
}"""


class Changes(NamedTuple):
    """Seconds until the new picture is on screen, and until Plotly has it too; and the MB sent."""

    median: float
    worst: float
    median_at_rest: float
    most_sent: float


def _open(browser: Browser, url: str, size: tuple[int, int], messages: list[int]) -> Page:
    page = browser.new_page(viewport={"width": size[0], "height": size[1]})
    page.on("websocket", lambda ws: ws.on("framereceived", lambda data: messages.append(len(data))))
    visit(page, url)
    return page


def eta_changes(browser: Browser, url: str, clip: Path, size: tuple[int, int]) -> Changes:
    """Eight steps of η to values that are not cached."""
    messages: list[int] = []
    page = _open(browser, url, size, messages)
    upload(page, clip)
    page.get_by_role("slider", name="η (eta)").focus()
    seconds, at_rest, megabytes = [], [], []
    for _ in range(8):
        messages.clear()
        old = picture_key(page)
        with new_picture(page):
            started = time.perf_counter()
            page.keyboard.press("ArrowRight")
            page.wait_for_function(_SHOWS_ANOTHER, arg=old)
            seconds.append(time.perf_counter() - started)
        at_rest.append(time.perf_counter() - started)
        settle(page)
        megabytes.append(sum(messages) / 1e6)
    page.close()
    return Changes(median(seconds), max(seconds), median(at_rest), max(megabytes))


def first_picture(browser: Browser, url: str, recording: Path) -> list[str]:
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


def print_eta_changes(browser: Browser, url: str, other_url: str | None, clip: Path) -> None:
    """The first table. The other app is the one to measure against, as an upload opens there."""
    rows = []
    for rate, size in _CASES:
        soundfile.write(clip, speech(6, rate), rate)
        label = f"{rate / 1000:g} kHz, {size[0]}×{size[1]}"
        other = eta_changes(browser, other_url, clip, size) if other_url else None
        if other:
            rows.append([label, "in the other commit", *(f"{each:.2f}" for each in other), ""])
        for opening, link in _OPENINGS.items():
            own = eta_changes(browser, url + link, clip, size)
            ratio = f"{own.median / other.median:.2f}" if other else ""
            rows.append([label, opening, *(f"{each:.2f}" for each in own), ratio])
    header = ["6 s of speech", "opened", "median (s)", "worst (s)", "at rest (s)"]
    header += ["most sent (MB)", "ratio of medians"]
    print_table("From a change of η to the new picture", header, rows)


def print_long_recordings(browser: Browser, url: str, clip: Path) -> None:
    """The second table."""
    rows = []
    minute = speech(60, 48_000).repeat(2).reshape(-1, 2)
    for minutes in (3, 60):
        with soundfile.SoundFile(clip, "w", 48_000, 2) as file:
            for _ in range(minutes):
                file.write(minute)
        rows.append([f"{minutes} min", *first_picture(browser, url, clip)])
    header = ["48 kHz stereo WAV", "upload, decode and choose (s)", "then first picture (s)"]
    print_table("Long recordings", header, rows)


def main() -> None:
    """Print both tables."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--against", metavar="REVISION")
    revision = parser.parse_args().against
    print_machine()
    with ExitStack() as stack:
        clip = Path(stack.enter_context(tempfile.TemporaryDirectory()), "clip.wav")
        url, other_url = stack.enter_context(running_app()).url, None
        if revision:
            root = stack.enter_context(unpacked(revision))
            other_url = stack.enter_context(running_app(root=root)).url
        browser = stack.enter_context(chromium())
        print_eta_changes(browser, url, other_url, clip)
        print_long_recordings(browser, url, clip)


if __name__ == "__main__":
    main()
