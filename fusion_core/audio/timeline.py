"""Where a track's timestamps run ahead of its audio, so that silence belongs."""

import math
from typing import NamedTuple

_ROUNDING_SECONDS = 0.0025  # Matroska counts whole milliseconds
_STEADY_FRAMES = 10
LEAST_GAP_SECONDS = 0.015  # among timestamps that have been steady
_JITTER_SECONDS = 0.15  # a browser's timestamps wander by much less
_RESTART_SECONDS = 0.5  # a step back by more is a new clock, as in joined streams


class Stamp(NamedTuple):
    """One packet's audio, in seconds: its timestamp, its length, and the next packet's distance."""

    time: float | None
    length: float
    step: float | None

    @property
    def is_confirmed(self) -> bool:
        """Whether the next packet is stamped where this one ends."""
        return self.step is not None and abs(self.step - self.length) <= _ROUNDING_SECONDS


class Timeline:
    """Follows the timestamps of one track.

    Only a jump opens a gap. Timestamps that wander or drift do not, since the sound goes on.

    Args:
        origin: The timestamp at which the recording begins.
        latest: A timestamp beyond this one is damage.
        longest_gap: A jump beyond this one is a new clock.
    """

    def __init__(
        self, origin: float, *, latest: float = math.inf, longest_gap: float = math.inf
    ) -> None:
        self.origin = origin
        self._latest, self._longest_gap = latest, longest_gap
        self._expected: float | None = None
        self._last_length = 0.0
        self._steady_frames = 0
        self._has_wandered = False

    def gap_before(self, stamp: Stamp, elapsed: float, *, is_due: bool) -> float | None:
        """The seconds of silence that put this audio in its place, after ``elapsed`` seconds.

        ``is_due`` says that audio was left out, so that even the smallest jump is real.
        None means a jump that cannot be believed.
        """
        time, length, step = stamp
        if time is None:
            self._expected = None if self._expected is None else self._expected + length
            return 0.0
        lag = time - self.origin - elapsed
        jump = lag if self._expected is None else time - self._expected
        least = _ROUNDING_SECONDS if is_due else self._least_gap(jump, length)
        self._expected, self._last_length = time + length, length
        if jump < -_RESTART_SECONDS:
            self.origin += lag
            return 0.0
        # A timestamp that is merely late is followed by one that is on time.
        relapse = length - step if step is not None and length - step > _ROUNDING_SECONDS else 0.0
        if min(jump, lag) - relapse <= least:
            return 0.0
        if time > self._latest or jump > self._longest_gap:
            self.origin += lag
            return None
        return lag - relapse

    def resume(self) -> None:
        """Forget the last timestamp, after a seek."""
        self._expected = None

    def _least_gap(self, jump: float, length: float) -> float:
        is_regular = length == self._last_length
        self._has_wandered |= is_regular and -_RESTART_SECONDS < jump < -_ROUNDING_SECONDS
        is_steady = is_regular and self._steady_frames >= _STEADY_FRAMES and not self._has_wandered
        if is_regular and abs(jump) <= _ROUNDING_SECONDS:
            self._steady_frames += 1
        elif not is_steady or jump < LEAST_GAP_SECONDS:
            self._steady_frames = 0
        return LEAST_GAP_SECONDS if is_steady else _JITTER_SECONDS
