import weakref

import pytest

import fusion_core as fc
from fusion_ui.state.recording import Recording
from fusion_ui.state.visitor import Visitor
from tests.sounds import RATE, busy, tone, wav
from tests.ui.state.visitors import queue, send, upload


def test_each_file_keeps_its_settings_channel_and_attached_objects():
    visitor = Visitor()
    send(visitor, {"a.wav": wav([busy(), busy(seed=1)]), "b.wav": wav(tone(900))})
    first, second = visitor.own_sounds
    assert visitor.sound is first
    visitor.choices |= {"eta": 5.0, "channel": 2, "dynamic_range": 33.0, "colors": "grey"}
    first.attached(list).append("a label")
    left = dict(visitor.choices)
    visitor.show(second)
    assert (visitor.settings.eta, visitor.choices["channel"]) == (1, None)
    assert (visitor.display.colors, second.attached(list)) == ("grey", [])
    visitor.open_sample("beats")
    visitor.show(first)
    assert (visitor.choices, first.attached(list)) == (left, ["a label"])


def test_a_locked_colour_scale_holds_across_sounds():
    visitor = Visitor()
    sound = upload(visitor)
    visitor.open_sample("beats")
    visitor.choices["top"] = -10.0
    locked = visitor.display
    visitor.show(sound)
    upload(visitor, tone(900), name="other.wav")
    visitor.open_sample("speech")
    assert visitor.display == locked


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 2), ("MAX_SAMPLES", 2.5 * RATE)])
def test_files_past_a_limit_are_refused_until_one_is_removed(limit, value, monkeypatch):
    visitor, files = Visitor(), {f"{freq}.wav": wav(tone(freq)) for freq in (300, 400, 500)}
    monkeypatch.setenv(f"SPECFUSE_{limit}", str(value))
    send(visitor, files)
    (refusal,) = visitor.notices()
    assert (refusal.file_name, len(visitor.own_sounds)) == ("500.wav", 2)
    assert limit in refusal.text
    visitor.remove(visitor.sound)
    assert visitor.recording.name == "400.wav"
    send(visitor, {"500.wav": files["500.wav"]})
    assert visitor.recording.name == "500.wav"


def test_a_file_that_is_uploaded_again_is_the_one_already_held():
    visitor = Visitor()
    first = upload(visitor)
    visitor.open_sample("bass")
    assert (upload(visitor), visitor.own_sounds) == (first, [first])
    assert upload(visitor, tone(300)).recording.digest != first.recording.digest
    assert upload(visitor, name="copy.wav").recording.digest == first.recording.digest


def test_a_built_signal_replaces_the_last_one_and_no_upload():
    visitor, settings = Visitor(), fc.Settings(max_freq=500)
    uploaded = upload(visitor, name="built")
    for freq in (100, 200):
        visitor.open_own(Recording.of_signal("built", tone(freq), RATE), settings)
    assert (visitor.own_sounds, visitor.settings) == ([uploaded, visitor.sound], settings)


def test_removing_and_erasing_free_the_audio_that_an_old_callback_could_keep():
    visitor = Visitor()
    kept = [upload(visitor, name=name) for name in "ab"]
    samples = [weakref.ref(sound.recording.audio.samples) for sound in kept]
    visitor.remove(kept[0])
    assert [each() is None for each in samples] == [True, False]
    visitor.erase()
    assert samples[1]() is None
    assert "no longer on the server" in visitor.missing_sound_notice


@pytest.mark.parametrize("shows_a_sample", [True, False])
def test_erasing_leaves_nothing_that_the_visitor_made_or_sent(shows_a_sample):
    visitor, labelled = Visitor(), []
    for key in ("drums", "bass"):
        visitor.open_sample(key)
        visitor.sound.attached(list).append("a private label")
        labelled.append(visitor.sound)
    if not shows_a_sample:
        upload(visitor)
    send(visitor, {"a private name.wav": b"bad"})
    queue(visitor, {"unread.wav": b"private"})
    (unread,) = visitor.upload_queue.unread
    visitor.downloads["key"] = "labels.csv", bytes
    visitor.erase()
    assert [sound.attached(list) for sound in labelled] == [[], []]
    assert (visitor.notices(), visitor.downloads, visitor.upload_queue.has_work) == ((), {}, False)
    with pytest.raises(ValueError, match="closed file"):
        unread.open().read()
