"""The best path through the candidate pitches, with a state for no pitch (Viterbi's algorithm)."""

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled

UNVOICED = -1

_REACH = 6  # candidates that a glide may cross in a frame: 20 octaves a scaled second
_STEP_COST = 0.5  # for each of them
_JUMP_COST = 12.0  # of any longer move, as to a new note
_SWITCH_COST = 9.0  # of starting or ending a voiced stretch


@compiled
def best_path(gains: Power) -> NDArray[np.int64]:
    """Each frame's candidate or `UNVOICED`, from ``[frame, candidate]`` gains over no pitch."""
    n_frames, count = gains.shape
    # The unvoiced state is the last, so that its index can be -1.
    came_from = np.empty((n_frames, count + 1), np.int16)
    before, now = np.full(count + 1, -_SWITCH_COST), np.zeros(count + 1)
    before[UNVOICED] = 0
    for frame in range(n_frames):
        leader = int(np.argmax(before[:count]))
        far, far_source = before[leader] - _JUMP_COST, leader
        if before[UNVOICED] - _SWITCH_COST > far:
            far, far_source = before[UNVOICED] - _SWITCH_COST, UNVOICED
        for state in range(count):
            best, source = far, far_source
            for near in range(max(state - _REACH, 0), min(state + _REACH + 1, count)):
                total = before[near] - _STEP_COST * abs(state - near)
                if total > best:
                    best, source = total, near
            now[state], came_from[frame, state] = best + gains[frame, state], source
        ends = before[leader] - _SWITCH_COST > before[UNVOICED]
        now[UNVOICED] = before[leader] - _SWITCH_COST if ends else before[UNVOICED]
        came_from[frame, UNVOICED] = leader if ends else UNVOICED
        before, now = now, before
    path, last = np.empty(n_frames, np.int64), int(np.argmax(before))
    state = UNVOICED if last == count else last
    for frame in range(n_frames - 1, -1, -1):
        path[frame] = state
        state = came_from[frame, state]
    return path
