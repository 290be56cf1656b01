"""A counter that several threads' kernels share."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic


def _claim(typing: Any, counter: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = context.make_array(counter)(context, builder, values[0]).data
        return builder.atomic_rmw("add", address, values[1], "monotonic")

    return types.int64(counter, types.int64), generate


# claim(counter, amount) adds to counter[0], and gives what it held. No two threads get the same number.
claim: Callable[..., int] = intrinsic(_claim)
