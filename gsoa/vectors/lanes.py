"""Explicit vectors for numba: 8 doubles or 16 singles that behave like one number.

The loop over tracers is only a few vectors long. Left to the compiler, much of it goes on
overlap checks and scalar remainders. With this type a kernel reads like scalar code, and LLVM
maps each operation onto whatever vector registers the processor has.

Indices are tuples whose last entry is the first lane. Nothing is bounds-checked: arrays are
padded to whole vectors (`gsoa.base.arrays.padded`).
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.extending import intrinsic, models, register_model, type_callable

from gsoa.base.arrays import VECTOR_BYTES

Vec = Any  # in annotations: a vector inside a kernel
INT32 = ir.IntType(32)


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int | None = None) -> None:
        self.dtype = dtype
        self.count = count or VECTOR_BYTES * 8 // dtype.bitwidth
        super().__init__(f"Lanes({dtype} x {self.count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(INT32, len(picks)), picks)
    )


def _as_lanes(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    """Return a vector as it is, and repeat a number in every lane."""
    if isinstance(given, Lanes):
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    number = context.cast(builder, value, given, lanes.dtype)
    return shuffle(
        builder, builder.insert_element(empty, number, INT32(0)), empty, [0] * lanes.count
    )


def _element_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of `array[index]`, for the first two arguments."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    parts = cgutils.unpack_tuple(builder, arguments[1])
    index = [context.cast(builder, part, kind, types.intp) for part, kind in zip(parts, index_type)]
    return cgutils.get_item_pointer(context, builder, array_type, array, index)


def _vector_pointer(builder: Any, pointer: Any, count: int) -> Any:
    return builder.bitcast(pointer, ir.VectorType(pointer.type.pointee, count).as_pointer())


def _define_operator(operations: tuple[Any, ...], emit: Callable[..., Any], compares: bool) -> None:
    def result_type(left: Any, right: Any) -> Lanes | None:
        lanes, other = (left, right) if isinstance(left, Lanes) else (right, left)
        if not isinstance(lanes, Lanes) or not (other == lanes or isinstance(other, types.Number)):
            return None
        return Lanes(types.boolean, lanes.count) if compares else lanes

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = next(kind for kind in signature.args if isinstance(kind, Lanes))
        operands = zip(arguments, signature.args)
        return emit(builder, *(_as_lanes(context, builder, *pair, lanes) for pair in operands))

    def typer(left, right):  # type: ignore[no-untyped-def]  # numba rejects annotations here
        return result_type(left, right)

    for operation in operations:
        type_callable(operation)(lambda context: typer)
        for operands in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
            lower_builtin(operation, *operands)(lower)


def minimum(left: Vec, right: Vec) -> Vec:
    """The smaller in each lane; `right` if either is NaN."""
    return min(right, left)


def maximum(left: Vec, right: Vec) -> Vec:
    """The larger in each lane; `right` if either is NaN."""
    return max(right, left)


def _define_operators() -> None:
    # "contract" allows fused multiply-adds. It neither reorders sums nor hides a NaN.
    arithmetic = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
    for name, code in arithmetic.items():
        _define_operator(
            (getattr(operator, name), getattr(operator, f"i{name}")),
            lambda builder, a, b, code=code: getattr(builder, code)(a, b, flags=("contract",)),
            compares=False,
        )
    for comparison, choice, sign in ((operator.lt, minimum, "<"), (operator.gt, maximum, ">")):

        def compare(builder: Any, a: Any, b: Any, sign: str = sign) -> Any:
            return builder.fcmp_ordered(sign, a, b)

        def choose(builder: Any, a: Any, b: Any, sign: str = sign) -> Any:
            return builder.select(builder.fcmp_ordered(sign, a, b), a, b)

        _define_operator((comparison,), compare, compares=True)
        _define_operator((choice,), choose, compares=False)


_define_operators()


@intrinsic
def width(_: Any, array: Any) -> Any:
    """The number of lanes in a vector of the array's type."""
    count = Lanes(array.dtype).count
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, count)


@intrinsic
def splat(_: Any, array: Any, number: Any) -> Any:
    """Put `number` in every lane of a vector of the array's type."""
    lanes = Lanes(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_lanes(context, builder, arguments[1], number, lanes)

    return lanes(array, number), emit


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    lanes = Lanes(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _element_pointer(context, builder, signature, arguments)
        return builder.load(_vector_pointer(builder, pointer, lanes.count), align=4)

    return lanes(array, index), emit


@intrinsic
def load_as(_: Any, like: Any, array: Any, index: Any) -> Any:
    """Load doubles as a vector of the type of the array `like`."""
    lanes = Lanes(like.dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _element_pointer(context, builder, types.void(array, index), arguments[1:])
        value = builder.load(_vector_pointer(builder, pointer, lanes.count), align=4)
        same = array.dtype == like.dtype
        return value if same else builder.fptrunc(value, context.get_value_type(lanes))

    return lanes(like, array, index), emit


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _element_pointer(context, builder, signature, arguments)
        builder.store(arguments[2], _vector_pointer(builder, pointer, vector.count), align=4)

    return (types.void(array, index, vector), emit) if vector == Lanes(array.dtype) else None


@intrinsic
def store_as(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """A vector of either precision, into an array of either precision."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        element = _element_pointer(context, builder, signature, arguments)
        pointer, value = _vector_pointer(builder, element, vector.count), arguments[2]
        if array.dtype != vector.dtype:
            convert = builder.fptrunc if vector.dtype.bitwidth == 64 else builder.fpext
            value = convert(value, pointer.type.pointee)
        builder.store(value, pointer, align=4)

    return types.void(array, index, vector), emit


@intrinsic
def add_to(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Add a vector to `array[index]`. The array may be of doubles, and the vector of singles."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        element = _element_pointer(context, builder, signature, arguments)
        pointer, value = _vector_pointer(builder, element, vector.count), arguments[2]
        if array.dtype != vector.dtype:
            value = builder.fpext(value, pointer.type.pointee)
        total = builder.fadd(builder.load(pointer, align=4), value, flags=("contract",))
        builder.store(total, pointer, align=4)

    return types.void(array, index, vector), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring `array[index]` into the cache. The index may lie beyond the array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _element_pointer(context, builder, signature, arguments)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, INT32, INT32, INT32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(pointer, cgutils.voidptr_t)
        builder.call(function, [address, INT32(0), INT32(2), INT32(1)])

    return types.void(array, index), emit


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    lanes = chosen if isinstance(chosen, Lanes) else otherwise

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        options = zip(arguments[1:], signature.args[1:])
        return builder.select(
            arguments[0], *(_as_lanes(context, builder, *o, lanes) for o in options)
        )

    return lanes(mask, chosen, otherwise), emit


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(mask.count))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(mask), emit


@intrinsic
def transpose(_: Any, source: Any, index: Any, target: Any, target_index: Any) -> Any:
    """Copy a square of vectors, turned so that the first and last axes change places."""
    count = Lanes(source.dtype).count

    def rows(context: Any, builder: Any, kinds: Any, arguments: Any) -> list[Any]:
        first = _element_pointer(context, builder, types.void(*kinds), arguments)
        array = context.make_array(kinds[0])(context, builder, arguments[0])
        stride = builder.extract_value(array.strides, 0)
        vector = ir.VectorType(first.type.pointee, count).as_pointer()
        start = builder.bitcast(first, cgutils.voidptr_t)
        offsets = [builder.mul(stride, stride.type(row)) for row in range(count)]
        return [builder.bitcast(builder.gep(start, [offset]), vector) for offset in offsets]

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = rows(context, builder, signature.args[:2], arguments[:2])
        vectors = [builder.load(pointer, align=4) for pointer in pointers]
        span = 1
        while span < count:  # swap the off-diagonal blocks, from the smallest up
            low = [n - span + count if n & span else n for n in range(count)]
            high = [n + count if n & span else n + span for n in range(count)]
            for row in (row for row in range(count) if not row & span):
                pair = vectors[row], vectors[row + span]
                vectors[row] = shuffle(builder, *pair, low)
                vectors[row + span] = shuffle(builder, *pair, high)
            span *= 2
        for vector, pointer in zip(
            vectors, rows(context, builder, signature.args[2:], arguments[2:])
        ):
            builder.store(vector, pointer, align=4)

    return types.void(source, index, target, target_index), emit
