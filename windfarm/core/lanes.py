"""Eight floats as one value inside kernels, with ordinary arithmetic.

LLVM will not vectorise a loop as short as 23 wind speeds, nor one that calls `exp`. Spelling the
vectors out makes the inner loops SIMD on every processor. Loads and stores are unchecked and index
the array's flat memory, so callers pad their arrays with `padded`.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from windfarm.core.jit import inlined

WIDTH = 8
Lanes = Any
"""Eight floats; a plain number is accepted wherever lanes are, and fills all eight."""

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_FUSE = ("contract",)
_builtin: Callable[[Any], Any] = intrinsic  # callers leave out the first argument, which mypy cannot know


def padded(count: int) -> int:
    """The array length that holds `count` values in whole lanes."""
    return -(-count // WIDTH) * WIDTH


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _spread(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


def _operation(arity: int, emit: Callable[..., Any], result: Any = _LANES) -> Any:
    """An intrinsic of lanes or numbers, whose instructions `emit(builder, *vectors)` writes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, value, kind) for value, kind in pairs))

    typers = {
        1: lambda typing, a: (result(a), generate),
        2: lambda typing, a, b: (result(a, b), generate),
        4: lambda typing, a, b, c, d: (result(a, b, c, d), generate),
    }
    return intrinsic(typers[arity])


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _mask(builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH)), ir.IntType(64))


def _total(builder: Any, a: Any) -> Any:
    parts = [builder.extract_element(a, ir.IntType(32)(lane)) for lane in range(WIDTH)]
    while len(parts) > 1:
        half = len(parts) // 2
        parts = [builder.fadd(parts[lane], parts[lane + half]) for lane in range(half)]
    return parts[0]


def _exponent(builder: Any, a: Any) -> Any:
    biased = builder.lshr(builder.bitcast(a, _INTEGERS), _INTEGERS([52] * WIDTH))
    return builder.sitofp(builder.sub(biased, _INTEGERS([1023] * WIDTH)), _VECTOR)


def _mantissa(builder: Any, a: Any) -> Any:
    bits = builder.and_(builder.bitcast(a, _INTEGERS), _INTEGERS([2**52 - 1] * WIDTH))
    return builder.bitcast(builder.or_(bits, _INTEGERS([1023 << 52] * WIDTH)), _VECTOR)


splat = _operation(1, lambda builder, a: a)
sqrt = _operation(1, lambda builder, a: _call(builder, f"llvm.sqrt.v{WIDTH}f64", _VECTOR, a))
floor = _operation(1, lambda builder, a: _call(builder, f"llvm.floor.v{WIDTH}f64", _VECTOR, a))
absolute = _operation(1, lambda builder, a: _call(builder, f"llvm.fabs.v{WIDTH}f64", _VECTOR, a))
minimum = _operation(2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _operation(2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
total = _operation(1, _total, types.float64)
first = _operation(1, lambda builder, a: builder.extract_element(a, ir.IntType(32)(0)), types.float64)
# less_bits(a, b): an integer whose bit k says whether a < b in lane k.
less_bits = _operation(2, _mask, types.int64)
# if_less(a, b, x, y): x where a < b, and y elsewhere.
if_less = _operation(4, lambda builder, a, b, x, y: builder.select(builder.fcmp_ordered("<", a, b), x, y))
_binary_exponent = _operation(1, _exponent)
_binary_mantissa = _operation(1, _mantissa)


def _define_operator(symbols: tuple[Any, Any], instruction: str) -> None:
    apply = _operation(2, lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSE))
    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: apply(a, b)) if _LANES in (a, b) else None
        )


_define_operator((operator.add, operator.iadd), "fadd")
_define_operator((operator.sub, operator.isub), "fsub")
_define_operator((operator.mul, operator.imul), "fmul")
_define_operator((operator.truediv, operator.itruediv), "fdiv")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


def _is_flat(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


@_builtin
def load(typing: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8, typ=_VECTOR)

    return (_LANES(array, types.int64), generate) if _is_flat(array) else None


@_builtin
def store(typing: Any, array: Any, start: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _spread(context, builder, values[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return (types.void(array, types.int64, value), generate) if _is_flat(array) else None


@_builtin
def gather(typing: Any, array: Any, places: Any) -> Any:
    """The array's flat elements at eight whole-numbered places."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        indices = builder.fptosi(values[1], ir.VectorType(ir.IntType(32), WIDTH))
        result = _VECTOR(ir.Undefined)
        for lane in map(ir.IntType(32), range(WIDTH)):
            element = builder.load(builder.gep(data, [builder.extract_element(indices, lane)]))
            result = builder.insert_element(result, element, lane)
        return result

    return (_LANES(array, _LANES), generate) if _is_flat(array) else None


@_builtin
def lane_numbers(typing: Any) -> Any:
    """0, 1, ... 7."""
    return _LANES(), lambda *_: _VECTOR([float(lane) for lane in range(WIDTH)])


@_builtin
def highest_bit(typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(values[0], ir.IntType(1)(1)))

    return types.int64(types.int64), generate


@inlined
def exp_minus(x: Lanes) -> Lanes:
    """exp(−x) for x ≥ 0, within 1e-12: a short series at x/64, squared six times."""
    t = minimum(x, 64.0) * (-1.0 / 64.0)
    tail = 1 / 120 + t * (1 / 720 + t * (1 / 5040 + t * (1 / 40320)))
    y = 1.0 + t * (1.0 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * tail))))
    for _ in range(6):
        y = y * y
    return y


@inlined
def log(x: Lanes) -> Lanes:
    """The natural logarithm of x > 0, within 1e-11."""
    mantissa = _binary_mantissa(x)
    z = (mantissa - 1.4142135623730951) / (mantissa + 1.4142135623730951)
    w = z * z
    series = 1.0 + w * (1 / 3 + w * (1 / 5 + w * (1 / 7 + w * (1 / 9 + w * (1 / 11 + w * (1 / 13))))))
    return (_binary_exponent(x) + 0.5) * 0.6931471805599453 + 2.0 * z * series


@inlined
def bearing(east: Lanes, north: Lanes) -> Lanes:
    """The compass bearing of a vector in radians, 0 to 2π, within 1e-8."""
    across, along = absolute(east), absolute(north)
    small, large = minimum(across, along), maximum(maximum(across, along), 1e-300)
    edge = large * 0.41421356237309503  # past tan 22.5°, measure from the diagonal instead
    z = if_less(edge, small, small - large, small) / if_less(edge, small, small + large, large)
    w = z * z
    tail = 1 / 9 - w * (1 / 11 - w * (1 / 13 - w * (1 / 15 - w * (1 / 17))))
    angle = z * (1.0 - w * (1 / 3 - w * (1 / 5 - w * (1 / 7 - w * tail))))
    angle = angle + if_less(edge, small, 0.7853981633974483, 0.0)
    angle = if_less(along, across, 1.5707963267948966 - angle, angle)
    angle = if_less(north, 0.0, 3.141592653589793 - angle, angle)
    return if_less(east, 0.0, 6.283185307179586 - angle, angle)
