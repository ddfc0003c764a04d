"""What is heard of a recording, and what is saved of it."""

import io

import numpy as np
import pytest
import soundfile

import fusion_core as fc
from fusion_ui.state.recording import Recording
from fusion_ui.viewer import excerpt, playback
from fusion_ui.viewer.state import Selection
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
