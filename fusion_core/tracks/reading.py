"""Reading the pitch off one stretch of the fused picture."""

import numpy as np
from scipy import ndimage

from fusion_core.audio.arrays import Signal
from fusion_core.results import Axis, Power
from fusion_core.tracks.comb import Match, comb_for, match, noise_floor, refined, significance
from fusion_core.tracks.contour import steadied
from fusion_core.tracks.path import UNVOICED, best_path
from fusion_core.tracks.pitch_range import PitchRange
from fusion_core.tracks.scaled import ROW_HERTZ, Scaled

CONTEXT_FRAMES = 100  # on each side of a frame, that bear on its pitch

_LEAST_TOP = 1800.0  # scaled hertz
_BLUR = (1.0, 0.5)  # σ in frames and in rows
_FLOOR_FRAMES = 15
_NOISE_MARGIN = 2.0
_LEEWAY = 0.01  # by which a pitch may pass the range and still count as its end

# The log-odds that a candidate is the pitch are its frame's `_voicing` and its own significance.
_PRIOR = -5.95
_PURITY = 5.0
_SIGNIFICANCE, _MOST_SIGNIFICANT = 1.75, 2.7
_HUM, _HUM_DEPTH = 2.0, 3.5  # for each bel below this depth under the recording's level
_ECHO, _ECHO_DEPTH, _ECHO_FRAMES = 1.8, 1.0, 121  # and under the loudest of these frames
_FADING, _FADING_FRAMES = 1.6, 13  # and under the loudest of these
_MASKING, _MASKING_DEPTHS = 1.0, (2.5, 4.0)  # as the floor rises between these, under the level
_MASKING_ROWS = 100  # where that floor is taken
_FAMILIAR = 2.0  # for a candidate near a pitch that is sure within the context
_SURE, _SURE_FRAMES = 1.5, 5  # the log-odds that make it so, in this many frames on end
_NEAR_CANDIDATES, _FADE_CANDIDATES = 49, 31  # five semitones to each side, and a soft edge
_SUREST = 4.0  # so that a short, sure stretch cannot pay for a jump and back
# The cost of a candidate that scores nothing against the frame's best. In noise that best is
# chance, so the cost grows for each bel by which it stands above the floor.
_MISMATCH, _MISMATCH_WHEN_CLEAR, _CLEAREST = 0.8, 4.0, 1.2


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
    odds += _voicing(matched, floor, found.level / peak)[:, None]
    path = best_path(_gains(odds, matched))
    voiced = path != UNVOICED
    freqs[voiced] = refined(matched.lines[voiced], comb.pitches[path[voiced]]) * hertz
    confidence = 0.5 + 0.5 * np.tanh(odds.max(axis=1).astype(np.float64) / 2)
    freqs = steadied(freqs)
    inside = np.clip(freqs, found.min_freq, found.max_freq)
    return np.where(np.abs(inside / freqs - 1) < _LEEWAY, inside, np.nan), confidence


def _voicing(matched: Match, floor: Power, level: float) -> Axis:
    """Each frame's log-odds of having a pitch. Levels are in bels."""
    purity = np.maximum(matched.low_purity, matched.purity)
    odds = _PRIOR + _PURITY * np.clip(purity, 0, 1)
    harmonics, lines = np.log10(matched.power), np.log10(matched.lines.sum(axis=1) + 1e-30)
    odds -= _ECHO * np.maximum(_below_peak(harmonics, _ECHO_FRAMES) - _ECHO_DEPTH, 0)
    odds -= _FADING * np.minimum(_below_peak(lines, _FADING_FRAMES), 2)
    if level:
        odds -= _HUM * np.maximum(np.log10(level) - harmonics - _HUM_DEPTH, 0)
        # Where noise could hide a voice, less evidence is asked for.
        depth = np.log10(level) - np.log10(floor[:, :_MASKING_ROWS].mean(axis=1) + 1e-30)
        odds += np.interp(depth, _MASKING_DEPTHS, (_MASKING, 0))
    return odds


def _gains(odds: Axis, matched: Match) -> Axis:
    """``[frame, candidate]``: what the path gains by taking a candidate instead of no pitch."""
    clearance = np.clip(np.log10(matched.power / matched.noise + 1e-9), 0, _CLEAREST)[:, None]
    odds = odds + _FAMILIAR * (1 - clearance / 2) * _familiar(odds, matched.scores)
    mismatch = (_MISMATCH + _MISMATCH_WHEN_CLEAR * clearance) * (1 - matched.scores)
    return np.minimum(odds, _SUREST) - mismatch


def _familiar(odds: Axis, scores: Power) -> Axis:
    """``[frame, candidate]``, from 0 to 1: a faint line counts more near a pitch that is sure."""
    sure = np.flatnonzero(ndimage.minimum_filter1d(odds.max(axis=1), _SURE_FRAMES) > _SURE)
    marks = np.zeros_like(odds)
    marks[sure, scores[sure].argmax(axis=1)] = 1
    near = ndimage.maximum_filter(marks, (2 * CONTEXT_FRAMES + 1, _NEAR_CANDIDATES))
    return ndimage.uniform_filter1d(near, _FADE_CANDIDATES, axis=1)


def _below_peak(levels: Power, n_frames: int) -> Power:
    return ndimage.maximum_filter1d(levels, n_frames) - levels
