from dataclasses import replace

import numpy as np
import pytest

import fusion_core as fc
from benchmarks import scenes
from benchmarks.suggest import NUISANCES, Trial
from fusion_core.audio.arrays import Signal
from tests.core.fusion.suggest.calls import HIGHEST, LOWEST, calls
from tests.sounds import RATE, busy, tone

NOISE = np.random.default_rng(0).standard_normal(2 * RATE)
FEATURELESS = {
    "silence": np.zeros(2 * RATE),
    "an offset": np.full(2 * RATE, 0.3),
    "noise": NOISE,
    "a tone": tone(900),
    "a click": np.eye(1, RATE, 3000)[0],
    "one sample": np.ones(1),
    "a scrap": busy()[:100],
    "a longer scrap": busy()[:300],
}


def factor(ours, theirs):
    """How many times longer or shorter one suggestion's windows are than another's."""
    ratios = np.divide(ours.windows, theirs.windows)
    return max(ratios.max(), 1 / ratios.min())


def frames_the_calls(settings):
    low, high = settings.band(RATE)
    return LOWEST / 2 < low <= LOWEST and HIGHEST <= high < 1.3 * HIGHEST


def test_it_chooses_round_windows_and_the_sounds_band_for_the_adaptive_method():
    settings = fc.suggest_settings(calls(), RATE)
    assert settings.method == "adaptive" and settings.soften_noise and frames_the_calls(settings)
    assert all(float(f"{window:.3g}") == window for window in settings.windows)
    assert settings == fc.suggest_settings(fc.Audio(calls()[None].astype(np.float32), RATE))


@pytest.mark.parametrize("gain", [1e-30, 1e-9, -1, 3e8])
def test_gain_changes_nothing(gain):
    assert fc.suggest_settings(gain * busy(2), RATE) == fc.suggest_settings(busy(2), RATE)


def test_whole_numbers_are_read_as_pcm():
    as_bytes = (128 + 100 * calls()).round().astype(np.uint8)
    assert fc.suggest_settings(as_bytes, RATE).windows == fc.suggest_settings(calls(), RATE).windows


@pytest.mark.parametrize("rate", [125, 8000, 44_100])
@pytest.mark.parametrize("sound", [calls(), busy(2), NOISE])
def test_eight_times_the_rate_gives_an_eighth_of_the_windows(sound, rate):
    slow, fast = (fc.suggest_settings(sound, each) for each in (rate, 8 * rate))
    assert slow.windows == tuple(8 * window for window in fast.windows)
    assert fast.band(8 * rate) == pytest.approx(8 * np.array(slow.band(rate)), rel=0.2)


def test_slower_sweeps_get_longer_windows():
    quick, slow = (fc.suggest_settings(calls(8, length), RATE) for length in (0.025, 0.4))
    assert slow.windows[0] / quick.windows[0] == pytest.approx(4, rel=0.3)  # the root of 16


@pytest.mark.parametrize("nuisance", NUISANCES)
def test_a_nuisance_does_not_mislead_it(nuisance):
    spoil = NUISANCES[nuisance]
    for sound in (scenes.scene("voice", 0).samples, scenes.scene("warble", 0).samples, calls()):
        settings = fc.suggest_settings(spoil(sound, RATE), RATE)
        assert factor(settings, fc.suggest_settings(sound, RATE)) < 1.34
    low, high = settings.band(RATE)
    assert LOWEST / 2 < low < 1.1 * LOWEST and 0.95 * HIGHEST < high < 1.3 * HIGHEST


def test_all_nuisances_together_do_not_mislead_it():
    sound = calls()
    spoilt = sound + sum(spoil(sound, RATE) - sound for spoil in list(NUISANCES.values())[:-1])
    assert factor(fc.suggest_settings(spoilt, RATE), fc.suggest_settings(sound, RATE)) < 1.34


def test_held_notes_are_not_taken_for_hum_nor_drowned_by_clicks():
    assert fc.suggest_settings(scenes.scene("drums", 0).samples, RATE).windows[0] > 0.1


def test_beating_tones_with_a_pause_get_a_window_that_parts_them():
    sound = np.r_[tone(100, 0.25) + tone(120, 0.25), np.zeros(240), tone(100, 0.22)]
    assert fc.suggest_settings(sound, RATE).windows[0] > 2 / 20


@pytest.mark.parametrize("seconds", [0.7, 1.5, 3])
def test_two_steady_tones_get_a_window_that_parts_them(seconds):
    sound = tone(200, seconds) + tone(215, seconds)
    assert fc.suggest_settings(sound, RATE).windows[0] > 1.5 / 15


@pytest.mark.parametrize("seconds", [3, 10])
@pytest.mark.parametrize("freqs", [(100, 120), (200, 215), (65, 82, 98)])
def test_close_low_tones_at_a_high_rate_are_not_taken_for_rumble(freqs, seconds):
    sound = np.sin(2 * np.pi * np.outer(freqs, np.arange(seconds * 44_100) / 44_100)).sum(axis=0)
    settings = fc.suggest_settings(sound, 44_100)
    low, high = settings.band(44_100)
    assert low < min(freqs) and max(freqs) < high < 1000
    assert settings.windows[0] > 1.5 / np.diff(freqs).min()


def test_a_vibrato_that_never_stops_is_neither_hum_nor_a_comb_of_lines():
    seconds = np.arange(10 * RATE) / RATE
    phase = 2 * np.pi * np.cumsum(350 + 14 * np.sin(2 * np.pi * 6 * seconds)) / RATE
    sound = sum(np.sin(k * phase) / k for k in range(1, 8)) + 0.01 * np.resize(NOISE, len(phase))
    assert 0.1 < fc.suggest_settings(sound, RATE).windows[0] < 0.4


def test_a_lone_tone_is_shown_with_room_around_it():
    settings = fc.suggest_settings(tone(900, 2), RATE)
    view = fc.suggest_opening(tone(900, 2), RATE, settings)
    assert view.low < 750 and 1050 < view.high < 2000


def test_the_range_holds_the_faint_top_of_a_sweep():
    into = np.arange(4 * RATE) / RATE % 0.5
    freqs = 1000 + 2000 * np.exp(-into / 0.03)  # it drops from 3 kHz, and grows louder as it does
    envelope = (
        10 ** (-(freqs - 1000) / 2000 * 1.2) * np.sin(np.pi * np.minimum(into / 0.3, 1)) ** 0.3
    )
    sound = envelope * np.sin(2 * np.pi * np.cumsum(freqs) / RATE)
    assert fc.suggest_settings(sound, RATE).band(RATE)[1] > 2800


def test_a_chorus_that_never_stops_stays_in_the_range():
    spectrum = np.fft.rfft(NOISE) * np.exp(-(((np.arange(RATE + 1) / 2 - 3400) / 150) ** 2))
    chorus = np.fft.irfft(spectrum)
    assert fc.suggest_settings(calls() + chorus, RATE).band(RATE)[1] > 3500


def test_a_steady_loud_fundamental_does_not_hide_quicker_sounds_above_it():
    notes = np.concatenate([tone(pitch, 1) * np.hanning(RATE) for pitch in (90, 100, 110, 95)])
    alone = fc.suggest_settings(notes, RATE).windows[0]
    assert fc.suggest_settings(notes + 0.3 * calls(4, 0.2), RATE).windows[0] < 0.6 * alone


def test_a_broad_optimum_is_not_taken_for_noise():
    rng, sound = np.random.default_rng(0), np.zeros(8 * RATE)
    for seconds in rng.permutation(np.geomspace(0.05, 1, 200)):
        note = tone(rng.uniform(1500, 3500), seconds) * np.hanning(round(seconds * RATE))
        sound[rng.integers(7 * RATE) :][: len(note)] += note
    assert fc.suggest_settings(sound, RATE).windows[0] > 0.15


def test_the_windows_draw_a_truer_picture_than_others_of_their_ratio():
    trial = Trial("sweeps", 0, speed=23, rate=192_000)
    windows = np.array(fc.suggest_settings(trial.samples, trial.rate).windows)
    ours, *others = (trial.distance(scale * windows) for scale in (1, 1 / 3, 3))
    assert ours < min(others)


def test_the_sound_may_be_on_any_channel():
    channels = np.zeros((8, 2 * RATE))
    channels[2], channels[5] = 1e-3 * NOISE, calls()
    assert fc.suggest_settings(channels, RATE) == fc.suggest_settings(calls(), RATE)
    assert frames_the_calls(fc.suggest_settings([calls(), -calls()], RATE))


def test_a_span_or_a_band_is_judged_alone():
    notes = np.concatenate([tone(pitch, 0.5) * np.hanning(4000) for pitch in (200, 300, 250, 350)])
    in_turn, alone = np.r_[notes, calls()], fc.suggest_settings(calls(), RATE)
    assert fc.suggest_settings(in_turn, RATE, start=2) == alone
    assert fc.suggest_settings(in_turn, RATE, end=2).max_freq < 600
    late = fc.Audio(in_turn[None].astype(np.float32), RATE, start=100)
    assert fc.suggest_settings(late, start=102, end=1000) == alone
    above = fc.suggest_settings(3 * notes + calls(), RATE, min_freq=1000, max_freq=3333)
    assert above == replace(alone, min_freq=1000, max_freq=3333)
    assert factor(fc.suggest_settings(3 * notes + calls(), RATE, max_freq=1000), alone) > 2


@pytest.mark.parametrize("name", FEATURELESS)
def test_any_clip_gets_usable_settings_at_any_rate(name):
    for rate in (1, 50, 22_050.5, 768_000):
        settings = fc.suggest_settings(FEATURELESS[name], rate)
        view = fc.suggest_opening(FEATURELESS[name], rate, settings)
        assert 0 <= view.start < view.end <= len(FEATURELESS[name]) / rate
        assert settings.band(rate)[0] <= view.low < view.high <= settings.band(rate)[1]
        assert fc.Fuser(FEATURELESS[name], rate, settings).cost(view.start, view.end).cells < 2e6
    fused = fc.fuse(FEATURELESS[name], rate, settings=settings).fused
    assert np.isfinite(fused.power).all()


@pytest.mark.parametrize("noise", [NOISE, np.cumsum(NOISE)])
def test_white_and_brown_noise_are_treated_as_silence_is(noise):
    assert fc.suggest_settings(noise, RATE) == fc.suggest_settings(0 * noise, RATE)


def test_any_span_and_band_get_valid_settings():
    rng, sound = np.random.default_rng(0), busy(2)
    for _ in range(30):
        start, low = rng.uniform(0, 1.99), rng.choice([0, rng.uniform(0, 3900)])
        end, high = start + 10 ** rng.uniform(-5, 1), low + 10 ** rng.uniform(0, 4)
        asked = {"min_freq": low, "max_freq": high}
        edges = {name: asked[name] for name in asked if rng.random() < 0.7}
        settings = fc.suggest_settings(sound, RATE, start=start, end=end, **edges)
        assert len(fc.Fuser(sound, RATE, settings).grids.freqs) >= 2
        assert all(getattr(settings, name) == edges[name] for name in edges)


@pytest.mark.parametrize(
    ("limit", "value"),
    [("MAX_WINDOW_SECONDS", "0.002"), ("MAX_FREQUENCIES", "100"), ("MAX_TILE_MB", "20")],
)
def test_it_keeps_within_the_hosts_limits(monkeypatch, limit, value):
    free = fc.suggest_settings(busy(2), RATE)
    monkeypatch.setenv(f"SPECFUSE_{limit}", value)
    with pytest.raises(fc.LimitError):
        fc.Fuser(busy(2), RATE, replace(free))
    assert fc.Fuser(busy(2), RATE, fc.suggest_settings(busy(2), RATE)).settings != free


def test_an_hour_is_read_no_more_than_three_minutes_are(monkeypatch):
    read, excerpt = [], Signal.excerpt

    def counted(self, channel, first, size, dtype):
        read[-1] += size
        return excerpt(self, channel, first, size, dtype)

    monkeypatch.setattr(Signal, "excerpt", counted)
    for minutes in (3, 60):
        read.append(0)
        sound = np.zeros(minutes * 60 * RATE, np.float32)
        sound[len(sound) // 3 :][: 2 * RATE] = calls()
        settings = fc.suggest_settings(sound, RATE)
        assert frames_the_calls(settings)
        assert 0 <= fc.suggest_opening(sound, RATE, settings).end - minutes * 20 <= 2.5
    assert read[1] <= 1.1 * read[0] < 6e6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": 5}, "not before the end"),
        ({"start": -1}, "start is -1"),
        ({"end": float("nan")}, "end is nan"),
        ({"min_freq": 5000}, "Lower min_freq"),
        ({"min_freq": 500, "max_freq": 400}, "Widen"),
        ({"sample_rate": 0}, "sample_rate is 0"),
        ({"samples": []}, "no samples"),
        ({"samples": np.full(9000, np.nan)}, "NaN"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(fc.FusionError, match=message):
        fc.suggest_settings(**({"samples": calls(), "sample_rate": RATE} | arguments))


def test_the_description_uses_units_that_suit():
    describe = fc.describe_settings
    slow = fc.Settings(windows=(20, 5, 2), min_freq=0.5)
    assert describe(slow, 50) == "windows of 20, 5 and 2 s, from 0.5 to 25 Hz"
    quick = fc.Settings(windows=(0.00125, 0.000125), min_freq=20e3, max_freq=110e3)
    assert describe(quick, 500e3) == "windows of 1.25 and 0.125 ms, from 20 to 110 kHz"
