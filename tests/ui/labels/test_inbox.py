import io
import struct

import pytest

import fusion_core as fc
from fusion_ui.labels.inbox import Inbox
from fusion_ui.state.visitor import Visitor
from tests.sounds import RATE, tone, wav
from tests.ui.state.visitors import send

LABELS = b"0\t1\ta"


def waiting(sound):
    files = sound.attached(Inbox).files.values()
    return [mark.label for _, content in files for mark in fc.load_annotations(io.BytesIO(content))]


@pytest.mark.parametrize(
    ("names", "labelled"),
    [
        (["Call1_words.TextGrid", "call.wav", "call1.wav"], "call1.wav"),
        (["call10.txt", "call1.wav", "call2.wav"], None),
        (["marks.phn", "call.wav"], "call.wav"),
        (["marks.csv", "broken.wav"], None),
        (["marks.csv"], "drums.flac"),
    ],
)
def test_labels_go_to_the_recording_that_they_are_meant_for(names, labelled):
    visitor = Visitor()
    send(
        visitor,
        {
            name: wav(tone(440)) if name[:4] == "call" and name[-4:] == ".wav" else LABELS
            for name in names
        },
    )
    found = [each.recording.name for each in visitor.sounds if waiting(each)]
    refused = [notice.file_name for notice in visitor.notices()]
    assert (found, names[0] in refused) == (([labelled], False) if labelled else ([], True))


def test_of_two_recordings_with_one_name_the_one_on_show_gets_every_file():
    visitor = Visitor()
    for name, hertz in (("a.wav", 440), ("a.wav", 880), ("b.wav", 440)):
        send(visitor, {name: wav(tone(hertz))})
    send(visitor, {"a.txt": LABELS})
    assert "not clear" in visitor.notices()[0].text
    first, second, _ = visitor.own_sounds
    visitor.show(first)
    send(visitor, {f"a_{number}.txt": LABELS for number in range(6)})
    assert (waiting(first), waiting(second), visitor.sound) == (["a"] * 6, [], first)


def test_a_table_of_several_recordings_gives_each_its_rows():
    visitor = Visitor()
    table = b"file,start,end,label\nb.wav,0,1,one\na.wav,0,1,two\nb.wav,0,1,three\nc.wav,0,1,four"
    send(visitor, {"a.wav": wav(tone(440)), "b.wav": wav(tone(880)), "all.csv": table})
    assert list(map(waiting, visitor.own_sounds)) == [["two"], ["one", "three"]]
    (notice,) = visitor.notices()
    assert "1 of the 4 rows" in notice.text and "c.wav" in notice.text


def test_a_wavs_cue_markers_become_its_labels():
    cue = b"cue " + struct.pack("<IIII4sIII", 28, 1, 1, 0, b"data", 0, 0, RATE // 2)
    text = b"LIST" + struct.pack("<I4s4sII4s", 20, b"adtl", b"labl", 8, 1, b"owl\0")
    body = wav(tone(440))[8:] + cue + text
    visitor = Visitor()
    send(visitor, {"a.wav": b"RIFF" + struct.pack("<I", len(body)) + body})
    assert waiting(visitor.sound) == ["owl"]
