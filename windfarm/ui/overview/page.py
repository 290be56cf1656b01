"""The whole answer on one screen: the layout and its wakes, the wind, and the money by count."""

from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from windfarm.core.memo import memo
from windfarm.decisions import frontier
from windfarm.exchange import exports
from windfarm.plots import overlays, scene, trade_off
from windfarm.project import verdict as verdicts
from windfarm.project.checklist import OWN, whose
from windfarm.project.evaluation import Evaluation, evaluate_cached
from windfarm.project.origins import SITE
from windfarm.project.project import Project, conditions_of, without_money
from windfarm.site.grid import widened
from windfarm.ui import (
    addresses,
    compiling,
    counts,
    designs,
    notices,
    page_parts,
    progress,
    repricing,
    session,
    widgets,
)
from windfarm.ui.editor.component import map_editor, map_view
from windfarm.ui.overview import intake
from windfarm.ui.widgets import literal

_WIND, _GAIN = "Mean wind", "Energy to gain"
_DIRECTION, _MAP, _COUNT = "overview direction", "overview wakes", "overview count"
_STEP_PAGES = {
    verdicts.SITE: (addresses.SITE, "Hills and mast"),
    verdicts.WIND: (addresses.WIND, ""),
    verdicts.MONEY: (addresses.ECONOMICS, "All assumptions"),
    verdicts.RISK: (addresses.ECONOMICS, "Risk"),
}


def render() -> None:
    if intake.is_open():
        intake.render()
        return
    project, result = session.project(), session.result()
    counts.keep_current()
    _verdict(result)
    with st.container(key="pictures"):
        left, right = st.columns([1.2, 1], gap="small")
        with left:
            page_parts.part(_MAP, lambda: _map(project))()  # turning the wind redraws nothing else
        with right:
            _heatmap(project)
            _curves()
    _controls(result)
    notices.show()
    _shortlist()
    repricing.end_page()


@repricing.follows
def _shortlist() -> None:
    designs.outcome()


@repricing.follows
def _decision() -> None:
    verdict, is_designing = session.result().verdict, progress.is_busy(progress.DESIGN)
    with st.container(horizontal=True, vertical_alignment="center", key="decided"):
        with st.container(key=f"decision-{verdict.decision}", gap=None):
            if is_designing:
                st.markdown(
                    "**Finding the best design.** The figures are still those from before the search."
                )
            else:
                st.markdown(f"**{literal(verdict.headline)}** {literal(verdict.details)}")
        if verdict.step in _STEP_PAGES and not is_designing:
            page, tab = _STEP_PAGES[verdict.step]
            addresses.link(page, verdicts.STEPS[verdict.step], tab)


def _verdict(result: Evaluation) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="verdict"):
        _decision()
        if whose(result.project, SITE) == OWN:
            st.button("Add files", on_click=intake.reopen, icon=":material/upload:")
        else:
            st.button("Use your own site", on_click=intake.start, type="primary", icon=":material/upload:")


def _map(project: Project) -> None:
    if session.project() is not project:  # a turbine was moved
        st.rerun()
    map_editor("overview map", overlay=_wakes(project), compact=True)


def _prevailing_deg(project: Project) -> int:
    return round(conditions_of(project).table.prevailing_deg) % 360


def _direction_key(project: Project) -> str:
    """Another wind starts again from its own direction."""
    return f"{_DIRECTION} {_prevailing_deg(project)}"


def _direction_deg(project: Project) -> int:
    return int(st.session_state.get(_direction_key(project), _prevailing_deg(project)))


def _wakes(project: Project) -> dict[str, Any]:
    return _wake_picture(without_money(project), _direction_deg(project))


@memo(64)
def _wake_picture(project: Project, direction_deg: int) -> dict[str, Any]:
    bounds, speed_ms = scene.bounds_of(project), max(round(conditions_of(project).table.mean_speed_ms), 4)
    bounds = widened(bounds, 0.12 * max(bounds[2] - bounds[0], bounds[3] - bounds[1]))
    picture = overlays.wake_shadows(project, direction_deg, speed_ms, bounds)
    picture["legend"]["title"] += f" at {speed_ms} m/s"
    return picture | {"wind": direction_deg + conditions_of(project).true_north_deg}


def _heatmap(project: Project) -> None:
    varies = conditions_of(project).local is not None
    with st.container(key="heatmap"):
        shown = st.segmented_control(
            "Heatmap",
            (_WIND, _GAIN),
            default=_WIND if varies else _GAIN,
            required=True,
            key=f"heatmap {varies}",
            label_visibility="collapsed",
            persist_state="session",
        )
        gain = shown == _GAIN and compiling.is_search_ready()
        picture = _gain_picture(without_money(project)) if gain else None
        caption = "The site is full: no place is left for another turbine." if gain and not picture else ""
        if shown == _GAIN and not gain:
            progress.watch_compiling()
        map_view(
            "overview heatmap",
            picture or _wind_picture(conditions_of(project), project.site, scene.site_bounds(project)),
            caption,
        )


@memo(16)
def _wind_picture(*arguments: Any) -> dict[str, Any]:
    return overlays.coloured(overlays.mean_wind(*arguments))


@memo(64)
def _gain_picture(project: Project) -> dict[str, Any] | None:
    return overlays.gain_picture(project, scene.site_bounds(project))


@repricing.follows
def _curves() -> None:
    points, picks = counts.points_and_picks()
    with st.container(key="curves"):
        if points:
            figure = trade_off.side_by_side(points, picks, session.result())
            counts.clickable(
                figure, points, "overview curves", height="stretch", config={"displayModeBar": False}
            )


def _count_key(count: int) -> str:
    """A new slider after a change from elsewhere. The old one's count may be off the list, and read as 1."""
    visitor = session.current()
    key = visitor.drafts.get(_COUNT, _COUNT)
    if visitor.taken_up.get(key, count) != count:
        del visitor.taken_up[key]
        key = visitor.drafts[_COUNT] = f"{_COUNT} {uuid4()}"
    return str(key)


def _controls(result: Evaluation) -> None:
    project = result.project
    currency = literal(project.economics.currency)
    options = sorted({result.count, *map(len, frontier.layouts_by_count(project))})
    money = partial(widgets.slider, then=repricing.redraw)
    with st.container(horizontal=True, gap="medium", vertical_alignment="center", key="controls"):
        widgets.bound(
            st.select_slider,
            "Number of turbines",
            _count_key(result.count),
            result.count,
            frontier.with_count,
            options=options if options[1:] else [0, max(options[0], 1)],
        )
        money(f"Price ({currency}/MWh)", "economics.price_per_mwh", 0, 200, 1.0)
        money(f"Turbine cost ({currency}/kW)", "economics.turbine_cost_per_kw", 0, 3000, 10.0)
        money("Discount rate (%)", "economics.discount_rate", 0, 20, 0.1, scale=100)
        st.slider(
            "Wind from (°)",
            0,
            359,
            _direction_deg(project),
            key=_direction_key(project),
            on_change=lambda: page_parts.redraw(_MAP),
            persist_state="session",
        )
        with st.container(horizontal=True, width="content", key="actions"):
            designs.button()
            with st.container(width="content"):
                _download()


@page_parts.with_downloads
def _download() -> None:
    visitor = session.current()
    widgets.download(
        "Download layout CSV",
        lambda: exports.layout_csv(evaluate_cached(visitor.project)),
        "-layout.csv",
        "text/csv",
        disabled=not len(visitor.project.layout),
    )
