"""Healthy files open whole, at their own rate and level, with no warning."""

import io
import struct

import av
import numpy as np
import pytest

from fusion_core import FusionError, load_audio
from tests.core.audio.files import (
    FORMS,
    assert_tone,
    encode,
    encoded,
    replaced,
    tone,
    video,
    written,
)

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
    data = written(tone(16000), subtype="ULAW")
    assert load_audio(data[:38] + title + data[38:]).duration == 1


def test_a_pyav_without_metadata_errors_works(monkeypatch):
    data, real_open = encoded("flac"), av.open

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


@pytest.mark.parametrize("format", ["WAV", "AIFF", "FLAC", "AU", "CAF", "W64"])
@pytest.mark.parametrize("rate", [1, 50])
def test_infrasound_opens(format, rate):
    audio = load_audio(written(NOISE[0, :3000], rate, format))
    assert (audio.sample_rate, audio.samples.shape, audio.warnings) == (rate, (1, 3000), ())


@pytest.mark.parametrize("counted", [44, 36])
def test_a_size_that_counts_the_header_is_no_cut(counted):
    data = written(tone(16000))
    audio = load_audio(replaced(data, 40, (32000 + counted).to_bytes(4, "little")))
    assert (audio.duration, audio.warnings) == (1, ())


def test_kay_nsp_opens():
    data = np.rint(tone(50_000) * 2**15).astype("<i2").tobytes()
    header = b"Jan 01 00:00:00 2020" + struct.pack("<IIHh", 50_000, 50_000, 2**14, -1)
    body = b"HEDR" + struct.pack("<I", 32) + header + b"SDA_" + struct.pack("<I", len(data)) + data
    audio = load_audio(b"FORMDS16" + struct.pack("<I", len(body)) + body)
    assert (audio.sample_rate, audio.duration, audio.warnings) == (50_000, 1, ())
    assert_tone(audio, 0, 1)


def checksum(data, bits, polynomial):
    value = 0
    for byte in data:
        value ^= byte << bits - 8
        for _ in range(8):
            value = value << 1 ^ (polynomial if value >> bits - 1 else 0)
    return value


def with_ogg_page_changed(data, start, offset, field):
    end = data.find(b"OggS", start + 1) % (len(data) + 1)
    page = replaced(replaced(data[start:end], offset, field), 22, bytes(4))
    page = replaced(page, 22, checksum(page, 32, 0x104C11DB7).to_bytes(4, "little"))
    return replaced(data, start, page)


def test_a_voice_note_needs_no_end_mark():
    data = encoded("opus")
    audio = load_audio(with_ogg_page_changed(data, data.rindex(b"OggS"), 5, b"\0"))
    assert (audio.duration, audio.warnings) == (pytest.approx(1, abs=0.02), ())


def test_a_long_opus_pre_skip_is_not_missing_audio():
    data = with_ogg_page_changed(encoded("opus"), 0, 38, (3840).to_bytes(2, "little"))
    audio = load_audio(data)
    assert (audio.samples.shape[1], audio.warnings) == (48_000 + 312 - 3840, ())


def verbatim_flac(samples, blocks, numbers):
    """Mono FLAC at 44.1 kHz whose frames have these (size, depth) and these numbers."""
    sizes = [size for size, _ in blocks]
    facts = 44_100 << 44 | 15 << 36 | len(samples)
    data = b"fLaC\x80\0\0\x22" + struct.pack(">HH6xQ16x", min(sizes), max(sizes), facts)
    parts = np.split(samples, np.cumsum(sizes))
    for part, (size, depth), number in zip(parts, blocks, numbers, strict=False):
        header = b"\xff\xf8\x70" + {8: b"\2", 16: b"\x08", 24: b"\x0c"}[depth]
        header += chr(number).encode() + struct.pack(">H", size - 1)
        words = (int(value * 2 ** (depth - 1)) for value in part)
        frame = header + bytes([checksum(header, 8, 0x107)]) + b"\2"
        frame += b"".join(word.to_bytes(depth // 8, "big", signed=True) for word in words)
        data += frame + checksum(frame, 16, 0x18005).to_bytes(2, "big")
    return data


@pytest.mark.parametrize(
    ("blocks", "numbers"),
    [
        ([(1024, 16), (1024, 8), (1024, 24), (1024, 16)], range(4)),
        ([(2048, 16), (512, 16), (1024, 16), (512, 16)], (0, 2048, 2560, 3584)),
    ],
    ids=["depth changes", "old variable blocks"],
)
def test_rare_but_lawful_flac_is_whole(blocks, numbers):
    audio = load_audio(verbatim_flac(NOISE[0, :4096], blocks, numbers))
    assert audio.warnings == ()
    np.testing.assert_allclose(audio.samples[0], NOISE[0, :4096], atol=2**-7)


@pytest.mark.parametrize("subtype", ["PCM_16", "ULAW"])
def test_the_format_may_follow_the_samples(subtype):
    data = written(tone(16000), subtype=subtype)
    at = data.index(b"data")
    audio = load_audio(data[:12] + data[at:] + data[12:at])
    np.testing.assert_array_equal(audio.samples, load_audio(data).samples)


@pytest.mark.parametrize("count", [4095, 4096, 4097, 12_288])
@pytest.mark.parametrize("subtype", ["ALAC_16", "ALAC_24"])
def test_alac_in_caf_is_whole_however_full_its_last_packet_is(count, subtype):
    samples = np.sin(np.arange(count) / 9)[None] / 2
    audio = load_audio(written(samples, 16_000, "CAF", subtype))
    assert audio.warnings == ()
    np.testing.assert_allclose(audio.samples, samples, atol=1e-4)
