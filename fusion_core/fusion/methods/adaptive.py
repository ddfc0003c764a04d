"""The long input is a mix of reassigned windows: at each place, the one that suits it best."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fusion_core.fusion.tile import Tile
from fusion_core.geometry import cuts
from fusion_core.geometry.grids import Footprint, Grids
from fusion_core.results import Power, Spectrogram
from fusion_core.solver.problem import Problem
from fusion_core.transforms import haze
from fusion_core.transforms.cells import Cells, context
from fusion_core.transforms.fitted_reassignment import reassign_fitted
from fusion_core.transforms.haze_features import Evidence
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


class Mixed(NamedTuple):
    """A tile's windows, mixed on the canonical grid with the longest's energy.

    Attributes:
        picture: The mix, which goes on beyond the tile.
        short: The plain shortest window on the same points.
        own: Where the tile lies in those.
        evidence: What tells its lines from its noise, if that is to be softened.
    """

    picture: Spectrogram
    short: Power
    own: tuple[slice, slice]
    evidence: Evidence | None


def problem(tile: Tile) -> Problem:
    """The tile's inputs, with the mix as the long one and as the prior."""
    grids, (picture, short, own, evidence) = tile.grids, mixed(tile)
    plain = {each: tile.plain(each) for each in grids.framings if each != grids.long}
    if evidence:
        # Every input gets the same haze, or the transport would bring the grain back.
        parted = haze.part(picture, evidence)
        inputs = {framing: parted.softened(each) for framing, each in plain.items()}
        long = tile.as_long_input(parted.picture.take(*own))
        prior = long.power
    else:
        inputs, long = plain, tile.as_long_input(picture.take(*own))
        share = _SHORT_IN_PRIOR * grids.short.hop / grids.long.hop
        prior = long.power + short[own] * np.float32(share)
    return tile.problem((inputs.get(each, long) for each in grids.framings), prior)


def mixed(tile: Tile) -> Mixed:
    """Reassign each candidate window, and take from it where it suits the sound."""
    grids, (own_frames, own_bins) = tile.grids, tile.canonical_part
    canonical, softens = grids.canonical(grids.long.window), grids.settings.softens_noise
    in_freq, in_time = _needs(grids)
    bins = context(own_bins, len(canonical.freqs), *in_freq)
    frames = context(own_frames, grids.short.frame_count(grids.n_samples), *in_time)
    rows, shape = slice(bins.start, bins.stop), (len(bins), len(frames))
    mix = WindowMix(Neighbourhoods(*_blurs(grids), shape), blurs_faint=not softens)
    evidence = Evidence(Cells(*haze.cell_size(*_middle(grids)), shape)) if softens else None
    for window, weight in _candidates(tile):
        framing = grids.canonical(window)
        gain = (grids.long.length - 1) / (framing.length - 1)  # to equal energy
        pictures = reassign_fitted(framing, tile.signal, frames, rows, gain)
        mix.add(pictures, window, weight)
        if evidence:
            evidence.add(pictures, window)
    power, short = mix.power(), pictures.plain.written_out()  # the shortest window came last
    # Where the shortest window hears nothing, a longer one's energy is an echo.
    cap = lobe_bins(grids.canonical(grids.short.window)) * _HEADROOM
    np.minimum(power, short * cap, out=power)
    axes = canonical.freqs[rows], canonical.times(frames)
    picture = Spectrogram(power, *axes, canonical.window, canonical.full_scale)
    own = cuts.within(own_bins, bins), cuts.within(own_frames, frames)
    return Mixed(picture, short, own, evidence)


def _candidates(tile: Tile) -> Iterator[tuple[float, float]]:
    """The windows to choose among, from long to short, each with its weight."""
    given = sorted(zip(tile.grids.settings.windows, tile.weights, strict=True), reverse=True)
    for (long, long_weight), (short, short_weight) in pairwise(given):
        steps = math.ceil(math.log(long / short, _WIDEST_GAP) - 1e-9)
        for share in (step / steps for step in range(steps)):
            yield long * (short / long) ** share, long_weight ** (1 - share) * short_weight**share
    yield given[-1]


def _middle(grids: Grids) -> tuple[float, float]:
    """The bins in 1 / the middle window, and the frames in that window."""
    length = math.sqrt(grids.long.length * grids.short.length)
    return grids.long.n_fft / length, length / grids.short.hop


def _blurs(grids: Grids) -> tuple[Blur, Blur]:
    """The neighbourhood's extent in frequency and in time."""
    bins, frames = _middle(grids)
    return Blur(_SIGMA_BINS * bins), Blur(_SIGMA_WINDOWS * frames)


def _needs(grids: Grids) -> list[list[tuple[int, int]]]:
    """The `context` that a tile needs in frequency, and in time."""
    needs = [[(blur.cell, blur.reach)] for blur in _blurs(grids)]
    if grids.settings.softens_noise:
        for axis, cell in zip(needs, haze.cell_size(*_middle(grids)), strict=True):
            axis.append((cell, haze.CONTEXT))
    return needs
