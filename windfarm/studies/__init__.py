"""The five papers' experiments, computed live. Each module is a preset and a comparison, with no physics."""

from collections.abc import Callable
from typing import Any

from windfarm.core.errors import check_choice
from windfarm.studies import attias, brusca, javadi, rajper, ulku
from windfarm.studies.findings import Paper, Study

STUDIES: dict[str, tuple[Paper, Callable[..., Study]]] = {
    module.__name__.rpartition(".")[2]: (module.PAPER, module.run)
    for module in (brusca, rajper, javadi, attias, ulku)
}


def run_study(name: str, **search: Any) -> Study:
    """`search` may hold a `stop`, an `on_progress` and an `executor`, and for Brusca a `wind`."""
    check_choice("The study", name, STUDIES)
    return STUDIES[name][1](**search)
