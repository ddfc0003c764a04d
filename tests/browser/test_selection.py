"""Selecting and listening, by mouse and by keyboard."""

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from benchmarks.server import settle, visit
from tests.browser.actions import (
    change,
    drag,
    open_with,
    ranges,
    selection,
    spot,
    stroke,
    tool,
    type_selection,
)
from tests.browser.labelling import from_selection_menu
from tests.sounds import RATE, tone

# Notes each piece of sound that is started, and gives the page the audio session of iOS.
LISTEN = """
window.started = [];
navigator.audioSession = { type: "auto" };
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset, duration) {
    const first = Math.round((offset + duration / 8) * 48000);
    const samples = this.buffer.getChannelData(0).slice(first, first + 4800);
    const amplitude = (hertz) => 2 / 4800 * Math.hypot(...[Math.sin, Math.cos].map((wave) =>
        samples.reduce((sum, value, n) => sum + value * wave(2 * Math.PI * hertz * n / 48000), 0)));
    started.push({ when, offset, duration, low: amplitude(110), high: amplitude(880) });
    start.call(this, when, offset, duration);
};"""


def heard(page, count):
    page.wait_for_function(f"started.length >= {count}")
    return page.evaluate("started.splice(0)")


def test_a_bar_of_music_is_selected_looped_and_saved(page, app):
    def bar_button(name):
        return page.locator(".sf-selection").get_by_role("button", name=name)

    melody = np.concatenate([tone(note, 0.25, 0.3) for note in (660, 740, 780, 990)])
    second_bar = np.concatenate([tone(note, 0.25, 0.3) for note in (880, 780, 740, 660)])
    music = tone(110, 4, 0.4) + np.concatenate([melody, second_bar, melody, melody])
    page.add_init_script(LISTEN)
    open_with(page, app, music)
    view = ranges(page)[0]
    expect(page.locator(".sf-selection")).to_be_hidden()

    page.mouse.move(*spot(page, 0.24, 0.5))
    page.mouse.down()
    page.mouse.move(*spot(page, 0.4, 0.5), steps=3)
    expect(page.locator(".sf-readout")).to_have_text("640 ms")
    page.mouse.up()
    settle(page)
    assert selection(page) == pytest.approx([0.96, 1.6], abs=0.02)
    assert page.locator(".sf-selected:visible").count() == 3
    expect(bar_button("Play the selection")).to_be_in_viewport(ratio=1)
    stroke(page, spot(page, 0.4, 0.7, 0), spot(page, 0.5, 0.6, 0))
    assert selection(page) == pytest.approx([0.96, 2], abs=0.02)
    type_selection(page, start="1,0", end="0:02")
    assert (selection(page), ranges(page)[0]) == ([1, 2], view)

    from_selection_menu(page, "Loop the selection")
    first, second = heard(page, 2)[:2]
    assert [first[key] for key in ("offset", "duration")] == [1, 1] == [second["offset"], 1]
    assert second["when"] - first["when"] == pytest.approx(1, abs=1e-9)  # with no gap
    assert (first["low"], first["high"]) == pytest.approx((0.4, 0.3), abs=0.01)
    assert page.evaluate("navigator.audioSession.type") == "playback"
    page.keyboard.press("Space")
    assert page.evaluate("navigator.audioSession.type") == "auto"

    type_selection(page, low=600, high=1000)
    expect(page.locator(".sf-size")).to_have_text("1 s × 400 Hz")
    from_selection_menu(page, "Band only")
    expect(tool(page, "Play")).to_have_attribute("title", "Play the selected band (Space)")
    page.evaluate("started.length = 0")
    tool(page, "Play").click()
    first = heard(page, 1)[0]
    assert (first["low"], first["high"]) == pytest.approx((0, 0.3), abs=0.01)
    tool(page, "Loop").click()
    expect(tool(page, "Play")).to_be_visible()  # it stops at the selection's end

    with page.expect_download() as download:
        from_selection_menu(page, "Save WAV")
    assert download.value.suggested_filename == "sound_1-2s.wav"
    saved, rate = soundfile.read(download.value.path(), dtype="float32")
    assert rate == RATE
    assert np.array_equal(saved, music[RATE : 2 * RATE].astype(np.float32))
    change(page, bar_button("Zoom to it").click)
    assert ranges(page)[0] == [1, 2, 600, 1000]

    type_selection(page, end=9)
    expect(page.locator(".sf-selection .sf-problem")).to_have_text("Give a time from 0 to 4 s.")
    left, top = spot(page, 0.5, 0.8)
    stroke(page, (left, top), (left + 6, top + 100))
    start, end, low, high = selection(page)
    assert (0.01 < end - start < 0.03, low < high < 950) == (True, True)


@pytest.mark.long
def test_play_does_what_its_tooltip_says(page, app):
    def playhead_past(seconds):
        page.wait_for_function(
            f"document.querySelector('.sf-viewer').viewer.overlay.playhead > {seconds}"
        )

    page.add_init_script(LISTEN)
    open_with(page, app, tone(880, 20))
    expect(tool(page, "Play")).to_have_attribute("title", "Play on to the end, from 0.00 s (Space)")
    page.mouse.click(*spot(page, 0.38, 0.5))
    change(page, page.get_by_role("radio", name="Paper").click)  # space must not press it again
    tooltip = tool(page, "Play").get_attribute("title")
    page.keyboard.press("Space")
    playhead_past(8.1)  # in the second chunk
    assert page.locator(".sf-playhead:visible").count() == 3
    page.keyboard.press("Space")
    first, second = heard(page, 2)[:2]
    assert (first["offset"], first["high"]) == pytest.approx((7.6, 0.5), abs=0.08)
    assert tooltip == f"Play on to the end, from {first['offset']:.2f} s (Space)"
    assert (first["offset"] + first["duration"], second["offset"]) == pytest.approx((8, 0))

    drag(page, spot(page, 0.1, 0.9), spot(page, 0.15, 0.1))
    start, end = ranges(page)[0][:2]
    page.keyboard.press("r")
    expect(tool(page, "Play")).to_have_attribute("title", "Play what is in view (Space)")
    tool(page, "Play").click()
    expect(tool(page, "Pause")).to_be_visible()
    expect(tool(page, "Play")).to_be_visible()
    (only,) = heard(page, 1)
    assert (only["offset"], only["duration"]) == pytest.approx((start, end - start), abs=1e-3)

    page.keyboard.press("r")
    page.keyboard.press("Space")
    playhead_past(end + 0.7)
    page.wait_for_function("""() => {
        const { panels, view } = document.querySelector('.sf-viewer').viewer;
        return panels.sheets.length > 1 && panels.newest.view.end > view.end;
    }""")  # pictures come ahead of the playhead
    expect(page.locator(".sf-playhead").first).to_be_visible()
    page.keyboard.press("Space")
    settle(page)
    scrolled = ranges(page)[0]
    assert scrolled[0] > end
    assert scrolled[1] - scrolled[0] == pytest.approx(end - start)
    change(page, lambda: page.keyboard.press("z"))
    assert ranges(page)[0][:2] == [start, end]


@pytest.mark.long
def test_the_keyboard_alone_and_ultrasound_slowed_down(page, app):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        settle(page)

    page.add_init_script(LISTEN)
    visit(page, app.url + "?sample=bats&method=guided&start=0&end=0.12")
    start, end, low, high = whole = ranges(page)[0]
    tool(page, "More").focus()
    press("Tab")
    expect(page.locator(".sf-stage")).to_be_focused()
    expect(page.locator(".sf-stage")).to_have_css("outline-style", "solid")
    press("r", "Space")
    assert heard(page, 1)[0]["duration"] == pytest.approx(1.2)

    press("+", "Shift+ArrowUp", "ArrowRight", "ArrowDown")
    middle = (low + high) / 2
    eighth = (high - low) / 8
    moved = [0.045, 0.105, middle - 3 * eighth, middle + eighth]
    assert ranges(page)[0] == pytest.approx(moved)
    press(*"zzzz")
    assert ranges(page)[0] == whole
    press(*["Shift+z"] * 4)
    assert ranges(page)[0] == pytest.approx(moved)

    press("0", *["Shift+d"] * 10, *["Shift+w"] * 5)
    box = [(start + end) / 2, 0.6 * end, middle, middle + 0.4 * eighth]
    assert selection(page) == pytest.approx(box)
    press("v")
    assert ranges(page)[0] == pytest.approx(box)
    press("Escape", "?")
    expect(page.locator(".sf-selection")).to_be_hidden()
    expect(page.get_by_role("dialog", name="Keys")).to_contain_text("Zoom to the selection")
