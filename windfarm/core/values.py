"""Immutable values that compare and hash by content, so that they can key caches."""

import dataclasses
import hashlib
import operator
import re
from collections.abc import Mapping
from enum import Enum
from functools import cache, cached_property
from numbers import Real
from typing import Any, ClassVar, Self, TypeVar, cast, dataclass_transform, get_args, get_type_hints

import numpy as np
from numpy.typing import DTypeLike, NDArray
from pydantic import TypeAdapter
from pydantic_core import core_schema

from windfarm.core.errors import InputError
from windfarm.core.field_rules import FieldError, converted, not_a
from windfarm.core.keys import Key, keys_of, only
from windfarm.core.notes import Note
from windfarm.core.words import with_article

# numpy's own annotations lose track of the element type in ordinary arithmetic, so these names say it.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]

HOURS_PER_YEAR = 8760.0
V = TypeVar("V")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(only,))
class Value:
    """Base of every part of a project. Each subclass is a frozen dataclass.

    Each field is converted to its annotated type, and then `_check` runs. Opening a saved project makes
    its values in just this way, so whatever can be made can be opened again.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("windfarm."):  # a caller's own subclass may be decorated again
            dataclasses.dataclass(frozen=True, eq=False)(cls)

    def __post_init__(self) -> None:
        for name, (rules, label, is_list) in _field_rules(cast(Any, type(self))).items():
            given = getattr(self, name)
            if is_list and (isinstance(given, str | Value) or hasattr(given, "geom_type")):
                given = (given,)
            try:
                self._set(name, converted(rules, given, label))
            except FieldError as error:
                raise FieldError(str(error), (name, *error.place)) from None
        self._check()

    def _check(self) -> None:
        """Refuse what cannot be, and put the fields in their one form."""

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        """The value that some other natural thing stands for, if any."""
        return None

    @classmethod
    def _validate(cls, given: object) -> Self:
        if isinstance(given, cls):
            return given
        if isinstance(given, Mapping):
            fields = dataclasses.fields(cls)
            needed = {f.name for f in fields if f.default is f.default_factory is dataclasses.MISSING}
            if needed <= given.keys() <= {field.name for field in fields}:
                return cls(**given)
        elif (made := cls._made_from(given)) is not None:
            return made
        raise not_a(with_article(cls.__name__))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(cls._validate)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    @cached_property
    def _digest(self) -> str:
        return _digest_of_fields(self)

    def __getstate__(self) -> dict[str, Any]:
        """What was worked out from the fields stays behind."""
        return {
            name: self.__dict__[name]
            for name in (*self.__dataclass_fields__, "_digest")
            if name in self.__dict__
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and (self is other or self._digest == other._digest)

    def __hash__(self) -> int:
        return hash(self._digest)

    def _set(self, name: str, value: object) -> None:
        """Normalise a field while the value is made."""
        object.__setattr__(self, name, value)

    def _freeze(self, name: str, dtype: DTypeLike = np.float64, ndim: int = 1) -> None:
        """Turn a field into a private, read-only array."""
        given = getattr(self, name)
        try:
            array = np.array(
                given, dtype if getattr(given, "dtype", None) is np.dtype(dtype) else float, order="C"
            )
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name} must hold numbers only.") from None
        if array.dtype != dtype:
            if not ((np.abs(array) < 2**53) & (array == np.round(array))).all():
                raise InputError(f"{name} must hold whole numbers only.")
            array = array.astype(dtype)
        elif array.dtype == float:
            array[np.isnan(array)] = np.nan  # NaN has many spellings, and a saved file knows one
        if array.ndim != ndim:
            raise InputError(f"{name} must be {'a list' if ndim == 1 else 'a table'} of numbers.")
        array.flags.writeable = False
        self._set(name, array)


@cache
def _field_rules(cls: Any) -> dict[str, tuple[TypeAdapter[Any], str, bool]]:
    """Each field's rules, its name in words, and whether it is a list, for which one item may stand."""
    hints = get_type_hints(cls, include_extras=True)
    return {
        field.name: (
            _rules(hints[field.name]),
            _in_words(field.name),
            Ellipsis in get_args(hints[field.name]),
        )
        for field in dataclasses.fields(cls)
    }


def _in_words(name: str) -> str:
    bare = re.sub(r"(?<!_per)_(m|ms|kw|mw|dba|deg|kg_m3)$", "", name)
    return f"The {bare.replace('_years', ' in years').replace('_', ' ')}"


@cache
def _rules(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)


def argument(annotation: Any, given: object, label: str) -> Any:
    """A function's argument, by the rules for a field with this annotation."""
    return converted(_rules(annotation), given, label)


def numbers_argument(given: Any, label: str) -> Floats:
    """A function's argument as an array."""
    try:
        return np.asarray(given, dtype=float) if given is not None else argument(float, None, label)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{label} must hold numbers only.") from None


def digest(*parts: object) -> str:
    """A fingerprint of every byte of values, frozen dataclasses, arrays, shapes, numbers, text and tuples."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, Note):
            hasher.update(ascii((str(part), part.kind.value, part.weight.value)).encode())
        elif part is None or isinstance(part, str | float | int | np.generic | Enum):
            hasher.update(ascii(_plain(part)).encode())
        elif isinstance(part, np.ndarray):
            hasher.update(f"{part.dtype}{part.shape}".encode())
            hasher.update(part.tobytes())
        elif isinstance(part, tuple | list):
            hasher.update(digest(*part).encode())
        elif hasattr(part, "wkb"):
            hasher.update(part.wkb)
        else:
            hasher.update(_digest_of_fields(part).encode())
        hasher.update(b"\0")
    return hasher.hexdigest()[:32]


def _digest_of_fields(whole: Any) -> str:
    if (known := getattr(whole, "__dict__", {}).get("_digest")) is None:
        if not (dataclasses.is_dataclass(whole) and cast(Any, whole).__dataclass_params__.frozen):
            raise TypeError(f"{with_article(type(whole).__name__)} can change, so it cannot be part of a key")
        parts = (getattr(whole, field.name) for field in dataclasses.fields(whole))
        known = vars(cast(Any, whole))["_digest"] = digest(type(whole).__name__, *parts)
    return cast(str, known)


def _plain(part: object) -> object:
    """3 and 3.0 are one number. A seed may be too long for a float."""
    return float(part) if isinstance(part, Real) and float(part) == part else part


def reduced(value: V, key: Key) -> V:
    """A value with defaults in place of all that does not count for a key, however deep that lies.

    A cached function that is given this cannot read what its key leaves out.
    """
    if isinstance(value, tuple) and value and isinstance(value[0], Value):
        parts = tuple(reduced(each, key) for each in value)
        return cast(V, value if all(map(operator.is_, parts, value)) else parts)
    if not isinstance(value, Value):
        return value
    known = value.__dict__.setdefault("_reduced", {})
    if key not in known:
        changes = {}
        for field in dataclasses.fields(value):
            given = getattr(value, field.name)
            blank = None if field.default is dataclasses.MISSING else field.default
            kept = reduced(given, key) if key in keys_of(field) else blank
            if kept is not given and (key in keys_of(field) or kept != given):
                changes[field.name] = kept
        known[key] = dataclasses.replace(value, **changes) if changes else None
    return cast(V, value if known[key] is None else known[key])
