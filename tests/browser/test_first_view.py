"""An upload's first view, and hearing it."""

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.server import settle, upload, visit
from tests.browser.actions import as_file, change, open_with, ranges, spot, tool, type_selection
from tests.browser.labelling import from_selection_menu
from tests.core.fusion.suggest.calls import calls
from tests.sounds import RATE, tone

VIEWER = "document.querySelector('.sf-viewer').viewer"
# Keeps each piece of sound that is started, with the time for which it is scheduled.
CAPTURE = """
window.pieces = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset, duration) {
    const [first, size] = [offset, duration].map((seconds) => Math.round(seconds * 48000));
    pieces.push(this.buffer.getChannelData(0).slice(first, first + size));
    start.call(this, when, offset, duration);
};"""


def test_a_song_opens_whole_under_its_magnified_part_and_plays_on(page, app):
    sound = np.random.default_rng(0).normal(0, 1e-3, 30 * RATE)
    sound[11 * RATE : 15 * RATE] += calls(4)
    visit(page, app.url)
    expect(page.locator(".sf-phrase")).to_be_hidden()
    upload(page, as_file(sound))
    wide = page.locator(".sf-phrase")
    expect(wide).to_contain_text("Fused")
    expect(wide).to_be_in_viewport(ratio=1)
    phrase, (start, end, low, high) = page.evaluate(f"{VIEWER}.phrase.view"), ranges(page)[0]
    assert 10 < phrase["start"] < 11 and 15 < phrase["end"] < 16
    assert phrase["start"] <= start < end <= phrase["end"] and end - start < 1.2
    expect(page.get_by_text("Chosen from")).to_contain_text(f"{low / 1e3:g} to {high / 1e3:g} kHz")

    asked = []
    page.on("request", lambda request: "/phrase?" in request.url and asked.append(request))
    change(page, lambda: page.get_by_role("slider", name="eta").press("ArrowRight"))
    assert not asked

    tool(page, "Play").click()
    page.wait_for_function(f"{VIEWER}.overlay.playhead > {phrase['start'] + 0.1}")
    expect(wide.locator(".sf-phrase-playhead")).to_be_visible()
    tool(page, "Pause").click()
    settle(page)
    paused = page.evaluate(f"{VIEWER}.overlay.playhead")
    assert ranges(page)[0][0] <= paused <= ranges(page)[0][1]

    box = wide.bounding_box()
    change(page, lambda: wide.click(position={"x": 0.85 * box["width"], "y": 50}))
    clicked = phrase["start"] + 0.85 * (phrase["end"] - phrase["start"])
    assert np.mean(ranges(page)[0][:2]) == pytest.approx(clicked, abs=(end - start) / 2)
    tool(page, "Play").click()
    page.wait_for_function(f"{VIEWER}.phrase.view.start > {phrase['start'] + 1}")
    tool(page, "Pause").click()


def test_a_music_student_names_a_note_and_hears_it_slowly(page, app):
    def press(key, code):  # Playwright's own keyboard is American
        keys = {"key": key, "code": code}
        for kind in ("keyDown", "keyUp"):
            session.send("Input.dispatchKeyEvent", {"type": kind, **keys})

    page.add_init_script(CAPTURE)
    session = page.context.new_cdp_session(page)
    notes = [tone(pitch, 0.6) * np.hanning(4800) ** 0.2 for pitch in (220, 440, 330, 262)]
    open_with(page, app, np.concatenate(notes))
    change(page, page.get_by_role("radio", name="Log").click)
    assert 110 < 440 * 2 ** ranges(page)[0][2] < 220
    page.mouse.click(*spot(page, 0.375, 0.5))
    expect(page.locator(".sf-chart .annotation-text")).to_have_text(["A4"])

    type_selection(page, start=0.7, end=1.1)
    page.get_by_role("combobox", name="Speed").select_option(label="1/4×")
    tool(page, "Play").click()
    page.wait_for_function(f"pieces.length && {VIEWER}.overlay.playhead > 0.7")
    assert page.evaluate(f"{VIEWER}.overlay.playhead") <= 1.1
    expect(tool(page, "Play")).to_be_visible()
    played = np.array(page.evaluate("pieces.flatMap((piece) => [...piece])"))
    assert len(played) / 48_000 == pytest.approx(1.6, abs=1e-3)
    assert abs(np.fft.rfft(played)).argmax() / 1.6 == pytest.approx(440, abs=2)

    loops = page.locator("[data-do=loop], [data-do=loopSelection]")
    from_selection_menu(page, "Loop the selection")
    tool(page, "Pause").click()
    assert [each.get_attribute("aria-pressed") for each in loops.all()] == ["true", "true"]
    press("д", "KeyL")
    assert [each.get_attribute("aria-pressed") for each in loops.all()] == ["false", "false"]
    time, _ = page.evaluate(f"{VIEWER}.point")
    press("δ", "KeyD")
    assert page.evaluate(f"{VIEWER}.point")[0] > time
