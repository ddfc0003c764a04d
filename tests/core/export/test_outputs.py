import io
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

import fusion_core as fc
from tests.sounds import RATE, tone


@pytest.fixture(scope="module")
def result():
    return fc.fuse(tone(1000), RATE)


@pytest.mark.parametrize("size", [(200, 200), (1001, 333), (1366, 768)])
@pytest.mark.parametrize("layout", ["side", "stacked", "fused"])
def test_a_png_has_exactly_its_pixels(result, size, layout, tmp_path):
    fc.save_figure(result, tmp_path / "figure.png", fc.Display(layout), size=size)
    assert imread(tmp_path / "figure.png").shape[:2] == size[::-1]


def test_a_click_is_drawn_however_long_the_recording():
    def darkest(signal):
        file, display = io.BytesIO(), fc.Display("fused", colors="grey")
        fc.save_figure(fc.fuse(signal, 1000), file, display, size=(300, 200))
        return imread(io.BytesIO(file.getvalue()))[100, 60:240, 0].min()

    assert darkest(np.zeros(60_000)) == 1
    assert all(darkest(np.eye(1, 60_000, at)[0]) < 0.2 for at in (30_000, 30_070, 30_140))


def test_a_title_stays_text(result, tmp_path):
    title = '<b>"$x^{$" & 鳥\x1b.wav'
    for format in ("svg", "pdf", "png"):
        fc.save_figure(result, tmp_path / f"figure.{format}", title=title)
    texts = list(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())
    assert {title.replace("\x1b", "\ufffd"), "Fused", "Time (s)", "Level (dB)"} <= set(texts)
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")


def test_csv_holds_the_fused_levels_in_the_band(result, tmp_path):
    fc.save_csv(result, tmp_path / "table.csv", fc.Display(show_freqs=(900, 1100)))
    table, expected = (
        np.genfromtxt(tmp_path / "table.csv", delimiter=","),
        result.fused.crop(None, None, 900, 1100),
    )
    assert table[0, 1:] == pytest.approx(expected.freqs)
    assert table[1:, 0] == pytest.approx(expected.times)
    assert pytest.approx(expected.to_db(), abs=0.006) == table[1:, 1:].T


@pytest.mark.filterwarnings("error")
def test_a_csv_too_wide_for_a_spreadsheet_is_whole_and_has_a_notice():
    def columns(n_freqs, **options):
        picture = fc.Spectrogram(np.ones((n_freqs, 1), np.float32), np.arange(n_freqs), np.zeros(1))
        fc.save_csv(fc.FusionResult(picture, (), 1), file := io.BytesIO(), **options)
        return file.getvalue().splitlines()[1].count(b",") + 1

    assert columns(16_383) == 16_384
    with pytest.warns(UserWarning, match="16,385 columns"):
        assert columns(16_384) == 16_385
    notices = []
    columns(16_384, warn=notices.append)
    assert "Excel" in notices[0]


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(result, tmp_path):
    def pieces():
        yield result
        raise OSError(28, "No space left on device")

    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(fc.FileError, match="No space left"):
        fc.save_csv(pieces(), path)
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.parametrize("save", ["save_figure", "save_csv", "save_result"])
def test_what_is_not_a_result_is_named(result, save, tmp_path):
    for wrong, words in [(result.fused, "Spectrogram"), (iter([]), "no pieces")]:
        with pytest.raises(fc.FusionError, match=words):
            getattr(fc, save)(wrong, tmp_path / "out.png")
    assert not list(tmp_path.iterdir())
