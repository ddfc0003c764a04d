from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import fusion_core as fc
from benchmarks.server import new_picture, settle, upload, visit
from tests.browser.actions import (
    as_file,
    change,
    drag,
    loudest_hertz,
    open_with,
    pick,
    ranges,
    spot,
    titles,
    type_in,
    unfold,
)
from tests.sounds import tone

NAME = "<img src=x onerror=alert(1)> **'鳥'** :red[$x$].wav"


def test_it_opens_fused_and_fuses_an_upload_whose_name_stays_text(page, app):
    visit(page, app.url)
    assert titles(page) == ["100 ms window", "20 ms window", "Fused"]
    upload(page, as_file([tone(2500), -tone(2500)], NAME))
    assert loudest_hertz(page) == pytest.approx(2500, abs=15)
    expect(page.get_by_role("combobox", name="Sound")).to_have_value(f"Yours: {NAME}")
    assert page.locator("img[src=x]").count() == 0


def test_bad_files_and_settings_are_messages_and_lose_nothing(page, app):
    open_with(page, app, tone(900))
    page.set_input_files("input[type=file]", {"name": NAME, "mimeType": "", "buffer": b"words"})
    expect(page.get_by_text(f"Not opened: {NAME}")).to_be_visible()
    expect(page.get_by_role("alert")).to_contain_text("audio")
    type_in(page, "Window 2 (ms)", "100")
    expect(page.get_by_text("Two windows have the same length")).to_be_visible()
    assert loudest_hertz(page) == pytest.approx(900, abs=15)
    change(page, lambda: type_in(page, "Window 2 (ms)", "10"))
    assert titles(page)[1] == "10 ms window"


def test_silence_a_tiny_clip_and_a_cut_file_are_explained(page, app):
    open_with(page, app, np.zeros(8000))
    expect(page.locator(".sf-notice")).to_contain_text("silence")
    upload(page, as_file(tone(1000, 0.01)))
    expect(page.locator(".sf-notice")).to_contain_text("shorter than the longest window")
    whole = as_file(tone(1000))
    upload(page, whole | {"buffer": whole["buffer"][:16_000]})
    expect(page.get_by_role("alert")).to_contain_text("cut short")


def test_each_download_holds_the_view(page, app, tmp_path):
    open_with(page, app, tone(1500, 2), name=NAME)
    drag(page, spot(page, 0.25, 0.5), spot(page, 0.5, 0.25))
    start, end, low, high = ranges(page)[0]
    page.get_by_text("Save and share").click()
    type_in(page, "Figure width (px)", "901")
    settle(page)
    for format in ("png", "svg", "pdf", "csv", "npz"):
        with page.expect_download() as download:
            page.get_by_role("button", name=format.upper()).click()
        assert download.value.suggested_filename.endswith(f"-fused.{format}")
        download.value.save_as(tmp_path / format)
    assert imread(tmp_path / "png", "png").shape[:2] == (640, 901)
    assert any(
        "<img src=x" in text for text in ElementTree.parse(tmp_path / "svg").getroot().itertext()
    )
    assert (tmp_path / "pdf").read_bytes().startswith(b"%PDF")
    table = np.genfromtxt(tmp_path / "csv", delimiter=",")
    assert table[0, [1, -1]] == pytest.approx([low, high], abs=8)
    assert table[1:, 1:].max() == pytest.approx(-6, abs=1.5)
    assert fc.load_result(tmp_path / "npz").fused.times[[0, -1]] == pytest.approx(
        [start, end], abs=0.006
    )


def test_the_address_and_the_shared_link_open_the_same_view(new_page, app):
    teacher, student = new_page(), new_page()
    visit(teacher, app.url + "?sample=trill")
    change(teacher, teacher.get_by_role("radio", name="Paper").click)
    assert teacher.url == app.url + "?sample=trill&method=paper"
    drag(teacher, spot(teacher, 0.5, 0.7), spot(teacher, 0.8, 0.4))
    teacher.get_by_text("Save and share").click()
    visit(student, teacher.locator("code").first.inner_text())
    assert np.allclose(ranges(student), ranges(teacher), rtol=1e-3)
    expect(student.get_by_role("radio", name="Paper")).to_be_checked()

    visit(student, app.url + "?sample=bass&eta=-3&iterations=7")
    expect(student.get_by_role("alert")).to_contain_text("could not be used (eta)")
    assert titles(student)[0] == "200 ms window"


def test_presets_and_channels(page, app):
    open_with(page, app, [tone(300), tone(900, amplitude=0.1)])
    unfold(page, "Range and channel")
    pick(page, "Channel", "Channel 2")
    assert loudest_hertz(page) == pytest.approx(900, abs=15)
    pick(page, "Preset", "Low-frequency sound")
    assert (titles(page)[0], ranges(page)[0][3]) == ("1 s window", 400)


def test_the_microphone(page, app):
    visit(page, app.url)
    page.get_by_role("button", name="Record").click()
    page.get_by_test_id("stAudioInput").get_by_role("button", name="Record", exact=True).click()
    expect(page.get_by_test_id("stAudioInput")).to_contain_text("00:01")
    with new_picture(page):
        page.get_by_role("button", name="Stop recording").click()
    expect(page.get_by_text("48 kHz, mono")).to_be_visible()


def test_a_download_outlasts_what_other_visitors_do(new_page, app):
    slow, other = new_page(), new_page()
    visit(slow, app.url)
    unfold(slow, "Save and share")
    with slow.expect_download() as download:
        slow.get_by_role("button", name="CSV").click()
    visit(other, app.url)
    for method in ("Paper", "Sharp"):
        change(other, other.get_by_role("radio", name=method).click)
    assert slow.request.get(download.value.url).text().startswith("time_s,")


def test_back_retraces_the_choices_and_a_reload_says_that_the_upload_is_gone(page, app):
    visit(page, app.url + "?sample=bass")
    pick(page, "Sound", "Bird-like trill (synthetic)")
    upload(page, as_file(tone(900)))
    change(page, page.go_back)
    assert titles(page)[0] == "30 ms window"
    change(page, page.go_back)
    assert titles(page)[0] == "200 ms window"
    change(page, page.go_forward)
    change(page, page.go_forward)
    assert loudest_hertz(page) == pytest.approx(900, abs=15)
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("Upload it again")


def test_an_error_speaks_of_the_controls(page, app):
    visit(page, app.url + "?sample=beats")
    unfold(page, "Range and channel")
    type_in(page, "From (Hz)", "300")
    expect(page.get_by_role("alert")).to_contain_text("“To (Hz)” (250 Hz) is not above “From (Hz)”")
