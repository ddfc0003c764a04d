"""What becomes of uploads when the connection drops, or the page is reloaded."""

import re
import time

import pytest
from playwright.sync_api import expect

import fusion_core as fc
from benchmarks.server import running_app, settle, upload, visit
from fusion_core.text import window_title
from tests.browser.actions import (
    as_file,
    change,
    loudest_hertz,
    ranges,
    titles,
    tool,
    type_in,
    unfold,
)
from tests.sounds import RATE, tone, wav

KEPT_SECONDS = 3
NOTE_SOCKETS = """window.WebSocket = class extends WebSocket {
    constructor(...all) { super(...all); (window.sockets ??= []).push(this); }
}"""


def drop_connection(page):
    page.evaluate("() => window.sockets.at(-1).close()")


def drop_connection_at_next_request(page):
    page.evaluate("""() => {
        const socket = window.sockets.at(-1);
        socket.send = (data) => { WebSocket.prototype.send.call(socket, data); socket.close(); };
    }""")


def drop_files(page, signals, folder):
    """Drag files from the desktop onto the pictures."""
    for name, signal in signals.items():
        (folder / name).write_bytes(wav(signal))
    data = {"items": [], "files": [str(folder / name) for name in signals], "dragOperationsMask": 1}
    browser = page.context.new_cdp_session(page)
    for kind in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": kind, "x": 800, "y": 400, "data": data})


@pytest.mark.long
def test_an_upload_outlasts_a_dropped_connection_and_its_expiry_is_reported(page):
    page.add_init_script(NOTE_SOCKETS)
    with running_app(
        environment={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": str(KEPT_SECONDS)}
    ) as app:
        visit(page, app.url)
        upload(page, as_file(tone(900)))
        drop_connection(page)
        page.wait_for_function("() => window.sockets[1]?.readyState === WebSocket.OPEN")
        time.sleep(KEPT_SECONDS + 1.5)
        change(page, lambda: type_in(page, "Window 2 (ms)", "31"))
        assert loudest_hertz(page) == pytest.approx(900, abs=15)

        page.context.set_offline(True)
        drop_connection(page)
        time.sleep(KEPT_SECONDS + 1.5)
        page.context.set_offline(False)
        expect(page.get_by_role("alert")).to_contain_text("no longer on the server")
        expect(page.locator(".sf-viewer")).to_have_count(0)
        page.set_input_files("input[type=file]", as_file(tone(900)))
        expect(page.locator(".sf-title b").nth(1)).to_have_text("31 ms window")


@pytest.mark.long
def test_a_connection_that_drops_during_a_run_resets_no_control(page, app):
    page.add_init_script(NOTE_SOCKETS)
    visit(page, app.url + "?sample=beats&eta=5&method=guided")
    drop_connection_at_next_request(page)
    change(page, page.get_by_role("radio", name="Paper").click)
    change(page, lambda: type_in(page, "Window 2 (ms)", "10"))
    assert page.url == app.url + "?sample=beats&windows=100%2C10&eta=5&method=paper"
    expect(page.get_by_role("radio", name="Linear")).to_be_checked()


@pytest.mark.long
def test_clicks_that_come_before_the_servers_answer_mix_up_no_files(page, app, tmp_path):
    held = None

    def relay(socket):
        socket.connect_to_server().on_message(
            lambda data: socket.send(data) if held is None else held.append((socket, data))
        )

    def click_both_unanswered(first, second):
        nonlocal held
        held = []
        for control in (first, second):
            before = len(held)
            control.click()
            while len(held) == before:
                page.wait_for_timeout(50)
            page.wait_for_timeout(500)
        late, held = held, None
        change(page, lambda: [socket.send(data) for socket, data in late])

    def assert_shows(name):
        suggested = fc.suggest_settings(files[name], RATE)
        expect(page.get_by_role("combobox", name="Sound")).to_have_value(re.compile(name))
        expect(page.locator(".sf-title b").first).to_have_text(window_title(suggested.windows[0]))
        window = float(page.get_by_role("spinbutton", name="Window 1 (ms)").input_value())
        assert window == pytest.approx(1000 * suggested.windows[0])

    page.route_web_socket("**/stream", relay)
    visit(page, app.url)
    files = {"a.wav": tone(300, 0.5), "b.wav": tone(900, 1), "c.wav": tone(1500, 2)}
    change(page, lambda: drop_files(page, files, tmp_path))
    forward, back = (page.get_by_role("button", name=f"{to} file") for to in ("Next", "Previous"))
    click_both_unanswered(forward, forward)
    assert_shows("c.wav")
    click_both_unanswered(back, tool(page, "Zoom in"))
    assert_shows("b.wav")


@pytest.mark.long
def test_several_files_keep_their_own_state_through_a_reload_of_their_tab_only(page, app, tmp_path):
    def step(name):
        change(page, page.get_by_role("button", name=f"{name} file").click)

    visit(page, app.url)
    files = {"call 10.wav": tone(900, 3), "call 2.wav": tone(300, 3)}
    change(page, lambda: drop_files(page, files, tmp_path))
    expect(page.get_by_role("combobox", name="Sound")).to_have_value("1 of 2: call 2.wav")
    change(page, lambda: type_in(page, "Window 2 (ms)", "31"))
    change(page, page.get_by_role("button", name="Zoom in").first.click)
    first = titles(page), ranges(page)
    step("Next")
    second = titles(page)
    assert second != first[0]

    page.reload()
    page.wait_for_selector(".sf-viewer[data-drawn]")
    settle(page)
    assert (loudest_hertz(page), titles(page)) == (pytest.approx(900, abs=15), second)

    # A window that a page opens gets a copy of its sessionStorage, as a duplicated tab does.
    with page.expect_popup() as popup:
        page.evaluate("() => void window.open(location.href)")
    expect(popup.value.get_by_role("alert")).to_contain_text("not your recording")
    assert popup.value.locator(".sf-viewer").count() == 0
    popup.value.close()

    step("Previous")
    assert (titles(page), ranges(page)) == first
    unfold(page, "This recording")
    change(page, page.get_by_role("button", name="Remove").click)
    expect(page.get_by_role("combobox", name="Sound")).to_have_value("Yours: call 10.wav")
