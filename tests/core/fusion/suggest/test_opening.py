import numpy as np
import pytest

import fusion_core as fc
from benchmarks.suggest import NUISANCES
from tests.core.fusion.suggest.calls import HIGHEST, LOWEST, calls
from tests.sounds import RATE, tone

SETTINGS = fc.Settings(windows=(0.04, 0.004))


def one_call_at(second):
    sound = np.random.default_rng(0).normal(0, 1e-3, 20 * RATE)
    sound[round((second - 0.08) * RATE) :][:1280] += calls(0.16)
    return sound


@pytest.mark.parametrize("nuisance", list(NUISANCES)[:-1])
def test_it_opens_on_the_one_call(nuisance):
    view = fc.suggest_opening(NUISANCES[nuisance](one_call_at(13), RATE), RATE, SETTINGS)
    assert 11 < view.start < 12.9 and 13.1 < view.end < 15
    assert 12.3 < view.detail[0] < 12.96 and 13.04 < view.detail[1] < 13.7
    assert view.low <= LOWEST and HIGHEST <= view.high < RATE / 2


def test_times_are_the_recordings_own():
    audio = fc.Audio(one_call_at(3)[None].astype(np.float32), RATE, start=50)
    view = fc.suggest_opening(audio, SETTINGS)
    assert (view.start + view.end) / 2 == pytest.approx(53, abs=0.05)


def song_at(*seconds):
    """Songs of 15 calls, 2.4 s long, in a minute of hiss. The last is the loudest."""
    sound = np.random.default_rng(0).normal(0, 1e-3, 60 * RATE)
    for gain, second in enumerate(seconds, 1):
        sound[round(second * RATE) :][: round(2.4 * RATE)] += gain**2 * calls(2.4)
    return sound


def test_it_opens_on_one_whole_song_and_not_on_a_louder_knock():
    sound = song_at(5, 22, 41.3)
    sound[12 * RATE :][:400] += np.random.default_rng(1).normal(0, 30, 400)
    view = fc.suggest_opening(sound, RATE, SETTINGS)
    assert 40.5 < view.start < 41.3 and 43.7 < view.end < 44.5
    assert 41.2 < view.detail[0] < view.detail[1] < 43.8


def test_calls_that_never_pause_open_on_a_run_with_a_detail_that_cuts_none():
    sound = calls(30)
    view = fc.suggest_opening(sound, RATE, SETTINGS)
    start, end = view.detail
    assert 4 < view.end - view.start < 10 and view.start <= start < end <= view.end
    assert 0.3 < end - start < 1.2
    for border in view.detail:
        assert abs(sound[max(round(border * RATE) - 20, 0) :][:40]).max() < 0.1


@pytest.mark.parametrize("windows", [(0.1, 0.02), (0.006, 0.003)])
def test_a_short_clip_is_shown_whole_under_any_windows(windows):
    view = fc.suggest_opening(np.pad(calls(1), RATE // 2), RATE, fc.Settings(windows=windows))
    assert (view.start, view.end, view.detail) == (0, 2, None)


def test_a_short_run_of_ultrasonic_calls_is_shown_whole_with_a_detail():
    rate, sound = 32 * RATE, calls(16)
    view = fc.suggest_opening(sound, rate, fc.suggest_settings(sound, rate))
    assert (view.start, view.end) == (0, 0.5) and view.detail[1] - view.detail[0] < 0.05
    assert 32 * LOWEST < view.typical_freq < 32 * HIGHEST


def test_a_strong_low_sound_is_in_view_and_hum_is_not():
    rate, sound = 4 * RATE, calls(24)
    seconds = np.arange(len(sound)) / rate
    sound *= seconds % 1.5 < 1
    hum = 0.5 * np.sin(2 * np.pi * 55 * seconds)
    drumming = hum * np.sin(np.pi * np.minimum(seconds % 0.5 / 0.08, 1)) ** 2
    plucked = hum * np.exp(-3 * (seconds % 0.6))  # it never stops
    bass_line = 0.5 * np.sin(2 * np.pi * np.cumsum(55 + 18 * (seconds.astype(int) % 2)) / rate)
    for low, is_sound in ((drumming, True), (plucked, True), (bass_line, True), (hum, False)):
        settings = fc.suggest_settings(sound + low, rate)
        view = fc.suggest_opening(sound + low, rate, settings)
        assert (settings.min_freq < 50, view.low < 50) == (is_sound, is_sound)
        assert view.high >= 4 * HIGHEST


def test_the_log_grid_starts_where_the_sound_does():
    notes = np.concatenate([tone(pitch, 0.5) * np.hanning(4000) for pitch in (220, 330, 440, 880)])
    settings = fc.suggest_settings(notes, RATE, grid="log")
    assert settings.grid == "log" and 150 <= settings.min_freq < 215
    assert fc.suggest_settings(notes, RATE, grid="log", min_freq=30).min_freq == 30
    assert 130 <= fc.suggest_opening(notes, RATE, fc.Settings(grid="log")).low < 215


def test_a_band_too_fine_for_a_panel_is_narrowed_on_the_linear_grid_only():
    sound = np.hanning(4 * RATE) * sum(tone(100 * k, 4, 1 / k) for k in range(1, 39))
    linear, log = (
        fc.suggest_opening(sound, RATE, fc.Settings(windows=(0.5, 0.05), grid=grid))
        for grid in ("linear", "log")
    )
    assert linear.low == 0 and 500 < linear.high < 2000
    assert log.high == RATE / 2


def test_hiss_shortens_the_dynamic_range():
    hiss = np.random.default_rng(1).normal(0, 0.1, 2 * RATE)
    clean, noisy = (fc.suggest_opening(calls() + k * hiss, RATE, SETTINGS) for k in (0, 1))
    assert fc.Display(dynamic_range=noisy.dynamic_range).dynamic_range < clean.dynamic_range


def test_settings_that_do_not_suit_the_rate_are_refused():
    with pytest.raises(fc.SettingsError, match="Lower min_freq"):
        fc.suggest_opening(calls(), RATE, fc.Settings(min_freq=5000))
