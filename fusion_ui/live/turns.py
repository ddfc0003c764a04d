"""When each live visitor sends their next block.

A block that waited in a queue would be stale when its turn came. So the turns are booked ahead, and
the page sends all that it has heard by then. A longer block costs hardly more than a short one.
"""

from collections import deque
from statistics import median

_LEAST_PERIOD = 0.025  # seconds from one of a visitor's blocks to the next
_REMEMBERED = 9  # blocks
_MOST_SHARES = 2  # that costly settings may take, of an equal share for each visitor


class Turns:
    """The timetable of all live pictures, which together may use so many ``cores``."""

    def __init__(self, cores: float) -> None:
        self._cores = cores
        self._booked_until = 0.0
        self._recent: deque[float] = deque(maxlen=_REMEMBERED)

    def book(self, now: float, cost: float, n_visitors: int) -> float:
        """The next turn of a visitor whose block is done ``now``, and took ``cost`` seconds."""
        self._recent.append(cost)
        began, length = now - cost, median(self._recent) / self._cores
        turn = max(began + max(n_visitors * length, _LEAST_PERIOD), self._booked_until)
        self._booked_until = turn + length
        return max(turn, began + n_visitors * cost / self._cores / _MOST_SHARES)
