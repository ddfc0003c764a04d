"""A change reruns, and sends, only what it alters."""

import re

import pytest
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.server import visit
from tests.browser.actions import as_file, change, fused_trace, open_with, tool, type_in, unfold
from tests.sounds import busy


@pytest.mark.long
def test_eta_and_zoom_rerun_only_the_pictures(page, app):
    elements = []

    def note(data):
        if ForwardMsg.FromString(data).delta.HasField("new_element"):
            elements.append(ForwardMsg.FromString(data).delta.new_element)

    def step_eta(key):
        """The kinds of elements that come, and the number of byte strings for the viewer."""
        elements.clear()
        change(page, lambda: page.get_by_role("slider", name="η (eta)").press(key))
        last = [each.bidi_component.bytes for each in elements if each.bidi_component.bytes][-1]
        return {each.WhichOneof("type") for each in elements}, last.count(b'"$bytes"')

    page.on("websocket", lambda socket: socket.on("framereceived", note))
    open_with(page, app, busy(4))
    first = fused_trace(page, "z.map((row) => Array.from(row))")
    kinds, with_new_fusion = step_eta("ArrowRight")
    assert "slider" in kinds
    assert not kinds & {"number_input", "selectbox"}
    assert "eta=2" in page.url
    assert step_eta("ArrowLeft")[1] == with_new_fusion - 1
    assert fused_trace(page, "z.map((row) => Array.from(row))") == first

    # A viewer that lacks what the server takes it to hold asks for it.
    page.evaluate("document.querySelector('.sf-viewer').viewer.connection.held.clear()")
    assert step_eta("ArrowRight")[1] >= with_new_fusion + 2

    # A zoom ends slow work, though Streamlit would have a fragment's run wait for it.
    unfold(page, "Advanced")
    type_in(page, "Iterations", "10000")
    expect(page.get_by_test_id("stProgress")).to_contain_text(re.compile("Fusing… [1-4]"))
    elements.clear()
    tool(page, "Zoom in").click()
    while not any("uploader" in each.bidi_component.component_name for each in elements):
        assert not any(each.bidi_component.bytes for each in elements)
        page.wait_for_timeout(50)


def test_an_upload_opens_though_it_ends_just_as_the_viewer_asks(page, app):
    visit(page, app.url)
    # Streamlit sends together what changes before its next timer, which a busy page delays.
    page.evaluate("""() => {
        const later = window.setTimeout;
        window.setTimeout = (act, wait) => later(act, wait || 2500);
    }""")
    page.set_viewport_size({"width": 1000, "height": 700})
    page.wait_for_selector(".sf-viewer[aria-busy=true]")
    page.wait_for_timeout(300)  # the viewer waits a moment before it asks
    page.set_input_files("input[type=file]", as_file(busy()))
    expect(page.get_by_role("combobox", name="Sound")).to_have_value("Yours: sound.wav")


def test_a_page_comes_with_its_viewer_though_the_viewer_asks_again_at_once(app):
    """The browser removes what a finished page lacks, and with it a running playback or save."""

    def ask(fragment_id=""):
        socket.send(BackMsg(rerun_script={"fragment_id": fragment_id}).SerializeToString())

    def read_until(field):
        while True:
            messages.append(ForwardMsg.FromString(socket.recv(60)))
            if messages[-1].HasField(field):
                return

    def is_viewer(message):
        return "viewer" in message.delta.new_element.bidi_component.component_name

    messages = []
    address = f"ws://127.0.0.1:{app.port}/_stcore/stream"
    with connect(address, max_size=None, max_queue=None, proxy=None) as socket:
        ask()
        while not any(map(is_viewer, messages)):
            read_until("script_finished")
        fragment_id = next(filter(is_viewer, messages)).delta.fragment_id
        for _ in range(15):
            ask()
            while messages[-1].metadata.run.fragment_ids or not messages[-1].HasField(
                "new_session"
            ):
                read_until("new_session")
            ask(fragment_id)
            read_until("script_finished")

    pages, has_viewer = [], False
    for message in messages:
        has_viewer = is_viewer(message) or (has_viewer and not message.HasField("new_session"))
        is_end = message.HasField("script_finished")
        if is_end and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
            pages.append(has_viewer)
    assert len(pages) > 5
    assert all(pages)


def test_a_control_gets_its_value_though_its_first_run_is_cut_short(app):
    def ask(page):
        request = {"page_name": page, "query_string": "sample=drums&iterations=10000"}
        socket.send(BackMsg(rerun_script=request).SerializeToString())

    def read_until(is_awaited):
        while not is_awaited(message := ForwardMsg.FromString(socket.recv(60))):
            pass
        return message

    def has_windows(message):
        return message.delta.new_element.number_input.label == "Window 1 (ms)"

    def is_whole(message):
        is_end = message.HasField("script_finished")
        return is_end and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY

    address = f"ws://127.0.0.1:{app.port}/_stcore/stream"
    with connect(address, max_size=None, max_queue=None, proxy=None) as socket:
        ask("learn")
        read_until(is_whole)
        for _ in range(2):
            ask("")
            read_until(lambda message: message.HasField("new_session"))
            assert read_until(has_windows).delta.new_element.number_input.set_value
            read_until(lambda message: "Fusing" in message.delta.new_element.progress.text)
