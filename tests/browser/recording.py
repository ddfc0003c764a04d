"""Recording in a page, with a microphone that the test can steer and look at."""

from playwright.sync_api import expect

MICROPHONE_HERTZ = 445  # the tone that the browser's fake device plays
WATCHED_MICROPHONE = """
    const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = async (wishes) => {
        if (window.fault) throw new DOMException("", window.fault);
        const stream = await ask(wishes);
        [window.track] = stream.getAudioTracks();
        return stream;
    };"""
# A browser that can only listen through Web Audio, and hears a tone of its own there.
OTHER_BROWSER = """
    delete window.MediaStreamTrackProcessor;
    AudioContext.prototype.createMediaStreamSource = function () {
        const tone = new OscillatorNode(this, { frequency: window.hertz });
        tone.start();
        return tone.connect(new GainNode(this, { gain: 0.3 }));
    };"""
_SHOWS = """([index, height]) => {
    const canvas = document.querySelectorAll(".sf-live canvas")[index];
    const x = Math.round(0.8 * canvas.width);
    const { data } = canvas.getContext("2d").getImageData(x, 0, 1, canvas.height);
    const greens = data.filter((_, at) => at % 4 === 1);
    const most = Math.max(...greens);
    const row = (greens.indexOf(most) + greens.lastIndexOf(most)) / 2;
    return most > 100 && Math.abs(1 - row / canvas.height - height) < 0.015;
}"""


def record(page):
    """Press Record, and return its window."""
    page.get_by_role("button", name="Record", exact=True).click()
    live = page.get_by_role("dialog", name="Live picture")
    expect(live).to_contain_text("Microphone on")
    return live


def expect_line(page, height):
    """Wait until every picture is brightest at this share of its height."""
    for index in range(3):
        page.wait_for_function(_SHOWS, arg=[index, height], timeout=120_000, polling=100)


def is_microphone_on(page):
    return page.evaluate("window.track.readyState") == "live"
