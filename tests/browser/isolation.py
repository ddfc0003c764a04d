"""What one visitor must not reach of another, wherever the app is hosted."""

from playwright.sync_api import expect

from benchmarks.server import settle
from fusion_ui.server.access import SECRET_HEADER
from tests.browser.actions import tool
from tests.sounds import tone, wav


def secret_of(page):
    return {SECRET_HEADER: page.evaluate("window.fusionTab.secret")}


def check_isolation(owner, other, url):
    """Two pages, each with one upload, of the app at `url`."""
    asked = []
    owner.route(
        "**/api/downloads/*", lambda route: (asked.append(route.request.url), route.abort())
    )
    tool(owner, "Save").click()
    owner.get_by_role("tab", name="Data").click()
    owner.get_by_role("button", name="NPZ").click()
    expect(owner.get_by_text("Not saved.")).to_be_visible()
    owner.get_by_role("dialog").get_by_role("button", name="Close").click()
    (download,) = asked

    # The owner's cookies and password are not enough, nor is their secret from another site.
    foreign = secret_of(owner) | {"origin": "https://elsewhere.invalid"}
    for address in (download, f"{url}/api/uploads/2?name=planted.wav"):
        for headers in ({}, foreign):
            assert owner.request.post(address, headers=headers, data=b"").status == 403
    assert other.request.post(download, headers=secret_of(other)).status == 404
    assert owner.request.post(download, headers=secret_of(owner)).body().startswith(b"PK")
    assert owner.request.post(download, headers=secret_of(owner)).status == 404  # no copy is kept

    sound = owner.evaluate("document.querySelector('.sf-viewer').viewer.message.recording")
    labels = f"{url}/api/labels/copy?sound={sound}"
    statuses = [
        page.request.post(labels, headers=secret_of(page)).status for page in (owner, other)
    ]
    assert statuses == [200, 404]

    # The other's upload, under the number of the owner's next batch, stays the other's.
    upload = f"{url}/api/uploads/2?name=others.wav"
    assert other.request.post(upload, headers=secret_of(other), data=wav(tone(500))).status == 204
    owner.set_input_files("input[type=file]", {"name": "bad", "mimeType": "", "buffer": b"bad"})
    expect(owner.get_by_text("Not opened: bad")).to_be_visible()
    settle(owner)
    expect(owner.get_by_role("combobox", name="Sound")).to_have_value("Yours: sound.wav")
