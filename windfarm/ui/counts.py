"""Keeping a layout for every count up to date, and choosing among them on a chart."""

import threading
from collections import OrderedDict
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from windfarm.core.notes import Note
from windfarm.core.values import digest
from windfarm.decisions import frontier
from windfarm.designs import shortlist
from windfarm.plots.style import Plan
from windfarm.project.goal import Frontier
from windfarm.project.project import Project
from windfarm.ui import progress, session, widgets
from windfarm.ui.progress import FRONTIER
from windfarm.ui.search_process import where_there_is_room

# Turbines × moves. A budget of work, not of time, gives the same curve on a busy server.
_QUICK_EFFORT = 5_000_000
_REMEMBERED = 16
_found: OrderedDict[str, tuple[Frontier, list[Note]]] = OrderedDict()
_found_lock = threading.Lock()


def _quick_frontier(project: Project, **control: Any) -> tuple[Frontier, list[Note]]:
    """Remembered, since every visitor asks it of the same examples."""
    fewest, most = frontier.suggested_counts(project)
    key = digest(project)
    if known := _found.get(key):
        return known
    found = where_there_is_room(
        frontier.find_frontier,
        project,
        fewest,
        most,
        iterations=2 * _QUICK_EFFORT // (fewest + most + 20),
        **control,
    )
    if not control["stop"].is_set():
        with _found_lock:
            _found[key] = found
            if len(_found) > _REMEMBERED:
                _found.popitem(last=False)
    return found


def keep_current() -> None:
    """Search by itself if the project's frontier is out of date. A search that failed says why, once."""
    # A design ends with another machine, and has better use for the cores.
    if frontier.is_current(session.project()) or progress.is_busy(progress.DESIGN):
        return
    job, stale = progress.job(FRONTIER), progress.is_stale(FRONTIER, money_matters=False)
    if job and job.done and job.error and not stale:
        progress.outcome(FRONTIER)
        st.button("Try again", on_click=_start)
    elif not job or job.done or stale:
        _start()
        if (job := progress.job(FRONTIER)) and not job.collected:
            st.rerun()  # so that the frame watches it, or takes it up if it is done already
        widgets.messages(FRONTIER)


def _start() -> None:
    progress.start(
        FRONTIER, "The curves show plain grids while each count is optimised", _quick_frontier, brief=True
    )


def points_and_picks() -> tuple[list[frontier.Point], dict[str, frontier.Point]]:
    """A layout for each count, then the shortlist's other designs; and the best of them all."""
    project = session.project()
    counts, designs = frontier.priced(project, session.result()), shortlist.priced(project)
    designs = [each for each in designs if not any(point.layout == each.layout for point in counts)]
    return counts + designs, shortlist.picks(project, counts, designs)


def taken(project: Project, point: frontier.Point) -> Project:
    return point.taken(project) if point.option else frontier.with_count(project, point.count)


def clickable(
    figure: go.Figure | Plan, points: list[frontier.Point], name: str, title: str = "", **options: Any
) -> None:
    """A chart of these points. A click on one takes its layout."""
    drafts = session.current().drafts
    key = f"{name} {drafts.get(name, 0)}"
    # Not in the callback: Streamlit keeps that of every figure for as long as the visit lasts.
    drafts[f"{name} points"] = points
    widgets.chart(
        figure, key, title, on_select=partial(_clicked, name, key), selection_mode="points", **options
    )


def _clicked(name: str, key: str) -> None:
    drafts = session.current().drafts
    drafts[name] = drafts.get(name, 0) + 1  # a new chart has no selection, so any point can be clicked next
    points = drafts[f"{name} points"]
    for marker in st.session_state[key].selection.points[:1]:
        if marker.get("customdata") in range(len(points)):
            session.change(partial(taken, point=points[marker["customdata"]]))
