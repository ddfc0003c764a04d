"""Damaged files give all that they hold, and a warning that says what happened."""

import random

import av
import numpy as np
import pytest

from fusion_core import AudioError, FusionError, load_audio
from tests.core.audio.files import (
    FORMS,
    assert_tone,
    assert_warns,
    encode,
    encoded,
    replaced,
    tone,
    video,
    written,
)


@pytest.mark.parametrize("form", sorted(set(FORMS) - {"m4a", "alac", "transport stream"}))
def test_a_cut_file_opens_up_to_the_cut(form):
    data = encoded(form, 4)
    audio = load_audio(data[: len(data) // 2 + 7])
    assert "cut short" in audio.warnings[0]
    assert audio.duration == pytest.approx(2, abs=0.5)
    assert_tone(audio, 0.2, 1.4)


@pytest.mark.parametrize(
    ("format", "subtype"),
    [
        ("WAV", "FLOAT"),
        ("WAVEX", "PCM_16"),
        ("RF64", "PCM_24"),
        ("AIFF", "PCM_16"),
        ("AIFF", "IMA_ADPCM"),
    ],
)
@pytest.mark.parametrize("extra", [0, 1])
def test_a_cut_is_told_once(format, subtype, extra):
    data = written(tone(16000, 2), 16000, format, subtype)
    audio = load_audio(data[: len(data) // 2 + extra])
    assert_warns(audio, "cut short")
    assert audio.duration == pytest.approx(1, abs=0.01)


def test_a_cut_m4a_opens_if_its_index_comes_first(tmp_path):
    path = tmp_path / "memo.m4a"
    with av.open(path, "w", container_options={"movflags": "faststart"}) as container:
        container.mux(encode(container, "aac", [tone(48000, 2)], 48000))
    audio = load_audio(path.read_bytes()[: path.stat().st_size // 2])
    assert_warns(audio, "though the header states 2.00 s")
    assert_tone(audio, 0.2, 0.7)


@pytest.mark.parametrize("size", [0, 8000, 0x7FFFF000, 0xFFFFFFFF])
def test_a_wrong_wav_length_is_ignored(size):
    data = written(tone(16000))
    audio = load_audio(replaced(data, 40, size.to_bytes(4, "little")))
    assert_warns(audio, "missing or wrong, so all 1.00 s")
    np.testing.assert_array_equal(audio.samples, load_audio(data).samples)


def test_samples_that_spell_a_chunk_name_are_still_samples():
    data = replaced(written(tone(16000)), 44, b"abcd\x10\0\0\0" + bytes(range(200, 240)))
    assert load_audio(replaced(data, 40, bytes(4))).duration == 1


@pytest.mark.parametrize(
    ("form", "marker", "offset", "field"),
    [
        ("aiff", b"SSND", 4, bytes(4)),
        ("aiff", b"SSND", 4, (4008).to_bytes(4, "big")),
        ("rf64", b"ds64", 16, (3000).to_bytes(8, "little")),
        ("w64", b"data", 16, (4024).to_bytes(8, "little")),
        ("caf", b"data", 4, (4004).to_bytes(8, "big")),
        ("au", b".snd", 8, (4000).to_bytes(4, "big")),
        ("flac", b"fLaC", 22, bytes(4)),
        ("flac", b"fLaC", 22, (4000).to_bytes(4, "big")),
    ],
)
def test_other_wrong_lengths_are_ignored(form, marker, offset, field):
    data = encoded(form)
    audio = load_audio(replaced(data, data.index(marker) + offset, field))
    assert_warns(audio, "missing or wrong")
    np.testing.assert_array_equal(audio.samples, load_audio(data).samples)


@pytest.mark.parametrize(
    "form", ["wav", "aiff", "flac", "mp3", "opus", "vorbis", "m4a", "webm", "browser webm"]
)
def test_joined_files_are_read_in_order(form):
    first, second = encoded(form), encoded(form, hertz=2000)
    audio = load_audio(first + second)
    assert_warns(audio, "2 recordings joined")
    expected = np.hstack([load_audio(first).samples, load_audio(second).samples])
    np.testing.assert_array_equal(audio.samples, expected)


def test_a_tag_between_bare_mp3_streams_is_a_join():
    audio = load_audio(encoded("bare mp3") + encoded("bare mp3", hertz=2000))
    assert_warns(audio, "2 recordings joined")
    assert audio.duration == pytest.approx(2.05, abs=0.07)
    assert_tone(audio, 1.2, 1.9, 2000)


@pytest.mark.parametrize("form", ["wav", "flac", "mp3", "vorbis", "adts"])
@pytest.mark.parametrize("narrow_first", [True, False])
def test_a_change_of_rate_and_channels_loses_nothing(form, narrow_first):
    narrow = encoded(form, rate=22050), 1000
    wide = encoded(form, hertz=13000, rate=48000, channels=2), 13000
    first, second = (narrow, wide) if narrow_first else (wide, narrow)
    audio = load_audio(first[0] + second[0])
    assert (audio.sample_rate, len(audio.samples)) == (48000, 2)
    assert "48,000 Hz" in audio.warnings[-2]
    assert "channels changes" in audio.warnings[-1]
    expected = load_audio(first[0]).duration + load_audio(second[0]).duration
    assert audio.duration == pytest.approx(expected, abs=0.002)
    assert_tone(audio, 0.2, 0.8, first[1])
    assert_tone(audio, 1.3, 1.8, second[1])


def test_a_cut_link_does_not_hide_the_next():
    link = encoded("opus")
    audio = load_audio(link[: len(link) // 2] + encoded("opus", hertz=2000))
    assert_warns(audio, "cut short", "2 recordings joined")
    assert_tone(audio, audio.duration - 0.9, audio.duration - 0.1, 2000)


@pytest.mark.parametrize("form", ["flac", "opus", "m4a", "browser webm"])
def test_a_hole_among_timestamps_becomes_silence(form):
    data = encoded(form, 4)
    audio = load_audio(replaced(data, len(data) // 2, bytes(len(data) // 10)))
    assert_warns(audio, "Silence stands for what was left out")
    assert audio.duration == pytest.approx(load_audio(data).duration, abs=0.002)
    assert np.count_nonzero(audio.samples == 0) > 0.3 * audio.sample_rate
    assert_tone(audio, 3, 3.9)


@pytest.mark.parametrize("form", ["mp3", "bare mp3", "adts"])
def test_a_hole_of_unknown_length_is_closed(form):
    data = encoded(form, 4)
    audio = load_audio(replaced(data, len(data) // 2, bytes(len(data) // 10)))
    assert "left out" in audio.warnings[0] or "damaged" in audio.warnings[0]
    assert audio.duration == pytest.approx(3.5, abs=0.35)
    assert_tone(audio, audio.duration - 1, audio.duration - 0.1)


def test_one_flipped_flac_bit_is_noticed():
    data = encoded("flac", 4)
    middle = len(data) // 2
    audio = load_audio(replaced(data, middle, bytes([data[middle] ^ 1])))
    assert_warns(audio, "damaged")
    whole = load_audio(data).samples
    assert np.count_nonzero(audio.samples != whole) < 0.11 * audio.sample_rate
    assert not audio.samples[audio.samples != whole].any()


def test_nan_and_infinity_become_zero():
    samples = tone(16000).astype(np.float32)
    broken = samples.copy()
    broken[[5, 6, 9001]], samples[[5, 6, 9001]] = [np.nan, np.inf, -np.inf], 0
    audio = load_audio(written(broken, subtype="FLOAT"))
    assert_warns(audio, "3 samples were NaN or infinite")
    np.testing.assert_array_equal(audio.samples[0], samples)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"Not a sound.\n" * 50, "not audio"),
        (lambda: written([]), "no readable samples"),
        (lambda: video(with_sound=False), "no audio track"),
        (lambda: encoded("m4a")[:5000], "no index"),
        (lambda: replaced(written([0.0]), 20, b"\x77\x77"), "codec is not supported"),
        (lambda: replaced(written([0.0]), 22, bytes(2)), "0 channels"),
        (lambda: replaced(written([0.0]), 22, b"\xff\xff"), "65,535 channels"),
        (lambda: replaced(written([0.0]), 24, bytes(4)), "rate of 0 Hz"),
        (lambda: replaced(encoded("au"), 16, (2 * 10**9).to_bytes(4, "big")), "2,000,000,000 Hz"),
    ],
)
def test_refusals_say_why(make, message):
    with pytest.raises(AudioError, match=message):
        load_audio(make())


@pytest.mark.parametrize("form", FORMS)
def test_random_damage_gives_audio_or_a_message_and_prints_nothing(form, capfd):
    data, chance = encoded(form), random.Random(0)
    for _ in range(10):
        offset = chance.randrange(chance.choice([80, 800, len(data)]))
        try:
            audio = load_audio(replaced(data, offset, chance.randbytes(4)))
        except FusionError as error:
            assert "\n" not in str(error)
        else:
            assert audio.samples.size and np.isfinite(audio.samples).all()
    assert capfd.readouterr().err == ""
