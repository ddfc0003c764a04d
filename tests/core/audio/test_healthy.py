"""Healthy files open whole, at their own rate and level, with no warning."""

import io
import struct

import av
import numpy as np
import pytest

from fusion_core import FusionError, load_audio
from tests.core.audio.files import FORMS, assert_tone, encode, encoded, tone, video, written

NOISE = np.random.default_rng(0).uniform(-0.9, 0.9, (3, 50_001))
ID3V1 = b"TAG" + b"title".ljust(125, b"\0")


def ape_tag():
    item = struct.pack("<II", 600, 0) + b"Title\0" + b"x" * 600
    header, footer = (
        b"APETAGEX" + struct.pack("<IIIIQ", 2000, len(item) + 32, 1, flags, 0)
        for flags in (0xA0000000, 0x80000000)
    )
    return header + item + footer


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("form", [*FORMS, "vorbis"])
def test_every_form_opens(form, channels):
    audio = load_audio(encoded(form, channels=channels))
    assert audio.warnings == ()
    assert audio.samples.dtype == np.float32
    assert len(audio.samples) == channels
    assert audio.duration == pytest.approx(1, abs=0.07)
    assert_tone(audio, 0.2, 0.8)


@pytest.mark.parametrize(
    ("format", "subtype", "options", "error"),
    [
        ("WAV", "PCM_U8", {}, 2**-7),
        ("WAV", "PCM_16", {}, 2**-14),
        ("WAV", "PCM_16", {"endian": "BIG"}, 2**-14),
        ("WAVEX", "PCM_24", {}, 2**-22),
        ("WAV", "PCM_32", {}, 1e-7),
        ("WAV", "DOUBLE", {}, 1e-7),
        ("WAV", "ULAW", {}, 0.04),
        ("AIFF", "PCM_S8", {}, 2**-7),
        ("AIFF", "FLOAT", {}, 1e-7),
        ("NIST", "PCM_16", {}, 2**-14),
        ("CAF", "ALAC_16", {}, 2**-14),
        ("FLAC", "PCM_24", {}, 2**-22),
    ],
)
def test_samples_and_channel_order_are_kept(format, subtype, options, error):
    samples = NOISE[:2] if format == "CAF" else NOISE
    audio = load_audio(written(samples, 22050, format, subtype, **options))
    assert (audio.sample_rate, audio.warnings) == (22050, ())
    np.testing.assert_allclose(audio.samples, samples, rtol=0, atol=error)


def test_many_channels_at_384_khz_above_full_scale():
    samples = np.outer(np.arange(-16, 16), tone(384_000, 0.02, 45_000)).astype(np.float32)
    audio = load_audio(written(samples, 384_000, subtype="FLOAT"))
    assert (audio.sample_rate, audio.warnings) == (384_000, ())
    np.testing.assert_array_equal(audio.samples, samples)


def test_a_single_sample_opens():
    assert load_audio(written([0.25])).samples.tolist() == [[0.25]]


@pytest.mark.parametrize("pad", [b"", b"\0"])
@pytest.mark.parametrize(
    "trailer",
    [b"", b"guan\3\0\0\0abc\0", b"Cr8r\1\0\0\0a\0smpl\2\0\0\0ab", ID3V1, bytes(500)],
    ids=["nothing", "guano", "rare chunks", "id3v1", "zeros"],
)
def test_metadata_after_wav_samples_is_not_audio(trailer, pad):
    unpadded = written(NOISE[0], subtype="PCM_U8")[: 44 + NOISE.shape[1]]
    audio = load_audio(unpadded + pad + trailer)
    assert (audio.samples.shape, audio.warnings) == (NOISE[:1].shape, ())


@pytest.mark.parametrize("form", ["mp3", "bare mp3", "flac", "adts"])
def test_tags_around_a_stream_change_nothing(form):
    cover_art = b"ID3\3\0\0\1\0\0\0" + bytes(1 << 21)
    audio = load_audio(cover_art + encoded(form) + ape_tag() + ID3V1)
    assert audio.warnings == ()
    np.testing.assert_array_equal(audio.samples, load_audio(encoded(form)).samples)


def test_a_title_in_latin_1_is_no_obstacle():
    title = b"LIST\x10\0\0\0INFOINAM\4\0\0\0\xe9t\xe9\0"
    data = written(tone(16000))
    assert load_audio(data[:36] + title + data[36:]).duration == 1


def test_a_pyav_without_metadata_errors_works(monkeypatch):
    data, real_open = encoded("wav"), av.open

    def later_open(file, mode, container_options):
        return real_open(file, mode, container_options=container_options)

    monkeypatch.setattr(av, "open", later_open)
    assert load_audio(data).duration == 1


def test_a_video_gives_its_soundtrack():
    audio = load_audio(video(with_sound=True))
    assert (audio.duration, audio.warnings) == (pytest.approx(1, abs=0.07), ())
    assert_tone(audio, 0.2, 0.8)


def test_other_tracks_are_mentioned():
    file = io.BytesIO()
    with av.open(file, "w", "matroska") as container:
        tracks = [encode(container, "flac", [tone(8000, 1, hz)], 8000) for hz in (500, 2000)]
        container.mux(tracks[0] + tracks[1])
    audio = load_audio(file)
    assert audio.warnings == ("The file has 2 audio tracks, and only the main one was read.",)
    assert_tone(audio, 0, 1, 500)


def test_a_channel_is_a_view():
    audio = load_audio(written(NOISE, subtype="FLOAT"))
    np.testing.assert_allclose(audio.channel(1), NOISE[1:2], atol=1e-7)
    assert np.shares_memory(audio.channel(1), audio.samples)
    for index in (3, -1, 0.5):
        with pytest.raises(FusionError, match="has 3 channels"):
            audio.channel(index)
