"""Finding the best design from a page, and the shortlist that explains it."""

from functools import partial
from typing import Any

import streamlit as st

from windfarm.core.notes import Kind
from windfarm.decisions.scenarios import bare, is_kept_in, with_scenarios
from windfarm.designs import aims, shortlist
from windfarm.designs.candidates import usual_candidates
from windfarm.designs.search import design
from windfarm.project.design_options import is_in_use, with_option
from windfarm.project.goal import Option
from windfarm.project.project import Project
from windfarm.report import wording
from windfarm.search.optimizer import Optimization
from windfarm.turbines.turbine import Turbine
from windfarm.ui import progress, session, widgets
from windfarm.ui.progress import DESIGN
from windfarm.ui.search_process import where_there_is_room
from windfarm.ui.widgets import literal

AIM_CHOSEN = "Aim"
_ALL, _MINE, _CHOSEN = "All that suit", "Keep mine", "Choose"
_WHICH, _NAMES = "design machines", "design candidates"
_FIRST_COUNT = 10
_WIDTHS = (4.4, 1.3, 0.9, 1.2, 2.4, 2.3)


def aim_of(project: Project) -> str:
    """A script's default is energy. Here it is NPV, until the user says otherwise."""
    is_default = project.goal.objective == "energy" and AIM_CHOSEN not in project.confirmed
    return aims.NPV if is_default else project.goal.objective


def _candidates() -> list[Turbine] | None:
    project, drafts = session.project(), session.current().drafts
    if drafts.get(_WHICH) == _MINE:
        return [
            project.turbine.replace(tower_heights_m=()) if _is_odd_tower(project.turbine) else project.turbine
        ]
    if drafts.get(_WHICH) == _CHOSEN:
        return [turbine for name, turbine in session.turbines().items() if name in drafts.get(_NAMES, ())]
    return None


def _is_odd_tower(turbine: Turbine) -> bool:
    return turbine.hub_height_m not in turbine.tower_heights_m


def counts_of(project: Project) -> tuple[int, int]:
    """For a search of the layout alone."""
    count = len(project.layout) or _FIRST_COUNT
    return project.goal.counts or (count, count)


def _find(
    project: Project, turbines: list[Turbine] | None, uploaded: list[Turbine], **control: Any
) -> Optimization:
    aim, names = aim_of(project), {each.name for each in project.turbines}
    return where_there_is_room(
        design,
        project.replace(turbines=(*project.turbines, *(each for each in uploaded if each.name not in names))),
        turbines,
        objective=aim if aim in aims.OBJECTIVES else aims.NPV,
        **control,
    )


def button(disabled: bool = False) -> None:
    project, turbines = session.project(), _candidates()
    uploaded = list(session.current().drafts.get("own turbines", {}).values())
    among = "all machines that suit" if turbines is None else "the machines chosen on the Optimization page"
    progress.start_button(
        DESIGN,
        "Find the best design",
        "Finding the best design",
        partial(_find, turbines=turbines, uploaded=uploaded),
        type="primary",
        disabled=disabled,
        help=f"Chooses the machine, its tower, the number and the layout, "
        f"from {among}, in {project.goal.seconds:g} s.",
    )


def choose_candidates() -> None:
    project, drafts = session.project(), session.current().drafts
    drafts[_WHICH] = st.segmented_control(
        "Machines",
        (_ALL, _MINE, _CHOSEN),
        default=_ALL,
        required=True,
        key=_WHICH,
        persist_state="session",
        help=f"{len(usual_candidates(project))} machines suit this ground, and so does any that you upload. "
        "Each is tried on the towers that it is offered with.",
    )


def name_candidates() -> None:
    if (drafts := session.current().drafts).get(_WHICH) == _CHOSEN:
        drafts[_NAMES] = st.multiselect(
            "Candidates",
            list(session.turbines()),
            [session.project().turbine.name],
            key=_NAMES,
            persist_state="session",
        )


def outcome() -> None:
    """Why the last search failed, or else what it found."""
    project, found = session.project(), progress.outcome(DESIGN)
    if not (rivals := shortlist.rivals(project)):
        if found and found.search_notes and not progress.is_stale(DESIGN, money_matters=False):
            st.info(widgets.bullets(found.search_notes))
        return
    with st.container(key="shortlist", border=True, gap="xsmall"):
        st.markdown(
            "**The best designs**" + " (the search was stopped early)" * bool(found and found.stopped)
        )
        headings = ("Design", "NPV", "IRR", "Capital", "Price per kW", "")
        for column, heading in zip(st.columns(_WIDTHS), headings, strict=True):
            column.caption(heading)
        for number, rival in enumerate(rivals):
            _row(project, rival, number)
        asides = [note for note in (found.search_notes if found else ()) if note.kind is not Kind.DESIGN]
        st.markdown(widgets.bullets([*shortlist.explanation(project, rivals), *asides]))
        st.caption(
            "Prices come from a cost model, and include the tower. "
            "Enter a real quote on the Turbine page, and search again."
        )


def _row(project: Project, rival: shortlist.Rival, number: int) -> None:
    currency, result = project.economics.currency, rival.result
    wins = "" if rival.winning_per_kw is None else f"; would win at {rival.winning_per_kw:,.0f}"
    badges = [f":green-badge[{name}]" for name in rival.picks] + [
        ":orange-badge[Too close to call]"
    ] * rival.is_close
    cells = (
        " ".join([literal(shortlist.design_words(rival.option)), *badges]),
        *map(
            literal,
            (
                wording.money(result.npv, currency),
                wording.percent(result.irr, 2),
                wording.money(result.capital_cost, currency),
            ),
        ),
        literal(f"{rival.price_per_kw:,.0f} {currency}{wins}"),
    )
    *columns, last = st.columns(_WIDTHS, vertical_alignment="center")
    for column, cell in zip(columns, cells, strict=True):
        column.markdown(cell)
    with last, st.container(horizontal=True, gap="xsmall"):
        in_use = is_in_use(project, rival.option)
        widgets.button(
            "In use" if in_use else "Use",
            f"use design {number}",
            partial(with_option, option=rival.option),
            disabled=in_use,
            width="stretch",
        )
        is_kept = bool(project.scenarios) and is_kept_in(project, _as_scenario(project, rival.option))
        widgets.button(
            "Kept" if is_kept else "Keep as scenario",
            f"keep design {number}",
            lambda old: with_scenarios(old, [_as_scenario(old, rival.option)]),
            disabled=is_kept,
            width="stretch",
            help="To compare it under Economics, Scenarios, and in the report.",
        )


def _as_scenario(project: Project, option: Option) -> Project:
    return bare(with_option(project, option)).replace(name=shortlist.design_words(option))
