"""Several floats as one value inside kernels, with ordinary arithmetic.

LLVM will not vectorise a loop as short as 23 wind speeds, nor one that calls `exp`. Spelling the
vectors out makes the inner loops SIMD on every processor. Loads and stores index the array's flat
memory, so callers pad their arrays with `padded`. Only `make test-bounds` checks them.

`load` gives eight numbers and `load_wide` sixteen, in the array's own precision.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from windfarm.core.jit import checks_bounds, inlined

WIDTH, WIDE = 8, 16
Lanes = Any
"""A plain number is accepted wherever lanes are, and fills them all."""

_FUSE = ("contract",)
_INDEX = ir.IntType(32)
_builtin: Callable[[Any], Any] = intrinsic  # callers leave out the first argument, which mypy cannot know


def padded(count: int, width: int = WIDTH) -> int:
    """The array length that holds `count` values in whole lanes."""
    return -(-count // width) * width


class _LanesType(types.Type):
    def __init__(self, bits: int, width: int) -> None:
        self.bits, self.width = bits, width
        super().__init__(name=f"Lanes{bits}x{width}")

    @property
    def number(self) -> Any:
        return types.float64 if self.bits == 64 else types.float32

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.DoubleType() if self.bits == 64 else ir.FloatType(), self.width)


_DOUBLES = _LanesType(64, WIDTH)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def _kind_among(*given: Any) -> _LanesType:
    return next((each for each in given if isinstance(each, _LanesType)), _DOUBLES)


def _picked(builder: Any, a: Any, places: Any) -> Any:
    return builder.shuffle_vector(a, a, ir.VectorType(_INDEX, len(places))(list(places)))


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: _LanesType) -> Any:
    if given == kind:
        return value
    number = context.cast(builder, value, given, kind.number)
    return _picked(
        builder, builder.insert_element(kind.vector(ir.Undefined), number, _INDEX(0)), [0] * kind.width
    )


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    pairs, kind = zip(values, signature.args, strict=True), _kind_among(*signature.args)
    return [_spread(context, builder, value, given, kind) for value, given in pairs]


def _operation(arity: int, emit: Callable[..., Any], result: Any = None) -> Any:
    """An intrinsic of lanes or numbers, whose instructions `emit(builder, *vectors)` writes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_vectors(context, builder, signature, values))

    def typed(*given: Any) -> Any:
        return (result or _kind_among(*given))(*given), generate

    typers = {
        1: lambda typing, a: typed(a),
        2: lambda typing, a, b: typed(a, b),
        4: lambda typing, a, b, c, d: typed(a, b, c, d),
    }
    return intrinsic(typers[arity])


def _bits(a: Any) -> int:
    return 64 if isinstance(a.type.element, ir.DoubleType) else 32


def _llvm(name: str) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, a: Any) -> Any:
        signature, full = ir.FunctionType(a.type, [a.type]), f"llvm.{name}.v{a.type.count}f{_bits(a)}"
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, full), [a])

    return emit


def _mask(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(a.type.count))
    return builder.zext(bits, ir.IntType(64))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _first(builder: Any, a: Any) -> Any:
    number = builder.extract_element(a, _INDEX(0))
    return number if _bits(a) == 64 else builder.fpext(number, ir.DoubleType())


def _folded(join: Callable[[Any, Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, a: Any) -> Any:
        while (half := a.type.count // 2) >= 1:
            a = join(builder, _picked(builder, a, range(half)), _picked(builder, a, range(half, 2 * half)))
        return _first(builder, a)

    return emit


def _encoding(a: Any) -> tuple[Any, Any, Any]:
    """The integers as wide as these floats, and in them the mantissa's length and the exponent's bias."""
    integers = ir.VectorType(ir.IntType(_bits(a)), a.type.count)
    length, bias = (52, 1023) if _bits(a) == 64 else (23, 127)
    return integers, integers([length] * a.type.count), integers([bias] * a.type.count)


def _exponent(builder: Any, a: Any) -> Any:
    integers, length, bias = _encoding(a)
    return builder.sitofp(builder.sub(builder.lshr(builder.bitcast(a, integers), length), bias), a.type)


def _times_power_of_two(builder: Any, a: Any, whole: Any) -> Any:
    integers, length, _ = _encoding(a)
    # By way of 32 bits, since only AVX-512 converts a vector straight to 64.
    steps = builder.sext(builder.fptosi(whole, ir.VectorType(_INDEX, a.type.count)), integers)
    shift = builder.shl(steps, length)
    return builder.bitcast(builder.add(builder.bitcast(a, integers), shift), a.type)


splat = _operation(1, lambda builder, a: a)
# like(a, x): x in every lane, of as many and as precise lanes as a.
like = _operation(2, lambda builder, a, x: x)
sqrt = _operation(1, _llvm("sqrt"))
floor = _operation(1, _llvm("floor"))
absolute = _operation(1, _llvm("fabs"))
minimum = _operation(2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _operation(2, _larger)
total = _operation(1, _folded(lambda builder, a, b: builder.fadd(a, b)), types.float64)
largest = _operation(1, _folded(_larger), types.float64)
first = _operation(1, _first, types.float64)
# less_bits(a, b): an integer whose bit k says whether a < b in lane k.
less_bits = _operation(2, _mask, types.int64)
# if_less(a, b, x, y): x where a < b, and y elsewhere.
if_less = _operation(4, lambda builder, a, b, x, y: builder.select(builder.fcmp_ordered("<", a, b), x, y))
is_double = _operation(1, lambda builder, a: ir.IntType(1)(_bits(a) == 64), types.boolean)
_binary_exponent = _operation(1, _exponent)
_scaled = _operation(2, _times_power_of_two)


def _define_operator(symbols: tuple[Any, Any], instruction: str) -> None:
    """As a built-in: an `overload` would be compiled anew for each pair of types."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_vectors(context, builder, signature, values), flags=_FUSE)

    def typer(a: Any, b: Any) -> Any:
        return _kind_among(a, b) if _LanesType in (type(a), type(b)) else None

    for symbol in symbols:
        type_callable(symbol)(lambda context: typer)
        for given in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
            lower_builtin(symbol, *given)(generate)


_define_operator((operator.add, operator.iadd), "fadd")
_define_operator((operator.sub, operator.isub), "fsub")
_define_operator((operator.mul, operator.imul), "fmul")
_define_operator((operator.truediv, operator.itruediv), "fdiv")


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: _LanesType) -> Any:
    array, start = context.make_array(signature.args[0])(context, builder, values[0]), values[1]
    if checks_bounds():
        for index in (start, builder.add(start, start.type(kind.width - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [start]), kind.vector.as_pointer())


def _is_flat(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and isinstance(array.dtype, types.Float)


def _loading(array: Any, width: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = signature.return_type
        return builder.load(_address(context, builder, signature, values, kind), align=4, typ=kind.vector)

    return (
        (_LanesType(array.dtype.bitwidth, width)(array, types.int64), generate) if _is_flat(array) else None
    )


load = _builtin(lambda typing, array, start: _loading(array, WIDTH))
load_wide = _builtin(lambda typing, array, start: _loading(array, WIDE))


@_builtin
def store(typing: Any, array: Any, start: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _kind_among(value)
        vector = _spread(context, builder, values[2], value, kind)
        builder.store(vector, _address(context, builder, signature, values, kind), align=4)
        return context.get_dummy_value()

    fits = _is_flat(array) and array.dtype == _kind_among(value).number
    return (types.void(array, types.int64, value), generate) if fits else None


def _to(given: Any, bits: int, *others: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convert = builder.fpext if bits == 64 else builder.fptrunc
        return values[0] if bits == given.bits else convert(values[0], signature.return_type.vector)

    return _LanesType(bits, given.width)(given, *others), generate


to_single = _builtin(lambda typing, a: _to(a, 32))
to_double = _builtin(lambda typing, a: _to(a, 64))
# as_in(a, array): a in the precision of that array.
as_in = _builtin(lambda typing, a, array: _to(a, array.dtype.bitwidth, array))


@_builtin
def highest_bit(typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(values[0], ir.IntType(1)(1)))

    return types.int64(types.int64), generate


@inlined
def exp_minus(x: Lanes) -> Lanes:
    """exp(−x) for x above −80, within 1e-12 or 3e-7 of itself. Beyond 80 it falls no further."""
    x = minimum(x, 80.0)
    halvings = floor(x * -1.4426950408889634 + 0.5)
    t = halvings * -0.6931471805599453 - x
    tail = like(x, 1 / 720)
    if is_double(x):
        tail += t * (1 / 5040 + t * (1 / 40320 + t * (1 / 362880 + t * (1 / 3628800))))
    square = t * t  # in pairs of terms, which need not wait for each other
    series = (
        1.0
        + (t + square * (1 / 2 + t * (1 / 6)))
        + square * square * (1 / 24 + t * (1 / 120) + square * tail)
    )
    return _scaled(series, halvings)


@inlined
def log(x: Lanes) -> Lanes:
    """The natural logarithm of x > 0, within 1e-11 in double precision."""
    exponent = _binary_exponent(x)
    mantissa = _scaled(x, 0.0 - exponent)
    z = (mantissa - 1.4142135623730951) / (mantissa + 1.4142135623730951)
    w = z * z
    series = 1.0 + w * (1 / 3 + w * (1 / 5 + w * (1 / 7 + w * (1 / 9 + w * (1 / 11 + w * (1 / 13))))))
    return (exponent + 0.5) * 0.6931471805599453 + 2.0 * z * series


@inlined
def bearing(east: Lanes, north: Lanes) -> Lanes:
    """The compass bearing of a vector in radians, 0 to 2π, within 1e-8."""
    across, along = absolute(east), absolute(north)
    small, large = minimum(across, along), maximum(maximum(across, along), 1e-30)
    edge = large * 0.41421356237309503  # past tan 22.5°, measure from the diagonal instead
    z = if_less(edge, small, small - large, small) / if_less(edge, small, small + large, large)
    w = z * z
    tail = 1 / 9 - w * (1 / 11 - w * (1 / 13 - w * (1 / 15 - w * (1 / 17))))
    angle = z * (1.0 - w * (1 / 3 - w * (1 / 5 - w * (1 / 7 - w * tail))))
    angle = angle + if_less(edge, small, 0.7853981633974483, 0.0)
    angle = if_less(along, across, 1.5707963267948966 - angle, angle)
    angle = if_less(north, 0.0, 3.141592653589793 - angle, angle)
    return if_less(east, 0.0, 6.283185307179586 - angle, angle)
