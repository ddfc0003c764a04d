"""Vectors of float32 for numba. `vector_math` has their functions.

They take ``+``, ``-``, ``*`` and ``/``, with each other and with numbers. A product and a sum
become one step where the processor has one.

LLVM lowers them to whatever the processor has, so a kernel's speed does not hang on the
auto-vectoriser. `LANES` floats are a cache line, which suits simple loops. A loop that keeps many
values alive takes `REGISTER_LANES`, or they would not fit in the registers. Nothing here checks
bounds.
"""

import operator
import platform
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

_INT = ir.IntType(32)
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
FLUSH_DENORMALS = 0x8040  # the flush-to-zero and denormals-are-zero bits of MXCSR


def _compiles_for_avx512() -> bool:
    if not (_IS_X86 and config.ENABLE_AVX):
        return False
    features = config.CPU_FEATURES
    return "+avx512f" in (
        binding.get_host_cpu_features().flatten() if features is None else features
    )


LANES = 16
# AVX2 has 16 registers of 8 floats. NEON has 32 of 4, which hold as much in pairs.
REGISTER_LANES = 16 if _compiles_for_avx512() else 8


class VectorType(types.Type):
    """The numba type of so many floats."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(name=f"float32x{lanes}")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.FloatType(), kind.lanes))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(array.data, [args[1]])


def _shuffle(builder: Any, left: Any, right: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.Constant(ir.VectorType(_INT, len(picks)), picks))


def _broadcast(builder: Any, value: Any, lanes: int) -> Any:
    empty = ir.Constant(ir.VectorType(ir.FloatType(), lanes), None)
    first = builder.insert_element(empty, value, _INT(0))
    return _shuffle(builder, first, first, [0] * lanes)


def as_vectors(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """For an intrinsic: its arguments, with each number as a vector like the result."""
    lanes = signature.return_type.lanes
    return [
        value
        if isinstance(kind, VectorType)
        else _broadcast(builder, context.cast(builder, value, kind, types.float32), lanes)
        for value, kind in zip(args, signature.args, strict=True)
    ]


def aligned(size: int) -> NDArray[np.float32]:
    """Room for so many floats that starts on a cache line, so that no vector straddles two."""
    memory = np.empty(size + LANES, np.float32)
    return memory[-memory.ctypes.data % 64 // 4 :][:size]


@intrinsic
def item(_: Any, array: Any, index: Any) -> Any:
    """``array[index]`` without numba's test for a negative index."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args))

    return array.dtype(array, types.intp), emit


def _loader(lanes: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, index: Any) -> Any:
        """The vector that starts at ``array[index]``."""

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pointer = context.get_value_type(signature.return_type).as_pointer()
            address = _address(context, builder, signature, args)
            return builder.load(builder.bitcast(address, pointer), align=4)

        return VectorType(lanes)(array, types.intp), emit

    return load


def _splatter(lanes: int) -> Any:
    @intrinsic
    def splat(_: Any, value: Any) -> Any:
        """One number in every lane."""

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _broadcast(builder, args[0], lanes)

        return VectorType(lanes)(types.float32), emit

    return splat


load, load_register, load8, load4 = map(_loader, (LANES, REGISTER_LANES, 8, 4))
splat, splat_register, splat8 = map(_splatter, (LANES, REGISTER_LANES, 8))


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write a vector from ``array[index]`` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        builder.store(args[2], builder.bitcast(address, args[2].type.as_pointer()), align=4)

    return types.void(array, types.intp, value), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for the cache line of ``array[index]``, which may lie beyond the array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])  # to read, soon, as data

    return types.void(array, types.intp), emit


@intrinsic
def transpose8(_: Any, array: Any, source: Any, source_step: Any, to: Any, to_step: Any) -> Any:
    """Copy the 8×8 square at ``source``, transposed, to ``to``. Steps are the rows' distances."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        row_pointer = ir.VectorType(ir.FloatType(), 8).as_pointer()

        def row(start: Any, step: Any, index: int) -> Any:
            offset = builder.add(start, builder.mul(step, step.type(index)))
            return builder.bitcast(builder.gep(data, [offset]), row_pointer)

        rows = [builder.load(row(args[1], args[2], index), align=4) for index in range(8)]
        # Each round is one instruction a row on AVX: unpack floats, unpack pairs, swap halves.
        for distance, low, high in (
            (1, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
            (2, [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]),
            (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
        ):
            for first in (index for index in range(8) if not index & distance):
                pair = rows[first], rows[first + distance]
                rows[first] = _shuffle(builder, *pair, low)
                rows[first + distance] = _shuffle(builder, *pair, high)
        for value, column in zip(rows, (0, 2, 1, 3, 4, 6, 5, 7), strict=True):
            builder.store(value, row(args[3], args[4], column), align=4)

    return types.void(array, *[types.intp] * 4), emit


@intrinsic
def swap_float_mode(_: Any, keep: Any, add: Any) -> Any:
    """Set x86's MXCSR to ``old & keep | add`` and return the old value.

    Elsewhere it does nothing: denormals are slow on x86 only.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not _IS_X86:
            return _INT(0)
        slot = cgutils.alloca_once(builder, _INT)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])

        def call(name: str) -> None:
            function = cgutils.get_or_insert_function(builder.module, kind, name)
            builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])

        call("llvm.x86.sse.stmxcsr")
        old = builder.load(slot)
        builder.store(builder.or_(builder.and_(old, args[0]), args[1]), slot)
        call("llvm.x86.sse.ldmxcsr")
        return old

    return types.int32(types.int32, types.int32), emit


def _result_type(left: Any, right: Any) -> VectorType | None:
    for vector, other in ((left, right), (right, left)):
        is_number = isinstance(other, types.Float | types.Integer)
        if isinstance(vector, VectorType) and (is_number or other == vector):
            return vector
    return None


def _define_operator(instruction: str, *symbols: Any) -> None:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        operands = as_vectors(context, builder, signature, args)
        return getattr(builder, instruction)(*operands, flags=("contract",))

    for symbol in symbols:
        type_callable(symbol)(lambda _: _result_type)
        lower_builtin(symbol, VectorType, VectorType)(emit)
        lower_builtin(symbol, VectorType, types.Number)(emit)
        lower_builtin(symbol, types.Number, VectorType)(emit)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv, operator.itruediv)
