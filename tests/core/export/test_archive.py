import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

import fusion_core as fc
from tests.sounds import RATE, busy, distance


def assert_same(ours, expected):
    assert (ours.settings, ours.iterations) == (expected.settings, expected.iterations)
    assert ours.sample_rate == expected.sample_rate
    assert np.array_equal(ours.objective, expected.objective)
    for first, second in zip(ours.pictures, expected.pictures, strict=True):
        for field in ("power", "freqs", "times", "window", "full_scale"):
            assert np.array_equal(getattr(first, field), getattr(second, field))


@pytest.fixture(scope="module")
def result():
    options = {"grid": "mel", "n_mels": 30, "windows": (0.1, 0.05, 0.02), "weights": (1, 2, 3)}
    return fc.fuse(busy(1), RATE, objective=True, iterations=5, **options)


def test_a_result_comes_back_whole_or_by_the_slice(result, tmp_path):
    path = tmp_path / "result.npz"
    fc.save_result(result, path)
    assert_same(fc.load_result(path), result)
    assert_same(fc.load_result(str(path), 0.3, 0.55), result.crop(0.3, 0.55))
    assert_same(fc.load_result(path, 5), result.crop(5))
    with pytest.raises(fc.SettingsError, match="before the start"):
        fc.load_result(path, 0.55, 0.3)


def test_numpy_reads_it_without_pickle_and_we_read_its_repacking(result):
    file, repacked = io.BytesIO(), io.BytesIO()
    fc.save_result(result, file)
    arrays = dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False))
    assert arrays["format_version"] == 1
    assert np.array_equal(arrays["fused"], result.fused.power)
    np.savez_compressed(repacked, **arrays)
    assert_same(fc.load_result(repacked, 0.3, 0.55), result.crop(0.3, 0.55))


def test_a_result_without_settings_comes_back(result):
    file, bare = io.BytesIO(), fc.fuse_spectrograms(result.inputs, iterations=2)
    fc.save_result(bare, file)
    assert_same(fc.load_result(file), bare)


def test_a_file_of_format_1_opens_whatever_the_hosts_limits(monkeypatch):
    monkeypatch.setenv("SPECFUSE_MAX_MELS", "2")
    saved = fc.load_result(Path(__file__).with_name("format_1.npz"))
    assert (saved.settings.grid, saved.settings.n_mels, saved.settings.eta) == ("mel", 8, 2)
    assert saved.settings.bins_per_octave == 48
    assert [each.window for each in saved.pictures] == [0.1, 0.02, None]
    assert saved.fused.to_db()[3, 20] == pytest.approx(-6, abs=0.5)


def test_foreign_damaged_and_newer_files_are_explained(result, tmp_path):
    path = tmp_path / "result.npz"
    with pytest.raises(fc.FileError, match="cannot be read"):
        fc.load_result(path)
    np.savez(path, format_version=2)
    with pytest.raises(fc.FileError, match="Upgrade"):
        fc.load_result(path)
    np.savez(path, format_version=np.array([{}], object))
    with pytest.raises(fc.FileError, match="not a saved fusion"):
        fc.load_result(path)
    fc.save_result(result, path)
    content = bytearray(path.read_bytes())
    content[zipfile.ZipFile(path).getinfo("fused.npy").header_offset + 900] ^= 1
    for broken in (content, content[:5000]):
        with pytest.raises(fc.FileError, match="damaged"):
            fc.load_result(io.BytesIO(broken))


def test_pieces_are_saved_as_they_come():
    file, signal = io.BytesIO(), busy(7)
    fc.save_result(fc.fuse_tiles(signal, RATE, max_freq=300), file)
    saved, whole = fc.load_result(file), fc.fuse(signal, RATE, max_freq=300)
    for ours, expected in zip(saved.pictures, whole.pictures, strict=True):
        assert distance(ours.power, expected.power) < 1e-5
