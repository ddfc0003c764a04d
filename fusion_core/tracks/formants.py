"""`track_formants`: a voice's resonances over time, from its harmonics in the fused picture."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.errors import SettingsError
from fusion_core.results import Axis
from fusion_core.solver.tiling import Progress
from fusion_core.tracks.harmonics import read_harmonics
from fusion_core.tracks.pitch import by_blocks, range_to_use, track_pitch
from fusion_core.tracks.pitch_range import PitchRange
from fusion_core.tracks.resonances import Fits, fit_resonances
from fusion_core.tracks.results import FormantTrack, PitchTrack
from fusion_core.tracks.scaled import FRAME_RATE, Scaled, blocks_of

N_FORMANTS = 4

_STRIDE = 2  # frames of the picture for each of the formants
_BLOCK_FRAMES = 150
_CONTEXT_FRAMES = 8  # on each side of a block, for the choice among fits
_AVERAGED = (1, 2, 2, 2, 1)  # the weights of the picture's frames around each
_TOP = 5500.0  # scaled hertz
_USUAL_CEILING = 5250.0  # of the voice that the fit expects at a pitch of 150 Hz
# Praat is told up to the first of these for a child, whose five formants lie below the second.
_CHILDS_CEILING, _CHILDS_TOP = 9000.0, 6500.0
_USABLE = 0.95  # of half the sample rate: the rest is the slope of the recorder's filter
_FEWEST_HARMONICS = 4  # that stand clear of the noise
_LEAST_CLEARANCE = 0.0
_MOVE_COST = 25.0  # of a formant's change by a factor of e from one frame to the next
_PITCH_SHARE = 0.15  # of the work


@takes_audio
def track_formants(
    samples: ArrayLike | Signal,
    sample_rate: float,
    *,
    ceiling: float | None = None,
    start: float | None = None,
    end: float | None = None,
    pitch_range: PitchRange | None = None,
    progress: Progress | None = None,
) -> FormantTrack:
    """Track F1 to F4 wherever one voice has a pitch. It needs no settings.

    Args:
        samples: 1-D, or ``[channel, sample]``, whose channels' powers are averaged; or an
            `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        ceiling: The frequency in hertz below which the voice has five formants, as in Praat.
            None suits men, women and children alike. Give one for an animal.
        start: Track only from this second on. A span equals that part of the whole.
        end: Track only up to this second.
        pitch_range: From `find_pitch_range`. None finds it from the sound.
        progress: Called on the caller's thread with the share that is done, up to 1.

    Returns:
        The formants every 10 ms, or at a step that suits a ceiling far from a person's.

    Raises:
        FusionError: For unusable samples, or an impossible ceiling or span.

    Examples:
        >>> import numpy as np, scipy.signal, fusion_core as fc
        >>> vowel = scipy.signal.lfilter([1], [1, -0.95], np.arange(8000) % 125 == 0)
        >>> for formant in (700, 1200, 2600, 3500, 4500):
        ...     pole = 0.98 * np.exp(2j * np.pi * formant / 16000)
        ...     vowel = scipy.signal.lfilter([1], np.poly([pole, pole.conjugate()]), vowel)
        >>> np.nanmedian(fc.track_formants(vowel, 16000).freqs, axis=1).round(-2).tolist()
        [700.0, 1200.0, 2600.0, 3500.0]
    """
    signal, rate = Signal.of(samples), checks.number("sample_rate", sample_rate)
    ceiling = None if ceiling is None else checks.number("ceiling", ceiling)
    if ceiling is not None and ceiling > max(rate, 2 * _TOP):
        raise SettingsError(
            f"ceiling is {ceiling:g} Hz, but the recording ends at {rate / 2:g} Hz, half its "
            "sample rate. Give a lower one."
        )
    scale = _scale_for(ceiling)
    if ceiling is not None and scale == 1:
        ceiling = min(ceiling, _CHILDS_TOP)
    scaled = Scaled(signal, rate, scale, min(ceiling or _TOP, _USABLE * rate / 2) / scale)
    frames = scaled.frames_between(start, end, _STRIDE)
    found, report = range_to_use(signal, rate, pitch_range), progress or (lambda _: None)
    times = scaled.times(frames, _STRIDE)
    if not _has_harmonics(found.min_freq / scale, scaled):
        report(1.0)
        return FormantTrack(times, np.full((N_FORMANTS, len(frames)), np.nan))
    blocks = blocks_of(frames, _BLOCK_FRAMES)
    needed = scaled.times(_with_context(range(blocks[0].start, blocks[-1].stop)), _STRIDE)
    pitch = track_pitch(
        signal,
        rate,
        start=max(needed[0] - 0.05 / scale, 0),
        end=needed[-1] + 0.05 / scale,
        pitch_range=found,
        progress=lambda done: report(_PITCH_SHARE * done),
    )
    freqs = by_blocks(
        partial(_block_formants, scaled, pitch, ceiling),
        frames,
        _BLOCK_FRAMES,
        lambda done: report(1 - (1 - _PITCH_SHARE) * (1 - done)),
    )
    return FormantTrack(times, freqs)


def block_seconds(ceiling: float | None) -> float:
    """The length of the blocks in which formants are computed, whatever span is asked for."""
    return _BLOCK_FRAMES * _STRIDE / (FRAME_RATE * _scale_for(ceiling))


def _scale_for(ceiling: float | None) -> float:
    if ceiling is None or _USUAL_CEILING <= ceiling <= _CHILDS_CEILING:
        return 1.0
    return 2.0 ** round(math.log2(ceiling / _USUAL_CEILING))


def _has_harmonics(pitch: Axis | float, scaled: Scaled) -> np.ndarray:
    """Whether enough harmonics of this pitch, in scaled hertz, lie in the band."""
    return np.less(pitch * (_FEWEST_HARMONICS + 1), scaled.top)


def _with_context(block: range) -> range:
    return range(block.start - _CONTEXT_FRAMES, block.stop + _CONTEXT_FRAMES)


def _block_formants(scaled: Scaled, pitch: PitchTrack, ceiling: float | None, block: range) -> Axis:
    """``[formant, frame]`` of one block, in hertz."""
    frames = _with_context(block)
    pitches = pitch.at(scaled.times(frames, _STRIDE)) / scaled.scale
    freqs = np.full((N_FORMANTS, len(frames)), np.nan)
    voiced = np.flatnonzero(_has_harmonics(pitches, scaled))
    if len(voiced):
        harmonics = read_harmonics(_spectra(scaled, frames.start + voiced), pitches[voiced])
        is_rich = harmonics.is_clear.sum(axis=1) >= _FEWEST_HARMONICS
        harmonics, voiced = harmonics.take(is_rich), voiced[is_rich]
    if len(voiced):
        # High voices come from short vocal tracts, on the whole.
        shrink = (np.clip(pitches[voiced], 100, 300) / 150) ** 0.17
        if ceiling is not None:
            shrink[:] = ceiling / scaled.scale / _USUAL_CEILING
        fits = fit_resonances(harmonics, scaled.top, shrink)
        chosen = np.arange(len(voiced)), _smoothest(fits, np.diff(voiced) == 1), slice(N_FORMANTS)
        found = fits.freqs[chosen]
        is_seen = (found < _USABLE * scaled.top) & (fits.clearance[chosen] > _LEAST_CLEARANCE)
        freqs[:, voiced] = np.where(is_seen, found * scaled.scale, np.nan).T
    return _without_spikes(freqs)[:, _CONTEXT_FRAMES:-_CONTEXT_FRAMES]


def _without_spikes(freqs: Axis) -> Axis:
    """The median of each value and its two neighbours, where it has both."""
    median = np.median([np.roll(freqs, shift, axis=1) for shift in (-1, 0, 1)], axis=0)
    return np.where(np.isnan(median), freqs, median)


def _spectra(scaled: Scaled, frames: np.ndarray) -> Axis:
    """``[frame, row]`` at these rising frames of the formants, averaged over a few periods."""
    own, reach = frames * _STRIDE, len(_AVERAGED) // 2
    picture = scaled.power(range(own[0] - reach, own[-1] + reach + 1)).T
    return np.average([picture[own - own[0] + at] for at in range(len(_AVERAGED))], 0, _AVERAGED)


def _smoothest(fits: Fits, follows: np.ndarray) -> list[int]:
    """The fit to take in each frame, where a formant's jump from the frame before has its cost."""
    logs = np.log(fits.freqs[..., :N_FORMANTS])
    moves = _MOVE_COST * np.abs(logs[1:, :, None] - logs[:-1, None]).sum(axis=-1)
    totals, came_from = fits.costs[0].astype(np.float64), []
    for costs, move in zip(fits.costs[1:], moves * follows[:, None, None], strict=True):
        came_from.append((totals + move).argmin(axis=1))
        totals = costs + (totals + move).min(axis=1)
    path = [int(totals.argmin())]
    for sources in reversed(came_from):
        path.append(sources[path[-1]])
    return path[::-1]
