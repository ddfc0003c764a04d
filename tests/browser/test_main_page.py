import re

import numpy as np
import pytest
from playwright.sync_api import expect

import fusion_core as fc
from benchmarks.server import new_picture, upload, visit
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
    tool,
    type_in,
    unfold,
)
from tests.browser.recording import record
from tests.sounds import RATE, busy, tone

NAME = "<img src=x onerror=alert(1)> **'鳥'** :red[$x$].wav"


def window_titles(settings):
    return [f"{window * 1000:g} ms window" for window in settings.windows]


def test_an_upload_opens_on_its_sound_with_settings_chosen_from_it(page, app):
    visit(page, app.url)
    assert titles(page) == ["100 ms window", "20 ms window", "Fused"]
    expect(page.get_by_role("radio", name="Adaptive")).to_be_checked()

    signal = np.r_[np.zeros(20 * RATE), busy(3), np.zeros(20 * RATE)].astype(np.float32)
    upload(page, as_file(signal, NAME))
    suggested = fc.suggest_settings(signal, RATE)
    assert titles(page)[:2] == window_titles(suggested)
    assert 19 < ranges(page)[0][0] < ranges(page)[0][1] < 24
    expect(page.get_by_text("Chosen from the sound: windows of")).to_be_visible()
    expect(page.get_by_role("radio", name="Adaptive")).to_be_checked()
    expect(page.get_by_role("combobox", name="Sound")).to_have_value(f"Yours: {NAME}")
    assert page.locator("img[src=x]").count() == 0

    change(page, lambda: type_in(page, "Window 2 (ms)", "31"))
    upload(page, as_file(tone(2500, 3)))
    assert titles(page)[1] == "31 ms window"
    change(page, page.get_by_role("button", name="Use these").click)
    assert titles(page)[:2] == window_titles(fc.suggest_settings(tone(2500, 3), RATE))

    drag(page, spot(page, 0.4, 0.9), spot(page, 0.6, 0.1))
    zoomed = ranges(page)[0]
    change(page, page.get_by_role("button", name="Fit to this view").click)
    expect(page.get_by_text("Chosen from the view")).to_be_visible()
    assert ranges(page)[0] == pytest.approx(zoomed, rel=0.01)
    expect(page.locator(".sf-frequency-title").first).to_contain_text("part of")

    unfold(page, "This recording")
    change(page, lambda: type_in(page, "Time expansion", "10"))
    expect(page.get_by_text("0.30 s, 80 kHz, mono")).to_be_visible()
    assert loudest_hertz(page) == pytest.approx(25_000, abs=150)


@pytest.mark.long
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

    upload(page, as_file(np.zeros(8000)))
    expect(page.locator(".sf-notice")).to_contain_text("silence")
    upload(page, as_file(tone(1000, 0.01)))
    expect(page.locator(".sf-notice")).to_contain_text("shorter than the longest window")
    whole = as_file(tone(1000))
    upload(page, whole | {"buffer": whole["buffer"][:16_000]})
    expect(page.get_by_role("alert")).to_contain_text("cut short")

    unfold(page, "Range and channel")
    change(page, lambda: type_in(page, "To (Hz)", "250"))
    type_in(page, "From (Hz)", "300")
    expect(page.get_by_text("“To (Hz)” (250 Hz) is not above “From (Hz)”")).to_be_visible()


@pytest.mark.long
def test_the_address_and_the_shared_link_open_the_same_view(new_page, app):
    teacher, student = new_page(), new_page()
    visit(teacher, app.url + "?sample=trill")
    expect(teacher.get_by_role("radio", name="Guided")).to_be_checked()
    change(teacher, teacher.get_by_role("radio", name="Paper").click)
    assert teacher.url == app.url + "?sample=trill&method=paper"
    drag(teacher, spot(teacher, 0.5, 0.7), spot(teacher, 0.8, 0.4))
    tool(teacher, "Save").click()
    teacher.get_by_role("tab", name="Link").click()
    visit(student, teacher.get_by_role("tabpanel", name="Link").locator("code").inner_text())
    assert np.allclose(ranges(student), ranges(teacher), rtol=1e-3)
    expect(student.get_by_role("radio", name="Paper")).to_be_checked()

    visit(student, app.url + "?sample=bass&eta=-3&iterations=7")
    expect(student.get_by_role("alert")).to_contain_text("could not be used (eta)")
    assert titles(student)[0] == "200 ms window"


@pytest.mark.long
def test_back_retraces_the_choices_and_keeps_the_channel(page, app):
    visit(page, app.url + "?sample=bass")
    pick(page, "Sound", "Bird-like trill (synthetic)")
    trill = titles(page)
    upload(page, as_file([tone(300), tone(900, amplitude=0.3)]))
    pick(page, "Preset", "Any sound")
    unfold(page, "Range and channel")
    pick(page, "Channel", "Channel 2")
    for _ in range(2):
        change(page, page.go_back)
    assert titles(page) == trill
    change(page, page.go_back)
    assert titles(page)[0] == "200 ms window"
    for _ in range(3):
        change(page, page.go_forward)
    assert (titles(page)[0], loudest_hertz(page)) == ("100 ms window", pytest.approx(900, abs=15))


@pytest.mark.long
def test_the_microphone_and_a_locked_colour_scale(page, app):
    visit(page, app.url)
    unfold(page, "Display")
    change(page, page.get_by_text("Lock the colours").click)
    top = re.search(r"top=(-?\d+)", page.url)[1]
    scale = page.get_by_text(f"{top.replace('-', '−')} dB").filter(visible=True)
    expect(scale).to_be_visible()

    expect(record(page).locator("time")).to_have_text("0:01")
    with new_picture(page):
        page.get_by_role("button", name="Stop recording").click()
    expect(page.get_by_role("combobox", name="Sound")).to_have_value("Yours: microphone.wav")
    expect(page.locator(".sf-notice")).not_to_contain_text("silence")
    unfold(page, "This recording")
    expect(page.get_by_text("44.1 kHz, mono")).to_be_visible()  # the microphone's own rate
    expect(scale).to_be_visible()
