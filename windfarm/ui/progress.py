"""Starting background jobs from a page, watching them, and taking up what they found."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from windfarm.core.errors import InputError
from windfarm.core.keys import Key
from windfarm.core.words import money
from windfarm.project.design_options import design_basis
from windfarm.project.keys import has_same_inputs
from windfarm.project.origins import LAYOUT, TURBINE
from windfarm.project.project import Project
from windfarm.ui import compiling, page_parts, session, widgets
from windfarm.ui.jobs import BOARD, Job

DESIGN, SEARCH, FRONTIER = "design", "search", "frontier"
_POLL_S = 0.7


def job(kind: str) -> Job | None:
    return BOARD.of(session.current().id).get(kind)


def is_busy(kind: str) -> bool:
    found = job(kind)
    return bool(found and not found.done)


def start(kind: str, label: str, work: Callable[..., Any], brief: bool = False) -> None:
    """`work(project, stop=…, on_progress=…)` runs in the background, on the project as it is now."""
    visitor = session.current()
    project = visitor.project
    visitor.messages.pop(kind, None)
    try:
        BOARD.submit(visitor.id, kind, Job(label, project, lambda **control: work(project, **control), brief))
    except InputError as error:
        visitor.messages[kind] = [("error", f"{error} Try again in a few minutes.")]


def start_button(kind: str, action: str, label: str, work: Callable[..., Any], **options: Any) -> None:
    disabled = is_busy(kind) or options.pop("disabled", False)
    options.pop("disabled", None)
    st.button(
        action, key=f"start {kind}", on_click=start, args=(kind, label, work), disabled=disabled, **options
    )


def outcome(kind: str) -> Any:
    """A finished job's result, or None. Its error, if it has one, is shown here."""
    found = job(kind)
    widgets.messages(kind)
    if found and found.error and not is_stale(kind):
        st.error(widgets.literal(found.error))
    return found.result if found and found.done else None


def is_stale(kind: str, money_matters: bool = True) -> bool:
    found, key = job(kind), Key.FIGURES if money_matters else Key.LAYOUTS
    if found and kind == DESIGN and not money_matters:
        return design_basis(found.project) != design_basis(session.project())
    return found is not None and not has_same_inputs(found.project, session.project(), key)


def mark_if_stale(kind: str, money_matters: bool = True) -> None:
    if is_stale(kind, money_matters):
        st.warning(
            "Out of date: the inputs have changed since this ran. Run it again.", icon=":material/history:"
        )


def collect() -> None:
    """Put what has finished into the project, unless the project has moved on meanwhile."""
    for kind, found in BOARD.of(session.current().id).items():
        if found.done and not found.collected:
            found.collected = True
            if (
                found.result is not None
                and not (found.brief and found.stop.is_set())
                and not is_stale(kind, money_matters=False)
            ):
                _adopt(kind, found)


def _adopt(kind: str, found: Job) -> None:
    if kind == FRONTIER:
        session.change(lambda project: project.replace(frontier=found.result[0]), undoable=not found.brief)
    elif kind == DESIGN:
        session.change(lambda project: _with_design(project, found.project, found.result.project))
    elif kind == SEARCH and found.project.layout == session.project().layout:
        session.change(lambda project: project.replace(layout=found.result.layout))


def _with_design(project: Project, asked: Project, best: Project) -> Project:
    """A layout or turbine that was changed meanwhile stays. Later searches keep the turbulence limit too."""
    project = project.replace(shortlist=best.shortlist)
    if (project.layout, project.turbines) != (asked.layout, asked.turbines):
        return project
    return project.replace(
        **{name: getattr(best, name) for name in ("turbines", "layout", "neighbours", "frontier")},
        site=best.site if best.site.keep_turbulence_limit else best.site.replace(keep_turbulence_limit=True),
    ).with_origins(without=(TURBINE, LAYOUT))


def watch() -> None:
    """A bar for each unfinished job, on every page."""
    if any(not each.done or not each.collected for each in BOARD.of(session.current().id).values()):
        _bars()


@page_parts.polling(_POLL_S)
def watch_compiling() -> None:
    """For a picture that waits for the search's kernels."""
    if compiling.is_search_ready():
        st.rerun()
    st.progress(compiling.share_done(), "Compiling the search. This happens once, and takes some seconds.")


@page_parts.polling(_POLL_S)
def _bars() -> None:
    jobs = BOARD.of(session.current().id)
    if any(each.done and not each.collected for each in jobs.values()):
        st.rerun()
    for kind, each in jobs.items():
        if each.done:
            continue
        share = (
            compiling.share_done()
            if each.state == "preparing"
            else each.progress.fraction
            if each.progress
            else 0.0
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(share, status(each))
            if not each.brief:
                st.button(
                    "Stop",
                    key=f"stop {kind}",
                    on_click=BOARD.end,
                    args=(each,),
                    disabled=each.stop.is_set(),
                    icon=":material/stop:",
                    help="A search keeps the best that it has found.",
                )


def status(each: Job) -> str:
    if place := BOARD.place_in_queue(each):
        return f"{each.label}: waiting for a free slot, number {place} in the queue"
    if each.state == "preparing":
        return f"{each.label}: compiling the search. This happens once, and takes some seconds"
    if each.stop.is_set():
        return f"{each.label}: stopping"
    if each.progress and (best := each.progress.project) and each.progress.value is not None:
        worth = f", NPV {money(each.progress.value, best.economics.currency)}" * (
            best.goal.objective == "npv"
        )
        return widgets.literal(f"Best so far: {len(best.layout)} × {best.turbine.name}{worth}")
    return f"{each.label}…"
