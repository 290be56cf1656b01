"""Work in the background, in a second Python process or at a low priority."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from windfarm.core.paths import PACKAGE

_NICENESS = 19


def start_python(function: Callable[[], None]) -> subprocess.Popen[bytes]:
    """A process that calls one of our functions, with pipes for its input and output.

    `multiprocessing` would run the dashboard's script again, since Streamlit makes that `__main__`.
    """
    script = (
        f"import sys; sys.path.insert(0, sys.argv[1]); import {function.__module__} as m; "
        f"m.{function.__name__}()"
    )
    return subprocess.Popen(
        [sys.executable, "-P", "-c", script, str(PACKAGE.parent)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )


def give_way() -> None:
    """On Linux a thread has its own priority, which the threads that it starts inherit: pages come first."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _NICENESS)
