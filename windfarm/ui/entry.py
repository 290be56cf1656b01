"""Starting the dashboard. The imports are late, so that compiling begins before them."""

import threading
from importlib import import_module

from windfarm.core.garbage import tune_for_serving
from windfarm.ui import compiling

_IMPORTING = threading.Lock()  # two threads that import one library can each be handed half of it


def run() -> None:
    _begin()
    with _IMPORTING:
        from windfarm.ui.frame import navigation

    navigation().run()


def prepare() -> None:
    """Work out the first page's example while the server starts and a browser loads."""
    _begin()
    import_module("streamlit.web.cli")  # before a second thread imports anything

    threading.Thread(target=_evaluate_example, daemon=True, name="windfarm-prepare").start()


def _begin() -> None:
    tune_for_serving()
    compiling.start()


def _evaluate_example() -> None:
    with _IMPORTING:
        from windfarm.exchange.examples import FIRST_EXAMPLE, example
        from windfarm.project.evaluation import evaluate_cached

        project = example(FIRST_EXAMPLE)
    evaluate_cached(project)
