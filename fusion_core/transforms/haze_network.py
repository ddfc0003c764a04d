"""The small convolutional network that tells lines from noise.

It turns each cell's features into 16 channels. Each of five layers then looks at nine cells,
`SPACINGS` apart, and adds what it finds. That gathers evidence along a line, which is what tells a
faint call from a strand of noise. ``python -m benchmarks.haze_training`` makes its weights.
"""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core.runtime.compiling import compiled, inlined, subroutine
from fusion_core.runtime.simd import LANES, REGISTER_LANES, item, load, load_register, store
from fusion_core.runtime.vector_math import maximum

Floats = NDArray[np.float32]

WEIGHTS_FILE = Path(__file__).with_name("haze_network.npz")
CHANNELS = 16
SPACINGS = (1, 2, 4, 2, 1)

_BORDER = 16  # cells of zeros on each side of a row; at least the widest spacing
# So that the work stays in the cache: the bins that go through the layers together, and the frames
# whose scores become shares together.
_STRIP, _FRAMES_AT_A_TIME = 272, 16
_TOGETHER = 4  # outputs that are summed at once, so that each input is loaded less often


class Weights(NamedTuple):
    """A dense layer's are ``[output, input]``. ``around`` and ``across`` have one a layer."""

    first_weight: Floats
    first_bias: Floats
    around_weight: Floats  # [layer, channel, 3, 3]
    around_bias: Floats
    across_weight: Floats
    across_bias: Floats
    last_weight: Floats
    last_bias: Floats


@cache
def weights() -> Weights:
    """The trained weights."""
    with np.load(WEIGHTS_FILE) as arrays:
        return Weights(**arrays)


def shares_of(features: Floats) -> Floats:
    """Shares ``[share, frame, bin]`` that sum to 1, from ``features[feature, frame, bin]``."""
    trained, (_, n_frames, n_bins) = weights(), features.shape
    n_shares = len(trained.last_bias)
    spare = -n_shares % _TOGETHER
    padded = trained._replace(
        last_weight=np.pad(trained.last_weight, ((0, spare), (0, 0))),
        last_bias=np.pad(trained.last_bias, (0, spare)),
    )
    scores = np.empty((n_shares, n_frames, n_bins), np.float32)
    reach = sum(SPACINGS)
    for first in range(0, n_bins, _STRIP - 2 * reach):
        kept = first, min(first + _STRIP - 2 * reach, n_bins)
        _run(features, (max(first - reach, 0), min(kept[1] + reach, n_bins)), kept, padded, scores)
    for first in range(0, n_frames, _FRAMES_AT_A_TIME):
        part = scores[:, first : first + _FRAMES_AT_A_TIME]
        part -= part.max(axis=0)
        np.exp(part, out=part)
        part *= 1 / part.sum(axis=0)
    return scores


@compiled
def _run(
    features: Floats, read: tuple[int, int], kept: tuple[int, int], trained: Weights, scores: Floats
) -> None:
    """Pass the frames through all layers at once, so that only a few rows of each are held.

    Only the ``read`` bins are looked at, and the scores of the ``kept`` ones are written.
    """
    (n_features, n_frames, _), n_bins = features.shape, read[1] - read[0]
    width = -(-n_bins // LANES) * LANES + 2 * _BORDER
    # Each layer's input, for the frames that it still needs. Beyond the picture all is zero.
    rings = [np.zeros((2 * each + 1, CHANNELS, width), np.float32) for each in (*SPACINGS, 0)]
    zeros, found = np.zeros((CHANNELS, width), np.float32), np.zeros((CHANNELS, width), np.float32)
    output = np.zeros((CHANNELS, width), np.float32)
    for newest in range(n_frames + sum(SPACINGS)):
        if newest < n_frames:
            for index in range(n_features):
                _copy(features[index, newest, read[0] :], found[index, _BORDER:], n_bins)
            first = rings[0][newest % len(rings[0])]
            _dense(found, trained.first_weight, trained.first_bias, zeros, first, n_bins)
        frame = newest
        for layer, spacing in enumerate(SPACINGS):
            frame -= spacing
            if 0 <= frame < n_frames:
                ring, following = rings[layer], rings[layer + 1]
                own, result = ring[frame % len(ring)], following[frame % len(following)]
                earlier = ring[(frame - spacing) % len(ring)] if frame >= spacing else zeros
                later = ring[(frame + spacing) % len(ring)] if frame + spacing < n_frames else zeros
                weight, bias = trained.around_weight[layer], trained.around_bias[layer]
                _around((earlier, own, later), spacing, weight, bias, found)
                weight, bias = trained.across_weight[layer], trained.across_bias[layer]
                _dense(found, weight, bias, own, result, n_bins)
        if frame >= 0:
            _dense(rings[-1][0], trained.last_weight, trained.last_bias, zeros, output, n_bins)
            for index in range(len(scores)):
                own_output = output[index, _BORDER + kept[0] - read[0] :]
                _copy(own_output, scores[index, frame, kept[0] :], kept[1] - kept[0])


@inlined
def _copy(source: Floats, target: Floats, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@subroutine
def _around(
    rows: tuple[Floats, Floats, Floats], spacing: int, weight: Floats, bias: Floats, result: Floats
) -> None:
    """Each channel's weighted sum of nine cells, or 0 where that is negative."""
    (earlier, own, later), width = rows, result.shape[1]
    for channel in range(CHANNELS):
        taps, constant = weight[channel], bias[channel]
        first, second, third = _three(taps[0]), _three(taps[1]), _three(taps[2])
        for at in range(channel * width + _BORDER, (channel + 1) * width - _BORDER, REGISTER_LANES):
            total = _add_three(constant, earlier, at, spacing, first)
            total = _add_three(total, own, at, spacing, second)
            store(result, at, maximum(_add_three(total, later, at, spacing, third), 0))


@inlined
def _three(taps: Floats) -> tuple[float, float, float]:
    return taps[0], taps[1], taps[2]


@inlined
def _add_three(total: Any, row: Floats, at: int, spacing: int, taps: tuple[float, ...]) -> Any:
    total = total + taps[0] * load_register(row, at - spacing) + taps[1] * load_register(row, at)
    return total + taps[2] * load_register(row, at + spacing)


@subroutine
def _dense(
    source: Floats, weight: Floats, bias: Floats, added: Floats, result: Floats, n_bins: int
) -> None:
    """``weight @ source + bias + added`` on a row's cells, four outputs at a time."""
    (n_outputs, n_inputs), width = weight.shape, source.shape[1]
    for place in range(_BORDER, width - _BORDER, LANES):
        for first in range(0, n_outputs, _TOGETHER):
            at = first * width + place
            a = load(added, at) + item(bias, first)
            b = load(added, at + width) + item(bias, first + 1)
            c = load(added, at + 2 * width) + item(bias, first + 2)
            d = load(added, at + 3 * width) + item(bias, first + 3)
            for index in range(n_inputs):
                cells, entry = load(source, index * width + place), first * n_inputs + index
                a += item(weight, entry) * cells
                b += item(weight, entry + n_inputs) * cells
                c += item(weight, entry + 2 * n_inputs) * cells
                d += item(weight, entry + 3 * n_inputs) * cells
            store(result, at, a)
            store(result, at + width, b)
            store(result, at + 2 * width, c)
            store(result, at + 3 * width, d)
    for output in range(n_outputs):
        for place in range(_BORDER + n_bins, width - _BORDER):  # what the last vector overhung
            result[output, place] = 0
