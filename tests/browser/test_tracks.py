import csv
import io
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import fusion_core as fc
from benchmarks.server import settle, upload, visit
from fusion_core.cli import main
from tests.browser import actions
from tests.browser.actions import as_file, numbers, tool
from tests.browser.labelling import at, button, cell, downloaded, on_strip, press
from tests.documents import saved
from tests.sounds import RATE, VOWEL_FORMANTS, vowel

I_FORMANTS = (350, 2200, 2900, 3600)
PAUSE = np.zeros(RATE // 5)
VOWELS = np.r_[PAUSE, vowel(130, 150), PAUSE, vowel(110, 110, formants=I_FORMANTS), PAUSE]
LABELS = [
    fc.Annotation(0.25, 0.55, label="a", tier="phone"),
    fc.Annotation(0.85, 1.15, label="i", tier="phone"),
]
# The share of the panel's height at which the pitch's colour lies, in one column of pixels.
PITCH_HEIGHT = """(across) => {
    const canvas = [...document.querySelectorAll('.sf-panel .sf-tracks')].at(-1);
    const { width, height } = canvas;
    const { data } = canvas.getContext('2d').getImageData(across * width, 0, 1, height);
    const rows = [...Array(height).keys()].filter((row) => data[4 * row + 2] - data[4 * row] > 200);
    return rows.length ? 1 - (rows[0] + rows.at(-1) + 1) / 2 / height : null;
}"""


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def wait_for_tracks(page):
    settle(page)
    expect(page.get_by_role("group", name="Tracks")).to_have_attribute("aria-busy", "false")


def drawn_pitch(page, seconds):
    """The hertz at which the line is drawn, by the ticks of the pitch's own axis."""
    start, end, *_ = actions.ranges(page)[-1]
    share = page.evaluate(PITCH_HEIGHT, (seconds - start) / (end - start))
    box, ticks = page.locator(".sf-panel").last.bounding_box(), ".sf-panel .sf-pitch-axis i"
    places = [each.bounding_box()["y"] for each in page.locator(ticks).all()]
    values = [float(text) for text in page.locator(ticks).all_text_contents()]
    return np.polyval(np.polyfit(places, values, 1), box["y"] + (1 - share) * box["height"])


def in_bar(page):
    expect(page.locator(".sf-measures")).to_have_attribute("aria-busy", "false")
    texts = page.locator(".sf-measures > span:visible").all_inner_texts()
    return {text.split()[0]: numbers(text)[-1] for text in texts}


def test_a_vowel_with_its_textgrid_is_read_and_its_table_saved(page, app, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sound, grid = as_file(VOWELS, "vowels.wav"), saved(LABELS, "textgrid")
    (tmp_path / "vowels.wav").write_bytes(sound["buffer"])
    (tmp_path / "LABELS").write_bytes(grid)
    visit(page, app.url + actions.FIXED_SETTINGS)
    upload(page, [sound, {"name": "vowels.TextGrid", "mimeType": "text/plain", "buffer": grid}])
    expect(cell(page, "Label", 2)).to_have_value("i")
    tool(page, "All").click()
    settle(page)

    # Even before the switches are on, a vowel's contour is its pitch.
    page.mouse.click(*on_strip(page, 0.4, 0))
    assert "Pitch" not in in_bar(page)
    press(page, "m")
    expect(page.locator(".sf-measures")).to_contain_text("the contour is the pitch")
    contour = page.evaluate("document.querySelector('.sf-viewer').viewer.marks.contour.freqs")
    assert all(130 < hertz < 150 for hertz in contour if hertz)
    press(page, "m")

    for switch in ("Pitch", "Formants"):
        expect(button(page, switch)).to_have_attribute("aria-pressed", "false")
        button(page, switch).click()
    wait_for_tracks(page)
    assert [drawn_pitch(page, 0.4), drawn_pitch(page, 1)] == pytest.approx([140, 110], abs=1.5)
    page.mouse.move(*at(page, 1, 2000))
    pitch, formants = page.locator(".sf-panel .sf-track-tag").last.inner_text().split("\n")
    assert numbers(pitch)[0] == pytest.approx(110, abs=0.5)
    assert numbers(formants)[1:6:2] == pytest.approx(I_FORMANTS[:3], rel=0.05)
    found = in_bar(page)
    assert [found["Pitch"], found["Voiced"]] == pytest.approx([140, 100], abs=1)
    assert [found["F1"], found["F2"]] == pytest.approx(VOWEL_FORMANTS[:2], rel=0.04)

    # The table follows a label that moves into the pause, and back.
    button(page, "Measure").click()
    headings = page.get_by_role("columnheader").all_inner_texts()
    shown = page.locator(".sf-label-rows [role=row]").filter(has=cell(page, "Label", 2))
    pitch_cell = shown.get_by_role("cell").nth(headings.index("Pitch"))
    expect(pitch_cell).to_have_text("110 Hz")
    for column, text in (("End", "1.39"), ("Start", "1.3")):
        cell(page, column, 2).fill(text)
        press(page, "Enter")
    expect(pitch_cell).to_have_text("–")
    press(page, "Control+z", "Control+z")
    expect(pitch_cell).to_have_text("110 Hz")

    _, table = downloaded(page, button(page, "Save measurements").click)
    assert [round(float(row["pitch_median_hz"])) for row in rows_of(table)] == [140, 110]
    assert float(rows_of(table)[1]["f2_hz"]) == pytest.approx(I_FORMANTS[1], rel=0.04)
    assert main(page.inner_text(".sf-label-message code").split()[1:]) == 0
    assert rows_of((tmp_path / "table.csv").read_bytes()) == rows_of(table)

    tool(page, "Save").click()
    dialog = page.get_by_role("dialog")
    _, figure = downloaded(page, dialog.get_by_role("button", name="SVG").click)
    assert b"Pitch (Hz)" in figure
    dialog.get_by_role("tab", name="Data").click()
    for label, output in (("Tracks as CSV", "own.csv"), ("PitchTier", "own.PitchTier")):
        _, content = downloaded(page, dialog.get_by_role("button", name=label).click)
        assert main(["track", "vowels.wav", "-o", output]) == 0
        assert content == (tmp_path / output).read_bytes()


@pytest.mark.long
def test_a_link_holds_the_tracks_and_they_move_with_a_drag_without_the_server(page, app):
    visit(page, app.url + "?sample=speech&pitch=1&pitch_axis=notes&start=0.1&end=0.6")
    wait_for_tracks(page)
    expect(page.locator(".sf-panel .sf-pitch-axis").last).to_contain_text("C3")
    button(page, "Options of the tracks").click()
    page.get_by_label("Highest pitch (Hz)").press_sequentially("400")
    page.get_by_label("Lowest pitch (Hz)").fill("500")
    press(page, "Enter")
    expect(page.locator(".sf-track-switches")).to_contain_text("must be above the lowest")
    page.get_by_label("Lowest pitch (Hz)").fill("75")
    press(page, "Enter", "Escape")
    wait_for_tracks(page)
    wanted = {"pitch": ["1"], "pitch_axis": ["notes"], "min_pitch": ["75"], "max_pitch": ["400"]}
    assert wanted.items() <= parse_qs(urlsplit(page.url).query).items()

    places = np.linspace(0.45, 0.95, 11).tolist()
    before = [page.evaluate(PITCH_HEIGHT, across) for across in places]
    assert sum(map(bool, before)) > 3
    tool(page, "Pan").click()
    page.route("**/api/tracks/*", lambda route: route.abort())
    page.mouse.move(*actions.spot(page, 0.8, 0.5))
    page.mouse.down()
    page.mouse.move(*actions.spot(page, 0.4, 0.5), steps=4)
    page.evaluate("() => new Promise(requestAnimationFrame)")
    during = [page.evaluate(PITCH_HEIGHT, across - 0.4) for across in places]
    page.mouse.up()
    assert (
        sum(now == pytest.approx(then, abs=0.02) for now, then in zip(during, before, strict=True))
        >= 10
    )
