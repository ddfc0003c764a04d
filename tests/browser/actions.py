"""What a user does with the viewer, and what they then see."""

import re

from benchmarks.client import FIXED_LINK
from benchmarks.server import new_picture, settle, upload, visit
from tests.sounds import RATE, wav

FIXED_SETTINGS = f"?{FIXED_LINK}"


def as_file(signal, name="sound.wav", rate=RATE):
    return {"name": name, "mimeType": "audio/wav", "buffer": wav(signal, rate)}


def open_with(page, app, signal, **options):
    """Upload a signal with fixed settings, in place of those that would be suggested for it."""
    visit(page, app.url + FIXED_SETTINGS)
    upload(page, as_file(signal, **options))


def spot(page, across, up, panel=-1):
    """The screen position of a place in a panel, from 0 to 1 each way."""
    box = page.locator(".sf-panel").nth(panel).bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def tool(page, name):
    """A button of the viewer's toolbar."""
    return page.locator(".sf-tools").get_by_role("button", name=name, exact=True)


def from_menu(page, menu, item):
    """Press an item of the toolbar's "Layout" or "More"."""
    tool(page, menu).click()
    tool(page, item).click()


def stroke(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=5)
    page.mouse.up()


def drag(page, start, end):
    """Zoom into a box."""
    tool(page, "Zoom").click()
    change(page, lambda: stroke(page, start, end))


def select(page, start, end):
    """Select a box, or with a level drag a span."""
    tool(page, "Select").click()
    stroke(page, start, end)
    settle(page)


def _edge_field(page, edge):
    unit = "s" if edge in ("start", "end") else "Hz"
    return page.locator(".sf-selection").get_by_label(f"{edge.title()} ({unit})")


def type_selection(page, **edges):
    """Type any of start, end, low and high."""
    if page.locator(".sf-selection").is_hidden():
        from_menu(page, "More", "Type a selection")
    for edge, value in edges.items():
        _edge_field(page, edge).fill(f"{value}")
        _edge_field(page, edge).press("Enter")
    settle(page)


def selection(page):
    """The [start, end] or [start, end, low, high] that the selection bar shows."""
    texts = [_edge_field(page, edge).input_value() for edge in ("start", "end", "low", "high")]
    return [float(text) for text in texts if text]


def drawn_labels(page):
    """The labels' texts that are drawn on the panels."""
    return page.evaluate(
        "document.querySelector('.sf-viewer').viewer.marks.tags.map((tag) => tag.label.label)"
    )


def change(page, action):
    with new_picture(page):
        action()
    settle(page)


def type_in(page, label, text):
    field = page.get_by_role("spinbutton", name=label)
    field.fill(text)
    field.press("Enter")


def unfold(page, title):
    heading = page.locator("summary").filter(has_text=title)
    heading.click()
    # A click misses what is still sliding into place.
    page.wait_for_function(
        "(section) => section.open && !section.style.height && !section.getAnimations().length",
        arg=heading.evaluate_handle("(heading) => heading.parentElement"),
    )


def pick(page, label, option):
    menu = page.get_by_role("combobox", name=label)
    settle(page)  # scrolling, or a section that is still unfolding, would close the menu
    menu.evaluate("(menu) => menu.scrollIntoView({ block: 'center' })")  # clear of the header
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
    # In one step, since the picture may be drawn again between two.
    return page.evaluate("""() => {
        const { z, y0, dy } = document.querySelector('.sf-plot').data.at(-1);
        const middle = z.map((row) => row[row.length >> 1]);
        return y0 + dy * middle.indexOf(Math.max(...middle));
    }""")


def titles(page):
    return page.locator(".sf-title b").all_inner_texts()


def readout(page):
    """The numbers in the readout: seconds, hertz, and those of the note."""
    return numbers(page.inner_text(".sf-readout"))


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", text.replace("−", "-"))]
