"""How the app feels in Chromium, on a warm server.

python -m benchmarks.feel [--against REVISION]

With --against, that commit's app is driven in the same way, case by case.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import soundfile
from playwright.sync_api import Browser, Page

from benchmarks.client import FIXED_LINK
from benchmarks.report import print_machine, print_table, speech
from benchmarks.revision import unpacked
from benchmarks.server import chromium, new_picture, picture_key, running_app, settle, upload, visit
from fusion_ui.state.sound import ETAS

_CASES = [(44_100, (1366, 768)), (44_100, (3840, 2160))]
_FAR_STOPS = (10, 2, 14, 4, 12, 0, 8)  # none is beside an earlier one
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


def eta_changes(
    browser: Browser, url: str, clip: Path, size: tuple[int, int], *, jumps: bool = False
) -> Changes:
    """Seven changes to a new η: to the next stop, which an idle server has ready, or far away."""
    messages: list[int] = []
    page = _open(browser, url, size, messages)
    upload(page, clip)
    slider = page.get_by_role("slider", name="η (eta)")
    slider.focus()
    box = page.locator('[class*="st-key-eta-"]').bounding_box()
    thumb = slider.bounding_box()
    assert box and thumb
    seconds, at_rest, megabytes = [], [], []
    for stop in _FAR_STOPS:
        messages.clear()
        old = picture_key(page)
        with new_picture(page):
            started = time.perf_counter()
            if jumps:
                x = box["x"] + 6 + (box["width"] - 12) * stop / (len(ETAS) - 1)
                page.mouse.click(x, thumb["y"] + thumb["height"] / 2)
            else:
                page.keyboard.press("ArrowRight")
            page.wait_for_function(_SHOWS_ANOTHER, arg=old)
            seconds.append(time.perf_counter() - started)
        at_rest.append(time.perf_counter() - started)
        settle(page)
        megabytes.append(sum(messages) / 1e6)
    page.close()
    return Changes(median(seconds), max(seconds), median(at_rest), max(megabytes))


def first_picture(browser: Browser, url: str, recording: Path) -> float:
    """The seconds from choosing the file to its first picture."""
    page = _open(browser, url, (1366, 768), [])
    with new_picture(page):
        started = time.perf_counter()
        page.set_input_files("input[type=file]", recording)
        page.get_by_text("Chosen from the sound").wait_for(timeout=300_000)
    seconds = time.perf_counter() - started
    page.close()
    return seconds


def print_eta_changes(browser: Browser, url: str, other_url: str | None, clip: Path) -> None:
    """The first table. The other app is the one to measure against, as an upload opens there."""
    rows = []
    for rate, size in _CASES:
        soundfile.write(clip, speech(6, rate), rate)
        label = f"{rate / 1000:g} kHz, {size[0]}×{size[1]}"
        for change, jumps in (("next stop", False), ("jump", True)):
            run = partial(eta_changes, browser, clip=clip, size=size, jumps=jumps)
            other = run(other_url) if other_url else None
            own = run(url)
            if other:
                rows.append([label, f"{change}, other commit", *_cells(other), ""])
            ratio = f"{own.median / other.median:.2f}" if other else ""
            rows.append([label, change, *_cells(own), ratio])
    whole = eta_changes(browser, f"{url}?{FIXED_LINK}", clip, _CASES[0][1], jumps=True)
    rows.append(["44.1 kHz, 1366×768", "jump, whole clip, defaults", *_cells(whole), ""])
    header = ["6 s of speech", "change", "median (s)", "worst (s)", "at rest (s)"]
    header += ["most sent (MB)", "ratio of medians"]
    print_table("From a change of η to the new picture", header, rows)


def _cells(changes: Changes) -> list[str]:
    return [f"{each:.2f}" for each in changes]


def print_long_recordings(browser: Browser, url: str, clip: Path) -> None:
    """The second table."""
    rows = []
    minute = speech(60, 48_000).repeat(2).reshape(-1, 2)
    for minutes in (3, 60):
        with soundfile.SoundFile(clip, "w", 48_000, 2) as file:
            for _ in range(minutes):
                file.write(minute)
        rows.append([f"{minutes} min", f"{first_picture(browser, url, clip):.1f}"])
    print_table("Long recordings", ["48 kHz stereo WAV", "first picture (s)"], rows)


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
