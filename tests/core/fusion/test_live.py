import tracemalloc

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.results import join
from tests.sounds import RATE, busy, distance, tone

BEATS = tone(440, 0.7) + tone(460, 0.7)  # the hardest for adaptive, which must wait to tell them
KINDS = [{"method": each} for each in fc.METHODS] + [{"method": "adaptive", "soften_noise": True}]


def streamed(live, signal, sizes):
    """All the pieces, checking after each block how far behind the last one is."""
    pieces, done, latest = [], 0, 0.0
    for size in sizes:
        block = signal[..., done : done + size].copy()
        done += block.shape[-1]
        if piece := live.push(block):
            pieces.append(piece)
            latest = piece.fused.times[-1]
        block[:] = 0  # as a sound card uses its buffer again
        assert done / RATE - latest <= live.delay <= 0.15
    assert done == signal.shape[-1]
    return [*pieces, live.finish()]


def check_against_whole(pieces, signal, settings):
    whole = fc.fuse(signal, RATE, settings=settings)
    pictures = map(join, zip(*(piece.pictures for piece in pieces), strict=True))
    for ours, expected, bound in zip(pictures, whole.pictures, [1e-5, 1e-5, 0.03], strict=True):
        assert np.array_equal(ours.times, expected.times)
        assert np.array_equal(ours.full_scale, expected.full_scale)
        assert distance(ours.power, expected.power) < bound


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("signal", [busy(0.7), BEATS], ids=["busy", "beats"])
def test_small_blocks_come_soon_and_close_to_the_whole(kind, signal):
    settings = fc.Settings(max_freq=1000, **kind)
    pieces = streamed(fc.LiveFuser(RATE, settings), signal, [1] * 1500 + [41] * 100)
    check_against_whole(pieces, signal, settings)


@pytest.mark.parametrize("grid", ["linear", "mel", "log"])
def test_blocks_of_any_size_on_any_grid_with_two_channels_of_pcm(grid):
    signal = (20_000 * np.array([busy(6), busy(6, seed=1)])).astype(np.int16)
    settings = fc.Settings(max_freq=600, method="adaptive", grid=grid, n_mels=40)
    sizes = [0, 3, 900, 36_000, 1, 700, 0, 2222, 10_000]
    check_against_whole(streamed(fc.LiveFuser(RATE, settings), signal, sizes), signal, settings)


def test_a_bad_block_is_refused_and_the_stream_goes_on():
    live = fc.LiveFuser(RATE, fc.Settings(max_freq=500))
    assert live.finish() is None
    live.push(tone(440, 0.1))
    for block, words in ([0.0, np.nan], "NaN"), (np.zeros((2, 99)), "2 channels"), ("a", "type"):
        with pytest.raises(fc.AudioError, match=words):
            live.push(block)
    assert live.push(tone(440, 0.4)).fused.times[[0, -1]] == pytest.approx([0, 0.375])
    live.finish()
    assert live.push(np.zeros((2, 4000))).fused.times[0] == 0
    with pytest.raises(fc.SettingsError, match="lookahead"):
        fc.LiveFuser(RATE, lookahead=-1)


def test_memory_does_not_grow():
    live, block, held = fc.LiveFuser(RATE, fc.Settings(max_freq=100)), busy(2), []
    live.push(block)
    tracemalloc.start()
    for _ in range(15):
        live.push(block)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[2] < 2 * 4 * len(block)
