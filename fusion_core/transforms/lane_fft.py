"""A complex FFT of eight frames at once, with one frame in each lane of a vector.

SciPy's wheels are built for SSE2, and take several times as long. This is Gentleman and Sande's
decimation in frequency, in place, for sizes whose prime factors are 2, 3 and 5.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core.runtime.compiling import inlined, subroutine
from fusion_core.runtime.simd import item, load8, store

Floats = NDArray[np.float32]
Pair = tuple[Any, Any]  # the real and the imaginary vector of a point

FRAMES = 8
POINT = 2 * FRAMES  # the floats of a point: its real parts, and then its imaginary ones

_SIN_60 = math.sqrt(3) / 2
_COS_72, _SIN_72 = math.cos(2 * math.pi / 5), math.sin(2 * math.pi / 5)
_COS_144, _SIN_144 = math.cos(4 * math.pi / 5), math.sin(4 * math.pi / 5)


class Plan(NamedTuple):
    """What a transform of one size needs.

    Attributes:
        radices: Of the stages, in order.
        twiddles: For stage after stage, ``[butterfly, output but the first, real or imaginary]``.
        places: Where each bin lies afterwards, in floats.
    """

    radices: NDArray[np.int64]
    twiddles: Floats
    places: NDArray[np.int64]


@lru_cache(maxsize=16)
def plan_for(size: int) -> Plan | None:
    """The plan, or None for a size with a prime factor above 5."""
    radices, twiddles, span = [], [np.empty(0, np.complex64)], size
    digits, places = np.arange(size), np.zeros(size, np.int64)
    for radix in (4, 2, 3, 5):
        while span % radix == 0:
            turns = np.outer(np.arange(span // radix), np.arange(1, radix)).ravel() / span
            twiddles.append(np.exp(-2j * np.pi * turns).astype(np.complex64))
            radices.append(radix)
            span //= radix
            digits, digit = np.divmod(digits, radix)
            places += digit * span * POINT
    if span > 1:
        return None
    return Plan(np.array(radices, np.int64), np.concatenate(twiddles).view(np.float32), places)


@subroutine
def transform(points: Floats, plan: Plan) -> None:
    """Replace the points at the start of this array by their transform, at ``plan.places``."""
    size, twiddles = len(plan.places) * POINT, plan.twiddles
    span, first_twiddle = size, 0
    for radix in plan.radices:
        step = span // radix
        if radix == 4:
            _stage_of_4(points, size, step, twiddles, first_twiddle)
        elif radix == 2:
            _stage_of_2(points, size, step, twiddles, first_twiddle)
        elif radix == 3:
            _stage_of_3(points, size, step, twiddles, first_twiddle)
        else:
            _stage_of_5(points, size, step, twiddles, first_twiddle)
        span, first_twiddle = step, first_twiddle + 2 * (radix - 1) * (step // POINT)


@subroutine
def _stage_of_2(points: Floats, size: int, step: int, twiddles: Floats, first: int) -> None:
    for start in range(0, size, 2 * step):
        twiddle = first
        for at in range(start, start + step, POINT):
            total, difference = _sum_and_difference(_get(points, at), _get(points, at + step))
            _put(points, at, total)
            _put_turned(points, at + step, difference, twiddles, twiddle)
            twiddle += 2


@subroutine
def _stage_of_3(points: Floats, size: int, step: int, twiddles: Floats, first: int) -> None:
    for start in range(0, size, 3 * step):
        twiddle = first
        for at in range(start, start + step, POINT):
            own = _get(points, at)
            even, odd = _sum_and_difference(_get(points, at + step), _get(points, at + 2 * step))
            middle = own[0] - 0.5 * even[0], own[1] - 0.5 * even[1]
            one, two = _quarter_turns(middle, (_SIN_60 * odd[0], _SIN_60 * odd[1]))
            _put(points, at, (own[0] + even[0], own[1] + even[1]))
            _put_turned(points, at + step, one, twiddles, twiddle)
            _put_turned(points, at + 2 * step, two, twiddles, twiddle + 2)
            twiddle += 4


@subroutine
def _stage_of_4(points: Floats, size: int, step: int, twiddles: Floats, first: int) -> None:
    for start in range(0, size, 4 * step):
        twiddle = first
        for at in range(start, start + step, POINT):
            even0, odd0 = _sum_and_difference(_get(points, at), _get(points, at + 2 * step))
            even1, odd1 = _sum_and_difference(_get(points, at + step), _get(points, at + 3 * step))
            zero, two = _sum_and_difference(even0, even1)
            one, three = _quarter_turns(odd0, odd1)
            _put(points, at, zero)
            _put_turned(points, at + step, one, twiddles, twiddle)
            _put_turned(points, at + 2 * step, two, twiddles, twiddle + 2)
            _put_turned(points, at + 3 * step, three, twiddles, twiddle + 4)
            twiddle += 6


@subroutine
def _stage_of_5(points: Floats, size: int, step: int, twiddles: Floats, first: int) -> None:
    for start in range(0, size, 5 * step):
        twiddle = first
        for at in range(start, start + step, POINT):
            own = _get(points, at)
            even1, odd1 = _sum_and_difference(_get(points, at + step), _get(points, at + 4 * step))
            even2, odd2 = _sum_and_difference(
                _get(points, at + 2 * step), _get(points, at + 3 * step)
            )
            near, far = _mix(even1, _COS_72, even2, _COS_144), _mix(even1, _COS_144, even2, _COS_72)
            one, four = _quarter_turns(
                (own[0] + near[0], own[1] + near[1]), _mix(odd1, _SIN_72, odd2, _SIN_144)
            )
            two, three = _quarter_turns(
                (own[0] + far[0], own[1] + far[1]), _mix(odd1, _SIN_144, odd2, -_SIN_72)
            )
            _put(points, at, (own[0] + even1[0] + even2[0], own[1] + even1[1] + even2[1]))
            _put_turned(points, at + step, one, twiddles, twiddle)
            _put_turned(points, at + 2 * step, two, twiddles, twiddle + 2)
            _put_turned(points, at + 3 * step, three, twiddles, twiddle + 4)
            _put_turned(points, at + 4 * step, four, twiddles, twiddle + 6)
            twiddle += 8


@inlined
def _get(points: Floats, at: int) -> Pair:
    return load8(points, at), load8(points, at + FRAMES)


@inlined
def _put(points: Floats, at: int, point: Pair) -> None:
    store(points, at, point[0])
    store(points, at + FRAMES, point[1])


@inlined
def _put_turned(points: Floats, at: int, point: Pair, twiddles: Floats, twiddle: int) -> None:
    cosine, sine = item(twiddles, twiddle), item(twiddles, twiddle + 1)
    store(points, at, point[0] * cosine - point[1] * sine)
    store(points, at + FRAMES, point[0] * sine + point[1] * cosine)


@inlined
def _sum_and_difference(a: Pair, b: Pair) -> tuple[Pair, Pair]:
    return (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])


@inlined
def _quarter_turns(a: Pair, b: Pair) -> tuple[Pair, Pair]:
    """a − i·b and a + i·b."""
    return (a[0] + b[1], a[1] - b[0]), (a[0] - b[1], a[1] + b[0])


@inlined
def _mix(a: Pair, of_a: float, b: Pair, of_b: float) -> Pair:
    return a[0] * of_a + b[0] * of_b, a[1] * of_a + b[1] * of_b
