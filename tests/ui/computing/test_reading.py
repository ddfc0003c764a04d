import pytest

import fusion_core as fc
from fusion_ui.computing import reading
from fusion_ui.labels.errands import Errands
from fusion_ui.state.visitor import Visitor
from tests.sounds import busy, wav
from tests.ui.state.visitors import send


def test_an_unexpected_error_costs_only_its_file(monkeypatch):
    def load_audio(file, **options):
        if file.read(4) != b"RIFF":
            raise KeyError("a decoder's own trouble")
        return fc.load_audio(file, **options)

    monkeypatch.setattr(reading, "load_audio", load_audio)
    visitor = Visitor()
    send(visitor, {"odd.bin": b"odd", "good.wav": wav(busy())})
    assert [notice.file_name for notice in visitor.notices()] == ["odd.bin"]
    assert (visitor.recording.name, visitor.upload_queue) == ("good.wav", None)


@pytest.mark.parametrize(
    ("names", "labelled"),
    [
        (["Call1_words.TextGrid", "call.wav", "call1.wav"], "call1.wav"),
        (["call10.txt", "call1.wav", "call2.wav"], None),
        (["marks.csv", "call.wav"], "call.wav"),
        (["marks.csv", "broken.wav"], None),
        (["marks.csv"], "drums.flac"),
    ],
)
def test_labels_go_to_the_recording_that_they_are_meant_for(names, labelled):
    visitor = Visitor()
    send(
        visitor,
        {
            name: wav(busy()) if name.endswith(".wav") and name != "broken.wav" else b"0\t1\ta"
            for name in names
        },
    )
    sounds = {visitor.sound, *visitor.own_sounds}
    found = [each.recording.name for each in sounds if each.attached(Errands).next_delivery(None)]
    refused = [notice.file_name for notice in visitor.notices()]
    assert (found, names[0] in refused) == (([labelled], False) if labelled else ([], True))
