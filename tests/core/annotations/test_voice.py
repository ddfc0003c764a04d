import csv
import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.annotations.measured import measured_headings
from fusion_core.audio.arrays import Signal
from fusion_core.cli import main
from fusion_core.tracks.options import TrackOptions
from fusion_core.tracks.tracker import Tracker
from tests.sounds import RATE, VOWEL_FORMANTS, tone, vowel, wav

PITCH_COLUMNS = ["pitch_median_hz", "pitch_min_hz", "pitch_max_hz", "voiced_share", "intensity_db"]


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def saved(rows, save=fc.save_measurements):
    file = io.BytesIO()
    save(rows, file)
    return table(file.getvalue())


def voices(samples, *labels, **options):
    rows = fc.measure_annotations(samples, RATE, labels, pitch=True, **options)
    return [row.voice for row in rows]


def test_a_vowel_has_its_pitch_and_formants_and_a_pause_has_none():
    sound = np.r_[vowel(120, 160, seconds=0.6), np.zeros(RATE // 2)]
    labels = [(0.15, 0.45), (0.3, 0.9), (0.3, 0.3), (0.8, 1.0), (5, 6)]
    whole, half, point, pause, outside = voices(
        sound, *(fc.Annotation(*each) for each in labels), formants=True
    )
    assert (whole.pitch_min, whole.pitch_median, whole.pitch_max) == pytest.approx(
        (130, 140, 150), abs=1
    )
    assert whole.formants[:3] == pytest.approx(VOWEL_FORMANTS[:3], rel=0.04)
    assert (whole.voiced_share, half.voiced_share) == pytest.approx((1, 0.5), abs=0.04)
    assert point.formants == whole.formants
    assert point.pitch_median == pytest.approx(140, abs=1)
    assert point.intensity == pytest.approx(whole.intensity, abs=2)
    assert pause == fc.Voice(voiced_share=0, formants=(None,) * 4)
    assert outside == fc.Voice(formants=(None,) * 4)


def test_each_channel_has_its_own_and_an_offset_adds_no_intensity():
    sound = np.array([tone(200, 0.5, amplitude=1), tone(300, 0.5, amplitude=0.1) + 0.5])
    labels = [fc.Annotation(0.1, 0.4, channel=channel) for channel in (1, 2, None, 3)]
    first, second, both, missing = voices(sound, *labels)
    assert (first.pitch_median, second.pitch_median) == pytest.approx((200, 300), abs=0.5)
    intensities = first.intensity, second.intensity, both.intensity
    assert intensities == pytest.approx((90.97, 70.97, 88.0), abs=0.01)
    assert missing is None


def test_a_box_has_the_pitch_of_its_overtones_but_not_one_above_it():
    boxes = fc.Annotation(0.1, 0.3, 500, 1500), fc.Annotation(0.1, 0.3, 20, 100)
    overtones, below = voices(vowel(140, 140), *boxes)
    assert overtones.pitch_median == pytest.approx(140, abs=1)
    assert below.pitch_median is None


def test_a_box_around_a_call_leaves_out_a_lower_sound_in_its_pauses():
    sound = np.r_[tone(600, 0.3), tone(250, 0.2), tone(600, 0.3)]
    span, box = voices(sound, fc.Annotation(0.1, 0.7), fc.Annotation(0.1, 0.7, 500, 700))
    assert span.pitch_min == pytest.approx(250, abs=15)
    assert box.pitch_min > 500
    assert box.voiced_share == pytest.approx(2 / 3, abs=0.08)


def test_the_columns_come_on_request_after_all_others_and_count_as_measured():
    sound, labels = vowel(140, 140), [fc.Annotation(0.1, 0.3, extra={"intensity_db": "mine"})]
    (plain,) = saved(fc.measure_annotations(sound, RATE, labels))
    rows = fc.measure_annotations(sound, RATE, labels, formants=True)
    full, without = saved([*rows, replace(rows[0], voice=None)])
    added = [*PITCH_COLUMNS, "f1_hz", "f2_hz", "f3_hz", "f4_hz"]
    assert list(full)[len(plain) :] == added
    assert list(full.values())[: len(plain)] == list(plain.values())
    assert {without[name] for name in added} == {""}
    assert set(added) <= set(measured_headings(full))
    contour = saved(rows, fc.save_contours)
    assert float(contour[5]["pitch_hz"]) == pytest.approx(140, abs=1)


@pytest.mark.parametrize("seconds", [3.0, 3.2])
def test_blocks_join_into_the_whole_track(seconds):
    sound = tone(200, seconds)
    tracker = Tracker(Signal.of(sound), RATE, TrackOptions())
    ours, whole = tracker.pitch(0, seconds), fc.track_pitch(sound, RATE)
    np.testing.assert_array_equal([ours.times, ours.freqs], [whole.times, whole.freqs])


@pytest.mark.parametrize("most_seconds", [1000, 70])
def test_the_command_gives_the_librarys_numbers(most_seconds, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.wav").write_bytes(wav(np.r_[np.zeros(80 * RATE), vowel(120, 160)]))
    (tmp_path / "in.txt").write_text("80.1\t80.3\ta\n")
    audio, labels = fc.load_audio("in.wav"), fc.load_annotations("in.txt")
    (expected,) = saved(fc.measure_annotations(audio, labels, pitch=True, max_pitch=400))
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", str(most_seconds * RATE))
    assert main("measure in.wav -o out.csv --pitch --max-pitch 400".split()) == 0
    (found,) = table((tmp_path / "out.csv").read_bytes())
    assert list(found) == list(expected)
    for name in PITCH_COLUMNS:
        assert float(found[name]) == pytest.approx(float(expected[name]), rel=1e-3)


def test_a_command_starts_without_the_trackers():
    script = "import sys, fusion_core.cli.commands; sys.exit('scipy.ndimage' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("measure in.wav -o a.csv --pitch --ceiling 5000", "--ceiling needs --formants"),
        ("fuse in.wav -o a.png --min-pitch 75", "--min-pitch needs --pitch"),
        ("fuse in.wav -o a.png --pitch --min-pitch 300 --max-pitch 75", "not above min_pitch"),
        ("fuse in.wav -o a.png --pitch --min-pitch 9000", "min_pitch is 9000 Hz"),
        ("fuse in.wav -o a.png --formants --ceiling 5.5", "from 200 to 200,000 Hz"),
        ("fuse in.wav -o a.npz --pitch", "specfuse track"),
    ],
)
def test_the_command_refuses_what_it_cannot_do(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.wav").write_bytes(wav(tone(200, 0.2)))
    assert main(words.split()) != 0
    assert message in capsys.readouterr().err
