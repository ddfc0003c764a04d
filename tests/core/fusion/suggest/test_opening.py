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
    assert 12.8 < view.start < 12.96 and 13.04 < view.end < 13.2
    assert view.low <= LOWEST and HIGHEST <= view.high < RATE / 2


def test_times_are_the_recordings_own():
    audio = fc.Audio(one_call_at(3)[None].astype(np.float32), RATE, start=50)
    view = fc.suggest_opening(audio, SETTINGS)
    assert (view.start + view.end) / 2 == pytest.approx(53, abs=0.02)


def test_a_busy_recording_opens_on_a_few_long_windows_and_cuts_no_call():
    sound = calls(20)
    view = fc.suggest_opening(sound, RATE, SETTINGS)
    assert 5 < (view.end - view.start) / 0.04 < 10
    for border in (view.start, view.end):
        assert abs(sound[max(round(border * RATE) - 20, 0) :][:40]).max() < 0.1


def test_a_clip_that_nearly_fits_is_shown_whole():
    view = fc.suggest_opening(calls(0.4), RATE, SETTINGS)
    assert (view.start, view.end) == (0, 0.4)


def test_a_band_too_fine_for_a_panel_is_narrowed_on_the_linear_grid_only():
    sound = np.hanning(4 * RATE) * sum(tone(100 * k, 4, 1 / k) for k in range(1, 39))
    linear, log = (
        fc.suggest_opening(sound, RATE, fc.Settings(windows=(0.5, 0.05), grid=grid))
        for grid in ("linear", "log")
    )
    assert linear.low == 0 and 500 < linear.high < 1500
    assert log.high == RATE / 2


def test_hiss_shortens_the_dynamic_range():
    hiss = np.random.default_rng(1).normal(0, 0.1, 2 * RATE)
    clean, noisy = (fc.suggest_opening(calls() + k * hiss, RATE, SETTINGS) for k in (0, 1))
    assert fc.Display(dynamic_range=noisy.dynamic_range).dynamic_range < clean.dynamic_range


def test_settings_that_do_not_suit_the_rate_are_refused():
    with pytest.raises(fc.SettingsError, match="Lower min_freq"):
        fc.suggest_opening(calls(), RATE, fc.Settings(min_freq=5000))
