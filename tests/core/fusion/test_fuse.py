"""What every method promises, on every grid."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fusion_core as fc
from fusion_core.geometry import cuts
from fusion_core.results import join
from fusion_core.solver import slabs
from tests.sounds import RATE, busy, distance, tone

every_method = pytest.mark.parametrize("method", fc.METHODS)
every_grid = pytest.mark.parametrize("grid", ["linear", "mel", "log"])


def test_guided_is_the_default():
    result = fc.fuse(busy(), RATE)
    assert (result.settings.method, result.iterations) == ("guided", 30)


@every_method
@every_grid
def test_a_tone_and_a_click_land_in_their_places(method, grid):
    signal = tone(1234, amplitude=0.1)
    signal[round(0.615 * RATE)] += 1
    fused = fc.fuse(signal, RATE, method=method, grid=grid).fused
    assert fused.freqs[fused.crop(0.2, 0.4).power.sum(axis=1).argmax()] == pytest.approx(
        1234, abs=9 if grid == "log" else 7
    )
    above = fused.crop(min_freq=2000).power.sum(axis=0)
    assert fused.times[above.argmax()] == pytest.approx(0.615)


@every_method
@every_grid
@pytest.mark.parametrize("gain", [1e-4, 32768])
def test_gain_changes_nothing_but_the_level(method, grid, gain):
    plain, scaled = (fc.fuse(g * busy(), RATE, method=method, grid=grid) for g in (1, gain))
    assert distance(scaled.fused.power / gain**2, plain.fused.power) < 1e-4


@every_method
@pytest.mark.parametrize(
    "options",
    [{}, {"grid": "mel"}, {"grid": "log"}, {"windows": (0.1, 0.045, 0.02)}, {"eta": 100}],
    ids=str,
)
def test_tiles_and_slabs_leave_no_seam(method, options, monkeypatch):
    fuser = fc.Fuser(busy(3.3), RATE, fc.Settings(method=method, **options))
    monkeypatch.setattr(slabs, "_SLAB_BYTES", 1e12)
    whole = fuser.fuse_frames(range(fuser.grids.n_frames))
    monkeypatch.setattr(slabs, "_SLAB_BYTES", 1e6)
    parts = [fuser.fuse_frames(tile) for tile in cuts.split(range(fuser.grids.n_frames), 5)]
    for index, expected in enumerate(whole.pictures):
        tiled = join([part.pictures[index] for part in parts])
        assert distance(tiled.power, expected.power) < 2e-5
        visible = expected.to_db() > -80
        assert np.abs(tiled.to_db() - expected.to_db())[visible].max() < 0.2


@every_method
@pytest.mark.parametrize(("rate", "windows"), [(8000, (0.1, 0.02)), (44100, (0.1, 0.04, 0.02))])
@pytest.mark.parametrize("freq", [440, 1000, 1003.9, 1025])
def test_a_half_scale_sine_reads_minus_six(method, rate, windows, freq):
    result = fc.fuse(tone(freq, rate=rate), rate, method=method, windows=windows, max_freq=1500)
    for picture in result.pictures:
        assert picture.crop(0.3, 0.7).to_db().max(axis=0) == pytest.approx(-6, abs=1.5)


@every_method
@pytest.mark.parametrize("freq_step", [11, 40, 250])
def test_a_sine_reads_its_level_anywhere_between_coarse_rows(method, freq_step):
    for freq in freq_step * (1000 // freq_step + np.array([0, 0.25, 0.45, 0.5])):
        options = {"freq_step": freq_step, "min_freq": 500, "max_freq": 1500}
        fused = fc.fuse(tone(freq, 0.7), RATE, method=method, **options).fused.crop(0.3, 0.4)
        assert np.diff(fused.freqs) == pytest.approx(freq_step)
        assert fused.to_db().max(axis=0) == pytest.approx(-6, abs=1.5)
        assert fused.freqs[fused.power.argmax(axis=0)] == pytest.approx(freq, abs=freq_step / 2 + 4)


@every_method
def test_the_log_grid_has_a_row_on_each_note_and_reads_its_level(method):
    settings = fc.Settings(method=method, grid="log", bins_per_octave=24, max_freq=2000)
    for note in 440 * 2 ** (np.array([-33, -14, 0, 7, 22]) / 12):
        fused = fc.fuse(tone(note, 0.7), RATE, settings=settings).fused.crop(0.3, 0.4)
        assert np.diff(np.log2(fused.freqs)) == pytest.approx(1 / 24)
        assert fused.freqs[0] == pytest.approx(20, rel=0.03)
        assert np.isclose(fused.freqs, note).any()
        assert fused.freqs[fused.to_db().argmax(axis=0)] == pytest.approx(note, abs=4)
        assert fused.to_db().max(axis=0) == pytest.approx(-6, abs=1.5)


def test_a_time_step_longer_than_the_clip_is_refused():
    with pytest.raises(fc.SettingsError, match="2000 ms, longer than the clip's span of 1900 ms"):
        fc.fuse(tone(440, 1.9), RATE, time_step=2)


@every_method
@pytest.mark.parametrize("time_step", [0.011, 0.3, 0.5, 0.9])
def test_no_time_step_skips_a_click(method, time_step):
    energies = []
    for time in (time_step, time_step / 2, 0.87):
        click = np.where(np.arange(900) == min(round(time * 1000), 880), 1.0, 0.0)
        energies.append(fc.fuse(click, 1000, method=method, time_step=time_step).fused.power.sum())
    assert min(energies) > max(energies) / 3


def test_fused_spectrograms_read_the_right_level_too():
    inputs = [
        fc.spectrogram(tone(1010), RATE, 0.1, 0.025, 1024),
        fc.spectrogram(tone(1010), RATE, 0.02),
    ]
    assert fc.fuse_spectrograms(inputs).fused.to_db()[:, 100].max() == pytest.approx(-6, abs=1.5)


@every_method
@pytest.mark.parametrize("n_mels", [40, 128])
def test_a_tone_between_two_mel_bands_keeps_its_energy(method, n_mels):
    below, above = fc.mel_frequencies(n_mels, 22050)[n_mels * 3 // 4 :][:2]
    on, between = (
        fc.fuse(tone(freq, 0.6, rate=44100), 44100, method=method, grid="mel", n_mels=n_mels).fused
        for freq in (below, (below + above) / 2)
    )
    assert 10 * np.log10(between.power.sum() / on.power.sum()) == pytest.approx(0, abs=1.5)
    assert on.to_db()[:, 60].max() == pytest.approx(-6, abs=1.5)


@every_method
def test_no_mel_band_is_empty_where_a_filter_bank_has_gaps(method):
    noise = np.random.default_rng(0).normal(size=RATE)
    energy = fc.fuse(noise, RATE, method=method, grid="mel", n_mels=600).fused.power.sum(axis=1)
    assert energy.min() > np.median(energy) / 100
    assert not fc.mel_spectrogram(noise, RATE, n_mels=600).power.any(axis=1).all()


@every_method
@every_grid
@pytest.mark.parametrize("eta", [0.01, 1000])
def test_finite_beside_digital_silence(method, grid, eta):
    signal = np.pad(busy(0.1, 1000), 250)
    fused = fc.fuse(
        signal, 1000, method=method, grid=grid, n_mels=30, eta=eta, iterations=2000
    ).fused
    assert np.isfinite(fused.to_db()).all()
    assert fused.crop(0.25, 0.35).power.any()
    assert not fused.crop(0, 0.05).power.any()


@every_method
def test_silence_is_silent(method):
    assert not fc.fuse(np.zeros(999), RATE, method=method).fused.power.any()


@every_method
def test_a_span_and_a_band_equal_that_part_of_the_whole_for_less_work(method):
    signal, band = busy(2), {"min_freq": 700, "max_freq": 1400}
    part = fc.fuse(signal, RATE, method=method, start=0.8, end=1.1, **band).fused
    whole = fc.fuse(signal, RATE, method=method).fused.crop(0.8, 1.1, 700, 1400)
    assert distance(part.power, whole.power) < 1e-4
    narrow, full = (
        fc.Fuser(signal, RATE, fc.Settings(method=method, **b)).cost() for b in (band, {})
    )
    assert narrow.work < 0.7 * full.work


@every_method
@pytest.mark.parametrize("options", [{}, {"grid": "mel"}, {"freq_step": 40}], ids=str)
def test_what_is_prepared_once_serves_every_eta(method, options):
    signal, frames, rows = busy(1.2), range(100, 140), slice(10, 30)
    settings = fc.Settings(method=method, max_freq=1500, **options)
    prepared = fc.Fuser(signal, RATE, settings).prepare(frames, rows)
    for eta in (0.2, 50):
        fuser = fc.Fuser(signal, RATE, replace(settings, eta=eta))
        ours, whole = fuser.fuse_prepared(prepared), fuser.fuse_frames(frames)
        expected = whole.fused.take(rows, slice(None))
        assert np.array_equal(ours.freqs, expected.freqs)
        assert ours.full_scale == pytest.approx(expected.full_scale)
        assert distance(ours.power, expected.power) < 1e-4
    for plain, expected in zip(fuser.inputs(frames), whole.inputs, strict=True):
        assert distance(plain.power, expected.power) < 1e-4


def test_windows_come_in_any_order_with_their_weights():
    first = fc.fuse(busy(), RATE, windows=(0.1, 0.02), weights=(3, 1))
    second = fc.fuse(busy(), RATE, windows=[0.02, 0.1], weights=np.array([0.25, 0.75]))
    assert [each.window for each in second.inputs] == [0.02, 0.1]
    assert distance(second.fused.power, first.fused.power) < 1e-5
    assert distance(fc.fuse(busy(), RATE).fused.power, first.fused.power) > 0.1


def test_tiles_are_yielded_in_order_with_progress():
    signal, done = busy(9), []
    pieces = list(fc.fuse_tiles(signal, RATE, max_freq=500, progress=done.append))
    whole = fc.fuse(signal, RATE, max_freq=500)
    assert done == pytest.approx(np.arange(1, len(pieces) + 1) / len(pieces))
    assert len(pieces) > 2
    assert distance(join([each.fused for each in pieces]).power, whole.fused.power) < 1e-5
    assert np.array_equal(whole.inputs[1].times, fc.spectrogram(signal, RATE, 0.02).times)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(
    n_samples=st.sampled_from([1, 2, 17, 160, 1500]),
    windows=st.lists(
        st.sampled_from([0.004, 0.005, 0.013, 0.05, 0.12]), min_size=2, max_size=3, unique=True
    ),
    method=st.sampled_from(list(fc.METHODS)),
    grid=st.sampled_from(["linear", "mel", "log"]),
    n_mels=st.sampled_from([2, 3, 50]),
    min_freq=st.sampled_from([0, 100, 490]),
    max_freq=st.sampled_from([None, 101, 495, 1e6]),
    time_step=st.sampled_from([None, 0.001, 0.011, 2.0]),
    freq_step=st.sampled_from([None, 3, 170]),
    start=st.sampled_from([None, 0.001, 1.499]),
    same_grid=st.booleans(),
)
def test_odd_settings_give_a_picture_or_a_clear_error(n_samples, **options):
    try:
        result = fc.fuse(busy(1.5, 1000)[:n_samples], 1000, iterations=3, **options)
    except (fc.SettingsError, fc.LimitError) as error:
        assert any(word in str(error) for word in ("range", "span"))
        return
    for picture in result.pictures:
        assert picture.power.shape == (len(picture.freqs), len(picture.times))
        assert picture.power.size
        assert np.isfinite(picture.to_db()).all()


@pytest.mark.parametrize(
    "options",
    [{"eta": 1e-4}, {"eta": 0.01, "n_mels": 1000}, {"eta": 0.01, "weights": (0, 1)}],
    ids=str,
)
@every_method
def test_a_tiny_eta_does_not_inflate_the_levels(method, options):
    noise = np.random.default_rng(0).normal(0, 0.1, RATE)
    usual = fc.fuse(noise, RATE, grid="mel").fused.to_db().max()
    assert (
        fc.fuse(noise, RATE, grid="mel", method=method, **options).fused.to_db().max() < usual + 15
    )


def test_the_level_is_right_where_the_target_outruns_the_inputs():
    long, short = fc.fuse(tone(1000, 2), RATE).inputs
    for result in (
        fc.fuse_spectrograms([long, short], np.arange(0, 9000, 7.8125), np.arange(0, 4.2, 0.005)),
        fc.fuse_spectrograms([long.crop(0, 0.7), short]),
    ):
        assert result.fused.crop(0.2, 0.4).to_db().max() == pytest.approx(-6, abs=1.5)


@every_method
def test_the_level_is_right_after_very_many_iterations(method):
    fused = fc.fuse(tone(250, 3, rate=1000), 1000, method=method, eta=100, iterations=2000).fused
    assert fused.crop(1.3, 1.7).to_db().max(axis=0) == pytest.approx(-6, abs=1.5)
