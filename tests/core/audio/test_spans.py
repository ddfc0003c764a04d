"""A span equals that part of the whole, and costs what the span costs."""

import io
from functools import cache

import av
import numpy as np
import pytest

from fusion_core import AudioError, LimitError, SettingsError, load_audio
from fusion_core.audio import timestamps
from tests.core.audio.files import FORMS, chunk, encode, encoded, mono_format, riff, written


class Counting(io.BytesIO):
    count = 0

    def read(self, size=-1):
        data = super().read(size)
        self.count += len(data)
        return data


@cache
def sweep(form):
    """Eight seconds in which no two stretches are alike."""
    format, codec, rate, options = FORMS.get(form, (None, None, 44100, None))
    times = np.arange(8 * rate) / rate
    samples = 0.5 * np.sin(2 * np.pi * (300 + 100 * times) * times)
    if form == "vorbis":
        return written(samples, rate, "OGG")
    file = io.BytesIO()
    with av.open(file, "w", format, container_options=options) as container:
        container.mux(encode(container, codec, [samples], rate))
    return file.getvalue()


def part_of(audio, start, end):
    return audio.samples[:, round(start * audio.sample_rate) : round(end * audio.sample_rate)]


@pytest.mark.parametrize("form", [*FORMS, "vorbis"])
def test_a_span_equals_that_part_of_the_whole(form):
    whole = load_audio(sweep(form))
    for start, end in [(0, 0.5), (4.3217, 5), (7.5, 99)]:
        span = load_audio(sweep(form), start=start, end=end)
        assert (span.start, span.warnings) == (pytest.approx(start, abs=1e-4), ())
        np.testing.assert_array_equal(span.samples, part_of(whole, start, end))


@pytest.mark.parametrize(
    "form", ["mp3", "bare mp3", "adts", "m4a", "fragmented mp4", "opus", "vorbis", "webm"]
)
def test_far_into_a_lossy_file_a_seek_keeps_the_times(form, monkeypatch):
    monkeypatch.setattr(timestamps, "_DECODED_FROM_START_SECONDS", 4)
    whole, span = load_audio(sweep(form)), load_audio(sweep(form), start=6, end=7)
    assert span.warnings == ()
    slack = whole.sample_rate // 1000 if form == "webm" else 0  # it counts milliseconds
    first, count = 6 * whole.sample_rate, whole.sample_rate
    errors = [
        np.abs(whole.samples[:, first + shift :][:, :count] - span.samples).max()
        for shift in range(-slack, slack + 1)
    ]
    assert min(errors) < 0.01


def test_a_seek_in_vorbis_is_exact_where_its_block_size_changes(monkeypatch):
    monkeypatch.setattr(timestamps, "_DECODED_FROM_START_SECONDS", 2)
    noise = np.random.default_rng(0).uniform(-1, 1, 8 * 44100)
    data = written(noise * np.where(np.arange(len(noise)) % 3900 < 40, 0.9, 0.01), 44100, "OGG")
    whole = load_audio(data)
    for start in np.arange(2.5, 7.5, 0.2):
        span = load_audio(data, start=start, end=start + 0.1)
        np.testing.assert_array_equal(span.samples, part_of(whole, start, start + 0.1))


@cache
def long_noise(format):
    return written(
        np.random.default_rng(0).integers(-9000, 9000, 6_000_000, np.int16), 8000, format
    )


@pytest.mark.parametrize("format", ["WAV", "RF64", "W64", "AIFF", "CAF", "FLAC"])
def test_a_span_reads_little_else_and_only_it_counts_against_the_limit(format, monkeypatch):
    whole, file = load_audio(long_noise(format)), Counting(long_noise(format))
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "16000")
    span = load_audio(file, start=600, end=602)
    np.testing.assert_array_equal(span.samples, part_of(whole, 600, 602))
    assert file.count < (4e6 if format == "FLAC" else 1e6)  # of 11 or 12 MB
    with pytest.raises(LimitError):
        load_audio(file, start=600, end=602.1)


def test_an_open_ended_span_is_measured_from_its_start(monkeypatch):
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "2800000")
    for format in ("WAV", "FLAC"):
        assert load_audio(long_noise(format), start=400).duration == 350


def test_long_flac_files_of_one_length_are_still_told_apart():
    data = written(np.random.default_rng(0).uniform(-1, 1, 800_000), 8000, "FLAC")
    audio = load_audio(data + data, start=150, end=151)
    assert "2 recordings joined" in audio.warnings[0]
    np.testing.assert_array_equal(audio.samples, part_of(load_audio(data), 50, 51))


def test_a_span_of_joined_recordings_has_the_shape_of_the_whole():
    data = encoded("wav") + encoded("wav", rate=48000, channels=2)
    span = load_audio(data, start=0.2, end=0.4)
    np.testing.assert_array_equal(span.samples, part_of(load_audio(data), 0.2, 0.4))


@pytest.mark.parametrize("form", ["wav", "aiff", "flac", "m4a"])
def test_a_span_outside_the_recording_is_refused(form):
    with pytest.raises(SettingsError, match=r"ends at 8(\.0\d*)? s"):
        load_audio(sweep(form), start=1e300)
    with pytest.raises(SettingsError, match="not before the end"):
        load_audio(sweep(form), start=2, end=1)


def test_a_span_after_a_cut_is_refused_not_silent():
    data = sweep("flac")
    with pytest.raises(SettingsError, match="ends at"):
        load_audio(data[: len(data) // 2], start=6.5, end=7)


@pytest.mark.parametrize("tag", [1, 6], ids=["PCM", "A-law"])
@pytest.mark.parametrize("after", [b"", chunk(b"LIST", b"INFO")], ids=["stale size", "metadata"])
def test_silence_after_the_stated_size_is_not_searched_for_chunks(tag, after):
    file = Counting(
        riff(mono_format(8000, 1, 8, tag), b"\1" * 8000, after=after) + bytes(50_000_000)
    )
    assert load_audio(file, end=1).duration == 1
    assert file.count < 55_000_000  # one search for a second recording, and no walk through it


@pytest.mark.parametrize(("form", "name"), [("wav", b"data"), ("aiff", b"SSND"), ("caf", b"data")])
def test_a_header_that_ends_in_silence_is_refused_without_a_search(form, name):
    file = Counting(encoded(form).partition(name)[0] + bytes(20_000_000))
    with pytest.raises(AudioError, match="header is damaged"):
        load_audio(file)
    assert file.count < 100_000
