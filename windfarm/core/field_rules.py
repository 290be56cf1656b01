"""The one set of rules by which a given thing becomes a field, whether from Python or from a saved file."""

import math
import os
import reprlib
from collections.abc import Mapping
from numbers import Number
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BeforeValidator, PlainValidator, TypeAdapter, ValidationError
from pydantic_core import PydanticCustomError

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note, Weight
from windfarm.core.words import with_article

Stored = TypeVar("Stored")
Given = TypeVar("Given")

if TYPE_CHECKING:

    class Accepts(Generic[Stored, Given]):
        """A field that reads as `Stored`, and may be given as that or as `Given`."""

        def __get__(self, instance: object, owner: object) -> Stored: ...
        def __set__(self, instance: object, value: Stored | Given) -> None: ...

else:

    class Accepts:
        def __class_getitem__(cls, pair: tuple[Any, Any]) -> Any:
            return pair[0]


def default(value: object) -> Any:
    """The default of an `Accepts` field, which a type checker would take for a mismatch."""
    return value


class FieldError(InputError):
    """`place` is the path of field names and indices that leads to the fault."""

    def __init__(self, message: str, place: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.place = place


def not_a(expected: str) -> PydanticCustomError:
    """For a validator to raise when the thing is of another sort altogether."""
    return PydanticCustomError("sort", "{expected}", {"expected": expected})


_EXPECTED = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "dict": "a dict",
    "finite": "a finite number",
}


def converted(rules: TypeAdapter[Stored], given: object, label: str) -> Stored:
    """`given` as the rules want it, or an error that names `label`."""
    try:
        return rules.validate_python(given)
    except ValidationError as failure:
        errors = failure.errors()
    for error in errors:
        if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
            indices = [part for part in error["loc"] if isinstance(part, int)]
            raise FieldError(str(cause), (*indices, *getattr(cause, "place", ())))
    first = errors[0]
    if given is None:
        raise FieldError(f"{label} needs a value.")
    if first["type"] in ("missing", "too_long"):
        raise FieldError(f"{label} must be a pair, not {_shown(given)}.")
    sorts = [error["msg"] for error in errors if error["type"] == "sort" and error["input"] is first["input"]]
    expected = " or ".join(sorts) or _EXPECTED.get(first["type"].split("_")[0], "a list")
    subject = label if first["input"] is given else f"Each of {label[0].lower()}{label[1:]}"
    raise FieldError(f"{subject} must be {expected}, not {_shown(first['input'])}.")


def _shown(given: object) -> str:
    plain = given is None or isinstance(given, str | Number | list | tuple | dict)
    return reprlib.repr(given) if plain else with_article(type(given).__name__)


def as_text(given: object) -> str:
    """A name may come as a year, a path or nothing. pydantic's own rule refuses some real file names."""
    if given is None or isinstance(given, str | Number | os.PathLike):
        return "" if given is None else os.fsdecode(given) if isinstance(given, os.PathLike) else str(given)
    raise not_a("text")


def _none_as(nothing: object) -> BeforeValidator:
    return BeforeValidator(lambda given: nothing if given is None else given)


def _as_pair(given: object) -> object:
    if isinstance(given, str | Mapping | set | frozenset):
        raise not_a("a pair of numbers")
    if getattr(given, "geom_type", None) == "Point":
        return np.ravel(given.coords)[:2]  # type: ignore[attr-defined]
    return None if isinstance(given, tuple | list) and not given else given


def note_of(kind: Kind) -> PlainValidator:
    """Plain text becomes a minor note of this kind."""

    def convert(given: object) -> Note:
        if isinstance(given, Mapping) and given.keys() == {"text", "kind", "weight"}:
            try:
                return Note(as_text(given["text"]), Kind(given["kind"]), Weight(given["weight"]))
            except ValueError:
                raise not_a("a note") from None
        return given if isinstance(given, Note) else kind.minor(as_text(given))

    return PlainValidator(convert)


Text = Accepts[Annotated[str, PlainValidator(as_text)], float | None]
OptionalText = Accepts[Annotated[str, PlainValidator(as_text)] | None, int]
Switch = Accepts[Annotated[bool, _none_as(False)], np.bool_ | None]
ZeroIfNone = Accepts[Annotated[float, _none_as(0.0)], None]
InfiniteIfNone = Accepts[Annotated[float, _none_as(math.inf)], None]
OptionalPoint = Accepts[Annotated[tuple[float, float] | None, BeforeValidator(_as_pair)], ArrayLike]
# Taken as given. A value that users can make turns these into arrays in its check, with `_freeze`.
Array = Accepts[Annotated[NDArray[Any], PlainValidator(lambda given: given)], ArrayLike]
OptionalArray = Accepts[Annotated[NDArray[Any] | None, PlainValidator(lambda given: given)], ArrayLike]
