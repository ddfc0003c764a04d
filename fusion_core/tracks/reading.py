"""Reading the pitch off one stretch of the fused picture."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from fusion_core.audio.arrays import Signal
from fusion_core.results import Axis, Power
from fusion_core.tracks.comb import Match, comb_for, match, noise_floor, refined, significance
from fusion_core.tracks.path import UNVOICED, best_path
from fusion_core.tracks.pitch_range import PitchRange
from fusion_core.tracks.scaled import ROW_HERTZ, Scaled

CONTEXT_FRAMES = 60  # on each side of a frame, that bear on its pitch

_LEAST_TOP = 1800.0  # scaled hertz
_BLUR = (1.0, 0.5)  # σ in frames and in rows
_FLOOR_FRAMES = 15
_NOISE_MARGIN = 2.0
_SMOOTHING = (0.2, 0.6, 1.0, 0.6, 0.2)  # the weights of a pitch's neighbours
_RESTORED = 1.5  # times what one smoothing takes
_NEW_NOTE = 0.15  # octaves from a neighbour, beyond which it has no weight

# The log-odds that a candidate is the pitch are its frame's `_voicing` and its own significance.
_PRIOR = -5.5
_PURITY = 5.6
_SIGNIFICANCE, _MOST_SIGNIFICANT = 1.85, 2.9
_HUM, _HUM_DEPTH = 2.0, 3.5  # for each bel below this depth under the recording's level
_ECHO, _ECHO_DEPTH = 1.8, 1.0  # and under the loudest sound within the context
_FADING, _FADING_FRAMES = 1.5, 13  # and under the loudest of these frames
_SUREST = 4.0  # so that a short, sure stretch cannot pay for a jump and back
_MISMATCH = 5.5  # the cost of a candidate that scores nothing, against the frame's best


def scaled_for_pitch(signal: Signal, sample_rate: float, found: PitchRange) -> Scaled:
    """The recording at the range's scale, with the band in which its harmonics are sought."""
    top = max(_LEAST_TOP, 1.6 * found.max_freq / found.scale)
    return Scaled(signal, sample_rate, found.scale, top)


def read_pitch(picture: Power, found: PitchRange) -> tuple[Axis, Axis]:
    """The pitch in hertz and the confidence in each frame of what `Scaled.power` returns."""
    freqs, hertz = np.full(picture.shape[1], np.nan), ROW_HERTZ * found.scale
    if not (peak := float(picture.max())):
        return freqs, np.zeros(len(freqs))
    comb = comb_for(len(picture), found.min_freq / hertz, found.max_freq / hertz)
    power = ndimage.gaussian_filter(picture.T / np.float32(peak), _BLUR, truncate=3)
    floor = noise_floor(power, _FLOOR_FRAMES)
    matched = match(comb, power, floor, _NOISE_MARGIN)
    odds = _SIGNIFICANCE * np.minimum(significance(comb, power, floor), _MOST_SIGNIFICANT)
    odds += _voicing(matched, found.level / peak)[:, None]
    path = best_path(np.minimum(odds, _SUREST) + _MISMATCH * (matched.scores - 1))
    voiced = path != UNVOICED
    freqs[voiced] = refined(matched.lines[voiced], comb.pitches[path[voiced]]) * hertz
    confidence = 0.5 + 0.5 * np.tanh(odds.max(axis=1).astype(np.float64) / 2)
    return np.clip(_steadied(freqs), found.min_freq, found.max_freq), confidence


def _voicing(matched: Match, level: float) -> Axis:
    """Each frame's log-odds of having a pitch. Levels are in bels."""
    purity = np.maximum(matched.low_purity, matched.purity)
    odds = _PRIOR + _PURITY * np.clip(purity, 0, 1)
    harmonics, lines = np.log10(matched.power), np.log10(matched.lines.sum(axis=1) + 1e-30)
    odds -= _ECHO * np.maximum(_below_peak(harmonics, 2 * CONTEXT_FRAMES + 1) - _ECHO_DEPTH, 0)
    odds -= _FADING * np.minimum(_below_peak(lines, _FADING_FRAMES), 2)
    if level:
        odds -= _HUM * np.maximum(np.log10(level) - harmonics - _HUM_DEPTH, 0)
    return odds


def _below_peak(levels: Power, n_frames: int) -> Power:
    return ndimage.maximum_filter1d(levels, n_frames) - levels


def _steadied(freqs: Axis) -> Axis:
    """Without its jitter. Inside a voiced stretch, a vibrato gets back what the blurs took."""
    once = _smoothed(freqs)
    is_inside = ndimage.minimum_filter1d(np.isfinite(freqs), 2 * len(_SMOOTHING) + 1)
    return once * (once / _smoothed(once)) ** (_RESTORED * is_inside)


def _smoothed(freqs: Axis) -> Axis:
    """Averaged over a few frames, but not across a gap or a change of note."""
    octaves, reach = np.log2(freqs), len(_SMOOTHING) // 2
    around = sliding_window_view(np.pad(octaves, reach, constant_values=np.nan), len(_SMOOTHING))
    steps = around - octaves[:, None]
    weights = np.multiply(_SMOOTHING, np.abs(steps) < _NEW_NOTE)
    return freqs * 2 ** (np.vecdot(weights, np.nan_to_num(steps)) / (weights.sum(axis=1) + 1e-30))
