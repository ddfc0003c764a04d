import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from unittest.mock import MagicMock

import fusion_core as fc
from fusion_ui.computing import reading
from fusion_ui.state.visitor import Visitor
from tests.sounds import busy, tone, wav
from tests.ui.state.visitors import queue, send


def test_an_unexpected_error_costs_only_its_file(monkeypatch):
    def load_audio(file, **options):
        if file.read(4) != b"RIFF":
            raise KeyError("a decoder's own trouble")
        return fc.load_audio(file, **options)

    monkeypatch.setattr(reading, "load_audio", load_audio)
    visitor = Visitor()
    send(visitor, {"odd.bin": b"odd", "good.wav": wav(busy())})
    assert [notice.file_name for notice in visitor.notices()] == ["odd.bin"]
    assert (visitor.recording.name, visitor.upload_queue.has_work) == ("good.wav", False)


def test_two_runs_that_overlap_read_each_file_once(monkeypatch):
    sizes, both_are_reading = [], threading.Barrier(2)

    def load_audio(file, **options):
        sizes.append(len(file.read()))
        with suppress(threading.BrokenBarrierError):
            both_are_reading.wait(0.3)
        file.seek(0)
        return fc.load_audio(file, **options)

    monkeypatch.setattr(reading, "load_audio", load_audio)
    visitor = Visitor()
    files = {"a.wav": wav(tone(300, 0.5)), "b.wav": wav(tone(400, 0.6)), "c.wav": b"bad"}
    queue(visitor, files)
    with ThreadPoolExecutor() as runs:
        list(runs.map(lambda _: reading.read_uploads(visitor, MagicMock()), range(2)))
    assert sizes == [len(content) for content in files.values()]
    assert [sound.recording.name for sound in visitor.own_sounds] == ["a.wav", "b.wav"]
    assert [notice.file_name for notice in visitor.notices()] == ["c.wav"]
