"""Vectors of eight numbers for kernels.

The rows of a plant are a few vectors long. numba's automatic vectorizer spends more on entering and
leaving such loops than inside them, so kernels name their vectors. These are plain LLVM vector
types, which become whatever the processor has. Vectors take + - * < <= > ==, floats /, and masks and integers & | ^;
a plain number on the right is repeated in every lane. Indices are tuples and are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from dflp.kernels.internals import cgutils
from dflp.problem.checks import Array

# A vector has this many entries. Eight 32-bit figures fill one AVX2 register.
LANES = 8
Vector: TypeAlias = Any

# These keep numba from compiling a part once more for each literal, or each width of integer.
as_index = cast("Callable[[Any], int]", np.int64)
as_flag = cast("Callable[[bool], bool]", np.bool_)

_I32 = ir.IntType(32)
# Arrays are aligned to this many bytes, so that no vector straddles two cache lines.
_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return np.reshape(raw[start : start + size].view(dtype), shape)


def padded(array: Array, shape: tuple[int, ...], dtype: Any) -> Array:
    larger = aligned_zeros(shape, dtype)
    larger[tuple(map(slice, array.shape))] = array
    return larger


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, lane: Any) -> None:
        self.lane = lane
        super().__init__(name=f"Vector({lane})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.lane).get_value_type(), LANES))


register_model(_VectorType)(_VectorModel)
_MASK = _VectorType(types.boolean)


def _primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels, defined by its signature and the instructions that it emits."""
    return cast("Callable[..., Any]", intrinsic(definition))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: _VectorType) -> Any:
    if isinstance(given, _VectorType):
        return value
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.lane), _I32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_I32, LANES), None))


def _compare(builder: Any, symbol: str, lane: Any, left: Any, right: Any) -> Any:
    return (builder.fcmp_ordered if isinstance(lane, types.Float) else builder.icmp_signed)(symbol, left, right)


def _define(function: Any, emit: Callable[[Any, Any, Any, Any], Any], *, gives_mask: bool = False) -> None:
    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _VectorType) and (right == left or isinstance(right, types.Number | types.Boolean)):
            return _MASK if gives_mask else left
        return None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, other = signature.args
        return emit(builder, vector.lane, args[0], _as_vector(context, builder, args[1], other, vector))

    type_callable(function)(lambda _context: typer)
    for right in (_VectorType, types.Number, types.Boolean):
        lower_builtin(function, _VectorType, right)(lower)


def _arithmetic(name: str) -> Callable[[Any, Any, Any, Any], Any]:
    return lambda builder, lane, a, b: getattr(builder, f"f{name}" if isinstance(lane, types.Float) else name)(a, b)


def _comparison(symbol: str) -> Callable[[Any, Any, Any, Any], Any]:
    return lambda builder, lane, a, b: _compare(builder, symbol, lane, a, b)


def _choice(symbol: str) -> Callable[[Any, Any, Any, Any], Any]:
    return lambda builder, lane, a, b: builder.select(_compare(builder, symbol, lane, a, b), a, b)


def lesser(left: Vector, right: Vector) -> Vector:
    """The lane-wise minimum."""
    return np.minimum(left, right)


def greater(left: Vector, right: Vector) -> Vector:
    """The lane-wise maximum."""
    return np.maximum(left, right)


for _name in ("add", "sub", "mul", "and_", "or_", "xor"):
    _define(getattr(operator, _name), _arithmetic(_name))
_define(operator.truediv, _arithmetic("div"))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "eq": "=="}.items():
    _define(getattr(operator, _name), _comparison(_symbol), gives_mask=True)
_define(lesser, _choice("<"))
_define(greater, _choice(">"))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    """The address of `args[0][args[1]]`, and the array's shape."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    parts = zip(cgutils.unpack_tuple(builder, args[1]), index_type, strict=True)
    index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    address = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return address, cgutils.unpack_tuple(builder, array.shape)


@_primitive
def peek(_typing: Any, array: Any, index: Any) -> Any:
    """`array[index]`, without the test for negative indices."""
    return array.dtype(array, index), lambda c, builder, s, args: builder.load(_address(c, builder, s, args)[0])


@_primitive
def poke(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = value`, without the test for negative indices."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args)[0]
        builder.store(context.cast(builder, args[2], value, array.dtype), address)

    return types.void(array, index, value), emit


@_primitive
def load(_typing: Any, array: Any, index: Any) -> Any:
    """The eight entries from `index` along the last axis."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        address = builder.bitcast(_address(context, builder, signature, args)[0], vector.as_pointer())
        return builder.load(address, align=array.dtype.bitwidth // 8)

    return _VectorType(array.dtype)(array, index), emit


@_primitive
def load_down(_typing: Any, array: Any, index: Any) -> Any:
    """The eight entries from `index` down a column. Single loads beat the gather instruction on most processors."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, shape = _address(context, builder, signature, args)
        vector = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        for lane in range(LANES):
            entry = builder.load(builder.gep(address, [builder.mul(shape[-1], shape[-1].type(lane))]))
            vector = builder.insert_element(vector, entry, _I32(lane))
        return vector

    return _VectorType(array.dtype)(array, index), emit


@_primitive
def store(_typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, args)[0], args[2].type.as_pointer())
        builder.store(args[2], address, align=array.dtype.bitwidth // 8)

    return (types.void(array, index, vector), emit) if vector.lane == array.dtype else None


@_primitive
def repeat(_typing: Any, value: Any, like: Any) -> Any:
    """A number in every lane, in the number type of the array `like`."""
    vector = _VectorType(like.dtype)
    return vector(value, like), lambda context, builder, _, args: _as_vector(context, builder, args[0], value, vector)


@_primitive
def lane_numbers(_typing: Any) -> Any:
    """0 to 7."""
    return _VectorType(types.int32)(), lambda *_: ir.Constant(ir.VectorType(_I32, LANES), list(range(LANES)))


@_primitive
def where(_typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    vector = chosen if isinstance(chosen, _VectorType) else otherwise

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        sides = [_as_vector(context, builder, args[i], kind, vector) for i, kind in ((1, chosen), (2, otherwise))]
        return builder.select(args[0], *sides)

    return vector(mask, chosen, otherwise), emit


@_primitive
def to_float(_typing: Any, vector: Any) -> Any:
    """The lanes as floats of the same width."""
    floats = _VectorType(types.float32 if vector.lane.bitwidth == 32 else types.float64)

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return args[0] if vector == floats else builder.sitofp(args[0], context.get_value_type(floats))

    return floats(vector), emit


@_primitive
def lane(_typing: Any, vector: Any, number: Any) -> Any:
    return vector.lane(vector, number), lambda _context, builder, _, args: builder.extract_element(*args)


def _folded(vector: _VectorType, combine: Callable[[Any, Any, Any, Any], Any]) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        value = args[0]
        for distance in (4, 2, 1):
            partners = ir.Constant(ir.VectorType(_I32, LANES), [number ^ distance for number in range(LANES)])
            value = combine(builder, vector.lane, value, builder.shuffle_vector(value, value, partners))
        return builder.extract_element(value, _I32(0))

    return vector.lane(vector), emit


@_primitive
def least(_typing: Any, vector: Any) -> Any:
    """The smallest lane."""
    return _folded(vector, _choice("<"))


@_primitive
def total(_typing: Any, vector: Any) -> Any:
    """The sum of the lanes."""
    return _folded(vector, _arithmetic("add"))


def _built_in(name: str, vector: _VectorType) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        kind = args[0].type
        full_name = f"llvm.{name}.v{LANES}f{vector.lane.bitwidth}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind]), full_name), args
        )

    return vector(vector), emit


@_primitive
def magnitude(_typing: Any, vector: Any) -> Any:
    """The absolute value of each lane. The lanes must be floats."""
    return _built_in("fabs", vector)


@_primitive
def root(_typing: Any, vector: Any) -> Any:
    """The square root of each lane. The lanes must be floats."""
    return _built_in("sqrt", vector)


@_primitive
def least_superset(_typing: Any, vector: Any) -> Any:
    """Give each lane the least of the floats whose lane number has one more bit set. The last gets infinity."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        value = ir.Constant(args[0].type, [np.inf] * LANES)
        infinite = value
        for bit in (1, 2, 4):
            sources = [LANES if number & bit else number | bit for number in range(LANES)]
            larger = builder.shuffle_vector(args[0], infinite, ir.Constant(ir.VectorType(_I32, LANES), sources))
            value = larger if value is infinite else _choice("<")(builder, vector.lane, value, larger)
        return value

    return vector(vector), emit


@_primitive
def trailing_zeros(_typing: Any, bits: Any) -> Any:
    """The number of an integer's lowest set bit."""
    return bits(bits), lambda _context, builder, _, args: builder.cttz(args[0], cgutils.false_bit)


@_primitive
def lane_bits(_typing: Any, mask: Any) -> Any:
    """An integer with one bit for each true lane."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(mask), emit


@_primitive
def first_lane(_typing: Any, mask: Any) -> Any:
    """The number of the first true lane, or LANES."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        bits = builder.cttz(builder.bitcast(args[0], ir.IntType(LANES)), cgutils.false_bit)
        return builder.zext(bits, ir.IntType(64))

    return types.int64(mask), emit
