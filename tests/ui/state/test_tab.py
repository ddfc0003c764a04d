import time

from fusion_ui.state import cache, presence, tab
from fusion_ui.state.visitor import Visitor
from tests.ui.state.visitors import upload


def test_what_a_reloaded_pages_last_run_still_makes_is_erased_too(monkeypatch):
    earlier, later = Visitor(), Visitor()
    sound = upload(earlier)
    presence.watch("the secret", earlier)
    tab._follow({"secret": "the secret", "isReload": True}, later)
    assert (later.own_sounds, presence.find("the secret")) == ([sound], None)

    upload(earlier, name="read too late.wav")
    cache.put(earlier.id, "tile", "computed too late", 0)
    monkeypatch.setattr(presence, "keep_seconds", lambda: 0)
    deadline = time.monotonic() + 30
    while earlier.own_sounds and time.monotonic() < deadline:
        time.sleep(0.05)
    assert (earlier.own_sounds, cache.get(earlier.id, "tile")) == ([], None)
    assert later.own_sounds[0].recording.name == "mine.wav"
