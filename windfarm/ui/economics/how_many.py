"""The trade-off between NPV and IRR: an optimised layout for every count."""

from functools import partial
from typing import Any

import streamlit as st

from windfarm.core import input_limits
from windfarm.core.notes import Note
from windfarm.decisions import frontier
from windfarm.designs.shortlist import machine_words
from windfarm.plots import maps, trade_off
from windfarm.project.goal import Frontier
from windfarm.project.project import Project
from windfarm.report import wording
from windfarm.ui import counts, layouts, progress, session, widgets
from windfarm.ui.progress import FRONTIER

_THOROUGH_S = 25.0
_MARKS = {
    frontier.BEST_NPV: ":green[◇]",
    frontier.BEST_IRR: ":violet[□]",
    frontier.ABOVE_HURDLE: ":orange[○]",
}


def render() -> None:
    project = session.project()
    counts.keep_current()
    result, (shown, picks) = session.result(), counts.points_and_picks()
    if not (points := [point for point in shown if not point.option]):
        return
    _picks(picks)
    if frontier.is_current(project) and (words := frontier.overbuilding_words(project, points)):
        st.caption(words)
    if words := frontier.limit_cost_words(project):
        st.caption(widgets.literal(f"{words} The Turbine page switches the limit off."))
    left, right = st.columns(2)
    with left:
        counts.clickable(
            trade_off.two_of(shown, picks, result, "count", "npv"),
            shown,
            "npv by count",
            "NPV by number of turbines",
        )
    with right:
        counts.clickable(
            trade_off.two_of(shown, picks, result, "count", "irr"),
            shown,
            "irr by count",
            "IRR by number of turbines",
        )
    widgets.slider(
        "Hurdle rate: the least IRR that you accept (%)", "economics.hurdle_rate", 0, 25, 0.05, scale=100
    )
    left, right = st.columns(2)
    with left:
        counts.clickable(
            trade_off.two_of(shown, picks, result, "irr", "npv", legend=True),
            shown,
            "npv by irr",
            "NPV against IRR: click a point to use its layout",
        )
    with right:
        widgets.chart(
            maps.farm_map(result, cables=True, height=380, short_legend=True),
            "chosen map",
            f"Your layout: {result.count} turbines",
        )
    with st.container(horizontal=True):
        layouts.downloads(result)
    if frontier.is_current(project):
        _search_further(points)


def _picks(picks: dict[str, frontier.Point]) -> None:
    project = session.project()
    for column, name in zip(st.columns(3), _MARKS, strict=True):
        with column, st.container(border=True, height="stretch", gap="xsmall"):
            st.markdown(f"{_MARKS[name]} **{name}**")
            if name in picks:
                _pick(name, picks[name])
            elif not frontier.is_current(project):
                st.caption("Not known until each count has been searched.")
            else:
                st.caption(
                    "No layout reaches the hurdle rate."
                    if name == frontier.ABOVE_HURDLE and picks
                    else "No layout qualifies."
                )


def _pick(name: str, point: frontier.Point) -> None:
    project = session.project()
    said = [
        f"NPV {wording.money(point.npv, project.economics.currency)}",
        f"IRR {wording.percent(point.irr, 2)}",
    ]
    said += [machine_words(point.option.turbine)] if point.option else []
    st.caption(widgets.literal(" · ".join(said)))
    widgets.button(
        f"Use {point.count} turbines",
        f"use {name}",
        partial(counts.taken, point=point),
        disabled=point.layout == project.layout,
    )


def _search_further(points: list[frontier.Point]) -> None:
    st.caption(
        "Each count gets only a short search, so neighbouring counts are about as good. "
        "The Optimization page polishes the one that you choose."
    )
    best = max(points, key=lambda point: point.npv)
    if best is points[-1]:
        st.caption("NPV is still rising at the largest count tried. If the site has room, try more below.")
    with st.expander("Search longer, or over other counts"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            fewest = st.number_input("Fewest turbines", 1, input_limits.TURBINES, points[0].count)
            most = st.number_input("Most turbines", 1, input_limits.TURBINES, points[-1].count)

            def work(project: Project, **control: Any) -> tuple[Frontier, list[Note]]:
                return frontier.find_frontier(
                    project, fewest, most, points=100, seconds=_THOROUGH_S, **control
                )

            progress.start_button(FRONTIER, f"Search for {_THOROUGH_S:g} seconds", "Trying each count", work)
        if found := progress.outcome(FRONTIER):
            st.caption(widgets.bullets(found[1]))
