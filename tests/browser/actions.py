"""What a user does with the viewer, and what they then see."""

import re

from benchmarks.server import new_picture, settle, upload, visit
from tests.sounds import RATE, wav


def as_file(signal, name="sound.wav", rate=RATE):
    return {"name": name, "mimeType": "audio/wav", "buffer": wav(signal, rate)}


def open_with(page, app, signal, **options):
    visit(page, app.url)
    upload(page, as_file(signal, **options))


def spot(page, across, up, panel=-1):
    """The screen position of a place in a panel, from 0 to 1 each way."""
    box = page.locator(".sf-panel").nth(panel).bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def drag(page, start, end):
    with new_picture(page):
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=5)
        page.mouse.up()
    settle(page)


def change(page, action):
    with new_picture(page):
        action()
    settle(page)


def type_in(page, label, text):
    field = page.get_by_role("spinbutton", name=label)
    field.fill(text)
    field.press("Enter")


def unfold(page, title):
    page.locator("summary").filter(has_text=title).click()


def pick(page, label, option):
    menu = page.get_by_role("combobox", name=label)
    settle(page)  # scrolling, or a section that is still unfolding, would close the menu
    menu.scroll_into_view_if_needed()
    settle(page)
    menu.click()
    change(page, page.get_by_role("option", name=option).click)


def ranges(page):
    """Each panel's [start, end, bottom, top], as Plotly has them."""
    return page.evaluate("""() => {
        const plot = document.querySelector('.sf-plot');
        const range = (axis) => plot.layout[axis.replace(/^./, '$&axis')].range;
        return plot.data.map((trace) => [...range(trace.xaxis), ...range(trace.yaxis)]);
    }""")


def fused_trace(page, expression):
    return page.evaluate(f"() => document.querySelector('.sf-plot').data.at(-1).{expression}")


def loudest_hertz(page):
    peaks = fused_trace(page, "z.map((row) => row[row.length >> 1])")
    return fused_trace(page, "y0") + fused_trace(page, "dy") * peaks.index(max(peaks))


def titles(page):
    return page.locator(".sf-title b").all_inner_texts()


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", text.replace("−", "-"))]
