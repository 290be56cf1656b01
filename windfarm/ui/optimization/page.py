"""Finding the best layout, and seeing why it is."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from windfarm.core import input_limits
from windfarm.plots import heatmaps, maps, wind
from windfarm.project.evaluation import evaluate_cached
from windfarm.project.goal import METHODS, OBJECTIVES
from windfarm.project.project import Project, conditions_of
from windfarm.report import wording
from windfarm.report.facts import difference_rows
from windfarm.search.optimizer import Optimization, optimize
from windfarm.ui import designs, layouts, progress, session, widgets
from windfarm.ui.editor.component import map_editor
from windfarm.ui.progress import DESIGN, SEARCH
from windfarm.ui.search_process import where_there_is_room
from windfarm.wakes.models import AUTOMATIC, DEFAULT_MODEL, WAKE_MODELS

_BUDGETS_S = (2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0)
_WAKE_TITLES = {AUTOMATIC: f"The default: {WAKE_MODELS[DEFAULT_MODEL].title}"} | {
    name: each.title for name, each in WAKE_MODELS.items()
}


def render() -> None:
    _request()
    views = {"Result": _result, "Wakes": _wakes, "Edit by hand": _edit}
    widgets.tabs("optimization tab", views)


def _search(project: Project, **control: Any) -> Optimization:
    return where_there_is_room(
        optimize, project, designs.counts_of(project), objective=designs.aim_of(project), **control
    )


def _with_counts(project: Project, counts: tuple[int, int] | None) -> Project:
    return project.replace(goal=project.goal.replace(counts=counts))


def _with_aim(project: Project, aim: str) -> Project:
    confirmed = dict.fromkeys((*project.confirmed, designs.AIM_CHOSEN))
    return project.replace(goal=project.goal.replace(objective=aim), confirmed=confirmed)


def _count(project: Project) -> None:
    """One number fixes the count, and a second makes it a range."""
    fewest, most = project.goal.counts or (None, None)

    def box(label: str, key: str, value: int | None, counts: Callable[[Any], Any], blank: str) -> None:
        widgets.bound(
            partial(st.number_input, value=None),
            label,
            key,
            value,
            lambda old, typed: _with_counts(old, counts(typed)),
            min_value=1,
            max_value=input_limits.TURBINES,
            placeholder=blank,
        )

    with st.container(horizontal=True):
        box(
            "Number of turbines",
            "count",
            fewest,
            lambda n: n and (n, max(n, most or n) if fewest != most else n),
            "free",
        )
        if fewest:
            box(
                "Or up to",
                "most",
                None if most == fewest else most,
                lambda n: (fewest, n or fewest),
                "just that",
            )


def _request() -> None:
    project = session.project()
    machines, count, budget = st.columns([1.3, 1.3, 1], gap="medium")
    with machines:
        designs.choose_candidates()
    with count:
        _count(project)
    with budget:
        budgets = {
            s: f"{s:g} seconds" if s < 120 else f"{s / 60:g} minutes"
            for s in sorted({*_BUDGETS_S, project.goal.seconds})
        }
        widgets.choice(
            "Time budget",
            "goal.seconds",
            budgets,
            "Ten seconds finds most of the gain for a farm of a few dozen.",
        )
    designs.name_candidates()
    with st.container(horizontal=True, vertical_alignment="center"):
        designs.button()
        progress.start_button(
            SEARCH,
            "Optimise the layout only",
            "Optimising the layout",
            _search,
            help="It keeps your machines and towers, and their number unless you give one.",
        )
        st.space("stretch")
        layouts.downloads(session.result())
    with st.expander("The aim, caps and expert settings"):
        _expert(project)


def _expert(project: Project) -> None:
    search, wakes, caps = st.columns(3, gap="medium")
    with search:
        widgets.bound(
            st.selectbox,
            "Aim for",
            "aim",
            designs.aim_of(project),
            _with_aim,
            options=list(OBJECTIVES),
            format_func=OBJECTIVES.get,
            help="The money aims weigh cables, roads and land against energy. "
            "Cost per power is the papers' own measure, for a layout alone.",
        )
        widgets.choice("Method for a layout alone", "goal.method", METHODS)
        widgets.number("Random seed", "goal.seed", 1)
        widgets.number(
            "Uncertainty in wind direction (°)",
            "goal.direction_uncertainty_deg",
            1.0,
            help=(
                "The search blurs the directions by this much, so that it cannot profit from chance "
                "details of one year."
            ),
        )
    with wakes:
        widgets.bound(
            st.selectbox,
            "Wake model",
            "wake model",
            project.wake.name,
            lambda old, name: old.replace(wake=old.wake.renamed(name)),
            options=list(_WAKE_TITLES),
            format_func=_WAKE_TITLES.get,
            help="The default is the closest to measured farms. The last six are for reproducing papers.",
        )
        widgets.number(
            "Wake growth",
            "wake.decay",
            0.005,
            blank=f"{conditions_of(project).wakes.free_growth:.4g}, by default",
            help="How fast a wake widens and fades.",
        )
    with caps:
        widgets.number("Cap on capacity (MW)", "goal.max_capacity_mw", 5.0, blank="none")
        widgets.number(
            f"Cap on capital (million {widgets.literal(project.economics.currency)})",
            "goal.max_capital",
            5.0,
            scale=1e-6,
            blank="none",
        )


def _result() -> None:
    if progress.is_busy(DESIGN):
        _best_so_far(DESIGN)
    else:
        designs.outcome()
        _before_and_after()


def _before_and_after() -> None:
    if progress.is_busy(SEARCH):
        _best_so_far(SEARCH)
        return
    found, job, now = progress.outcome(SEARCH), progress.job(SEARCH), session.result()
    if not found or not job or progress.is_stale(SEARCH, money_matters=False):
        if found:
            st.warning(
                (
                    "The inputs have changed since the last search, so this layout may no longer be the "
                    "best. Optimise again."
                ),
                icon=":material/history:",
            )
        left, right = st.columns([1.5, 1])
        with left:
            widgets.chart(maps.farm_map(now), "current map", "The layout now")
        with right:
            widgets.chart(
                wind.energy_rose(now) if now.count else None, "energy rose", "Yearly energy by wind direction"
            )
        return
    before, after = (
        evaluate_cached(now.project.replace(layout=layout)) for layout in (job.project.layout, found.layout)
    )
    change = {row["Figure"]: row["Difference"] for row in difference_rows(before, after)}
    ended = "Stopped early, with the best layout so far" if found.stopped else "Done"
    st.success(widgets.literal(f"{ended}: net energy {change['Net energy']}, NPV {change['NPV']}."))
    if found.objective not in ("energy", "cost-per-power"):
        progress.mark_if_stale(SEARCH)
    if found.layout != now.layout:
        layouts.use_button("Your layout is no longer this result. Use it", "use result", after)
    layouts.side_by_side(
        {"Before": before, "After": after},
        "before and after",
        cables=found.objective in ("npv", "irr", "lcoe"),
    )
    if found.grid_gain and found.method != "grid":
        st.markdown(f"**Is the gain real?** {widgets.literal(wording.gain_sentence(found.grid_gain))}")
    notes = found.search_notes + [
        f"{name.replace('_', ' ').capitalize()}: {value:,.6g}"
        for name, value in found.details.items()
        if value is not None
    ]
    st.caption(widgets.bullets(notes))


@st.fragment(run_every=1.0)
def _best_so_far(kind: str) -> None:
    job = progress.job(kind)
    if job and job.progress and job.progress.layout:
        best = evaluate_cached(job.progress.project or job.project.replace(layout=job.progress.layout))
        layouts.side_by_side({"Before": evaluate_cached(job.project), "Best so far": best}, "so far")
    elif job:
        widgets.chart(maps.outline_map(job.project), "waiting map")


@st.fragment
def _wakes() -> None:
    project = session.project()
    table = conditions_of(project).table
    left, right = st.columns([1, 2.6], gap="medium")
    direction_deg = left.slider(
        "Wind from (° clockwise from north)",
        0,
        359,
        round(table.prevailing_deg) % 360,
        key="flow direction",
        persist_state="session",
    )
    speed_ms = left.slider(
        "Wind speed (m/s)",
        3.0,
        25.0,
        float(min(max(round(table.mean_speed_ms), 3), 25)),
        0.5,
        format="%g",
        key="flow speed",
        persist_state="session",
    )
    left.caption(
        "Behind each turbine the wind is slower. "
        "A good layout keeps turbines out of the dark streaks in the winds that blow most."
    )
    if len(project.layout):
        with left, st.spinner("Trying the other wake models."):
            st.caption(
                widgets.literal(
                    f"In other models, the yearly wake loss is from {wording.wake_range(session.result())}."
                )
            )
    with right:
        widgets.chart(heatmaps.wake_map(project, direction_deg, speed_ms), "wake map")


def _edit() -> None:
    left, right = st.columns([2.4, 1], gap="medium")
    with left:
        map_editor("layout map")
    with right:
        layouts.layout_upload()
    st.caption(
        "The figures at the top follow the map. "
        "A search continues from this layout, and keeps locked turbines in place."
    )
    layouts.layout_table("layout")
    layouts.coordinates_view("layout file")
