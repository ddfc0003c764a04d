"""What is heard of a recording, and what is saved of it."""

import io

import numpy as np
import pytest
import scipy.signal
import soundfile

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_ui.state.recording import Recording
from fusion_ui.viewer import excerpt, playback
from fusion_ui.viewer.state import SPEEDS_AT_PITCH, Selection
from tests.sounds import RATE, busy, tone


def recording(signal, rate=RATE, name="sound.wav"):
    return Recording.of(name, fc.Audio(np.atleast_2d(signal).astype(np.float32), rate))


def played(sound, speed, band=None):
    chunks = [playback.chunk(sound, None, speed, index, band) for index in (0, 1)]
    return np.hstack(chunks) / 32767


@pytest.mark.parametrize(
    ("rate", "freq", "speed"), [(250_000, 45_000, 0.1), (200, 15, 10), (44_100, 440, 1)]
)
def test_playback_shifts_pitch_as_on_tape_and_joins_smoothly(rate, freq, speed):
    signal = tone(freq, 9 * speed, rate=rate)
    heard = played(recording([signal, -signal], rate), speed)
    expected = tone(freq * speed, 9, rate=playback.PLAYBACK_RATE)
    assert np.abs(heard[:, : len(expected)] - [expected, -expected])[:, 9600:-9600].max() < 0.01


@pytest.mark.parametrize("speed", [1, 0.5])
def test_a_band_keeps_its_level_and_its_time_across_chunks(speed):
    chord = sum(tone(freq, 9 * speed, 0.3) for freq in (950.3, 1000.3, 1050.3))
    (heard,) = played(recording(chord), speed, (990, 1010))
    expected = tone(1000.3 * speed, 9, 0.3, playback.PLAYBACK_RATE)
    assert np.abs(heard[: len(expected)] - expected)[24_000:-24_000].max() < 0.005


def test_a_very_faint_recording_can_be_heard():
    assert np.abs(playback.chunk(recording(tone(440, 1, 1e-9)), None, 1, 0)).max() > 10_000


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
def test_a_saved_selection_has_the_files_own_rate_format_and_samples(subtype):
    file = io.BytesIO()
    soundfile.write(file, np.c_[busy(1), -tone(440, 1, 1)], 500_000, subtype, format="WAV")
    sound = Recording.of("bat.wav", fc.load_audio(file))
    for channel, columns in ((None, [0, 1]), (2, [1])):
        saved = soundfile.SoundFile(io.BytesIO(excerpt.wav(sound, channel, Selection(0.002, 0.01))))
        assert (saved.samplerate, saved.subtype) == (500_000, subtype)
        frames = saved.read(dtype="float32", always_2d=True)
        assert np.array_equal(frames, sound.audio.samples[columns, 1000:5000].T)


def test_a_selection_too_long_to_save_says_what_would_do():
    sound = recording(np.zeros((2, 8_100_000), np.float32), 48_000)
    with pytest.raises(fc.FusionError, match="Select 166 s or less"):
        excerpt.wav(sound, None, Selection(0, sound.audio.duration))


def test_the_saved_name_is_one_that_a_file_system_takes():
    sound = recording(tone(440), name="../a:b?.flac")
    assert excerpt.file_name(sound, Selection(0.25, 0.5)) == "_a_b__0.25-0.5s.wav"


def slowed(signal, speed, band=None):
    sound = recording(signal)
    count = int(np.ceil(len(signal) / RATE / speed / playback.CHUNK_SECONDS))
    chunks = [playback.chunk(sound, None, speed, n, band, True)[0] for n in range(count)]
    return np.concatenate(chunks) / 32767


@pytest.mark.parametrize("speed", SPEEDS_AT_PITCH)
def test_a_slowed_band_keeps_its_pitch_its_level_and_its_time_across_chunks(speed):
    rate, note = playback.PLAYBACK_RATE, np.r_[np.zeros(RATE), tone(233, 6, 0.4), np.zeros(RATE)]
    played = slowed(note + tone(1500, 8, 0.4), speed, band=(150, 400))
    assert len(played) == pytest.approx(8 / speed * rate, abs=1)
    envelope = abs(scipy.signal.hilbert(played))
    first, last = np.flatnonzero(envelope > 0.2)[[0, -1]]
    assert np.array([first, last]) / rate * speed == pytest.approx([1, 7], abs=0.03)
    held = slice(first + rate // 2, last - rate // 2)
    assert envelope[held] == pytest.approx(0.4, abs=0.03)  # so no seam dips
    assert abs(np.diff(played[held])).max() < 1.2 * 0.4 * 2 * np.pi * 233 / rate  # or clicks
    assert abs(np.fft.rfft(played)).argmax() / len(played) * rate == pytest.approx(233, rel=0.003)


@pytest.mark.parametrize(
    ("low", "high", "typical", "speed"),
    [
        (0, 96e3, 82e3, 0.1),
        (0, 250e3, 150e3, 0.05),
        (0, 192e3, 3000, 1),
        (0, 8000, 82e3, 1),  # the range has been set to leave the bat out
        (35e3, 95e3, None, 0.1),
        (0, 160, 55, 1),
        (0, 60, 20, 10),
    ],
)
def test_a_sound_opens_at_a_speed_that_can_be_heard(low, high, typical, speed):
    assert playback.natural_speed(View(0, 1, low, high), typical) == speed
