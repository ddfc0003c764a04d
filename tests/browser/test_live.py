import io
import math

import pytest
import soundfile
from playwright.sync_api import expect

from benchmarks.server import new_picture, running_app, settle, visit
from tests.browser.actions import loudest_hertz
from tests.browser.recording import (
    MICROPHONE_HERTZ,
    WATCHED_MICROPHONE,
    expect_line,
    is_microphone_on,
    record,
)
from tests.browser.test_keeping import NOTE_SOCKETS


def test_a_tone_is_seen_live_and_kept_through_a_busy_page_and_a_lost_connection(page, app):
    page.add_init_script(f"{NOTE_SOCKETS}; {WATCHED_MICROPHONE}")
    visit(page, app.url)
    live = record(page)
    expect_line(page, MICROPHONE_HERTZ / 4000)
    settings = page.evaluate("window.track.getSettings()")
    assert not any(settings[n] for n in ("echoCancellation", "noiseSuppression", "autoGainControl"))
    page.evaluate("for (const end = Date.now() + 777; Date.now() < end; );")

    live.get_by_role("button", name="Pitch").click()
    expect(live.locator(".sf-live-pitch")).to_contain_text("A4+20¢445.0 Hz")
    for label, option in ("Long window", "150 ms"), ("Method", "Guided"), ("Grid", "Log"):
        live.get_by_label(label).select_option(option)
    expect(live).to_contain_text("150 ms window")
    height = math.log(MICROPHONE_HERTZ / 55) / math.log(4000 / 55)
    expect_line(page, height)

    page.set_viewport_size({"width": 1920, "height": 1080})
    tick = live.locator(".sf-live-times span").first
    small = tick.bounding_box()["height"]
    live.get_by_role("button", name="Full screen").click()
    assert tick.bounding_box()["height"] > 1.5 * small

    for is_back in (True, False):
        page.context.set_offline(True)
        page.evaluate("window.sockets.forEach((socket) => socket.close())")
        expect(live.get_by_role("status")).to_contain_text("The connection is lost")
        if is_back:
            page.context.set_offline(False)
            expect(live.get_by_role("status")).not_to_contain_text("The connection is lost")
            # Streamlit comes back in its own time, and a socket that opens later would stay open.
            expect(page.locator("[data-test-connection-state=CONNECTED]")).to_be_attached()
            settle(page)
    expect(page.get_by_text("Connection error")).to_be_attached()  # Streamlit's own dialog
    minutes, seconds = map(int, live.locator("time").inner_text().split(":"))
    live.get_by_role("button", name="Stop recording").click()
    assert not is_microphone_on(page)
    expect(page.get_by_text("Your recording is safe in this tab")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the recording").click()
    samples, rate = soundfile.read(io.BytesIO(download.value.path().read_bytes()))
    assert len(samples) / rate >= min(60 * minutes + seconds, 60)
    assert abs(samples).max() == pytest.approx(0.3, abs=0.005)
    steepest = 0.31 * 2 * math.pi * MICROPHONE_HERTZ / rate
    assert abs(samples[1:] - samples[:-1]).max() < steepest  # no cut
    with new_picture(page):
        page.context.set_offline(False)
    expect(page.get_by_role("combobox", name="Sound")).to_have_value("Yours: microphone.wav")
    settle(page)
    assert loudest_hertz(page) == pytest.approx(MICROPHONE_HERTZ, abs=15)
    expect(page.get_by_role("button", name="Save the recording")).to_be_hidden()


@pytest.mark.parametrize("reported", [16_000, 48_000], ids=["unusual", "changed"])
def test_a_microphone_at_another_rate_keeps_its_pitch(page, app, reported):
    page.add_init_script(
        f"MediaStreamTrack.prototype.getSettings = () => ({{ sampleRate: {reported} }})"
    )
    visit(page, app.url)
    record(page)
    expect_line(page, MICROPHONE_HERTZ / 4000)


@pytest.mark.long
def test_in_the_lesson_faults_have_remedies_and_leaving_releases_the_microphone(page, app):
    page.add_init_script(WATCHED_MICROPHONE)
    visit(page, app.url)
    page.get_by_role("link", name="Learn").click()
    expect(page.get_by_text("Try it:")).to_be_visible()
    settle(page)
    for script, remedy in [
        ("window.fault = 'NotAllowedError'", "Allow it with the icon"),
        ("window.fault = 'NotFoundError'", "Connect one"),
        ("Object.defineProperty(navigator, 'mediaDevices', {configurable: true}), 0", "https://"),
    ]:
        page.evaluate(script)
        page.get_by_role("button", name="Record", exact=True).click()
        expect(page.get_by_role("alert")).to_contain_text(remedy)
    page.evaluate("delete navigator.mediaDevices, delete window.fault")

    record(page).get_by_role("button", name="Discard").click()
    assert not is_microphone_on(page)
    record(page)
    expect_line(page, MICROPHONE_HERTZ / 4000)
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Open your recording, microphone.wav")).to_be_visible()
    settle(page)

    expect(record(page).locator("time")).to_have_text("0:01")
    page.go_back()
    expect(page.get_by_role("combobox", name="Sound")).to_have_value("2 of 2: microphone 2.wav")
    assert not is_microphone_on(page)


@pytest.mark.long
def test_one_too_many_records_and_gets_the_place_of_a_closed_tab_until_unplugged(new_page):
    first, late = new_page(), new_page()
    with running_app(environment={"SPECFUSE_MAX_LIVE": "1"}) as app:
        for page in first, late:
            page.add_init_script(WATCHED_MICROPHONE)
            visit(page, app.url)
        record(first)
        expect_line(first, MICROPHONE_HERTZ / 4000)
        expect(record(late).get_by_role("status")).to_contain_text("Too many people")
        first.close()
        expect_line(late, MICROPHONE_HERTZ / 4000)
        with new_picture(late):
            # A fake device cannot be pulled out. This is what the browser tells of a real one.
            late.evaluate("window.track.dispatchEvent(new Event('ended'))")
        expect(late.get_by_role("alert")).to_contain_text("The microphone was disconnected")
        settle(late)
        assert loudest_hertz(late) == pytest.approx(MICROPHONE_HERTZ, abs=15)
