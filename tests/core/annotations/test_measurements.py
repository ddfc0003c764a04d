import csv
import io
from dataclasses import replace

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.files import load_annotations
from fusion_core.annotations.measured import measured_headings
from fusion_core.annotations.measurements import measure_selection
from fusion_core.annotations.measuring import measure_annotations
from fusion_core.annotations.report import Failure, save_contours, save_measurements
from tests.documents import loaded, rows_of

RATE = 4000
NUMBERS = "peak_freq peak_time peak_level centre_freq freq_5 freq_95 time_5 time_95".split()


def picture_of(rows, **more):
    """Rows are 100 Hz apart from 100 Hz, and frames 1 s apart from 0."""
    power = np.array(rows, np.float32)
    freqs, times = 100.0 * np.arange(1, len(power) + 1), np.arange(power.shape[1], dtype=float)
    return fc.Spectrogram(power, freqs, times, **more)


def numbers(measurement):
    return [getattr(measurement, name) for name in NUMBERS]


def sweeps(seconds):
    times = np.arange(seconds * RATE) / RATE
    noise = np.random.default_rng(0).normal(0, 0.01, len(times))
    return (
        np.sin(2 * np.pi * (800 * times - 100 * np.cos(3 * times))) * (2 + np.sin(times)) / 4
        + noise
    )


def test_each_share_is_the_first_point_where_the_sum_exceeds_it():
    # Of 100 in all, the rows hold 5, 45, 45 and 5, and the frames 5, 1, 89 and 5.
    picture = picture_of(
        [[5, 0, 0, 0], [0, 1, 44, 0], [0, 0, 45, 0], [0, 0, 0, 5]], full_scale=4500.0
    )
    found = measure_selection(picture, Annotation(0, 3))
    assert numbers(found) == pytest.approx([300, 2, -20, 300, 200, 400, 1, 3])
    assert (found.bandwidth_90, found.duration_90, found.note) == (200, 2, "")
    assert found.contour.freqs.tolist() == [100, 200, 300, 400]


def test_the_shares_are_5_50_and_95_percent_of_power_along_each_axis():
    # 200 equal rows and 400 equal frames, so that half a percent more or less is another point.
    found = measure_selection(picture_of(np.ones((200, 400))), Annotation(0, 399))
    assert (found.freq_5, found.centre_freq, found.freq_95) == (1100, 10_100, 19_100)
    assert (found.time_5, found.time_95) == (20, 380)
    assert (found.bandwidth_90, found.duration_90) == (18_000, 360)
    # By amplitude, the last row would hold less than half.
    assert measure_selection(picture_of([[1], [1], [3]]), Annotation(0, 0)).centre_freq == 300


@pytest.mark.parametrize(
    "options",
    [{"method": "adaptive"}, {"method": "guided", "grid": "mel", "n_mels": 40}, {"grid": "log"}],
    ids=str,
)
def test_a_steady_sine_reads_true_wherever_it_lies_between_rows(options):
    hertz, times = np.array([61.3, 1000, 1002, 1003.9, 1006.5, 1931]), np.arange(RATE // 2) / RATE
    tones = [np.pad(0.5 * np.sin(2 * np.pi * each * times), RATE // 4) for each in hertz]
    # Within the tone, around all of it, and at one instant.
    spans = [(0.4, 0.6), (0.1, 0.9), (0.5, 0.5)]
    marks = [Annotation(at + start, at + end) for start, end in spans for at in range(len(hertz))]
    rows = measure_annotations(np.concatenate(tones), RATE, marks, **options)
    assert [row.fine_peak_freq for row in rows] == pytest.approx([*hertz] * 3, abs=0.08)
    assert [row.fine_level for row in rows] == pytest.approx([-6.02] * len(rows), abs=0.1)


@pytest.mark.parametrize("options", [{}, {"method": "adaptive"}, {"grid": "log"}], ids=str)
def test_a_dc_offset_is_never_the_peak(options):
    faint = 1e-3 * np.sin(2 * np.pi * 703 * np.arange(RATE) / RATE)
    (found,) = measure_annotations(0.5 + faint, RATE, [Annotation(0.4, 0.6)], **options)
    assert found.peak_freq == pytest.approx(703, abs=8)
    assert found.contour.freqs == pytest.approx(703, abs=8)
    assert (found.fine_peak_freq, found.fine_level) == pytest.approx((703, -60), abs=0.1)
    (alone,) = measure_annotations(np.full(RATE, 0.3), RATE, [Annotation(0.4, 0.6)], **options)
    assert alone.is_empty and "DC offset" in alone.note


def test_a_picture_alone_passes_over_an_offsets_lobe():
    picture = fc.Spectrogram(np.float32([[90], [40], [1], [5], [2]]), np.arange(5.0), np.zeros(1))
    assert measure_selection(picture, Annotation(0, 0)).peak_freq == 3


def test_each_label_is_measured_on_the_channel_that_it_names():
    times = np.arange(RATE) / RATE
    stereo = [0.2 * np.sin(2 * np.pi * 500 * times), 0.4 * np.sin(2 * np.pi * 1500 * times)]
    marks = [Annotation(0.4, 0.6, channel=channel) for channel in (2, None, 1, 3)]
    right, mean, left, missing = rows = measure_annotations(stereo, RATE, marks)
    assert [row.channel for row in rows] == [2, None, 1, 3]
    assert (left.peak_freq, right.peak_freq, mean.peak_freq) == (500, 1500, 1500)
    assert mean.fine_level == pytest.approx(right.fine_level - 3.01, abs=0.02)
    assert missing.is_empty and "channel 3" in missing.note


def test_new_columns_follow_the_released_ones_and_no_cell_of_a_label_is_lost():
    mark = Annotation(0.5, 0.6, extra={"site": "B", "note": "mine"})
    (found,) = measure_annotations(sweeps(1), RATE, [mark], max_freq=1500)
    table, again = io.BytesIO(), io.BytesIO()
    save_measurements([replace(found, file="a.wav"), Failure("b.wav", "It is empty.")], table)
    row, failed = rows_of(table.getvalue(), ",")
    assert " ".join(row) == (
        "start_s end_s low_hz high_hz label tier duration_s bandwidth_hz peak_freq_hz peak_time_s "
        "peak_level_db centre_freq_hz freq_5_hz freq_95_hz bandwidth_90_hz time_5_s time_95_s "
        "duration_90_s note site note 2 fine_peak_freq_hz fine_level_db file channel settings"
    )
    assert (row["note 2"], row["file"], row["channel"]) == ("mine", "a.wav", "1")
    assert row["settings"] == "method=guided windows=0.1,0.02 max_freq=1500"
    assert {name: cell for name, cell in failed.items() if cell} == {
        "note": "It is empty.",
        "file": "b.wav",
    }
    (back,) = loaded(table.getvalue())
    outdated = set(measured_headings(back.extra))
    assert back.extra.keys() - outdated == {"site", "note 2", "file", "channel"}
    save_measurements(measure_annotations(sweeps(1), RATE, [back], max_freq=1500), again)
    assert rows_of(again.getvalue(), ",") == [row]


def test_a_box_holds_only_its_own_points_and_a_tie_goes_to_the_lowest():
    picture = picture_of([[9, 9, 9, 9], [9, 0, 0, 1], [9, 1, 0, 0], [9, 9, 9, 9]])
    found = measure_selection(picture, Annotation(0.5, 3, 150, 300))
    assert (found.peak_freq, found.peak_time, found.peak_level) == (200, 3, 0)
    np.testing.assert_equal(found.contour.freqs, [300, np.nan, 200])


def test_a_point_or_a_thin_box_takes_the_nearest_frame_and_row():
    picture = picture_of([[1, 2], [3, 4]])
    found = measure_selection(picture, Annotation(0.7, 0.7, 110, 120))
    assert (found.peak_time, found.peak_freq, found.duration_90) == (1, 100, 0)


def test_silence_and_selections_outside_give_no_false_numbers():
    silent = measure_selection(picture_of([[0, 0], [0, 0]]), Annotation(0, 1))
    assert silent.is_empty and silent.note == "silent" and silent.duration_90 is None
    picture = picture_of([[1, 2], [3, 4]])
    assert "partly" in measure_selection(picture, Annotation(0, 5)).note
    assert "frequency" in measure_selection(picture, Annotation(0, 1, 100, 900)).note
    with pytest.raises(fc.SettingsError, match="from 0 to 1 s"):
        measure_selection(picture, Annotation(4, 5))
    with pytest.raises(fc.SettingsError, match="from 100 to 200 Hz"):
        measure_selection(picture, Annotation(0, 1, 800, 900))


@pytest.mark.parametrize("grid", ["linear", "mel", "log"])
def test_two_tones_share_the_energy_as_their_powers_do_on_any_grid(grid):
    times = np.arange(RATE) / RATE
    low, high = np.sin(2 * np.pi * 300 * times), np.sin(2 * np.pi * 1500 * times)
    for louder, hertz in ((0.5 * low + 0.4 * high, 300), (0.4 * low + 0.5 * high, 1500)):
        (found,) = measure_annotations(louder, RATE, [Annotation(0.3, 0.7)], grid=grid)
        assert [found.centre_freq, found.peak_freq] == pytest.approx([hertz] * 2, abs=16)
        assert found.bandwidth_90 == pytest.approx(1200, abs=40)
        assert found.peak_level == pytest.approx(-6, abs=1.5)


def test_measuring_every_label_equals_measuring_the_whole_picture(monkeypatch):
    samples = sweeps(6)
    whole = fc.fuse(samples, RATE).fused
    marks = [
        Annotation(5.5, 7),
        Annotation(0, 0),
        Annotation(0.2, 3.1, 600, 900),
        Annotation(1.0012, 1.0013),
        Annotation(1, 2, 1900, 2500),
        Annotation(6, 6),
    ]
    monkeypatch.setattr(type(fc.Fuser(samples, RATE).grids), "tile_frames", 200)
    shares = []
    found = measure_annotations(samples, RATE, marks, progress=shares.append)
    assert len(shares) > 3 and shares[-1] == 1
    for mark, measurement in zip(marks, found, strict=True):
        expected = measure_selection(whole, mark)
        assert measurement.annotation is mark and measurement.note == expected.note
        assert numbers(measurement) == pytest.approx(numbers(expected), abs=1e-3)
        np.testing.assert_allclose(measurement.contour.times, expected.contour.times)


def test_only_the_labelled_spans_are_fused(monkeypatch):
    fused, fuse_frames = [], fc.Fuser.fuse_frames

    def counting(fuser, frames, **options):
        fused.extend(frames)
        return fuse_frames(fuser, frames, **options)

    monkeypatch.setattr(fc.Fuser, "fuse_frames", counting)
    marks = [Annotation(500, 500.5), Annotation(10, 10.5), Annotation(10, 10.25)]
    measure_annotations(np.zeros(600 * RATE, np.float32), RATE, marks)
    assert len(fused) == 202


def test_an_excerpt_is_measured_in_the_recordings_own_time():
    samples = sweeps(4).astype(np.float32)
    excerpt = fc.Audio(samples[None, RATE:], RATE, start=1.0)
    marks = [Annotation(2, 3), Annotation(0.1, 0.2), Annotation(1e300, 1e308)]
    inside, before, after = measure_annotations(excerpt, marks)
    (expected,) = measure_annotations(samples, RATE, marks[:1])
    assert numbers(inside) == pytest.approx(numbers(expected), abs=1e-3)
    assert before.note == after.note == "outside the recording"


def test_the_tables_hold_the_numbers_and_the_labels():
    marks = [Annotation(0.5, 0.6, label="=a", extra={"site": "B"}), Annotation(0, 1, 3e3, 4e3)]
    found = measure_annotations(sweeps(1), RATE, marks)
    table, contours = io.BytesIO(), io.BytesIO()
    save_measurements(found, table)
    save_contours(found, contours)
    first, second = csv.DictReader(io.StringIO(table.getvalue().decode()))
    assert (first["label"], first["site"], first["duration_s"]) == ("'=a", "B", "0.1")
    assert float(first["peak_freq_hz"]) == pytest.approx(found[0].peak_freq)
    assert float(first["duration_90_s"]) == pytest.approx(found[0].duration_90)
    assert (second["peak_freq_hz"], second["note"]) == ("", "outside the frequency range")
    assert load_annotations(io.BytesIO(table.getvalue())) == marks
    points = list(csv.DictReader(io.StringIO(contours.getvalue().decode())))
    assert len(points) == 21 and points[0]["label"] == "'=a"
    for point in points:
        truth = 800 + 300 * np.sin(3 * float(point["time_s"]))
        assert float(point["peak_freq_hz"]) == pytest.approx(truth, abs=10)
