"""How kernels are compiled and cached.

Kernels release the GIL and run on our own threads: numba's `parallel=True` can abort the process
when two users enter it at once. They allocate nothing, so reference counting is off; its atomic
operations on shared arrays would make threads wait for each other.
"""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.types import unliteral
from numba.extending import overload

from windfarm.core.pipelines import HelperCompiler, KernelCompiler, SubroutineCompiler

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_KERNEL = _OPTIONS | {"forceinline": False, "pipeline_class": KernelCompiler}
_HELPER = _OPTIONS | {"pipeline_class": HelperCompiler, "no_cpython_wrapper": True}
_TOOLS = ("jit", "lanes", "pipelines", "references")
_CACHE_SETTING = threading.Lock()
_njit: Any = numba.njit
_config: Any = numba.config


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk where possible."""
    with _CACHE_SETTING:
        configured, _config.CACHE_DIR = _config.CACHE_DIR, str(cache_folder())
        try:
            return cast(F, _njit(cache=True, **_KERNEL)(function))
        except RuntimeError:  # no folder is writable
            return cast(F, _njit(**_KERNEL)(function))
        finally:
            _config.CACHE_DIR = configured


def inlined(function: F) -> F:
    """A helper whose code is copied into each place that calls it."""
    return cast(F, _helper(function, HelperCompiler, forceinline=True))


def subroutine(function: F) -> F:
    """A large helper, of which a kernel keeps one copy. By default it would inherit its caller's inlining."""
    return cast(F, _helper(function, SubroutineCompiler, forceinline=False))


def _helper(function: Any, compiler: type[HelperCompiler], **options: Any) -> Any:
    """A constant argument counts as any number, or each constant would get a version of its own."""
    helper = _njit(**_HELPER | options | {"pipeline_class": compiler})(function)
    template = helper.get_call_template
    helper.get_call_template = lambda given, named: template(tuple(map(unliteral, given)), named)
    return helper


def by_type(versions: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """A helper with one version for each class of its first argument. Only the one in use is compiled."""

    def helper(*arguments: Any) -> Any:
        raise TypeError("Only a kernel can call this.")

    options: Any = _HELPER | {"forceinline": True}
    overload(helper, jit_options=options, strict=False)(lambda *given: versions[given[0].instance_class])
    return helper


def checks_bounds() -> bool:
    """`NUMBA_BOUNDSCHECK=1` makes a kernel raise IndexError where it would leave an array."""
    return bool(_config.BOUNDSCHECK)


@cache
def cache_folder() -> Path:
    root = Path(_config.CACHE_DIR or platformdirs.user_cache_dir("windfarm", appauthor=False))
    return root / (_source_digest() + ("-checked" if checks_bounds() else ""))


def _source_digest() -> str:
    """numba notices edits to a kernel's own file only, so all kernel files name the cache folder."""
    here = Path(__file__).parent
    sources = [*sorted(here.parent.rglob("*kernels.py")), *(here / f"{name}.py" for name in _TOOLS)]
    versions = f"{sys.version} {numba.__version__}".encode()
    return hashlib.sha256(versions + b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
