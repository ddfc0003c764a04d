"""How the app feels with a Raven table of 30,000 rows and 30 columns.

    python -m benchmarks.labels

Prints the processor time of the page's main thread for each step, with 30 rows and with 30,000.
"""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from playwright.sync_api import Browser, expect

from benchmarks.server import chromium, running_app, settle, upload, visit

_SECONDS, _RATE = 60, 16_000
_HEADINGS = ["Selection", "View", "Channel", "Begin Time (s)", "End Time (s)"]
_HEADINGS += ["Low Freq (Hz)", "High Freq (Hz)", "Annotation", "Peak Freq (Hz)"]
_HEADINGS += [f"Column {number}" for number in range(10, 31)]
_REPEATS = 10


def raven_table(n_rows: int, seconds: float) -> bytes:
    """Boxes side by side, called n0, n1 and so on. 30,000 of them take 8 MB."""
    step = seconds / n_rows
    rows = (
        f"{n + 1}\tSpectrogram 1\t1\t{n * step:.6f}\t{(n + 1) * step:.6f}\t300\t600\tn{n}"
        + f"\t{n:09d}" * 22
        for n in range(n_rows)
    )
    return "\n".join(["\t".join(_HEADINGS), *rows]).encode()


def _milliseconds(browser: Browser, url: str, table: Path, n_rows: int) -> dict[str, float]:
    page, sound = browser.new_page(viewport={"width": 1366, "height": 768}), io.BytesIO()
    noise = np.random.default_rng(0).normal(0, 0.1, _SECONDS * _RATE)
    soundfile.write(sound, noise, _RATE, format="WAV")
    visit(page, url)
    upload(page, {"name": "a.wav", "mimeType": "audio/wav", "buffer": sound.getvalue()})
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def timed(step: Callable[[], object], repeats: int = _REPEATS) -> float:
        def busy() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))

        before = busy()
        for _ in range(repeats):
            step()
            page.evaluate("() => new Promise(requestAnimationFrame)")
        settle(page)
        return (busy() - before) / repeats * 1000

    def open_table() -> None:
        with page.expect_file_chooser() as chooser:
            page.keyboard.press("Control+o")
        table.write_bytes(raven_table(n_rows, _SECONDS))
        chooser.value.set_files(table)
        expect(page.locator(".sf-label-tools b")).to_contain_text(f"{n_rows:,}", timeout=120_000)

    def edit() -> None:
        page.keyboard.insert_text(f"{np.random.default_rng().random()}")
        page.keyboard.press("Enter")

    page.locator(".sf-stage").focus()
    found = {"open the table": timed(open_table, 1)}
    page.keyboard.press("t")
    timed(edit, 1)
    found["change a label"] = timed(edit)
    found["undo"] = timed(partial(page.keyboard.press, "Control+z"))
    scroll = "(table) => (table.scrollTop += 52)"
    found["scroll the table"] = timed(partial(page.locator(".sf-label-table").evaluate, scroll))
    repaint = "(root) => root.viewer.paint()"
    found["paint a frame"] = timed(partial(page.locator(".sf-viewer").evaluate, repaint))
    page.close()
    return found


def main() -> None:
    """Print the table."""
    with running_app() as app, chromium() as browser, TemporaryDirectory() as folder:
        table = Path(folder) / "a.txt"
        few, many = (_milliseconds(browser, app.url, table, n_rows) for n_rows in (30, 30_000))
    print("| Step | 30 rows (ms) | 30,000 rows (ms) |\n| --- | --- | --- |")
    for step in few:
        print(f"| {step.capitalize()} | {few[step]:.0f} | {many[step]:.0f} |")


if __name__ == "__main__":
    main()
