import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import fusion_core as fc
from benchmarks.server import settle, visit
from fusion_core.cli import main
from tests.browser.actions import change, drag, open_with, ranges, select, spot, tool, type_in
from tests.sounds import tone

NAME = "<img src=x onerror=alert(1)> **'鳥'** :red[$x$].wav"


def open_save(page):
    tool(page, "Save").click()
    expect(page.get_by_role("dialog")).to_contain_text("Save and share")
    settle(page)


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    return page.get_by_role("tabpanel", name=name)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("dialog").get_by_role("button", name=label).click()
    started.value.save_as(path := folder / label.lower())
    return path, started.value


def texts(path):
    return list(ElementTree.parse(path).getroot().itertext())


def test_each_download_holds_the_view(page, app, tmp_path):
    open_with(page, app, tone(1500, 2), name=NAME)
    drag(page, spot(page, 0.25, 0.5), spot(page, 0.5, 0.25))
    start, end, low, high = ranges(page)[0]
    select(page, spot(page, 0.3, 0.7), spot(page, 0.6, 0.3))
    page.get_by_label("Label text").fill("my $call$")
    page.get_by_label("Label text").press("Enter")
    open_save(page)
    page.get_by_role("spinbutton", name="Width").fill("901")  # the click ends the typing
    png, file = download(page, "PNG", tmp_path)
    assert file.suggested_filename.endswith("-fused.png")
    assert imread(png, "png").shape[:2] == (640, 901)
    written = texts(download(page, "SVG", tmp_path)[0])
    assert any("<img src=x" in text for text in written)
    assert written.count("my $call$") == 3

    page.get_by_role("radio", name="cm").click()
    expect(page.get_by_role("spinbutton", name="dpi")).to_be_visible()
    type_in(page, "Width", "3")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("needs at least")
    expect(page.get_by_role("button", name="PDF")).to_be_disabled()
    type_in(page, "Width", "12.7")
    page.get_by_role("textbox", name="Title").fill("")
    page.get_by_text("Name the method").click()
    settle(page)
    assert b"/MediaBox [ 0 0 360" in download(page, "PDF", tmp_path)[0].read_bytes()
    assert not any(
        "img" in each or "η" in each for each in texts(download(page, "SVG", tmp_path)[0])
    )

    tab(page, "Data")
    table = np.genfromtxt(download(page, "CSV", tmp_path)[0], delimiter=",")
    assert table[0, [1, -1]] == pytest.approx([low, high], abs=table[0, 2] - table[0, 1])
    assert table[1:, 1:].max() == pytest.approx(-6, abs=1.5)
    times = fc.load_result(download(page, "NPZ", tmp_path)[0]).fused.times
    assert times[[0, -1]] == pytest.approx([start, end], abs=times[1] - times[0])

    page.keyboard.press("Escape")
    change(page, page.get_by_role("radio", name="Paper").click)
    expect(page.get_by_label("Label text")).to_be_visible()
    expect(page.get_by_role("dialog")).to_have_count(0)


@pytest.mark.long
def test_a_samples_command_draws_its_download(page, app, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visit(page, app.url + "?sample=speech&method=adaptive&start=1.89&end=1.99")
    on_screen = page.evaluate("() => document.querySelector('.sf-plot')._fullData.at(-1).zmax")
    open_save(page)
    type_in(page, "Width", "700")
    settle(page)
    command = tab(page, "Code").locator("code").last.inner_text()
    assert main(shlex.split(command)[1:]) == 0
    assert main([*shlex.split(command)[1:], f"--top={on_screen}", "-o", "locked.png"]) == 0
    tab(page, "Figure")
    png, _ = download(page, "PNG", tmp_path)
    for made in ("fused.png", "locked.png"):
        assert np.abs(imread(png, "png") - imread(made)).max() < 0.02

    # A download that fails says so.
    page.route("**/api/downloads/*", lambda route: route.abort())
    page.get_by_role("button", name="PNG").click()
    expect(page.get_by_role("dialog")).to_contain_text("Not saved. The server could not be reached")

    visit(page, app.url + "?sample=speech&windows=1000,500&freq_step=0.25&iterations=1")
    open_save(page)
    expect(tab(page, "Data").get_by_role("status")).to_contain_text("Excel opens only")
