import re

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.server import picture_key, upload, visit
from fusion_core.transforms.scales import hz_to_mel
from tests.browser.actions import (
    change,
    drag,
    fused_trace,
    numbers,
    open_with,
    ranges,
    spot,
    titles,
    type_in,
    unfold,
)
from tests.sounds import busy, tone, wav

LISTEN = """
window.started = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset, duration) {
    const peak = Math.max(...this.buffer.getChannelData(0).slice(0, 9000));
    started.push({ when, offset, duration, peak });
    start.call(this, when, offset, duration);
};"""


def test_zoom_is_linked_brings_detail_and_survives_every_change(page, app):
    open_with(page, app, busy(8))
    assert fused_trace(page, "dx") > 0.02
    drag(page, spot(page, 0.5, 0.5, 0), spot(page, 0.625, 0.25, 0))
    zoomed = ranges(page)[0]
    assert zoomed == pytest.approx([4, 5, 1000, 2000], rel=0.02)
    assert fused_trace(page, "dx") == pytest.approx(0.005)
    unfold(page, "Display")
    for action in (
        lambda: page.get_by_role("slider", name="η (eta)").press("ArrowRight"),
        lambda: type_in(page, "Window 1 (ms)", "80"),
        page.get_by_role("button", name="Add a window").click,
        page.get_by_role("radio", name="Sharp").click,
        page.get_by_text("Pre-emphasis").click,
        page.get_by_text("Stacked").click,
    ):
        change(page, action)
        assert np.allclose(ranges(page), zoomed)
    assert titles(page) == ["80 ms window", "20 ms window", "40 ms window", "Fused"]

    change(page, page.get_by_role("radio", name="Mel").click)
    assert np.allclose(ranges(page), [*zoomed[:2], *hz_to_mel(zoomed[2:])])
    axis = page.evaluate("document.querySelector('.sf-plot').layout.yaxis")
    assert len(axis["tickvals"]) >= 2
    assert hz_to_mel(list(map(float, axis["ticktext"]))) == pytest.approx(axis["tickvals"])
    change(page, lambda: page.mouse.dblclick(*spot(page, 0.5, 0.5, 0)))
    assert ranges(page)[0][:2] == [0, 8]
    expect(page.locator(".sf-slices")).to_be_hidden()


def test_panning_moves_all_panels(page, app):
    visit(page, app.url + "?sample=drums&start=1&end=1.5")
    page.get_by_role("button", name="Pan").click()
    drag(page, spot(page, 0.25, 0.5), spot(page, 0.75, 0.5))
    assert np.allclose(ranges(page), [0.75, 1.25, 0, 1200], atol=0.01)


def test_the_readout_and_the_slices(page, app):
    open_with(page, app, tone(440, rate=2000), rate=2000)
    page.mouse.move(*spot(page, 0.5, 0.44))
    expect(page.locator(".sf-readout")).to_contain_text("A4")
    assert numbers(page.inner_text(".sf-readout"))[:2] == pytest.approx([0.5, 440], rel=0.01)
    levels = numbers(" ".join(page.locator(".sf-level").all_inner_texts()))
    assert levels == pytest.approx([-6] * 3, abs=1.5)
    assert page.locator(".sf-upright:visible").count() == 3

    page.mouse.click(*spot(page, 0.5, 0.44))
    expect(page.locator(".sf-slices")).to_contain_text("Spectrum at 0.")
    spectra = page.evaluate("document.querySelector('.sf-slices div').data")
    assert [each["name"] for each in spectra] == titles(page)
    assert spectra[-1]["x"][np.argmax(spectra[-1]["y"])] == pytest.approx(440, abs=4)


def test_playback_plays_the_view_seeks_pauses_and_loops(page, app):
    def playhead_past(percent):
        page.wait_for_function(
            f"parseFloat(document.querySelector('.sf-playhead').style.left) > {percent}"
        )

    page.add_init_script(LISTEN)
    open_with(page, app, tone(440, 20))
    page.mouse.click(*spot(page, 0.37, 0.5))
    playhead_past(36)
    change(page, page.get_by_role("radio", name="Paper").click)  # space must not press it again
    page.keyboard.press("Space")
    playhead_past(42)  # 8.4 s, in the second chunk
    assert page.locator(".sf-playhead:visible").count() == 3
    page.keyboard.press("Space")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    first, second = page.evaluate("started.splice(0)")[:2]
    assert (first["offset"], first["peak"]) == pytest.approx((7.4, 0.5), abs=0.08)
    assert (first["offset"] + first["duration"], second["offset"]) == pytest.approx((8, 0))

    drag(page, spot(page, 0.1, 0.9), spot(page, 0.2, 0.1))
    start, end = ranges(page)[0][:2]
    page.get_by_role("button", name="Loop").click()
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("started.length >= 2")
    for each in page.evaluate("started"):
        assert (each["offset"], each["duration"]) == pytest.approx((start, end - start), abs=1e-3)
    page.get_by_role("button", name="Loop").click()
    expect(page.get_by_role("button", name="Play")).to_be_visible()  # it stops at the view's end


def test_ultrasound_plays_slowed_down(page, app):
    page.add_init_script(LISTEN)
    visit(page, app.url + "?sample=bats")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("started.length")
    assert page.evaluate("started[0].duration") == pytest.approx(1.2)


def test_a_long_recording_is_fused_where_one_looks(page, app, tmp_path):
    (tmp_path / "long.wav").write_bytes(wav(np.tile(busy(10), 120)))
    visit(page, app.url)
    upload(page, tmp_path / "long.wav")
    assert ranges(page)[0][:2] == [0, 20]
    strip = page.locator(".sf-overview").bounding_box()
    change(page, lambda: page.mouse.click(strip["x"] + strip["width"] * 0.75, strip["y"] + 9))
    assert ranges(page)[0][:2] == pytest.approx([890, 910], abs=2)
    change(page, page.get_by_role("button", name="All", exact=True).click)
    expect(page.locator(".sf-notice")).to_contain_text("Too wide to fuse")
    assert titles(page)[-1].startswith("Not fused")
    change(page, page.get_by_role("button", name="Zoom in to fuse").click)
    assert titles(page)[-1] == "Fused"


def test_slow_work_shows_progress_over_the_old_picture_and_gives_way(page, app):
    open_with(page, app, busy(8))
    old = picture_key(page)
    unfold(page, "Advanced")
    type_in(page, "Iterations", "10000")
    expect(page.get_by_test_id("stProgress")).to_contain_text(re.compile("Fusing… [1-4]"))
    assert picture_key(page) == old
    expect(page.locator(".sf-plot image").first).to_be_visible()
    change(page, lambda: type_in(page, "Iterations", "5"))
    assert "iterations=5" in page.url


def test_a_phone_stacks_the_panels_and_the_dark_theme_has_light_labels(new_page, app):
    page = new_page(viewport={"width": 390, "height": 800}, color_scheme="dark", has_touch=True)
    visit(page, app.url)
    boxes = [panel.bounding_box() for panel in page.locator(".sf-panel").all()]
    assert len({box["x"] for box in boxes}) == 1
    assert boxes[0]["x"] + boxes[0]["width"] <= 390
    fill = page.locator(".ytick text").first.evaluate("(text) => getComputedStyle(text).color")
    assert min(numbers(fill)[:3]) > 200
    page.touchscreen.tap(*spot(page, 0.5, 0.5, 0))
    expect(page.locator(".sf-readout")).to_contain_text("Hz")
