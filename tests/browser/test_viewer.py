"""Looking at a recording: zoom, axes, the readout, the slices and the toolbar."""

import re
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.server import picture_key, settle, upload, visit
from fusion_core.transforms.scales import height_of, hertz_at
from tests.browser.actions import (
    FIXED_SETTINGS,
    as_file,
    change,
    drag,
    from_menu,
    fused_trace,
    numbers,
    open_with,
    ranges,
    readout,
    spot,
    titles,
    tool,
    type_in,
    unfold,
)
from tests.sounds import busy, tone, wav


def ticks(page, axis):
    """The labelled ticks of the "times" or the "frequencies", with their rectangles."""
    return page.locator(f".sf-{axis} span").evaluate_all("""(all) => all
        .filter((span) => span.textContent)
        .map((span) => ({ text: span.textContent, ...span.getBoundingClientRect().toJSON() }))""")


def assert_ticks_stand_apart(page):
    times, frequencies = ticks(page, "times"), ticks(page, "frequencies")
    assert min(len(times), len(frequencies)) >= 2
    for a, b in combinations(times + frequencies, 2):
        across = max(a["left"] - b["right"], b["left"] - a["right"])
        assert across >= 5 or max(a["top"] - b["bottom"], b["top"] - a["bottom"]) >= 0, (a, b)


def assert_ticks_are_true(page):
    """The readout at each tick of the frequency axis is what the tick says."""
    for tick in ticks(page, "frequencies")[1:-1][:3]:
        page.mouse.move(spot(page, 0.5, 0.5, 0)[0], tick["y"] + tick["height"] / 2)
        assert readout(page)[1] == pytest.approx(numbers(tick["text"])[-1], rel=0.03)


def test_zoom_is_linked_brings_detail_and_survives_every_change(page, app):
    open_with(page, app, busy(8))
    assert fused_trace(page, "dx") > 0.02
    drag(page, spot(page, 0.5, 0.5, 0), spot(page, 0.625, 0.25, 0))
    zoomed = ranges(page)[0]
    assert zoomed == pytest.approx([4, 5, 1000, 2000], rel=0.02)
    assert fused_trace(page, "dx") == pytest.approx(0.005)
    assert_ticks_stand_apart(page)
    for action in (
        lambda: page.get_by_role("slider", name="η (eta)").press("ArrowRight"),
        lambda: type_in(page, "Window 1 (ms)", "80"),
        page.get_by_role("button", name="Add a window").click,
        lambda: from_menu(page, "More", "Smooth cells"),
        lambda: from_menu(page, "Layout", "Stacked"),
    ):
        change(page, action)
        assert np.allclose(ranges(page), zoomed)
    assert titles(page) == ["80 ms window", "20 ms window", "40 ms window", "Fused"]
    assert "layout=stacked" in page.url
    assert fused_trace(page, "dx") < 0.002  # smooth: a cell a pixel

    change(page, lambda: from_menu(page, "Layout", "Fused alone"))
    before = page.locator(".sf-panel").bounding_box()
    change(page, tool(page, "Full screen").click)
    after = page.locator(".sf-panel").bounding_box()
    # Room is kept for the selection's bar, so that selecting does not move the picture.
    assert after["width"] > 1.3 * before["width"]
    assert after["height"] > before["height"] + 30
    page.mouse.move(100, 300)  # where the sidebar was
    expect(page.locator(".sf-readout")).to_contain_text("Hz")
    change(page, lambda: page.keyboard.press("Escape"))

    change(page, lambda: page.mouse.dblclick(*spot(page, 0.5, 0.5, 0)))
    assert ranges(page)[0][:2] == [0, 8]
    expect(page.locator(".sf-slices")).to_be_hidden()
    change(page, tool(page, "Previous view").click)
    assert np.allclose(ranges(page), zoomed)
    script = "(plot) => void Plotly.relayout(plot, 'xaxis.range', [1, 2])"
    change(page, lambda: page.locator(".sf-plot").evaluate(script))
    assert fused_trace(page, "x0") == pytest.approx(1, abs=0.01)


@pytest.mark.long
def test_moving_by_mouse_and_wheel_on_every_axis(page, app):
    visit(page, app.url + "?sample=bats&method=guided")
    expect(page.locator(".sf-frequency-title").first).to_have_text("Frequency (kHz)")
    change(page, tool(page, "Zoom in").click)
    assert_ticks_stand_apart(page)

    visit(page, app.url + "?sample=drums&method=guided&start=1&end=1.5&max_freq=1200")
    tool(page, "Pan").click()
    page.mouse.move(*spot(page, 0.25, 0.5))
    page.mouse.down()
    page.mouse.move(*spot(page, 0.75, 0.5), steps=3)
    expect(page.locator(".sf-times").last).to_contain_text("0.8")  # before any answer
    assert page.get_attribute(".sf-viewer", "aria-busy") != "true"
    change(page, page.mouse.up)
    assert np.allclose(ranges(page), [0.75, 1.25, 0, 1200], atol=0.01)

    highest = 1200
    for grid in ("mel", "log"):
        change(page, page.get_by_role("radio", name=grid.title()).click)
        assert ranges(page)[0][3] == pytest.approx(height_of(highest, grid), rel=1e-3)
        assert_ticks_stand_apart(page)
        assert_ticks_are_true(page)
        page.mouse.move(*np.round(spot(page, 0.3, 0.6)))  # a wheel's events are in whole pixels
        before, (_, _, bottom, top) = readout(page)[:2], ranges(page)[0]
        page.keyboard.down("Control")
        change(page, lambda: [page.mouse.wheel(0, -30) for _ in range(4)])
        page.keyboard.up("Control")
        assert np.diff(ranges(page)[0][2:]) < (top - bottom) / 2
        assert readout(page)[:2] == pytest.approx(before, rel=0.003)
        highest = hertz_at(ranges(page)[0][3], grid)
    assert re.fullmatch(r"[A-G]♯?\d\s\d+", ticks(page, "frequencies")[0]["text"])

    change(page, tool(page, "All").click)
    start, end = ranges(page)[0][:2]
    left, top = spot(page, 0.4, 0.8)
    drag(page, (left, top), (left + 12, top + 100))
    width = page.locator(".sf-panel").last.bounding_box()["width"]
    assert np.diff(ranges(page)[0][:2]) == pytest.approx((end - start) * 12 / width, rel=0.1)


@pytest.mark.long
def test_the_readout_and_the_slices(page, app):
    visit(page, app.url + FIXED_SETTINGS + "&pre_emphasis=1")
    upload(page, as_file(tone(110.9, rate=2000), rate=2000))
    page.mouse.move(*spot(page, 0.5, 0.111))
    assert readout(page)[:2] == pytest.approx([0.5, 111], rel=0.02)
    levels = numbers(" ".join(page.locator(".sf-level").all_inner_texts()))
    assert levels == pytest.approx([-6] * 3, abs=1.5)
    assert page.locator(".sf-upright:visible").count() == 3

    change(page, lambda: page.keyboard.press("p"))
    page.mouse.move(*spot(page, 0.5, 0.13))
    expect(page.locator(".sf-readout")).to_contain_text(re.compile(r"peak 11[01].* Hz · A2 \+1\d¢"))

    page.mouse.click(*spot(page, 0.5, 0.13))
    expect(page.locator(".sf-slices")).to_contain_text(re.compile("Time slice at 11[01]"))
    chart = page.locator(".sf-chart").first
    spectra, (lowest, highest) = chart.evaluate("(chart) => [chart.data, chart.layout.yaxis.range]")
    assert [each["name"] for each in spectra] == titles(page)
    assert spectra[-1]["x"][np.argmax(spectra[-1]["y"])] == pytest.approx(111, abs=4)
    assert lowest < max(spectra[-1]["y"]) < highest
    for index, unit in enumerate(("Hz", "s")):
        page.evaluate(
            "(index) => Plotly.Fx.hover(document.querySelectorAll('.sf-chart')[index],"
            " [{ curveNumber: 2, pointNumber: 20 }])",
            index,
        )
        tooltip = page.locator(".sf-chart").nth(index).locator(".hovertext")
        expect(tooltip).to_contain_text(re.compile(rf"\d {unit} · .*dB"))


@pytest.mark.long
def test_a_long_recording_is_fused_where_one_looks(page, app, tmp_path):
    (tmp_path / "long.wav").write_bytes(wav(np.tile(busy(10), 120)))
    visit(page, app.url + FIXED_SETTINGS + "&end=20")
    upload(page, tmp_path / "long.wav")
    start, end = ranges(page)[0][:2]
    assert end - start <= 20
    strip = page.locator(".sf-overview").bounding_box()
    change(page, lambda: page.mouse.click(strip["x"] + strip["width"] * 0.75, strip["y"] + 9))
    assert np.mean(ranges(page)[0][:2]) == pytest.approx(900, abs=2)
    assert_ticks_stand_apart(page)
    change(page, tool(page, "All").click)
    expect(page.locator(".sf-notice")).to_contain_text("Too wide to fuse")
    assert titles(page)[-1].startswith("Not fused")
    change(page, page.get_by_role("button", name="Zoom in to fuse").click)
    assert titles(page)[-1] == "Fused"


@pytest.mark.long
def test_slow_work_shows_progress_over_the_old_picture_and_gives_way(page, app):
    open_with(page, app, busy(8))
    old = picture_key(page)
    unfold(page, "Advanced")
    type_in(page, "Iterations", "10000")
    expect(page.get_by_test_id("stProgress")).to_contain_text(re.compile("Fusing… [1-4]"))
    assert picture_key(page) == old
    expect(page.locator(".sf-plot image").first).to_be_visible()
    tool(page, "Full screen").click()
    is_on_top = """(bar) => {
        const { x, y } = bar.getBoundingClientRect();
        return bar.contains(document.elementFromPoint(x + 20, y + 10));
    }"""
    assert page.get_by_test_id("stProgress").evaluate(is_on_top)
    tool(page, "Full screen").click()
    change(page, lambda: type_in(page, "Iterations", "5"))
    assert "iterations=5" in page.url


@pytest.mark.long
def test_fingers_on_a_dark_phone(new_page, app):
    def touch(*paths):
        """Real touch events: each finger goes from its first place to its second."""
        for kind, share in [("touchStart", 0), *(("touchMove", n / 4) for n in range(1, 5))]:
            places = [np.add(start, share * np.subtract(end, start)) for start, end in paths]
            fingers = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(places)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    page = new_page(color_scheme="dark", **phone)
    screen = page.context.new_cdp_session(page)
    visit(page, app.url + "?sample=speech&method=guided&start=0&end=2")
    boxes = [panel.bounding_box() for panel in page.locator(".sf-panel").all()]
    assert len({box["x"] for box in boxes}) == 1
    assert boxes[0]["x"] + boxes[0]["width"] <= 390
    colour = page.locator(".sf-times span").first.evaluate("(span) => getComputedStyle(span).color")
    assert min(numbers(colour)[:3]) > 200
    assert_ticks_stand_apart(page)

    def place(across, up=0.5):
        return spot(page, across, up, 0)

    band = ranges(page)[0][2:]
    change(page, lambda: touch((place(0.4), place(0.1)), (place(0.6), place(0.9))))
    assert ranges(page)[0] == pytest.approx([0.75, 1.25, *band], abs=0.02)
    assert page.evaluate("visualViewport.scale") == 1
    change(page, lambda: touch((place(0.7), place(0.2))))
    zoomed = ranges(page)[0]
    assert zoomed[:2] == pytest.approx([1, 1.5], abs=0.02)

    for _ in range(2):
        page.touchscreen.tap(*place(0.5))
    settle(page)
    assert readout(page)[0] == pytest.approx(1.25, abs=0.02)
    expect(page.locator(".sf-slices")).to_be_visible()

    top = place(0.5)[1]
    touch((place(0.5, 0.1), place(0.5, 0.9)))
    settle(page)
    assert place(0.5)[1] < top - 20  # one finger still scrolls the page
    assert ranges(page)[0] == zoomed
