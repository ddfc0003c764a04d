import csv
from pathlib import Path

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.annotations.recording import measure_recording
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
    expected = measure_recording(audio, "in.wav", labels, settings=fc.Settings(eta=2), channel=2)
    save_measurements(expected, "expected.csv")
    save_contours(expected, "expected contours.csv")
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", str(20 * RATE))
    flags = "-o table.csv --contours contours.csv --channel 2 --eta 2"
    assert main(["measure", "in.wav", *flags.split(), "labels.txt"]) == 0
    assert table("table.csv") == table("expected.csv")
    assert table("contours.csv") == table("expected contours.csv")
    assert float(table("table.csv")[0]["peak_freq_hz"]) == pytest.approx(700, abs=4)
    assert "1 of 5 labels: outside the recording" in capsys.readouterr().err


@pytest.mark.parametrize("band", ["", "\\\t3000\t3800\n"], ids=["span", "box"])
def test_auto_chooses_from_the_labelled_sounds_and_holds_them_all(band, capsys):
    call = 0.003 * tone(3400, 0.2) * np.hanning(RATE // 5)
    Path("faint.wav").write_bytes(wav(np.r_[tone(200, 2), np.zeros(RATE), call, np.zeros(RATE)]))
    Path("faint.txt").write_text(f"3\t3.2\tcall\n{band}")
    assert main(["measure", "faint.wav", "-o", "table.csv", "--auto"]) == 0
    (row,) = table("table.csv")
    assert float(row["fine_peak_freq_hz"]) == pytest.approx(3400, abs=1) and not row["note"]
    assert "adaptive" in row["settings"] and ("min_freq=2600" in row["settings"]) == bool(band)
    assert "specfuse: auto: windows of" in capsys.readouterr().err


def test_a_label_is_measured_on_its_own_file_and_channel(capsys):
    Path("two.wav").write_bytes(wav([tone(500), tone(1500)]))
    rows = ["/x/two.wav,1", "/x/two.wav,2", "/x/two.wav,3", "/x/other.wav,1"]
    Path("all.csv").write_text(
        "\n".join(["start,end,File,Channel", *(f"0.4,0.5,{r}" for r in rows)])
    )

    def measured(*flags):
        assert main(["measure", "two.wav", "all.csv", "-o", "table.csv", *flags]) == 0
        return [(row["peak_freq_hz"] or row["note"], row["channel"]) for row in table("table.csv")]

    assert measured() == [
        ("500", "1"),
        ("1500", "2"),
        ("on channel 3, which the recording does not have", "3"),
        ("belongs to another file", "1"),
    ]
    assert "columns: Times from “start” and “end”, no text, file from" in capsys.readouterr().err
    assert measured("--column", "file=", "--channel", "2") == [("1500", "2")] * 4
    assert "--channel 2 overrides" in capsys.readouterr().err


def test_times_in_samples_are_noticed_and_converted_on_request(capsys):
    Path("one.wav").write_bytes(wav(tone(500)))
    Path("one.phn").write_text("0 4000 sil\n4000 8000 a\n")
    assert main(["measure", "one.wav", "one.phn", "-o", "table.csv"]) == 0
    assert "--time-unit samples" in capsys.readouterr().err
    assert all("in samples" in row["note"] for row in table("table.csv"))
    assert main(["measure", "one.wav", "one.phn", "-o", "table.csv", "--time-unit", "samples"]) == 0
    assert [(row["end_s"], row["note"]) for row in table("table.csv")] == [("0.5", ""), ("1.0", "")]


def study(files):
    for name, content in files.items():
        Path("study", name).parent.mkdir(parents=True, exist_ok=True)
        content = content.encode() if isinstance(content, str) else wav(tone(content))
        Path("study", name).write_bytes(content)


def test_a_folder_gives_one_table_with_a_row_for_each_failure(capsys):
    label = "0.4\t0.5\tcall\n"
    study({"a.wav": 500, "a.Table.1.txt": label, "a_words.txt": label, "a_2.txt": label})
    study({"pond/a.wav": 1500, "pond/a.csv": "start,end\n0.4,0.5", "a.eaf": "<xml/>"})
    study(
        {"bad.wav": "not audio", "bad.txt": label, "c.wav": 250, "c.txt": "1\tx\ty", "d.wav": 250}
    )
    for _ in range(2):  # the first run's table is not taken for labels
        assert main(["measure", "study", "-o", "study/a.csv"]) == 1
        rows = table("study/a.csv")
        assert [(row["file"], row["label_file"], row["peak_freq_hz"]) for row in rows] == [
            ("a.wav", "a.Table.1.txt", "500"),
            ("a.wav", "a_words.txt", "500"),
            ("bad.wav", "", ""),
            ("c.wav", "", ""),
            ("d.wav", "", ""),
            ("pond/a.wav", "a.csv", "1500"),
            ("a_2.txt", "", ""),
        ]
    assert "c.txt: Line 1" in rows[3]["note"] and "No label file" in rows[4]["note"]
    assert "3 labels of 2 recordings, 4 failed" in capsys.readouterr().out
    assert main(["measure", "study", "-o", "study/pond/a.csv"]) == 1
    assert "replace the labels" in capsys.readouterr().err


def test_one_table_can_name_a_folders_files():
    names = ["C:\\old\\wood\\a.WAV", "pond/a.wav", "a.wav", "gone.wav", "gone.wav"]
    rows = "".join(f"{name},0.4,0.5\n" for name in names)
    study({"pond/a.wav": 500, "wood/a.wav": 1500, "all.csv": f"sound.files,start,end\n{rows}"})
    assert main(["measure", "study", "study/all.csv", "-o", "table.csv"]) == 1
    assert [(row["file"], row["peak_freq_hz"] or row["note"]) for row in table("table.csv")] == [
        ("pond/a.wav", "500"),
        ("wood/a.wav", "1500"),
        (
            "a.wav",
            "It could be pond/a.wav or wood/a.wav. Name its folder too. Labels not measured: 1.",
        ),
        ("gone.wav", "No recording of this name is in the folder. Labels not measured: 2."),
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("in.wav gone.txt -o table.csv", "gone.txt"),
        ("labels.txt in.wav -o table.csv", "in.wav: "),
        ("in.wav labels.txt -o labels.txt", "replace the labels"),
        ("in.wav labels.txt -o table.xlsx", ".csv"),
        ("in.wav labels.txt -o table.csv --contours ./table.csv", "replace the table"),
        ("in.wav -o table.csv", "no label file of its name"),
        (". labels.txt -o table.csv", "no column that names the recordings"),
        ("in.wav labels.txt -o table.csv --column stop", "ROLE=HEADING"),
        ("in.wav labels.txt -o table.csv --label-column Call", "no column “Call”"),
        ("in.wav labels.txt -o table.csv --channel 3", "2 channels"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(words, message, capsys, folder):
    assert main(["measure", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert len(list(folder.iterdir())) == 2
    assert Path("labels.txt").read_text() == LABELS
