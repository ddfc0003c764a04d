"""The telephone codecs that libsndfile decodes get the same level, warnings and limit."""

import random

import numpy as np
import pytest

from fusion_core import FusionError, LimitError, load_audio
from tests.core.audio.files import assert_tone, assert_warns, replaced, tone, written

KINDS = [
    ("WAV", "G721_32"),
    ("WAV", "NMS_ADPCM_16"),
    ("WAV", "NMS_ADPCM_24"),
    ("WAV", "NMS_ADPCM_32"),
    ("AU", "G721_32"),
    ("AU", "G723_24"),
    ("AU", "G723_40"),
    ("AIFF", "GSM610"),
]
# A marker, and how far after it the size of the samples stands.
SIZE_FIELDS = {"WAV": (b"data", 4), "AU": (b".snd", 8), "AIFF": (b"SSND", 4)}


@pytest.fixture(params=KINDS, ids=" ".join)
def kind(request):
    return request.param


@pytest.fixture
def data(kind):
    return written(tone(8000, 2), 8000, *kind)


def test_a_healthy_file_has_its_level_and_no_warning(data):
    audio = load_audio(data)
    assert (audio.sample_rate, audio.samples.dtype, audio.warnings) == (8000, np.float32, ())
    assert audio.duration == pytest.approx(2, abs=0.02)
    assert_tone(audio, 0.2, 1.8)


def test_a_cut_file_opens_up_to_the_cut(data):
    audio = load_audio(data[: len(data) // 2 + 7])
    assert_warns(audio, "cut short")
    assert audio.duration == pytest.approx(1, abs=0.03)
    assert_tone(audio, 0.2, 0.9)


@pytest.mark.parametrize("size", [0, 1000])
def test_a_stale_length_is_ignored(kind, data, size):
    marker, offset = SIZE_FIELDS[kind[0]]
    field = size.to_bytes(4, "little" if kind[0] == "WAV" else "big")
    stale = replaced(data, data.index(marker) + offset, field)
    if kind[0] == "AIFF":
        stale = replaced(stale, data.index(b"COMM") + 10, field)
    audio = load_audio(stale)
    assert_warns(audio, "missing or wrong")
    np.testing.assert_array_equal(audio.samples, load_audio(data).samples)


def test_joined_files_are_read_in_order(data):
    audio = load_audio(data + data)
    assert_warns(audio, "2 recordings joined")
    np.testing.assert_array_equal(audio.samples, np.tile(load_audio(data).samples, 2))


def test_metadata_after_the_samples_is_not_audio():
    data = written(tone(8000), 8000, "WAV", "G721_32")
    audio = load_audio(data + b"LIST" + (4000).to_bytes(4, "little") + b"INFO" + bytes(3996))
    assert audio.warnings == ()
    np.testing.assert_array_equal(audio.samples, load_audio(data).samples)


def test_the_limit_is_exact(data, monkeypatch):
    count = load_audio(data).samples.size
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", str(count))
    assert load_audio(data).samples.size == count
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", str(count - 1))
    with pytest.raises(LimitError):
        load_audio(data)


def test_a_long_file_is_refused_early(monkeypatch):
    data, fractions = written(np.zeros(4_000_000), 8000, "AIFF", "GSM610"), []
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "3500000")
    with pytest.raises(LimitError, match="4,000,000"):
        load_audio(data, progress=fractions.append)
    assert 0 < max(fractions) < 0.3


def test_a_damaged_header_gives_audio_or_a_message_and_prints_nothing(data, capfd):
    chance = random.Random(0)
    for _ in range(40):
        try:
            audio = load_audio(replaced(data, chance.randrange(70), chance.randbytes(2)))
        except FusionError as error:
            assert "\n" not in str(error)
        else:
            assert audio.samples.size and np.isfinite(audio.samples).all()
    assert capfd.readouterr() == ("", "")
