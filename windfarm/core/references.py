"""Named tuples of arrays that kernels pass round as one pointer.

numba passes a tuple as all of its members, and an array as seven numbers or more. For the search's tables
that is some 500 arguments in each call, which take long to compile and to copy. A kernel can read such a
tuple's fields and write into its arrays, but cannot make, unpack or return one.
"""

import hashlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

T = TypeVar("T", bound=type)


class _Reference(types.Type):
    def __init__(self, title: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        # Types are told apart by name, and the name is part of every symbol, so it is kept short.
        super().__init__(name=f"{title}{hashlib.sha256(str(fields).encode()).hexdigest()[:12]}")


def by_reference(named_tuple: T) -> T:
    @typeof_impl.register(named_tuple)
    def _(value: Any, context: Any) -> _Reference:
        return _Reference(
            named_tuple.__name__, {name: typeof(each) for name, each in value._asdict().items()}
        )

    return named_tuple


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        members = [
            manager[each].struct if isinstance(each, _Reference) else manager[each].get_value_type()
            for each in kind.fields.values()
        ]
        self.struct = ir.LiteralStructType(members)
        super().__init__(manager, kind, self.struct.as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        # No store into an array changes the tuple, so loops need not read it again.
        if "alwaysinline" not in builder.function.attributes:
            value.add_attribute("noalias")
        return value


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.fields.get(name)


@lower_getattr_generic(_Reference)
def _read(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, list(kind.fields).index(name))
    return address if isinstance(kind.fields[name], _Reference) else builder.load(address)


@unbox(_Reference)
def _unbox(kind: _Reference, given: Any, c: Any) -> Any:
    pointer = cgutils.alloca_once(c.builder, c.context.data_model_manager[kind].struct)
    return NativeValue(pointer, is_error=_fill(kind, given, pointer, c))


def _fill(kind: _Reference, given: Any, pointer: Any, c: Any) -> Any:
    """Copy a Python tuple's fields to where the pointer says. Returns whether that failed."""
    failed = cgutils.false_bit
    for index, field in enumerate(kind.fields.values()):
        member, address = (
            c.pyapi.tuple_getitem(given, index),
            cgutils.gep_inbounds(c.builder, pointer, 0, index),
        )
        if isinstance(field, _Reference):
            failed = c.builder.or_(failed, _fill(field, member, address, c))
        else:
            native = c.unbox(field, member)
            c.builder.store(native.value, address)
            failed = c.builder.or_(failed, native.is_error)
    return failed
