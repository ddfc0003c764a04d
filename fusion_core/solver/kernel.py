"""Algorithm 1 on banded plans: the compiled loops. `banded` lays out their memory.

Everything lives in one float32 ``heap``, and a `PLAN` record holds one input's offsets into it.
The target is cut into blocks of 16 frequencies. Energy moves along one axis while the vector
lanes lie along the other, so there are two layouts:

- by frame, ``[block, frame, 16 frequencies]``, for moves in time and for the barycenter;
- by row, ``[frequency, frame]``, for moves in frequency.

A plan that moves along both axes is exactly the product of two 1-D bands: the share of each source
frequency in a (target frequency, source frame) point, and a plan in time from those points.
A plan that moves along one axis is held as `runs` where it can be.
"""

import numpy as np
from numpy.typing import NDArray

from fusion_core.runtime.compiling import compiled
from fusion_core.runtime.simd import (
    FLUSH_DENORMALS,
    LANES,
    item,
    load,
    maximum,
    splat,
    sqrt,
    store,
    swap_float_mode,
    transpose8,
)
from fusion_core.solver.records import FLOOR, STAYS, STORED, Edges, Floats, Indices, Target
from fusion_core.solver.run_kernel import runs_in_frequency, runs_in_time


@compiled
def advance(
    heap: Floats,
    plans: NDArray[np.void],
    edges: Edges,
    target: Target,
    first_pass: int,
    run_decay: Floats,
    lag: int,
) -> None:
    """Run some passes. Pass 0 seeds the plans from the barycenter, pass k is iteration k.

    ``run_decay`` has a row for each pass: exp(-k · cost / 2η) for every cost of the plans' runs.
    The passes climb the frequency axis together, each ``lag`` blocks behind the one before, so
    a block is still in cache when the next pass needs it.
    """
    passes = len(run_decay)
    float_mode = swap_float_mode(-1, FLUSH_DENORMALS)
    for front in range(target.blocks + (passes - 1) * lag):
        for step in range(passes):
            block = front - step * lag
            if 0 <= block < target.blocks:
                seeding = first_pass + step == 0
                _update_block(heap, plans, edges, target, block, run_decay[step], seeding)
    swap_float_mode(0, float_mode)


@compiled
def _update_block(
    heap: Floats,
    plans: NDArray[np.void],
    edges: Edges,
    target: Target,
    block: int,
    run_decay: Floats,
    seeding: bool,
) -> None:
    size = target.frames * LANES
    goal = target.barycenter + block * size
    by_row = target.scratch
    arriving = by_row + target.scratch_step
    leaving = arriving + target.scratch_step
    for plan in plans:
        if plan.freq_band == STAYS:
            source_size = plan.width * LANES
            own = block * source_size
            if plan.runs == STORED:
                scale, sent = plan.scale + own, plan.sent + own
                _move_in_time(heap, plan, edges, target, block, scale, sent, seeding)
            else:
                runs_in_time(heap, plan, edges, target, block, run_decay, seeding)
            _rescale(heap, plan, own, own + source_size)
            continue
        if plan.time_band == STAYS:
            _turn(heap, goal, by_row, target.frames, False)
            if plan.runs == STORED:
                _move_in_frequency(heap, plan, edges, block, by_row, seeding)
            else:
                runs_in_frequency(heap, plan, edges, block, by_row, run_decay, seeding)
        else:
            _gather(heap, plan, edges, block, by_row, seeding)
            _turn(heap, arriving, by_row, plan.width, True)
            heap[leaving : leaving + plan.width * LANES] = 0
            _move_in_time(heap, plan, edges, target, block, arriving, leaving, seeding)
            _turn(heap, leaving, arriving, plan.width, False)
            _scatter(heap, plan, edges, block, by_row, arriving)
        finished = plan.finished + block
        first, stop = edges.starts[finished], edges.starts[finished + 1]
        _rescale(heap, plan, first * plan.width, stop * plan.width)
    if seeding:
        return
    for index, plan in enumerate(plans):
        received = plan.received + block * size
        if plan.time_band == STAYS:
            _turn(heap, arriving, received, target.frames, True)
            received = arriving
        weight = splat(plan.weight)
        for at in range(0, size, LANES):
            share = load(heap, received + at) * weight
            store(heap, goal + at, share + load(heap, goal + at) if index else share)


@compiled(inline="always")
def _move(
    heap: Floats,
    sources: Indices,
    decay: Floats,
    first: int,
    stop: int,
    entry: int,
    scale: int,
    sent: int,
    source_step: int,
    goal: int,
    received: int,
    seeding: bool,
) -> None:
    """Rescale the entries into one vector of target points, and add them to both marginals."""
    floor = splat(FLOOR)
    wanted = load(heap, goal)
    pull = wanted if seeding else sqrt(wanted / load(heap, received))
    total = floor
    for edge in range(first, stop):
        source = item(sources, edge) * source_step
        moved = load(heap, scale + source) * pull
        if not seeding:
            moved = moved * (load(heap, entry) * splat(item(decay, edge)))
        moved = maximum(moved, floor)
        store(heap, entry, moved)
        store(heap, sent + source, load(heap, sent + source) + moved)
        total = total + moved
        entry += LANES
    store(heap, received, total)


@compiled
def _move_in_time(
    heap: Floats,
    plan: np.record,
    edges: Edges,
    target: Target,
    block: int,
    scale: int,
    sent: int,
    seeding: bool,
) -> None:
    starts, sources, decay, _ = edges
    band = plan.time_band
    n_edges = starts[band + target.frames] - starts[band]
    entries = plan.time_entries + (block * n_edges - starts[band]) * LANES
    goal = target.barycenter + block * target.frames * LANES
    received = plan.received + block * target.frames * LANES
    for frame in range(target.frames):
        first, stop = item(starts, band + frame), item(starts, band + frame + 1)
        at = frame * LANES
        _move(
            heap,
            sources,
            decay,
            first,
            stop,
            entries + first * LANES,
            scale,
            sent,
            LANES,
            goal + at,
            received + at,
            seeding,
        )


@compiled
def _move_in_frequency(
    heap: Floats, plan: np.record, edges: Edges, block: int, goal: int, seeding: bool
) -> None:
    sources, decay = edges.sources, edges.decay
    width, scale, sent = plan.width, plan.scale, plan.sent
    for lane in range(LANES):
        first, stop, entries = _row_entries(plan, edges, block * LANES + lane)
        wanted = goal + lane * width
        received = plan.received + (block * LANES + lane) * width
        for at in range(0, width, LANES):
            _move(
                heap,
                sources,
                decay,
                first,
                stop,
                entries + at * (stop - first),
                scale + at,
                sent + at,
                width,
                wanted + at,
                received + at,
                seeding,
            )


@compiled
def _gather(
    heap: Floats, plan: np.record, edges: Edges, block: int, totals: int, seeding: bool
) -> None:
    """Rescale the source frequencies' shares. Their sum is the scale for the move in time."""
    sources, decay = edges.sources, edges.decay
    width, scale = plan.width, plan.scale
    floor = splat(FLOOR)
    for lane in range(LANES):
        first, stop, entry = _row_entries(plan, edges, block * LANES + lane)
        for at in range(0, width, LANES):
            total = floor
            for edge in range(first, stop):
                share = load(heap, scale + item(sources, edge) * width + at)
                if not seeding:
                    share = maximum(share * load(heap, entry) * splat(item(decay, edge)), floor)
                store(heap, entry, share)
                total = total + share
                entry += LANES
            store(heap, totals + lane * width + at, total)


@compiled
def _scatter(
    heap: Floats, plan: np.record, edges: Edges, block: int, totals: int, masses: int
) -> None:
    """Make the shares sum to 1 again, and charge each source its share of what left."""
    sources, width, sent = edges.sources, plan.width, plan.sent
    for lane in range(LANES):
        first, stop, entry = _row_entries(plan, edges, block * LANES + lane)
        for at in range(0, width, LANES):
            inverse = splat(1.0) / load(heap, totals + lane * width + at)
            mass = load(heap, masses + lane * width + at)
            for edge in range(first, stop):
                share = load(heap, entry) * inverse
                store(heap, entry, share)
                source = sent + item(sources, edge) * width + at
                store(heap, source, load(heap, source) + share * mass)
                entry += LANES


@compiled
def _row_entries(plan: np.record, edges: Edges, row: int) -> tuple[int, int, int]:
    """A target row's edges, and the place of its entries: ``[frame // 16, edge, 16]``."""
    first, stop = edges.starts[plan.freq_band + row], edges.starts[plan.freq_band + row + 1]
    return first, stop, plan.freq_entries + (first - edges.starts[plan.freq_band]) * plan.width


@compiled
def _rescale(heap: Floats, plan: np.record, first: int, stop: int) -> None:
    """Turn finished source marginals into the next pass's scales."""
    power, scale, sent = plan.power, plan.scale, plan.sent
    for at in range(first, stop, LANES):
        total = maximum(load(heap, sent + at), splat(FLOOR))
        store(heap, scale + at, sqrt(load(heap, power + at) / total))
        store(heap, sent + at, splat(0.0))


@compiled
def _turn(heap: Floats, by_frame: int, by_row: int, frames: int, from_rows: bool) -> None:
    """Copy one block from one layout to the other."""
    for frame in range(0, frames, 8):
        for lane in range(0, LANES, 8):
            in_frames, in_rows = by_frame + frame * LANES + lane, by_row + lane * frames + frame
            if from_rows:
                transpose8(heap, in_rows, frames, in_frames, LANES)
            else:
                transpose8(heap, in_frames, LANES, in_rows, frames)
