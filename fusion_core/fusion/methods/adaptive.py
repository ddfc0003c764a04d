"""The long input is a mix of reassigned windows: at each place, the one that is sparsest there."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fusion_core.fusion.tile import Tile
from fusion_core.geometry import cuts
from fusion_core.geometry.grids import Footprint, Grids
from fusion_core.results import Power, Spectrogram
from fusion_core.solver.problem import Problem
from fusion_core.transforms.fitted_reassignment import reassign_fitted
from fusion_core.transforms.reassignment import lobe_bins
from fusion_core.transforms.sparsity import Blur, blend, log_sparsity

# The mix is already in its place in time, so it needs hardly any reach.
FOOTPRINT = Footprint(replaces_long=True, long_reach=0.1, arrays=10, passes=80)

_WIDEST_GAP = 2.5  # the ratio of two neighbouring windows, above which more are put between them
_SIGMA_WINDOWS = 0.9  # the neighbourhood that is judged, in middle windows
_SIGMA_BINS = 3.6  # and in units of 1 / the middle window
_DECISIVENESS = 45  # the power of the score
_WEIGHT_POWER = 6  # against that, a weight needs a power too if it is to be felt
_HEADROOM = 8  # over what the shortest window sees at a place; beats dip there, and lines do not


def problem(tile: Tile) -> Problem:
    """The tile's inputs, with the mix as the long one and as the prior."""
    grids, (frames, bins) = tile.grids, tile.canonical_part
    canonical = grids.canonical(grids.long.window)
    mix = Spectrogram(_mix(tile), canonical.freqs[bins], canonical.times(frames), canonical.window)
    mix = tile.as_long_input(mix)
    inputs = (mix if each == grids.long else tile.plain(each) for each in grids.framings)
    return tile.problem(inputs, mix.power)


def _mix(tile: Tile) -> Power:
    """The mix on the tile's part of the canonical grid, with the longest window's energy."""
    grids, (own_frames, own_bins) = tile.grids, tile.canonical_part
    in_time, in_freq = _neighbourhood(grids)
    n_frames, n_bins = grids.short.frame_count(grids.n_samples), grids.long.n_fft // 2 + 1
    frames = in_time.context(own_frames.start, own_frames.stop, n_frames)
    band = in_freq.context(own_bins.start, own_bins.stop, n_bins)
    mix = total = None
    for window, weight in _candidates(grids, tile.weights):
        framing = grids.canonical(window)
        moved, plain = reassign_fitted(framing, tile.signal, frames, slice(band.start, band.stop))
        # Without the plain picture's say, two tones that beat would turn into one.
        sparsity = log_sparsity(moved, in_time, in_freq) + log_sparsity(plain, in_time, in_freq)
        score = _DECISIVENESS * sparsity + _WEIGHT_POWER * math.log(max(weight, 1e-30))
        to_long = (grids.long.length - 1) / (framing.length - 1)
        moved *= to_long
        if mix is None or total is None:
            mix, total = moved, score
        else:
            total = np.logaddexp(total, score)
            blend(mix, moved, np.exp(score - total), in_time, in_freq)
    assert mix is not None
    # The shortest window came last. Where it hears nothing, a longer one's energy is an echo.
    plain *= to_long * lobe_bins(framing) * _HEADROOM
    own = cuts.within(own_bins, band), cuts.within(own_frames, frames)
    return np.minimum(mix[own], plain[own])


def _candidates(grids: Grids, weights: tuple[float, ...]) -> Iterator[tuple[float, float]]:
    """The windows to choose among, from long to short, each with its weight."""
    given = sorted(zip(grids.settings.windows, weights, strict=True), reverse=True)
    for (long, long_weight), (short, short_weight) in pairwise(given):
        steps = math.ceil(math.log(long / short, _WIDEST_GAP) - 1e-9)
        for share in np.arange(steps) / steps:
            yield long * (short / long) ** share, long_weight ** (1 - share) * short_weight**share
    yield given[-1]


def _neighbourhood(grids: Grids) -> tuple[Blur, Blur]:
    """The blurs, in time and in frequency, over which sparsity is judged."""
    middle = math.sqrt(grids.long.length * grids.short.length)  # in samples
    return Blur(_SIGMA_WINDOWS * middle / grids.short.hop), Blur(
        _SIGMA_BINS * grids.long.n_fft / middle
    )
