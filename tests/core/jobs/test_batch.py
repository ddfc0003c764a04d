import hashlib
import os
import subprocess
import sys
import time

import pytest

import fusion_core as fc
from fusion_core.cli import main
from tests.sounds import busy, wav

SPECFUSE = [sys.executable, "-m", "fusion_core"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(folder, names, seconds=0.3):
    for seed, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(wav(busy(seconds, seed=seed)))


def results(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*.npz"))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_a_folder_is_mirrored_and_a_bad_file_stops_nothing(folder, capsys):
    write(folder, ["in/a.wav", "in/a.flac", "in/deep/er/'鳥' $x.wav", "in/.hidden/c.wav"])
    (folder / "in/notes.txt").write_text("beside the recordings")
    (folder / "in/bad.wav").write_text("not audio")
    (folder / "in/deep/loop").symlink_to(folder / "in")
    assert main(["batch", "in", "-o", "out"]) == 1
    assert results(folder / "out") == ["a.flac.npz", "a.wav.npz", "deep/er/'鳥' $x.wav.npz"]
    printed = capsys.readouterr()
    assert printed.out == "3 fused, 0 already done, 1 failed\n"
    assert "failed" in printed.err
    assert "bad.wav" in printed.err


def test_several_inputs_keep_their_names_and_never_overwrite_each_other(folder, capsys):
    write(folder, ["train/a.wav", "test/a.wav", "x/b.wav", "y/b.wav"])
    assert main(["batch", "train", "test", "x/b.wav", "y/b.wav", "gone.wav", "-o", "out"]) == 1
    assert results(folder / "out") == ["b.wav.npz", "test/a.wav.npz", "train/a.wav.npz"]
    printed = capsys.readouterr()
    assert "2 failed" in printed.out
    assert "would replace" in printed.err


def test_a_rerun_does_only_what_changed(folder, capsys):
    def rerun(*flags):
        assert main(["batch", "in", "-o", "in/out", *flags]) == 0
        return capsys.readouterr().out[:23]

    write(folder, ["in/a.wav", "in/b.wav", "in/c.wav"])
    assert rerun() == "3 fused, 0 already done"
    assert rerun() == "0 fused, 3 already done"
    write(folder, ["in/a.wav"], 0.4)
    (folder / "in/out/b.wav.npz").unlink()
    assert rerun() == "2 fused, 1 already done"
    assert rerun("--eta", "2") == "3 fused, 0 already done"


def test_a_killed_run_leaves_no_half_result_and_is_finished_by_the_next(folder):
    write(folder, [f"in/{number}.wav" for number in range(6)], 15)
    out = folder / "out"
    with subprocess.Popen([*SPECFUSE, "batch", "in", "-o", "out"]) as run:
        wait_until(lambda: results(out) and any(out.glob(".*.part")))
        run.kill()
    assert 0 < len(results(out)) < 6
    assert all(fc.load_result(out / name).fused.times[-1] > 15 for name in results(out))
    assert main(["batch", "in", "-o", "out"]) == 0
    assert len(results(out)) == 6
    assert not any(out.glob(".*.part"))


@pytest.mark.skipif(sys.platform == "win32", reason="it makes a pipe and links")
def test_pipes_are_passed_over_links_followed_and_warnings_remembered(folder, capsys):
    write(folder, ["in/a/x.wav"])
    (folder / "in/cut.wav").write_bytes(wav(busy())[:9000])
    (folder / "in/0link").symlink_to("a")
    os.mkfifo(folder / "in/pipe.wav")
    for flags, summary in [([], "3 fused"), (["--colors", "grey"], "3 already done")]:
        assert main(["batch", "in", "-o", "out", *flags]) == 0
        printed = capsys.readouterr()
        assert summary in printed.out
        assert "cut short" in printed.err
    assert results(folder / "out") == ["0link/x.wav.npz", "a/x.wav.npz", "cut.wav.npz"]
    assert main(["batch", "in", "-o", "in/cut.wav"]) == 1
    assert "cannot be the output folder" in capsys.readouterr().err


def test_auto_chooses_for_each_file(folder, capsys):
    (folder / "in").mkdir()
    for rate in (8000, 64_000):
        (folder / f"in/{rate}.wav").write_bytes(wav(busy(0.5), rate))
    assert main(["batch", "in", "-o", "out", "--auto"]) == 0
    assert capsys.readouterr().err.count("specfuse: auto: ") == 2
    for rate in (8000, 64_000):
        expected = fc.suggest_settings(fc.load_audio(f"in/{rate}.wav"))
        assert fc.load_result(f"out/{rate}.wav.npz").settings == expected
    for flags, summary in [(["--auto"], "2 already done"), ([], "2 fused")]:
        assert main(["batch", "in", "-o", "out", *flags]) == 0
        assert summary in capsys.readouterr().out


# What version 0.1.0 wrote for `--eta 2`, in a receipt of this name beside a.wav.FORMAT.
RELEASED_RECIPE = """{"settings": {"windows": [0.1, 0.02], "weights": null, "grid": "linear",
"n_mels": 256, "min_freq": 0.0, "max_freq": null, "time_step": null, "freq_step": null, "eta": 2.0,
"method": "guided", "iterations": null, "same_grid": false}, "display": {"layout": "side",
"dynamic_range": 60.0, "colors": "magma", "pre_emphasis": false, "show_freqs": null},
"size": [1800, 640], "channel": null, "start": null, "end": null}""".replace("\n", " ")


@pytest.mark.parametrize("format", ["npz", "png"])
def test_a_folder_finished_by_the_release_is_still_done(format, folder, capsys):
    def rerun(*flags):
        assert main(["batch", "in", "-o", "out", "--format", format, "--eta", "2", *flags]) == 0
        return capsys.readouterr()

    write(folder, ["in/a.wav", f"out/a.wav.{format}"])
    files = [(folder / name).stat() for name in ("in/a.wav", f"out/a.wav.{format}")]
    stamps = ", ".join(f"[{each.st_size}, {each.st_mtime_ns}]" for each in files)
    name = hashlib.sha256(f"a.wav.{format}".encode()).hexdigest()[:20]
    (folder / f"out/.{name}.done").write_text(f"[{RELEASED_RECIPE}, {stamps}]\nIt was cut short.")
    printed = rerun()
    assert "0 fused, 1 already done" in printed.out and "It was cut short." in printed.err
    assert "1 fused" in rerun("--bins-per-octave", "12").out


@pytest.mark.parametrize("junk", [b"", b"\xff\xfe", b"7", b"[]", b"[1, 2, 3]"])
def test_an_unreadable_receipt_means_not_done(junk, folder, capsys):
    write(folder, ["in/a.wav"])
    assert main(["batch", "in", "-o", "out"]) == 0
    next(folder.glob("out/.*.done")).write_bytes(junk)
    assert main(["batch", "in", "-o", "out"]) == 0
    assert capsys.readouterr().out.count("1 fused") == 2
