"""Functions of the vectors of `simd`, lane by lane. A bound may be a vector or a number."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from fusion_core.runtime.simd import as_vectors


def _call(builder: Any, name: str, args: Any, **options: Any) -> Any:
    """One of LLVM's own functions."""
    kind = args[0].type
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(kind, [kind] * len(args)), f"llvm.{name}.v{kind.count}f32"
    )
    return builder.call(function, args, **options)


def _calling(name: str) -> Any:
    return lambda context, builder, signature, args: _call(builder, name, args)


def _choose(builder: Any, comparison: str, left: Any, right: Any) -> Any:
    """``left`` where the comparison holds, and otherwise ``right``, so also for a NaN."""
    return builder.select(builder.fcmp_ordered(comparison, left, right), left, right)


@intrinsic
def absolute(_: Any, value: Any) -> Any:
    """Each lane without its sign."""
    return value(value), _calling("fabs")


@intrinsic
def floor(_: Any, value: Any) -> Any:
    """Each lane, rounded down."""
    return value(value), _calling("floor")


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    """The square root of each lane."""
    return value(value), _calling("sqrt")


@intrinsic
def inverse_sqrt(_: Any, value: Any) -> Any:
    """``1 / sqrt(value)``, for finite values above 0. The last bits depend on the processor."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # These flags let LLVM refine the processor's estimate, which is quicker than dividing.
        root = _call(builder, "sqrt", args, fastmath=("fast",))
        return builder.fdiv(ir.Constant(root.type, [1.0] * value.lanes), root, flags=("fast",))

    return value(value), emit


@intrinsic
def maximum(_: Any, value: Any, least: Any) -> Any:
    """The larger of the two. A NaN in ``value`` becomes ``least``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _choose(builder, ">", *as_vectors(context, builder, signature, args))

    return value(value, least), emit


@intrinsic
def minimum(_: Any, value: Any, most: Any) -> Any:
    """The smaller of the two. A NaN in ``value`` becomes ``most``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _choose(builder, "<", *as_vectors(context, builder, signature, args))

    return value(value, most), emit


@intrinsic
def clip(_: Any, value: Any, least: Any, most: Any) -> Any:
    """Each lane, brought within these bounds. A NaN becomes ``least``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, low, high = as_vectors(context, builder, signature, args)
        return _choose(builder, "<", _choose(builder, ">", lanes, low), high)

    return value(value, least, most), emit


@intrinsic
def unless_below(_: Any, value: Any, least: Any) -> Any:
    """Each lane, or 0 if it is below ``least``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, low = as_vectors(context, builder, signature, args)
        is_below = builder.fcmp_ordered("<", lanes, low)
        return builder.select(is_below, ir.Constant(lanes.type, None), lanes)

    return value(value, least), emit
