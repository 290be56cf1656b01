"""A bounded cache keyed on content, which does not keep its arguments alive."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from windfarm.core.values import digest

F = TypeVar("F", bound=Callable[..., Any])
_MEMORIES: list[OrderedDict[str, Any]] = []


def memo(size: int) -> Callable[[F], F]:
    """Remember the last `size` results of a pure function of arguments that `digest` takes."""

    def decorate(function: F) -> F:
        results: OrderedDict[str, Any] = OrderedDict()
        lock = threading.Lock()
        _MEMORIES.append(results)

        @wraps(function)
        def remembered(*arguments: Any, **named: Any) -> Any:
            key = digest(*arguments, *(part for pair in sorted(named.items()) for part in pair))
            with lock:
                if key in results:
                    results.move_to_end(key)
                    return results[key]
            result = function(*arguments, **named)
            with lock:
                results[key] = result
                if len(results) > size:
                    results.popitem(last=False)
            return result

        return cast(F, remembered)

    return decorate


def forget_all() -> None:
    """For a cold start. No other thread may be at work."""
    for results in _MEMORIES:
        results.clear()
