"""What the lessons say, held against the pictures that stand under the words."""

import numpy as np
import pytest

from fusion_core import measures
from fusion_core.experiments.parts import Part
from fusion_core.results import nearest
from fusion_ui.learn_page import builder, convergence, costs, mel, moving, trade_off, two_tones
from fusion_ui.learn_page.part_editor import FIRST_PARTS, NEW_PARTS
from fusion_ui.learn_page.two_tones import DISPLAY, PAUSE, TONES


def brightness(picture):
    """From 0 for black to 1 for the top of the lesson's colours."""
    return np.clip((picture.to_db() - DISPLAY.top) / DISPLAY.dynamic_range + 1, 0, 1)


def along(picture, hertz, start, end):
    return brightness(picture.crop(start, end, hertz - 4, hertz + 4)).max(axis=0)


@pytest.mark.parametrize(("eta", "iterations"), [(1, None), (1, 1), (0.01, 500)])
def test_the_first_answer_and_step_4_show_two_lines_a_pause_and_nothing_else(eta, iterations):
    picture = two_tones.goal(eta, iterations)
    for hertz, start, end in [(440, 0.07, 0.29), (460, 0.07, 0.29), (440, 0.34, 0.44)]:
        assert along(picture, hertz, start, end).min() > 0.3
    freqs, times = picture.freqs[:, None], picture.times
    before, after = (abs(times - 0.175) < 0.133), (abs(times - 0.39) < 0.068)
    lines = (abs(freqs - 440) < 8) & (before | after) | (abs(freqs - 460) < 8) & before
    assert brightness(picture)[~lines].max() < 0.3
    assert (brightness(picture)[~lines] > 0.1).sum() <= 4
    assert not brightness(picture.crop(PAUSE[0] + 0.003, PAUSE[1] - 0.003)).any()


def test_no_window_shows_both_the_tones_and_the_pause():
    pictures = {ms: two_tones.plain(ms / 1000) for ms in trade_off.WINDOWS_MS}
    assert [ms for ms, each in pictures.items() if trade_off.shows_tones(each)] == [160, 200, 300]
    assert max(ms for ms, each in pictures.items() if trade_off.shows_pause(each)) == 60


def test_a_long_cell_avoids_the_pause_and_a_short_cell_goes_to_the_lines():
    result, plans = moving.solved()
    fused = result.fused

    def shares(index, time, freq):
        source = result.inputs[index]
        cell = nearest(source.freqs, freq) * len(source.times) + nearest(source.times, time)
        moved = plans[index][[cell]].toarray().reshape(fused.power.shape)
        return moved / moved.sum()

    course = shares(0, *moving.FIRST_POINT).sum(axis=0)
    before, after = course[fused.times < PAUSE[0]].sum(), course[fused.times > PAUSE[1]].sum()
    assert min(before, after) > 0.15
    assert before + after > 0.99
    on_lines = np.abs(fused.freqs[:, None] - TONES).min(axis=1) < 6
    assert shares(1, 0.145, 450)[on_lines].sum() > 0.9


def test_only_the_last_rule_keeps_each_note_to_itself():
    def leak(picture):
        """The second note's pitch during the first note, against the first note's own."""
        spectrum = picture.crop(0.08, 0.2).power.sum(axis=1)
        return measures.ratio_db(*spectrum[nearest(picture.freqs, [68.75, 50])])

    (by_axis, many), (in_reach, few) = map(costs.fused_under, ["Along one axis", "Within reach"])
    assert leak(by_axis) > -6
    assert leak(in_reach) < -15
    assert few < many / 2


def test_the_papers_method_keeps_its_beads_and_ends_in_spikes():
    settled = convergence.published(1, 500)
    assert trade_off.shows_pause(settled)
    assert not trade_off.shows_pause(convergence.published(1, 1))
    assert np.ptp(along(settled, 440, 0.1, 0.25)) > 0.7
    spiky = convergence.published(0.01, 500)
    hops = spiky.times / 0.075  # the long window's
    assert spiky.power[:, np.abs(hops - hops.round()) < 0.1].sum() > 0.7 * spiky.power.sum()
    history = convergence.objective(1)
    assert np.diff(history).max() <= 1e-5 * history[-1]


def test_a_filter_bank_loses_low_bands_and_fusion_loses_none():
    bank, fused = mel.bank_and_fusion(256)
    assert mel.empty_bands(bank) > 10
    assert mel.empty_bands(bank.crop(min_freq=1000)) == mel.empty_bands(fused) == 0


def distances(parts, soften_noise=False):
    pictures = builder.scored_pictures(parts, soften_noise)[1:]
    return np.array([float(each.title[-5:]) for each in pictures])


def test_noise_costs_every_picture_and_adaptive_most_until_it_is_softened():
    clean, noisy = distances(FIRST_PARTS), (*FIRST_PARTS, NEW_PARTS["noise"])
    growth = distances(noisy) - clean
    assert clean.argmin() == growth.argmax() == 3
    assert growth.min() > 0.02
    assert distances(noisy, soften_noise=True)[3] - clean[3] < growth.min()
    assert (distances((*FIRST_PARTS, Part("noise", 0, 1, 50, 950))) > clean).all()
    # The lesson plan's challenge.
    assert distances((Part("noise", 0.1, 0.9, 100, 900),)).argmin() < 2
