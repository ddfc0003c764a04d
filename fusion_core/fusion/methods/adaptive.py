"""The long input is a mix of reassigned windows: at each place, the one that suits it best."""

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
from fusion_core.transforms.neighbourhoods import Blur, Neighbourhoods
from fusion_core.transforms.reassignment import lobe_bins
from fusion_core.transforms.window_mix import WindowMix

# The mix is already in its place in time, so it needs little reach. Reassigned from
# frames more than a quarter window apart, a steep line would come out dotted.
FOOTPRINT = Footprint(
    replaces_long=True,
    long_reach=0.17,
    longest_hop=0.25,
    arrays=12,
    per_transform=100,
    per_cell=600,
)

_WIDEST_GAP = 2.5  # the ratio of two neighbouring windows, above which more are put between them
_SIGMA_WINDOWS = 1.2  # the neighbourhood that is judged, in middle windows
_SIGMA_BINS = 4.5  # and in units of 1 / the middle window
_HEADROOM = 16  # over what the shortest window sees at a place, since beats dip there
_SHORT_IN_PRIOR = 0.02  # or its energy beside a click would gather in lumps


def problem(tile: Tile) -> Problem:
    """The tile's inputs, with the mix as the long one and as the prior."""
    grids, (frames, bins) = tile.grids, tile.canonical_part
    canonical = grids.canonical(grids.long.window)
    mix, short = _mix_and_short(tile)
    # Where the shortest window hears nothing, a longer one's energy is an echo.
    np.minimum(mix, short * (lobe_bins(grids.canonical(grids.short.window)) * _HEADROOM), out=mix)
    long = tile.as_long_input(
        Spectrogram(mix, canonical.freqs[bins], canonical.times(frames), canonical.window)
    )
    inputs = (long if each == grids.long else tile.plain(each) for each in grids.framings)
    prior = long.power + short * np.float32(_SHORT_IN_PRIOR * grids.short.hop / grids.long.hop)
    return tile.problem(inputs, prior)


def _mix_and_short(tile: Tile) -> tuple[Power, Power]:
    """The mix and the plain shortest window, on the canonical grid with the longest's energy."""
    grids, (own_frames, own_bins) = tile.grids, tile.canonical_part
    in_freq, in_time = _blurs(grids)
    bins = in_freq.context(own_bins, len(grids.long.freqs))
    frames = in_time.context(own_frames, grids.short.frame_count(grids.n_samples))
    mix = WindowMix(Neighbourhoods(in_freq, in_time, (len(bins), len(frames))))
    for window, weight in _candidates(tile):
        framing = grids.canonical(window)
        gain = (grids.long.length - 1) / (framing.length - 1)  # to equal energy
        pictures = reassign_fitted(framing, tile.signal, frames, slice(bins.start, bins.stop), gain)
        mix.add(pictures, window, weight)
    own = cuts.within(own_bins, bins), cuts.within(own_frames, frames)
    return mix.power()[own], pictures.plain[own]  # the shortest window came last


def _candidates(tile: Tile) -> Iterator[tuple[float, float]]:
    """The windows to choose among, from long to short, each with its weight."""
    given = sorted(zip(tile.grids.settings.windows, tile.weights, strict=True), reverse=True)
    for (long, long_weight), (short, short_weight) in pairwise(given):
        steps = math.ceil(math.log(long / short, _WIDEST_GAP) - 1e-9)
        for share in (step / steps for step in range(steps)):
            yield long * (short / long) ** share, long_weight ** (1 - share) * short_weight**share
    yield given[-1]


def _blurs(grids: Grids) -> tuple[Blur, Blur]:
    """The neighbourhood's extent in frequency and in time."""
    middle = math.sqrt(grids.long.length * grids.short.length)  # in samples
    bins, frames = (
        _SIGMA_BINS * grids.long.n_fft / middle,
        _SIGMA_WINDOWS * middle / grids.short.hop,
    )
    return Blur(bins), Blur(frames)
