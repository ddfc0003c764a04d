import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest
from matplotlib.image import imread

import fusion_core as fc
from fusion_core.cli import main
from fusion_core.fusion.suggest import describe_settings
from fusion_core.options import flag, write
from tests.core.audio.files import mono_format, riff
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
        ("in.wav -o out.png --start 1.02", "1.02 s, is not before the end, 1 s"),
        ("in.wav -o out.png --start 0.6 --end 0.5", "not before the end"),
        ("in.wav -o out.png --size 80x6cm", "dpi"),
        ("in.wav -o out.png --labels text.wav", "text.wav: "),
        ("in.wav -o out.png --time-expansion 0", "above 0"),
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


@pytest.mark.long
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


@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in fc.METHODS),
        {"grid": "log", "bins_per_octave": 12, "eta": 20},
        {"grid": "mel", "n_mels": 40, "time_step": 0.04},
    ],
    ids=str,
)
def test_a_span_is_read_alone_and_fused_as_in_the_whole(options, folder, monkeypatch):
    (folder / "long.wav").write_bytes(wav(busy(30)))
    settings = fc.Settings(max_freq=1000, **options)
    expected = fc.fuse(fc.load_audio("long.wav"), settings=settings, start=10.013, end=10.5)
    monkeypatch.setenv("SPECFUSE_MAX_SAMPLES", str(10 * RATE))
    flags = [f"{flag(name)}={text}" for name, text in write(settings, fc.Settings()).items()]
    assert main(["fuse", "long.wav", "-o", "out.npz", "--start=10.013", "--end=10.5", *flags]) == 0
    for ours, theirs in zip(fc.load_result("out.npz").pictures, expected.pictures, strict=True):
        np.testing.assert_array_equal(ours.times, theirs.times)
        assert distance(ours.power, theirs.power) < 1e-6


@pytest.mark.parametrize(
    ("flags", "span", "given"),
    [
        ("", {}, {}),
        ("--start 0.2 --end 0.7", {"start": 0.2, "end": 0.7}, {}),
        ("--method guided --eta 2", {}, {"method": "guided", "eta": 2}),
        ("--windows 100 20 --max-freq auto", {}, {"windows": (0.1, 0.02), "max_freq": None}),
    ],
)
def test_auto_chooses_what_no_flag_gives_and_says_so(flags, span, given, capsys):
    assert main(["fuse", "in.wav", "-o", "out.npz", "--auto", *flags.split()]) == 0
    expected = replace(fc.suggest_settings(fc.load_audio("in.wav"), **span), **given)
    assert fc.load_result("out.npz").settings == expected
    (line,) = (each for each in capsys.readouterr().err.splitlines() if "Compiling" not in each)
    assert describe_settings(expected, RATE) in line and expected.method in line


def test_auto_opens_a_rate_that_the_default_windows_do_not_suit(folder):
    (folder / "slow.wav").write_bytes(wav(busy(0.4), 50))
    assert main(["fuse", "slow.wav", "-o", "out.npz"]) == 1
    assert main(["fuse", "slow.wav", "-o", "out.npz", "--auto"]) == 0


def test_time_expansion_multiplies_the_rate():
    assert (
        main("fuse in.wav -o out.npz --time-expansion 10 --windows 10 2 --channel 2".split()) == 0
    )
    fused = fc.load_result("out.npz").fused
    assert fused.freqs[fused.power.sum(axis=1).argmax()] == pytest.approx(7000, abs=80)


def test_a_figure_for_a_paper(folder):
    (folder / "labels.txt").write_bytes("0.2\t0.4\tété\n".encode("cp1252"))
    common = "fuse in.wav --size 10x5cm --dpi 254 --layout fused --top -10 --grid log".split()
    assert main([*common, "-o", "out.png", "--title", "", "--hide-settings"]) == 0
    assert imread("out.png").shape[:2] == (500, 1000)
    labelled = ["--title", "Figure 2", "--labels", "labels.txt", "--encoding", "cp1252"]
    assert main([*common, "-o", "out.svg", *labelled]) == 0
    svg = (folder / "out.svg").read_text("utf-8")
    assert "Figure 2" in svg and "été" in svg and "in.wav" not in svg


def test_a_csv_too_wide_for_a_spreadsheet_has_a_notice(capsys):
    assert main("fuse in.wav -o out.csv --freq-step 0.2 --end 0.01 --iterations 1".split()) == 0
    assert "16,384" in capsys.readouterr().err


def test_a_dash_is_standard_input(folder, monkeypatch):
    reading, writing = os.pipe()
    os.write(writing, wav(tone(700, 0.3)))
    os.close(writing)
    (folder / "-").write_bytes(wav(tone(700, 0.6)))
    with os.fdopen(reading) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert main(["fuse", "-", "-o", "piped.npz", "--start", "0.1"]) == 0
    assert main(["fuse", "./-", "-o", "named.npz"]) == 0
    assert fc.load_result("piped.npz").fused.times[[0, -1]] == pytest.approx([0.1, 0.3], abs=0.01)
    assert fc.load_result("named.npz").fused.times[-1] == pytest.approx(0.6, abs=0.01)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGTERM to catch")
def test_sigterm_while_decoding_ends_the_command_quietly(folder):
    with (folder / "long.wav").open("wb") as file:
        file.write(riff(mono_format(RATE, 1, 8, tag=6), b""))  # A-law, so that FFmpeg reads it
        file.truncate(400_000_000)
    command = [sys.executable, "-m", "fusion_core", "fuse", "long.wav", "-o", "out.npz"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        process = psutil.Process(run.pid)
        while run.poll() is None and process.memory_info().rss < 300e6:
            time.sleep(0.005)
        run.send_signal(signal.SIGTERM)
        assert (run.communicate()[1], run.returncode) == ("specfuse: interrupted\n", 130)
    assert not (folder / "out.npz").exists()
