import csv
from pathlib import Path

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.annotations.measuring import measure_annotations
from fusion_core.annotations.report import save_contours, save_measurements
from fusion_core.cli import main
from tests.sounds import RATE, busy, tone, wav

# Out of order, overlapping, far apart, over the end and past it.
LABELS = (
    "700.2\t700.5\tlate\n0.1\t0.4\tfirst\n0.3\t0.3\tpoint\n700.9\t702\tover\n5000\t5001\tgone\n"
)


@pytest.fixture(scope="module")
def recording():
    silence = np.zeros(699 * RATE)
    return wav([np.concatenate([each, silence, each]) for each in (busy(1), tone(700))])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, recording):
    monkeypatch.chdir(tmp_path)
    Path("in.wav").write_bytes(recording)
    Path("labels.txt").write_text(LABELS)
    return tmp_path


def table(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_only_the_labels_are_read_and_the_numbers_are_the_librarys(monkeypatch, capsys):
    audio, labels = fc.load_audio("in.wav"), fc.load_annotations("labels.txt")
    expected = measure_annotations(audio.channel(1), RATE, labels, eta=2)
    save_measurements(expected, "expected.csv")
    save_contours(expected, "expected contours.csv")
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", str(20 * RATE))
    flags = "-o table.csv --contours contours.csv --channel 2 --eta 2"
    assert main(["measure", "in.wav", "labels.txt", *flags.split()]) == 0
    assert table("table.csv") == table("expected.csv")
    assert table("contours.csv") == table("expected contours.csv")
    assert float(table("table.csv")[0]["peak_freq_hz"]) == pytest.approx(700, abs=4)
    assert "1 of 5 labels: outside the recording" in capsys.readouterr().err


def test_auto_chooses_from_the_whole_recording_if_it_can(monkeypatch, capsys):
    audio, labels = fc.load_audio("in.wav"), fc.load_annotations("labels.txt")
    expected = measure_annotations(audio, labels, settings=fc.suggest_settings(audio))
    save_measurements(expected, "expected.csv")
    command = ["measure", "in.wav", "labels.txt", "-o", "table.csv", "--auto"]
    assert main(command) == 0
    assert table("table.csv") == table("expected.csv")
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", str(100 * RATE))
    assert main(command) == 0
    assert capsys.readouterr().err.count("specfuse: auto: ") == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("in.wav gone.txt -o table.csv", "gone.txt"),
        ("labels.txt in.wav -o table.csv", "in.wav: "),
        ("in.wav labels.txt -o labels.txt", "replace the labels"),
        ("in.wav labels.txt -o table.xlsx", ".csv"),
        ("in.wav labels.txt -o table.csv --contours ./table.csv", "replace the table"),
        ("in.wav labels.txt -o table.csv --channel 3", "2 channels"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(words, message, capsys, folder):
    assert main(["measure", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert len(list(folder.iterdir())) == 2
    assert Path("labels.txt").read_text() == LABELS
