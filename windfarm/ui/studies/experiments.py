"""On the user's own project: method against method, and all the wind against the dominant wind."""

from typing import Any

import streamlit as st

from windfarm.decisions.batches import Outcome
from windfarm.decisions.comparisons import compare_methods
from windfarm.decisions.dominant_wind import DominantWind, compare_with_dominant
from windfarm.plots import searches
from windfarm.project.goal import METHODS
from windfarm.project.project import Project
from windfarm.report import wording
from windfarm.ui import designs, layouts, progress, session, widgets


def methods() -> None:
    chosen = st.multiselect(
        "Methods",
        list(METHODS),
        ["anneal", "grid", "monte-carlo", "genetic"],
        format_func=METHODS.__getitem__,
        key="compared methods",
        persist_state="session",
    )
    seconds = session.project().goal.seconds

    def work(project: Project, **control: Any) -> list[Outcome]:
        goal = project.goal.replace(counts=designs.counts_of(project), objective=designs.aim_of(project))
        return compare_methods(project.replace(goal=goal), chosen, **control)

    progress.start_button(
        "methods", f"Compare, {seconds:g} seconds each", "Comparing methods", work, disabled=not chosen
    )
    outcomes: list[Outcome] | None = progress.outcome("methods")
    if not outcomes:
        return
    progress.mark_if_stale("methods")
    results = {each.label: each.result for each in outcomes if each.result}
    for each in outcomes:
        if each.refusal:
            st.info(widgets.literal(f"{each.label}: {each.refusal}"))
    if results:
        rows = []
        for name, result in results.items():
            gap = result.details.get("gap")
            remarks = [
                *result.search_notes,
                *([f"Within {wording.percent(gap)} of its bound."] if gap is not None else []),
            ]
            rows.append(
                {"Method": name}
                | wording.headline(result)
                | ({"Remarks": " ".join(remarks)} if remarks else {})
            )
        widgets.table(rows)
        widgets.chart(searches.convergence(results), "convergence", "The best so far, as each search went")
        layouts.side_by_side(
            dict(results), "methods", adopt=not progress.is_stale("methods", money_matters=False)
        )


def dominant() -> None:
    st.caption(
        "Layouts are often planned for the dominant wind alone. This shows, on your own data, how wrong "
        "that estimate is and how much energy such a layout really loses."
    )

    def work(project: Project, **control: Any) -> DominantWind:
        fewest, most = designs.counts_of(project)
        return compare_with_dominant(project, min(max(len(project.layout), fewest), most), **control)

    progress.start_button(
        "dominant",
        f"Run three searches, {session.project().goal.seconds:g} seconds each",
        "Testing the dominant wind",
        work,
    )
    found: DominantWind | None = progress.outcome("dominant")
    if not found:
        return
    progress.mark_if_stale("dominant", money_matters=False)
    st.markdown(
        f"The dominant wind is from {found.direction_deg:.0f}°, and the mean speed is "
        f"{found.mean_speed_ms:.1f} m/s. Energies are after wakes, per year."
    )
    rows = [
        {
            "Planned for": "All the wind",
            "Promises": wording.energy(found.all_wind.waked_mwh, found.all_wind.project),
            "Bias": "",
            "Really gives": wording.energy(found.all_wind.waked_mwh, found.all_wind.project),
        }
    ]
    for each in found.shortcuts:
        promise = {
            "Planned for": each.name,
            "Promises": wording.energy(each.promised_mwh, found.all_wind.project),
            "Bias": wording.percent(each.bias, signed=True),
        }
        rows.append(
            promise
            | {
                "Really gives": wording.energy(each.built.waked_mwh, found.all_wind.project),
                "Energy lost": wording.percent(each.energy_lost),
            }
        )
    widgets.table(rows)
    layouts.side_by_side(
        {"All the wind": found.all_wind} | {each.name: each.built for each in found.shortcuts}, "dominant"
    )
