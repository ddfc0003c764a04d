import os
import subprocess
import sys

import pytest

import fusion_core as fc
from fusion_core.cli import main
from tests.sounds import RATE, busy, distance, tone, wav


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.wav").write_bytes(wav([busy(1), tone(700)]))
    (tmp_path / "text.wav").write_text("not audio")
    return tmp_path


def test_the_command_has_the_librarys_defaults():
    assert main(["fuse", "in.wav", "-o", "out.npz"]) == 0
    saved, expected = fc.load_result("out.npz"), fc.fuse([busy(1), tone(700)], RATE)
    assert saved.settings == fc.Settings()
    for ours, theirs in zip(saved.pictures, expected.pictures, strict=True):
        assert distance(ours.power, theirs.power) < 1e-5


def test_every_option_arrives():
    flags = "--windows 80 40,10 --weights 1 2 3 --grid mel --n-mels 50 --min-freq 100"
    flags += " --max-freq 900 --time-step 4 --freq-step 5 --eta 0.5 --method sharp --iterations 7"
    flags += " --same-grid --channel 2 --start 0.2 --end 0.6"
    assert main(["fuse", "in.wav", "-o", "out.NPZ", *flags.split()]) == 0
    saved = fc.load_result("out.NPZ")
    assert saved.settings == fc.Settings(
        (0.08, 0.04, 0.01), (1, 2, 3), "mel", 50, 100, 900, 0.004, 5, 0.5, "sharp", 7, True
    )
    assert saved.fused.times[[0, -1]] == pytest.approx([0.2, 0.6])
    assert fc.measures.frequency_error(saved.fused, 700, 20) < 0.05


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("missing\x1b[2J.wav -o out.png", "no file"),
        ("in.wav -o \x1b[2J/out.png", "\ufffd[2J"),
        ("text.wav -o out.png", "audio"),
        ("in.wav -o out.jpg", ".png"),
        ("in.wav -o nowhere/out.png", "Create it first"),
        ("in.wav -o out.png --eta lots", "Give a number"),
        ("in.wav -o out.png --windows 0.1 0.02", "ms"),
        ("in.wav -o out.png --channel 3", "2 channels"),
        ("in.wav -o out.png --size 10x10", "200"),
        ("in.wav -o out.png --show-freqs 9000 9999", "Widen"),
        ("in.wav -o out.npz --start 7", "inside the recording"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(words, message, capsys, folder):
    assert main(["fuse", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert len(list(folder.iterdir())) == 2


def test_wrong_usage_is_one_line_too(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fuse", "in.wav"])
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_cut_file_is_fused_with_a_warning(folder, capsys):
    (folder / "cut.wav").write_bytes(wav(tone(700))[:9000])
    assert main(["fuse", "cut.wav", "-o", "out.csv"]) == 0
    assert "specfuse: warning:" in capsys.readouterr().err


def imported_by(*words):
    command = [sys.executable, "-X", "importtime", "-m", "fusion_core", *words]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.split()[-1].split(".")[0] for line in log.splitlines()}


def test_help_loads_nothing_heavy_and_fusing_loads_no_app():
    assert not imported_by("fuse", "--help") & {"numpy", "numba"}
    modules = imported_by("fuse", "in.wav", "-o", "out.png")
    assert "numba" in modules
    assert not modules & {"streamlit", "plotly", "fusion_ui"}


def test_only_the_first_start_says_that_it_compiles(folder):
    command = [sys.executable, "-m", "fusion_core", "fuse", "in.wav", "-o", "out.npz"]
    fresh = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "kernels")}
    first, second = (
        subprocess.run(command, env=fresh, capture_output=True, text=True, check=True) for _ in "12"
    )
    assert first.stderr.count("Compiling") == 1
    assert second.stderr == ""


def test_settings_are_refused_before_the_file_is_decoded(monkeypatch, capsys):
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", "100")  # decoding would be refused too, but later
    assert main(["fuse", "in.wav", "-o", "out.npz", "--freq-step", "1e-6"]) == 1
    assert "frequency step" in capsys.readouterr().err
