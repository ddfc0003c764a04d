"""The compiled loops for a plan that is held as `runs`, in the layouts of `kernel`.

The five sources are spelt out, so that their sums stay in registers for a run. In place of V, a
target keeps V / sqrt(what it received), which the barycenter's square root turns into the next V.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.runtime.compiling import inlined, subroutine
from fusion_core.runtime.simd import LANES, REGISTER_LANES, item, prefetch, store
from fusion_core.runtime.simd import load_register as load
from fusion_core.runtime.simd import splat_register as splat
from fusion_core.runtime.vector_math import maximum, minimum, sqrt
from fusion_core.solver.records import FLOOR, Edges, Floats, Target
from fusion_core.solver.runs import SOURCES

STRETCH = 64  # the frames that runs in frequency take at a time, to stay in the nearest cache

# A run's largest U may be out of a target's reach. These keep the target's V finite even so, and
# what the floor adds to it below the quietest power.
_LEAST_U = 1e-36
_LARGEST_V = 1e22
_RUNS_AT_A_TIME = 16  # so that their state stays in the nearest cache; and it fits any scratch


@subroutine
def runs_in_time(
    heap: Floats,
    plan: np.record,
    edges: Edges,
    target: Target,
    block: int,
    decay: Floats,
    seeding: bool,
) -> None:
    """Update one block's moves in time, and add the plan's share to its barycenter."""
    state = plan.time_entries + block * plan.run_vectors * LANES
    scale, sent = plan.scale + block * plan.width * LANES, plan.sent
    goal, weight = target.barycenter + block * target.frames * LANES, 0 if seeding else plan.weight
    own_decay, stop = decay[plan.run_decay :], edges.starts[plan.runs + 1]
    for first in range(edges.starts[plan.runs], stop, _RUNS_AT_A_TIME):
        runs = edges.runs[first : min(first + _RUNS_AT_A_TIME, stop)]
        _rescale_runs(heap, runs, state, scale, LANES, LANES, target.scratch, seeding)
        places = sent, target.roots, goal, target.scratch
        state = _move_runs(
            heap, runs, own_decay, state, places, (LANES, LANES), LANES, weight, True
        )


@subroutine
def runs_in_frequency(
    heap: Floats,
    plan: np.record,
    edges: Edges,
    block: int,
    frames: tuple[int, int],
    scratch: tuple[int, int],
    decay: Floats,
    seeding: bool,
) -> None:
    """Update the moves in frequency into these frames of one block.

    The barycenter's roots lie in the first ``scratch``, in rows of `STRETCH`, and are replaced by
    what the points receive.
    """
    width, count = plan.width, frames[1] - frames[0]
    first, stop = edges.starts[plan.runs + block], edges.starts[plan.runs + block + 1]
    vectors_before = SOURCES * (first - edges.starts[plan.runs]) + block * LANES
    state = plan.freq_entries + vectors_before * width
    state += (SOURCES * (stop - first) + LANES) * frames[0]
    runs, row_0 = edges.runs[first:stop], scratch[0] - block * LANES * STRETCH
    _rescale_runs(heap, runs, state, plan.scale + frames[0], width, count, scratch[1], seeding)
    places = plan.sent + frames[0], row_0, row_0, scratch[1]
    _move_runs(
        heap, runs, decay[plan.run_decay :], state, places, (width, STRETCH), count, 1, False
    )


@inlined
def _rescale_runs(
    heap: Floats,
    runs: NDArray[np.void],
    state: int,
    scale: int,
    step: int,
    count: int,
    factors: int,
    seeding: bool,
) -> None:
    """Multiply each U by its source's scale, and divide the runs' largest out into ``factors``.

    This is a loop of its own, or `_move_runs` would wait for each division.
    """
    for run in runs:
        at0, at1, at2, at3, at4 = _sources(run, scale, step)
        size = (SOURCES + run.stop - run.first) * REGISTER_LANES
        for lane in range(0, count, REGISTER_LANES):
            if seeding:
                for at in range(0, size, REGISTER_LANES):
                    store(heap, state + at, splat(1))
                store(heap, factors, splat(1))
            else:
                u0, u1, u2, u3, u4 = _load_five(heap, state)
                u0, u1 = u0 * load(heap, at0 + lane), u1 * load(heap, at1 + lane)
                u2, u3 = u2 * load(heap, at2 + lane), u3 * load(heap, at3 + lane)
                u4 = u4 * load(heap, at4 + lane)
                largest = maximum(maximum(maximum(u0, u1), maximum(u2, u3)), u4)
                inverse = 1 / largest
                store(heap, factors, largest)
                store(heap, state, maximum(u0 * inverse, _LEAST_U))
                store(heap, state + REGISTER_LANES, maximum(u1 * inverse, _LEAST_U))
                store(heap, state + 2 * REGISTER_LANES, maximum(u2 * inverse, _LEAST_U))
                store(heap, state + 3 * REGISTER_LANES, maximum(u3 * inverse, _LEAST_U))
                store(heap, state + 4 * REGISTER_LANES, maximum(u4 * inverse, _LEAST_U))
            state, factors = state + size, factors + REGISTER_LANES


@inlined
def _move_runs(
    heap: Floats,
    runs: NDArray[np.void],
    decay: Floats,
    state: int,
    places: tuple[int, int, int, int],
    steps: tuple[int, int],
    count: int,
    weight: float,
    adds: bool,
) -> int:
    """Rescale the runs' V, and take both marginals. Returns where the next state lies.

    ``places`` are those of what is sent, the roots, what is received, and the runs' factors. A
    point has ``count`` lanes, and ``steps`` lie between sources and between targets. What a target
    receives is written, or if ``adds`` is added, times ``weight``.
    """
    (sent, roots, received, factors), (step, target_step) = places, steps
    # This loop is busy with arithmetic, so it has time to fetch the state that comes after its own.
    ahead = state + (SOURCES * len(runs) + runs[-1].stop - runs[0].first) * count
    for run in runs:
        at0, at1, at2, at3, at4 = _sources(run, sent, step)
        first, stop = np.intp(run.first), np.intp(run.stop)
        for lane in range(0, count, REGISTER_LANES):
            own, factor = state, factors
            state, factors = state + SOURCES * REGISTER_LANES, factors + REGISTER_LANES
            sum0 = sum1 = sum2 = sum3 = sum4 = splat(0)
            at, costs = first * target_step + lane, first * SOURCES
            while costs != stop * SOURCES:
                v = load(heap, state) * load(heap, roots + at) * load(heap, factor) + FLOOR
                v = minimum(v, _LARGEST_V)
                k = item(decay, costs)
                sum0, total = sum0 + v * k, load(heap, own) * k
                k = item(decay, costs + 1)
                sum1, total = sum1 + v * k, load(heap, own + REGISTER_LANES) * k + total
                k = item(decay, costs + 2)
                sum2, total = sum2 + v * k, load(heap, own + 2 * REGISTER_LANES) * k + total
                k = item(decay, costs + 3)
                sum3, total = sum3 + v * k, load(heap, own + 3 * REGISTER_LANES) * k + total
                k = item(decay, costs + 4)
                sum4, total = sum4 + v * k, load(heap, own + 4 * REGISTER_LANES) * k + total
                total = v * total + FLOOR
                store(heap, state, v / sqrt(total))
                if adds:
                    total = load(heap, received + at) + weight * total
                store(heap, received + at, total)
                for line in range(0, 2 * REGISTER_LANES, LANES):
                    prefetch(heap, ahead + line)
                at, costs = at + target_step, costs + SOURCES
                state, ahead = state + REGISTER_LANES, ahead + 2 * REGISTER_LANES
            u0, u1, u2, u3, u4 = _load_five(heap, own)
            store(heap, at0 + lane, load(heap, at0 + lane) + u0 * sum0)
            store(heap, at1 + lane, load(heap, at1 + lane) + u1 * sum1)
            store(heap, at2 + lane, load(heap, at2 + lane) + u2 * sum2)
            store(heap, at3 + lane, load(heap, at3 + lane) + u3 * sum3)
            store(heap, at4 + lane, load(heap, at4 + lane) + u4 * sum4)
    return state


@inlined
def _sources(run: np.record, first: int, step: int) -> tuple[int, ...]:
    """The places of a run's sources."""
    own = run.sources
    return (
        first + item(own, 0) * step,
        first + item(own, 1) * step,
        first + item(own, 2) * step,
        first + item(own, 3) * step,
        first + item(own, 4) * step,
    )


@inlined
def _load_five(heap: Floats, at: int) -> tuple[Any, ...]:
    return (
        load(heap, at),
        load(heap, at + REGISTER_LANES),
        load(heap, at + 2 * REGISTER_LANES),
        load(heap, at + 3 * REGISTER_LANES),
        load(heap, at + 4 * REGISTER_LANES),
    )
