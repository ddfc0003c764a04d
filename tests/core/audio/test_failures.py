"""Nothing that happens inside a decoder is lost, printed, or left as a raw exception."""

import io
import signal
import sys

import av
import pytest
import soundfile

from fusion_core import AudioError, load_audio
from fusion_core.audio import reader
from tests.core.audio.files import encoded, tone, written

FILES = {
    "plain": lambda: written(tone(8000, 20), 8000),
    "FFmpeg": lambda: written(tone(8000, 20), 8000, subtype="ULAW"),
    "libsndfile": lambda: written(tone(8000, 4), 8000, subtype="G721_32"),
}


class Failing(io.BytesIO):
    """Calls ``fail`` in its ``when``-th read."""

    def __init__(self, data, when=None, fail=None):
        super().__init__(data)
        self.reads, self._when, self._fail = 0, when, fail

    def read(self, size=-1):
        self.reads += 1
        if self.reads == self._when:
            self._fail()
        return super().read(size)


def throw(error):
    raise error


@pytest.fixture
def sigterm_interrupts():
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGTERM, before) is signal.default_int_handler


@pytest.mark.parametrize("make", FILES.values(), ids=FILES)
@pytest.mark.parametrize(
    ("fail", "expected"),
    [
        (lambda: signal.raise_signal(signal.SIGTERM), KeyboardInterrupt),
        (lambda: throw(SystemExit(3)), SystemExit),
        (lambda: throw(RuntimeError("two\nlines")), AudioError),
    ],
    ids=["signal", "exit", "bug"],
)
def test_what_happens_in_any_read_reaches_the_caller(
    make, fail, expected, capfd, sigterm_interrupts
):
    data = make()
    load_audio(healthy := Failing(data))
    for when in range(1, healthy.reads + 1, 1 + healthy.reads // 40):
        with pytest.raises(expected) as caught:
            load_audio(Failing(data, when, fail))
        assert "\n" not in str(caught.value)
    assert capfd.readouterr().err == ""
    assert load_audio(data).warnings == ()


@pytest.mark.parametrize("kind", ["FFmpeg", "libsndfile"])
@pytest.mark.parametrize("callback", ["read", "seek"])
def test_a_signal_is_kept_even_as_a_callback_is_entered(kind, callback, capfd, sigterm_interrupts):
    code = getattr(reader._Reader, callback).__code__

    def on_entry(frame, event, _):
        if frame.f_code is code and event == "call":
            signal.raise_signal(signal.SIGTERM)

    data = FILES[kind]()
    sys.setprofile(on_entry)
    try:
        with pytest.raises(KeyboardInterrupt):
            load_audio(data)
    finally:
        sys.setprofile(None)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "error", [IndexError(), ValueError("odd"), OSError(5, "odd"), AssertionError()]
)
@pytest.mark.parametrize(
    ("owner", "name", "make"),
    [
        (av, "open", FILES["FFmpeg"]),
        (soundfile.SoundFile, "read", FILES["libsndfile"]),
        (av, "AudioResampler", lambda: encoded("wav") + encoded("wav", rate=8000)),
    ],
    ids=["FFmpeg", "libsndfile", "resampler"],
)
def test_whatever_a_decoder_raises_is_an_audio_error(owner, name, make, error, monkeypatch):
    data = make()
    monkeypatch.setattr(owner, name, lambda *_, **__: throw(error))
    with pytest.raises(AudioError, match=type(error).__name__):
        load_audio(data)
