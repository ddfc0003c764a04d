"""The compiled loops for a plan that is held as `runs`, in the layouts of `kernel`.

The five sources are spelt out, so that they stay in registers for the whole run.
"""

import numpy as np

from fusion_core.runtime.compiling import compiled
from fusion_core.runtime.simd import LANES, item, load, maximum, mul_add, splat, sqrt, store
from fusion_core.solver.records import FLOOR, Edges, Floats, Target
from fusion_core.solver.runs import SOURCES


@compiled
def runs_in_time(
    heap: Floats,
    plan: np.record,
    edges: Edges,
    target: Target,
    block: int,
    decay: Floats,
    seeding: bool,
) -> None:
    """Update one block's moves in time."""
    state = plan.time_entries + block * plan.run_vectors * LANES
    sources, points = block * plan.width * LANES, block * target.frames * LANES
    places = (
        plan.scale + sources,
        plan.sent + sources,
        target.barycenter + points,
        plan.received + points,
    )
    own_decay = decay[plan.run_decay :]
    for run in edges.runs[edges.starts[plan.runs] : edges.starts[plan.runs + 1]]:
        state = _move_run(heap, run, own_decay, state, places, 0, LANES, seeding)


@compiled
def runs_in_frequency(
    heap: Floats, plan: np.record, edges: Edges, block: int, goal: int, decay: Floats, seeding: bool
) -> None:
    """Update the moves in frequency into one block, whose barycenter lies by row at ``goal``."""
    width, first_run = plan.width, edges.starts[plan.runs]
    places = plan.scale, plan.sent, goal - block * LANES * width, plan.received
    own_decay = decay[plan.run_decay :]
    for index in range(edges.starts[plan.runs + block], edges.starts[plan.runs + block + 1]):
        run = edges.runs[index]
        state = plan.freq_entries + (SOURCES * (index - first_run) + run.first) * width
        for frame in range(0, width, LANES):
            state = _move_run(heap, run, own_decay, state, places, frame, width, seeding)


@compiled(inline="always")
def _move_run(
    heap: Floats,
    run: np.record,
    decay: Floats,
    state: int,
    places: tuple[int, int, int, int],
    offset: int,
    step: int,
    seeding: bool,
) -> int:
    """Rescale the run's U and V, which lie at ``state``, and add the plan to both marginals.

    ``places`` are those of the scales, what is sent, the barycenter and what is received. In each,
    point k lies at ``offset + k * step``. Returns where the next state lies.
    """
    scale, sent = places[0] + offset, places[1] + offset
    goal, received = places[2] + offset, places[3] + offset
    floor, sources = splat(FLOOR), run.sources
    at0, at1, at2 = item(sources, 0) * step, item(sources, 1) * step, item(sources, 2) * step
    at3, at4 = item(sources, 3) * step, item(sources, 4) * step
    u0 = u1 = u2 = u3 = u4 = largest = splat(1.0)
    if not seeding:
        u0 = load(heap, state) * load(heap, scale + at0)
        u1 = load(heap, state + LANES) * load(heap, scale + at1)
        u2 = load(heap, state + 2 * LANES) * load(heap, scale + at2)
        u3 = load(heap, state + 3 * LANES) * load(heap, scale + at3)
        u4 = load(heap, state + 4 * LANES) * load(heap, scale + at4)
        largest = maximum(maximum(maximum(u0, u1), maximum(u2, u3)), u4)
        inverse = splat(1.0) / largest
        u0, u1 = maximum(u0 * inverse, floor), maximum(u1 * inverse, floor)
        u2, u3 = maximum(u2 * inverse, floor), maximum(u3 * inverse, floor)
        u4 = maximum(u4 * inverse, floor)
    for u in (u0, u1, u2, u3, u4):
        store(heap, state, u)
        state += LANES

    sum0 = sum1 = sum2 = sum3 = sum4 = splat(0.0)
    for target in range(run.first, run.stop):
        v = load(heap, goal + target * step)
        if not seeding:
            pull = sqrt(v / load(heap, received + target * step))
            v = maximum(load(heap, state) * largest * pull, floor)
        store(heap, state, v)
        state += LANES
        at = target * SOURCES
        k0, k1, k2 = splat(item(decay, at)), splat(item(decay, at + 1)), splat(item(decay, at + 2))
        k3, k4 = splat(item(decay, at + 3)), splat(item(decay, at + 4))
        total = mul_add(u0, k0, mul_add(u1, k1, mul_add(u2, k2, mul_add(u3, k3, u4 * k4))))
        store(heap, received + target * step, mul_add(v, total, floor))
        sum0, sum1, sum2 = mul_add(v, k0, sum0), mul_add(v, k1, sum1), mul_add(v, k2, sum2)
        sum3, sum4 = mul_add(v, k3, sum3), mul_add(v, k4, sum4)

    store(heap, sent + at0, mul_add(u0, sum0, load(heap, sent + at0)))
    store(heap, sent + at1, mul_add(u1, sum1, load(heap, sent + at1)))
    store(heap, sent + at2, mul_add(u2, sum2, load(heap, sent + at2)))
    store(heap, sent + at3, mul_add(u3, sum3, load(heap, sent + at3)))
    store(heap, sent + at4, mul_add(u4, sum4, load(heap, sent + at4)))
    return state
