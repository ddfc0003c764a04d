import io
import json
import subprocess
from pathlib import Path
from shutil import which

import pytest
from playwright.sync_api import expect

import fusion_core as fc
from benchmarks.server import settle, visit
from tests.browser import actions
from tests.browser.conftest import require
from tests.browser.labelling import (
    at,
    button,
    cell,
    downloaded,
    label_it,
    on_strip,
    open_labels,
    press,
    saved_labels,
    strips,
)
from tests.documents import loaded, random_table, random_textgrid, saved

STORAGE_1 = Path(__file__).parents[1] / "ui" / "labels" / "storage_1.json"
WORDS = [
    fc.Annotation(0.2, 1.0, label="pati", tier="word"),
    fc.Annotation(0.2, 0.6, label="pa", tier="syllable"),
    fc.Annotation(0.6, 1.0, label="ti", tier="syllable"),
]
SAFARIS_ENTER = {"key": "Enter", "keyCode": 229, "isComposing": False, "bubbles": True}


def by_praat(content, folder):
    (folder / "in").write_bytes(content)
    (folder / "resave.praat").write_text('Read from file: "in"\nSave as text file: "out"\n')
    subprocess.run(["praat", "--no-pref-files", "--run", folder / "resave.praat"], check=True)
    return (folder / "out").read_bytes()


def test_files_come_back_whole_and_so_do_labels_that_an_earlier_release_stored(page, app, tmp_path):
    require("Praat", which("praat"))
    visit(page, app.url + "?sample=bass")
    for seed, format in enumerate(["textgrid"] * 4 + ["raven", "csv"]):
        text = random_textgrid(seed) if format == "textgrid" else random_table(seed, format)
        open_labels(page, text.encode(), f"{seed}.txt")
        expect(button(page, "Undo")).to_be_enabled()
        _, content = downloaded(page, lambda: press(page, "Control+s"))
        assert content == saved(loaded(text), format), seed
        if format == "textgrid":
            assert by_praat(content, tmp_path) == by_praat(text.encode(), tmp_path), seed
        press(page, "Control+z")

    # Another tool's table says which columns it used, and can be read from others.
    message = open_labels(page, b"from,until,kind,who\n500,900,call,wren", "odd.csv")
    message.get_by_role("button", name="Choose columns…").click()
    for title, heading in (("Start", "from"), ("End", "until"), ("Text", "kind")):
        page.get_by_role("dialog").get_by_label(title, exact=True).select_option(heading)
    button(page, "Open with these").click()
    button(page, "Read as milliseconds").click()
    expect(cell(page, "End", 1)).to_have_value("0.900")
    expect(page.locator(".sf-label-columns")).to_contain_text("text from “kind”")
    page.locator(".sf-label-columns button").click()
    page.get_by_role("dialog").get_by_label("Text", exact=True).select_option("who")
    button(page, "Open with these").click()
    expect(cell(page, "Label", 1)).to_have_value("wren")
    cell(page, "Label", 1).scroll_into_view_if_needed()
    row = cell(page, "Label", 1).bounding_box()
    cell(page, "Label", 1).click()
    expect(page.locator(".sf-selection")).to_be_visible()
    assert cell(page, "Label", 1).bounding_box() == pytest.approx(row, abs=1)
    expect(page.locator(".sf-label-tools b")).to_have_text("1 label")

    stored = json.loads(STORAGE_1.read_text(encoding="utf-8"))
    page.evaluate(
        """(stored) => Object.entries(stored).forEach(([key, text]) =>
            localStorage.setItem(key, JSON.stringify({ ...JSON.parse(text), time: Date.now() })))
        """,
        stored,
    )
    actions.pick(page, "Sound", "Bird-like trill")
    name, (wren, robin) = saved_labels(page)
    assert (name, wren) == ("trill.selections.txt", fc.Annotation(0.1, 0.4, 1000, 3000, "wren"))
    assert [robin.extra[name] for name in ("Selection", "Peak Freq (Hz)", "1")] == [
        "3",
        "2600",
        "z",
    ]
    assert robin.label_heading == "Species"
    actions.pick(page, "Sound", "Speech")
    page.wait_for_function("(keys) => keys.every((key) => !(key in localStorage))", arg=[*stored])
    page.once("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(page.locator(".sf-label-state")).to_have_text("not saved")
    assert strips(page) == ["word pʰa", 'phone pʰ a "long"\nvowel', "tone H*"]
    expect(cell(page, "High", 5)).to_have_value("3000")

    # Another version of kept labels is not mixed into them. It asks first if they are not saved.
    open_labels(page, saved(WORDS, "textgrid"))
    button(page, "Use the file’s").click()
    expect(page.locator(".sf-label-state")).to_have_text("")
    assert strips(page) == ["word pati", "syllable pa ti"]


def test_a_phonetician_moves_adds_and_removes_boundaries_on_a_picture_that_stays_put(page, app):
    def picture():
        return page.locator(".sf-panel").last.bounding_box()

    def times():
        return [float(cell(page, "End", row).input_value()) for row in (1, 2, 3)]

    visit(page, app.url + "?sample=speech")
    first = picture()
    actions.select(page, at(page, 1.2, 3000), at(page, 1.4, 1000))
    press(page, "Enter")
    page.keyboard.type("bo")
    page.get_by_label("Label text").dispatch_event("keydown", SAFARIS_ENTER)
    page.keyboard.type("x\n")
    expect(cell(page, "Label", 1)).to_have_value("box")
    settle(page)
    assert picture() == first
    expect(page.locator(".sf-selection")).to_be_in_viewport(ratio=1)

    open_labels(page, saved(WORDS, "textgrid"))
    expect(page.locator(".sf-strip-titles").first).to_have_text("wordsyllable")
    settle(page)
    assert picture()["y"] == first["y"] and picture()["height"] > 0.85 * first["height"]

    # A shared boundary moves on its strip, and as the edge of its label on the picture.
    actions.stroke(page, on_strip(page, 0.6, 1), on_strip(page, 0.7, 1))
    assert times() == pytest.approx([0.7, 1, 1], abs=0.01)
    page.mouse.click(*on_strip(page, 0.4, 1))
    actions.stroke(page, at(page, 0.7, 2000), at(page, 0.8, 2000))
    assert times() == pytest.approx([0.8, 1, 1], abs=0.01)
    assert cell(page, "Start", 3).input_value() == cell(page, "End", 1).input_value()

    press(page, "h")
    expect(page.locator(".sf-waveform").last).to_have_css("height", "120px")
    x, y = on_strip(page, 0.5, 0)
    page.mouse.click(x, y - 60)
    page.mouse.click(*on_strip(page, 0.5, 1))  # the ⊕
    page.mouse.click(*on_strip(page, 0.65, 1))
    label_it(page, "x")
    assert strips(page) == ["word pati", "syllable pa x ti"]
    page.mouse.click(*on_strip(page, 0.8, 1))
    actions.stroke(page, (on_strip(page, 0.8, 0)[0], y - 60), (on_strip(page, 0.9, 0)[0], y - 60))
    assert float(cell(page, "End", 3).input_value()) == pytest.approx(0.9, abs=0.01)
    press(page, "Delete")
    assert strips(page) == ["word pati", "syllable pa xti"]

    # Another tab's edit arrives, and Undo still takes back this tab's.
    other = page.context.new_page()
    other.goto(app.url + "?sample=speech")
    cell(other, "Label", 4).fill("their box")
    other.keyboard.press("Enter")
    expect(cell(page, "Label", 4)).to_have_value("their box")
    other.close()
    press(page, "Control+z")
    assert strips(page) == ["word pati", "syllable pa x ti"]

    # Saving needs no picture, and says first what it would leave out.
    actions.unfold(page, "Range and channel")
    actions.type_in(page, "From (Hz)", "7000")
    expect(page.get_by_test_id("stAlertContentError")).to_be_visible()
    page.get_by_label("Format of the labels").select_option("textgrid")
    button(page, "Save labels").click()
    expect(page.locator(".sf-label-message")).to_contain_text("leaves out the frequencies")
    _, content = downloaded(page, button(page, "Save anyway").click)
    grid = fc.load_annotations(io.BytesIO(content))
    assert [tier.name for tier in grid.tiers] == ["word", "syllable", "labels"]
    assert [mark.label for mark in grid] == ["pati", "pa", "x", "ti", "their box"]
    expect(page.locator(".sf-label-message")).to_contain_text("still count as not saved")
    expect(page.locator(".sf-label-state")).to_have_text("not saved")
