import pytest
from playwright.sync_api import expect

from benchmarks.server import running_app, settle, visit
from tests.browser.actions import (
    change,
    drag,
    fused_trace,
    loudest_hertz,
    open_with,
    ranges,
    spot,
    titles,
)
from tests.sounds import tone


def step(page, name):
    page.get_by_role("radio", name=name).click()
    page.wait_for_url(f"**step={name[0]}*")
    settle(page)


def slide(page, label, key, times):
    for _ in range(times):
        change(page, lambda: page.get_by_role("slider", name=label).press(key))


@pytest.mark.parametrize(
    ("path", "title"), [("learn?step=5", "Fused onto mel"), ("compare", "Sharp")]
)
def test_a_deep_link_works_on_a_cold_server(page, path, title):
    with running_app() as cold:
        visit(page, cold.url + path)
        assert titles(page)[-1].startswith(title)
        assert page.title() == "Spectrogram Fusion"
        expect(page.get_by_role("link", name="Spectrogram Fusion")).to_be_visible()


def test_the_lesson_from_first_step_to_the_main_page(page, app):
    visit(page, app.url + "learn")
    expect(page.get_by_text("Two tones: merged. Pause: visible.")).to_be_visible()
    slide(page, "Window (ms)", "ArrowRight", 4)
    expect(page.get_by_text("Two tones: visible. Pause: smeared over.")).to_be_visible()
    change(page, page.get_by_text("show the fusion").click)
    assert titles(page) == ["120 ms window", "Fused from 100 and 20 ms"]

    step(page, "2 · Moving energy")
    change(page, lambda: page.mouse.click(*spot(page, 0.8, 0.41, 0)))
    source, reach = page.evaluate("document.querySelector('.sf-plot').layout.shapes")
    assert (source["x0"], reach["x0"], reach["x1"]) == pytest.approx((0.3625, 0.3125, 0.4375))
    change(page, lambda: page.mouse.click(*spot(page, 0.8, 0.41, 1)))
    reach = page.evaluate("document.querySelector('.sf-plot').layout.shapes[1]")
    assert (reach["x1"] - reach["x0"], reach["y1"]) == pytest.approx((0.005, 222.7), rel=0.01)
    page.go_back()
    expect(page.get_by_text("Two tones: visible.")).to_be_visible()

    step(page, "3 · Why these costs")
    assert titles(page)[2:] == ["Anywhere", "Along one axis", "Within overlap"]
    expect(page.get_by_text("finite costs,")).to_have_count(3)

    step(page, "4 · η and iterations")
    slide(page, "Iterations", "ArrowRight", 2)
    assert titles(page) == ["After iteration 3"]

    step(page, "5 · Mel")
    expect(page.get_by_text("Empty bands: 0 in the filter bank, 0 fused.")).to_be_visible()
    slide(page, "Mel bands", "End", 1)
    expect(page.get_by_text("Empty bands:")).not_to_contain_text(": 0 in")
    expect(page.get_by_text("Empty bands:")).to_contain_text(", 0 fused")

    step(page, "6 · Build a signal")
    before = titles(page)
    change(page, page.get_by_role("button", name="Noise").click)
    assert (titles(page)[0], len(before)) == ("Truth", 8)
    assert titles(page) != before
    page.get_by_role("button", name="Open this sound on the main page").click()
    expect(page.get_by_role("combobox", name="Sound")).to_have_value("Yours: built signal")
    expect(page.locator(".sf-title b").last).to_have_text("Fused")


def test_the_recording_settings_and_zoom_follow_to_compare_and_back(page, app):
    open_with(page, app, tone(1500, 2))
    change(page, page.get_by_role("radio", name="Paper").click)
    drag(page, spot(page, 0.25, 0.5), spot(page, 0.5, 0.25))
    view = ranges(page)[0]
    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".sf-title b").first).to_contain_text("Reassigned, took")
    settle(page)
    assert ranges(page)[0] == pytest.approx(view, rel=1e-3)
    assert loudest_hertz(page) == pytest.approx(1500, abs=8)

    page.get_by_role("combobox", name="Difference").click()
    change(page, page.get_by_role("option", name="Sharp minus Guided").click)
    assert titles(page)[-1] == "Sharp minus Guided"
    assert min(fused_trace(page, "z.map((row) => row[9])")) < -20  # sharp is darker beside the tone
    change(page, page.get_by_role("radio", name="Sweep of η").click)
    assert [title.split(",")[0] for title in titles(page)] == ["η = 0.1", "η = 1", "η = 10"]

    page.get_by_role("link", name="Spectrogram Fusion").click()
    expect(page.locator(".sf-title b").last).to_have_text("Fused")
    expect(page.get_by_role("radio", name="Paper")).to_be_checked()
    assert loudest_hertz(page) == pytest.approx(1500, abs=8)


def test_the_papers_experiment_is_plotted_with_the_published_values(page, app):
    visit(page, app.url + "compare")
    page.get_by_role("tab", name="The paper's experiments").click()
    page.get_by_role("radio", name="5", exact=True).click()
    settle(page)
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_text("mean of 5 signals")).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="paper")).to_contain_text("0.130 ± 0.004")
