import re

import pytest
from playwright.sync_api import expect

from benchmarks.server import running_app, settle, visit
from tests.browser.actions import (
    change,
    drag,
    fused_trace,
    loudest_hertz,
    numbers,
    open_with,
    pick,
    ranges,
    spot,
    titles,
)
from tests.sounds import tone


def bottom(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"]


def check_layout(page):
    """The task is above the picture, and all between them, the controls, is on screen with it."""
    task = bottom(page.locator(".st-key-task"))
    room = page.viewport_size["height"] - bottom(page.get_by_test_id("stHeader"))
    assert task < page.locator(".sf-viewer").bounding_box()["y"]
    assert bottom(page.locator(".sf-plot")) - task < room


def next_step(page):
    change(page, page.get_by_role("button", name="Next").click)
    expect(page.get_by_role("radiogroup", name="Step")).to_be_in_viewport()
    check_layout(page)


def slide(page, label, key, times):
    for _ in range(times):
        change(page, lambda: page.get_by_role("slider", name=label).press(key))


@pytest.mark.parametrize(
    ("path", "title"), [("learn?step=5", "Fused onto mel"), ("compare", "Adaptive")]
)
@pytest.mark.long
def test_a_deep_link_works_on_a_cold_server(page, path, title):
    with running_app() as cold:
        visit(page, cold.url + path)
        assert titles(page)[-1].startswith(title)
        assert page.title() == "Spectrogram Fusion"
        expect(page.get_by_role("link", name="Spectrogram Fusion")).to_be_visible()


def test_the_lesson_from_first_step_to_the_main_page(page, app):
    visit(page, app.url + "learn")
    expect(page.get_by_text("Two tones: merged. Pause: visible.")).to_be_visible()
    slide(page, "Window (ms)", "End", 1)
    expect(page.get_by_text("Two tones: visible. Pause: smeared over.")).to_be_visible()
    change(page, page.get_by_text("show the fusion").click)
    assert titles(page) == ["300 ms window", "Fused from 300 and 20 ms"]
    expect(page.get_by_role("button", name="Next: Moving energy")).to_be_in_viewport(ratio=1)
    change(page, lambda: page.set_viewport_size({"width": 390, "height": 844}))  # a phone's
    check_layout(page)

    next_step(page)
    assert page.url.endswith("step=2")
    change(page, lambda: page.mouse.click(*spot(page, 0.45, 0.6, 0)))
    source, reach = page.evaluate("document.querySelector('.sf-plot').layout.shapes")
    assert (source["x0"], reach["x0"], reach["x1"]) == pytest.approx((0.1875, 0.0625, 0.3875))
    change(page, lambda: page.mouse.click(*spot(page, 0.8, 0.5, 1)))
    reach = page.evaluate("document.querySelector('.sf-plot').layout.shapes[1]")
    assert (reach["x1"] - reach["x0"], reach["y1"]) == pytest.approx((0.005, 558.3), rel=0.01)
    page.go_back()
    expect(page.get_by_text("Two tones: visible.")).to_be_visible()
    settle(page)

    change(page, page.get_by_role("radio", name="3", exact=True).click)
    check_layout(page)
    assert titles(page)[-1] == "Fused anywhere"
    expect(page.get_by_text("unbalanced")).to_have_count(0)
    change(page, page.get_by_role("radio", name="Along one axis").click)
    assert titles(page)[-1] == "Fused along one axis"
    expect(page.get_by_text("unbalanced")).to_be_visible()

    next_step(page)
    slide(page, "Iterations", "ArrowRight", 1)
    assert titles(page) == ["Paper, iteration 2", "Adaptive, iteration 2"]

    next_step(page)
    expect(page.get_by_text("Empty bands: 0 in the filter bank, 0 fused.")).to_be_visible()
    slide(page, "Mel bands", "End", 1)
    expect(page.get_by_text("Empty bands:")).not_to_contain_text(": 0 in")
    expect(page.get_by_text("Empty bands:")).to_contain_text(", 0 fused")

    next_step(page)
    before = titles(page)
    page.get_by_role("button", name="Add").click()
    change(page, page.get_by_role("menuitem", name="Noise").click)
    assert (before[0], len(before)) == ("Ideal", 5)
    noisy = titles(page)
    assert numbers(noisy[-1]) > numbers(before[-1])
    slide(page, "To (Hz)", "Home", 1)
    assert titles(page) not in (before, noisy)
    change(page, page.get_by_role("button", name="Remove").click)
    assert titles(page) == before
    pick(page, "Part", "Part 2: tone")
    for following in ("Part 2: chirp", "Part 2: click"):
        change(page, page.get_by_role("button", name="Remove").click)
        expect(page.get_by_role("combobox", name="Part")).to_have_value(following)
    change(page, lambda: page.set_viewport_size({"width": 1366, "height": 768}))
    page.get_by_role("button", name="Open this sound on the main page").click()
    expect(page.get_by_role("combobox", name="Sound")).to_have_value(re.compile("built signal"))
    expect(page.locator(".sf-title b").last).to_contain_text("Fused")
    expect(page.get_by_role("radio", name="Adaptive")).to_be_checked()


@pytest.mark.long
def test_the_recording_settings_and_zoom_follow_to_compare_and_back(page, app):
    open_with(page, app, tone(1500, 2))
    change(page, page.get_by_role("radio", name="Paper").click)
    drag(page, spot(page, 0.25, 0.5), spot(page, 0.5, 0.25))
    view = ranges(page)[0]
    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".sf-title b").first).to_contain_text("Ordinary, took")
    settle(page)
    expect(page.get_by_text("Ordinary: The usual spectrogram, with one 45 ms")).to_be_visible()
    assert ranges(page)[0] == pytest.approx(view, rel=1e-3)
    assert loudest_hertz(page) == pytest.approx(1500, abs=8)

    page.get_by_role("combobox", name="Difference").click()
    change(page, page.get_by_role("option", name="Adaptive minus Ordinary").click)
    assert titles(page)[-1] == "Adaptive minus Ordinary"
    assert min(fused_trace(page, "z.map((row) => row[9])")) < -20  # darker beside the tone
    change(page, page.get_by_role("radio", name="Sweep of η").click)
    assert [title.split(",")[0] for title in titles(page)] == ["η = 0.1", "η = 1", "η = 10"]

    page.get_by_role("link", name="Spectrogram Fusion").click()
    expect(page.locator(".sf-title b").last).to_have_text("Fused")
    expect(page.get_by_role("radio", name="Paper")).to_be_checked()
    assert loudest_hertz(page) == pytest.approx(1500, abs=8)


@pytest.mark.long
def test_an_experiment_shows_an_example_and_then_only_its_own_results(page, app):
    visit(page, app.url + "compare")
    page.get_by_role("tab", name="The paper's experiments").click()
    expect(page.locator(".sf-title b").last).to_contain_text("adaptive: 0.")
    page.get_by_role("radio", name="5", exact=True).click()
    settle(page)
    page.get_by_role("button", name="Run").click()
    results = page.get_by_text("Mixtures, mean of 5 signals")
    expect(results).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="adaptive")).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="paper")).to_contain_text("0.130 ± 0.004")

    page.get_by_role("radio", name="Single packets").click()
    expect(page.get_by_text("An example:")).to_be_visible()
    expect(results).to_have_count(0)
    page.get_by_role("radio", name="Mixtures").click()
    expect(results).to_be_visible()

    page.get_by_role("tab", name="This recording").click()
    expect(page.get_by_test_id("stSidebar")).to_be_visible()
    settle(page)
    page.get_by_role("tab", name="The paper's experiments").click()
    expect(results).to_be_visible()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
