"""YAML as plain values, within the limits."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.formats.files import File, decode

_KEYS = re.compile(
    rb"(?m)^ *(?:wind_resource|power_thrust_table|performance|layouts|boundaries|wind_farm|layout_x)"
    rb":\s*(?:[!#\[{].*)?$"
)
_MOST_VALUES = 3_000_000


@dataclass(frozen=True)
class Include:
    """windIO's `!include`, by the other file's path."""

    path: str


def is_yaml(file: File) -> bool:
    return file.suffix in (".yaml", ".yml") or bool(_KEYS.search(file.data[:3000].replace(b"\0", b"")))


def load_yaml(file: File) -> Any:
    """It must not be changed, since the readers of a plant's site, wind, turbine and layout share it."""
    return _parsed(file.data)


@lru_cache(maxsize=1)
def _parsed(data: bytes) -> Any:
    import yaml

    loader: Any = type("Loader", (getattr(yaml, "CSafeLoader", yaml.SafeLoader),), {})
    loader.add_constructor("!include", lambda _, node: Include(str(node.value)))
    text = decode(data).replace("\u00a0", " ")
    try:
        _check_size(yaml.parse(text, loader))
        return yaml.load(text, loader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"The YAML is damaged or cut short: {' '.join(str(error).split())[:200]}.") from None


def _check_size(events: Iterator[Any]) -> None:
    """Counted before anything is built, since a few aliases can stand for billions of values."""
    total = 0
    sizes: dict[str, int] = {}
    unfinished: list[tuple[str, int]] = []
    for event in events:
        kind = type(event).__name__
        if kind in ("SequenceStartEvent", "MappingStartEvent"):
            unfinished.append((event.anchor, total))
            sizes[event.anchor] = _MOST_VALUES  # an alias within itself never ends
            input_limits.check_limit("levels of nesting", len(unfinished), input_limits.DOCUMENT_NESTING)
        elif kind in ("SequenceEndEvent", "MappingEndEvent"):
            anchor, before = unfinished.pop()
            sizes[anchor] = total - before
        total += sizes.get(event.anchor, 1) if kind == "AliasEvent" else 1
        input_limits.check_limit("values", total, _MOST_VALUES)


@contextmanager
def expecting(what: str) -> Iterator[None]:
    """Turn a missing key, or a value of the wrong shape, into a refusal."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"The {what} lacks {error}.") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError):
        raise InputError(f"The {what} has a value of the wrong kind or length.") from None


def array_of(value: Any) -> Floats:
    found = np.atleast_1d(np.asarray(value, dtype=float))
    if np.abs(found[~np.isnan(found)]).max(initial=0) > 1e15:
        raise ValueError("too large")
    return found
