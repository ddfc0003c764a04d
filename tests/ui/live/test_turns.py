import numpy as np
import pytest

from fusion_ui.live.turns import Turns


def simulated(costs):
    """On one core: each visitor's period, and the longest wait of a block once all have settled."""
    turns, due, free = Turns(cores=1), [0.0] * len(costs), 0.0
    starts, waits = [[] for _ in costs], []
    while free < 20:
        who = int(np.argmin(due))
        start = max(due[who], free)
        waits.append(start - due[who])
        starts[who].append(start)
        free = start + costs[who]
        due[who] = turns.book(free, costs[who], len(costs))
    return [np.diff(each).mean() for each in starts], max(waits[2 * len(costs) :])


@pytest.mark.parametrize(("count", "period"), [(1, 0.025), (8, 0.16)])
def test_visitors_take_turns_and_no_block_waits(count, period):
    periods, longest_wait = simulated([0.02] * count)
    assert periods == pytest.approx([period] * count, rel=0.02)
    assert longest_wait < 1e-9


def test_costly_settings_slow_mostly_their_own_visitor():
    (costly, *others), _ = simulated([0.2] + [0.02] * 7)
    assert costly >= 0.8
    assert max(others) < 0.25
