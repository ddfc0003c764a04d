import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text
from PIL import Image

import fusion_core as fc
from fusion_core import options
from fusion_core.annotations.document import Layout, Tier
from tests.sounds import RATE, busy, tone


@pytest.fixture(scope="module")
def result():
    return fc.fuse(tone(1000), RATE)


@pytest.fixture(autouse=True)
def closed_figures():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def saved(result, *display, **options):
    file = io.BytesIO()
    fc.save_figure(result, file, *display, **options)
    return file.getvalue()


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba()) / 255


def drawn_texts(figure, monkeypatch):
    """Each text that is drawn, with its box."""
    found, draw = {}, Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            found[text] = text.get_window_extent(renderer)
        draw(text, renderer)

    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", record)
        pixels(figure)
    return [(text.get_text(), box) for text, box in found.items()]


def test_plot_draws_what_save_figure_saves_whatever_the_users_style(result):
    arguments = {"size": (600, 300), "title": "A", "labels": [fc.Annotation(0.2, 0.4, label="b")]}
    with pyplot.style.context("ggplot"):
        figure = result.plot(fc.Display(top=0), **arguments)
    expected = imread(io.BytesIO(saved(result, fc.Display(top=0), **arguments)))
    assert np.abs(pixels(figure) - expected).max() < 0.01
    assert figure.axes[0].images[0].get_clim() == (-60, 0)


@pytest.mark.parametrize("grid", ["linear", "mel", "log"])
def test_a_lone_picture_has_its_sound_at_the_right_second_and_hertz_at_any_zoom(grid):
    signal = np.r_[np.zeros(4000), tone(700, 0.25), np.zeros(2000)]
    figure = Figure((4, 3))
    axes = fc.fuse(signal, RATE, grid=grid).fused.plot(
        figure.add_subplot(), fc.Display(colors="grey", dynamic_range=10), colorbar=False
    )
    assert axes.get_yscale() == {"mel": "function"}.get(grid, grid)
    axes.set_axis_off()
    for limits in ({}, {"xlim": (0.4, 0.8), "ylim": (500, 1500)}):
        axes.set(**limits)
        rows, columns = np.nonzero(pixels(figure)[::-1, :, 0] < 0.4)
        centre = axes.transData.inverted().transform([columns.mean() + 0.5, rows.mean() + 0.5])
        assert centre == pytest.approx([0.625, 700], rel=0.02)


def test_a_thin_line_keeps_its_level_in_small_axes():
    power = np.zeros((2000, 2000), np.float32)
    np.fill_diagonal(power, 1)
    figure = Figure((1, 1))
    axes = figure.add_axes((0, 0, 1, 1))
    picture = fc.Spectrogram(power, np.arange(2000.0), np.arange(2000.0))
    picture.plot(axes, fc.Display(colors="grey"), colorbar=False).set_axis_off()
    assert (pixels(figure)[..., 0].min(axis=0) == 0).all()


@pytest.mark.parametrize(
    ("layout", "grid", "size", "span"),
    [
        ("side", "linear", (17, 6), (0.5, 1.5)),
        ("side", "mel", (8.5, 5), (0, 2)),
        ("side", "log", (17, 7), (1.23451, 1.23462)),
        ("stacked", "log", (8.5, 8), (0, 2)),
        ("fused", "linear", (5.5, 4), (1.001, 1.021)),
    ],
)
def test_no_text_collides_or_leaves_the_figure(layout, grid, size, span, monkeypatch):
    result = fc.fuse(busy(2), RATE, grid=grid, iterations=1)
    display = fc.Display(layout, pre_emphasis=True)
    figure = result.plot(display, title="Wide " * 30, span=span, size=size, unit="cm", dpi=150)
    texts = drawn_texts(figure, monkeypatch)
    assert len(texts) > 8
    assert [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.overlaps(other)] == []
    assert [text for text, box in texts if figure.bbox.count_contains(box.corners()) < 4] == []


def test_a_wide_band_is_in_kilohertz(monkeypatch):
    result = fc.fuse(tone(20_000, 0.2, rate=48_000), 48_000, windows=(0.01, 0.002))
    texts = {text for text, _ in drawn_texts(result.plot(size=(600, 250)), monkeypatch)}
    assert {"Frequency (kHz)", "20"} <= texts


def test_a_figure_for_paper_has_its_true_size_and_text(result):
    for width in (8.5, 17):
        svg = saved(result, size=(width, 6), unit="cm", format="svg").decode()
        root = ElementTree.fromstring(svg)
        assert float(root.get("width").removesuffix("pt")) == pytest.approx(width / 2.54 * 72)
        assert set(re.findall(r"font(?:-size)?: ([\d.]+)px", svg)) == {"9", "10"}
    png = Image.open(io.BytesIO(saved(result, size=(4, 2), unit="in", dpi=150)))
    assert (png.size, round(png.info["dpi"][0])) == ((600, 300), 150)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"size": (4, 3), "unit": "cm"}, "needs at least"),
        ({"size": (90, 30), "unit": "cm"}, "Change the size or the dpi"),
        ({"unit": "mm"}, "unit is"),
        ({"dpi": 0}, "dpi is"),
        ({"span": (5, 6)}, "outside the result"),
        ({"span": (0.6, 0.5)}, "a later end"),
        ({"labels": ["a"]}, "Annotation"),
    ],
)
def test_impossible_figures_are_explained(result, arguments, words):
    with pytest.raises(fc.SettingsError, match=words):
        saved(result, **arguments)


def test_sizes_are_read_as_they_are_written():
    for text in ("1800x640", "8.5x6cm", "7x3in"):
        assert options.write_size(*options.read_size(text)) == text
    assert options.read_size("900X300px") == ((900, 300), "px")
    with pytest.raises(fc.SettingsError, match="a width and a height"):
        options.read_size("8x6mm")


def test_the_heading_can_be_left_out(result):
    bare, usual = result.plot(show_settings=False), result.plot()
    assert (len(bare.texts), len(usual.texts)) == (0, 1)
    assert bare.axes[0].bbox.height > usual.axes[0].bbox.height


def test_time_beyond_the_result_holds_no_sound(result):
    display = fc.Display("fused", colors="grey")
    figure = result.crop(0.4, 0.6).plot(display, span=(0, 1), size=(600, 300))
    axes, grey = figure.axes[0], pixels(figure)[::-1, :, 0]
    (left, row), (right, _) = axes.transData.transform([(0.01, 1000), (0.99, 1000)]).astype(int)
    dark = left + np.flatnonzero(grey[row - 2 : row + 3, left:right].min(axis=0) < 0.3)
    times = axes.transData.inverted().transform([(dark[0], row), (dark[-1], row)])[:, 0]
    assert times == pytest.approx([0.4, 0.6], abs=0.006)


def test_a_crop_between_the_long_windows_frames_is_drawn(result):
    crop = result.crop(0.503, 0.523)
    assert not len(crop.inputs[0].times)
    assert b"No frame" in saved(crop, format="svg", size=(600, 250))
    assert crop.plot().axes[2].images[0].get_array().max() == pytest.approx(-6, abs=1)
    with pytest.raises(fc.SettingsError, match="fewer than two frames"):
        crop.inputs[0].plot()


def test_smooth_cells_have_no_steps_and_the_same_peak(result):
    def column(smooth):
        display = fc.Display("fused", show_freqs=(950, 1050), smooth=smooth)
        return result.plot(display, size=(300, 400)).axes[0].images[0].get_array()[:, 50].clip(-65)

    blocks, blended = column(smooth=False), column(smooth=True)
    assert np.abs(np.diff(blocks)).max() > 10 > 3 > np.abs(np.diff(blended)).max()
    assert blended.max() == pytest.approx(blocks.max(), abs=0.2)


def test_labels_stand_at_their_places_and_stay_text(result):
    text = '<b>$x^{$ & "鳥"'
    marks = [fc.Annotation(0.2, 0.6, 500, 1500, text), fc.Annotation(5, 6, label="elsewhere")]
    svg = saved(result, fc.Display("fused"), labels=marks, format="svg")
    texts = set(ElementTree.fromstring(svg).itertext())
    assert text in texts
    assert "elsewhere" not in texts
    outlines = result.plot(labels=marks).axes[2].collections[0]
    corners = {tuple(point) for line in outlines.get_segments() for point in line}
    assert corners == {(0.2, 500), (0.2, 1500), (0.6, 500), (0.6, 1500)}


@pytest.mark.parametrize("start", [0.114, 0.2, 0.37, 0.41, 0.53])
def test_a_label_that_begins_before_the_view_keeps_its_text_on_every_panel(result, start):
    marks = [fc.Annotation(0.05, 0.8, 500, 1500, "call")]
    svg = saved(result, fc.Display(), labels=marks, span=(start, 0.9), format="svg")
    assert list(ElementTree.fromstring(svg).itertext()).count("call") == 3


def test_crowded_labels_keep_the_text_that_has_room(result, monkeypatch):
    marks = [fc.Annotation(n / 5000, (n + 1) / 5000, 0, 900, f"call {n}") for n in range(5000)]
    figure = result.plot(fc.Display("fused"), labels=marks, size=(700, 300))
    boxes = [box for text, box in drawn_texts(figure, monkeypatch) if text.startswith("call")]
    assert 10 < len(boxes) < 100
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize("layout", ["fused", "stacked"])
def test_tiers_are_strips_under_the_picture_in_their_order(result, layout, monkeypatch):
    marks = [
        fc.Annotation(0.2, 0.6, label="second", tier="word", tier_occurrence=1),
        fc.Annotation(0.2, 0.6, label="first", tier="word"),
        fc.Annotation(0.8, 0.8, label="H*", tier="tone"),
        fc.Annotation(0.2, 0.6, 500, 1500, "box"),
    ]
    tiers = Tier("word"), Tier("empty"), Tier("word"), Tier("tone", "point")
    labels = fc.LabelDocument(marks, Layout(tiers=tiers))
    figure = result.plot(fc.Display(layout), labels=labels, size=(700, 700))
    panel, _, strips = figure.axes[-3:]
    boxes = dict(drawn_texts(figure, monkeypatch))
    order = [boxes[text].y0 for text in ("box", "first", "empty", "second", "H*", "Time (s)")]
    assert order == sorted(order, reverse=True)
    assert boxes["first"].y1 < strips.bbox.y1 < panel.bbox.y0
    for text, seconds in (("first", 0.4), ("H*", 0.8)):
        x = panel.transData.transform((seconds, 0))[0]
        assert boxes[text].intervalx.mean() == pytest.approx(x, abs=2)


def test_tiers_that_have_no_room_below_are_drawn_on_the_picture(result):
    marks = [fc.Annotation(0.2, 0.6, label="a", tier=str(number)) for number in range(30)]
    panel, _ = result.plot(fc.Display("fused"), labels=marks, size=(700, 300)).axes
    assert len(panel.texts) > 5
