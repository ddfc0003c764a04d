import csv
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from matplotlib.figure import Figure

import fusion_core as fc
from benchmarks.vowels import RATE, vowels
from fusion_core.cli import main

VOWEL = list(vowels(seed=100))[4]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples = np.pad(VOWEL.samples, RATE // 5)
    soundfile.write("in.wav", np.c_[samples, 0 * samples], RATE, "FLOAT")


def test_the_table_holds_the_librarys_tracks():
    assert main(["track", "in.wav", "-o", "out.csv", "--start", "0.1", "--end", "0.4"]) == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert list(rows[0].values()) == ["0.1", "", "0.000", "", "", "", ""]
    pitch = fc.track_pitch(fc.load_audio("in.wav"), start=0.1, end=0.4)
    written = [float(row["pitch_hz"] or "nan") for row in rows]
    np.testing.assert_allclose(written, pitch.freqs, rtol=1e-5)
    for row in rows[-2:]:
        formants = [float(row[f"f{number}_hz"]) for number in (1, 2, 3)]
        np.testing.assert_allclose(formants, VOWEL.formants[:3], rtol=0.03)


@pytest.mark.skipif(not shutil.which("praat"), reason="Praat is not installed")
def test_praat_reads_the_pitch_tier(capsys):
    assert main(["track", "in.wav", "-o", "voiced.PitchTier"]) == 0
    assert "No pitch" not in capsys.readouterr().err
    assert main(["track", "in.wav", "-o", "silent.PitchTier", "--channel", "2"]) == 0
    assert "No pitch was found" in capsys.readouterr().err
    Path("read.praat").write_text(
        'Read from file: "silent.PitchTier"\nnone = Get number of points\n'
        'Read from file: "voiced.PitchTier"\npoints = Get number of points\n'
        "hertz = Get value at time: 0.4\nseconds = Get total duration\n"
        "writeInfo: none, tab$, points, tab$, hertz, tab$, seconds\n"
    )
    command = ["praat", "--no-pref-files", "--run", "read.praat"]
    read = map(float, subprocess.run(command, capture_output=True, check=True).stdout.split())
    pitch = fc.track_pitch(fc.load_audio("in.wav"))
    expected = [0, np.isfinite(pitch.freqs).sum(), pitch.at(0.4), 0.8]
    assert list(read) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "out.txt"], "Use .csv or .PitchTier"),
        (["-o", "out.csv", "--min-pitch", "9000"], "ends at 8000 Hz"),
        (["-o", "out.csv", "--ceiling", "-1"], "ceiling is -1"),
        (["-o", "out.csv", "--start", "5"], "inside the recording"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(flags, message, capsys):
    assert main(["track", "in.wav", *flags]) == 1
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["in.wav"]


def test_tracks_are_drawn_over_a_picture_without_moving_it():
    audio = fc.load_audio("in.wav")
    axes = fc.spectrogram(audio).crop(0.3, 0.5, max_freq=2000).plot(ax=Figure().add_subplot())
    limits, pitch, formants = axes.axis(), fc.track_pitch(audio), fc.track_formants(audio)
    assert formants.plot(ax=pitch.plot(ax=axes, color="white")) is axes
    assert axes.axis() == limits
    assert [line.get_label() for line in axes.lines] == ["Pitch", "F1", "F2", "F3", "F4"]
    np.testing.assert_array_equal(axes.lines[2].get_ydata(), formants.freqs[1])
    alone = pitch.plot(ax=Figure().add_subplot())
    assert alone.get_xlim()[0] <= 0 and alone.get_xlim()[1] >= 0.8
    assert alone.get_ylim()[0] < VOWEL.pitch < alone.get_ylim()[1] < 2 * VOWEL.pitch
    with pytest.raises(fc.SettingsError, match="only the pitch"):
        fc.save_tracks([pitch, formants], "both.PitchTier")
