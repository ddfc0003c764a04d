"""Times are the recording's own, whatever the file leaves out or slows down."""

import io
import tracemalloc
from fractions import Fraction

import av
import numpy as np
import pytest

from fusion_core import LimitError, SettingsError, load_audio
from fusion_core.audio.audio_file import open_audio_file
from fusion_core.audio.excerpt import Excerpt
from tests.core.audio.files import (
    assert_tone,
    assert_warns,
    chunk,
    encode,
    encoded,
    mono_format,
    riff,
    tone,
)

RATE = 48_000


def pip_at(seconds, length):
    samples = np.zeros(round(length * RATE))
    samples[round(seconds * RATE) :][: RATE // 20] = tone(RATE, 0.05)
    return samples


def onset(audio):
    return audio.start + np.argmax(np.abs(audio.samples[0]) > 0.2) / audio.sample_rate


def movie(format, codec, samples, moved=lambda time: time, with_picture=False):
    """``moved`` gives each packet a new time, or None to leave it out."""
    file = io.BytesIO()
    with av.open(file, "w", format) as container:
        picture = (
            container.add_stream("mpeg4", rate=5, width=32, height=32) if with_picture else None
        )
        packets = []
        for packet in encode(container, codec, [samples], RATE):
            time = moved(float(packet.pts * packet.time_base))
            if time is not None:
                packet.pts = packet.dts = round(time / packet.time_base)
                packets.append(packet)
        for index in range(20 if picture else 0):
            frame = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
            frame.pts, frame.time_base = index, Fraction(1, 5)
            packets += picture.encode(frame)
        container.mux(sorted(packets, key=lambda packet: packet.pts * packet.time_base))
    return file.getvalue()


@pytest.mark.parametrize("pause", [0.04, 1.5])
@pytest.mark.parametrize(
    ("format", "codec"), [("webm", "libopus"), ("ipod", "aac"), ("ipod", "alac")]
)
def test_a_pause_that_was_not_sent_is_silence_and_no_damage(format, codec, pause):
    data = movie(format, codec, pip_at(2, 3), lambda time: time + pause * (time > 1.2))
    audio = load_audio(data)
    assert audio.warnings == ()
    assert onset(audio) == pytest.approx(2 + pause, abs=0.002)


def test_a_dropout_in_a_broadcast_is_silence_with_a_notice():
    whole = load_audio(movie("mpegts", "mp2", pip_at(2, 3)))
    audio = load_audio(movie("mpegts", "mp2", pip_at(2, 3), lambda t: None if 1 < t < 1.6 else t))
    assert_warns(audio, "no audio at 1.")
    assert onset(audio) == pytest.approx(onset(whole), abs=0.025)
    assert audio.duration == pytest.approx(whole.duration, abs=0.001)


def test_wandering_timestamps_open_no_gap():
    chance = np.random.default_rng(0)
    steady = movie("webm", "libopus", tone(RATE, 3))
    latest = -1

    def late(time):
        nonlocal latest
        latest = max(latest + 0.001, time + (time > 0) * chance.choice([0, 0.05], p=[0.9, 0.1]))
        return latest

    wandering = load_audio(movie("webm", "libopus", tone(RATE, 3), late))
    np.testing.assert_array_equal(wandering.samples, load_audio(steady).samples)


@pytest.mark.parametrize(
    ("format", "codec", "with_picture"),
    [
        ("mov", "pcm_s16le", True),
        ("matroska", "flac", True),
        ("mp4", "aac", True),
        ("mov", "pcm_s16le", False),
    ],
)
def test_a_soundtrack_that_starts_late_keeps_its_place(format, codec, with_picture):
    audio = load_audio(movie(format, codec, pip_at(1, 1.5), lambda time: time + 2, with_picture))
    assert audio.warnings == ()
    assert onset(audio) == pytest.approx(3, abs=0.002)


def test_a_clock_that_began_long_ago_adds_nothing():
    audio = load_audio(movie("webm", "libopus", pip_at(1, 1.5), lambda time: time + 9000))
    assert (onset(audio), audio.warnings) == (pytest.approx(1, abs=0.01), ())


def test_streams_joined_with_a_new_track_and_a_new_clock_are_read_whole():
    file = io.BytesIO()
    with av.open(file, "w", "mpegts") as container:
        container.mux([each for _ in "12" for each in encode(container, "mp2", [tone(RATE)], RATE)])
    first = movie("mpegts", "mp2", tone(RATE, 8))
    audio = load_audio(first + file.getvalue())
    assert audio.duration == pytest.approx(9, abs=0.06)


def marker(sectors):
    return np.pad([1 if sectors >> bit & 1 else -1 for bit in range(32)], (0, 224))


def triggered(*stretches, comment=b""):
    """An AudioMoth's file, whose header and first samples fill a sector."""
    before = chunk(b"LIST", b"INFO" + chunk(b"ICMT", comment)) if comment else b""
    samples = np.concatenate([np.zeros((512 - 44 - len(before)) // 2), *stretches])
    return riff(mono_format(RATE, 2, 16), samples.astype("<i2").tobytes(), before)


CALL = np.rint(tone(RATE, 0.16) * 2**15)  # 30 sectors


def test_a_triggered_recorders_quiet_is_put_back():
    audio = load_audio(triggered(marker(1875), CALL, marker(375), CALL))
    assert_warns(audio, "triggered")
    expected = np.concatenate([np.zeros(234 + 10 * RATE), CALL, np.zeros(2 * RATE), CALL])
    np.testing.assert_array_equal(audio.samples[0], expected / 2**15)


def test_samples_that_only_resemble_a_marker_are_samples():
    almost = marker(1875)
    almost[100] = 1
    audio = load_audio(triggered(almost, [0], marker(1875), CALL))
    assert (audio.duration, audio.warnings) == (pytest.approx(0.176, abs=0.001), ())


@pytest.mark.parametrize("comment", [b"", b"Recorded during deployment A1."])
def test_any_span_of_a_triggered_recording_is_that_part_of_the_whole(comment):
    # The first marker comes after 11.2 s, which is more than is searched at a time.
    data = triggered(
        *[CALL] * 70, marker(1875), CALL, marker(1), marker(375), CALL, comment=comment
    )
    whole = load_audio(data).samples
    with open_audio_file(data) as file:
        for start in (22.5, 11.1, 11.206, 15, 21.25, 21.366, 23.4, 3):
            span, first = file.read(Excerpt.of(start, start + 0.25)), round(start * RATE)
            np.testing.assert_array_equal(span.samples, whole[:, first : first + RATE // 4])
    assert_warns(load_audio(data, start=23.4), "triggered")


def test_a_late_marker_in_a_long_recording_is_found_whatever_its_comment_says():
    data = triggered(*[CALL] * 600, marker(1875), CALL, comment=b"No hint.")
    span = load_audio(data, start=106, end=106.1)
    np.testing.assert_array_equal(span.samples, load_audio(data).samples[:, 106 * RATE :][:, :4800])


@pytest.mark.parametrize(
    "make",
    [
        lambda: triggered(marker(2**32 - 1), CALL),
        lambda: movie("webm", "libopus", tone(RATE), lambda time: time + 1e6 * (time > 0.5)),
    ],
    ids=["marker", "timestamps"],
)
def test_silence_past_the_limit_is_refused_before_it_is_made(make):
    data = make()
    tracemalloc.start()
    with pytest.raises(LimitError, match="--start"):
        load_audio(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
    assert not load_audio(data, start=9e5, end=9e5 + 1).samples.any()


def bat(text, rate=38_400, place="after"):
    data = np.rint(tone(rate, 1, 4500) * 2**15).astype("<i2").tobytes()
    guano = chunk(b"guan", b"GUANO|Version: 1.0\n" + text)
    return riff(mono_format(rate, 2, 16), data, **{place: guano})


@pytest.mark.parametrize("place", ["before", "after"])
@pytest.mark.parametrize(
    "text",
    [b"TE: 10\nSamplerate: 384000\n", b"Note: \xe9\r\n TE :10.0\0", b"Samplerate:38400\nTE:10"],
)
def test_guanos_time_expansion_is_undone_and_announced(text, place):
    audio = load_audio(bat(text, place=place))
    assert (audio.sample_rate, audio.duration, audio.time_expansion) == (384_000, 0.1, 10)
    assert_warns(audio, "time expansion of 10")
    assert_tone(audio, 0, 0.1, 45_000)


@pytest.mark.parametrize(
    "text",
    [b"", b"TE: 1", b"TE: 0", b"TE: lots", b"TE: 1e9", b"X|TE: 10", b"TE: 10\nSamplerate: 384000"],
)
def test_a_factor_that_is_absent_absurd_or_already_undone_changes_nothing(text):
    audio = load_audio(bat(text, 384_000))
    assert (audio.sample_rate, audio.warnings) == (384_000, ())


@pytest.mark.parametrize("factor", [1, 8, 0.5])
def test_the_users_factor_replaces_the_files(factor):
    data, rates = bat(b"TE: 10"), []
    given = load_audio(data, time_expansion=factor, check_rate=rates.append)
    for audio in (given, load_audio(data).with_time_expansion(factor)):
        assert ([audio.sample_rate], audio.warnings) == (rates, ())
        assert audio.sample_rate == 38_400 * factor


def test_a_span_is_in_true_time():
    audio = load_audio(encoded("flac"), time_expansion=10, start=0.02, end=0.05)
    assert (audio.start, audio.duration) == (0.02, 0.03)
    assert audio.with_time_expansion(1).start == pytest.approx(0.2)


@pytest.mark.parametrize("factor", [0, -1, float("nan"), "ten", 1e6, 1e-9, 1e308])
def test_an_impossible_factor_is_refused(factor):
    with pytest.raises(SettingsError, match=r"time.expansion"):
        load_audio(encoded("wav"), time_expansion=factor)
