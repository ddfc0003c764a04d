"""What a user does with labels."""

import io
from pathlib import Path

from playwright.sync_api import expect

import fusion_core as fc
from tests.browser import actions
from tests.browser.actions import numbers, ranges, spot


def at(page, seconds, hertz):
    start, end, low, high = ranges(page)[-1]
    return spot(page, (seconds - start) / (end - start), (hertz - low) / (high - low))


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def label_it(page, text):
    page.keyboard.press("Enter")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def measured(page):
    """The peak, level, centre, 90% duration and 90% bandwidth in the bar."""
    expect(page.locator(".sf-measures")).to_have_attribute("aria-busy", "false")
    return [numbers(text)[0] for text in page.locator(".sf-measures b").all_inner_texts()]


def button(page, name):
    return page.locator(".sf-viewer").get_by_role("button", name=name, exact=True)


def cell(page, column, row):
    return page.get_by_label(f"{column} of row {row}", exact=True)


def downloaded(page, action):
    with page.expect_download(timeout=120_000) as download:
        action()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def saved_labels(page):
    name, content = downloaded(page, button(page, "Save labels").click)
    return name, fc.load_annotations(io.BytesIO(content))


def from_selection_menu(page, item):
    button(page, "More for the selection").click()
    button(page, item).click()


def open_labels(page, content, name="labels.txt"):
    with page.expect_file_chooser() as chooser:
        actions.from_menu(page, "More", "Open labels…")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})
    return page.locator(".sf-label-message")


def is_warned_on_leaving(page):
    dialogs = []
    page.once("dialog", lambda dialog: (dialogs.append(dialog.type), dialog.accept()))
    page.reload()
    page.wait_for_selector(".sf-viewer[data-drawn]")
    return dialogs == ["beforeunload"]


def on_strip(page, seconds, row):
    """The screen position of a time on a tier's strip, counted from 0."""
    top = page.locator(".sf-strips").last.bounding_box()["y"]
    return at(page, seconds, 0)[0], top + 22 * row + 11


def strips(page):
    """The texts on each strip, by the title beside it."""
    return page.evaluate("""() => document.querySelector('.sf-viewer').viewer.panels.strips.rows
        .map((row) => [row.name, ...row.lanes.flat().map(({ label }) => label)].join(' '))""")
