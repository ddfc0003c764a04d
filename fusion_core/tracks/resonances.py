"""Fitting resonances to the harmonics of a voice.

Linear prediction fits the whole spectrum, gaps and all, and so is drawn to the nearest harmonic.
Here only the harmonics' levels are fitted, by a smooth source and six resonances over the noise.
What the harmonics leave open is settled by what vocal tracts are like.

A fit's parameters are the logs of the resonances' frequencies, the logs of their bandwidths, and
the weights of the source's shapes. Levels are natural logs of power.
"""

from typing import NamedTuple

import numpy as np

from fusion_core.results import Power
from fusion_core.tracks.harmonics import Harmonics

N_RESONANCES = 6

# What is expected, as a centre and a standard deviation.
_FREQS = np.log([500, 1600, 2700, 3700, 4700, 5900], dtype=np.float32)
_FREQ_SPREADS = [0.45, 0.4, 0.16, 0.13, 0.15, 0.2]
_BANDWIDTH_SPREADS = [0.45, 0.5, 0.5, 0.6, 0.8, 0.8]
_SOURCE = np.array([0, -2, 0, 0, 0], np.float32)
_SOURCE_SPREADS = [100, 0.5, 0.7, 2.5, 2.5]
_LEAST_BANDWIDTH, _BANDWIDTH_SLOPE = 55.0, 0.035  # hertz, and hertz a hertz

_LEAST_ERROR = 0.15  # of a harmonic's level
_OUTLIER = 8.0  # Student's degrees of freedom: a nasal's notch must not drag a formant along
_TRUSTED = 3500.0  # hertz, above which a vocal tract is no longer a simple tube
_INDEPENDENT = 160.0  # hertz: harmonics that lie closer err together
_ITERATIONS = 9
# Starting points by linear prediction: a share of the band, and the resonances in 1000 Hz of it.
_STARTS = ((1.0, 0.75), (1.0, 0.92), (1.0, 1.1), (0.7, 0.85), (0.7, 1.1))
_BACK_VOWEL = np.array([420, 780, 2500, 3500, 4500, 5700])  # whose F1 and F2 it takes for one


class Fits(NamedTuple):
    """Several fits of each frame.

    Attributes:
        freqs: ``[frame, fit, resonance]`` in scaled hertz, rising.
        clearance: The same shape: each resonance's level over the noise's.
        costs: ``[frame, fit]``: the negative log of each one's probability, but for a constant.
    """

    freqs: Power
    clearance: Power
    costs: Power


def fit_resonances(harmonics: Harmonics, top: float, shrink: Power) -> Fits:
    """Fit each frame from several starts. ``shrink`` is how much higher its formants should lie."""
    count = len(harmonics.freqs)
    predicted = [_predicted(harmonics, top * share, density) for share, density in _STARTS]
    starts = np.stack([*predicted, (_BACK_VOWEL * shrink[:, None]).astype(np.float32)], axis=1)
    frames = np.repeat(np.arange(count), starts.shape[1])
    model = _Model(harmonics.take(frames), shrink[frames])
    parameters, costs = model.descend(model.start_at(starts.reshape(-1, N_RESONANCES)))
    freqs = np.exp(parameters[:, :N_RESONANCES])
    clearance = _envelope(parameters, freqs, _source_shapes(freqs))[0] - model.log_noise
    shape = starts.shape
    return Fits(freqs.reshape(shape), clearance.reshape(shape), costs.reshape(shape[:2]))


def _predicted(harmonics: Harmonics, top: float, density: float) -> Power:
    """``[frame, resonance]``: those of linear prediction below ``top``, and the rest above it."""
    order, freqs = 2 * min(max(round(density * top / 1000), 1), N_RESONANCES), harmonics.freqs
    lifted = harmonics.powers * (harmonics.present & (freqs < top)) * (freqs / top) ** 2
    cosines = np.cos(np.pi / top * freqs[..., None] * np.arange(order + 1, dtype=np.float64))
    correlation = np.einsum("fh,fhl->fl", lifted, cosines)
    correlation[:, 0] = correlation[:, 0] * (1 + 1e-5) + 1e-30
    lags = np.abs(np.subtract.outer(np.arange(order), np.arange(order)))
    companion = np.tile(np.eye(order, k=-1), (len(freqs), 1, 1))
    companion[:, 0] = np.linalg.solve(correlation[:, lags], correlation[:, 1:, None])[..., 0]
    found = np.angle(np.linalg.eigvals(companion)) * top / np.pi
    spare = np.tile(top + 300 + 1000 * np.arange(N_RESONANCES), (len(freqs), 1))
    found = np.where((found > 100) & (found < 0.99 * top), found, np.inf)
    return np.sort(np.hstack([found, spare]))[:, :N_RESONANCES].astype(np.float32)


def _source_shapes(freqs: Power) -> Power:
    """``[fit, shape, freq]``: a gain, a slope, the glottis's hump, and the higher resonances."""
    high = np.square(freqs / 5000)
    return np.stack(
        [np.ones_like(freqs), np.log(freqs / 500), np.exp(-freqs / 200), high, high**2], 1
    )


def _envelope(parameters: Power, freqs: Power, shapes: Power) -> tuple[Power, Power]:
    """The level at ``[fit, freq]``, and its derivatives as ``[fit, parameter, freq]``."""
    centre = np.exp(parameters[:, :N_RESONANCES, None])
    damping = np.square(np.exp(parameters[:, N_RESONANCES : 2 * N_RESONANCES, None]) / 2)
    below, above = centre - freqs[:, None], centre + freqs[:, None]
    near, far, own = 1 / (below**2 + damping), 1 / (above**2 + damping), centre**2 + damping
    level = np.log(own * near * own * far).sum(axis=1)
    level += np.einsum("fs,fsh->fh", parameters[:, 2 * N_RESONANCES :], shapes)
    by_freq = 2 * centre * (2 * centre / own - below * near - above * far)
    by_bandwidth = 2 * damping * (2 / own - near - far)
    return level, np.concatenate([by_freq, by_bandwidth, shapes], axis=1)


def _usual_bandwidths(log_freqs: Power) -> Power:
    return np.log(_LEAST_BANDWIDTH + _BANDWIDTH_SLOPE * np.exp(log_freqs))


class _Model:
    """The data of many fits, and the search for their most probable parameters."""

    def __init__(self, harmonics: Harmonics, shrink: Power) -> None:
        self.freqs = np.where(harmonics.present, harmonics.freqs, 1000)
        self.levels, self.log_noise = np.log(harmonics.powers), np.log(harmonics.noise)
        self.shapes = _source_shapes(self.freqs)
        independence = np.minimum(harmonics.freqs[:, :1] / _INDEPENDENT, 1)
        self.weights = harmonics.present * independence / (1 + (self.freqs / _TRUSTED) ** 4)
        self.usual_freqs = _FREQS + np.log(shrink, dtype=np.float32)[:, None]
        spreads = [*_FREQ_SPREADS, *_BANDWIDTH_SPREADS, *_SOURCE_SPREADS]
        self.stiffness = np.array(spreads, np.float32) ** -2

    def start_at(self, freqs: Power) -> Power:
        """Parameters with these resonances, usual bandwidths, and a source that suits them."""
        logs, n_shapes = np.log(freqs), len(_SOURCE)
        source = np.tile(_SOURCE, (len(freqs), 1))
        parameters = np.hstack([logs, _usual_bandwidths(logs) + 0.5, source])
        errors = self.levels - _envelope(parameters, self.freqs, self.shapes)[0]
        weighted = self.shapes * self.weights[:, None]
        normal = weighted @ self.shapes.mT + np.diag(self.stiffness[-n_shapes:])
        parameters[:, -n_shapes:] += np.linalg.solve(normal, weighted @ errors[..., None])[..., 0]
        return parameters

    def descend(self, parameters: Power) -> tuple[Power, Power]:
        """The parameters and their costs after some steps of Levenberg and Marquardt's method."""
        state = self._linearised(parameters)
        caution = np.full((len(parameters), 1, 1), 0.01, np.float32)
        identity = np.eye(parameters.shape[1], dtype=np.float32)
        for _ in range(_ITERATIONS):
            costs, normal, gradient = state
            step = np.linalg.solve(normal * (1 + caution * identity), gradient)[..., 0]
            tried = _in_order(parameters + step)
            outcome = self._linearised(tried)
            better = outcome[0] < costs
            for kept, new in zip((parameters, *state), (tried, *outcome), strict=True):
                kept[better] = new[better]
            caution *= np.where(better, 0.2, 8).astype(np.float32)[:, None, None]
            np.maximum(caution, 1e-5, out=caution)
        return parameters, state[0]

    def _linearised(self, parameters: Power) -> tuple[Power, Power, Power]:
        """The costs, and the normal equations of a step from here."""
        envelope, slopes = _envelope(parameters, self.freqs, self.shapes)
        levels = np.logaddexp(envelope, self.log_noise)
        errors, voice_share = self.levels - levels, np.exp(envelope - levels)
        # The size of the errors is fitted too: in a close fit, what is usual counts less.
        total = self.weights.sum(axis=1, keepdims=True) + 2
        variance = (np.vecdot(self.weights, np.abs(errors))[:, None] / total) ** 2 + _LEAST_ERROR**2
        excess = 1 + errors**2 / (_OUTLIER * variance)
        surprise = (_OUTLIER + 1) * np.log(excess) + np.log(variance)
        usual = [self.usual_freqs, _usual_bandwidths(parameters[:, :N_RESONANCES])]
        oddness = np.hstack([*usual, np.tile(_SOURCE, (len(errors), 1))]) - parameters
        costs = (np.vecdot(self.weights, surprise) + oddness**2 @ self.stiffness) / 2
        slopes *= voice_share[:, None]
        weighted = slopes * (self.weights * (1 + 1 / _OUTLIER) / (variance * excess))[:, None]
        normal = weighted @ slopes.mT + np.diag(self.stiffness)
        return costs, normal, weighted @ errors[..., None] + (self.stiffness * oddness)[..., None]


def _in_order(parameters: Power) -> Power:
    """With the resonances within bounds, and rising."""
    freqs, bandwidths, source = np.split(parameters, [N_RESONANCES, 2 * N_RESONANCES], axis=1)
    order = np.argsort(freqs)
    freqs = np.take_along_axis(freqs, order, 1).clip(np.log(np.float32(150)), 10)
    bandwidths = np.take_along_axis(bandwidths, order, 1).clip(2, 9)
    return np.hstack([freqs, bandwidths, source])
