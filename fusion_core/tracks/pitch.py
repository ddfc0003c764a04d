"""`track_pitch`: the fundamental frequency over time, read off the fused picture."""

from collections.abc import Callable
from contextlib import closing
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.errors import SettingsError
from fusion_core.geometry import cuts
from fusion_core.results import Axis
from fusion_core.runtime import pool
from fusion_core.solver.tiling import Progress
from fusion_core.tracks.pitch_range import PitchRange, check_below_nyquist
from fusion_core.tracks.range_finding import find_pitch_range
from fusion_core.tracks.reading import CONTEXT_FRAMES, read_pitch, scaled_for_pitch
from fusion_core.tracks.results import PitchTrack
from fusion_core.tracks.scaled import Scaled, blocks_of

BLOCK_FRAMES = 600

_SILENCE = 1e-7  # of the recording's level


@takes_audio
def track_pitch(
    samples: ArrayLike | Signal,
    sample_rate: float,
    *,
    min_freq: float | None = None,
    max_freq: float | None = None,
    start: float | None = None,
    end: float | None = None,
    pitch_range: PitchRange | None = None,
    progress: Progress | None = None,
) -> PitchTrack:
    """Track the pitch of one voice, instrument or animal. It needs no settings.

    Args:
        samples: 1-D, or ``[channel, sample]``, whose channels' powers are averaged; or an
            `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        min_freq: The lowest pitch to look for, in hertz. None finds it from the sound.
        max_freq: The highest. None finds it from the sound.
        start: Track only from this second on. A span equals that part of the whole.
        end: Track only up to this second.
        pitch_range: From `find_pitch_range`, in place of ``min_freq`` and ``max_freq``. It saves
            looking through a long recording again for each span.
        progress: Called on the caller's thread with the share that is done, up to 1.

    Returns:
        The pitch every 5 ms for a voice, and at a step that suits any other sound.

    Raises:
        FusionError: For unusable samples, or an impossible range or span.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> phase = 2 * np.pi * 140 * np.arange(8000) / 8000
        >>> no_fundamental = np.sin(2 * phase) + np.sin(3 * phase) + np.sin(4 * phase)
        >>> fc.track_pitch(no_fundamental, 8000, start=0.25, end=0.75)
        <PitchTrack: 101 frames, 0.25 to 0.75 s, 100% voiced, median 140 Hz>
    """
    signal, rate = Signal.of(samples), checks.number("sample_rate", sample_rate)
    found = range_to_use(signal, rate, pitch_range, min_freq, max_freq)
    scaled = scaled_for_pitch(signal, rate, found)
    frames = scaled.frames_between(start, end)
    rows = by_blocks(partial(block_pitch, scaled, found), frames, BLOCK_FRAMES, progress)
    return PitchTrack(scaled.times(frames), rows[0], rows[1], found)


def range_to_use(
    signal: Signal,
    sample_rate: float,
    pitch_range: PitchRange | None,
    min_freq: float | None = None,
    max_freq: float | None = None,
) -> PitchRange:
    """The caller's range, checked, or the one that is found."""
    if pitch_range is None:
        return find_pitch_range(signal, sample_rate, min_freq=min_freq, max_freq=max_freq)
    if not isinstance(pitch_range, PitchRange):
        raise SettingsError(
            f"pitch_range is a {type(pitch_range).__name__}. Give what find_pitch_range returns."
        )
    if min_freq is not None or max_freq is not None:
        raise SettingsError("pitch_range replaces min_freq and max_freq. Give one or the other.")
    check_below_nyquist(pitch_range.min_freq, sample_rate / 2)
    return pitch_range


def by_blocks(
    compute: Callable[[range], Axis], frames: range, size: int, progress: Progress | None
) -> Axis:
    """``[row, frame]`` of these frames, from the whole blocks that cover them, on every core."""
    blocks, parts = blocks_of(frames, size), []
    with closing(pool.ordered_map(compute, blocks)) as results:
        for done, (block, rows) in enumerate(zip(blocks, results, strict=True), 1):
            parts.append(rows[:, max(frames.start - block.start, 0) : frames.stop - block.start])
            if progress:
                progress(done / len(blocks))
    return np.concatenate(parts, axis=1)


def block_pitch(scaled: Scaled, found: PitchRange, block: range) -> Axis:
    """The pitch and the confidence of one block's frames, as two rows."""
    held = scaled.frames_between(None, None)
    first, stop = max(block.start, held.start - 1), min(block.stop, held.stop + 1)
    frames = range(first - CONTEXT_FRAMES, stop + CONTEXT_FRAMES)
    rows = np.array([np.full(len(block), np.nan), np.zeros(len(block))])
    own = range(first, stop)
    read = np.array(read_pitch(scaled.power(frames, _SILENCE * found.level), found))
    rows[:, cuts.within(own, block)] = read[:, cuts.within(own, frames)]
    return rows
