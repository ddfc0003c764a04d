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

from fusion_core.runtime.compiling import compiled, inlined, subroutine
from fusion_core.runtime.simd import (
    FLUSH_DENORMALS,
    LANES,
    item,
    load,
    prefetch,
    splat,
    store,
    swap_float_mode,
    transpose8,
)
from fusion_core.runtime.vector_math import inverse_sqrt, maximum
from fusion_core.solver.records import FLOOR, STAYS, STORED, Edges, Floats, Indices, Target
from fusion_core.solver.run_kernel import STRETCH, runs_in_frequency, runs_in_time

_AHEAD = 32 * LANES  # how far along an array is fetched early; the processor alone is too late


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


@subroutine
def _update_block(
    heap: Floats,
    plans: NDArray[np.void],
    edges: Edges,
    target: Target,
    block: int,
    run_decay: Floats,
    seeding: bool,
) -> None:
    """Each plan reads the block's square roots, and adds its share to the next barycenter."""
    goal, roots = target.barycenter + block * target.frames * LANES, target.roots
    by_row = target.scratch
    arriving = by_row + target.scratch_step
    leaving = arriving + target.scratch_step
    _take_roots(heap, goal, roots, target.frames, seeding)
    for plan in plans:
        weight = 0 if seeding else plan.weight
        if plan.freq_band == STAYS:
            own = block * plan.width * LANES
            if plan.runs == STORED:
                _move_in_time(
                    heap, plan, edges, target, block, plan.scale + own, plan.sent, seeding
                )
            else:
                runs_in_time(heap, plan, edges, target, block, run_decay, seeding)
            _rescale(heap, plan, own, plan.width * LANES, plan.sent)
            continue
        if plan.time_band != STAYS:
            _gather(heap, plan, edges, block, by_row, seeding)
            _turn(heap, arriving, by_row, plan.width, plan.width, True)
            for at in range(0, plan.width * LANES, LANES):
                store(heap, leaving + at, splat(0))
            _move_in_time(heap, plan, edges, target, block, arriving, leaving, seeding)
            _turn(heap, leaving, arriving, plan.width, plan.width, False)
            _scatter(heap, plan, edges, block, by_row, arriving)
        elif plan.runs == STORED:
            _turn(heap, roots, by_row, target.frames, target.frames, False)
            _move_in_frequency(heap, plan, edges, block, by_row, seeding)
            _turn(
                heap,
                arriving,
                plan.received + block * plan.width * LANES,
                target.frames,
                target.frames,
                True,
            )
            _add(heap, goal, arriving, target.frames, weight)
        else:
            for first in range(0, target.frames, STRETCH):
                count = min(STRETCH, target.frames - first)
                frames, places = (first, first + count), (by_row, leaving)
                _turn(heap, roots + first * LANES, by_row, count, STRETCH, False)
                runs_in_frequency(heap, plan, edges, block, frames, places, run_decay, seeding)
                _turn(heap, arriving, by_row, count, STRETCH, True)
                _add(heap, goal + first * LANES, arriving, count, weight)
        finished = plan.finished + block
        own, stop = edges.starts[finished] * plan.width, edges.starts[finished + 1] * plan.width
        _rescale(heap, plan, own, stop - own, plan.sent + own)


@subroutine
def _take_roots(heap: Floats, goal: int, roots: int, frames: int, seeding: bool) -> None:
    """Take a block's square roots, and clear it. For seeding, it is only copied."""
    for at in range(0, frames * LANES, LANES):
        prefetch(heap, goal + at + _AHEAD)
        value = load(heap, goal + at)
        if not seeding:
            value = value * inverse_sqrt(value)
            store(heap, goal + at, splat(FLOOR))
        store(heap, roots + at, value)


@subroutine
def _add(heap: Floats, goal: int, received: int, frames: int, weight: float) -> None:
    for at in range(0, frames * LANES, LANES):
        share = load(heap, received + at)
        store(heap, goal + at, load(heap, goal + at) + weight * share)


@inlined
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
    root: int,
    received: int,
    seeding: bool,
) -> None:
    """Rescale the entries into one vector of target points, and add them to both marginals."""
    floor = splat(FLOOR)
    prefetch(heap, received + _AHEAD)
    pull = load(heap, root)
    if not seeding:
        pull = pull * inverse_sqrt(load(heap, received))
    total = floor
    for edge in range(first, stop):
        source = item(sources, edge) * source_step
        prefetch(heap, entry + _AHEAD)
        moved = load(heap, scale + source) * pull
        if not seeding:
            moved *= load(heap, entry) * item(decay, edge)
        moved = maximum(moved, floor)
        store(heap, entry, moved)
        store(heap, sent + source, load(heap, sent + source) + moved)
        total = total + moved
        entry += LANES
    store(heap, received, total)


@subroutine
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
    roots, weight = target.roots, splat(0 if seeding else plan.weight)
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
            roots + at,
            received + at,
            seeding,
        )
        store(heap, goal + at, load(heap, goal + at) + weight * load(heap, received + at))


@subroutine
def _move_in_frequency(
    heap: Floats, plan: np.record, edges: Edges, block: int, roots: int, seeding: bool
) -> None:
    sources, decay = edges.sources, edges.decay
    width, scale, sent = plan.width, plan.scale, plan.sent
    for lane in range(LANES):
        first, stop, entries = _row_entries(plan, edges, block * LANES + lane)
        wanted = roots + lane * width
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


@subroutine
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
                prefetch(heap, entry + _AHEAD)
                share = load(heap, scale + item(sources, edge) * width + at)
                if not seeding:
                    share = maximum(share * load(heap, entry) * splat(item(decay, edge)), floor)
                store(heap, entry, share)
                total = total + share
                entry += LANES
            store(heap, totals + lane * width + at, total)


@subroutine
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


@subroutine
def _row_entries(plan: np.record, edges: Edges, row: int) -> tuple[int, int, int]:
    """A target row's edges, and the place of its entries: ``[frame // 16, edge, 16]``."""
    first, stop = edges.starts[plan.freq_band + row], edges.starts[plan.freq_band + row + 1]
    return first, stop, plan.freq_entries + (first - edges.starts[plan.freq_band]) * plan.width


@subroutine
def _rescale(heap: Floats, plan: np.record, first: int, size: int, sent: int) -> None:
    """Turn finished source marginals, which lie at ``sent``, into the next pass's scales."""
    powers, scales = plan.power + first, plan.scale + first
    for at in range(0, size, LANES):
        prefetch(heap, powers + at + _AHEAD)
        power, total = load(heap, powers + at), maximum(load(heap, sent + at), splat(FLOOR))
        store(heap, scales + at, power * inverse_sqrt(power * total))
        store(heap, sent + at, splat(0.0))


@inlined
def _turn(
    heap: Floats, by_frame: int, by_row: int, frames: int, step: int, from_rows: bool
) -> None:
    """Copy one block from one layout to the other. Its rows lie ``step`` apart."""
    for frame in range(0, frames, 8):
        for lane in range(0, LANES, 8):
            in_frames, in_rows = by_frame + frame * LANES + lane, by_row + lane * step + frame
            if from_rows:
                transpose8(heap, in_rows, step, in_frames, LANES)
            else:
                transpose8(heap, in_frames, LANES, in_rows, step)
