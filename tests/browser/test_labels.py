import io
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import fusion_core as fc
from benchmarks.labels import raven_table
from benchmarks.server import settle, upload, visit
from fusion_core.cli import main
from tests.browser import actions
from tests.browser.actions import FIXED_SETTINGS, as_file, change, numbers, ranges
from tests.browser.labelling import (
    at,
    button,
    cell,
    downloaded,
    from_selection_menu,
    is_warned_on_leaving,
    label_it,
    measured,
    open_labels,
    press,
    saved_labels,
    strips,
)
from tests.browser.test_keeping import NOTE_SOCKETS, drop_connection
from tests.sounds import RATE, tone, wav

TIMES = np.arange(RATE) / RATE
BURST, VOICING = 0.3, 0.365
CALLS = [(0.2, 0.35, 1000), (0.6, 0.7, 2500)]


def stop_and_vowel():
    noise = np.random.default_rng(0).normal(0, 1, RATE)
    release = np.where(TIMES >= BURST, 0.3 * np.exp(-np.abs(TIMES - BURST) / 0.004) + 0.01, 0)
    voice = sum(tone(125 * harmonic, amplitude=0.3 / harmonic) for harmonic in range(1, 20))
    return np.where(TIMES < VOICING, release * noise, voice * (TIMES < 0.7))


def two_calls():
    return sum(tone(hertz) * (start <= TIMES) * (end > TIMES) for start, end, hertz in CALLS)


@pytest.mark.long
def test_a_stops_voice_onset_time_is_measured_labelled_kept_and_saved(page, app):
    page.add_init_script(NOTE_SOCKETS)
    actions.open_with(page, app, stop_and_vowel(), name="pa.wav")
    expect(page.locator(".sf-labels")).to_be_hidden()
    expect(page.locator(".sf-measures")).to_be_hidden()

    # The burst and the first harmonic are found by measuring, and the span between them is drawn.
    actions.select(page, at(page, 0.25, 3900), at(page, 0.34, 2600))
    assert measured(page)[3] <= 20
    actions.select(page, at(page, 0.45, 190), at(page, 0.6, 30))
    assert measured(page)[0] == pytest.approx(125, abs=4)
    actions.select(page, at(page, BURST, 2000), at(page, VOICING, 2000))
    assert numbers(page.locator(".sf-size").inner_text()) == pytest.approx([65], abs=5)
    label_it(page, "VOT")
    expect(page.locator(".sf-label-table")).to_contain_text(page.locator(".sf-size").inner_text())

    # By keyboard: go to it, put its end right, delete it, and take that back.
    press(page, "Escape", "n")
    actions.type_selection(page, start=BURST, end=VOICING)
    expect(cell(page, "End", 1)).to_have_value("0.365")
    press(page, "Delete")
    expect(cell(page, "End", 1)).to_have_count(0)
    press(page, "Control+z", "t", "Tab")
    page.keyboard.type("stops")
    press(page, "Enter", "Escape")

    # An edit made without a connection reaches the server once there is one again.
    page.context.set_offline(True)
    drop_connection(page)
    cell(page, "Label", 1).fill("VOT <b>pʰ</b>")
    press(page, "Enter")
    page.context.set_offline(False)
    page.wait_for_function("() => window.sockets.at(-1).readyState === WebSocket.OPEN")
    settle(page)
    change(page, lambda: actions.type_in(page, "Window 2 (ms)", "10"))
    page.get_by_role("link", name="Learn").click()
    expect(page.locator(".sf-label-table")).to_have_count(0)
    page.wait_for_selector(".sf-viewer[data-drawn]")
    settle(page)
    page.get_by_role("link", name="Spectrogram Fusion").click()
    expect(cell(page, "Label", 1)).to_have_value("VOT <b>pʰ</b>")
    assert is_warned_on_leaving(page)
    expect(page.locator(".sf-label-state")).to_have_text("not saved")
    settle(page)
    assert strips(page) == ["stops VOT <b>pʰ</b>"]

    vot = fc.Annotation(BURST, VOICING, label="VOT <b>pʰ</b>", tier="stops")
    assert saved_labels(page) == ("pa.TextGrid", [vot])
    expect(page.locator(".sf-label-state")).to_have_text("")
    # Where the browser keeps nothing, the server's copy comes back.
    page.add_init_script("delete window.indexedDB")
    assert not is_warned_on_leaving(page)
    expect(cell(page, "Tier", 1)).to_have_value("stops")

    # A clicked point takes a label too.
    settle(page)
    page.mouse.click(*at(page, 0.7, 3000))
    label_it(page, "end")
    assert float(cell(page, "Start", 2).input_value()) == pytest.approx(0.7, abs=0.01)
    expect(page.locator(".sf-label-rows")).to_contain_text("point")


@pytest.mark.long
def test_two_boxed_calls_are_saved_as_a_raven_table_with_the_commands_numbers(
    page, app, tmp_path, monkeypatch
):
    visit(page, app.url + FIXED_SETTINGS)
    upload(page, [as_file(two_calls(), "a.wav"), as_file(tone(440), "b.wav")])
    for (start, end, hertz), text in zip(CALLS, ["wren", "=robin"], strict=True):
        actions.select(page, at(page, start - 0.05, hertz + 400), at(page, end + 0.05, hertz - 400))
        peak, level, centre, milliseconds, _ = measured(page)
        assert [peak, centre] == pytest.approx([hertz, hertz], abs=4)
        assert level == pytest.approx(-6, abs=2)
        assert milliseconds == pytest.approx(900 * (end - start), abs=10)
        label_it(page, text)

    press(page, "m")
    expect(page.locator(".sf-measures")).to_contain_text("the contour is the pitch")
    contour = page.evaluate("document.querySelector('.sf-viewer').viewer.marks.contour.freqs")
    assert np.median([hertz for hertz in contour if hertz]) == pytest.approx(2500, abs=4)
    name, content = downloaded(page, lambda: from_selection_menu(page, "Save contour"))
    assert name == "a-contour.csv" and b",0.65,2500," in content

    change(page, page.get_by_role("button", name="Next file").click)
    expect(page.get_by_label("Labels of this sound")).to_be_hidden()
    assert actions.drawn_labels(page) == []
    _, content = downloaded(page, button(page, "Save all measurements").click)
    assert content.count(b",a.wav,") == 2
    actions.pick(page, "Sound", "● 1 of 2: a.wav (labels not saved)")

    name, marks = saved_labels(page)
    assert name == "a.selections.txt" and [mark.label for mark in marks] == ["wren", "=robin"]
    for mark, (start, end, hertz) in zip(marks, CALLS, strict=True):
        assert [mark.start, mark.end] == pytest.approx([start - 0.05, end + 0.05], abs=0.01)
        assert [mark.low, mark.high] == pytest.approx([hertz - 400, hertz + 400], abs=30)
        assert mark.extra["Channel"] == "1"

    button(page, "Measure").click()
    expect(page.locator(".sf-label-rows")).to_contain_text("2500 Hz")
    change(page, lambda: actions.type_in(page, "Window 2 (ms)", "10"))
    _, content = downloaded(page, button(page, "Save measurements").click)
    monkeypatch.chdir(tmp_path)
    Path("a.wav").write_bytes(wav(two_calls()))
    fc.save_annotations([replace(mark, extra={}, channel=None) for mark in marks], "LABELS", "csv")
    assert main(shlex.split(page.locator(".sf-label-message code").inner_text())[1:]) == 0
    assert content == Path("table.csv").read_bytes() and b"'=robin" in content

    # The same samples at ten times the rate: the labels stay on their calls.
    actions.unfold(page, "This recording")
    change(page, lambda: actions.type_in(page, "Time expansion", "10"))
    _, faster = saved_labels(page)
    assert [faster[1].start, faster[1].low] == pytest.approx(
        [marks[1].start / 10, marks[1].low * 10]
    )


def test_label_files_are_opened_or_refused_and_the_largest_table_stays_usable(page, app):
    table = raven_table(30_000, seconds=20)
    assert len(table) > 7.7e6

    visit(page, app.url + FIXED_SETTINGS)
    beside = {"name": "long.txt", "mimeType": "text/plain", "buffer": table}
    upload(page, [as_file(tone(440, 21), "long.wav"), beside])
    heading = page.locator(".sf-label-tools b")
    expect(heading).to_have_text("30,000 labels", timeout=120_000)
    assert page.locator(".sf-label-row").count() < 20

    page.locator(".sf-label-table").evaluate("(table) => (table.scrollTop = table.scrollHeight)")
    cell(page, "Label", 30_000).click()
    press(page, "ArrowUp")
    assert actions.selection(page) == [19.998667, 19.999333, 300, 600]
    settle(page)
    start, end, *_ = ranges(page)[-1]
    assert start < 19.998 < end < start + 1
    cell(page, "End", 29_999).fill("3")
    press(page, "Enter")
    expect(page.locator(".sf-label-message")).to_contain_text("cannot end before it starts")
    cell(page, "High", 29_999).fill("2,500")
    with page.expect_request("**/labels/change*") as sent:
        press(page, "Enter")
    assert len(sent.value.post_data) < 1000
    page.get_by_label("Find labels").fill("n1999")
    expect(heading).to_have_text("11 of 30,000 labels")
    button(page, "More for labels").click()
    button(page, "Delete these").click()
    page.get_by_label("Find labels").fill("")
    expect(page.locator(".sf-label-state")).to_have_text("not saved")
    name, content = downloaded(page, button(page, "Save labels").click)
    assert (name, content.count(b"\n")) == ("long.selections.txt", 1 + 29_989)
    headings, *_, before_last, last = content.splitlines()
    moved, other = fc.load_annotations(io.BytesIO(b"\n".join([headings, before_last, last])))
    assert (moved.high, moved.extra["Peak Freq (Hz)"]) == (2500, "")
    assert other.extra["Peak Freq (Hz)"] == "000029999"

    message = open_labels(page, b"start,end\n1,2\n3,<i>", "<b>.csv")
    expect(message).to_contain_text("Not opened: <b>.csv. Line 3: “<i>” is not a number")
    message = open_labels(page, "0,5\t1\tчиж\r\n30\t31\tlate\r\n".encode("cp1251"))
    message.get_by_label("Encoding").select_option(label="чиж – Cyrillic")
    button(page, "Open as this").click()
    expect(message).to_contain_text("Opened 2 labels from labels.txt. 1 of them lies past the end")
    page.get_by_label("Find labels").fill("ЧИЖ")
    expect(cell(page, "Start", 1)).to_have_value("0.500")
    button(page, "Undo").click()
    expect(heading).to_have_text("0 of 29,989 labels")
